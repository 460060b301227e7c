"""Array types, and ragged lists of integers kept in two flat arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import LARGE_WORK, Loop

Floats = NDArray[np.float64]
Drifts = NDArray[np.complex128]  # see algebra/drift.py
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Lists(NamedTuple):
    """List `i` is `items[start[i]:start[i + 1]]`."""

    start: Ints
    items: Ints

    def of(self, i: int) -> Ints:
        return self.items[self.start[i] : self.start[i + 1]]

    def sizes(self) -> Ints:
        return np.diff(self.start)

    def owners(self) -> Ints:
        """For each item, the list that it is in."""
        return np.repeat(np.arange(len(self.start) - 1), self.sizes())

    def sums(self, weights: Ints) -> Ints:
        """For each list, the total of `weights` over its items."""
        return np.diff(offsets(weights[self.items])[self.start])

    def with_empty(self) -> "Lists":
        """One more list, which is empty."""
        return Lists(np.append(self.start, self.start[-1]), self.items)

    def take(self, chosen: Ints) -> "Lists":
        sizes = self.sizes()[chosen]
        return Lists(offsets(sizes), self.items[spans(self.start[chosen], sizes)])


def offsets(sizes: Ints | Flags) -> Ints:
    """Where consecutive pieces of these sizes start, and then their total."""
    result = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=result[1:])
    return result


def spans(starts: Ints, sizes: Ints) -> Ints:
    """The ranges `starts[i] ... starts[i] + sizes[i] - 1`, end to end."""
    at = offsets(sizes)
    return np.arange(at[-1]) + np.repeat(starts - at[:-1], sizes)


def diagonals(dims: Ints) -> Ints:
    """Where the diagonal entries lie, when square matrices of these sizes are laid end to end."""
    return np.repeat(offsets(dims**2)[:-1], dims) + spans(0 * dims, dims) * np.repeat(dims + 1, dims)


def grouped(owners: Ints, items: Ints, count: int) -> Lists:
    """`count` lists, with `items[k]` in list `owners[k]`. Items keep their order."""
    start, owners, items = offsets(np.bincount(owners, minlength=count)), integers(owners), integers(items)
    if len(items) < LARGE_WORK / 20:
        return Lists(start, items[np.argsort(owners, kind="stable")])
    result = np.empty_like(items)
    _scatter.sized(np.inf)(owners, items, start.copy(), result)
    return Lists(start, result)


@Loop.lean
def _scatter(owners: Ints, items: Ints, place: Ints, result: Ints) -> None:
    for k in range(len(items)):
        result[place[owners[k]]] = items[k]
        place[owners[k]] += 1


def totals(owners: Ints, values: Floats | Ints, count: int) -> Floats:
    """For each of `count` owners, the sum of its values."""
    return np.bincount(owners, values, count).astype(float, copy=False)


def integers(values: object) -> Ints:
    """The one integer layout that compiled code is built for."""
    return np.ascontiguousarray(values, dtype=np.int64)


def joined(pieces: list[Ints]) -> Ints:
    return integers(np.concatenate(pieces)) if pieces else np.zeros(0, np.int64)
