"""What is on view, as plain data for the browser: panels above one another, along one time axis."""

import base64
from math import ulp
from typing import Any

import numpy as np

from xograph.internal.series import KINDS, Band, Estimates
from xograph.internal.support import Floats, Ints

from ..charts.decimation import MOST_WHOLE, extremes, scattered
from ..formatting import number_text, shortened
from ..graphs.exports.table import Z_95
from .study import LAYERS, Study

Json = dict[str, Any]
MOST_CAREFUL = 1_200_000  # the work of a sweep, up to which the careful route is offered for the sake of a plot
NARROWEST = 3  # steps that a zoom may show
SWELL = 0.6  # of the range of the estimates and the readings: how far beyond it a band is followed


def barred(study: Study, estimates: Estimates) -> dict[str, str]:
    """The layers that cannot be had, and why."""
    if study.made_up:
        return dict.fromkeys(LAYERS, study.note)
    reasons = {}
    if estimates.work > MOST_CAREFUL:
        reasons = dict.fromkeys(["filtered", "samples", "innovations"], "The series is too long for this plot.")
    if not KINDS[study.form.kind].in_order:
        reasons.pop("innovations", None)
        reasons["filtered"] = "A ring or a tree is not swept in order of time, so it has no filtered band."
    return reasons


def picture(title: str, study: Study, estimates: Estimates) -> Json:
    view, clock, reasons = _View(study, estimates), study.series.clock, barred(study, estimates)
    layers = study.layers - reasons.keys()
    panels = [_signal(view, study, estimates, layers)]
    if "components" in layers:
        panels += _components(view, study, estimates)
    if "innovations" in layers:
        panels.append(_innovations(view, study, estimates))
    return {
        "title": shortened(title, 40),
        "subtitle": " with 95% bands" * bool(panels[0]["bands"]) + " (thinned)" * (len(view.rows) > MOST_WHOLE),
        "layers": {name: {"on": name in layers, "barred": reasons.get(name, "")} for name in LAYERS},
        "whole": view.whole,
        "window": view.window,
        "narrowest": view.narrowest,
        "step": view.step,
        "end": view.rows_x[-1] if study.forecast else None,
        "dates": clock.precision if clock.dated else "",
        "across": "" if clock.dated else shortened(study.series.time_name, 40),
        "hidden": study.hidden,
        "pins": study.pins,
        "panels": panels,
    }


def step_words(study: Study, steps: float = 1) -> str:
    """As in "week" or "5 minutes"."""
    size, unit = steps * study.given.line.step, study.series.clock.unit
    if unit:
        return unit if size == 1 else f"{number_text(size)} {unit}s"
    return f"{number_text(size)} of {shortened(study.series.time_name, 14)}"


class _View:
    """The stretch of the axis on view. `times` reaches one further each way, so that lines run to the edges."""

    def __init__(self, study: Study, estimates: Estimates) -> None:
        line, clock = estimates.readings.line, study.series.clock
        self.x, self.at = clock.axis(line.times), estimates.readings.at
        self.rows_x = self.x[self.at]
        self.step = float(np.ptp(clock.axis(line.times[0] + np.array([0, line.step]))))
        margin = max(0.6 * self.step, 0.01 * np.ptp(self.x), 64 * ulp(abs(self.x).max()))
        self.whole = low, high = self.x[0] - margin, self.x[-1] + margin
        self.narrowest = max(min(NARROWEST * self.step, margin), 128 * ulp(max(abs(low), abs(high))))
        start, end = study.window or self.whole
        width = np.clip(end - start, self.narrowest, high - low)
        start = np.clip(start, low, high - width)
        self.window = (start, start + width) if study.window and width < high - low else self.whole
        first, last = np.searchsorted(self.x, self.window)
        self.times = slice(max(first - 1, 0), last + 1)
        self.rows = np.arange(*np.searchsorted(self.rows_x, self.window))

    def outline(self, bands: list[Band], also: Ints | None = None) -> Ints:
        """The times that keep the shape of these bands."""
        means = [band.mean[self.times] for band in bands]
        spreads = [Z_95 * band.sd[self.times] for band in bands]
        highs, lows = ([m + side * s for m, s in zip(means, spreads, strict=True)] + means[-1:] for side in (1, -1))
        chosen = self.times.start + extremes(self.x[self.times], highs, lows)
        return chosen if also is None else np.union1d(chosen, also)

    def dots(self, name: str, values: Floats, also: Ints | None = None) -> Json:
        """`values` has one for each row. `also` are times whose rows must not be left out."""
        rows = self.rows[~np.isnan(values[self.rows])]
        chosen = scattered(self.rows_x[rows], values[rows])
        if also is not None and len(rows):
            chosen = np.union1d(chosen, np.searchsorted(self.at[rows], also).clip(max=len(rows) - 1))
        return {"name": name, "x": _packed(self.rows_x[rows[chosen]]), "y": _packed(values[rows[chosen]])}


