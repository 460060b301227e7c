"""The linear state-space model."""

from numpy.typing import ArrayLike

from ..algebra.checks import covariances, matrices
from ..graph.model import Model
from .arguments import add_prior, checked_reading, series, sized_by, square_size, unstacked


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

    Matrices of size 1 may come as a flat list, one a step. An infinite variance in `P0` or `R` leaves that
    component without a prior, or unread. Rows of `C` and `R` may hold NaN where the reading is missing.
    """
    place = "state_space"
    readings = series(y, place)
    N = len(readings)
    n = square_size(A, place, "A", N - 1)
    model = Model()
    x = model.variable("x", n, shape=N)
    with sized_by("A", n):
        add_prior(model, x[0], x0, P0, place)
        reading = checked_reading(readings, C, R, place, n)
        model.observe(reading.C @ x, reading.y, cov=reading.R, name="y")
        moved = x[1:] - unstacked(matrices(A, place, "A", n, n, N - 1)) @ x[:-1]
        model.observe(moved, cov=unstacked(covariances(Q, place, "Q", n, N - 1)), name="step")
    return model
