"""Where a visitor is, as the browser keeps it through a reload, and the way back there."""

from dataclasses import replace
from typing import Any
from zlib import crc32

from ..editing import marks
from ..lessons.changes import remade
from ..lessons.present import own_work
from ..state.desk import TABS, Desk
from ..state.document import Document
from ..state.keeping import settings_of, view_of
from ..state.origin import saved_origin
from ..state.reading import Guess, Reading
from ..state.tuning import tuned
from .learning import MOST_SAID, turn_to
from .registry import action


def bookmark(desk: Desk) -> dict[str, Any]:
    """A model of the visitor's own is kept beside this, as a file."""
    reading, (document, settings) = desk.reading, own_work(desk)
    return {
        "of": _identity(desk.show.document),
        "view": view_of(document, settings) if document.example else {},
        "tab": desk.tab,
        "tuned": desk.tuned,
        "place": reading.place,
        "guesses": [[place, *guess] for place, guess in reading.guesses.items()],
        "met": sorted(reading.met),
        "writing": reading.writing,
    }


@action
def resume(desk: Desk, mark: Any, step: Any) -> Desk:
    """A bookmark of another model, and whatever in it does not fit this one, is passed over."""
    if not isinstance(mark, dict) or mark.get("of") != _identity(desk.show.document):
        return desk
    desk = replace(desk, reading=_reading(desk.show.document, mark))
    view = marks.checked(mark.get("view", {}), marks.ON_MODELS, "The place that the browser kept")
    challenge = desk.paragraph is not None and desk.paragraph.kind == "challenge"
    desk = desk if challenge else _set(desk, view)
    desk = turn_to(desk, desk.reading.place) if desk.paragraph else desk
    desk = _set(desk, view) if challenge else desk
    tab = mark["tab"] if mark.get("tab") in TABS else desk.tab
    desk = replace(desk, tab=tab, tuned=mark.get("tuned") is True)
    desk = replace(desk, cues={key: value for key, value in desk.cues.items() if key != "plot"})  # the address has it
    return desk.at(min(max(step, 0), len(desk.show.film.frames) - 1) if type(step) is int else 0)


def _identity(document: Document) -> str:
    return f"{document.example or document.work} {crc32(document.lesson_text.encode())}"


def _reading(document: Document, mark: dict[str, Any]) -> Reading:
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
    return Reading(
        mark["place"] if kind(mark.get("place")) else 0,
        guesses=answered,
        met=frozenset(place for place in listed("met") if kind(place) == "challenge"),
        writing=mark.get("writing") is True,
    )


def _set(desk: Desk, view: dict[str, Any]) -> Desk:
    """An example's controls and toolbar. A file holds its own."""
    document, settings = desk.show.document, desk.show.settings
    if document.example is None:
        return desk
    wanted = document.origin and saved_origin(document.origin.example.name, view.get("controls", {}))
    for name, _, values in wanted.example.controls if wanted else ():
        assert wanted
        document, settings = tuned(document, settings, name, values.index(wanted.values[name]))
    show = remade(desk.show, document, settings_of(view))
    return desk if show is desk.show else desk.showing(show).cued(fit=True)
