"""A basis of the free directions: the null space of `A`, along which no observation changes."""

import numpy as np

from ..algebra.blocks import RANGE, Blocks
from ..algebra.drift import ACCURATE, ROUNDING, divided, significant, widened
from ..arrays import Drifts, Floats, Ints, Lists, offsets, spans
from ..compiling import Loop
from ..structure.tree import XoTree
from .escalation import LAST_DIGITS
from .gaussian import Sweep, doubt_in, sweep_inward
from .null_space import Direction, null_space
from .optimality import in_null_space
from .packing import Packed
from .runs import RankDecisions
from .schedule import inward

WITHHELD = f"Withheld, because of rounding: the free directions. {LAST_DIGITS}"


def free_directions(
    tree: XoTree, packed: Packed, count: int, decisions: RankDecisions | None
) -> tuple[tuple[dict[str, Floats], ...], str | None]:
    """A basis of `count`, by the variables' names, and the warning if it is withheld."""
    found = _basis(tree, packed, count, decisions)
    first = offsets(tree._pattern.dims)
    x, named = np.zeros(first[-1]), []
    for columns, steps in found or ():
        x[columns] = steps
        owners = np.unique(np.searchsorted(first, columns[steps != 0], side="right") - 1)
        named.append({tree._model._x.name(v): x[first[v] : first[v + 1]].copy() for v in owners})
        x[columns] = 0
    return tuple(named), WITHHELD if found is None else None


def _basis(tree: XoTree, packed: Packed, count: int, decisions: RankDecisions | None) -> list[Direction] | None:
    """Each direction sets one column that found no pivot to 1, and solves the rows set aside at its step and below.

    That is as unstable as the RTS sweep, so it is tested, and if need be done again in decimals.
    """
    sweep = sweep_inward(tree, inward(tree), packed.blocks, set_aside=True)
    found = _in_floats(sweep)
    plausible = len(found) == count and not doubt_in(sweep.flags)
    if plausible and in_null_space(tree._model, _random_combination(found, int(tree._pattern.dims.sum())), ACCURATE):
        return found
    free = null_space(tree, decisions)
    return free.directions if free and len(free.directions) == count else None


def _random_combination(directions: list[Direction], size: int) -> tuple[Floats, Floats]:
    """A random combination of them, and the size of its terms."""
    total, terms, rng = np.zeros(size), np.zeros(size), np.random.default_rng(0)
    for columns, steps in directions:
        total[columns] += steps * rng.uniform(1, 2)
        terms[columns] += abs(steps)
    return total, terms


def _in_floats(sweep: Sweep) -> list[Direction]:
    aside, dims = sweep.aside, sweep.sources.dims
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
        directions.append((changed.copy(), x[changed] / abs(x[changed]).max()))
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
