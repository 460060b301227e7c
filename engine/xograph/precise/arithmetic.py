"""Decimal arithmetic that tracks each value's sensitivity to the last digits of the model's numbers.

An *entry* holds a value, three samples of what it would be had every input moved by a few units in its last place as a
float, and the size of the terms that it came from. A value that has cancelled to within the spread of its samples is a
zero: so `0.1 + 0.2 - 0.3` is one here too, though no digit of it is lost. Such zeros make the model a singular
neighbour of itself only if all else is plainly not zero. Otherwise its numbers must be taken *literally*.
"""

import decimal
import random
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from itertools import cycle

Entry = tuple[Decimal, Decimal, Decimal, Decimal, Decimal]  # the value, three samples, the size
Entries = dict[int, Entry]  # by unknown

Z = -1  # the key of a row's reading
DEC_ZERO, ONE = Decimal(0), Decimal(1)
# How far a significant value stands above its spread. The wide one is for models that several roundings have made.
LITERAL, MARGIN, WIDE_MARGIN = 0, 32, 128
LAST_PLACES = Decimal(2) ** -48  # of its terms: a value so small is zero, unless its samples hardly differ from it
NEAR = Decimal(2) ** -22  # of its terms: a value so small that its square might pass for zero
# The share of its terms below which an entry that is not significant is made zero. Dropping one from an exact row
# changes the estimates by as much, so that is the stricter.
SMALL, SMALL_IF_EXACT = Decimal(2) ** -26, Decimal(2) ** -32
FINEST = Decimal(2) ** -88  # of its terms: what the 32 digits of a noise's factor can leave of a zero


@dataclass(eq=False, slots=True)
class Row:
    """A sparse row whose entries decide ranks. `number` is that of the model's row from which it descends."""

    entries: Entries
    number: int = -1


class Arithmetic:
    """One sweep's precision. Its work must be done within `context()`."""

    def __init__(self, digits: int, margin: int = MARGIN) -> None:
        self.digits, self.margin, self.literal = digits, margin, margin == LITERAL
        self.marginal = False  # whether a value was kept that is nearly zero
        self.approximated = False  # whether a value was made zero that is not zero in the floats as given
        with self.context():
            self._rounding, rng = Decimal(10) ** (-digits // 2), random.Random(0)
            self._exact_rounding = self._rounding
            self._last_places = Decimal(10) ** (6 - digits)  # where a value and its samples may have rounded alike
            self._noise = cycle([1 + Decimal(rng.uniform(-1, 1)).scaleb(10 - digits) for _ in range(1009)])

    def context(self) -> AbstractContextManager[decimal.Context]:
        limit = decimal.MAX_EMAX
        return decimal.localcontext(decimal.Context(self.digits, Emin=-limit, Emax=limit, traps=[]))

    @property
    def ambiguous(self) -> bool:
        """Whether one small value was dropped and another kept, when both may have had the same cause."""
        return self.approximated and self.marginal

    def use_factors(self) -> None:
        """Some of the exact rows are mixed by a noise's factor, whose digits are then their limit."""
        self._exact_rounding = max(self._rounding, FINEST)

    def is_real(self, entry: Entry, exact: bool = True) -> bool:
        """Whether it is more than this arithmetic leaves of a zero, in an exact row or in one of `A` alone."""
        return abs(entry[0]) > (self._exact_rounding if exact else self._rounding) * entry[4]

    def nonzero(self, entry: Entry, exact: bool = False) -> bool:
        if self.literal:
            return self.is_real(entry, exact)
        return abs(entry[0]) > self._last_places * entry[4] and significant(entry, self.margin)

    def copied(self, row: Row, without: set[int]) -> Row:
        """For a new step. The samples take on noise well above this arithmetic's rounding, so they cover that too."""
        noise = self._noise
        entries = {
            k: (value, a * next(noise), b * next(noise), c * next(noise), size if k == Z else abs(value))
            for k, (value, a, b, c, size) in row.entries.items()
            if k not in without
        }
        return Row(entries, row.number)

    def subtract(self, row: Entries, factor: Entry, other: Entries, small: Decimal, skipped: int | None = None) -> None:
        """`row -= factor * other`. What cancels to a `small` share of its terms and is not significant goes."""
        f, f1, f2, f3, f_size = factor
        f_abs, nothing = abs(f), (DEC_ZERO,) * 5
        for k, (b, b1, b2, b3, b_size) in other.items():
            if k == skipped:
                continue
            a, a1, a2, a3, a_size = row.get(k, nothing)
            value, size = a - f * b, max(a_size, f_abs * b_size, DEC_ZERO if k == Z else f_size * abs(b))
            row[k] = entry = (value, a1 - f1 * b1, a2 - f2 * b2, a3 - f3 * b3, size)
            if abs(value) <= NEAR * size and k != Z:
                if abs(value) <= small * size and not self.nonzero(entry, exact := small != SMALL):
                    self.drop(row, k, exact)
                else:
                    self.marginal = True

    def clear(self, row: Entries, pivot_row: Entries, j: int, small: Decimal) -> Decimal:
        """Take column `j` out of `row` with a multiple of `pivot_row`, and return the multiplier."""
        factor = ratio(row.pop(j), pivot_row[j])
        self.subtract(row, factor, pivot_row, small, j)
        return factor[0]

    def reading(self, entry: Entry) -> Decimal:
        """An exact reading's value. It is zero if the model's last digits could make it so, and no pivot is small."""
        reach = self._exact_rounding / LAST_PLACES if self.literal or self.marginal else 4
        return entry[0] if abs(entry[0]) > reach * spread(entry) else DEC_ZERO

    def drop(self, row: Entries, k: int, exact: bool) -> None:
        self.approximated |= self.is_real(row.pop(k), exact)


def ratio(above: Entry, below: Entry) -> Entry:
    (a, a1, a2, a3, a_size), (b, b1, b2, b3, b_size) = above, below
    f = a / b
    return f, a1 / b1, a2 / b2, a3 / b3, max(a_size, abs(f) * b_size) / abs(b)


def spread(entry: Entry) -> Decimal:
    value, a, b, c, _ = entry
    return max(abs(a - value), abs(b - value), abs(c - value))


def significant(entry: Entry, margin: int) -> bool:
    """Three samples may all come close by chance, so a value in the last places of its terms needs a wider margin."""
    value = abs(entry[0])
    return value > spread(entry) * (margin if value > LAST_PLACES * entry[4] else MARGIN**4)


def align(row: Row, j: int) -> None:
    """Scale the samples to agree with the value in column `j`: a row's scale has no bearing on any rank."""
    value, a, b, c, _ = row.entries[j]
    f1, f2, f3 = value / a, value / b, value / c
    row.entries = {k: (x, x1 * f1, x2 * f2, x3 * f3, size) for k, (x, x1, x2, x3, size) in row.entries.items()}
