"""A whole lesson worked out with no page: for its author, and for handouts."""

from collections.abc import Iterator
from typing import NamedTuple

from ..readers.lesson import Fault
from ..state.show import Show
from .challenges import Standing, standing
from .changes import staged
from .exercises import Answer, answer
from .formulas import Facts
from .passages import Pointers, Run, pointers, runs, title
from .quantities import remembered


class Scene(NamedTuple):
    """A passage, and the show that it speaks of."""

    show: Show
    runs: list[Run]
    pointers: Pointers

    @property
    def text(self) -> str:
        return "".join(run.text for run in self.runs)


class Worked(NamedTuple):
    """`kind` is "prose", "exercise" or "challenge". An exercise that is at fault has no `answer`."""

    title: str
    kind: str
    body: Scene
    explanation: Scene | None
    answer: Answer | None
    standing: Standing | None
    faults: list[Fault]


def worked(show: Show) -> Iterator[Worked]:
    """Each paragraph as a reader who changes nothing meets it. Costs a solve for each that makes a change."""
    for place in range(len(show.document.lesson.paragraphs)):
        yield _worked(show, place)


def mistakes(show: Show) -> list[Fault]:
    def find() -> list[Fault]:
        return sorted({*show.document.lesson.faults, *(fault for each in worked(show) for fault in each.faults)})

    return remembered(show, "mistakes", find)


def _worked(show: Show, place: int) -> Worked:
    paragraph = show.document.lesson.paragraphs[place]
    kind = paragraph.kind
    faults: list[Fault] = []

    def scene(facts: Facts, answered: bool) -> Scene:
        passage = paragraph.answer if answered else paragraph.body
        return Scene(facts.show, runs(passage, facts, faults), pointers(facts.show, place, answered, faults))

    start = show.document if kind == "challenge" else None
    asked = staged(show, paragraph.changes, faults, start) if paragraph.changes or start else show
    facts = Facts(asked, lambda: show if kind == "prose" else asked)
    body = scene(facts, False)
    if kind == "exercise" and paragraph.suppositions:
        facts = facts._replace(show=staged(asked, paragraph.suppositions, faults))
    return Worked(
        title(paragraph),
        kind,
        body,
        scene(facts, True) if kind != "prose" else None,
        answer(paragraph, facts, faults) if kind == "exercise" else None,
        standing(paragraph, facts, faults) if start else None,
        faults,
    )
