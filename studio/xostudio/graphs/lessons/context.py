"""Choosing the solved models that the open paragraph is evaluated on, after any edits by the reader."""

from functools import cache

from ..documents.document import Document
from ..documents.solved import Settings, SolvedModel
from ..state import GraphState
from .changes import reverted, solved_again, staged, without
from .formulas import Evaluator, names_in


def evaluator_for(state: GraphState) -> Evaluator:
    """The evaluator for the open paragraph's text, question or goals."""
    solved, stages, paragraph = state.solved, state.reading.staged, state.paragraph
    assert paragraph
    if len(stages) > bool(paragraph.changes) and paragraph.kind == "exercise":
        solved = reverted(stages[-1], solved)

    @cache
    def before() -> SolvedModel:
        if paragraph.kind != "challenge":
            return reverted(stages[0], solved) if stages and paragraph.kind == "prose" else solved
        start = solved.document.start
        return stages[0] if stages else solved_again(solved, start, solved.settings) if start else solved

    return Evaluator(solved, before)


def answer_evaluator(state: GraphState, asked: SolvedModel) -> Evaluator:
    """The evaluator for an answered exercise, with the changes that it asks about."""
    assert state.paragraph
    suppositions = state.paragraph.suppositions
    as_staged = not suppositions or state.solved in state.reading.staged[-1:]
    return Evaluator(state.solved if as_staged else staged(asked, suppositions, []), lambda: asked)


def own_work(state: GraphState) -> tuple[Document, Settings]:
    """Without the open paragraph's changes, unless they are what an attempt at its challenge builds on."""
    work = state.solved.document, state.solved.settings
    attempting = state.paragraph and state.paragraph.kind == "challenge" and state.solved not in state.reading.staged
    for stage in () if attempting else state.reading.staged[::-1]:
        work = without(stage, *work)
    return work


def original(state: GraphState) -> SolvedModel | None:
    """The gallery's solved model, if it has the same lesson. Unlike a document's `start`, it survives a reload."""
    name = state.solved.document.lesson_text and state.gallery.place(state.solved.document)
    solved = state.gallery.solved(name) if name else None
    return solved if solved and solved.document.lesson_text == state.solved.document.lesson_text else None


def hidden_quantities(state: GraphState) -> set[str]:
    """The quantities that the reader is to predict, and that the page should not give away."""
    if state.paragraph is None or not state.predicting or state.paragraph.suppositions:
        return set()
    return {name for cue in state.paragraph.body.cued("ask", "choice") for name in names_in(cue.rest)}
