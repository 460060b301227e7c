"""Factoring correlated noise: the row operations that make the noises of an observation's readings independent.

The rank of the noise is decided here, once. The pivots keep every multiplier bounded, and what is left at the level of
rounding is dropped as a whole, so the rows are those of a covariance within rounding of the given one, whichever way
the decision falls. The arithmetic has 32 digits, so that a small variance is that of the numbers as given.
"""

from math import sqrt
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Drifts, Flags, Floats, Ints
from ..compiling import ZERO, Loop, helper
from .double_double import add_product, quotient
from .drift import input_drift

NoiseKind = Literal["sigma", "cov", "G"]

# A combination of readings is exact if it keeps no more than this share of the variance that it would have if their
# noises were independent. A last-digit change in `cov` moves that share by 2^-52, and one in `G` by the square.
MIN_SHARE = {"cov": 2.0**-49, "G": 2.0**-94}
MIN_LITERAL_SHARE = {"cov": 2.0**-92, "G": 2.0**-172}  # the same, for the last digits of this arithmetic
INDEFINITE = 2.0**-36  # of a deviation: a literal factor drops so much only where a variance is negative
MAX_DRIFT = 2.0**-40  # of a multiplier. More would only hide real entries from the kernel's test for zero.
# A reading whose standard deviation is so many bits below another's has its pivot score multiplied by the penalty.
FAR_BELOW, PIVOT_PENALTY = 20, 2.0**-8
NEGLIGIBLE = 2.0**-80  # a multiplier that is a rounding error of this arithmetic


class Noise(NamedTuple):
    """`values` is `(k, p)` for sigma, `(k, p, p)` for cov and `(k, p, q)` for G; `k` is 1 when it is shared."""

    kind: NoiseKind
    values: Floats


class NoiseFactor(NamedTuple):
    """For each of a stack of noises, a matrix of determinant 1 whose rows have independent noises.

    Row `i` is reading `origin[i]` less a combination of the readings of the rows before it. The exact rows come last
    but for the padding, which stands for missing readings.
    """

    matrix: Floats  # (k, p, p)
    low: Floats  # the matrix's next 16 digits
    sd: Floats  # (k, p)
    dropped: Floats  # (k, p): of an exact row, the root of the size of the variance that was taken for zero
    origin: Ints  # (k, p)


def factor(noise: Noise, present: Flags, literal: bool = False) -> NoiseFactor:
    """`noise` is a stack of `cov` or `G`, and `present` says which readings each has. Costs O(p^2 q) each.

    A `literal` factor keeps the variances that are within the rounding of the given numbers, unless one is negative.
    """
    if not literal:
        return _factored(noise, present, MIN_SHARE[noise.kind])
    found = _factored(noise, present, MIN_LITERAL_SHARE[noise.kind])
    sd = np.take_along_axis(deviations(noise), found.origin, axis=1)
    if (indefinite := (found.dropped > INDEFINITE * sd).any(axis=1)).any():
        for part, rounded in zip(found, factor(noise, present), strict=True):
            part[indefinite] = rounded[indefinite]
    return found


def _factored(noise: Noise, present: Flags, least: float) -> NoiseFactor:
    values, exponent = _scaled(noise)
    count, p, q = values.shape
    work = np.zeros((count, 2, p, q + p))  # high and low parts of `[cov | I]` or `[G | I]`
    work[:, 0, :, :q], work[:, 0, :, q:] = values, np.eye(p) * present[:, :, None]
    variance, dropped = np.zeros((2, count, p))
    origin = np.ascontiguousarray(np.argsort(~present, axis=1, kind="stable"))
    run = _factor.sized(work.size * p / 2)
    run(work, exponent, noise.kind == "cov", least, present.sum(axis=1), variance, dropped, origin)
    order = np.arange(count)[:, None], origin
    high, low, own = work[:, 0, :, q:][order], work[:, 1, :, q:][order], exponent[order]
    kept, shift = abs(high) > NEGLIGIBLE, own[:, :, None] - exponent[:, None, :]
    high, low = np.ldexp(high * kept, shift), np.ldexp(low * kept, shift)
    return NoiseFactor(high, low, np.ldexp(np.sqrt(variance), own), np.ldexp(np.sqrt(dropped), own), origin)


def factor_drift(noise: Noise, found: NoiseFactor, sample: int = 0, most: float = MAX_DRIFT) -> Drifts:
    """How the matrix moves when the noise moves in its last digits: each row takes on a little of those before it."""
    values, exponent = _scaled(noise)
    own = np.take_along_axis(exponent, found.origin, axis=1)
    shift = own[:, :, None] - exponent[:, None, :]
    matrix, variance = np.ldexp(found.matrix, -shift), np.ldexp(found.sd, -own) ** 2
    moved = input_drift(values, sample)
    if noise.kind == "cov":  # a computed covariance errs in proportion to its two standard deviations
        coupling = matrix @ np.divide(moved, abs(values), out=np.zeros_like(moved), where=abs(values) > 0) @ matrix.mT
    else:
        coupling = (matrix @ moved) @ (matrix @ values).mT
        coupling = coupling + coupling.mT
    shares = np.tril(coupling, -1) / np.where(variance > 0, -variance, np.inf)[:, None, :]
    shares = shares.real.clip(-most, most) + 1j * shares.imag.clip(-most, most)
    return (shares @ matrix) * np.ldexp(1.0, shift)


