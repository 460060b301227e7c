"""Going through a lesson, and writing one. A paragraph's changes are no edits: turning away takes them back."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from xograph import ModelError
from xograph.graph.checks import checked_text

from ..lessons.challenges import standing
from ..lessons.changes import obstacles, remade, staged, taken_back
from ..lessons.exercises import answer
from ..lessons.formulas import Facts
from ..lessons.passages import pointers, timeline
from ..lessons.present import facts_of, original
from ..lessons.starter import starter
from ..readers.lesson import Paragraph, keys_with, lesson_text
from ..state.desk import Desk
from ..state.reading import Guess
from ..state.show import Show
from .registry import action

MOST_SAID = 200  # characters


@action
def turn_to(desk: Desk, place: int) -> Desk:
    paragraphs = desk.show.document.lesson.paragraphs
    if type(place) is not int or not 0 <= place < len(paragraphs):
        raise ModelError("That paragraph is no longer in the lesson. Choose another.")
    paragraph, here = paragraphs[place], desk.paragraph
    set_up = desk.reading.staged or desk.show.document.attempt == place
    if here and set_up and (here.shares_stage(paragraph) or here is paragraph):
        return _pointed(_reading(desk, place=place))
    before, desk = desk.show, _reading(_left(desk), place=place, writing=False)
    document = desk.show.document
    if document.attempt == place:  # which Undo has brought back
        return _pointed(desk)
    start = (document.start or (original(desk) or desk.show).document) if paragraph.kind == "challenge" else None
    stages = [staged(desk.show, paragraph.changes, [], start)] if paragraph.changes or start else []
    if place in desk.reading.guesses and paragraph.suppositions:
        stages.append(staged(stages[-1] if stages else desk.show, paragraph.suppositions, []))
    desk = _reading(_showing(desk, stages[-1] if stages else desk.show), staged=tuple(stages))
    return _pointed(desk if desk.show.document.same_graph(before.document) else desk.cued(fit=True))


@action
def turn_by(desk: Desk, direction: int, revealing: bool = False) -> Desk:
    """A clicker cannot answer an exercise, so it shows the answer before it turns on."""
    place = desk.reading.place + (1 if direction > 0 else -1)
    if revealing and direction > 0 and desk.predicting:
        with suppress(ModelError):  # the exercise is at fault, and says so
            return predict(desk, desk.reading.place, None)
    return turn_to(desk, place) if desk.paragraph and 0 <= place < len(desk.show.document.lesson.paragraphs) else desk


@action
def follow_timeline(desk: Desk) -> Desk:
    """The page asks for this only when a step has left the open paragraph's stretch of the timeline."""
    starts = timeline(desk.show, desk.reading.place) if desk.paragraph else {}
    if not starts:
        return desk
    place = starts[max(start for start in starts if start <= desk.position)]
    old, new = (pointers(desk.show, each, False, []).plot for each in (desk.reading.place, place))
    return _reading(desk if new in (old, None) else desk.cued(plot=new), place=place)


@action
def predict(desk: Desk, place: int, said: str | None) -> Desk:
    """None shows the answer with no guess."""
    paragraph, asked = _open(desk, place, "exercise"), desk.show
    if place in desk.reading.guesses:
        return desk
    if paragraph.changes and not desk.reading.staged:
        return predict(turn_to(desk, place), place, said)
    faults = obstacles(asked.document, paragraph.suppositions)
    stages = [staged(asked, paragraph.suppositions, faults)] if paragraph.suppositions else []
    after = stages[0] if stages else asked
    found = answer(paragraph, Facts(after, lambda: asked), faults)
    if faults or found is None:
        raise ModelError(f"This exercise cannot be checked. {faults[0]}")
    said = said if said is None else checked_text(said, "The answer", "it")[:MOST_SAID]
    guesses = {**desk.reading.guesses, place: Guess(said, said is not None and found.accepts(said))}
    return _pointed(_reading(_showing(desk, after), guesses=guesses, staged=(*desk.reading.staged, *stages)))


