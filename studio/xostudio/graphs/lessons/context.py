"""What the open paragraph speaks of, on a state where the reader may have changed anything."""

from functools import cache

from ..documents.document import Document
from ..documents.solved import Settings, SolvedModel
from ..state import GraphState
from .changes import remade, staged, taken_back, without
from .formulas import Facts, names_in


def facts_of(state: GraphState) -> Facts:
    """For its text, its question or its goals."""
    solved, stages, paragraph = state.solved, state.reading.staged, state.paragraph
    assert paragraph
    if len(stages) > bool(paragraph.changes) and paragraph.kind == "exercise":
        solved = taken_back(stages[-1], solved)

    @cache
    def before() -> SolvedModel:
        if paragraph.kind != "challenge":
            return taken_back(stages[0], solved) if stages and paragraph.kind == "prose" else solved
        start = solved.document.start
        return stages[0] if stages else remade(solved, start, solved.settings) if start else solved

    return Facts(solved, before)


def facts_after(state: GraphState, asked: SolvedModel) -> Facts:
    """For an answered exercise: with the changes that it asks about."""
    assert state.paragraph
    suppositions = state.paragraph.suppositions
    as_staged = not suppositions or state.solved in state.reading.staged[-1:]
    return Facts(state.solved if as_staged else staged(asked, suppositions, []), lambda: asked)


def own_work(state: GraphState) -> tuple[Document, Settings]:
    """Without the open paragraph's changes, unless they are what an attempt at its challenge builds on."""
    work = state.solved.document, state.solved.settings
    attempting = state.paragraph and state.paragraph.kind == "challenge" and state.solved not in state.reading.staged
    for stage in () if attempting else state.reading.staged[::-1]:
        work = without(stage, *work)
    return work


def original(state: GraphState) -> SolvedModel | None:
    """The gallery's, if the lesson is still that one. It outlasts a reload, which a document's `start` does not."""
    name = state.solved.document.lesson_text and state.gallery.place(state.solved.document)
    solved = state.gallery.solved(name) if name else None
    return solved if solved and solved.document.lesson_text == state.solved.document.lesson_text else None


def awaited(state: GraphState) -> set[str]:
    """The quantities that the reader is to predict, and that the page should not give away."""
    if state.paragraph is None or not state.predicting or state.paragraph.suppositions:
        return set()
    return {name for cue in state.paragraph.body.cued("ask", "choice") for name in names_in(cue.rest)}
