"""The inward sweep as a linear map of the readings, recorded so that it can be run backward.

Each stage turns some rows into as many others by a square matrix `T`: pivot rows first, then innovations and parity
checks. On noisy rows of unit variance `T` is orthogonal, so going back through its transpose amplifies nothing, where
substituting back through the pivot rows would be as unstable as the RTS sweep.
"""

from typing import NamedTuple

import numpy as np

from ..algebra.blocks import rescale_augmented, store, zeroed_front
from ..algebra.drift import ROUNDING, widened
from ..algebra.kernel import eliminate, new_front, project_drift
from ..arrays import Drifts, Floats, Ints
from ..compiling import ZERO, Loop
from ..sweeps.gaussian import Sources, Sweep, gather, work
from ..sweeps.schedule import NONE, Program

STAGE_ROWS = 24  # beyond twice its unknowns; a step with more is split, so a hub's cost is linear in its degree


class Stages(NamedTuple):
    """Stage `s` makes rows `first[s]:last[s]`. It hands on `live[s]:spent[s]`, and those after hold no unknown."""

    first: Ints
    live: Ints
    spent: Ints
    last: Ints
    at: Ints  # where its `T` starts, row by row


class TapeRows(NamedTuple):
    """An entry for each row on the tape: the observations' packed rows, then those that the stages make."""

    source: Ints  # at a stage's `i`th row, the `i`th row that it took in
    stage: Ints  # the stage that made it, or NONE
    z: Floats
    v: Floats


class Tape(NamedTuple):
    stages: Stages
    table: TapeRows
    T: Floats
    drift: Drifts
    sent: Ints  # for each step, the first row of its message
    sources: Sources
    work: float

    def no_weights(self) -> tuple[Floats, Drifts]:
        """A weight of zero for each row on the tape, and its drift."""
        return np.zeros(len(self.table.z)), np.zeros(len(self.table.z), np.complex128)


def record(sweep: Sweep, tied: Ints) -> Tape:
    """Repeat an inward sweep, writing over its messages. Packed row `i` stays with the `tied[i]` rows before it."""
    program, sources = sweep.schedule.program, sweep.sources
    given = sources.observations
    taken = int(given.used.sum()) + len(sources.messages.z)
    stages = Stages(*np.zeros((5, len(program.node) + taken // STAGE_ROWS), np.int64))
    spare = np.zeros(2 * taken)  # a stage that is not its step's last takes in more new rows than it hands on
    z, v = np.append(given.z, spare), np.append(given.v, spare)
    table = TapeRows(np.full(len(z), NONE), np.full(len(z), NONE), z, v)
    sent, effort = np.zeros(len(program.node), np.int64), 3 * work(sweep.tree, sources) + STAGE_ROWS * taken
    count, T, drift = _record.sized(effort)(program, sources, tied, stages, table, sent)
    return Tape(Stages(*(column[:count] for column in stages)), table, T, drift, sent, sources, effort)


def pull_back(tape: Tape, weight: Floats, drift: Drifts) -> None:
    """Given weights on some of the tape's rows, fill in those on the observations' rows that make the same sum."""
    _pull_back.sized(tape.work / 3)(tape.stages, tape.table.source, tape.T, tape.drift, weight, drift)


@Loop
def _record(
    program: Program, sources: Sources, tied: Ints, stages: Stages, table: TapeRows, sent: Ints
) -> tuple[int, Floats, Drifts]:
    dims, owned, observations, messages, _ = sources
    whole, front, column = new_front(ZERO, ZERO), new_front(ZERO, ZERO), np.zeros(len(dims), np.int64)
    held = new_front(ZERO, ZERO)
    T, T_drift = np.zeros(64), np.zeros(64, np.complex128)
    count, first, at = 0, len(observations.z), 0
    for s in range(len(program.node)):
        whole, rows, unwanted, n = gather(whole, program, s, sources, column, ZERO)
        source, may_start, i = np.zeros(rows, np.int64), np.zeros(rows, np.bool_), 0
        for b in program.inputs.items[program.inputs.start[s] : program.inputs.start[s + 1]]:
            for r in range(messages.used[b]):
                source[i], may_start[i] = sent[b] + r, r == 0
                i += 1
        if program.own[s] != NONE:
            for b in owned.items[owned.start[program.own[s]] : owned.start[program.own[s] + 1]]:
                for r in range(observations.row[b], observations.row[b] + observations.used[b]):
                    source[i], may_start[i] = r, tied[r] == 0
                    i += 1

        done, carried, finished = 0, 0, False
        while not finished:
            end = min(rows, done + 2 * n + STAGE_ROWS)
            while end < rows and not may_start[end]:
                end += 1
            size, finished = carried + end - done, end == rows
            width = n + 1 + size
            held, front = front, zeroed_front(held, size, width)
            for i in range(size):
                origin, r = (held, i) if i < carried else (whole, done + i - carried)
                for j in range(n + 1):
                    front.a[i, j], front.drift[i, j] = origin.a[r, j], origin.drift[r, j]
                front.v[i], front.a[i, n + 1 + i] = origin.v[r], 1.0
                table.source[first + i] = stages.first[count - 1] + i if i < carried else source[r]
            conditional = eliminate(front, ZERO, size, ZERO, unwanted, n, width)[0]
            reduced = eliminate(front, conditional, size, unwanted, n, n, width)[0]
            if finished:
                project_drift(front, conditional, reduced, unwanted, n + 1)
                for i in range(conditional, reduced):
                    rescale_augmented(front, i, n, width)
                store(front, conditional, reduced, n, messages, s, dims, column)
                sent[s] = first + conditional

            while at + size * size > len(T):
                T, T_drift = np.concatenate((T, T)), np.concatenate((T_drift, T_drift))
            stages.first[count], stages.live[count] = first, sent[s] if finished else first
            stages.spent[count], stages.last[count], stages.at[count] = first + reduced, first + size, at
            for i in range(size):
                table.stage[first + i], table.z[first + i], table.v[first + i] = count, front.a[i, n], front.v[i]
                for j in range(n + 1, width):
                    T[at], T_drift[at] = front.a[i, j], front.drift[i, j]
                    at += 1
            count, first, done, carried = count + 1, first + size, end, reduced
    return count, T[:at], T_drift[:at]


@Loop
def _pull_back(stages: Stages, source: Ints, T: Floats, T_drift: Drifts, weight: Floats, drift: Drifts) -> None:
    for s in range(len(stages.first) - 1, -1, -1):
        first, size = stages.first[s], stages.last[s] - stages.first[s]
        for j in range(size):
            row = source[first + j]
            total, error, rounding = weight[row], drift[row], 0.0
            for i in range(first, first + size):
                k = stages.at[s] + (i - first) * size + j
                total += weight[i] * T[k]
                error += drift[i] * T[k] + weight[i] * T_drift[k]
                rounding += ROUNDING * abs(weight[i] * T[k])
            weight[row], drift[row] = total, widened(error, rounding, rounding)
