"""The `Estimate` class, and back-substitution that reads estimates from reduced rows."""

from dataclasses import dataclass
from math import floor, isfinite, log10, sqrt
from typing import Any, Literal

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import helper
from ..printing import Block, Printable, Row, abridged, few
from .drift import ACCURATE, IMPRECISE, clear, divided, doubt_of_zero, extent, significant
from .kernel import Front

Status = Literal["estimated", "exact", "unknown"]
STATUSES: tuple[Status, ...] = ("estimated", "exact", "unknown")
ESTIMATED, EXACT, UNKNOWN = range(3)
MAX_PRINTED_COMPONENTS = 6  # that are printed


@dataclass(frozen=True, eq=False)
class Estimate(Printable):
    """The estimate of a vector: its mean and covariance, with NaN for what is unknown.

    Parameters
    ----------
    status : tuple of str
        For each component, `"estimated"`, `"exact"` (no error) or `"unknown"` (not estimable).
    mean : ndarray, shape (dim,)
    covariance : ndarray, shape (dim, dim)
        The covariance of the mean's error.

    Examples
    --------
    >>> import xograph
    >>> estimate = xograph.estimate(xograph.Observation([3.0], {"x": [[1, 0]]}, sigma=2))
    >>> estimate.status, estimate.mean, estimate.sd
    (('estimated', 'unknown'), array([ 3., nan]), array([ 2., nan]))
    """

    status: tuple[Status, ...]
    mean: Floats
    covariance: Floats

    @property
    def variance(self) -> Floats:
        """The variance of each component, shape `(dim,)`."""
        return np.diagonal(self.covariance).copy()

    @property
    def sd(self) -> Floats:
        """The standard deviation of each component, shape `(dim,)`."""
        return np.sqrt(self.variance)

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data for strict JSON.

        Returns
        -------
        dict
            `status`, `mean` and `covariance` as lists, with None for what is unknown.
        """
        return {"status": list(self.status), "mean": nullable(self.mean), "covariance": nullable(self.covariance)}

    def __str__(self) -> str:
        """One line, such as `(exactly 4, 3.00 ± 2.00, unknown)`."""

        def told(index: int) -> str:
            status, mean, sd = self._cells(index)
            return {"unknown": status, "exact": f"exactly {mean}"}.get(status, f"{mean} ± {sd}")

        text = few(len(self.status), MAX_PRINTED_COMPONENTS, told)
        return text if len(self.status) == 1 else f"({text})"

    def _parts(self) -> list[str | Block]:
        rows = abridged(len(self.status), 4 * MAX_PRINTED_COMPONENTS, lambda index: [[str(index), *self._cells(index)]])
        return [Block([["component", "status", "estimate", "sd"], *rows], numeric=2)]

    def _cells(self, index: int) -> Row:
        """The status, and the mean to the third digit of its standard deviation."""
        mean, sd = float(self.mean[index]) + 0.0, float(self.sd[index])
        if self.status[index] == "unknown":
            return "unknown", "-", "-"
        if not (sd and isfinite(mean + sd)):
            return self.status[index], f"{mean:.10g}", f"{sd:g}"
        places = 2 - floor(log10(sd))
        if -3 <= places <= 7 and abs(mean) < 1e9:
            return self.status[index], f"{mean:z.{max(places, 0)}f}", f"{sd:.{max(places, 0)}f}"
        digits = places + 1 + floor(log10(abs(mean) or sd))
        return self.status[index], f"{mean:.{min(max(digits, 1), 16)}g}", f"{sd:.3g}"


def nullable(values: Floats | float) -> Any:
    """Nested lists for strict JSON, with None in place of what is not finite."""
    array = np.asarray(values, dtype=object)
    array[~np.isfinite(values)] = None
    return array.tolist()


def as_estimate(status: Ints, mean: Floats, covariance: Floats) -> Estimate:
    return Estimate(tuple(STATUSES[code] for code in status), mean.copy(), covariance.reshape(len(mean), -1).copy())


@helper
def invert(front: Front, rank: int, n: int) -> None:
    """Solve `rank` pivot rows for their pivots. `front` needs `n + 1 + rank` columns.

    Row `i` then says: its pivot unknown, plus a combination of the free ones, is `a[i, n]`, with an error
    that takes `a[i, n + 1 + k]` of the noise of row `k`.
    """
    a, drift, pivots = front.a, front.drift, front.pivot
    width = n + 1 + rank
    for i in range(rank):
        for k in range(n + 1, width):
            a[i, k] = drift[i, k] = 0.0
        a[i, n + 1 + i] = 1.0
    for p in range(rank - 1, -1, -1):
        j = pivots[p]
        for i in range(p):
            if a[i, j] != 0 or drift[i, j] != 0:
                clear(a, drift, i, p, j, 0, width)
        scale = a[p, j]
        for k in range(width):
            a[p, k] /= scale
            drift[p, k] = divided(drift[p, k], scale)


@helper
def read(front: Front, rank: int, n: int, first: int, status: Ints, mean: Floats, covariance: Floats) -> int:
    """Fill in the estimate of the `len(mean)` unknowns from column `first` of inverted rows. `covariance` is flat.

    Returns the reasons for doubt, as bits.
    """
    a, drift, v, pivots = front.a, front.drift, front.v, front.pivot
    dim = len(mean)
    row, doubt = front.row, 0
    for c in range(dim):
        status[c], mean[c] = UNKNOWN, np.nan
    for i in range(rank):
        c = pivots[i] - first
        if c < 0 or c >= dim:
            continue
        row[c], status[c] = i, EXACT
        for k in range(i, rank):
            if v[k] > 0 and significant(a[i, n + 1 + k], drift[i, n + 1 + k]):
                status[c] = ESTIMATED
        for j in range(n):
            if j != pivots[i] and significant(a[i, j], drift[i, j]):
                status[c] = UNKNOWN
        if status[c] != UNKNOWN:
            mean[c] = a[i, n] if abs(a[i, n]) > 4 * extent(drift[i, n]) or status[c] == ESTIMATED else 0.0
            doubt |= _doubt_of_row(front, i, rank, n, status[c], mean[c])
    for c in range(dim):
        for e in range(c + 1):
            total = np.nan if status[c] == UNKNOWN or status[e] == UNKNOWN else 0.0
            if status[c] == ESTIMATED and status[e] == ESTIMATED:
                i, p = row[c], row[e]
                for k in range(max(i, p), rank):
                    j = n + 1 + k
                    if abs(a[i, j]) > extent(drift[i, j]) and abs(a[p, j]) > extent(drift[p, j]):
                        total += a[i, j] * v[k] * a[p, j]
            covariance[c * dim + e] = covariance[e * dim + c] = total
    return doubt


@helper
def _doubt_of_row(front: Front, i: int, rank: int, n: int, status: int, mean: float) -> int:
    a, drift, v = front.a, front.drift, front.v
    doubt, variance, error = 0, 0.0, 0.0
    for j in range(n if rank < n else 0):
        if j != front.pivot[i]:
            doubt |= doubt_of_zero(a[i, j], drift[i, j])
    for k in range(i, rank):
        weight, moved = a[i, n + 1 + k], drift[i, n + 1 + k]
        if v[k] > 0 and status == EXACT:
            doubt |= doubt_of_zero(weight, moved)
        elif v[k] > 0:
            variance += weight * v[k] * weight
            error += (abs(weight) + extent(moved)) * v[k] * extent(moved)
    size = abs(mean) + sqrt(variance)
    if not error <= ACCURATE * variance or (size != 0 and not extent(drift[i, n]) <= ACCURATE * size):
        doubt |= IMPRECISE
    return doubt
