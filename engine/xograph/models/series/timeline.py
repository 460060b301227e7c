"""The time axis of a series: its step, the lattice that it may lie on, and times for gaps and forecasts."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...caching import cached_property

OFF_LATTICE = 0.01  # of a step: how far rounding, as of decimal years, may have moved a time
FINEST = 8  # the most steps of a lattice in the median gap
MAX_FORECAST = 100_000  # steps
MAX_FILLED = 1000  # gaps that get times inside them, and about how many those get in all


@dataclass(frozen=True, eq=False)
class Timeline:
    times: Floats  # distinct and ascending, in the user's unit
    step: float  # the spacing of the lattice that the readings lie on, and otherwise their median gap

    @cached_property
    def places(self) -> Floats:
        """The times in steps from the first. Those of a lattice are whole, whatever rounding did to them."""
        places = (self.times - self.times[0]) / self.step
        whole = np.rint(places)
        rounding = 2.0**-46 * abs(self.times).max() / self.step
        return whole if abs(places - whole).max() <= min(rounding, OFF_LATTICE) else places

    @cached_property
    def cells(self) -> Ints | None:
        """Each time's number on the lattice, or None if they lie on none."""
        whole = np.rint(self.places)
        on_lattice = abs(self.places - whole).max() <= OFF_LATTICE and whole[-1] < 2**52
        return whole.astype(np.int64) if on_lattice else None

    def nearest(self, times: Floats) -> Ints:
        return np.searchsorted((self.times[1:] + self.times[:-1]) / 2, times)

    def ahead(self, steps: int) -> Floats:
        """The times of a forecast."""
        return self.times[-1] + self.step * np.arange(1, steps + 1)

    def extended(self, forecast: int) -> "Timeline":
        """With so many steps after the end, and some inside the widest gaps, where the band swells."""
        gaps = np.diff(self.places)
        wide = np.flatnonzero(gaps > 1.75)
        wide = wide[np.argsort(-gaps[wide], kind="stable")[:MAX_FILLED]]
        inner = np.rint(gaps[wide]) - 1
        counts = np.minimum(inner, np.ceil(MAX_FILLED * inner / max(inner.sum(), 1))).astype(np.int64)
        gap = np.repeat(np.arange(len(wide)), counts)
        rank = np.arange(len(gap)) - (np.cumsum(counts) - counts)[gap] + 1
        filled = self.times[wide[gap]] + self.step * np.rint(rank * (inner[gap] + 1) / (counts[gap] + 1))
        return Timeline(np.unique(np.concatenate([self.times, filled, self.ahead(forecast)])), self.step)


def timeline_of(times: Floats) -> Timeline:
    """For ascending times, which may repeat."""
    distinct = times[np.append(True, np.diff(times) > 0)]
    gaps = np.diff(distinct)
    if not len(gaps):
        return Timeline(distinct, 1.0)
    median = float(np.quantile(gaps, 0.5, method="lower"))
    usual = gaps[abs(gaps - median) <= 4 * OFF_LATTICE * median].mean()
    for parts in range(1, FINEST + 1):
        counts = np.rint(gaps * parts / usual)
        line = Timeline(distinct, float((distinct[-1] - distinct[0]) / counts.sum()))
        if counts.all() and line.cells is not None:
            return line
    return Timeline(distinct, median)