@action
def ask_again(desk: Desk, place: int) -> Desk:
    _open(desk, place, "exercise")
    guesses = {k: guess for k, guess in desk.reading.guesses.items() if k != place}
    return turn_to(_reading(_left(desk), guesses=guesses), place)


@action
def start_again(desk: Desk, place: int) -> Desk:
    _open(desk, place, "challenge")
    return turn_to(_left(desk), place)


@action
def put_back(desk: Desk) -> Desk:
    """The model as it was opened. The reader's place and answers stay."""
    left = _left(desk)
    start = left.show.document.start
    show = original(left) or (remade(left.show, start, left.show.settings) if start else left.show)
    back = replace(_showing(left, show), tuned=False).cued(fit=True)
    back = turn_to(back, back.reading.place) if back.paragraph else back
    return back if show is left.show else back.remembering(left)


@action
def edit_lesson(desk: Desk) -> Desk:
    """A model that has none gets a short one to start from."""
    desk = _reading(_left(desk), writing=True)
    return desk if desk.show.document.lesson_text.strip() else write_lesson(desk, starter(desk.sketch))


@action
def write_lesson(desk: Desk, text: str) -> Desk:
    if lesson_text(desk.sketch.extra) is None:
        raise ModelError('This file uses the key "lesson" for something else. Rename that key in the Text tab.')
    if checked_text(text, "The lesson", "its text") == desk.show.document.lesson_text:
        return desk
    return desk.edited(replace(desk.sketch, extra=keys_with(desk.sketch.extra, text)))


@action
def try_lesson(desk: Desk) -> Desk:
    """From now on its challenges start from the model as it stands."""
    document = desk.show.document
    if desk.reading.writing and document.example is None:
        start = document.with_(start=None, attempt=None)
        desk = replace(desk, show=replace(desk.show, document=start.with_(start=start)))
    desk, count = _reading(desk, writing=False), len(document.lesson.paragraphs)
    return turn_to(desk, min(desk.reading.place, count - 1)) if count else desk


def _open(desk: Desk, place: int, kind: str) -> Paragraph:
    if place != desk.reading.place or desk.paragraph is None or desk.paragraph.kind != kind:
        raise ModelError(f"That {kind} is no longer open. Turn to it again.")
    return desk.paragraph


def _reading(desk: Desk, **changes: Any) -> Desk:
    return replace(desk, reading=replace(desk.reading, **changes))


def _showing(desk: Desk, show: Show) -> Desk:
    return desk if show is desk.show else desk.showing(show)


def _left(desk: Desk) -> Desk:
    """Without the open paragraph's changes. An attempt at a challenge is one step to undo."""
    reading, show, paragraph = desk.reading, desk.show, desk.paragraph
    if paragraph is None or paragraph.kind != "challenge":
        for stage in reversed(reading.staged):
            show = taken_back(stage, show)
        return _reading(_showing(desk, show), staged=())
    met = reading.met | ({reading.place} if standing(paragraph, facts_of(desk), []).met else set())
    attempted = show.document.attempt is not None
    if reading.staged:
        show = reading.staged[0].base
    elif attempted and show.document.start:
        show = remade(show, show.document.start, show.settings)
    left = _reading(_showing(desk, show), staged=(), met=met)
    return left.remembering(desk) if attempted else left


def _pointed(desk: Desk) -> Desk:
    place = desk.reading.place
    found = pointers(desk.show, place, place in desk.reading.guesses, [])
    tab = found.tab or ("Model" if desk.tab in ("Inspect", desk.reading.tab) else desk.tab)
    desk = _reading(replace(desk.selecting(()), tab=tab), tab=found.tab)
    desk = desk.cued(plot=found.plot) if found.plot else desk
    desk = desk.cued(look=found.lit) if found.lit else desk
    return desk if found.frame is None else desk.at(found.frame)
