"""Innovations and parity checks, each traced to the reading that gave rise to it."""

from dataclasses import dataclass, field

import numpy as np

from ..algebra.drift import significant
from ..algebra.kernel import eliminate, new_front
from ..arrays import Flags, Floats, Ints
from ..caching import cached_property
from ..compiling import ZERO, Loop
from ..graph.model import Model
from .gaussian import LEFT_OVER, Sources, Sweep, gather, work
from .packing import Packed
from .schedule import NONE, Program


@dataclass(frozen=True, eq=False)
class Residuals:
    """Independent surprises, in the order in which the inward sweep meets them.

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
        return tuple(None if k == NONE else self._model._o.name(k) for k in self._observation)


class Innovations(Residuals):
    @property
    def standardised(self) -> Floats:
        """Standard normal if the model is right. Their squares add up to the chi-square."""
        return self.value / np.sqrt(self.variance)


class Parities(Residuals):
    @property
    def holds(self) -> Flags:
        """A check that holds to within rounding has the value zero."""
        return self.value == 0


def residuals(sweep: Sweep, packed: Packed) -> tuple[Innovations, Parities]:
    """Repeats the inward steps that left any, taking their rows one at a time."""
    room = int(packed.blocks.used.sum() + sweep.sources.messages.used.sum())
    observation, row = np.zeros((2, room), np.int64)
    value, variance = np.zeros((2, room))
    run = _one_by_one.sized(3 * work(sweep.tree, sweep.sources))
    count = run(sweep.schedule.program, sweep.sources, sweep.flags, observation, row, value, variance)
    observation, row, noisy = observation[:count], row[:count], variance[:count] > 0
    exponent = np.where(observation == NONE, 0, packed.exponent[row])
    reading = np.where(observation == NONE, NONE, packed.blocks.tag[row])
    value, variance = np.ldexp(value[:count], exponent), np.ldexp(variance[:count], 2 * exponent)
    return (
        Innovations(reading[noisy], value[noisy], variance[noisy], observation[noisy], sweep.tree._model),
        Parities(reading[~noisy], value[~noisy], variance[~noisy], observation[~noisy], sweep.tree._model),
    )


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
