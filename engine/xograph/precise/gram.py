"""The two Gram determinants that turn a singular model's pivots into its pseudo-determinant.

One is that of the free directions, each scaled to a unit step in its free column. The other is that of the parity
checks, each scaled to a unit weight on the row found redundant. Either is carried along the sweep as a sparse matrix.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal, getcontext

from .arithmetic import DEC_ZERO, ONE


class Gram:
    """A symmetric matrix, and the product of the pivots that have been taken out of it."""

    def __init__(self) -> None:
        self._rows: dict[int, dict[int, Decimal]] = defaultdict(dict)
        self.determinant = ONE
        self._largest: dict[int, Decimal] = {}  # that each diagonal entry has been
        self._kept = ONE  # the least share of that, in any pivot

    def accurate(self) -> bool:
        """Whether every pivot has kept a float's digits."""
        return self._kept > Decimal(1).scaleb(20 - getcontext().prec)

    def add(self, i: int, j: int, value: Decimal) -> None:
        """To entry `(i, j)` alone."""
        self._rows[i][j] = self._rows[i].get(j, DEC_ZERO) + value
        if i == j:
            self._largest[i] = max(self._largest.get(i, DEC_ZERO), abs(value))

    def mix(self, i: int, p: int, f: Decimal) -> None:
        """Vector `i` += `f` vector `p`."""
        row = dict(self._rows[p])
        for j, value in row.items():
            self.add(i, j, f * value)
            self.add(j, i, f * value)
        self.add(i, i, f * f * row.get(p, DEC_ZERO))

    def substitute(self, p: int, shares: Mapping[int, Decimal]) -> None:
        """As a quadratic form, with this combination in place of unknown `p`."""
        for i, share in shares.items():
            self.mix(i, p, share)
        self.remove([p])

    def pivot(self, p: int) -> None:
        """Take vector `p` out, and leave the others' parts at right angles to it."""
        row = dict(self._rows[p])
        self.remove([p])
        diagonal = row.pop(p)
        self.determinant *= diagonal
        self._kept = min(self._kept, diagonal / self._largest[p]) if self._largest[p] else DEC_ZERO
        for i, left in row.items():
            for j, right in row.items():
                self.add(i, j, -left * right / diagonal)

    def remove(self, indices: Iterable[int]) -> None:
        for p in indices:
            for j in self._rows.pop(p, {}):
                self._rows.get(j, {}).pop(p, None)
