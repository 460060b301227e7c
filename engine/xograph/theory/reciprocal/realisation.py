"""Second-order models from other descriptions (sections II and IV), and Theorem 3.2."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import covariances, describe, matrices, numbers, symmetric, whole
from ...algebra.conversion import floats
from ...algebra.tridiagonal import NEGLIGIBLE
from ...arrays import Floats
from ...errors import ModelError
from ...models.arguments import checked_prior, square_size
from ...models.reciprocal_arguments import MAX_ENTRIES, check_size
from .markov import Chain
from .process import Process, of_chain

MAX_DENSE = 4000  # rows of a whole covariance
Kind = Literal["markov", "reciprocal", "neither"]


def classify(R: ArrayLike, *, dim: int = 1, tolerance: float = 1e-9) -> Kind:
    """Tell whether a covariance is that of a Markov process, of a reciprocal process, or of neither.

    Its inverse is then block tridiagonal (4.19), or cyclic block tridiagonal (Theorem 3.2). Costs O((N dim)^3).

    Parameters
    ----------
    R : array_like, shape (N dim, N dim)
        The positive definite covariance of all the nodes, with at most 4,000 rows.
    dim : int, default 1
        The size of each node.
    tolerance : float, default 1e-9
        An entry of the inverse counts as zero if its partial correlation is within this, or within rounding.

    Returns
    -------
    {"markov", "reciprocal", "neither"}

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.classify(reciprocal.covariance(process))
    'reciprocal'
    """
    return _kind(*_checked(R, dim, "classify"), tolerance, "classify")


def from_covariance(R: ArrayLike, *, dim: int = 1, dirichlet: bool = False, tolerance: float = 1e-9) -> Process:
    """Find the second-order model of a reciprocal covariance, by (2.7) to (2.9) and (3.5).

    Each node is regressed on its two neighbours. Costs O((N dim)^3).

    Parameters
    ----------
    R : array_like, shape (N dim, N dim)
        The positive definite covariance of all the nodes, with at most 4,000 rows.
    dim : int, default 1
        The size of each node.
    dirichlet : bool, default False
        Whether to give the model between two Dirichlet ends, and not the cyclic one.
    tolerance : float, default 1e-9
        An entry of the inverse counts as zero if its partial correlation is within this, or within rounding.

    Returns
    -------
    Process

    Raises
    ------
    ModelError
        If `R` is not reciprocal.

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.from_covariance(reciprocal.covariance(process)).M0.ravel().round(6)
    array([2.5, 2.5, 2.5, 2.5])
    """
    place = "from_covariance"
    full, n = _checked(R, dim, place)
    if _kind(full, n, tolerance, place) == "neither":
        raise ModelError(
            f"{place}: R is not reciprocal, as its inverse ties nodes that are not neighbours. "
            "Check dim, stack successive states into one, or raise tolerance."
        )
    N = len(full) // n
    if dirichlet and N < 2:
        raise ModelError(f"{place}: R has one node, and so no two ends. Leave out dirichlet.")
    rows, (M0, Mplus) = np.arange(N * n).reshape(N, n), np.zeros((2, N, n, n))
    for k in range(1, N - 1) if dirichlet else range(N):
        near = rows[list(dict.fromkeys([k, (k + 1) % N, (k - 1) % N]))].ravel()
        M = _inverse(full[np.ix_(near, near)][None], place, "R")[0, :n]  # D^-1 [I, -F+, -F-]
        M0[k] = M[:, :n]
        if N > 2 or k < N - 1:  # two nodes have one link between them
            Mplus[k] = -M[:, n : 2 * n]
        if dirichlet and k == 1:
            Mplus[0] = -M[:, 2 * n :].T
    if not dirichlet:
        return Process(M0, Mplus)
    both = rows[[0, -1]].ravel()
    return Process(M0, Mplus, full[np.ix_(both, both)], np.zeros((2, n)))


def from_markov(N: int, *, A: ArrayLike, Q: ArrayLike, P0: ArrayLike | None = None) -> Process:
    """Find the cyclic model of the Markov process `x[k+1] = A[k] x[k] + w`, by (4.11), (4.17) and (4.19).

    The process keeps this form beside its blocks, which alone cannot hold the variances of an unstable chain. Costs O(N
    n^3).

    Parameters
    ----------
    N : int
        The number of nodes.
    A : array_like, shape (n, n) or (N - 1, n, n)
        The transition matrix.
    Q : array_like, shape (n, n) or (N - 1, n, n)
        The positive definite covariance of `w`.
    P0 : array_like, shape (n, n), optional
        The positive definite covariance of `x[0]`, whose mean is zero. Without it, or where a variance is infinite,
        there is no prior, and the process is singular.

    Returns
    -------
    Process

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> reciprocal.from_markov(3, A=1, Q=1, P0=1).M0.ravel()
    array([2., 2., 1.])
    """
    place = "from_markov"
    N = whole(N, place, "N", 1, MAX_ENTRIES)
    n = square_size(A, place, "A", N - 1)
    check_size(N, n, place)
    step, noise = matrices(A, place, "A", n, n, N - 1), covariances(Q, place, "Q", n, N - 1)
    step, noise, weight = (np.broadcast_to(M, (N - 1, n, n)) for M in (step, noise, _inverse(noise, place, "Q")))
    start = np.zeros((n, n))
    if prior := checked_prior(None, P0, place, n):
        start[np.ix_(prior.known, prior.known)] = _inverse(prior.cov[None], place, "P0")[0]
    return of_chain(Chain(step, noise, weight, prior, start))


def _checked(R: ArrayLike, dim: int, place: str) -> tuple[Floats, int]:
    full, n = np.atleast_2d(floats(R, place, "R")), whole(dim, place, "dim", 1, MAX_DENSE)
    if full.shape != (len(full), len(full)) or len(full) % n or not 0 < len(full) <= MAX_DENSE:
        raise ModelError(
            f"{place}: R is {describe(full.shape)}. Make it square, with a multiple of dim ({n}) rows, "
            f"and at most {MAX_DENSE:,}."
        )
    return symmetric(full, place, "R", len(full))[0], n


def _kind(R: Floats, n: int, tolerance: float, place: str) -> Kind:
    allowed = numbers(tolerance, place, "tolerance")
    if allowed.shape or not 0 <= allowed < 1:
        raise ModelError(f"{place}: tolerance is a partial correlation. Give one number, from 0 to below 1.")
    N, J = len(R) // n, _inverse(R[None], place, "R")[0]
    sd = np.sqrt(np.diag(J))
    # Last-digit changes in R move its inverse by J dR J.
    reach = np.linalg.norm(J * np.sqrt(np.diag(R)), axis=1)
    tied = abs(J) > allowed * np.outer(sd, sd) + NEGLIGIBLE * np.outer(reach, reach)
    apart = abs(np.subtract(*np.nonzero(tied.reshape(N, n, N, n).any(axis=(1, 3)))))
    far = apart[apart > 1]
    return "markov" if not far.size else "reciprocal" if (far == N - 1).all() else "neither"


def _inverse(stack: Floats, place: str, key: str) -> Floats:
    if (root := inverse_root(stack)) is None:
        raise ModelError(
            f"{place}: {key} is not positive definite, to within rounding, and a second-order model needs its "
            "inverse. Give every component some noise of its own."
        )
    return root.mT @ root


def inverse_root(stack: Floats) -> Floats | None:
    """For each covariance, a `W` such that `W'W` is its inverse. None if one is singular, in whatever units."""
    variance = np.diagonal(stack, axis1=1, axis2=2)
    if (variance <= 0).any():
        return None
    sd = np.sqrt(variance)[:, None, :]
    try:
        root = np.linalg.inv(np.linalg.cholesky(stack / sd / sd.mT))
    except np.linalg.LinAlgError:
        return None
    return root / sd if ((root**2).sum(axis=1) < 2.0**-4 / NEGLIGIBLE).all() else None
