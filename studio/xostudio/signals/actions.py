"""The actions of the signals page."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from xograph import ModelError

from ..graphs.exports.preview import graph_preview
from ..shell.data_state import data_actions
from . import exports, study
from .state import Inputs, SignalState, read_again
from .study import Study

_ON_STUDY: dict[str, Callable[..., Study]] = {
    "model": study.with_model,
    "setting": study.with_setting,
    "slide": study.with_slider,
    "level": study.with_level,
    "fit": study.with_fit,
    "forecast": study.with_horizon,
    "hide": study.with_hidden_range,
    "show": study.without_hidden_range,
    "pin": study.with_pin_toggled,
    "clear": study.without_marks,
    "layer": study.with_layer,
    "redraw": study.with_next_seed,
    "zoom": study.with_window,
}


def _choose(inputs: Inputs, key: str, answer: str) -> Inputs:
    return read_again(replace(inputs, choices=inputs.choices.chosen(key, answer))) if inputs.data else inputs


def _on_study(edit: Callable[..., Study]) -> Callable[..., Inputs]:
    def act(inputs: Inputs, *arguments: Any) -> Inputs:
        after = edit(inputs.answered(), *arguments)
        return inputs if after is inputs.study else replace(inputs, study=after)

    return act


def export_csv(state: SignalState) -> SignalState:
    inputs, result = state.loaded
    if (now := inputs.answered()).made_up:
        raise ModelError(f"There are no estimates to export. {now.note}")
    assert result.estimates
    text = exports.estimates_csv(now, result.estimates)
    return state.with_download(f"{PurePath(inputs.name).stem}-estimates.csv", text.encode("utf-8-sig"))


def graph(state: SignalState, theme: str) -> SignalState:
    model = exports.window_model(state.loaded[0].answered())
    return state.with_effects(graph=graph_preview("Signals", model, theme))


EDITS = {"choose": _choose} | {name: _on_study(edit) for name, edit in _ON_STUDY.items()}
ACTIONS = data_actions(EDITS, views=("layer", "redraw", "zoom"), others=[export_csv, graph])
