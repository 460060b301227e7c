"""Solving a second-order model by two first-order sweeps (section V), and its Green's function (section III-B)."""

from typing import NamedTuple

import numpy as np

from ...algebra.checks import whole
from ...algebra.tridiagonal import pivots
from ...arrays import Floats
from ...errors import ModelError
from ...models.reciprocal_arguments import MAX_ENTRIES, eliminated
from .._roots import in_range
from .markov import Chain
from .process import Process, apply, chain_of, dimensions
from .realisation import MAX_DENSE

SINGULAR = "M0 and Mplus make a singular inverse covariance. Make M0 larger, or solve process.model(...) instead."
SHORTER = "Use fewer nodes, or make A smaller."


class Factored(NamedTuple):
    """The operator between the ends, as in (5.6)."""

    A: Floats  # (N - 1, n, n)
    Q: Floats  # (N - 1, n, n)
    ends: list[int]  # a single node is both ends
    reach: Floats  # (N, n, n len(ends)): how each node follows the ends, as in (3.13)


def markov_part(process: Process) -> tuple[Floats, Floats]:
    """Find the process given that its last node is zero, as a Markov model `x[k+1] = A[k] x[k] + w`.

    It comes from the backward Riccati equation (5.1), (5.2) and (5.7). Costs O(N n^3).

    Parameters
    ----------
    process : Process

    Returns
    -------
    A : ndarray, shape (N - 1, n, n)
        The transition matrices.
    Q : ndarray, shape (N - 1, n, n)
        The covariances of `w`.

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> A, Q = reciprocal.markov_part(process)
    >>> A.ravel().round(3)
    array([0.476, 0.4  , 0.   ])
    """
    if found := _proper_chain(process, "markov_part"):
        with in_range("markov_part", SHORTER):
            return found[0].pinned()
    factor = factored(process, "markov_part")
    return factor.A, factor.Q


def green(process: Process, s: int) -> Floats:
    """Compute Green's function `Gamma(k, s)` for every `k`: the response to a unit `e` at node `s`.

    On a ring (3.23) it is the covariance of `x[k]` and `x[s]`. Between Dirichlet ends (3.10) it is that of the
    process with its ends pinned. Costs O(N n^3).

    Parameters
    ----------
    process : Process
    s : int
        A node, from 0 to `N - 1`.

    Returns
    -------
    ndarray, shape (N, n, n)

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.green(process, 0).ravel().round(3)
    array([0.756, 0.444, 0.356, 0.444])
    """
    N, n = dimensions(process, "green")
    s = whole(s, "green", "s", 0, N - 1)
    if found := _proper_chain(process, "green"):
        with in_range("green", SHORTER):
            return found[0].green(found[1], s)
    drive = np.zeros((N, n, n))
    drive[s] = np.eye(n)
    factor = factored(process, "green")
    pinned = double_sweep(factor.A, factor.Q, drive)
    if process.Pb is not None:
        return pinned
    return pinned + factor.reach @ ends_covariance(process, factor) @ factor.reach[s].T


def covariance(process: Process) -> Floats:
    """Compute the joint covariance of all the nodes, by (3.16) or (3.25). Costs O(N^2 n^3).

    Parameters
    ----------
    process : Process
        With `N n` at most 4,000.

    Returns
    -------
    ndarray, shape (N n, N n)

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.covariance(process)[0].round(3)
    array([0.756, 0.444, 0.356, 0.444])
    """
    N, n = dimensions(process, "covariance")
    if N * n > MAX_DENSE:
        raise ModelError(f"covariance: it would have {N * n:,} rows, and the limit is {MAX_DENSE:,}. Use green.")
    if found := _proper_chain(process, "covariance"):
        with in_range("covariance", SHORTER):
            return found[0].covariance(found[1])
    factor = factored(process, "covariance")
    pinned = double_sweep(factor.A, factor.Q, np.eye(N * n).reshape(N, n, N * n)).reshape(N * n, N * n)
    reach = factor.reach.reshape(N * n, -1)
    R = pinned + reach @ ends_covariance(process, factor) @ reach.T
    return (R + R.T) / 2


