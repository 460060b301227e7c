"""Running error analysis: each matrix entry carries an estimate of its rounding error, which decides ranks.

That estimate is the entry's *drift*: the first-order effect on it of a last-digit change in every
input and in every operation so far. An entry that does not stand well clear of its drift may be
an exact zero, and is never a pivot. The test is blind to units. Drifts are signed, so they grow
as real errors do, where a bound would grow exponentially along a chain. One signed sample would cancel
by chance in about one test in 100,000, so a drift is two independent ones, held as a complex number.
"""

from math import copysign

import numpy as np

from ..arrays import Drifts, Floats
from ..compiling import helper

ROUNDING = 2.0**-53
MARGIN = 2.0**10  # how far a significant entry stands above its drift
CANCELLED = 2.0**-40  # the largest share of its operands that a difference may be and still be made zero
ACCURATE = 2.0**-30  # the largest relative drift of a pivot or a result that is taken on trust

# Reasons for doubt, as bits: a pivot or a result has lost digits, or a zero stood somewhat above its drift; a zero
# stood far above its drift; the rows beside a free direction have lost the digits that say which direction it is.
IMPRECISE, UNDECIDED, BAD_DIRECTION = 1, 2, 4


def input_drift(values: Floats, sample: int = 0) -> Drifts:
    """A few units in the last place of each value. Sign and size hash its digits: equal numbers err alike.

    Each `sample` is another pair of draws.
    """
    digits = (np.ascontiguousarray(values).view(np.uint64) << np.uint64(12)) | np.uint64(sample)
    shares = []
    for _ in range(2):
        digits = (digits ^ (digits >> np.uint64(29)) ^ np.uint64(0x5851F42D4C957F2D)) * np.uint64(0x9E3779B97F4A7C15)
        share = digits.view(np.int64) * 2.0**-63
        shares.append(share + np.copysign(1.0, share))
    return values * (4 * ROUNDING) * (shares[0] + 1j * shares[1])


@helper
def extent(drift: complex) -> float:
    return max(abs(drift.real), abs(drift.imag))


@helper
def divided(drift: complex, divisor: float) -> complex:
    """Complex division would be slower, and when compiled it would raise on a zero."""
    return complex(drift.real / divisor, drift.imag / divisor)


@helper
def widened(drift: complex, first: float, second: float) -> complex:
    """Each sample, moved away from zero by this much."""
    return drift + complex(copysign(first, drift.real), copysign(second, drift.imag))


@helper
def significant(value: float, drift: complex) -> bool:
    return abs(value) > MARGIN * extent(drift)


@helper
def doubt_of_zero(value: float, drift: complex) -> int:
    """The doubt bits to raise when a value that is not significant is taken for zero."""
    return UNDECIDED if abs(value) > 64 * extent(drift) else IMPRECISE if abs(value) > 8 * extent(drift) else 0


@helper
def difference(old: float, term: float, carried: complex, i: int, j: int) -> tuple[float, complex]:
    """`old - term` and its drift: what was `carried`, and this rounding. What cancels to within its drift is zero."""
    # The rounding's share varies by place, or proportional columns would drift in proportion and cancel.
    place, size = j * 40503 + i * 27145 + j * i * 9973, min(abs(term), ROUNDING * max(abs(old), abs(term)))
    drift = widened(carried, size * (1 + (place & 0xFFFF) / 0x8000), size * (1 + (place & 0xFF) / 0x80))
    return (old - term if abs(old - term) > min(extent(drift), CANCELLED * abs(old)) else 0.0), drift


@helper
def subtract(a: Floats, drift: Drifts, i: int, p: int, f: float, df: complex, first: int, last: int) -> None:
    """Row `i` -= `f` row `p` over columns `first:last`, where `df` is the drift of `f`."""
    for j in range(first, last):
        a[i, j], drift[i, j] = difference(a[i, j], f * a[p, j], drift[i, j] - f * drift[p, j] - df * a[p, j], i, j)


@helper
def clear(a: Floats, drift: Drifts, i: int, p: int, j: int, first: int, last: int) -> float:
    """Zero entry `(i, j)` with a multiple of row `p`, and return the multiplier."""
    f = a[i, j] / a[p, j]
    subtract(a, drift, i, p, f, divided(drift[i, j] - f * drift[p, j], a[p, j]), first, last)
    a[i, j] = drift[i, j] = 0.0
    return f
