"""Actions for reading and writing a lesson. A paragraph's changes are no edits: turning away takes them back."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from xograph import ModelError
from xograph.internal.validation import checked_text

from ...readers.lesson import Paragraph, keys_with, lesson_text
from ..documents.lesson_progress import Guess
from ..documents.solved import SolvedModel
from ..lessons.challenges import check_challenge
from ..lessons.changes import change_faults, reverted, solved_again, staged
from ..lessons.context import evaluator_for, original
from ..lessons.exercises import answer
from ..lessons.formulas import Evaluator
from ..lessons.passages import focus_of, timeline
from ..lessons.starter import starter
from ..state import GraphState

MOST_SAID = 200  # characters


def turn_to(state: GraphState, place: int) -> GraphState:
    paragraphs = state.solved.document.lesson.paragraphs
    if type(place) is not int or not 0 <= place < len(paragraphs):
        raise ModelError("That paragraph is no longer in the lesson. Choose another.")
    paragraph, here = paragraphs[place], state.paragraph
    set_up = state.reading.staged or state.solved.document.attempt == place
    if here and set_up and (here.shares_stage(paragraph) or here is paragraph):
        return _focused(_with_progress(state, place=place))
    before, state = state.solved, _with_progress(_unstaged(state), place=place, writing=False)
    document = state.solved.document
    if document.attempt == place:  # which Undo has brought back
        return _focused(state)
    start = (document.start or (original(state) or state.solved).document) if paragraph.kind == "challenge" else None
    stages = [staged(state.solved, paragraph.changes, [], start)] if paragraph.changes or start else []
    if place in state.reading.guesses and paragraph.suppositions:
        stages.append(staged(stages[-1] if stages else state.solved, paragraph.suppositions, []))
    state = _with_progress(_showing(state, stages[-1] if stages else state.solved), staged=tuple(stages))
    return _focused(state if state.solved.document.same_graph(before.document) else state.with_effects(fit=True))


def turn_by(state: GraphState, direction: int, revealing: bool = False) -> GraphState:
    """A clicker cannot answer an exercise, so it shows the answer before it turns on."""
    place = state.reading.place + (1 if direction > 0 else -1)
    if revealing and direction > 0 and state.predicting:
        with suppress(ModelError):  # the exercise is at fault, and says so
            return predict(state, state.reading.place, None)
    return (
        turn_to(state, place)
        if state.paragraph and 0 <= place < len(state.solved.document.lesson.paragraphs)
        else state
    )


def follow_timeline(state: GraphState) -> GraphState:
    """The page asks for this only when a step has left the open paragraph's stretch of the timeline."""
    starts = timeline(state.solved, state.reading.place) if state.paragraph else {}
    if not starts:
        return state
    place = starts[max(start for start in starts if start <= state.position)]
    old, new = (focus_of(state.solved, each, False, []).plot for each in (state.reading.place, place))
    return _with_progress(state if new in (old, None) else state.with_effects(plot=new), place=place)


def predict(state: GraphState, place: int, said: str | None) -> GraphState:
    """None shows the answer with no guess."""
    paragraph, asked = _paragraph(state, place, "exercise"), state.solved
    if place in state.reading.guesses:
        return state
    if paragraph.changes and not state.reading.staged:
        return predict(turn_to(state, place), place, said)
    faults = change_faults(asked.document, paragraph.suppositions)
    stages = [staged(asked, paragraph.suppositions, faults)] if paragraph.suppositions else []
    after = stages[0] if stages else asked
    found = answer(paragraph, Evaluator(after, lambda: asked), faults)
    if faults or found is None:
        raise ModelError(f"This exercise cannot be checked. {faults[0]}")
    said = said if said is None else checked_text(said, "The answer", "it")[:MOST_SAID]
    guesses = {**state.reading.guesses, place: Guess(said, said is not None and found.accepts(said))}
    return _focused(_with_progress(_showing(state, after), guesses=guesses, staged=(*state.reading.staged, *stages)))