def sample(process: Process, seed: int, count: int | None = None) -> Floats:
    """Draw paths of a process by (5.10): draw the ends, run the Markov part, and correct its end.

    A Markov model is just run. Costs O(N n^3 + count N n^2).

    Parameters
    ----------
    process : Process
    seed : int
        The same seed gives the same paths.
    count : int, optional
        The number of paths. By default there is one, with no axis for it.

    Returns
    -------
    ndarray, shape (N, n) or (count, N, n)

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.sample(process, seed=0, count=10).shape
    (10, 4, 1)
    """
    (N, n), rng = dimensions(process, "sample"), np.random.default_rng(whole(seed, "sample", "seed"))
    paths = 1 if count is None else whole(count, "sample", "count", 1, MAX_ENTRIES // (N * n))
    if found := _proper_chain(process, "sample"):
        w = np.linalg.cholesky(np.concatenate([[found[1]], found[0].Q])) @ rng.standard_normal((N, n, paths))
        with in_range("sample", SHORTER):
            x = forward(found[0].A, w[1:], w[0])
    else:
        factor = factored(process, "sample")
        b = root(ends_covariance(process, factor)[None])[0] @ rng.standard_normal((n * len(factor.ends), paths))
        if process.b is not None:
            b += process.b.reshape(-1, 1)
        x = forward(factor.A, root(factor.Q) @ rng.standard_normal((N - 1, n, paths)), b[:n])
        x += factor.reach[:, :, -n:] @ (b[-n:] - x[-1])
    return x[:, :, 0] if count is None else np.moveaxis(x, 2, 0)


def _proper_chain(process: Process, place: str) -> tuple[Chain, Floats] | None:
    """The Markov model and its `P0`, if the process was made from one."""
    dimensions(process, place)
    if (chain := chain_of(process)) is None:
        return None
    if chain.prior is None or not chain.prior.known.all():
        raise ModelError(
            f"{place}: M0 and Mplus make a singular inverse covariance, as x[0] lacks a prior. "
            "Give from_markov a finite P0, or solve process.model(...) instead."
        )
    return chain, chain.prior.cov


def factored(process: Process, place: str, fault: str = SINGULAR) -> Factored:
    N, n = dimensions(process, place)
    trial = eliminated(process.M0, process.Mplus, process.Pb is None, place)
    if not trial.definite:
        raise ModelError(f"{place}: {fault}")
    M0, Mplus, Q = process.M0, process.Mplus, np.zeros((N - 1, n, n))
    for k in range(N - 2, 0, -1):
        sd = np.sqrt(np.diagonal(M0[k]))
        scale = np.outer(sd, sd)
        inverse = np.linalg.inv((M0[k] - Mplus[k] @ Q[k] @ Mplus[k].T) / scale) / scale
        Q[k - 1] = (inverse + inverse.T) / 2
    A = Q @ Mplus[:-1].mT
    first = forward(A, np.zeros((N - 1, n, n)), np.eye(n))
    if N == 1:
        return Factored(A, Q, [0], first)
    drive = np.zeros((N, n, n))
    drive[-2] = Mplus[-2]
    last = double_sweep(A, Q, drive)
    last[-1] = np.eye(n)
    return Factored(A, Q, [0, N - 1], np.concatenate([first, last], axis=2))


def double_sweep(A: Floats, Q: Floats, drive: Floats) -> Floats:
    """The response to each column of `drive`, `(N, n, columns)`, with both ends held at zero: (6.15), (6.16)."""
    z = np.zeros_like(drive[1:])
    for k in range(len(z) - 1, 0, -1):
        z[k - 1] = A[k].T @ z[k] + drive[k]
    return forward(A, Q @ z, np.zeros_like(drive[0]))


def forward(A: Floats, w: Floats, start: Floats) -> Floats:
    x = np.concatenate([[start], w])
    for k, step in enumerate(A):
        x[k + 1] += step @ x[k]
    return x


def ends_covariance(process: Process, factor: Factored) -> Floats:
    """On a ring it is whatever makes (3.1) hold at the ends too."""
    if process.Pb is not None:
        return process.Pb
    information = np.concatenate(apply(process, factor.reach)[factor.ends])
    sd = np.sqrt(np.diag(information))
    return np.linalg.inv((information + information.T) / 2 / sd / sd[:, None]) / sd / sd[:, None]


def root(stack: Floats) -> Floats:
    """For each of a stack of covariances, which may be singular, a `G` such that it is `GG'`."""
    size = abs(stack) * np.eye(stack.shape[1])
    factor = pivots(stack, size, np.sqrt(size.sum(axis=2)))
    return factor.rows.mT * np.sqrt(factor.weights)[:, None, :]
