"""The parser of a lesson's text. docs/lessons.md describes the language.

Cues and formulas stay text here: what they mean depends on the model, which goes on changing.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from xograph import Model
from xograph.internal.graph import extra_of, with_extra
from xograph.internal.support import quote, suggest

KEY = "lesson"
MAX_LETTERS, MAX_PARAGRAPHS, MAX_FORMULAS, MAX_CUES, MAX_CUE_LETTERS = 50_000, 100, 40, 20, 500
VIEWS = ("at", "light", "plot", "tab")
CHANGES = ("strategy", "smoother", "root", "set", "off", "on", "exact", "noise", "reading")
TASKS = ("ask", "if", "choice", "goal", "allow")
_NEEDS = {"if": "ask", "choice": "ask", "allow": "goal"}
_ONCE = ("at", "plot", "tab", "ask")
_CUE = re.compile(r"@\s*(\w*)\s*:?\s*(.*)")
_INLINE = re.compile(
    r"\\(?P<plain>[^\w\s])|\{(?P<formula>[^{}]*)\}|`(?P<code>[^`]+)`|(?P<unclosed>\{)"
    r"|(?<![\w*])(?P<stars>\*\*?)(?P<inner>[^\s*](?:\{[^{}]*\}|[^*{]){0,400}?)(?<!\s)(?P=stars)(?![\w*])"
)


class Fault(NamedTuple):
    line: int
    message: str

    def __str__(self) -> str:
        return f"Line {self.line}: {self.message}"


class Cue(NamedTuple):
    line: int
    word: str
    rest: str


class Span(NamedTuple):
    """`style` is "", "em", "strong" or "code". A formula has the number of its line."""

    text: str
    style: str = ""
    line: int = 0


@dataclass
class Passage:
    cues: list[Cue] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)

    def cued(self, *words: str) -> list[Cue]:
        return [cue for cue in self.cues if cue.word in words]


@dataclass
class Paragraph:
    """Never changed once it has been read, since all visitors share it."""

    line: int
    title: str = ""
    body: Passage = field(default_factory=Passage)
    answer: Passage = field(default_factory=Passage)

    @property
    def kind(self) -> str:
        return "exercise" if self.body.cued("ask") else "challenge" if self.body.cued("goal") else "prose"

    @property
    def changes(self) -> list[Cue]:
        return self.body.cued(*CHANGES)

    @property
    def suppositions(self) -> list[Cue]:
        """The changes that an exercise asks about."""
        return [_cue(cue.line, "@" + cue.rest.removeprefix("@")) for cue in self.body.cued("if")]

    def shares_stage(self, other: "Paragraph") -> bool:
        """Whether both are prose, and make the same changes."""
        mine, theirs = ([cue[1:] for cue in each.changes] for each in (self, other))
        return self.kind == other.kind == "prose" and mine == theirs


class Lesson(NamedTuple):
    paragraphs: tuple[Paragraph, ...]
    faults: tuple[Fault, ...]  # those that need no model to be seen


def lesson_text(extra: Mapping[str, Any]) -> str | None:
    """From a model's other keys. None if the file uses the key for something else."""
    kept = extra.get(KEY, "")
    lines = kept if isinstance(kept, list) else [kept]
    if not all(isinstance(line, str) for line in lines):
        return None
    return "\n".join(_lines("\n".join(lines).encode("utf-8", "replace").decode()))


def keys_with(extra: Mapping[str, Any], text: str) -> dict[str, Any]:
    others = {key: value for key, value in extra.items() if key != KEY}
    return others | ({KEY: _lines(text)} if text.strip() else {})


def with_lesson(model: Model, text: str) -> Model:
    return with_extra(model, keys_with(extra_of(model), text))


@lru_cache(64)
def read_lesson(text: str) -> Lesson:
    """What is at fault is reported and passed over."""
    faults: list[Fault] = []
    if len(text) > MAX_LETTERS:
        text = text[:MAX_LETTERS]
        faults.append(Fault(len(_lines(text)), f"The lesson is cut off at {MAX_LETTERS:,} characters. Shorten it."))
    blocks = list(_blocks(text))
    if len(blocks) > MAX_PARAGRAPHS:
        faults.append(Fault(blocks[MAX_PARAGRAPHS][0][0], f"Only {MAX_PARAGRAPHS} paragraphs are shown. Split it."))
    paragraphs = tuple(_paragraph(block, faults) for block in blocks[:MAX_PARAGRAPHS])
    return Lesson(paragraphs, tuple(sorted(faults)))


def _lines(text: str) -> list[str]:
    return re.split(r"\r\n?|\n", text.lstrip("\ufeff"))


