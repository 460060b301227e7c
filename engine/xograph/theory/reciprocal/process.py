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
    """`M0[k] x[k] - Mplus[k-1]' x[k-1] - Mplus[k] x[k+1] = e[k]` (3.1). Make one with `second_order`.

    Without `Pb` this holds all round a ring. With it, it holds between two ends of mean `b` and covariance `Pb`
    (3.3), and `M0[0]`, `M0[-1]` and `Mplus[-1]` are zero.
    """

    M0: Floats  # (N, n, n)
    Mplus: Floats  # (N, n, n)
    Pb: Floats | None = None  # (2n, 2n)
    b: Floats | None = None  # (2, n)
    _chain: Chain | None = field(default=None, init=False, repr=False)  # see `chain_of`

    def model(self, y: ArrayLike, *, H: ArrayLike, V: ArrayLike) -> Model:
        """The process with the readings `y[k] = H[k] x[k] + v`, for `xograph.solve`."""
        readings = checked_readings(self, y, "Process.model")
        if chain := chain_of(self):
            return chain.model(checked_reading(readings, H, V, "Process.model", len(chain.start), "HV"))
        return reciprocal(readings, M0=self.M0, Mplus=self.Mplus, H=H, V=V, Pb=self.Pb, b=self.b)


def second_order(
    N: int, *, M0: ArrayLike, Mplus: ArrayLike, Pb: ArrayLike | None = None, b: ArrayLike | None = None
) -> Process:
    """A checked process on `N` nodes. The matrices are those of `xograph.models.reciprocal`. Costs O(N n^3)."""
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
    """The noise `e` of (3.1) that drives the path `x`, which is `(N, n)` or a stack of such.

    It is the conjugate process (3.27): `E x[k] e[l]'` is `I` where `k = l` and zero elsewhere. It is NaN at
    Dirichlet ends, which no noise drives. Costs O(N n^2) a path.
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
