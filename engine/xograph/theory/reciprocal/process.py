"""The second-order model (section III)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import describe, numbers, whole
from ...arrays import Floats
from ...errors import ModelError, quote
from ...graph.model import Model
from ...models.arguments import checked_reading, series
from ...models.reciprocal import reciprocal
from ...models.reciprocal_arguments import MAX_ENTRIES, blocks, eliminated, ends
from .markov import Chain


@dataclass(frozen=True, eq=False)
class Process:
    """The second-order model `M0[k] x[k] - Mplus[k-1]' x[k-1] - Mplus[k] x[k+1] = e[k]` (3.1).

    Make one with `second_order`, which checks its arguments. Without `Pb` the equation holds all round a ring. With it,
    it holds between two Dirichlet ends (3.3), and `M0[0]`, `M0[-1]` and `Mplus[-1]` are zero.

    Parameters
    ----------
    M0, Mplus : ndarray, shape (N, n, n)
        The blocks of the equation.
    Pb : ndarray, shape (2n, 2n), optional
        The joint covariance of the two ends.
    b : ndarray, shape (2, n), optional
        Their mean.

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> process.model([1.0, np.nan, 3.0, np.nan], H=1, V=0.1)
    Model(4 variables, 8 observations)
    """

    M0: Floats  # (N, n, n)
    Mplus: Floats  # (N, n, n)
    Pb: Floats | None = None  # (2n, 2n)
    b: Floats | None = None  # (2, n)
    _chain: Chain | None = field(default=None, init=False, repr=False)  # see `chain_of`

    def model(self, y: ArrayLike, *, H: ArrayLike, V: ArrayLike) -> Model:
        """Build the process with the readings `y[k] = H[k] x[k] + v`, for `xograph.solve`.

        Parameters
        ----------
        y : array_like, shape (N, p) or (N,)
            The readings, one row for each node. NaN is a missing one.
        H : array_like, shape (p, n) or (N, p, n)
            The observation matrix.
        V : array_like, shape (p, p) or (N, p, p)
            The covariance of `v`, which may be singular.

        Returns
        -------
        Model
            Its unknowns are the family `"x"`.
        """
        readings = checked_readings(self, y, "Process.model")
        if chain := chain_of(self):
            return chain.model(checked_reading(readings, H, V, "Process.model", len(chain.start), "HV"))
        return reciprocal(readings, M0=self.M0, Mplus=self.Mplus, H=H, V=V, Pb=self.Pb, b=self.b)


def second_order(
    N: int, *, M0: ArrayLike, Mplus: ArrayLike, Pb: ArrayLike | None = None, b: ArrayLike | None = None
) -> Process:
    """Make a reciprocal process from the blocks of its inverse covariance, and check them. Costs O(N n^3).

    Parameters
    ----------
    N : int
        The number of nodes.
    M0, Mplus : array_like, shape (n, n) or (N, n, n)
        The inverse covariance has `M0[k]` on the diagonal and `-Mplus[k]` at `(k, k+1 mod N)`.
    Pb : array_like, shape (2n, 2n), optional
        The joint covariance of `x[0]` and `x[N-1]`, or 0 to pin them. With it the ends are Dirichlet (3.3), and
        `M0[0]`, `M0[N-1]` and `Mplus[N-1]` are not used.
    b : array_like, shape (2, n), optional
        The mean of those ends, by default zero. It needs `Pb`.

    Returns
    -------
    Process

    Raises
    ------
    ModelError
        If the inverse covariance is not positive semidefinite.

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> reciprocal.second_order(4, M0=2.5, Mplus=1).M0.shape
    (4, 1, 1)
    """
    place = "second_order"
    diagonal, links = blocks(M0, Mplus, whole(N, place, "N", 1, MAX_ENTRIES), Pb is None, place)
    mean, spread = ends(b, Pb, diagonal.shape[1], place)
    eliminated(diagonal, links, spread is None, place)  # refuses an indefinite one
    return Process(diagonal, links, spread, None if spread is None else mean)


def of_chain(chain: Chain) -> Process:
    process = Process(*chain.blocks())
    object.__setattr__(process, "_chain", chain)
    return process


def chain_of(process: Process) -> Chain | None:
    """The Markov model that the process was made from, unless its blocks have been changed since."""
    chain = process._chain
    return chain if chain and all(map(np.array_equal, chain.blocks(), (process.M0, process.Mplus))) else None


def conjugate(process: Process, x: ArrayLike) -> Floats:
    """Compute the noise `e` of (3.1) that drives a path.

    It is the conjugate process (3.27): `E x[k] e[l]'` is `I` where `k = l` and zero elsewhere. Costs O(N n^2) a path.

    Parameters
    ----------
    process : Process
    x : array_like, shape (..., N, n)
        A path, or a stack of them.

    Returns
    -------
    ndarray, shape (..., N, n)
        NaN at Dirichlet ends, which no noise drives.

    Examples
    --------
    >>> from xograph.theory import reciprocal
    >>> process = reciprocal.second_order(4, M0=2.5, Mplus=1)
    >>> reciprocal.conjugate(process, [1.0, 0.0, 0.0, 0.0]).ravel()
    array([ 2.5, -1. ,  0. , -1. ])
    """
    (N, n), paths = dimensions(process, "conjugate"), numbers(x, "conjugate", "x")
    if n == 1 and paths.shape == (N,):
        paths = paths[:, None]
    if paths.shape[-2:] != (N, n):
        raise ModelError(f"conjugate: x is {describe(paths.shape)}. Make it {N} x {n}, or a stack of such.")
    e = apply(process, paths[..., None])[..., 0]
    if process.Pb is not None:
        e[..., [0, -1], :] = np.nan
    return e


def apply(process: Process, x: Floats) -> Floats:
    """The cyclic operator of (3.6) and (3.21), on each column of `x`, `(..., N, n, columns)`."""
    return process.M0 @ x - np.roll(process.Mplus.mT @ x, 1, axis=-3) - process.Mplus @ np.roll(x, -1, axis=-3)


def dimensions(process: object, place: str) -> tuple[int, int]:
    """`N` and `n`."""
    if not isinstance(process, Process):
        raise ModelError(f"{place}: process is {quote(process)}. Make one with second_order or from_markov.")
    return len(process.M0), process.M0.shape[1]


def checked_readings(process: Process, y: ArrayLike, place: str) -> Floats:
    N, readings = dimensions(process, place)[0], series(y, place, unit="node")
    if len(readings) != N:
        raise ModelError(f"{place}: y has {len(readings):,} rows. Give one for each of {N:,} nodes, NaN if unread.")
    return readings
