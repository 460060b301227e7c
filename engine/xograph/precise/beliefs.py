"""Back-substitution in decimals: means, covariances and statuses from one message."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from ..algebra.estimate import ESTIMATED, EXACT, UNKNOWN
from .arithmetic import DEC_ZERO, ONE, SMALL_IF_EXACT, Arithmetic, Z, spread
from .echelon import reduced
from .messages import TriangularRows
from .rotations import without_spread


class Combination(NamedTuple):
    """An estimate, and its weight on each of the message's rows, by their places."""

    mean: Any
    weights: dict[int, Decimal]


class Belief:
    """A message's rows, solved for their pivots with the free columns at zero."""

    def __init__(self, triangle: TriangularRows, arithmetic: Arithmetic) -> None:
        pivots = [(j, without_spread(row)) for j, row in triangle.exact] + triangle.noisy
        self.rows, self._ties, self._arithmetic = [row for _, row in pivots], triangle.ties, arithmetic
        self._solved: dict[int, Combination] = {}
        for place, (j, row) in reversed(list(enumerate(pivots))):
            mean, weights = self.combination({k: -x / row.a[j] for k, x in row.a.items() if k != j})
            self._solved[j] = Combination(mean + row.z / row.a[j], weights | {place: ONE / row.a[j]})
        alone = reduced(triangle.exact, arithmetic, SMALL_IF_EXACT)
        self._exact = {j: row.entries for j, row in alone.items() if len(row.entries) == 2}

    def status(self, j: int) -> int:
        return UNKNOWN if j in self._ties or j not in self._solved else EXACT if j in self._exact else ESTIMATED

    def of(self, j: int) -> Combination:
        return self._solved[j]

    def exact_value(self, j: int) -> tuple[Decimal, Decimal]:
        """The value, and how far the model's last digits move it."""
        reading, coefficient = self._exact[j][Z], self._exact[j][j][0]
        return self._arithmetic.reading(reading) / coefficient, spread(reading) / abs(coefficient)

    def combination(self, coefficients: Mapping[int, Decimal]) -> Combination:
        """It must be estimable."""
        mean, weights = DEC_ZERO, dict[int, Decimal]()
        for k, x in coefficients.items():
            if part := self._solved.get(k):
                mean = mean + x * part.mean
                for place, weight in part.weights.items():
                    weights[place] = weights.get(place, DEC_ZERO) + x * weight
        return Combination(mean, weights)

    def covariance(self, one: Combination, other: Combination) -> Decimal:
        rows, theirs = self.rows, other.weights
        return sum((x * rows[place].v * theirs[place] for place, x in one.weights.items() if place in theirs), DEC_ZERO)
