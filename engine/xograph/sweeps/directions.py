"""The free directions: ways to move the unknowns that no observation notices."""

import numpy as np

from ..algebra.blocks import RANGE, Blocks
from ..algebra.drift import ROUNDING, divided, significant, widened
from ..arrays import Drifts, Floats, Ints, Lists, offsets, spans
from ..compiling import Loop
from .gaussian import Sweep


def free_directions(sweep: Sweep) -> list[dict[str, Floats]]:
    """Set one column that found no pivot to 1, and solve the rows set aside at its step and below."""
    tree, aside, dims = sweep.tree, sweep.aside, sweep.sources.dims
    first = offsets(dims)
    scopes = aside.scopes.take(aside.scope)
    columns = Lists(offsets(scopes.sums(dims)), spans(first[scopes.items], dims[scopes.items]))
    last_step = np.zeros(first[-1], np.int64)
    np.maximum.at(last_step, columns.items, columns.owners())
    free = np.ones(first[-1], bool)
    free[columns.items[np.repeat(columns.start[:-1], aside.used) + aside.tag[spans(aside.row, aside.used)]]] = False

    x, drift = np.zeros(first[-1]), np.zeros(first[-1], np.complex128)
    moved, stack = np.zeros(first[-1], np.int64), np.zeros(len(aside.used), np.int64)
    directions = []
    for column in np.flatnonzero(free).tolist():
        substitute = _substitute.sized(10 * len(aside.a))
        count = substitute(
            aside, columns, sweep.schedule.program.inputs, last_step[column], column, x, drift, moved, stack
        )
        changed = moved[:count]
        x[changed] /= abs(x[changed]).max()
        owners = np.unique(np.searchsorted(first, changed[x[changed] != 0], side="right") - 1)
        directions.append({tree._model._x.name(v): x[first[v] : first[v + 1]].copy() for v in owners})
        x[changed] = drift[changed] = 0
    return directions


@Loop
def _substitute(
    aside: Blocks,
    columns: Lists,
    below: Lists,
    step: int,
    free: int,
    x: Floats,
    drift: Drifts,
    moved: Ints,
    stack: Ints,
) -> int:
    """Fills `x`, lists in `moved` the columns that it set, and returns their number."""
    x[free], moved[0], stack[0] = 1.0, free, step
    count, depth, faded = 1, 1, 0
    while depth:
        depth -= 1
        s = stack[depth]
        scope = columns.items[columns.start[s] : columns.start[s + 1]]
        if not np.any(x[scope]):
            continue
        for i in range(aside.used[s] - 1, -1, -1):
            at, pivot = aside.at[s] + i * len(scope), aside.tag[aside.row[s] + i]
            total, error, size = 0.0, 0j, 0.0
            for j in range(len(scope)):
                total -= aside.a[at + j] * x[scope[j]]
                error -= aside.a[at + j] * drift[scope[j]] + aside.a_drift[at + j] * x[scope[j]]
                size += abs(aside.a[at + j] * x[scope[j]])
            value = total / aside.a[at + pivot]
            error = widened(error, ROUNDING * size, ROUNDING * size) - aside.a_drift[at + pivot] * value
            if not significant(total, error):
                continue
            x[scope[pivot]], drift[scope[pivot]] = value, divided(error, aside.a[at + pivot])
            moved[count] = scope[pivot]
            count += 1
            if abs(value) > RANGE:  # a direction that grows along a chain would overflow
                for j in moved[faded:count]:
                    x[j] /= RANGE
                    drift[j] /= RANGE
                while x[moved[faded]] == 0:
                    faded += 1
        for child in below.items[below.start[s] : below.start[s + 1]]:
            stack[depth] = child
            depth += 1
    return count
