"""The elimination kernel: removes columns from independent rows `a'x = z + noise of variance v`.

An exact row has `v = 0`. Rows are mixed by Gentleman's square-root-free rotations, which keep their
noises independent and have determinant 1. Which entries are zero is decided by their drifts: see drift.py.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Drifts, Flags, Floats, Ints
from ..compiling import ZERO, helper
from .drift import (
    ACCURATE,
    BAD_DIRECTION,
    IMPRECISE,
    MARGIN,
    ROUNDING,
    clear,
    difference,
    divided,
    doubt_of_zero,
    extent,
    significant,
    widened,
)
from .row_log import RowLog, log_operation, new_log

PIVOT_GROWTH = 2.0  # how much larger than a pivot the entries of the rows that it mixes may be
WEAK_ROW = 2.0**-26  # of the weight of another pivot row: a row that says next to nothing


class Front(NamedTuple):
    """A frontal matrix: the rows being worked on. Columns are the unknowns, `z`, then any extra right-hand sides."""

    a: Floats
    drift: Drifts
    v: Floats
    pivot: Ints  # for each pivot row, its column
    spread: Floats  # for each row, scratch
    done: Flags  # for each column, scratch
    row: Ints  # for each column, scratch
    number: Ints  # for each row, its number in the log
    log: RowLog


@helper
def new_front(rows: int, columns: int) -> Front:
    return Front(
        np.zeros((rows, columns)),
        np.zeros((rows, columns), np.complex128),
        np.zeros(rows),
        np.zeros(rows, np.int64),
        np.zeros(rows),
        np.zeros(columns, np.bool_),
        np.zeros(columns, np.int64),
        np.zeros(rows, np.int64),
        new_log(ZERO),
    )


@helper
def eliminate(front: Front, top: int, bottom: int, first: int, last: int, n: int, width: int) -> tuple[int, int]:
    """Eliminate columns `first:last` from rows `top:bottom`, which are zero before `first`.

    The rows have `n` unknowns and `width` columns in all.

    Pivot rows move to the top, and a column with no pivot is a free direction. Returns the row after the
    pivot rows, and the reasons for doubt as bits. Costs O(rows x columns x width).
    """
    a, drift, v, done = front.a, front.drift, front.v, front.done
    for j in range(first, last):
        done[j] = False
    doubt = 0
    while first < last and top < bottom:
        if done[first]:
            first += 1
            continue
        j = first
        p = _best_row(a, drift, v, top, bottom, j)
        if p < 0:
            doubt |= BAD_DIRECTION * _is_bad_direction(a, drift, v, front.pivot, top, j)
            for i in range(top, bottom):
                doubt |= doubt_of_zero(a[i, j], drift[i, j])
                a[i, j] = drift[i, j] = 0.0
            done[j] = True
            continue
        while True:  # a tiny pivot would swamp the other rows' digits, or turn them by an ill-defined angle
            wider = _best_column(front, top, bottom, p, j, first, last)
            if wider == j:
                break
            j = wider
            p = _best_row(a, drift, v, top, bottom, j)
        for i in range(top, bottom if v[p] > 0 else top):
            if v[i] == 0:
                doubt |= doubt_of_zero(a[i, j], drift[i, j])
        p = _rotate_column(front, top, bottom, j, first, n, width)
        if extent(drift[p, j]) > ACCURATE * abs(a[p, j]):
            doubt |= IMPRECISE
        for k in range(first, width):
            a[top, k], a[p, k] = a[p, k], a[top, k]
            drift[top, k], drift[p, k] = drift[p, k], drift[top, k]
        v[top], v[p] = v[p], v[top]
        front.number[top], front.number[p] = front.number[p], front.number[top]
        front.pivot[top] = j
        done[j] = True
        top += 1
    return top, doubt


@helper
def project_drift(front: Front, top: int, bottom: int, first: int, width: int) -> None:
    """Take out of the drift of reduced rows `top:bottom` the part that only remixes them.

    It cannot bear on any later question of rank, yet from message to message it could grow until it hid real entries.
    """
    a, drift, v, size = front.a, front.drift, front.v, front.spread
    for p in range(top, bottom):
        size[p] = 0.0
        for k in range(first, width - 1):
            size[p] = max(size[p], abs(a[p, k]))
    for i in range(top, bottom):
        for p in range(i, bottom):
            j = front.pivot[p]
            # A pivot far below the rest of its row stands among doubtful entries, which a multiple would magnify.
            if drift[i, j] != 0 and (v[i] > 0 or v[p] == 0) and size[p] < MARGIN * abs(a[p, j]):
                share = divided(drift[i, j], a[p, j])
                for k in range(first, width):
                    drift[i, k] -= share * a[p, k]
                drift[i, j] = 0.0
        for k in range(first, width):
            drift[i, k] = widened(drift[i, k], ROUNDING * a[i, k], ROUNDING * a[i, k])


@helper
def _rotate_column(front: Front, top: int, bottom: int, j: int, first: int, n: int, width: int) -> int:
    """Rotate all of column `j` into one row, and return that row.

    A row that is large elsewhere, compared with its entry in column `j`, goes late. Going early, it would leave a
    large multiple of itself in each later row, and taking those out again would cancel their digits.
    """
    a, drift, v, spread, number, log = front.a, front.drift, front.v, front.spread, front.number, front.log
    p = _score_rows(front, top, bottom, j, first, n)
    for i in range(top, bottom):
        if a[i, j] == 0 and drift[i, j] != 0:
            clear(a, drift, i, p, j, first, width)
    held = least = spread[p]
    spread[p] = np.inf
    while least < np.inf:
        limit, least = PIVOT_GROWTH * least, np.inf
        for i in range(top, bottom):
            if spread[i] > limit:
                least = min(least, spread[i])
                continue
            other = i
            if spread[i] < held if v[p] == v[i] == 0 else abs(a[i, j]) * sqrt(v[p]) > abs(a[p, j]) * sqrt(v[i]):
                other, p, held = p, i, spread[i]
            f, c = _rotate(a, drift, v, other, p, j, first, width)
            log_operation(log, number[other], number[p], f, c)
            spread[i] = np.inf
    for i in range(top, bottom):
        if a[i, j] != 0 and i != p:
            f, c = _rotate(a, drift, v, i, p, j, first, width)
            log_operation(log, number[i], number[p], f, c)
    return p


@helper
def _score_rows(front: Front, top: int, bottom: int, j: int, first: int, n: int) -> int:
    """Note the spread of each row with a significant entry in column `j`, and return the row with the least.

    A doubtful entry is made zero, unless it is light and more than a rounding error of its own row: in a stiff or
    ill-conditioned problem such an entry holds real digits.
    """
    a, drift, v, spread = front.a, front.drift, front.v, front.spread
    best = narrowest = _best_row(a, drift, v, top, bottom, j)
    spread[best] = np.inf
    for i in range(top, bottom):
        spread[i], size = np.inf, 0.0
        if a[i, j] != 0:
            for k in range(first, n):
                size = max(size, abs(a[i, k]))
        if significant(a[i, j], drift[i, j]):
            spread[i] = min(size / abs(a[i, j]), 1e300)
            if spread[i] < spread[narrowest]:
                narrowest = i
        elif v[i] == 0:
            a[i, j] = drift[i, j] = 0.0
        elif abs(a[i, j]) < ROUNDING * size or 16 * abs(a[i, j]) * sqrt(v[best]) > abs(a[best, j]) * sqrt(v[i]):
            drift[i, j] -= a[i, j] * (1 + 1j)
            a[i, j] = 0.0
    return narrowest


@helper
def _best_row(a: Floats, drift: Drifts, v: Floats, top: int, bottom: int, j: int) -> int:
    """The row that says most about column `j`, exact rows first; -1 if none says anything."""
    best, best_weight, best_exact = -1, 0.0, False
    for i in range(top, bottom):
        if significant(a[i, j], drift[i, j]):
            exact = v[i] == 0
            weight = abs(a[i, j]) if exact else abs(a[i, j]) / sqrt(v[i])
            if (exact and not best_exact) or (exact == best_exact and weight > best_weight):
                best, best_weight, best_exact = i, weight, exact
    return best


@helper
def _best_column(front: Front, top: int, bottom: int, p: int, j: int, first: int, last: int) -> int:
    """`j`, unless a row that would be mixed with the pivot row `p` says far more about another column."""
    a, drift, v, done = front.a, front.drift, front.v, front.done
    exact = v[p] == 0
    best, weight = j, PIVOT_GROWTH * abs(a[p, j]) / (1.0 if exact else sqrt(v[p]))
    for i in range(p if exact else top, p + 1 if exact else bottom):
        if a[i, j] != 0 and (exact or v[i] > 0):
            sd = 1.0 if exact else sqrt(v[i])
            for k in range(first, last):
                if abs(a[i, k]) > weight * sd and not done[k] and significant(a[i, k], drift[i, k]):
                    best, weight = k, abs(a[i, k]) / sd
    return best


@helper
def _is_bad_direction(a: Floats, drift: Drifts, v: Floats, pivots: Ints, top: int, j: int) -> bool:
    """Whether the pivot rows have lost the digits that say which direction column `j` leaves free.

    That happens when the direction decays along a chain faster than the filter forgets its rounding errors.
    """
    i = _best_row(a, drift, v, ZERO, top, j)
    if i < 0:
        return False
    pivot = a[i, pivots[i]]
    for other in range(top):  # a row that says next to nothing may be inaccurate without harm
        if v[other] > 0 and abs(pivot) * sqrt(v[other]) < WEAK_ROW * abs(a[other, pivots[other]]) * sqrt(v[i]):
            return False
    error = extent(drift[i, j] - divided(drift[i, pivots[i]], pivot) * a[i, j])
    return error > ACCURATE * abs(a[i, j]) and error > 16 * MARGIN * ROUNDING * abs(pivot)


@helper
def _rotate(a: Floats, drift: Drifts, v: Floats, i: int, p: int, j: int, first: int, width: int) -> tuple[float, float]:
    """Zero entry `(i, j)` with row `p`, which says at least as much about column `j`. Returns the log's factors."""
    if v[p] == 0:
        return clear(a, drift, i, p, j, first, width), 0.0
    pivot, f = a[p, j], a[i, j] / a[p, j]
    stretch, df = divided(drift[p, j], pivot), divided(drift[i, j] - f * drift[p, j], pivot)
    total = v[i] + f * v[p] * f
    c = f * v[p] / total
    for k in range(first, width):
        old, gap, gain = a[i, k], a[i, k] - f * a[p, k], c
        # Drifts turn with their rows. Only then does `df` take row i's out of column j, which cannot enlarge them.
        shear = df * (a[p, k] + c * gap)
        a[i, k], drift[i, k] = difference(old, f * a[p, k], drift[i, k] - f * drift[p, k] - shear, i, k)
        if a[i, k] == 0 and old != 0:
            # The rows agree here to within rounding, so the pivot row may take the more accurate of the two values.
            # Otherwise its error would grow beside a free direction that decays along a chain.
            pivot_error = f * (drift[p, k] - stretch * a[p, k])
            if extent(pivot_error) > extent(drift[i, k] + pivot_error) and k != j:
                gain = 1 / f
        carried = drift[p, k] + gain * drift[i, k] + c * shear
        a[p, k], drift[p, k] = difference(a[p, k], -gain * gap, carried, p, k)
    a[p, j], a[i, j], drift[i, j] = pivot, 0.0, 0.0
    v[p] *= v[i] / total
    v[i] = total
    return f, c
