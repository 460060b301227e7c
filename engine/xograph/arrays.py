"""Array types, and ragged lists of integers kept in two flat arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Drifts = NDArray[np.complex128]  # see algebra/kernel.py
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


def grouped(owners: Ints, items: Ints, count: int) -> Lists:
    """`count` lists, with `items[k]` in list `owners[k]`. Items keep their order."""
    return Lists(offsets(np.bincount(owners, minlength=count)), integers(items)[np.argsort(owners, kind="stable")])


def integers(values: object) -> Ints:
    """The one integer layout that compiled code is built for."""
    return np.ascontiguousarray(values, dtype=np.int64)


def joined(pieces: list[Ints]) -> Ints:
    return integers(np.concatenate(pieces)) if pieces else np.zeros(0, np.int64)
