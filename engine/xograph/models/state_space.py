"""The linear state-space model."""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import covariances, describe, matrices, numbers
from ..arrays import Floats
from ..errors import ModelError
from ..graph.model import Model


def state_space(
    y: ArrayLike,
    *,
    A: ArrayLike,
    C: ArrayLike,
    Q: ArrayLike,
    R: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
) -> Model:
    """`x[k+1] = A[k] x[k] + w` and `y[k] = C[k] x[k] + v`, where `w` and `v` have covariances `Q` and `R`.

    `y` is `(N, p)`, or `(N,)` for one reading a step; NaN is a missing reading. A matrix is 2-D, or 3-D with one
    a step: `N` of `C` and `R`, and `N - 1` of `A` and `Q`. The prior on `x[0]` has mean `x0` (zero by default)
    and covariance `P0`; without `P0` there is none. The observations are named `prior`, `y[k]` and `step[k]`.
    """
    place = "state_space"
    readings = numbers(y, place, "y", missing=True)
    if readings.ndim not in (1, 2) or not readings.size:
        raise ModelError(f"{place}: y is {describe(readings.shape)}. Give it a row of readings for each step.")
    readings = readings.reshape(len(readings), -1)
    N, p = readings.shape
    dynamics = np.atleast_1d(numbers(A, place, "A"))
    n = dynamics.shape[-1]

    model = Model()
    x = model.variable("x", n, shape=N)
    if P0 is not None:
        mean = 0.0 if x0 is None else x[0].values(numbers(x0, place, "x0"), "x0", place)[0]
        model.observe(x[0], mean, cov=covariances(P0, place, "P0", n)[0], name="prior")
    elif x0 is not None:
        raise ModelError(f"{place}: x0 needs its covariance P0. Give P0 (zero if x0 is exact), or leave out both.")
    seen = _plain(matrices(C, place, "C", p, n, N)) @ x
    model.observe(seen, readings, cov=_plain(covariances(R, place, "R", p, N)), name="y")
    moved = x[1:] - _plain(matrices(dynamics, place, "A", n, n, N - 1)) @ x[:-1]
    model.observe(moved, cov=_plain(covariances(Q, place, "Q", n, N - 1)), name="step")
    return model


def _plain(stack: Floats) -> Floats:
    return stack[0] if len(stack) == 1 else stack
