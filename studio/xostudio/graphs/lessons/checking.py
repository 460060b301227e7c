"""Evaluating a whole lesson without a page, to list its mistakes and to make handouts."""

from collections.abc import Iterator
from typing import NamedTuple

from ...readers.lesson import Fault
from ..documents.solved import SolvedModel
from .challenges import ChallengeResult, check_challenge
from .changes import staged
from .exercises import Answer, answer
from .formulas import Evaluator
from .passages import Focus, TextRun, pointers, runs, title
from .quantities import cached


class Scene(NamedTuple):
    """A passage, and the solved model that it was evaluated on."""

    solved: SolvedModel
    runs: list[TextRun]
    pointers: Focus

    @property
    def text(self) -> str:
        return "".join(run.text for run in self.runs)


class EvaluatedParagraph(NamedTuple):
    """`kind` is "prose", "exercise" or "challenge". An exercise that is at fault has no `answer`."""

    title: str
    kind: str
    body: Scene
    explanation: Scene | None
    answer: Answer | None
    standing: ChallengeResult | None
    faults: list[Fault]


def worked(solved: SolvedModel) -> Iterator[EvaluatedParagraph]:
    """Each paragraph as a reader who changes nothing sees it. Costs a solve for each that makes a change."""
    for place in range(len(solved.document.lesson.paragraphs)):
        yield _evaluated(solved, place)


def mistakes(solved: SolvedModel) -> list[Fault]:
    def find() -> list[Fault]:
        return sorted({*solved.document.lesson.faults, *(fault for each in worked(solved) for fault in each.faults)})

    return cached(solved, "mistakes", find)


def _evaluated(solved: SolvedModel, place: int) -> EvaluatedParagraph:
    paragraph = solved.document.lesson.paragraphs[place]
    kind = paragraph.kind
    faults: list[Fault] = []

    def scene(facts: Evaluator, answered: bool) -> Scene:
        passage = paragraph.answer if answered else paragraph.body
        return Scene(facts.solved, runs(passage, facts, faults), pointers(facts.solved, place, answered, faults))

    start = solved.document if kind == "challenge" else None
    asked = staged(solved, paragraph.changes, faults, start) if paragraph.changes or start else solved
    facts = Evaluator(asked, lambda: solved if kind == "prose" else asked)
    body = scene(facts, False)
    if kind == "exercise" and paragraph.suppositions:
        facts = facts._replace(solved=staged(asked, paragraph.suppositions, faults))
    return EvaluatedParagraph(
        title(paragraph),
        kind,
        body,
        scene(facts, True) if kind != "prose" else None,
        answer(paragraph, facts, faults) if kind == "exercise" else None,
        check_challenge(paragraph, facts, faults) if start else None,
        faults,
    )
