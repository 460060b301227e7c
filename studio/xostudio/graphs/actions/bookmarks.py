"""What the browser stores of the open model and the place in it, and the action that returns there after a reload."""

from dataclasses import replace
from typing import Any
from zlib import crc32

from ..documents.document import Document
from ..documents.example_controls import with_control
from ..documents.lesson_progress import Guess, LessonProgress
from ..documents.origin import saved_origin
from ..documents.persistence import document_text, settings_of, view_of
from ..editing import marks
from ..lessons.changes import solved_again
from ..lessons.context import own_work
from ..state import TABS, GraphState
from .lessons import MOST_SAID, turn_to


def open_work(state: GraphState) -> dict[str, Any]:
    """An unchanged example's name, or else the visitor's own model as a file."""
    document = state.solved.document
    if document.example is not None:
        return {"example": document.example, "work": None}
    about = {"id": document.work, "name": document.name, "title": document.title, "empty": not state.sketch.nodes}
    return {"example": None, "work": about | {"text": document_text(*own_work(state))}}


def bookmark(state: GraphState) -> dict[str, Any]:
    reading, (document, settings) = state.reading, own_work(state)
    return {
        "of": _identity(state.solved.document),
        "view": view_of(document, settings) if document.example else {},
        "tab": state.tab,
        "tuned": state.tuned,
        "place": reading.place,
        "guesses": [[place, *guess] for place, guess in reading.guesses.items()],
        "met": sorted(reading.met),
        "writing": reading.writing,
    }


def resume(state: GraphState, mark: Any, step: Any) -> GraphState:
    """A bookmark of another model, and whatever in it does not fit this one, is passed over."""
    if not isinstance(mark, dict) or mark.get("of") != _identity(state.solved.document):
        return state
    state = replace(state, reading=_progress(state.solved.document, mark))
    view = marks.checked(mark.get("view", {}), marks.ON_MODELS, "The place that the browser kept")
    challenge = state.paragraph is not None and state.paragraph.kind == "challenge"
    state = state if challenge else _with_view(state, view)
    state = turn_to(state, state.reading.place) if state.paragraph else state
    state = _with_view(state, view) if challenge else state
    tab = mark["tab"] if mark.get("tab") in TABS else state.tab
    state = replace(state, tab=tab, tuned=mark.get("tuned") is True).with_effects(plot=None)  # the address has the plot
    return state.at(min(max(step, 0), len(state.solved.animation.frames) - 1) if type(step) is int else 0)


def _identity(document: Document) -> str:
    return f"{document.example or document.work} {crc32(document.lesson_text.encode())}"


def _progress(document: Document, mark: dict[str, Any]) -> LessonProgress:
    kinds = [paragraph.kind for paragraph in document.lesson.paragraphs]

    def kind(place: object) -> str | None:
        return kinds[place] if type(place) is int and 0 <= place < len(kinds) else None

    def listed(key: str) -> list[Any]:
        return mark[key] if isinstance(mark.get(key), list) else []

    answered = {}
    for each in listed("guesses"):
        match each:
            case [place, str() | None as said, bool(right)] if kind(place) == "exercise":
                answered[place] = Guess(said and said[:MOST_SAID].encode("utf-8", "replace").decode(), right)
    return LessonProgress(
        mark["place"] if kind(mark.get("place")) else 0,
        guesses=answered,
        met=frozenset(place for place in listed("met") if kind(place) == "challenge"),
        writing=mark.get("writing") is True,
    )


def _with_view(state: GraphState, view: dict[str, Any]) -> GraphState:
    """An example's controls and toolbar. A file holds its own."""
    document, settings = state.solved.document, state.solved.settings
    if document.example is None:
        return state
    wanted = document.origin and saved_origin(document.origin.example.name, view.get("controls", {}))
    for name, _, values in wanted.example.controls if wanted else ():
        assert wanted
        document, settings = with_control(document, settings, name, values.index(wanted.values[name]))
    solved = solved_again(state.solved, document, settings_of(view))
    return state if solved is state.solved else state.showing(solved).with_effects(fit=True)
