"""The lesson column beside the canvas: every paragraph's title, the open one in full, and the editor."""

from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from xograph import ModelError
from xograph.internal.support import counted

from ...readers.lesson import Fault, Paragraph, Passage
from ...shell.markup import Child, Element, button, buttons, entry, hint, tag
from ..documents.lesson_progress import Guess, unstaged
from ..editing.sketch import Key
from ..lessons.challenges import check_challenge
from ..lessons.changes import change_faults
from ..lessons.checking import mistakes
from ..lessons.context import answer_evaluator, evaluator_for, original
from ..lessons.exercises import Answer, answer
from ..lessons.formulas import Evaluator
from ..lessons.passages import focus_of, text_runs, timeline, title
from ..state import GraphState

MAX_FAULTS, MAX_MISTAKES = 3, 30
UNFIT = "This exercise does not fit the model as it stands."
TICK, CROSS = "✓", "✗"


class Column(NamedTuple):
    data: dict[str, Any]  # for lesson.js
    lit: list[Key]


def lesson_column(state: GraphState) -> Column:
    if state.reading.writing:
        return Column(_editor(state), [])
    paragraphs, place, paragraph = state.solved.document.lesson.paragraphs, state.reading.place, state.paragraph
    if paragraph is None:
        return Column({"mode": ""}, [])
    end = paragraphs[place + 1].line if place + 1 < len(paragraphs) else float("inf")
    faults = [fault for fault in state.solved.document.lesson.faults if paragraph.line <= fault.line < end]
    evaluator, found = evaluator_for(state), focus_of(state.solved, place, place in state.reading.guesses, faults)
    own = state.reading.staged[0].base if state.reading.staged else state.solved
    unmade = change_faults(own.document, paragraph.changes) if paragraph.kind != "challenge" else []
    faults += unmade
    content, met = [_prose(paragraph.body, evaluator, faults)], False
    if paragraph.changes and not state.reading.staged and state.solved.document.attempt is None:
        content.append(buttons(button("Set it up", "turn_to", place)))
    if paragraph.kind == "exercise":
        content += [hint(UNFIT)] if unmade else _exercise(state, paragraph, evaluator, faults)
    elif paragraph.kind == "challenge":
        more, met = _challenge(state, paragraph, evaluator, faults)
        content += more
    distinct = sorted({fault.message: fault for fault in sorted(faults, reverse=True)}.values())
    content += [tag("p.fault", str(fault), data_role="fault") for fault in distinct[:MAX_FAULTS]]
    if faults and _can_put_back(state):
        content.append(buttons(button("Put the model back", "put_back")))
    items = [_item(state, k, each, content if k == place else None, met) for k, each in enumerate(paragraphs)]
    stretch = _step_range(state)
    data = {"mode": "reading", "body": items, "foot": _navigation(state), "stretch": stretch, "step": state.position}
    return Column(data | {"place": place, "count": len(paragraphs), "subject": state.solved.document.name}, found.lit)


def _can_put_back(state: GraphState) -> bool:
    own = unstaged(state.solved).document
    return own.modified or (own.example is None and original(state) is not None)


def _step_range(state: GraphState) -> tuple[int, int]:
    """The steps, from the first to before the second, at which the open paragraph stays open."""
    starts, end = timeline(state.solved, state.reading.place), len(state.solved.animation.frames)
    first = next((start for start, place in starts.items() if place == state.reading.place), 0)
    return first, min((start for start in starts if start > first), default=end)


def _item(state: GraphState, place: int, paragraph: Paragraph, content: list[Child] | None, met: bool) -> Element:
    guess, current = state.reading.guesses.get(place), content is not None
    done = (
        place in state.reading.met or (current and met) or (guess.right if guess and guess.said is not None else None)
    )
    sign = {"prose": str(place + 1), "exercise": "?", "challenge": "!"}[paragraph.kind]
    sign, status = {None: (sign, ""), True: (TICK, "right"), False: (CROSS, "wrong")}[done]
    about = ", ".join(filter(None, [paragraph.kind, status])) if paragraph.kind != "prose" else ""
    heading = tag(
        "button.heading",
        tag(f"span.sign.{status or paragraph.kind}", sign, aria_hidden="true"),
        tag("span.words", title(paragraph)),
        tag("span.unseen", f" ({about})") if about else None,
        type="button",
        do=("turn_to", place),
        aria_current=current and "true",
    )
    opened = tag("div.paragraph", *content, data_role="paragraph") if content is not None else None
    return tag("li", heading, opened, key=str(place))


