"""Standardised residuals: each reading's residual over that residual's own standard deviation.

The innovations are all that the data say about the noises. With `t` an innovation's weights on the rows, `y` its
value and `s` its variance, the residuals are the sum of `W t y / s`, and their covariance `W - A P A'` is the sum of
`W t t' W / s`. So nothing is subtracted, no variable need be known, and a residual has no variance just when every
`W t` is zero there. Going outward, the innovations that bear on a message are reduced like any other rows.
"""

from collections.abc import Iterator
from functools import partial
from math import sqrt

import numpy as np

from ..algebra.blocks import rescale, zeroed_front
from ..algebra.drift import ROUNDING, extent, significant, subtract, widened
from ..algebra.kernel import eliminate, new_front, project_drift
from ..arrays import Drifts, Floats
from ..compiling import ZERO, Loop
from ..precise.arithmetic import LAST_PLACES, Z
from ..precise.beliefs import Belief
from ..sweeps.accuracy import warn
from ..sweeps.escalation import checked_run
from ..sweeps.float_run import FloatRun
from ..sweeps.precise_run import PreciseRun
from ..sweeps.runs import RunOptions
from ..sweeps.schedule import NONE
from ..sweeps.solution import Solution
from .checks import check_smoothed
from .rows import Mixing, mixing_of, readings_of
from .tape import Stages, TapeRows, record

UNCHECKED = LAST_PLACES**2  # of a reading's variance: a residual with less has none, to the model's last digits


def standardised_residuals(solution: Solution) -> dict[str, Floats]:
    """Compute each residual `z - A x` at the estimate, divided by that residual's own standard deviation.

    Each is standard normal if the model is right. Costs about six inward sweeps.

    Parameters
    ----------
    solution : Solution
        From any method but `"filter"`.

    Returns
    -------
    dict of str to ndarray, shape (rows,)
        By observation. A row is NaN if it is missing, exact, or checked by no other data. Contradictory data give an
        empty dict.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.standardised_residuals(xograph.solve(model))["y[2]"].round(3)
    array([1.429])
    """
    check_smoothed(solution, "standardised_residuals")
    if not solution.consistent:
        return {}
    model, packed, options = solution._model, solution._packed, RunOptions(decisions=solution._found.decisions)
    attempt = partial(checked_run, solution.tree, packed=packed, subject="the residuals")
    checked = None if solution._found.digits else attempt(options)
    if checked is None or isinstance(checked.run, PreciseRun):
        checked = attempt(options._replace(smoothed=True), floats=False)
    warn(checked.warning)
    run, readings = checked.run, readings_of(model, packed.blocks)
    values = np.full(readings.first[-1], np.nan)
    if not checked.warning and isinstance(run, PreciseRun):
        for k, i, value in _in_decimals(run):
            values[readings.first[k] + i] = value
    elif not checked.warning and isinstance(run, FloatRun):
        mixing, by_row = mixing_of(model, run.packed), np.full(len(run.packed.blocks.z), np.nan)
        tape = record(run.sweep, mixing.earlier.sizes())
        _standardise.sized(tape.work)(tape.stages, tape.table, tape.T, tape.drift, mixing, by_row)
        values[readings.place] = by_row[readings.rows]
    return {name: readings.of(values, k) for k, name in enumerate(model.observation_names)}


def _in_decimals(run: PreciseRun) -> Iterator[tuple[int, int, float]]:
    """The observation, the reading and the value. With digits to spare, `A P A'` can be taken from `W` as it stands."""
    program = run.filters.program
    with run.arithmetic.context():
        for s in np.flatnonzero(program.own != NONE).tolist():
            if not (own := run.owned(program.own[s])):
                continue
            down = run.outward.down[program.node[s]] if run.outward else NONE
            parts = [run.steps[b].message for b in (*program.inputs.of(s), down) if b != NONE]
            whole = run.combined(parts + [run.observed[k].rows for k in own], run.columns(program.node[s]))
            belief = Belief(whole.kept, run.arithmetic)
            for k in own:
                for i, noise in run.observed[k].variances().items():
                    row = run.observed[k].readings[i]
                    fitted = belief.combination({j: entry[0] for j, entry in row.items() if j != Z})
                    if noise and (variance := noise - belief.covariance(fitted, fitted)) > UNCHECKED * noise:
                        yield k, i, float((row[Z][0] - fitted.mean) / variance.sqrt())


