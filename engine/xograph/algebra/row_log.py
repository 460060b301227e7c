"""A record of the row operations of an inward sweep, from which its Lagrange multipliers follow.

A row keeps its number through every operation and message, so a sweep is a product of operations on pairs of the
model's rows. Running their transposes backward turns weights on the rows left over into weights on the model's rows.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..compiling import Loop, helper, inlined

# A size shrinks by this each time that it is handed on, or sizes could grow along a chain where weights do not.
SIZE_DECAY = 4


class RowLog(NamedTuple):
    """Entry `k`, with `i, p = rows[k]` and `f, c = factors[k]`: row `i` -= `f` row `p`, then row `p` += `c` row `i`.

    Where `i` is `p`, the row was multiplied by `f`. A log with no room records nothing.
    """

    rows: NDArray[np.int32]
    factors: Floats
    used: Ints  # one number


@helper
def new_log(room: int) -> RowLog:
    return RowLog(np.empty((room, 2), np.int32), np.empty((room, 2)), np.zeros(1, np.int64))


@inlined
def log_operation(log: RowLog, i: int, p: int, f: float, c: float) -> None:
    k = log.used[0]
    if k < len(log.rows):
        log.rows[k, 0], log.rows[k, 1], log.factors[k, 0], log.factors[k, 1], log.used[0] = i, p, f, c, k + 1


def pull_back(logs: list[RowLog], weight: NDArray[Any], size: NDArray[Any]) -> None:
    """`weight` is `(rows, 2)`, for two combinations at once. `size` gets the largest term that went into each."""
    work = 10.0 * sum(log.used[0] for log in logs)
    for log in reversed(logs):
        _pull_back.sized(work)(log, weight, size)


def transposed(log: RowLog, weight: NDArray[Any], size: NDArray[Any]) -> None:
    """One log of `pull_back`, for numbers of any type."""
    for k in range(log.used[0] - 1, -1, -1):
        i, p, f, c = log.rows[k, 0], log.rows[k, 1], log.factors[k, 0], log.factors[k, 1]
        for e in range(2):
            if i == p:
                weight[i, e] *= f
                size[i, e] *= f
                continue
            term = c * weight[p, e]
            weight[i, e] += term
            size[i, e] = max(size[i, e], abs(term), abs(c) * size[p, e] / SIZE_DECAY)
            term = f * weight[i, e]
            weight[p, e] -= term
            size[p, e] = max(size[p, e], abs(term), abs(f) * size[i, e] / SIZE_DECAY)


_pull_back = Loop.lean(transposed)