def _navigation(state: GraphState) -> list[Child]:
    place, document = state.reading.place, state.solved.document
    last = place + 1 == len(document.lesson.paragraphs)
    back = tag(
        "button", "Previous", type="button", do=("turn_by", -1), disabled=not place, aria_label="Previous paragraph"
    )
    on = partial(tag, "button.main", type="button", key="on")
    if last and (following := state.gallery.after(state.gallery.place(document))):
        return [
            buttons(back, on(f"Next: {following.title}", do=("open_example", following.name), title=following.title))
        ]
    return [buttons(back, on("Next", do=("turn_by", 1), disabled=last, aria_label="Next paragraph"))]


def _prose(passage: Passage, evaluator: Evaluator, faults: list[Fault]) -> Child:
    parts: list[Child] = []
    for text, style, live in text_runs(passage, evaluator, faults):
        part = tag("span.live", text) if live else text
        parts.append(tag(style, part) if style else part)
    return tag("p", *parts) if parts else None


def _exercise(state: GraphState, paragraph: Paragraph, evaluator: Evaluator, faults: list[Fault]) -> list[Child]:
    place, guess = state.reading.place, state.reading.guesses.get(state.reading.place)
    blocked = change_faults(evaluator.solved.document, paragraph.suppositions)
    after = answer_evaluator(state, evaluator.solved) if guess else evaluator
    found = answer(paragraph, after, faults)
    faults += blocked
    if blocked or found is None:
        return [hint(UNFIT)]
    if guess is None:
        choices = (button(f"It is {text}" if found.typed else text, "predict", place, text) for text in found.choices)
        return [_number_field(state) if found.typed else None, tag("div.choices", *choices, role="group")]
    return [
        tag("div.verdict", _verdict(guess, found), " ", found.finding, role="status", data_role="verdict"),
        _prose(paragraph.answer, after, faults),
        buttons(button("Ask again", "ask_again", place)),
    ]


def _number_field(state: GraphState) -> Element:
    wrong = state.mistake if state.mistake and state.mistake.field == "prediction" else None
    about = {"aria_label": "Your prediction", "placeholder": "Your prediction", "aria_invalid": wrong and "true"}
    return tag(
        "form",
        tag("input", type="text", autocomplete="off", maxlength=40, **about),
        buttons(tag("button.main", "Check", type="submit")),
        wrong and tag("p.mistake", wrong.message, role="alert", data_role="mistake"),
    )


def _verdict(guess: Guess, found: Answer) -> Child:
    if guess.said is None:
        return None
    with suppress(ModelError):  # the choices are no longer the same
        if found.accepts(guess.said) == guess.right:
            words = f"{TICK} Right" if guess.right else f"{CROSS} Not quite"
            return tag("b.right" if guess.right else "b.wrong", words, tag("small", f" You said “{guess.said}”."))
    return tag("b", tag("small", f"You said “{guess.said}”, and the model has changed since."))


def _challenge(
    state: GraphState, paragraph: Paragraph, evaluator: Evaluator, faults: list[Fault]
) -> tuple[list[Child], bool]:
    checks, met = check_challenge(paragraph, evaluator, faults)
    lines = (
        tag("p.check", tag("b.right" if holds else "b.wrong", TICK if holds else CROSS), words)
        for holds, words in checks
    )
    stages, attempted = state.reading.staged, state.solved.document.modified
    aside = stages and not attempted and stages[0].base.document.modified and not stages[0].base.document.example
    return [
        tag("div.verdict", tag("b.right", "Solved") if met else None, *lines, role="status", data_role="verdict"),
        _prose(paragraph.answer, evaluator, faults) if met else None,
        hint("This starts from the model as it was opened. Yours comes back when you leave.") if aside else None,
        buttons(button("Start again", "start_again", state.reading.place, enabled=attempted)),
    ], met


def _editor(state: GraphState) -> dict[str, Any]:
    document, found = state.solved.document, mistakes(state.solved)
    link = partial(tag, "button.link", type="button")
    listed = [
        tag("p.fault", link(f"Line {line}", data_line=line), f": {message}", data_role="fault")
        for line, message in found[:MAX_MISTAKES]
    ]
    count = counted(len(document.lesson.paragraphs), "paragraph")
    summary = tag("p.hint", f"{count}, {counted(len(found), 'mistake') if found else 'no mistakes'}.", role="status")
    return {
        "mode": "writing",
        "field": [entry(state, "The lesson's text", document.lesson_text, "write_lesson", style="lines", live=True)],
        "foot": [tag("div.faults", *listed), buttons(summary, button("Try it", "try_lesson", main=True))],
        "faulty": [line for line, _ in found],
    }
