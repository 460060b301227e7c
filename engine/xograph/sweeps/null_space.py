"""The free directions of a model, from `A` alone and in decimals, and a choice of unknowns that fixes them.

Beside a free direction that dies away along a chain, a float sweep's rounding errors grow until they look like
information. Setting one unknown to zero for each direction, where that direction is largest, changes no estimate and
leaves a regular model, as a datum does in a survey.
"""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, integers, offsets
from ..graph.batches import batches, unknowns_of
from ..graph.model import Model
from ..precise.arithmetic import DEC_ZERO, LITERAL, MARGIN, ONE, SMALL, Arithmetic, Entries, Row, ratio
from ..precise.echelon import independent
from ..precise.gram import Gram
from ..precise.messages import Ranks, Rows, is_bad_direction, ranks
from ..precise.observations import spanning_rows, units
from ..progress import reported
from ..structure.tree import XoTree
from .packing import is_uneven
from .precise_run import SLICE, unknowns_at
from .runs import RankDecisions
from .schedule import NONE, inward

DIGITS = 96  # enough for a pivot that is the cube of a last digit
MAX_WORK = 3e7  # the directions' entries, times their number

Direction = tuple[Ints, Floats]  # the unknowns that move, and their steps, of which the largest is 1


class NullSpace(NamedTuple):
    directions: list[Direction]
    datum: Ints  # an unknown for each direction: together they fix them all
    moving: Flags  # for each unknown, whether any direction moves it, however little
    log_volume: float  # half of log det `N'N`, where the basis `N` has determinant 1 on the datum
    approximated: bool  # whether some direction is free only to within the model's last digits


def null_space(tree: XoTree, decisions: RankDecisions | None = None) -> NullSpace | None:
    """None if the model's last digits hide it from both ends of the tree, or there are too many directions.

    Unless the ranks are `decisions`, it is None too where they are ambiguous.
    """
    found = _null_space(tree, decisions.margin if decisions else MARGIN, bool(decisions))
    if not (found and found.approximated and len(found.datum)):
        return found
    # Taking a value for zero is meant to free an unknown or to fix one. If it does neither, it only does harm.
    literal = _null_space(tree, LITERAL, True)
    if literal and len(literal.datum) == len(found.datum) and np.array_equal(literal.moving, found.moving):
        return literal._replace(approximated=True)
    return found


def _null_space(tree: XoTree, margin: int, decisions: bool) -> NullSpace | None:
    """The sweep goes first toward the far end, since it is those that die away toward the root that floats fail on."""
    first = offsets(tree._pattern.dims)
    found = list(batches(tree._model))
    columns = [unknowns_of(batch, first) for batch in found]
    arithmetic = Arithmetic(DIGITS, margin)
    with arithmetic.context():
        (unit, uneven), observed = units(found, columns, int(first[-1])), dict[int, Rows]()
        for batch, unknowns in zip(found, columns, strict=True):
            for k, rows in zip(batch.numbers.tolist(), spanning_rows(batch, unknowns, arithmetic), strict=True):
                observed[k] = Rows(set(), [Row(row) for row in rows.values()], [], [])
        before = arithmetic.approximated, arithmetic.marginal or (uneven and any(is_uneven(each.A) for each in found))
        for each in tree._rerooted(np.flatnonzero(tree._is_x)), tree:
            arithmetic.approximated, arithmetic.marginal = before
            steps = _sweep(each, observed, unit, arithmetic)
            if arithmetic.ambiguous and not decisions:
                continue
            if arithmetic.approximated and any(is_bad_direction(row, unit) for step in steps for row in step.span):
                continue
            if result := _separated(_directions(each, steps, arithmetic), unit, arithmetic):
                return result
    return None


def with_datum(model: Model, datum: Ints) -> tuple[Model, Ints]:
    """A copy with one more exact observation for each of these unknowns, and the variables that they are on."""
    fixed, first = model.copy(), offsets(model._dims())
    variables = np.searchsorted(first, datum, side="right") - 1
    for j, v in zip(datum.tolist(), variables.tolist(), strict=True):
        fixed.observe(model[model._x.name(v)][j - first[v]], sigma=0)
    return fixed, variables


def _sweep(tree: XoTree, observed: dict[int, Rows], unit: list[Decimal], arithmetic: Arithmetic) -> list[Ranks]:
    (program, _, owned), columns, steps = inward(tree), unknowns_at(tree), list[Ranks]()
    for first, last in reported("Finding the free directions", 100 + tree._widths[program.node] ** 3.0, 8 * SLICE):
        for s in range(first, last):
            own = () if program.own[s] == NONE else owned.of(program.own[s]).tolist()
            parts = [Rows(steps[b].known, steps[b].span, [], []) for b in program.inputs.of(s).tolist()]
            parts += [observed[k] for k in own if k in observed]
            steps.append(ranks(parts, set(columns(program.keep[s])), unit, arithmetic))
    return steps


def _directions(tree: XoTree, steps: list[Ranks], arithmetic: Arithmetic) -> list[Row]:
    """One for each column that found no pivot. Going outward, a step's pivots follow from its free columns alone, so
    no error grows along a chain."""
    program, columns = inward(tree).program, unknowns_at(tree)
    x, directions = dict[int, Entries](), list[Row]()  # for each unknown, its step in each direction
    for s in range(len(steps) - 1, -1, -1):
        (pivots, ties, _, _), own = steps[s], set(columns(program.node[s])).difference(columns(program.keep[s]))
        for j in sorted(own - pivots):
            x[j] = {len(directions): (ONE,) * 5}
            directions.append(Row({}))
        for j in own.intersection(ties):
            row, moved = ties[j].entries, Row({})
            for k in row.keys() & x.keys():
                arithmetic.subtract(moved.entries, ratio(row[k], row[j]), x[k], SMALL)
            x[j] = arithmetic.copied(moved, set()).entries
    for j, entries in x.items():
        for d, entry in entries.items():
            directions[d].entries[j] = entry
    return directions


def _separated(rows: list[Row], unit: list[Decimal], arithmetic: Arithmetic) -> NullSpace | None:
    count, moving = len(rows), np.zeros(len(unit), bool)
    if count * sum(len(row.entries) for row in rows) > MAX_WORK:
        return None
    for row in rows:
        moving[list(row.entries)] = True
    approximated = arithmetic.approximated
    arithmetic.approximated = True  # so that directions which differ by rounding alone count as one
    pivots = independent(rows, (), [1 / size for size in unit], arithmetic)
    if len(pivots) < count:
        return None
    steps = [{k: entry[0] / row.entries[j][0] for k, entry in row.entries.items()} for j, row in pivots]
    gram = Gram()
    for d, one in enumerate(steps):
        for e, other in enumerate(steps):
            if shared := one.keys() & other.keys():
                gram.add(d, e, sum((one[k] * other[k] for k in shared), DEC_ZERO))
    for d in range(count):
        gram.pivot(d)
    if not gram.accurate():
        return None
    # Pivots in the user's units leave a basis that is far from dependent, even in floats.
    basis = independent([row for _, row in pivots], (), [ONE] * len(unit), arithmetic)
    if len(basis) < count:
        return None
    directions = [_direction(row) for _, row in basis]
    return NullSpace(
        directions, integers([j for j, _ in pivots]), moving, float(gram.determinant.ln()) / 2, approximated
    )


def _direction(row: Row) -> Direction:
    steps = [entry[0] for entry in row.entries.values()]
    largest = max(map(abs, steps))
    return integers(list(row.entries)), np.array([step / largest for step in steps], float)
