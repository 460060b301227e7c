"""Flat storage for many blocks of rows: the form in which sweeps keep observations and messages."""

from math import frexp, sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Drifts, Floats, Ints, Lists, offsets
from ..compiling import helper
from .drift import extent
from .kernel import Front, new_front

RANGE = 2.0**480  # stored entries lie within this factor of 1, so a product of two is finite


class Blocks(NamedTuple):
    """Block `b` has `used[b]` rows on the variables in list `scope[b]` of `scopes`.

    Its coefficients start at `a[at[b]]`, row by row, and blocks may share them. Its rows start at `row[b]`
    in the arrays that follow.
    """

    scopes: Lists
    scope: Ints
    used: Ints
    at: Ints
    row: Ints
    a: Floats
    a_drift: Drifts
    z: Floats
    z_drift: Drifts
    v: Floats
    tag: Ints  # of a stored pivot row, its pivot's column; of an observation's row, the reading that it adds


def empty_blocks(scopes: Lists, scope: Ints, rows: Ints, columns: Ints) -> Blocks:
    """Room for `rows[b]` by `columns[b]` in each block."""
    at, row = offsets(rows * columns), offsets(rows)
    return Blocks(
        scopes,
        scope,
        np.zeros(len(scope), np.int64),
        at[:-1],
        row[:-1],
        np.zeros(at[-1]),
        np.zeros(at[-1], np.complex128),
        np.zeros(row[-1]),
        np.zeros(row[-1], np.complex128),
        np.zeros(row[-1]),
        np.zeros(row[-1], np.int64),
    )


@helper
def zeroed_front(front: Front, rows: int, columns: int) -> Front:
    """A front of zeros of at least this size."""
    front = with_capacity(front, rows, columns)
    zero_front(front, rows, columns)
    return front


@helper
def with_capacity(front: Front, rows: int, columns: int) -> Front:
    """The same front if it has this many rows and columns, and otherwise a new one that has."""
    if rows > front.a.shape[0] or columns > front.a.shape[1]:
        tall, wide = max(rows, front.a.shape[0]), max(columns, front.a.shape[1])
        return new_front(tall, wide) if tall * wide <= 4 * rows * columns else new_front(rows, columns)
    return front


@helper
def zero_front(front: Front, rows: int, columns: int) -> None:
    for i in range(rows):
        for j in range(columns):
            front.a[i, j] = front.drift[i, j] = 0.0


@helper
def assign_columns(scopes: Lists, scope: int, dims: Ints, column: Ints, first: int) -> int:
    """Give the variables of one scope consecutive columns from `first`. Returns the next column."""
    for k in range(scopes.start[scope], scopes.start[scope + 1]):
        column[scopes.items[k]] = first
        first += dims[scopes.items[k]]
    return first


@helper
def load(front: Front, top: int, n: int, blocks: Blocks, b: int, dims: Ints, column: Ints) -> int:
    """Add block `b` to the zero rows from `top`, in a front with `n` unknowns. Returns the next row."""
    a, drift, v = front.a, front.drift, front.v
    start, variables = blocks.scopes
    at, scope = blocks.at[b], blocks.scope[b]
    for row in range(blocks.row[b], blocks.row[b] + blocks.used[b]):
        for k in range(start[scope], start[scope + 1]):
            for j in range(column[variables[k]], column[variables[k]] + dims[variables[k]]):
                a[top, j] += blocks.a[at]
                drift[top, j] += blocks.a_drift[at]
                at += 1
        a[top, n], drift[top, n], v[top] = blocks.z[row], blocks.z_drift[row], blocks.v[row]
        top += 1
    return top


@helper
def store(front: Front, top: int, bottom: int, n: int, blocks: Blocks, b: int, dims: Ints, column: Ints) -> None:
    """Keep pivot rows `top:bottom` as block `b`."""
    a, drift, v, pivots = front.a, front.drift, front.v, front.pivot
    start, variables = blocks.scopes
    at, row, scope = blocks.at[b], blocks.row[b], blocks.scope[b]
    blocks.used[b] = bottom - top
    for i in range(top, bottom):
        first = at
        for k in range(start[scope], start[scope + 1]):
            for j in range(column[variables[k]], column[variables[k]] + dims[variables[k]]):
                if j == pivots[i]:
                    blocks.tag[row] = at - first
                if abs(a[i, j]) * RANGE >= 1 or j == pivots[i]:
                    blocks.a[at], blocks.a_drift[at] = a[i, j], drift[i, j]
                else:
                    blocks.a[at], blocks.a_drift[at] = 0.0, drift[i, j] if extent(drift[i, j]) * RANGE >= 1 else 0j
                at += 1
        blocks.z[row], blocks.z_drift[row], blocks.v[row] = a[i, n], drift[i, n], v[i]
        row += 1


@helper
def rescale(front: Front, i: int, n: int) -> float:
    """Scale row `i` by a power of two, to about unit variance or, if exact, unit size. Returns the factor.

    A variance too small for the range of entries stops shrinking: it stays positive, and negligible.
    """
    a, drift, v = front.a, front.drift, front.v
    size = 0.0
    for j in range(n):
        size = max(size, abs(a[i, j]))
    unit = max(sqrt(v[i]), size / RANGE) if v[i] > 0 else size
    exponent = max(frexp(unit)[1], -1000)
    factor = 2.0 ** float(-exponent) if exponent != 0 else 1.0
    if exponent != 0:
        for j in range(n + 1):
            a[i, j] *= factor
            drift[i, j] *= factor
        if v[i] > 0:
            v[i] = max(v[i] * factor * factor, 0.25)
    return factor


@helper
def rescale_augmented(front: Front, i: int, n: int, width: int) -> None:
    """`rescale` for a row of `width` columns, which has extra right-hand sides after `z`."""
    factor = rescale(front, i, n)
    for j in range(n + 1, width):
        front.a[i, j] *= factor
        front.drift[i, j] *= factor
