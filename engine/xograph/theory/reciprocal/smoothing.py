"""The double-sweep smoother, its error, and interpolation (section VI)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import numbers, whole
from ...algebra.conversion import floats
from ...arrays import Floats
from ...errors import ModelError
from ...models.arguments import Reading, checked_reading
from ...models.reciprocal_arguments import ends
from ...sweeps.solving import solve
from .process import Process, apply, chain_of, checked_readings, dimensions
from .realisation import inverse_root
from .solution import Factored, double_sweep, ends_covariance, factored, root

UNSEEN = "the readings y leave part of x unknown. Read more, or solve process.model(...), which says what is known."


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The estimate of each node, from `smooth` or `interpolate`.

    Attributes
    ----------
    means : ndarray, shape (N, n)
    covariances : ndarray, shape (N, n, n)
    error : Process
        The model of the estimate's error (6.21), which is itself a reciprocal process (Theorem 6.1).

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.smooth(process, [1.0, np.nan, 3.0, np.nan], H=1, V=0.1).error.M0.ravel()
    array([12.5,  2.5, 12.5,  2.5])
    """

    means: Floats  # (N, n)
    covariances: Floats  # (N, n, n)
    error: Process  # (6.21)


def smooth(process: Process, y: ArrayLike, *, H: ArrayLike, V: ArrayLike) -> Smoothed:
    """Smooth a reciprocal process: solve (6.9) by the double sweep (6.15), (6.16), and correct its ends.

    The correction is (6.17) to (6.19). Gaps are interpolated. A process made by `from_markov` is solved in its
    first-order form, which keeps more digits. Costs O(N (n + p)^3).

    Parameters
    ----------
    process : Process
    y : array_like, shape (N, p) or (N,)
        The readings, one row for each node. NaN is a missing one.
    H : array_like, shape (p, n) or (N, p, n)
        The observation matrix.
    V : array_like, shape (p, p) or (N, p, p)
        The positive definite covariance of a reading's noise.

    Returns
    -------
    Smoothed

    Raises
    ------
    ModelError
        If some node is not estimable, or `V` is singular.

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.smooth(process, [1.0, np.nan, 3.0, np.nan], H=1, V=0.1).means.ravel().round(3)
    array([1.035, 1.468, 2.635, 1.468])
    """
    reading = checked_reading(checked_readings(process, y, "smooth"), H, V, "smooth", process.M0.shape[1], "HV")
    information, drive = _information(reading)
    error = replace(process, M0=process.M0 + information)
    if chain := chain_of(process):
        solution = solve(chain.model(reading))
        if np.isnan(means := solution.means("x")).any():
            raise ModelError(f"smooth: {UNSEEN}")
        return Smoothed(means, solution.covariances("x"), error)
    factor = factored(error, "smooth", UNSEEN)
    swept = double_sweep(factor.A, factor.Q, drive)
    mismatch = (drive - apply(error, swept))[factor.ends].ravel()
    if process.Pb is None:
        spread = ends_covariance(error, factor)
        return _moments(error, factor, swept[:, :, 0], spread @ mismatch, spread)
    # The paper reads the ends exactly. Uncertain ends are updated here by all that the readings say about them.
    gained = (factored(process, "smooth").reach.mT @ information @ factor.reach).sum(axis=0)
    G, b = root(process.Pb[None])[0], np.zeros(len(gained)) if process.b is None else process.b.ravel()
    G = np.linalg.solve(np.linalg.cholesky(np.eye(len(G)) + G.T @ gained @ G), G.T).T
    error.M0[[0, -1]] = 0
    error = Process(error.M0, error.Mplus, spread := G @ G.T, np.zeros_like(b).reshape(2, -1))
    return _moments(error, factor, swept[:, :, 0], b + spread @ (mismatch - gained @ b), spread)


def interpolate(process: Process, first: int, last: int, *, b: ArrayLike, Pb: ArrayLike = 0.0) -> Smoothed:
    """Estimate the nodes of a gap, given only its two edges (3.20).

    Nothing outside the gap matters, so smoothed estimates of its edges give those of all within. Costs O(n^3) a node of
    the gap.

    Parameters
    ----------
    process : Process
    first, last : int
        The nodes at the edges. On a ring the gap may pass node 0.
    b : array_like, shape (2, n)
        Their values.
    Pb : array_like, shape (2n, 2n), default 0
        The covariance of the errors in `b`.

    Returns
    -------
    Smoothed
        For the nodes from `first` to `last`, both included.

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.interpolate(process, 0, 2, b=[1.0, 4.0]).means.ravel()
    array([1., 2., 4.])
    """
    place = "interpolate"
    N, n = dimensions(process, place)
    first, last = whole(first, place, "first", 0, N - 1), whole(last, place, "last", 0, N - 1)
    if last <= first and process.Pb is not None:
        raise ModelError(f"{place}: last ({last}) is not after first ({first}). Only a ring's gap may wrap round.")
    mean, spread = ends(numbers(b, place, "b"), floats(Pb, place, "Pb"), n, place)
    nodes = np.arange(first, last + 1 + N * (last <= first)) % N
    gap = Process(process.M0[nodes], process.Mplus[nodes], spread, np.zeros((2, n)))
    gap.M0[[0, -1]] = gap.Mplus[-1] = 0
    factor = factored(gap, place)
    return _moments(gap, factor, np.zeros((len(nodes), n)), mean.ravel(), ends_covariance(gap, factor))


def _information(reading: Reading) -> tuple[Floats, Floats]:
    """`H' V^-1 H` and `H' V^-1 y` at each node, from the readings that are present."""
    readings, sensor, noise = reading
    p, present = readings.shape[1], ~np.isnan(readings)
    whiten = inverse_root(np.where(present[:, :, None] & present[:, None, :], noise, np.eye(p)))
    if whiten is None:
        raise ModelError("smooth: V is singular, and (6.9) needs its inverse. Solve process.model(...) instead.")
    sensor = whiten @ (sensor * present[:, :, None])
    return sensor.mT @ sensor, sensor.mT @ whiten @ np.nan_to_num(readings)[:, :, None]


def _moments(error: Process, factor: Factored, swept: Floats, b: Floats, Pb: Floats) -> Smoothed:
    """Add what the ends contribute to the pinned solution, whose covariance follows (4.4)."""
    pinned = np.concatenate([np.zeros_like(error.M0[:1]), factor.Q])
    for k, A in enumerate(factor.A):
        pinned[k + 1] += A @ pinned[k] @ A.T
    P = pinned + factor.reach @ Pb @ factor.reach.mT
    return Smoothed(swept + factor.reach @ b, (P + P.mT) / 2, error)
