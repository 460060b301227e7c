"""Evaluating a whole lesson without a page, to list its mistakes and to make handouts."""

from collections.abc import Iterator
from typing import NamedTuple

from ...readers.lesson import Fault
from ..documents.solved import SolvedModel
from .challenges import ChallengeResult, check_challenge
from .changes import staged
from .exercises import Answer, answer
from .formulas import Evaluator
from .passages import Focus, TextRun, focus_of, text_runs, title
from .quantities import cached


class RenderedPassage(NamedTuple):
    """A passage, and the solved model that it was evaluated on."""

    solved: SolvedModel
    runs: list[TextRun]
    focus: Focus

    @property
    def text(self) -> str:
        return "".join(run.text for run in self.runs)


class EvaluatedParagraph(NamedTuple):
    """`kind` is "prose", "exercise" or "challenge". An exercise that is at fault has no `answer`."""

    title: str
    kind: str
    body: RenderedPassage
    explanation: RenderedPassage | None
    answer: Answer | None
    standing: ChallengeResult | None
    faults: list[Fault]


def evaluate_lesson(solved: SolvedModel) -> Iterator[EvaluatedParagraph]:
    """Each paragraph as a reader who changes nothing sees it. Costs a solve for each that makes a change."""
    for place in range(len(solved.document.lesson.paragraphs)):
        yield _evaluated(solved, place)


def mistakes(solved: SolvedModel) -> list[Fault]:
    def find() -> list[Fault]:
        return sorted(
            {*solved.document.lesson.faults, *(fault for each in evaluate_lesson(solved) for fault in each.faults)}
        )

    return cached(solved, "mistakes", find)


def _evaluated(solved: SolvedModel, place: int) -> EvaluatedParagraph:
    paragraph = solved.document.lesson.paragraphs[place]
    kind = paragraph.kind
    faults: list[Fault] = []

    def rendered(evaluator: Evaluator, answered: bool) -> RenderedPassage:
        passage = paragraph.answer if answered else paragraph.body
        return RenderedPassage(
            evaluator.solved, text_runs(passage, evaluator, faults), focus_of(evaluator.solved, place, answered, faults)
        )

    start = solved.document if kind == "challenge" else None
    asked = staged(solved, paragraph.changes, faults, start) if paragraph.changes or start else solved
    evaluator = Evaluator(asked, lambda: solved if kind == "prose" else asked)
    body = rendered(evaluator, False)
    if kind == "exercise" and paragraph.suppositions:
        evaluator = evaluator._replace(solved=staged(asked, paragraph.suppositions, faults))
    return EvaluatedParagraph(
        title(paragraph),
        kind,
        body,
        rendered(evaluator, True) if kind != "prose" else None,
        answer(paragraph, evaluator, faults) if kind == "exercise" else None,
        check_challenge(paragraph, evaluator, faults) if start else None,
        faults,
    )
