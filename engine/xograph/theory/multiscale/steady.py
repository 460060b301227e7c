"""Stability up a tree, and the filter that the Riccati equation settles to."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import LinAlgError, schur, solve_discrete_are

from ...algebra.checks import matrices
from ...algebra.drift import CANCELLED
from ...arrays import Floats
from ...errors import ModelError, quote
from ...models.arguments import columns
from ...models.scales import Levels
from .._roots import in_range, inverse_root, measurement_update, root, row_norms, square, times
from . import likelihood
from .grammians import reachable
from .prior import stationary_root
from .system import branching, data_levels, dynamics, repeated, sensors

CONVERGED = 2.0**-26  # how far one more scale may move a steady state, against its standard deviations
WARM_UP = 64  # scales


@dataclass(frozen=True, eq=False)
class Stability:
    """The result of `stability`.

    Attributes
    ----------
    eigenvalues : ndarray of complex, shape (n,)
        Those of `A`.
    radius : float
        The spectral radius.
    limit : float
        The radius of the stability circle.
    stable : bool
        Whether `radius` is less than `limit`.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> round(multiscale.stability(0.6).limit, 3)
    0.707
    """

    eigenvalues: np.ndarray  # (n,), complex
    radius: float
    limit: float
    stable: bool


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The filter far above the finest scale: `estimate = dynamics @ (sum of the children's estimates) + gain @ y`.

    Attributes
    ----------
    covariance : ndarray, shape (n, n)
        The maximum-likelihood filter's `P(m|m)`, from (8.5).
    gain : ndarray, shape (n, p)
        `K = P C' R^-1` (8.6).
    dynamics : ndarray, shape (n, n)
        `(I - K C) F / children`, which the errors obey too (8.7).
    bayesian : ndarray, shape (n, n)
        `P(m|m)` under a prior, far below the root as well: (8.27), (8.28).

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.stability(multiscale.steady_state(A=1, B=1, C=1, R=1).dynamics).stable
    True
    """

    covariance: Floats  # (n, n): the maximum-likelihood filter's P(m|m), from (8.5)
    gain: Floats  # (n, p): K = P C' R^-1 (8.6)
    dynamics: Floats  # (n, n): (I - K C) F / children, which the errors obey too (8.7)
    bayesian: Floats  # (n, n): P(m|m) under a prior, far below the root as well: (8.27), (8.28)


def stability(A: ArrayLike, *, p: float = 2, children: int = 2) -> Stability:
    """Test whether `z[parent] = A (sum of z over its children)` dies away in the l_p norm of a scale (Theorem 6.1).

    It does just when the spectral radius of `A` is less than `children ** (1/p - 1)`.

    Parameters
    ----------
    A : array_like, shape (n, n)
    p : float, default 2
        The norm's exponent, from 1 to infinity.
    children : int, default 2
        The number of children of each node.

    Returns
    -------
    Stability

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import multiscale
    >>> multiscale.stability(0.6).stable, multiscale.stability(0.6, p=np.inf).stable
    (True, False)
    """
    place = "stability"
    if isinstance(p, bool) or not isinstance(p, Real) or not float(p) >= 1:
        raise ModelError(f"{place}: p is {quote(p)}. Give a number from 1 to math.inf.")
    n = columns(A, place, "A")
    eigenvalues = np.linalg.eigvals(matrices(A, place, "A", n, n)[0]).astype(complex)
    radius, limit = float(abs(eigenvalues).max()), float(branching(children, place) ** (1 / float(p) - 1))
    return Stability(eigenvalues, radius, limit, radius < limit * (1 - CANCELLED))


def steady_state(*, A: ArrayLike, B: ArrayLike, C: ArrayLike, R: ArrayLike, children: int = 2) -> SteadyState:
    """Find the limit of `riccati` for constant matrices (Theorem 8.1), whose error dynamics are l_2-stable.

    The Bayesian limit adds the prior's information on those modes of `A` that are stable. That is (8.27) if all are and
    (8.28) if none is. Costs O(n^4).

    Parameters
    ----------
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`, at every scale.
    C, R : array_like, shapes (p, n) and (p, p)
        `y = C x + v` at every scale, where `v` has the positive definite covariance `R`.
    children : int, default 2
        The number of children of each node.

    Returns
    -------
    SteadyState

    Raises
    ------
    ModelError
        Unless `(A, B)` is reachable and `(A, C)` observable.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.steady_state(A=1, B=1, C=1, R=1).covariance.round(3)
    array([[0.414]])
    """
    return _steady("steady_state", A, B, C, R, children)


