"""The user's options for reading a table, and the questions that an ambiguous one raises."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from typing import NoReturn

from xograph import ModelError
from xograph.internal.support import quote

MAX_ANSWER = 200  # letters
_OF_THE_COLUMNS = ("time", "column", "group", "dates", "missing", "strays", "blanks")
_VOIDED = {
    **dict.fromkeys(("sheet", "separator"), ("layout", "header", *_OF_THE_COLUMNS)),
    "layout": ("header", *_OF_THE_COLUMNS),
    **dict.fromkeys(("encoding", "header"), _OF_THE_COLUMNS),
    "time": ("group", "dates", "strays"),
    "column": ("missing", "strays"),
}


@dataclass(frozen=True)
class Choices:
    """How to read a table. Each is the text of the command's flag of that name; None leaves it to the reader."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    layout: str | None = None
    header: str | None = None
    time: str | None = None
    column: str | None = None
    group: str | None = None
    dates: str | None = None
    decimal: str | None = None
    missing: str | None = None
    strays: str | None = None
    blanks: str | None = None

    def chosen(self, key: object, answer: object) -> "Choices":
        """With one more answer, which may come from a browser, and without those that rested on the old one."""
        if not (isinstance(key, str) and key in KEYS and isinstance(answer, str) and len(answer) <= MAX_ANSWER):
            raise ModelError("That is no answer to a question about the table. Choose one of those shown.")
        changes: dict[str, str | None] = dict.fromkeys(_VOIDED.get(key, ()))
        if {key, "time", "column"} == {"time", "column"} and answer in (self.time, self.column):
            changes |= {"time": None, "column": None}
        return replace(self, **changes | {key: answer})


KEYS = tuple(each.name for each in fields(Choices))


@dataclass(frozen=True)
class Question:
    key: str  # a field of Choices
    text: str
    options: Mapping[str, str]  # each answer, and how it is put to the user
    answer: str | None = None


@dataclass(frozen=True)
class TablePreview:
    """A few rows as they were understood, and every question that the table raised. Only the last may be open."""

    heads: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    count: int = 0  # of all the rows
    questions: tuple[Question, ...] = ()


class Ambiguous(ModelError):
    """The table cannot be read until the user chooses. The message names the cause and the flag that settles it.

    A page shows `problem`, which is the cause alone, and asks from `reading`.
    """

    def __init__(self, message: str, reading: TablePreview, problem: str = "") -> None:
        super().__init__(message)
        self.reading, self.problem = reading, problem


@dataclass
class ReadContext:
    """The record of one attempt to read a table: its questions, its notes and the latest preview."""

    choices: Choices
    preview: TablePreview = field(default_factory=TablePreview)
    questions: dict[str, Question] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def reading(self) -> TablePreview:
        return replace(self.preview, questions=tuple(self.questions.values()))

    def ask(self, key: str, text: str, options: Mapping[str, str], default: str | None = None, cause: str = "") -> str:
        """The user's answer, or else the default. With neither, the reading stops for the `cause`."""
        given = getattr(self.choices, key)
        answer = default if given is None else match_option(given, options)
        self.questions.pop(key, None)
        self.questions[key] = Question(key, text, options, answer)
        if answer is None:
            problem = cause if given is None else f"{quote(given)} is not among this table's choices of {key}."
            self.stop(problem, _flags(key, options, given or ""))
        return answer

    def stop(self, problem: str, flags: str) -> NoReturn:
        """`flags` is the cure on the command line. A page offers the questions so far instead."""
        raise Ambiguous(f"{problem} {flags}", self.reading, problem)


def match_option(given: str, options: Mapping[str, str]) -> str | None:
    """The option that is meant, whatever the case of its letters, and with or without its unit."""
    if given in options:
        return given
    wanted = given.strip().casefold()
    found = [option for option in options if option.casefold() == wanted]
    found = found or [option for option in options if option.casefold().startswith((f"{wanted} (", f"{wanted} ["))]
    return found[0] if len(found) == 1 else None


def _flags(key: str, options: Mapping[str, str], given: str) -> str:
    """The first few, beginning with any that is spelled nearly as the one `given`."""
    near = get_close_matches(given, options, n=1)
    flags = [
        f"--{key}{'=' if answer.startswith('-') else ' '}{shlex.quote(answer)}"
        + ("" if words.startswith(answer) else f" ({words[:1].lower()}{words[1:]})")
        for answer, words in list(({each: options[each] for each in near} | dict(options)).items())[:6]
    ]
    return f"Add {' or '.join(flags)}{', or another' if len(options) > 6 else ''}."
