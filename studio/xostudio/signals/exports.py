"""Exports of the signals page: the estimates as CSV, and the model of a window for the graph view."""

from dataclasses import replace

import numpy as np

from xograph import Model
from xograph.internal.series import KINDS, Estimates, series_model

from ..graphs.exports.table import series_csv
from .descriptions import description
from .plots import barred
from .study import Study

GRAPHED = 16  # times of a chain, whose view scrolls. A ring or a tree has half as many
IN_A_TURN = 10  # times, of a season
MOST_GRAPHED = 60  # readings, and steps of a lattice


def estimates_csv(study: Study, estimates: Estimates) -> str:
    """The columns of `xograph smooth`, and then those of whatever else is on view."""
    places = estimates.rows
    times, ahead = estimates.readings.line.times[places], (0, len(places) - len(study.series.values))
    observed = np.pad(study.series.values, ahead, constant_values=np.nan)
    layers = study.layers - barred(study, estimates).keys()
    bands = {"filtered": estimates.filtered} if "filtered" in layers else {}
    bands |= estimates.parts if "components" in layers else {}
    columns = {"observed": observed, "estimate": estimates.smoothed.mean[places], "sd": estimates.smoothed.sd[places]}
    for name, band in bands.items():
        columns |= {name.replace(" ", "_"): band.mean[places], f"{name} sd".replace(" ", "_"): band.sd[places]}
    if "innovations" in layers:
        name = "innovation" if KINDS[study.form.kind].in_order else "residual"
        columns[name] = np.pad(estimates.surprises, ahead, constant_values=np.nan)
    for k, draw in enumerate(estimates.draws(study.seed) if "samples" in layers else ()):
        columns[f"sample_{k + 1}"] = draw[places]
    return series_csv(study.series.clock.labels(times), columns)


def window_model(study: Study) -> Model:
    """The same model of the first few times on view. A season's are spread over a turn, or they could not tell it."""
    readings, clock, kind = study.readings(), study.series.clock, KINDS[study.form.kind]
    times = readings.line.times
    first = int(np.searchsorted(clock.axis(times), study.window[0])) if study.window else 0
    count = GRAPHED if kind.in_order else GRAPHED // 2
    turn = study.form.period / readings.line.step if "harmonics" in kind.settings else 0
    stride = max(1, min(int(turn / max(IN_A_TURN, 2 * study.form.harmonics + 1)), len(times) // count))
    first = max(0, min(first, len(times) - count * stride))
    part = readings.part(first, first + count * stride, stride)
    if study.form.order > 1:  # which fills its gaps
        part = part.part(0, int(np.searchsorted(part.line.places, MOST_GRAPHED)))
    rows = np.arange(0, len(part.values), len(part.values) // MOST_GRAPHED + 1)
    part = replace(part, at=part.at[rows], values=part.values[rows])
    across = f"{clock.unit}s from {clock.labels(0)[0]}" if clock.dated else study.series.time_name
    model = series_model(part, study.form, study.levels, 0.0, (study.label, across))[0]
    start, end = clock.labels(part.line.times[[0, -1]])
    words = description(study.form.kind)
    model.title = f"{words.title}, {start} to {end}"
    seen = f"one in {stride} of this window's readings" if stride > 1 else "this window's readings"
    model.note = " ".join(filter(None, [words.about, words.states, f"It sees only {seen}."]))
    return model
