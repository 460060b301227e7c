"""Rendering a passage: its text with formulas evaluated, and the frame, nodes, plot and tab that it selects."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from xograph import ModelError
from xograph.internal.support import quote, suggest

from ...player.animation import STAGES
from ...readers.lesson import Fault, Paragraph, Passage
from ..documents.solved import SolvedModel
from ..editing.sketch import Key
from ..plots.choices import choices, first_choice
from ..state import TABS
from . import naming
from .changes import collecting_faults, edited_keys
from .formulas import Evaluator
from .quantities import cached

TITLE_LETTERS = 28


class TextRun(NamedTuple):
    """A stretch of text. `style` is "", "em", "strong" or "code"; `live` says that it is a formula's value."""

    text: str
    style: str = ""
    live: bool = False


@dataclass
class Focus:
    frame: int | None = None
    lit: list[Key] = field(default_factory=list)
    plot: str | None = None
    tab: str | None = None


def title(paragraph: Paragraph) -> str:
    """Its own, or else its first words."""
    words = "".join("…" if span.line else span.text for span in paragraph.body.spans).strip()
    start = words if len(words) <= TITLE_LETTERS else words[:TITLE_LETTERS].rsplit(" ", 1)[0].rstrip(",.;:…") + "…"
    return paragraph.title or start or "Look"


def text_runs(passage: Passage, evaluator: Evaluator, faults: list[Fault]) -> list[TextRun]:
    found = []
    for text, style, line in passage.spans:
        found.append(TextRun("?" if line else text, style, bool(line)))
        if line:
            with collecting_faults(faults, line):
                found[-1] = TextRun(evaluator.text(text), style, True)
    return found


def focus_of(solved: SolvedModel, place: int, answered: bool, faults: list[Fault]) -> Focus:
    """What a passage selects. An answer inherits the question's highlights and plot unless it has its own."""
    paragraph = solved.document.lesson.paragraphs[place]
    found = Focus(usual_frame(solved, place, answered), plot=_usual_plot(solved, place))
    for passage in (paragraph.body, paragraph.answer)[: 1 + answered]:
        found.lit = [] if passage.cued("light") else found.lit
        for line, word, rest in passage.cues:
            with collecting_faults(faults, line):
                if word == "light":
                    found.lit += naming.nodes(rest, solved.document)
                elif word == "plot":
                    found.plot = naming.one_of(rest, _plots(solved), "plot")
                elif word == "tab":
                    found.tab = naming.one_of(rest, TABS, "tab")
                elif word == "at" and answered == (passage is paragraph.answer):
                    found.frame = None  # if it fails, the timeline stays where it is
                    found.frame = frame(rest, solved)
    found.lit = found.lit or edited_keys(paragraph.suppositions, solved.document)
    return found


def usual_frame(solved: SolvedModel, place: int, answered: bool) -> int | None:
    """Of a passage with no `@at`. Prose stays where the prose before it was."""
    paragraphs, last = solved.document.lesson.paragraphs, len(solved.animation.frames) - 1
    if paragraphs[place].kind == "exercise":
        return last if answered or paragraphs[place].suppositions else 0
    if paragraphs[place].kind == "challenge":
        return None if answered else 0
    for paragraph in paragraphs[place::-1]:
        if paragraph.kind != "prose":
            return None
        for cue in paragraph.body.cued("at"):
            with collecting_faults([], cue.line):
                return frame(cue.rest, solved)
            return None
    return 0


def _usual_plot(solved: SolvedModel, place: int) -> str | None:
    """The last one chosen above. A lesson that never chooses leaves that to the reader."""
    paragraphs = solved.document.lesson.paragraphs
    for cue in (cue for paragraph in paragraphs[place::-1] for cue in paragraph.body.cued("plot")):
        with collecting_faults([], cue.line):
            return naming.one_of(cue.rest, _plots(solved), "plot")
    chooses = any(each.body.cued("plot") or each.answer.cued("plot") for each in paragraphs)
    return first_choice(solved, _plots(solved)) if chooses else None


def _plots(solved: SolvedModel) -> list[str]:
    return cached(solved, "plots", lambda: list(choices(solved)))


def frame(text: str, solved: SolvedModel) -> int:
    return cached(solved, f"frame {text}", lambda: _frame(text, solved))


def _frame(text: str, solved: SolvedModel) -> int:
    frames, words = solved.animation.frames, " ".join(text.lower().split())
    if found := re.fullmatch(r"(filtered|smoothed)\s+(.+)", text, re.IGNORECASE):
        variable = solved.document.graph.node("x", naming.node(found[2], solved.document, "x"))
        wanted = variable, found[1].lower() == "smoothed"
        steps = (reveal.frame for reveal in solved.animation.reveals if (reveal.variable, reveal.smoothed) == wanted)
        return next(steps, len(frames) - 1)
    stages = [STAGES.index(each.stage) for each in frames]
    moments = {"start": 0, "end": len(frames) - 1}
    for k, stage in enumerate(map(str.lower, STAGES)):
        last = sum(each <= k for each in stages) - 1
        moments[f"end of {stage}"] = last
        moments[stage] = moments[f"start of {stage}"] = min(sum(each < k for each in stages), last)
    if words not in moments:
        raise ModelError(f"There is no step {quote(text)}. {suggest(words, [*moments, 'filtered x', 'smoothed x'])}")
    return moments[words]


def timeline(solved: SolvedModel, place: int) -> dict[int, int]:
    """The paragraphs that stepping can turn to from this one, by the frame at which each begins.

    They are the prose with the same changes. An exercise or a challenge stays open whatever the step.
    """
    paragraphs = solved.document.lesson.paragraphs
    if paragraphs[place].kind != "prose" or usual_frame(solved, place, False) is None:
        return {}
    starts: dict[int, int] = {}
    for k in (place, *range(len(paragraphs))):
        if paragraphs[k].shares_stage(paragraphs[place]) and (start := usual_frame(solved, k, False)) is not None:
            starts.setdefault(start, k)
    earliest = starts.pop(min(starts))
    return {0: earliest, **dict(sorted(starts.items()))}
