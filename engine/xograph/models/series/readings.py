"""The readings of a series, placed on its time axis."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats, Ints
from ...caching import cached_property
from ...errors import ModelError
from .timeline import Timeline, timeline_of

LARGEST = 1e60  # of a value, and the inverse of the least spread, so that variances are numbers too
MAX_STEPS = 1e15


@dataclass(frozen=True, eq=False)
class SeriesReadings:
    """Noisy values, of which NaN are missing, and pins, which are exact."""

    line: Timeline
    at: Ints  # for each value, its place in `line.times`
    values: Floats
    pinned_at: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    pins: Floats = field(default_factory=lambda: np.zeros(0))
    likely_periods: tuple[float, ...] = ()  # such as a calendar's, the likeliest first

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

    def part(self, first: int, last: int, stride: int = 1) -> "SeriesReadings":
        """Those at `line.times[first:last:stride]`."""
        rows, pins = ((first <= at) & (at < last) & ((at - first) % stride == 0) for at in (self.at, self.pinned_at))
        line = Timeline(self.line.times[first:last:stride], self.line.step)
        at, pinned_at = (self.at[rows] - first) // stride, (self.pinned_at[pins] - first) // stride
        return replace(self, line=line, at=at, values=self.values[rows], pinned_at=pinned_at, pins=self.pins[pins])

    def compact(self) -> "SeriesReadings":
        """Without the times that have neither a row nor a pin, which the likelihood does not depend on."""
        used = np.union1d(self.at, self.pinned_at)
        return self.on(Timeline(self.line.times[used], self.line.step))

    def on(self, line: Timeline) -> "SeriesReadings":
        """On a line that has the times of all the rows and pins."""
        moved = np.searchsorted(line.times, self.line.times)
        return replace(self, line=line, at=moved[self.at], pinned_at=moved[self.pinned_at])


def series_readings(times: Floats, values: Floats, likely_periods: Iterable[float] = ()) -> SeriesReadings:
    """For finite, ascending times, and values of which at least one is not NaN."""
    line = timeline_of(times)
    spread = np.nanmax(values) / 2 - np.nanmin(values) / 2
    size = np.nanmax(abs(values))
    if size > LARGEST or 0 < (spread or size) < 1 / LARGEST:
        raise ModelError(f"The values must lie within ±{LARGEST:g}, and vary by {1 / LARGEST:g} or more. Rescale them.")
    if not line.places[-1] < MAX_STEPS:
        raise ModelError(f"The times span more than {MAX_STEPS:g} of their usual gaps. Check the first and the last.")
    return SeriesReadings(line, np.searchsorted(line.times, times), values, likely_periods=tuple(likely_periods))
