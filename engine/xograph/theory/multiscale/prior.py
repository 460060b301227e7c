"""The prior of a multiscale process: its covariance by scale, and its model from fine to coarse."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import matrix_balance

from ...algebra.checks import covariances, whole
from ...algebra.drift import CANCELLED
from ...arrays import Floats
from ...errors import ModelError
from .._roots import compressed, hstacked, in_range, measurement_update, product, regression, root, square
from .system import FEWER, MAX_SCALES, dynamics, full_rank, prior_root

DOUBLINGS = 50  # enough for a spectral radius of 1 - CANCELLED


@dataclass(frozen=True, eq=False)
class UpwardModel:
    """The model `x[parent] = F x[child] + G w`, from `upward_model`. Entry `m` leads from scale `m + 1` to scale `m`.

    Attributes
    ----------
    F : ndarray, shape (L - 1, n, n)
    G : ndarray, shape (L - 1, n, r)
        NaN where `A` is singular.
    Q : ndarray, shape (L - 1, r, r)
        The covariance of `w`.
    noise : ndarray, shape (L - 1, n, n)
        The covariance of the last term, `G Q G'`. It exists even where `A` is singular.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.upward_model(A=0.5, B=1, scales=2).noise
    array([[[4.]]])
    """

    F: Floats  # (L - 1, n, n)
    G: Floats  # (L - 1, n, r)
    Q: Floats  # (L - 1, r, r)
    noise: Floats  # (L - 1, n, n)


class UpwardRoots(NamedTuple):
    F: Floats
    noise: Floats  # a root of G Q G'


def lyapunov(*, A: ArrayLike, B: ArrayLike, P0: ArrayLike, scales: int) -> Floats:
    """Compute the prior covariance of a node at each scale, `Px[m+1] = A Px[m] A' + B B'` (2.3). Costs O(L n^3).

    Parameters
    ----------
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`. A stack has `L - 1`, the first of which leads to scale 1.
    P0 : array_like, shape (n, n)
        The covariance of the root.
    scales : int
        Their number `L`, with the root's.

    Returns
    -------
    ndarray, shape (L, n, n)
        Root first.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.lyapunov(A=1, B=1, P0=1, scales=3).ravel()
    array([1., 2., 3.])
    """
    place = "lyapunov"
    moves, gains = dynamics(A, B, place, whole(scales, place, "scales", 1, MAX_SCALES) - 1)
    with in_range(place, FEWER):
        return square(prior_roots(moves, gains, root(covariances(P0, place, "P0", moves.shape[2])[0])))


def stationary_covariance(*, A: ArrayLike, B: ArrayLike) -> Floats:
    """Solve `P = A P A' + B B'` (2.4), for the `P0` that all scales share. Costs O(n^3).

    Parameters
    ----------
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`, at every scale.

    Returns
    -------
    ndarray, shape (n, n)

    Raises
    ------
    ModelError
        Unless every eigenvalue of `A` is less than 1 in size.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.stationary_covariance(A=0.6, B=0.8).round(6)
    array([[1.]])
    """
    place = "stationary_covariance"
    (move,), (gain,) = dynamics(A, B, place, None)
    radius = abs(np.linalg.eigvals(move)).max()
    if radius >= 1 - CANCELLED:
        raise ModelError(
            f"{place}: A has an eigenvalue of size {radius:.6g}, so the variance never settles. Make all of them "
            "less than 1, or use lyapunov for a given number of scales."
        )
    with in_range(place, "Make A or B smaller."):
        return square(stationary_root(move, gain))


def upward_model(*, A: ArrayLike, B: ArrayLike, P0: ArrayLike | None = None, scales: int) -> UpwardModel:
    """Reverse a multiscale process, to run from child to parent: (2.5) to (2.8) and (3.4). Costs O(L n^3).

    Parameters
    ----------
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`. A stack has `L - 1`, the first of which leads to scale 1.
    P0 : array_like, shape (n, n), optional
        The covariance of the root. Without it the result is the maximum-likelihood filter's model, `F = A^-1` and
        `Q = I`, and `A` must be invertible.
    scales : int
        Their number `L`, with the root's.

    Returns
    -------
    UpwardModel

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.upward_model(A=0.6, B=0.8, P0=1, scales=3).F.ravel().round(6)
    array([0.6, 0.6])
    """
    place = "upward_model"
    moves, gains = dynamics(A, B, place, whole(scales, place, "scales", 1, MAX_SCALES) - 1)
    (count, n, r), start = gains.shape, prior_root(P0, place, moves.shape[2])
    with in_range(place, FEWER):
        priors = None if start is None else prior_roots(moves, gains, start)
        up = upward_roots(moves, gains, priors, place)
        Q = np.tile(np.eye(r), (count, 1, 1))
        if priors is not None:
            child = hstacked(product(moves, priors[:-1]), gains)
            Q = square(regression(hstacked(np.zeros((r, n)), Q), child)[1])
        return UpwardModel(up.F, -_inverses(moves) @ gains, Q, square(up.noise))


def prior_roots(A: Floats, B: Floats, start: Floats) -> Floats:
    roots = [start]
    for move, gain in zip(A, B, strict=True):
        roots.append(compressed(hstacked(product(move, roots[-1]), gain)))
    return np.array(roots)


def stationary_root(A: Floats, B: Floats) -> Floats:
    """Each turn doubles the terms of `B B' + A B B' A' + ...`. Unlike a Schur method, this is blind to units."""
    for _ in range(DOUBLINGS):
        A, B = A @ A, compressed(hstacked(B, product(A, B)))
    return B


def upward_roots(A: Floats, B: Floats, priors: Floats | None, place: str) -> UpwardRoots:
    if priors is not None:
        return UpwardRoots(*measurement_update(priors[:-1], A, B))  # (2.6) is the regression of a parent on its child
    F = _inverses(A)
    if np.isnan(F).any():
        raise ModelError(f"{place}: A is singular, so a child does not tell its parent. Give P0, or an invertible A.")
    return UpwardRoots(F, product(F, B))


def _inverses(A: Floats) -> Floats:
    """NaN for those that are singular."""
    distinct, which = np.unique(A, axis=0, return_inverse=True)
    inverses = np.full(distinct.shape, np.nan)
    for k, move in enumerate(distinct):
        if full_rank(move):
            balanced, (scale, _) = matrix_balance(move, permute=False, separate=True)
            inverses[k] = scale[:, None] * np.linalg.inv(balanced) / scale
    return inverses[which.ravel()]
