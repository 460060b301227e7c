"""The models of a signal: their names, their levels, and the ordinary `Model` that each makes of some readings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import floor, isfinite
from typing import NamedTuple

import numpy as np

from xograph import Model, ModelError
from xograph.arrays import Floats, Ints
from xograph.caching import cached_property
from xograph.errors import quote, suggest

from ..readers.series import Series
from . import dynamics
from .dynamics import Form, Labels, Laws, Levels
from .periods import proposed_period
from .timeline import Timeline, timeline_of

MOST_HARMONICS = 12
USUAL_HARMONICS = 3
MOST_ORDER = 12
SPARE = 3000  # times that a proposed model leaves room for, in gaps and in a forecast
MOST_FORECAST = 100_000  # steps
CLOSEST = 1 - 1e-6  # that a partial autocorrelation comes to 1
LARGEST = 1e60  # of a value, and the inverse of the least spread, so that variances are numbers too
MOST_STEPS = 1e15


class Level(NamedTuple):
    """A number that Fit finds: a variance, unless it has `bounds`."""

    words: str
    start: float = 0.3  # for a variance, as a share of the mean square change from one reading to the next
    memory: int = 2  # over n steps, a variance shows when it is about n^-memory of the others
    bounds: tuple[float, float] | None = None


class Kind(NamedTuple):
    title: str
    about: str
    laws: Callable[[Model, Timeline, Form, Levels, Labels], Laws]
    levels: dict[str, Level]
    settings: tuple[str, ...] = ()  # the fields of a Form that it reads
    in_order: bool = True  # whether its inward sweep runs from the first time to the last


_LEVEL, _SLOPE = Level("Variance of a step"), Level("Variance of the slope", 1e-3, 4)
KINDS = {
    "level": Kind("Level", "The signal takes a random step at a time.", dynamics.level, {"level": _LEVEL}),
    "trend": Kind(
        "Trend", "The signal follows a slope, and both wander.", dynamics.trend, {"level": _LEVEL, "slope": _SLOPE}
    ),
    "season": Kind(
        "Trend with season",
        "A trend, plus a pattern that repeats and slowly changes.",
        dynamics.trend,
        {"level": _LEVEL, "slope": _SLOPE, "season": Level("Variance of the season", 1e-3)},
        ("period", "harmonics"),
    ),
    "autoregressive": Kind(
        "Autoregressive",
        "The signal follows from its last few values, and returns to a mean.",
        dynamics.autoregressive,
        {"shock": Level("Variance of a shock")},
        ("order",),
    ),
    "cyclic": Kind(
        "Cyclic (reciprocal)",
        "A random walk round a ring: after one period it is back where it began.",
        dynamics.cyclic,
        {"level": _LEVEL},
        ("period",),
        in_order=False,
    ),
    "multiscale": Kind(
        "Multiscale",
        "A tree from coarse to fine: each half of a stretch adds a detail to the whole.",
        dynamics.multiscale,
        {"detail": Level("Variance of a detail"), "growth": Level("Growth with each scale", 2, bounds=(0.5, 8))},
        in_order=False,
    ),
}


@dataclass(frozen=True, eq=False)
class Readings:
    """What a model is told: noisy values, of which NaN are missing, and pins, which are exact."""

    line: Timeline
    at: Ints  # for each value, its place in `line.times`
    values: Floats
    pinned_at: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    pins: Floats = field(default_factory=lambda: np.zeros(0))

    @cached_property
    def known(self) -> Floats:
        return np.append(self.values[~np.isnan(self.values)], self.pins)

    @cached_property
    def centre(self) -> float:
        """No model knows where zero is, so this is taken off first, lest it drown the digits that vary."""
        return float(np.quantile(self.known, 0.5, method="lower")) if len(self.known) else 0.0

    @cached_property
    def change(self) -> float:
        """The mean square change between readings. Where there is none, some variance in keeping with their size."""
        steps = np.diff(self.known)
        return float(np.mean(steps**2)) if steps.any() else (self.centre / 10) ** 2 or 1.0

    def part(self, first: int, last: int, stride: int = 1) -> "Readings":
        """Those at `line.times[first:last:stride]`."""
        rows, pins = ((first <= at) & (at < last) & ((at - first) % stride == 0) for at in (self.at, self.pinned_at))
        line = Timeline(self.line.times[first:last:stride], self.line.step)
        at, pinned_at = (self.at[rows] - first) // stride, (self.pinned_at[pins] - first) // stride
        return Readings(line, at, self.values[rows], pinned_at, self.pins[pins])

    def compact(self) -> "Readings":
        """Without the times that have neither a row nor a pin, which the likelihood does not depend on."""
        used = np.union1d(self.at, self.pinned_at)
        return self.on(Timeline(self.line.times[used], self.line.step))

    def on(self, line: Timeline) -> "Readings":
        """On a line that has the times of all the rows and pins."""
        moved = np.searchsorted(line.times, self.line.times)
        return replace(self, line=line, at=moved[self.at], pinned_at=moved[self.pinned_at])


def readings_of(series: Series) -> Readings:
    line = timeline_of(series.times)
    spread = np.nanmax(series.values) / 2 - np.nanmin(series.values) / 2
    size = np.nanmax(abs(series.values))
    if size > LARGEST or 0 < (spread or size) < 1 / LARGEST:
        raise ModelError(f"The values must lie within ±{LARGEST:g}, and vary by {1 / LARGEST:g} or more. Rescale them.")
    if not line.places[-1] < MOST_STEPS:
        raise ModelError(f"The times span more than {MOST_STEPS:g} of their usual gaps. Check the first and the last.")
    return Readings(line, np.searchsorted(line.times, series.times), series.values)


def form_for(
    series: Series, kind: str, period: float | None = None, harmonics: int | None = None, order: int | None = None
) -> Form:
    """Checks the settings that this kind of model reads, and proposes those that are None."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise ModelError(f"There is no model {quote(kind)}. {suggest(kind, KINDS)}")
    line = timeline_of(series.times)
    if kind == "autoregressive":
        dense = line.cells is not None and line.cells[-1] < 20 * len(line.times)
        usual = 2 if dense and dynamics.largest_state(int(line.places[-1]) + SPARE) > 2 else 1
        return Form(kind, order=counted_setting("The order", usual if order is None else order, 1, MOST_ORDER))
    if "period" not in KINDS[kind].settings:
        return Form(kind)
    if period is None:
        whole = max(line.places[-1] + 1, 2) * line.step
        period = whole if kind == "cyclic" else proposed_period(series, line)
    if not (isfinite(period) and 2 - 1e-3 <= period / line.step < MOST_STEPS):
        raise ModelError(f"The period is {period:g}. Make it at least two steps, which is {2 * line.step:g}.")
    if kind == "cyclic":
        return Form(kind, float(period))
    most = most_harmonics(period, line)
    if harmonics is None:
        harmonics = max(1, min(USUAL_HARMONICS, most, dynamics.largest_state(len(line.times) + SPARE) // 2 - 1))
    return Form(kind, float(period), counted_setting("The number of harmonics", harmonics, 1, most))


def most_harmonics(period: float, line: Timeline) -> int:
    """One that turned faster than once in two steps would pass for a slower one."""
    return max(1, min(floor(period / line.step / 2 + 1e-3), MOST_HARMONICS))


def counted_setting(words: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, int) or not least <= value <= most:
        raise ModelError(f"{words} is {quote(value)}. Give a whole number from {least} to {most:,}.")
    return value


def levels_of(form: Form, line: Timeline) -> dict[str, Level]:
    found = {"reading": Level("Variance of a reading", memory=1)} | KINDS[form.kind].levels
    if form.kind == "autoregressive":
        bounds = (0.0 if line.cells is None else -CLOSEST, CLOSEST)  # a change of sign takes a whole step
        for lag in range(1, form.order + 1):
            found[f"lag{lag}"] = Level(f"Lag {lag}", 0.0, bounds=bounds)
    return found


def build(
    readings: Readings, form: Form, levels: Levels, centre: float, labels: Labels = ("", "")
) -> tuple[Model, Laws]:
    """The model of the readings less `centre`. They are its last observations, "y" and then "pin"."""
    model = Model()
    made = KINDS[form.kind].laws(model, readings.line, form, levels, labels)
    signal = made.x[..., 0]
    model.observe(signal[made.nodes[readings.at]], readings.values - centre, sigma=levels["reading"] ** 0.5, name="y")
    if len(readings.pins):
        model.observe(signal[made.nodes[readings.pinned_at]], readings.pins - centre, sigma=0, name="pin")
    return model, made
