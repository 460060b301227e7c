"""Choosing the points of a long series that are worth drawing."""

import numpy as np

from xograph.internal.support import Floats, Ints

MOST_WHOLE = 3000  # points that are drawn as they are
COLUMNS = 600  # that a longer series is cut into


def extremes(x: Floats, highs: list[Floats], lows: list[Floats]) -> Ints:
    """In each column of the ascending `x`: where each of `highs` is greatest, and where each of `lows` is least.

    Both ends are kept too, and a point of any column that has only NaN.
    """
    if len(x) <= MOST_WHOLE:
        return np.arange(len(x))
    # The ends may be neighbours from far outside the view.
    starts = np.unique(np.append(0, np.searchsorted(x, np.linspace(x[1], x[-2], COLUMNS, endpoint=False))))
    sizes, chosen = np.diff(starts, append=len(x)), [np.array([0, len(x) - 1])]
    for values in *highs, *(-each for each in lows):
        values = np.where(np.isnan(values), -np.inf, values)
        best = np.flatnonzero(values == np.repeat(np.maximum.reduceat(values, starts), sizes))
        chosen.append(best[np.searchsorted(best, starts)])
    return np.unique(np.concatenate(chosen))


def scattered(x: Floats, y: Floats) -> Ints:
    """The extremes, and enough of the points between them to show where most lie."""
    return np.union1d(extremes(x, [y], [y]), np.arange(0, len(x), len(x) // MOST_WHOLE + 1))
