"""The error covariance at each scale of a fully read tree, and bounds on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from .._roots import compressed, hstacked, in_range, measurement_update, product, root, square
from .prior import prior_roots, upward_roots
from .smoother import run
from .system import FEWER, System, branching, system, typical_levels


@dataclass(frozen=True, eq=False)
class Riccati:
    """Error covariances by scale, root first, from `riccati`. What is not estimable is NaN.

    Attributes
    ----------
    fused : ndarray, shape (L, n, n)
        `P(m|m+)`, of a node given the readings below it.
    updated : ndarray, shape (L, n, n)
        `P(m|m)`, given its own reading too.
    predicted : ndarray, shape (L, n, n)
        `P(m-1|m)`, of its parent given the same readings. NaN at the root.
    smoothed : ndarray, shape (L, n, n)
        Of a node given all readings.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.riccati(A=1, B=1, C=1, R=1, scales=3).smoothed.ravel().round(3)
    array([0.429, 0.381, 0.595])
    """

    fused: Floats  # P(m|m+), given the readings below a node
    updated: Floats  # P(m|m), given its own too
    predicted: Floats  # P(m-1|m), of its parent given the same; NaN at the root
    smoothed: Floats  # given all readings


@dataclass(frozen=True, eq=False)
class Bounds:
    """Bounds `lower[m] <= P(m|m) <= upper[m]`, as quadratic forms, from `bounds`.

    Attributes
    ----------
    lower, upper : ndarray, shape (L, n, n)
        Root first. NaN in `upper` is no bound.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> found = multiscale.bounds(A=1, B=1, C=1, R=1, scales=3)
    >>> bool((found.lower <= found.upper).all())
    True
    """

    lower: Floats
    upper: Floats


def riccati(
    *,
    A: ArrayLike,
    B: ArrayLike,
    C: ArrayLike,
    R: ArrayLike,
    P0: ArrayLike | None = None,
    scales: int,
    children: int = 2,
) -> Riccati:
    """Compute the error covariances at each scale of a tree in which every node is read.

    This is the Bayesian recursion (3.1) to (3.3), or without `P0` the maximum-likelihood one, (3.6) and (3.7). A scale
    without a sensor has `C = 0`. It needs no data, and costs O(L n^3).

    Parameters
    ----------
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`. A stack has `L - 1`, the first of which leads to scale 1.
    C, R : array_like, shapes (p, n) and (p, p)
        `y = C x + v`, where `v` has the positive definite covariance `R`. A stack has `L`, root first.
    P0 : array_like, shape (n, n), optional
        The covariance of the root, whose mean is zero. Without it there is no prior.
    scales : int
        Their number `L`, with the root's.
    children : int, default 2
        The number of children of each node.

    Returns
    -------
    Riccati

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.riccati(A=1, B=1, C=1, R=1, scales=3).updated.ravel().round(3)
    array([0.429, 0.5  , 1.   ])
    """
    given = system("riccati", scales, A, B, C, R, P0)
    result = run(given, typical_levels(given, branching(children, "riccati")))
    return Riccati(*(each.covariances for each in (result.fused, result.updated, result.predicted, result.smoothed)))


def bounds(
    *,
    A: ArrayLike,
    B: ArrayLike,
    C: ArrayLike,
    R: ArrayLike,
    P0: ArrayLike | None = None,
    scales: int,
    children: int = 2,
) -> Bounds:
    """Bound `riccati(...).updated` by the two ordinary Riccati equations of section 5. Costs O(L n^3).

    `upper` is the Kalman filter along one path to the root, with no fusion (Lemma 5.1). It stays bounded if the
    system is reconstructible (Theorems 5.1, 5.2). `lower` counts the prior once for each child (Lemma 5.2), and
    starts from a finest scale that is known exactly. It becomes positive definite if the system is reachable
    (Theorems 5.3, 5.4). Both therefore hold however many more scales lie below. Without `P0`, `A` must be invertible.

    Parameters
    ----------
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`. A stack has `L - 1`, the first of which leads to scale 1.
    C, R : array_like, shapes (p, n) and (p, p)
        `y = C x + v`, where `v` has the positive definite covariance `R`. A stack has `L`, root first.
    P0 : array_like, shape (n, n), optional
        The covariance of the root, whose mean is zero. Without it there is no prior.
    scales : int
        Their number `L`, with the root's.
    children : int, default 2
        The number of children of each node.

    Returns
    -------
    Bounds

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.bounds(A=1, B=1, C=1, R=1, scales=3).upper.ravel().round(3)
    array([0.625, 0.667, 1.   ])
    """
    given = system("bounds", scales, A, B, C, R, P0)
    with in_range("bounds", FEWER):
        lower = _lower(given, branching(children, "bounds"))
    return Bounds(lower, run(given, typical_levels(given, 1)).updated.covariances)


def _lower(given: System, children: int) -> Floats:
    priors = None if given.prior is None else prior_roots(given.A, given.B, given.prior)
    F, noise = upward_roots(given.A, given.B, priors, given.place)
    roots = [np.zeros(given.A.shape[1:])]
    for m in reversed(range(len(F))):
        fused = hstacked(product(F[m], roots[-1]), noise[m]) / np.sqrt(children)
        roots.append(compressed(measurement_update(fused, given.C[m], root(given.R[m]))[1]))
    return square(np.array(roots[::-1]))
