"""What the open paragraph speaks of, on a desk where the reader may have changed anything."""

from functools import cache

from ..state.desk import Desk
from ..state.document import Document
from ..state.show import Settings, Show
from .changes import remade, staged, taken_back, without
from .formulas import Facts, names_in


def facts_of(desk: Desk) -> Facts:
    """For its text, its question or its goals."""
    show, stages, paragraph = desk.show, desk.reading.staged, desk.paragraph
    assert paragraph
    if len(stages) > bool(paragraph.changes) and paragraph.kind == "exercise":
        show = taken_back(stages[-1], show)

    @cache
    def before() -> Show:
        if paragraph.kind != "challenge":
            return taken_back(stages[0], show) if stages and paragraph.kind == "prose" else show
        start = show.document.start
        return stages[0] if stages else remade(show, start, show.settings) if start else show

    return Facts(show, before)


def facts_after(desk: Desk, asked: Show) -> Facts:
    """For an answered exercise: with the changes that it asks about."""
    assert desk.paragraph
    suppositions = desk.paragraph.suppositions
    as_staged = not suppositions or desk.show in desk.reading.staged[-1:]
    return Facts(desk.show if as_staged else staged(asked, suppositions, []), lambda: asked)


def own_work(desk: Desk) -> tuple[Document, Settings]:
    """Without the open paragraph's changes, unless they are what an attempt at its challenge builds on."""
    work = desk.show.document, desk.show.settings
    attempting = desk.paragraph and desk.paragraph.kind == "challenge" and desk.show not in desk.reading.staged
    for stage in () if attempting else desk.reading.staged[::-1]:
        work = without(stage, *work)
    return work


def original(desk: Desk) -> Show | None:
    """The gallery's, if the lesson is still that one. It outlasts a reload, which a document's `start` does not."""
    name = desk.show.document.lesson_text and desk.gallery.place(desk.show.document)
    show = desk.gallery.show(name) if name else None
    return show if show and show.document.lesson_text == desk.show.document.lesson_text else None


def awaited(desk: Desk) -> set[str]:
    """The quantities that the reader is to predict, and that the page should not give away."""
    if desk.paragraph is None or not desk.predicting or desk.paragraph.suppositions:
        return set()
    return {name for cue in desk.paragraph.body.cued("ask", "choice") for name in names_in(cue.rest)}