def ask_again(state: GraphState, place: int) -> GraphState:
    _paragraph(state, place, "exercise")
    guesses = {k: guess for k, guess in state.reading.guesses.items() if k != place}
    return turn_to(_with_progress(_unstaged(state), guesses=guesses), place)


def start_again(state: GraphState, place: int) -> GraphState:
    _paragraph(state, place, "challenge")
    return turn_to(_unstaged(state), place)


def put_back(state: GraphState) -> GraphState:
    """The model as it was opened. The reader's place and answers stay."""
    left = _unstaged(state)
    start = left.solved.document.start
    solved = original(left) or (solved_again(left.solved, start, left.solved.settings) if start else left.solved)
    back = replace(_showing(left, solved), tuned=False).with_effects(fit=True)
    back = turn_to(back, back.reading.place) if back.paragraph else back
    return back if solved is left.solved else back.with_undo(left)


def edit_lesson(state: GraphState) -> GraphState:
    """A model that has none gets a short one to start from."""
    state = _with_progress(_unstaged(state), writing=True)
    return state if state.solved.document.lesson_text.strip() else write_lesson(state, starter(state.sketch))


def write_lesson(state: GraphState, text: str) -> GraphState:
    if lesson_text(state.sketch.extra) is None:
        raise ModelError('This file uses the key "lesson" for something else. Rename that key in the Text tab.')
    if checked_text(text, "The lesson", "its text") == state.solved.document.lesson_text:
        return state
    return state.edited(replace(state.sketch, extra=keys_with(state.sketch.extra, text)))


def try_lesson(state: GraphState) -> GraphState:
    """From now on its challenges start from the model as it stands."""
    document = state.solved.document
    if state.reading.writing and document.example is None:
        start = document.with_(start=None, attempt=None)
        state = replace(state, solved=replace(state.solved, document=start.with_(start=start)))
    state, count = _with_progress(state, writing=False), len(document.lesson.paragraphs)
    return turn_to(state, min(state.reading.place, count - 1)) if count else state


def _paragraph(state: GraphState, place: int, kind: str) -> Paragraph:
    if place != state.reading.place or state.paragraph is None or state.paragraph.kind != kind:
        raise ModelError(f"That {kind} is no longer open. Turn to it again.")
    return state.paragraph


def _with_progress(state: GraphState, **changes: Any) -> GraphState:
    return replace(state, reading=replace(state.reading, **changes))


def _showing(state: GraphState, solved: SolvedModel) -> GraphState:
    return state if solved is state.solved else state.showing(solved)


def _unstaged(state: GraphState) -> GraphState:
    """Without the open paragraph's changes. An attempt at a challenge is one step to undo."""
    reading, solved, paragraph = state.reading, state.solved, state.paragraph
    if paragraph is None or paragraph.kind != "challenge":
        for stage in reversed(reading.staged):
            solved = reverted(stage, solved)
        return _with_progress(_showing(state, solved), staged=())
    met = reading.met | ({reading.place} if check_challenge(paragraph, evaluator_for(state), []).met else set())
    attempted = solved.document.attempt is not None
    if reading.staged:
        solved = reading.staged[0].base
    elif attempted and solved.document.start:
        solved = solved_again(solved, solved.document.start, solved.settings)
    left = _with_progress(_showing(state, solved), staged=(), met=met)
    return left.with_undo(state) if attempted else left


def _focused(state: GraphState) -> GraphState:
    place = state.reading.place
    found = focus_of(state.solved, place, place in state.reading.guesses, [])
    tab = found.tab or ("Model" if state.tab in ("Inspect", state.reading.tab) else state.tab)
    state = _with_progress(replace(state.selecting(()), tab=tab), tab=found.tab)
    state = state.with_effects(plot=found.plot) if found.plot else state
    state = state.with_effects(look=found.lit) if found.lit else state
    return state if found.frame is None else state.at(found.frame)