def _blocks(text: str) -> Iterator[list[tuple[int, str]]]:
    """A blank line ends a paragraph only once it has some words, and not before its "@answer"."""
    block: list[tuple[int, str]] = []
    worded = gap = False
    for number, line in enumerate(map(str.strip, _lines(text)), 1):
        if not line or line.startswith("//"):
            gap |= worded and not line
            continue
        answer = line.startswith("@") and _cue(number, line).word == "answer"
        if block and (_title(line) or (gap and not answer)):
            yield block
            block, worded = [], False
        block.append((number, line))
        worded = bool(_cue(number, line).rest) if answer else worded or not (line.startswith("@") or _title(line))
        gap = False
    if block:
        yield block


def _title(line: str) -> str:
    return line.lstrip("#").strip() if re.match(r"#+(\s|[^\W\d])", line) else ""


def _cue(number: int, line: str) -> Cue:
    found = _CUE.match(line)
    assert found
    return Cue(number, found[1].lower(), found[2])


def _paragraph(block: list[tuple[int, str]], faults: list[Fault]) -> Paragraph:
    paragraph = Paragraph(block[0][0], _title(block[0][1]))
    passages: list[tuple[Passage, list[tuple[int, str]]]] = [(paragraph.body, [])]
    for number, line in block[bool(paragraph.title) :]:
        passage, prose = passages[-1]
        cue = _cue(number, line) if line.startswith("@") else None
        if cue is None:
            prose.append((number, line))
        elif cue.word == "answer" and passage is paragraph.body and paragraph.kind != "prose":
            passages.append((paragraph.answer, [(number, cue.rest)] if cue.rest else []))
        elif objection := _objection(cue, passage, paragraph):
            faults.append(Fault(number, objection))
            if cue.word == "answer":  # what follows would give the answer away
                passages.append((Passage(), []))
        else:
            passage.cues.append(cue)
    for cue in paragraph.body.cued(*_NEEDS):
        if not paragraph.body.cued(_NEEDS[cue.word]):
            faults.append(Fault(cue.line, f"@{cue.word} needs an @{_NEEDS[cue.word]} in its paragraph. Add one."))
    for passage, prose in passages:
        passage.spans += _prose(prose, faults)
    return paragraph


def _objection(cue: Cue, passage: Passage, paragraph: Paragraph) -> str:
    word, known = cue.word, (*VIEWS, *CHANGES, *TASKS, "answer")
    if word not in known:
        return f"There is no cue {quote('@' + word)}. {suggest('@' + word, ('@' + each for each in known))}"
    if word == "answer":
        return "@answer stands once, below an @ask or a @goal. Add one, or remove this line."
    if not cue.rest:
        return f"@{word} has nothing after it. Say what it applies to, on the same line."
    if len(cue.rest) > MAX_CUE_LETTERS:
        return f"A cue has up to {MAX_CUE_LETTERS} characters. Shorten it, or split it over several."
    if passage is not paragraph.body and word not in VIEWS:
        return f"@{word} cannot follow @answer. Move it up, or start a new paragraph with a blank line."
    if word in _ONCE and passage.cued(word):
        return f"This is the paragraph's second @{word}. Remove it, or start a new paragraph with a # Title."
    if word in ("ask", "goal") and passage.cued("goal" if word == "ask" else "ask"):
        return "A paragraph has an @ask or a @goal, not both. Start a new paragraph with a # Title."
    if len(passage.cues) == MAX_CUES:
        return f"A paragraph has up to {MAX_CUES} cues. Split it."
    return ""


def _prose(lines: list[tuple[int, str]], faults: list[Fault]) -> list[Span]:
    text = "\n".join(line for _, line in lines)
    formulas = 0

    def spans(start: int, end: int, style: str) -> Iterator[Span]:
        nonlocal formulas
        for found in _INLINE.finditer(text, start, end):
            yield Span(text[start : found.start()], style)
            start, line = found.end(), lines[text.count("\n", 0, found.start())][0]
            if found["inner"]:
                yield from spans(*found.span("inner"), "em" if found["stars"] == "*" else "strong")
            elif found["formula"] is None:
                yield Span(found["code"] or found["plain"] or "{", "code" if found["code"] else style)
            elif (formulas := formulas + 1) <= MAX_FORMULAS:
                yield Span(found["formula"], style, line)
            elif formulas == MAX_FORMULAS + 1:
                faults.append(Fault(line, f"A paragraph has up to {MAX_FORMULAS} live numbers. Split it."))
            if found["unclosed"]:
                faults.append(Fault(line, "A { is never closed. Add a }, or write \\{ for the sign itself."))
        yield Span(text[start:end], style)

    return [span._replace(text=span.text.replace("\n", " ")) for span in spans(0, len(text), "") if any(span[::2])]
