"""The signals lab: a file or a sample, the study of its series, and what is worked out from that."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import PurePath
from typing import Any

from xoexamples.signals import SAMPLES
from xograph import ModelError
from xograph.internal.series import Estimates

from ..labs.lab import Download, Lab
from ..readers.series import MAX_BYTES, Ambiguous, Choices, read_series
from ..shell.jobs import heavy
from ..shell.markup import Child, tag
from . import persistence, study
from .controls import controls
from .import_dialog import asking
from .plots import picture
from .study import Study

HEAVY_BYTES = 2**20
HEAVY_WORK = 400_000  # of a sweep


@dataclass(frozen=True, eq=False)
class State:
    """It has a study, or else a question about its file."""

    name: str
    study: Study | None = None
    data: bytes = b""  # of a file, to be read again with other choices
    choices: Choices = Choices()  # noqa: RUF009
    question: Ambiguous | None = None

    def answered(self) -> Study:
        if self.study is None:
            raise ModelError("The file has not been read yet. Answer the question about it first.")
        return self.study


@dataclass(frozen=True, eq=False)
class Result:
    picture: str = "null"  # JSON
    problem: tuple[object, ...] = ()
    estimates: Estimates | None = None


def _read(state: State) -> State:
    """Another column of the same file keeps the kind of model, if it can."""
    if len(state.data) > HEAVY_BYTES:
        heavy()
    try:
        series = read_series(state.data, choices=state.choices)
    except Ambiguous as question:
        return replace(state, study=None, question=question.with_traceback(None))
    if state.study:
        with suppress(ModelError):
            return replace(
                state, study=replace(study.of_series(series, state.study.form.kind), layers=state.study.layers)
            )
    return replace(state, study=study.of_series(series), question=None)


def _choose(state: State, key: str, answer: str) -> State:
    return _read(replace(state, choices=state.choices.chosen(key, answer))) if state.data else state


def _on_study(action: Callable[..., Study]) -> Callable[..., State]:
    def act(state: State, *arguments: Any) -> State:
        after = action(state.answered(), *arguments)
        return state if after is state.study else replace(state, study=after)

    return act


def _viewed(state: State, now: State) -> State:
    if not (state.study and now.study):
        return state
    window = (now.study if state.study.series is now.study.series else state.study).window
    return replace(state, study=replace(state.study, layers=now.study.layers, seed=now.study.seed, window=window))


def _solved(state: State, before: Result | None) -> Result:
    if (now := state.study) is None:
        return Result()
    estimates = before.estimates if before and before.problem == now.problem else None
    if estimates is None:
        estimates = Estimates(now.readings(), now.form, now.levels)
        if estimates.work > HEAVY_WORK:
            heavy()
    title = now.sample.title if now.sample else state.name
    return Result(json.dumps(picture(title, now, estimates), allow_nan=False), now.problem, estimates)


def _panel(state: State, result: Result) -> list[Child]:
    if state.question:
        return asking(state.name, state.question.reading, problem=state.question.problem)
    assert state.study and result.estimates
    sample, series = state.study.sample, state.study.series
    if sample:
        about: list[Child] = [tag("p.hint.about", f"{sample.note} Data: {sample.credit}.")]
    else:
        about = asking(state.name, series.reading, series.notes)
    return about + controls(state.study, result.estimates)


def _kept(state: State) -> dict[str, Any]:
    choices = {key: answer for key, answer in asdict(state.choices).items() if answer is not None}
    return {"reading": choices, "study": state.study and persistence.kept(state.study)}


def _restored(state: State, kept: dict[str, Any]) -> State:
    """What no longer makes sense is passed over, or the page could never be opened again."""
    with suppress(ModelError, LookupError, TypeError, ValueError, AttributeError):
        choices = state.choices
        for key, answer in kept["reading"].items():
            choices = choices.chosen(key, answer)
        if state.data and choices != state.choices:
            state = _read(replace(state, choices=choices))
        state = replace(state, study=persistence.restored(state.answered(), kept["study"]))
    return state


def _csv(state: State, result: Result) -> Download:
    now = state.answered()
    if now.made_up:
        raise ModelError(f"There are no estimates to export. {now.note}")
    assert result.estimates
    text = persistence.estimates_csv(now, result.estimates)
    return Download(f"{PurePath(state.name).stem}-estimates.csv", text.encode("utf-8-sig"))


_ACTIONS: dict[str, Callable[..., Study]] = {
    "model": study.with_model,
    "setting": study.with_setting,
    "slide": study.slid,
    "level": study.with_level,
    "fit": study.fitted,
    "forecast": study.with_horizon,
    "hide": study.hiding,
    "show": study.showing,
    "pin": study.pinning,
    "clear": study.cleared,
    "layer": study.with_layer,
    "redraw": study.redrawn,
    "zoom": study.zoomed,
}
LAB: Lab[State, Result] = Lab(
    name="signals",
    samples={name: sample.title for name, sample in SAMPLES.items()},
    start=lambda name: State(name, study.of_sample(name)),
    opened=lambda name, data: _read(State(name, data=data)),
    most_bytes=MAX_BYTES,
    accepts=".csv,.tsv,.txt,.dat,.xlsx,.xlsm",
    pastes_text=True,
    actions={"choose": _choose} | {name: _on_study(action) for name, action in _ACTIONS.items()},
    glances=("layer", "redraw", "zoom"),
    viewed=_viewed,
    solved=_solved,
    panel=_panel,
    kept=_kept,
    restored=_restored,
    graph=lambda state: persistence.window_model(state.answered()),
    exports={"Estimates as CSV": _csv},
    help={
        "Your own data": "Open or drop a CSV, text or Excel file, or paste cells from a spreadsheet.",
        "Hide readings": "With Hide, drag across them. Click a hidden range to show it again.",
        "Pin a point": "With Pin, click a reading, or anywhere that the signal must pass. Click it again to free it.",
        "Zoom": "Turn the wheel, or with Zoom drag across a range. Shift and the wheel move along.",
        "By keyboard": "Tab to the plot. ← and → move, and with Shift they select. H hides or shows, and P pins. "
        "+ and − zoom, and 0 shows the whole.",
        "Graph and sweeps": "Shows the same model on the first few times on view.",
    },
)
