"""The weight of each observation in an estimate, and its share of the variance."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.blocks import Blocks, assign_columns
from ..algebra.drift import MARGIN
from ..algebra.estimate import Estimate
from ..algebra.kernel import new_front
from ..arrays import Drifts, Floats, Ints
from ..compiling import ZERO, Loop
from ..errors import ModelError
from ..graph.linear import Linear
from ..precise.arithmetic import DEC_ZERO, LAST_PLACES
from ..sweeps.accuracy import warn
from ..sweeps.combination import as_expression, filter_toward
from ..sweeps.float_run import FloatRun
from ..sweeps.gaussian import Sweep
from ..sweeps.marginals import solved_block
from ..sweeps.precise_run import PreciseRun
from ..sweeps.solution import Solution
from .checks import check_smoothed
from .rows import Mixing, mixing_of, readings_of
from .tape import pull_back, record


@dataclass(frozen=True, eq=False)
class Weights:
    """The weight of each observation in one estimate, as `weights` returns it.

    An observation with no weight is in neither `gains` nor `shares`.

    Attributes
    ----------
    estimate : Estimate
        Its mean is the sum of `gains[name] @ z` over the observations, plus the combination's constant.
    gains : dict of str to ndarray, shape (rows,)
        A weight for each row as written, and 0 for a missing one.
    shares : dict of str to float
        The part of the variance that each observation's noise causes. They add up to 1, or are all 0 if the estimate is
        exact.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> found = xograph.weights(xograph.solve(model), model["x[0]"])
    >>> round(sum(found.shares.values()), 6)
    1.0
    """

    estimate: Estimate
    gains: dict[str, Floats]
    shares: dict[str, float]


def weights(solution: Solution, combination: Linear | Mapping[str, ArrayLike]) -> Weights:
    """Compute the weight of each reading in the estimate of one number.

    Where exact rows repeat each other, many gains give the same estimate and these are one such choice; the shares are
    unique. Costs about four inward sweeps.

    Parameters
    ----------
    solution : Solution
        From any method but `"filter"`.
    combination : Linear or mapping of str to array_like
        A linear combination with one component, as `Solution.estimate` takes it.

    Returns
    -------
    Weights
        With no gains or shares if the combination is unknown, or the data contradict each other.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.weights(xograph.solve(model), model["x[0]"]).gains["y[0]"].round(3)
    array([0.625])
    """
    check_smoothed(solution, "weights")
    model = solution._model
    expression = as_expression(model, combination)
    if (size := prod(expression.shape) * expression.dim) != 1:
        raise ModelError(f"weights: the combination has {size:,} components. Ask for one at a time, as in x[0].")
    checked, estimate = filter_toward(model, expression, solution.consistent, solution._found.decisions)
    warn(checked.warning)
    if estimate.status == ("unknown",) or checked.warning:
        return Weights(estimate, {}, {})

    run, packed = checked.run, checked.run.packed
    mixing, readings = mixing_of(model, packed), readings_of(model, packed.blocks)
    weight, drift = _row_weights(run.sweep, mixing) if isinstance(run, FloatRun) else _precise_row_weights(run)
    if estimate.status == ("exact",):
        weight[packed.blocks.v > 0] = drift[packed.blocks.v > 0] = 0.0
    gains, rows = np.zeros(readings.first[-1]), readings.rows
    gains[readings.place] = np.ldexp(_cleared(*_unmixed(weight, drift, mixing))[rows], -packed.exponent[rows])
    error = abs(_cleared(weight, drift)[rows]) * np.sqrt(packed.blocks.v[rows])
    variance = np.bincount(readings.owner, (error / (error.max(initial=0) or 1)) ** 2)
    shares = variance / (variance.sum() or 1)
    names = {k: model._o.name(k) for k in np.unique(readings.owner[gains[readings.place] != 0]).tolist()}
    return Weights(
        estimate,
        gains={name: readings.of(gains, k) for k, name in names.items()},
        shares={name: float(shares[k]) for k, name in names.items()},
    )


def _row_weights(sweep: Sweep, mixing: Mixing) -> tuple[Floats, Drifts]:
    """Each packed row's weight in the estimate of the last variable, and its drift."""
    tape, dims = record(sweep, mixing.earlier.sizes()), sweep.sources.dims
    weight, drift = tape.no_weights()
    step = sweep.schedule.up[sweep.tree._home[-1]]
    top, messages = tape.sent[step], sweep.sources.messages
    _message_weights.sized(float(messages.used[step]) ** 3)(messages, step, dims, weight[top:], drift[top:])
    pull_back(tape, weight, drift)
    count = len(sweep.sources.observations.z)
    return weight[:count], drift[:count]


def _precise_row_weights(run: PreciseRun) -> tuple[Floats, Drifts]:
    step = run.filters.up[run.tree._home[-1]]
    with run.arithmetic.context():
        belief = run.belief(step)
        seeds = {belief.rows[place].number: (x, DEC_ZERO) for place, x in belief.of(run.first[-1] - 1).weights.items()}
        weight, size = run.as_packed(*run.pulled_back(seeds, run.logged[step + 1]))
    return weight[:, 0], size[:, 0] * complex(LAST_PLACES) / MARGIN


def _unmixed(weight: Floats, drift: Drifts, mixing: Mixing) -> tuple[Floats, Drifts]:
    """From weights on independent rows to weights on their readings."""
    later, earlier = mixing.earlier.owners(), mixing.earlier.items
    total, total_drift = weight.copy(), drift.copy()
    np.add.at(total, earlier, weight[later] * mixing.factor)
    np.add.at(total_drift, earlier, drift[later] * mixing.factor + weight[later] * mixing.drift)
    return total, total_drift


def _cleared(values: Floats, drift: Drifts) -> Floats:
    return np.where(abs(values) > MARGIN * abs(drift), values, 0.0)


@Loop
def _message_weights(messages: Blocks, b: int, dims: Ints, weight: Floats, drift: Drifts) -> None:
    """The weights of message `b`'s rows in the estimate of the last variable."""
    column = np.zeros(len(dims), np.int64)
    n = assign_columns(messages.scopes, messages.scope[b], dims, column, ZERO)
    front = new_front(n, 2 * n + 1)
    rank = solved_block(front, messages, b, dims, column)[0]
    for i in range(rank):
        if front.pivot[i] == column[-1]:
            for k in range(rank):
                weight[k], drift[k] = front.a[i, n + 1 + k], front.drift[i, n + 1 + k]
