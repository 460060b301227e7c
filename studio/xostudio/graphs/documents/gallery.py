"""The gallery: the built-in examples, or the model files in a teacher's folder."""

import sys
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import xograph
from xoexamples import EXAMPLES, Example
from xoexamples.course import COURSE
from xograph import ModelError
from xograph.internal.support import quote, suggest

from ...formatting import shortened
from ...readers.lesson import read_lesson
from .document import Document
from .folder import ModelFile, model_files
from .persistence import opened
from .solved import BLANK, SolvedModel, solved_example


@dataclass(frozen=True, eq=False)
class Entry:
    name: str
    title: str
    line: str  # on what it teaches
    chapter: str
    challenge: bool  # whether its lesson has one
    solved: Callable[[], SolvedModel]


@dataclass(frozen=True)
class Gallery:
    title: str
    entries: Mapping[str, Entry]  # by name, in the order of the course
    first: str  # what the studio opens on

    def solved(self, name: str) -> SolvedModel:
        """A visitor's `name` is only ever a key. The built-in examples open under any gallery."""
        if name in self.entries:
            return self.entries[name].solved()
        if name == BLANK or name in EXAMPLES:
            return solved_example(name)
        raise ModelError(f"There is no example {quote(name)}. {suggest(name, self.entries)}")

    def place(self, document: Document) -> str | None:
        """The name of the entry that a document was opened from, however it has been edited since."""
        if document.example is not None:
            return document.example if document.example in self.entries else None
        titled = (name for name, entry in self.entries.items() if entry.title == document.name)
        return document.name if document.name in self.entries else next(titled, None)

    def after(self, name: str | None) -> Entry | None:
        names = list(self.entries)
        return self.entries[names[names.index(name) + 1]] if name in names[:-1] else None


def _has_challenge(lesson: str) -> bool:
    return any(paragraph.kind == "challenge" for paragraph in read_lesson(lesson).paragraphs)


def _built_in(example: Example, line: str, chapter: str) -> Entry:
    solved = partial(solved_example, example.name)
    return Entry(example.name, example.title, line, chapter, _has_challenge(example.lesson), solved)


_ENTRIES = [_built_in(example, line, chapter) for chapter, units in COURSE.items() for example, line in units]
BUILT_IN = Gallery("The course", {entry.name: entry for entry in _ENTRIES}, "nile")


def gallery_of(folder: Path) -> Gallery:
    """Reads every model file once, now. One that does not open is named on standard error, and left out."""
    entries = {}
    for file in model_files(folder):
        try:
            entries[file.name] = _entry(file)
        except ModelError as error:
            print(f"xograph: {quote(file.place)} is left out of the gallery. {error}", file=sys.stderr)
    if not entries:
        raise ModelError(f"No model in {quote(str(folder))} opens. Save models there, as files that end in .json.")
    return Gallery(shortened(folder.resolve().name, 60) or "Lessons", entries, next(iter(entries)))


def _entry(file: ModelFile) -> Entry:
    solved = opened(file.name, xograph.load(file.path))[0]
    solved = replace(solved, document=solved.document.with_(example=file.name))
    sentence, stop, _ = " ".join(solved.document.model.note.split()).partition(". ")
    line = textwrap.shorten(sentence + stop.strip(), 140, placeholder="…")
    title, challenge = shortened(solved.document.title, 80), _has_challenge(solved.document.lesson_text)
    return Entry(file.name, title, line, file.chapter, challenge, lambda: solved)