def _signal(view: _View, study: Study, estimates: Estimates, layers: frozenset[str]) -> Json:
    values, used = study.series.values, estimates.readings.values
    bands = {name: getattr(estimates, name) for name in ("filtered", "smoothed") if name in layers}
    seen = values[view.rows]
    chosen = view.outline(list(bands.values()), view.at[view.rows[extremes(view.rows_x[view.rows], [seen], [seen])]])
    pins = [value for place, value in study.pins if view.window[0] <= place <= view.window[1]]
    last = [Band(*(each[chosen] for each in band)) for band in list(bands.values())[-1:]]
    panel = _panel(shortened(study.label, 40), _range(np.append(seen, pins), last), view.x[chosen])
    panel["bands"] = [_band(name, name, band, chosen) for name, band in bands.items()]
    hidden = np.where(np.isnan(used), values, np.nan)
    panel["dots"] = [view.dots("reading", used, chosen), view.dots("hidden", hidden, chosen)]
    for draw in estimates.draws(study.seed)[:, view.times] if "samples" in layers else ():
        kept = extremes(view.x[view.times], [draw], [draw])
        panel["draws"].append({"x": _packed(view.x[view.times][kept]), "y": _packed(draw[kept])})
    return panel


def _components(view: _View, study: Study, estimates: Estimates) -> list[Json]:
    panels = []
    for name, band in estimates.parts.items():
        chosen, title = view.outline([band]), f"slope per {step_words(study)}" if name == "slope" else name
        limits = _range(np.zeros(0), [Band(band.mean[chosen], band.sd[chosen])])
        panels.append(_panel(title, limits, view.x[chosen]) | {"bands": [_band(name, "smoothed", band, chosen)]})
    if len(panels) < 3:
        rest = estimates.readings.values - estimates.smoothed.mean[view.at]
        rest *= study.levels["reading"] > 0  # or else it is rounding
        panel = _panel("reading less signal", _range(rest[view.rows], []))
        panels.append(panel | {"dots": [view.dots("remainder", rest)]})
    return panels


def _innovations(view: _View, study: Study, estimates: Estimates) -> Json:
    values, name = estimates.surprises, "innovation" if KINDS[study.form.kind].in_order else "residual"
    known = values[~np.isnan(values)]
    title = f"standardised {name}s: "
    title += f"{np.mean(abs(known) > Z_95):.1%} lie outside ±1.96, where 5% should" if len(known) else "there are none"
    reach = 1.08 * float(np.nanmax(abs(values[view.rows]), initial=3))
    return _panel(title, (-reach, reach)) | {"dots": [view.dots(name, values)], "limit": Z_95}


def _panel(title: str, limits: tuple[float, float] | None, x: Floats | None = None) -> Json:
    """With nothing known, it has no scale."""
    times = _packed(np.zeros(0) if x is None else x)
    return {"title": title, "range": limits, "x": times, "bands": [], "dots": [], "draws": []}


def _band(name: str, style: str, band: Band, chosen: Ints) -> Json:
    return {"name": name, "style": style, "mean": _packed(band.mean[chosen]), "sd": _packed(band.sd[chosen])}


def _range(values: Floats, bands: list[Band]) -> tuple[float, float] | None:
    """It holds the values and the estimates, and the bands unless they would dwarf those."""
    core = np.concatenate([values, *(band.mean for band in bands)])
    if np.isnan(core).all():
        return None
    edges = np.concatenate([core, *(band.mean + side * Z_95 * band.sd for band in bands for side in (-1, 1))])
    low, high = np.nanmin(core), np.nanmax(core)
    usual = max((Z_95 * np.nanmedian(band.sd) for band in bands if not np.isnan(band.sd).all()), default=0)
    reach = max(SWELL * (high - low), 1.5 * usual)
    low, high = max(np.nanmin(edges), low - reach), min(np.nanmax(edges), high + reach)
    size = max(abs(low), abs(high))
    room = 0.07 * (high - low) if high - low > 256 * ulp(size) else size / 10 or 1.0
    return float(low - room), float(high + room)


def _packed(values: Floats) -> str:
    """Several times as quick as JSON's numbers, and it keeps NaN."""
    return base64.b64encode(values.astype("<f8").tobytes()).decode()
