"""Checks on the arguments of a pairwise Markov tree."""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import covariances, describe, matrices, numbers, vector
from ..arrays import Floats, Ints, integers
from ..errors import ModelError, counted
from .arguments import columns, sized_by
from .scales import without_root


def node_numbers(value: ArrayLike, place: str, key: str, count: int, skip: int = 0) -> Ints:
    """A flat list whose entries, after the first `skip`, each name one of `count` nodes."""
    array = np.atleast_1d(vector(numbers(value, place, key)))
    if array.ndim != 1 or not array.size:
        raise ModelError(f"{place}: {key} is {describe(array.shape)}. Give a flat list of one or more node numbers.")
    wrong = skip + np.flatnonzero(((array < 0) | (array >= count) | (array % 1 != 0))[skip:])
    if len(wrong):
        raise ModelError(
            f"{place}: {key}[{wrong[0]}] is {array[wrong[0]]:g}. Give a node's number, from 0 to {count - 1:,}."
        )
    return integers(array)


def read_parents(parents: ArrayLike, place: str, count: int | None = None) -> tuple[Ints, Ints]:
    """Each node's parent and its depth. A parent may be listed after its children."""
    array = numbers(parents, place, "parents")
    if count is not None and array.size != count:
        raise ModelError(
            f"{place}: parents is {describe(array.shape)}, but y has {counted(count, 'row')}. Give one for each node."
        )
    if array.size and array.flat[0] != -1:
        raise ModelError(f"{place}: parents[0] is {array.flat[0]:g}. Node 0 is the root: make it -1.")
    above = node_numbers(array, place, "parents", array.size, skip=1)
    ancestor, depth = np.maximum(above, 0), integers(above >= 0)
    for _ in range(len(above).bit_length()):  # each turn doubles the reach
        ancestor, depth = ancestor[ancestor], depth + depth[ancestor]
    if ancestor.any():
        raise ModelError(
            f"{place}: parents makes node {ancestor.max()} its own ancestor. Give it a parent that leads to node 0."
        )
    return above, depth


def read_transitions(F: ArrayLike, Q: ArrayLike, place: str, count: int) -> tuple[Floats, Floats]:
    """`F` and `Q` as stacks of one, or of one for each of the `count - 1` nodes after the root."""
    F, Q = without_root(F, place, "F", count), without_root(Q, place, "Q", count)
    size = columns(F, place, "F")
    F_skip, Q_skip = (int(array.ndim == 3 and len(array) == count) for array in (F, Q))
    with sized_by("F", size):
        moves = matrices(F, place, "F", size, size, count - 1 + F_skip)[F_skip:]
        return moves, covariances(Q, place, "Q", size, count - 1 + Q_skip)[Q_skip:]


def hidden_size(size: int, readings: int, place: str) -> int:
    """The size of `x` in a pair of this size."""
    if size <= readings:
        raise ModelError(
            f"{place}: F is {size} x {size}, which leaves no room for x beside {counted(readings, 'reading')} a node. "
            "Give F a row and a column for each component of x, and then of y."
        )
    return size - readings
