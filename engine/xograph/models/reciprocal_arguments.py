"""Validation and factorisation of a reciprocal process's matrices, for the builder and for the theory."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import covariances, describe, matrices, numbers, shaped, symmetric, vector
from ..algebra.conversion import floats
from ..algebra.tridiagonal import NEGLIGIBLE, Bridge, Pivots, bridge, cut_ring
from ..arrays import Floats
from ..errors import ModelError
from .arguments import square_size

MAX_ENTRIES = 20_000_000  # in the N blocks of M0


class Elimination(NamedTuple):
    """A process as its interior given its ends, and on a ring the information on node 0."""

    M0: Floats
    inside: Bridge
    first: Pivots | None

    @property
    def definite(self) -> bool:
        return self.inside.definite and (self.first is None or bool(self.first.weights.all()))


def check_size(N: int, n: int, place: str) -> None:
    if N * n * n > MAX_ENTRIES:
        raise ModelError(
            f"{place}: {N:,} nodes of size {n:,} give M0 {N * n * n:,} entries. "
            f"The limit is {MAX_ENTRIES:,}: use fewer nodes."
        )


def blocks(M0: ArrayLike, Mplus: ArrayLike, N: int, cyclic: bool, place: str) -> tuple[Floats, Floats]:
    """Both as `(N, n, n)`. What Dirichlet ends leave unused is made zero."""
    n = square_size(M0, place, "M0", N)
    check_size(N, n, place)
    if N < 2 and not cyclic:
        raise ModelError(f"{place}: Pb describes two ends, but there is one node. Give two or more, or leave out Pb.")
    diagonal, links, given = np.zeros((N, n, n)), np.zeros((N, n, n)), numbers(Mplus, place, "Mplus")
    listed = given.shape[:-2] == (N,) or (n == 1 and vector(given).shape == (N,))
    count = N if cyclic or listed else N - 1
    own = shaped(floats(M0, place, "M0"), place, "M0", n, n, N).copy()
    if not cyclic and len(own) == N:
        own[[0, -1]] = 0
    # On a ring of one node, Mplus falls on the diagonal too.
    own = (covariances if (1 if cyclic else 2) < N else symmetric)(own, place, "M0", n, len(own))
    diagonal[:], links[:count] = own, matrices(given, place, "Mplus", n, n, count)
    if not cyclic:
        diagonal[[0, -1]] = links[-1] = 0
    return diagonal, links


def ends(b: ArrayLike | None, Pb: ArrayLike | None, n: int, place: str) -> tuple[Floats, Floats | None]:
    """The mean `(2, n)` of the two ends, and their covariance `(2n, 2n)`, which is None on a ring."""
    if Pb is None:
        if b is not None:
            raise ModelError(f"{place}: b needs its covariance Pb. Give Pb (0 if b is exact), or leave out both.")
        return np.zeros((2, n)), None
    mean, spread = numbers(np.zeros((2, n)) if b is None else b, place, "b"), floats(Pb, place, "Pb")
    if mean.shape not in ((2, n), (2, n, 1)) and vector(mean).shape != (2 * n,):
        raise ModelError(f"{place}: b is {describe(mean.shape)}. Make it 2 x {n}: the first state, then the last.")
    if not spread.shape and not spread:
        spread = np.zeros((2 * n, 2 * n))
    return mean.reshape(2, n), covariances(spread, place, "Pb", 2 * n)[0]


def eliminated(M0: Floats, Mplus: Floats, cyclic: bool, place: str) -> Elimination:
    """Factor the inverse covariance, or refuse one that has no factor.

    Where variances span more digits than a float holds, as along an unstable chain, a pivot can be lost in rounding
    and yet matter to its neighbours. A trial with `M0` rounded up tells that from an indefinite matrix.
    """
    if found := _factor(M0, Mplus, cyclic):
        return found
    if _factor(M0 * (1 + 4 * NEGLIGIBLE * np.eye(M0.shape[1])), Mplus, cyclic):
        raise ModelError(
            f"{place}: M0 and Mplus are so near to singular that rounding hides their rank, as happens on an unstable "
            "chain. Make M0 larger, or give the Markov model to state_space or from_markov."
        )
    raise ModelError(
        f"{place}: M0 and Mplus make an inverse covariance that is not positive semidefinite. "
        "Make M0 larger, or Mplus smaller."
    )


def _factor(M0: Floats, Mplus: Floats, cyclic: bool) -> Elimination | None:
    with suppress(np.linalg.LinAlgError), np.errstate(over="ignore", invalid="ignore"):
        inside, first = cut_ring(M0, Mplus) if cyclic else (bridge(M0, Mplus[:-1]), None)
        return Elimination(M0, inside, first)
    return None