def deviations(noise: Noise) -> Floats:
    """Each reading's standard deviation, `(k, p)`."""
    kind, values = noise
    if kind == "sigma":
        return values
    return np.sqrt(np.diagonal(values, axis1=1, axis2=2) if kind == "cov" else (values**2).sum(axis=2))


def _scaled(noise: Noise) -> tuple[Floats, Ints]:
    """Each reading divided by a power of two, to a standard deviation near 1, and the powers."""
    kind, values = noise
    size = np.sqrt(np.diagonal(values, axis1=1, axis2=2)) if kind == "cov" else abs(values).max(axis=2, initial=0)
    exponent = np.frexp(size)[1].astype(np.int64)
    return np.ldexp(values, -exponent[:, :, None] - (exponent[:, None, :] if kind == "cov" else 0)), exponent


@Loop
def _factor(
    work: Floats,
    exponent: Ints,
    is_cov: bool,
    least: float,
    used: Ints,
    variance: Floats,
    dropped: Floats,
    origin: Ints,
) -> None:
    """Pivoted LDL' of each `cov`, or Gram-Schmidt on each `G`, which never forms `GG'`. Reorders `origin`."""
    count, _, p, width = work.shape
    q, whole = width - p, np.zeros(p)
    for k in range(count):
        high, low, order = work[k, 0], work[k, 1], origin[k, : used[k]]
        for i in range(p):
            whole[i] = _covariance(high, low, i, i, q, is_cov)[0]
        rank = ZERO
        while rank < len(order) and _pivot(high, low, order, rank, whole, exponent[k], is_cov, least):
            best = order[rank]
            d, d_low = _covariance(high, low, best, best, q, is_cov)
            variance[k, rank], rank = d, rank + 1
            for i in order[rank:]:
                c, c_low = _covariance(high, low, i, best, q, is_cov)
                f, f_low = quotient(-c, -c_low, d, d_low)
                for j in range(width if f != 0 else 0):
                    if high[best, j] != 0:
                        high[i, j], low[i, j] = add_product(
                            high[i, j], low[i, j], f, f_low, high[best, j], low[best, j]
                        )
                if is_cov:
                    high[i, best] = low[i, best] = 0.0
        for place in range(rank, len(order)):
            dropped[k, place] = abs(_covariance(high, low, order[place], order[place], q, is_cov)[0])


@helper
def _pivot(
    high: Floats, low: Floats, order: Ints, rank: int, whole: Floats, exponent: Ints, is_cov: bool, least: float
) -> bool:
    """Move the row that has kept most of its variance to `order[rank]`, unless all that is left is rounding.

    A reading that is nearly exact by itself waits for the others, or large multiples of it would swamp them.
    """
    q, best, most, merit = high.shape[1] - len(whole), rank, 0.0, 0.0
    lowest, highest, largest = 0.0, 0.0, -2000
    for i in order[rank:]:
        if whole[i] > 0:
            largest = max(largest, exponent[i])
    for place in range(rank, len(order)):
        i = order[place]
        share = _covariance(high, low, i, i, q, is_cov)[0] / whole[i] if whole[i] > 0 else 0.0
        lowest, highest = min(lowest, share), max(highest, share)
        score = share * PIVOT_PENALTY if share > PIVOT_PENALTY**2 and exponent[i] < largest - FAR_BELOW else share
        if score > merit:
            best, most, merit = place, share, score
    row, unrelated = order[best], 0.0
    for j in range(len(whole)):
        unrelated += high[row, q + j] * high[row, q + j] * whole[j]
    if most * whole[row] <= least * unrelated or most <= -lowest:
        return False
    for i in order[rank:]:  # a correlation well over 1 shows that the errors in a covariance are as large as the rest
        if is_cov and abs(high[i, row]) > 2 * sqrt(highest * whole[i] * most * whole[row]):
            return False
    for place in range(best, rank, -1):
        order[place] = order[place - 1]
    order[rank] = row
    return True


@helper
def _covariance(high: Floats, low: Floats, i: int, p: int, q: int, is_cov: bool) -> tuple[float, float]:
    if is_cov:
        return high[i, p], low[i, p]
    total = total_low = 0.0
    for j in range(q):
        total, total_low = add_product(total, total_low, high[i, j], low[i, j], high[p, j], low[p, j])
    return total, total_low