def steady_filter(y: Levels, *, A: ArrayLike, B: ArrayLike, C: ArrayLike, R: ArrayLike, children: int = 2) -> Floats:
    """Run the upward filter (3.24) with the steady gain, at O(n^2) a node.

    Every node must be read. The finest scale starts from a prediction of zero, whose effect dies away upward.

    Parameters
    ----------
    y : sequence of array_like
        The readings of each scale, root first, as for `models.multiscale` or `models.quadtree`.
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`, at every scale.
    C, R : array_like, shapes (p, n) and (p, p)
        `y = C x + v` at every scale, where `v` has the positive definite covariance `R`.
    children : {2, 4}, default 2
        2 for a dyadic tree, or 4 for a quadtree.

    Returns
    -------
    ndarray, shape (N, n)
        The estimates, in the order of `"x"`.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.steady_filter([[2.0], [1.0, 3.0]], A=1, B=1, C=1, R=1).ravel().round(3)
    array([1.314, 0.414, 1.243])
    """
    place = "steady_filter"
    levels = data_levels(y, R, place, children)
    for m, level in enumerate(levels):
        if np.isnan(level.y).any():
            raise ModelError(f"{place}: y[{m}] lacks a reading, and the steady gain counts on all. Use sweeps instead.")
    steady = _steady(place, A, B, C, R, children, levels[0].y.shape[1])
    estimates = [times(steady.gain, levels[-1].y)]
    for level in levels[-2::-1]:
        estimates.append(
            times(steady.dynamics, estimates[-1][level.children].sum(axis=1)) + times(steady.gain, level.y)
        )
    return np.concatenate(estimates[::-1])


def _steady(
    place: str, A: ArrayLike, B: ArrayLike, C: ArrayLike, R: ArrayLike, children: int, p: int | None = None
) -> SteadyState:
    (move,), (drive,) = dynamics(A, B, place, None)
    (seen,), (noise,) = sensors(C, R, place, len(move), None, None if p is None else np.zeros((1, p), bool))
    q = branching(children, place)
    _check_theorem(place, move, drive, seen)
    with in_range(place, "Make A smaller, or R larger."):
        sd = 1 / row_norms(
            _iterate_upward(likelihood.no_information(1, len(move)), move, drive, seen, noise, q, len(move) + WARM_UP)
        )
        # In units of these standard deviations, the solver sees the same problem whatever units it came in.
        move, drive, seen = move * sd / sd[:, None], drive / sd[:, None], seen * sd
        J = _information(place, move, drive, seen, noise, q)
        P = square(inverse_root(J))
        # (I - K C) F / q, written without the inverse of A
        error = P @ move.T @ square(measurement_update(root(J), drive.T, np.eye(drive.shape[1]))[1])
        bayesian = square(inverse_root(J + _prior_information(move, drive)))
        gain = P @ seen.T @ square(inverse_root(noise))
        units = np.outer(sd, sd)
        return SteadyState(P * units, gain * sd[:, None], error * sd[:, None] / sd, bayesian * units)


def _check_theorem(place: str, A: Floats, B: Floats, C: Floats) -> None:
    n = len(A)
    if not reachable(repeated(A[None], n), repeated(B[None], n)):
        raise ModelError(
            f"{place}: (A, B) is not reachable: no noise drives some part of the state. Give B a column that does, "
            "or use riccati for a given number of scales."
        )
    if not reachable(repeated(A.T[None], n), repeated(C.T[None], n)):
        raise ModelError(
            f"{place}: (A, C) is not observable: no reading at any depth tells some part of the state. Give C a row "
            "that does, or use riccati with P0."
        )


def _iterate_upward(
    information: likelihood.Information, A: Floats, B: Floats, C: Floats, R: Floats, q: int, scales: int
) -> Floats:
    """A root of the information this many scales higher."""
    for _ in range(scales):
        fused = likelihood.fuse(likelihood.predict(information, A, B), np.zeros((1, q), np.int64))
        information = likelihood.update(fused, np.zeros((1, len(C))), C, R)
    return information.root[0]


def _information(place: str, A: Floats, B: Floats, C: Floats, R: Floats, q: int) -> Floats:
    """The inverse of (8.5) is an ordinary algebraic Riccati equation in `sqrt(q) A`."""
    try:
        J = solve_discrete_are(np.sqrt(q) * A, B, square(C.T @ inverse_root(R)), np.eye(B.shape[1]), balanced=False)
    except (LinAlgError, ValueError):
        J = np.zeros_like(A)
    moved = square(_iterate_upward(likelihood.Information(np.zeros((1, len(A))), root(J)[None]), A, B, C, R, q, 1))
    white = inverse_root(J)
    if (abs(white.T @ moved @ white - np.eye(len(A))) > CONVERGED).any():
        raise ModelError(
            f"{place}: rounding hides the steady state, because (A, B) is barely reachable or (A, C) barely "
            "observable. Use riccati for a given number of scales."
        )
    return np.asarray(J)


def _prior_information(A: Floats, B: Floats) -> Floats:
    """The limit of `Px^-1` far below the root. The variance of every mode that is not stable has grown for ever."""
    form, basis, count = schur(A.T, sort=lambda real, imaginary: np.hypot(real, imaginary) < 1 - CONVERGED)
    stable = basis[:, :count]
    return square(stable @ inverse_root(square(stationary_root(form[:count, :count].T, stable.T @ B))))