@Loop
def _standardise(stages: Stages, table: TapeRows, T: Floats, T_drift: Drifts, mixing: Mixing, result: Floats) -> None:
    # The backward messages: `back_rows[s]` rows on what later innovations say of those that stage `s` hands on.
    back_rows = np.zeros(len(stages.first), np.int64)
    back, back_drift = np.zeros_like(T), np.zeros_like(T_drift)
    back_y, back_v = np.zeros(len(table.z)), np.zeros(len(table.z))
    front = new_front(ZERO, ZERO)
    for s in range(len(stages.first) - 1, -1, -1):
        first, at, size = stages.first[s], stages.at[s], stages.last[s] - stages.first[s]
        skipped, live = stages.live[s] - first, stages.spent[s] - stages.live[s]
        fresh = stages.spent[s] + np.flatnonzero(table.v[stages.spent[s] : stages.last[s]] > 0)
        m = back_rows[s] + len(fresh)
        t, drift, y, v = np.zeros((size, m)), np.zeros((size, m), np.complex128), np.zeros(m), np.zeros(m)
        for i in range(m):
            own = fresh[i - back_rows[s]] if i >= back_rows[s] else NONE
            y[i], v[i] = (back_y[first + i], back_v[first + i]) if own == NONE else (table.z[own], table.v[own])
            for j in range(size):
                if table.v[table.source[first + j]] == 0:  # an exact row has no noise to estimate
                    continue
                if own != NONE:
                    t[j, i], drift[j, i] = T[at + (own - first) * size + j], T_drift[at + (own - first) * size + j]
                    continue
                total, error, rounding = 0.0, 0j, 0.0
                for r in range(live):
                    left, right = at + i * live + r, at + (skipped + r) * size + j
                    total += back[left] * T[right]
                    error += back_drift[left] * T[right] + back[left] * T_drift[right]
                    rounding += ROUNDING * abs(back[left] * T[right])
                t[j, i], drift[j, i] = total, widened(error, rounding, rounding)

        for j in range(size):
            row = table.source[first + j]
            below = table.stage[row]
            if below == NONE:  # an observation's row: make it `W t`, for the reading as it was written
                for i in range(m):
                    t[j, i] *= table.v[row]
                    drift[j, i] *= table.v[row]
                for k in range(mixing.earlier.start[row], mixing.earlier.start[row + 1]):
                    subtract(t, drift, j, j + mixing.earlier.items[k] - row, mixing.factor[k], mixing.drift[k], ZERO, m)
                largest = residual = variance = 0.0
                for i in range(m):
                    if significant(t[j, i], drift[j, i]):
                        largest = max(largest, abs(t[j, i]) / sqrt(v[i]))
                if largest > 0:
                    for i in range(m):
                        share = t[j, i] / sqrt(v[i]) / largest if abs(t[j, i]) > extent(drift[j, i]) else 0.0
                        residual += share * y[i] / sqrt(v[i])
                        variance += share * share
                    result[row] = residual / sqrt(variance)
            elif row == stages.live[below]:  # the first row of a message: reduce the backward message on it
                n = stages.spent[below] - row
                front = zeroed_front(front, m, n + 1)
                for i in range(m):
                    for r in range(n):
                        front.a[i, r], front.drift[i, r] = t[j + r, i], drift[j + r, i]
                    front.a[i, n], front.v[i] = y[i], v[i]
                back_rows[below] = eliminate(front, ZERO, m, ZERO, n, n, n + 1)[0]
                project_drift(front, ZERO, back_rows[below], ZERO, n + 1)
                for i in range(back_rows[below]):
                    rescale(front, i, n)
                    back_y[stages.first[below] + i], back_v[stages.first[below] + i] = front.a[i, n], front.v[i]
                    for r in range(n):
                        k = stages.at[below] + i * n + r
                        back[k], back_drift[k] = front.a[i, r], front.drift[i, r]
