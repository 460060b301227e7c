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
    """Build the linear state-space model `x[k+1] = A[k] x[k] + w`, `y[k] = C[k] x[k] + v`.

    A matrix is 2-D, or 3-D with one for each step. Matrices of size 1 may come as a number, or as a flat list with one
    for each step. Rows of `C` and `R` may hold NaN where the reading is missing.

    Parameters
    ----------
    y : array_like, shape (N, p) or (N,)
        The readings, one row for each step. NaN is a missing one.
    A : array_like, shape (n, n) or (N - 1, n, n)
        The transition matrix.
    C : array_like, shape (p, n) or (N, p, n)
        The observation matrix.
    Q : array_like, shape (n, n) or (N - 1, n, n)
        The covariance of `w`, which may be singular.
    R : array_like, shape (p, p) or (N, p, p)
        The covariance of `v`, which may be singular. An infinite variance leaves that component unread.
    x0 : array_like, shape (n,), optional
        The prior mean of `x[0]`, by default zero. It needs `P0`.
    P0 : array_like, shape (n, n), optional
        The prior covariance of `x[0]`. Without it the prior is diffuse, as it is on a component of infinite variance.

    Returns
    -------
    Model
        Its unknowns are the family `"x"`, and its observations `prior`, `y[k]` and `step[k]`.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.solve(model).means("x").ravel()
    array([1.625, 2.25 , 3.125])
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
