"""Innovations and parity checks, each traced to the reading that gave rise to it."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from ..algebra.drift import significant
from ..algebra.kernel import eliminate, new_front
from ..arrays import Flags, Floats, Ints, integers
from ..caching import cached_property
from ..compiling import ZERO, Loop
from ..graph.model import Model
from ..precise.arithmetic import ONE
from ..precise.echelon import Operation
from ..precise.messages import Rows
from ..precise.rotations import without_spread
from .escalation import CheckedRun
from .gaussian import LEFT_OVER, Sources, Sweep, gather, work
from .packing import Packed
from .precise_run import PreciseRun, holds
from .schedule import NONE, Program


@dataclass(frozen=True, eq=False)
class Residuals:
    """Independent prediction errors, in the order in which the inward sweep meets them.

    Each is a reading, `row[i]` of observation `source[i]`, less its prediction from all that its branch of the
    tree saw before. On a time series these are the Kalman filter's innovations. One that arises where two
    branches meet has no source, a row of -1 and arbitrary units.
    """

    row: Ints
    value: Floats
    variance: Floats  # zero for a parity check
    _observation: Ints = field(repr=False)
    _model: Model = field(repr=False)

    def __len__(self) -> int:
        return len(self.value)

    @cached_property
    def source(self) -> tuple[str | None, ...]:
        """The name of the observation that gave rise to each, or None where two branches meet."""
        return tuple(None if k == NONE else self._model._o.name(k) for k in self._observation)


class Innovations(Residuals):
    """The independent prediction errors of a solution, in the order in which the inward sweep meets them.

    On a time series these are the Kalman filter's innovations. One that arises where two branches meet has no `source`,
    a `row` of -1 and arbitrary units.

    Attributes
    ----------
    row : ndarray of int, shape (dof,)
        The row of observation `source[i]` that gave rise to each.
    value : ndarray, shape (dof,)
        That reading, less its prediction from all that its branch of the tree saw before.
    variance : ndarray, shape (dof,)
        The variance of each value.
    """

    @property
    def standardised(self) -> Floats:
        """Standard normal if the model is right. Their squares add up to the chi-square."""
        return self.value / np.sqrt(self.variance)


class Parities(Residuals):
    """The exact relations that the data must obey, in the order in which the inward sweep meets them.

    Attributes
    ----------
    row : ndarray of int, shape (parity_checks,)
        The row of observation `source[i]` that gave rise to each, or -1 where two branches meet.
    value : ndarray, shape (parity_checks,)
        By how much that reading misses its exact prediction.
    variance : ndarray, shape (parity_checks,)
        Zeros.
    """

    @property
    def holds(self) -> Flags:
        """A check that holds to within rounding has the value zero."""
        return self.value == 0


Found = tuple[Ints, Ints, Floats, Floats]  # for each: its observation, its packed row, its value and its variance


def residuals(checked: CheckedRun) -> tuple[Innovations, Parities]:
    """Repeats the inward steps that left any, taking their rows one at a time. Those in doubt are NaN."""
    run, packed = checked.run, checked.run.packed
    observation, row, value, variance = (
        _in_decimals(run) if isinstance(run, PreciseRun) else _in_floats(run.sweep, packed)
    )
    reading, noisy = np.where(observation == NONE, NONE, packed.blocks.tag[row]), variance > 0
    if checked.warning:
        value, variance = value * np.nan, variance * np.nan
    return (
        Innovations(reading[noisy], value[noisy], variance[noisy], observation[noisy], run.tree._model),
        Parities(reading[~noisy], value[~noisy], variance[~noisy], observation[~noisy], run.tree._model),
    )


def _in_decimals(run: PreciseRun) -> Found:
    program, found = run.filters.program, list[tuple[int, int, float, float]]()

    def take(parts: list[Rows], columns: list[int], k: int = NONE, number: int = 0) -> Rows:
        log: list[Operation] = []
        done = run.combined(parts, columns, log)
        for row in *map(without_spread, done.parities), *done.innovations:
            share = (_share(log, row.number, number) if k != NONE else ONE) or ONE
            met = not row.v and all(holds(check) for check in done.parities if check.number == row.number)
            found.append((k, number, 0.0 if met else float(row.z / share), float(row.v / share / share)))
        return done.message

    with run.arithmetic.context():
        for s, each in enumerate(run.inward_steps):
            if each.innovations or each.parities:
                columns = run.columns(program.node[s])
                held = take([run.steps[b].message for b in program.inputs.of(s).tolist()], columns)
                for k in run.owned(program.own[s]):
                    for number, alone in run.observed[k].one_by_one():
                        held = take([held, alone], columns, k, number)
    table = np.array(found, float).reshape(-1, 4)
    return integers(table[:, 0]), integers(table[:, 1]), table[:, 2], table[:, 3]


def _share(log: list[Operation], last: int, first: int) -> Decimal:
    """How much of row `first`, as it was before these operations, is in row `last` after them."""
    share = defaultdict(Decimal, {first: ONE})
    for i, p, f, c in log:
        share[i] -= f * share[p]
        share[p] += c * share[i]
    return share[last]


def _in_floats(sweep: Sweep, packed: Packed) -> Found:
    room = int(packed.blocks.used.sum() + sweep.sources.messages.used.sum())
    observation, row = np.zeros((2, room), np.int64)
    value, variance = np.zeros((2, room))
    run = _one_by_one.sized(3 * work(sweep.tree, sweep.sources))
    count = run(sweep.schedule.program, sweep.sources, sweep.flags, observation, row, value, variance)
    observation, row = observation[:count], row[:count]
    exponent = np.where(observation == NONE, 0, packed.exponent[row])
    return observation, row, np.ldexp(value[:count], exponent), np.ldexp(variance[:count], 2 * exponent)


@Loop
def _one_by_one(
    program: Program, sources: Sources, flags: Ints, observation: Ints, row: Ints, value: Floats, variance: Floats
) -> int:
    front, column = new_front(ZERO, ZERO), np.zeros(len(sources.dims), np.int64)
    blocks, owned, count = sources.observations, sources.owned, 0
    for s in range(len(program.node)):
        if program.own[s] == NONE or not flags[s] & LEFT_OVER:
            continue
        front, rows, _, n = gather(front, program, s, sources, column, ZERO + 1)
        a, drift, v = front.a, front.drift, front.v
        whose, where, i = np.full(rows, NONE), np.zeros(rows, np.int64), rows
        for k in owned.items[owned.start[program.own[s]] : owned.start[program.own[s] + 1]][::-1]:
            for r in range(blocks.used[k] - 1, -1, -1):
                i -= 1
                whose[i], where[i] = k, blocks.row[k] + r
        # The rows of one message are independent, so the first needs no such care.
        inputs = program.inputs.items[program.inputs.start[s] : program.inputs.start[s + 1]]
        first = rank = sources.messages.used[inputs[0]] if len(inputs) else ZERO
        for i in range(first, rows):
            for j in range(n + 1):
                a[rank, j], drift[rank, j] = a[i, j], drift[i, j]
            v[rank] = v[i]
            for r in range(rank + 1):  # the spare column follows the new row through the rotations
                a[r, n + 1], drift[r, n + 1] = r == rank, 0.0
            before, rank = rank, eliminate(front, ZERO, rank + 1, ZERO, n, n, n + 2)[0]
            for r in range(rank, before + 1):
                share = a[r, n + 1] if a[r, n + 1] != 0 else 1.0
                observation[count], row[count], variance[count] = whose[i], where[i], v[r] / share / share
                value[count] = a[r, n] / share if v[r] > 0 or significant(a[r, n], drift[r, n]) else 0.0
                count += 1
    return count
