"""Dense matrix products and Cholesky factors on row-major blocks in flat arrays, for the quick route."""

from math import log, sqrt

import numpy as np

from ..arrays import Floats
from ..compiling import counting_helper, inlined

BLAS_WORK = 200  # multiplications, from which a call to the library pays
UNTHREADED = 2**19 - 1  # multiplications in one call, up to which the library starts no threads to vie with ours
THINNEST = 6  # rows in a strip; a product that would need thinner ones is worth those threads


@inlined
def multiply(
    out: Floats, a: Floats, b: Floats, rows: int, inner: int, columns: int, turn_a: bool, turn_b: bool
) -> None:
    """`out = a b`, where an operand that is turned is stored as its transpose. Each starts its array."""
    if rows * inner * columns >= BLAS_WORK:
        strip = UNTHREADED // (inner * columns)
        strip = rows if turn_a or strip < THINNEST else strip
        for top in range(0, rows, strip):
            _by_library(
                out[top * columns :], a[top * inner :], b, min(strip, rows - top), inner, columns, turn_a, turn_b
            )
        return
    (a_row, a_inner), (b_inner, b_column) = (1, rows) if turn_a else (inner, 1), (1, inner) if turn_b else (columns, 1)
    for i in range(rows):
        for j in range(columns):
            total = 0.0
            for k in range(inner):
                total += a[np.uint64(i * a_row + k * a_inner)] * b[np.uint64(k * b_inner + j * b_column)]
            out[np.uint64(i * columns + j)] = total


@counting_helper
def _by_library(
    out: Floats, a: Floats, b: Floats, rows: int, inner: int, columns: int, turn_a: bool, turn_b: bool
) -> None:
    result, left, right = out[: rows * columns].reshape((rows, columns)), a[: rows * inner], b[: inner * columns]
    if turn_a:
        np.dot(left.reshape((inner, rows)).T, right.reshape((inner, columns)), result)
    elif turn_b:
        np.dot(left.reshape((rows, inner)), right.reshape((columns, inner)).T, result)
    else:
        np.dot(left.reshape((rows, inner)), right.reshape((inner, columns)), result)


@inlined
def inverse_root(front: Floats, width: int, k: int, floor: Floats, root: Floats) -> float:
    """`root = inv(L)`, where `L L'` is the front's leading `k` by `k` block, whose upper triangle is overwritten.

    Returns the logarithm of the block's determinant, or NaN unless each pivot is above its `floor`.
    """
    root[: k * k] = 0.0
    total = 0.0
    for p in range(k):
        pivot, top, done = front[p * width + p], front[p * width : p * width + k], root[p * k : p * k + p + 1]
        if not floor[p] < pivot < np.inf:
            return np.nan
        total += log(pivot)
        done[p] = 1.0
        for i in range(p + 1, k):
            share, row, below = top[i] / pivot, front[i * width + i : i * width + k], root[i * k :]
            beside = top[i:]
            for j in range(k - i):
                row[j] -= share * beside[j]
            for j in range(p + 1):
                below[j] -= share * done[j]
        scale = 1 / sqrt(pivot)
        for j in range(p + 1):
            done[j] *= scale
    return total
