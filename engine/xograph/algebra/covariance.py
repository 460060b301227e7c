"""Validating covariance matrices, and repairing those that rounding has left asymmetric or indefinite.

A sound float64 matrix is kept as it is. Any other is accepted if errors of the size of its `Precision` would explain
its asymmetry and its negative eigenvalues. Everything here acts on stacks, and no test depends on a common unit.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from .conversion import AnyFloats
from .noise import is_diagonal

ASYMMETRY = 2.0**-30  # of a sound matrix, as a share of the two standard deviations' product
NEGATIVE = 9.9e-12  # the most by which an eigenvalue of a sound matrix's correlations lies below zero
ZERO = 2.0**-48  # an eigenvalue of the correlations that is only float64's own rounding
SCALE_GAP = 2.0**10  # the ratio at which one quantity is of a different order from another
NEGATIVE_VARIANCE = 2.0**-49  # the share of an ordinary variance by which a lone one may lie below zero
GRADED = 2.0**-14  # the share by which a variance in small units may be in error
SKEW = 2.0**3  # by this factor more than `own`, an entry may differ from its mirror image: their mean is harmless
SMALL_SKEW = 2.0**-7  # and by this share of its standard deviations' product, if those are small beside the largest


class Precision(NamedTuple):
    """The errors to expect of one kind of number."""

    unit: float  # of one rounding
    rank: float  # times the root of the size: the eigenvalues of the correlations that stand for zero
    own: float  # of an entry, as a share of its two standard deviations' product
    least: float  # of any entry, as a share of the largest variance
    most: float  # of what is left after cancellation, likewise


DOUBLE = Precision(2.0**-53, 0.0, 2.0**-24, 2.0**-46, 2.0**-28)
SINGLE = Precision(2.0**-24, 6 * 2.0**-24, 2.0**-14, 2.0**-19, 2.0**-14)
HALF = Precision(2.0**-11, 2 * 2.0**-11, 2.0**-8, 2.0**-11, 2.0**-9)
PRINTED = Precision(2.0**-53, SINGLE.rank, 12 * 2.0**-24, DOUBLE.least, DOUBLE.most)  # with float32's 7 to 9 digits


class Repair(NamedTuple):
    """`values` is of use only if there is no fault."""

    values: Floats
    asymmetric: Flags  # for each entry
    indefinite: Flags  # for each matrix


def precision_of(*arrays: AnyFloats) -> Precision:
    """That of the narrowest type among them."""
    return {2: HALF, 4: SINGLE}.get(min(array.itemsize for array in arrays), DOUBLE)


def asymmetric(stack: Floats, precision: Precision) -> Flags:
    """The entries that rounding cannot have parted from their mirror images, in matrices that need not be definite."""
    if precision is DOUBLE and (_bits(stack, 24) & ~_bits(stack, 19).all()).all():
        precision = SINGLE
    return abs(stack - stack.mT) > precision.own * _outer(np.sqrt(abs(_variances(stack))))


def repaired(stack: Floats, precision: Precision) -> Repair:
    """Each matrix as a symmetric one with no negative variance, and zeros beside each zero variance.

    Its correlations have no eigenvalue below `-NEGATIVE`. Repairing the result changes nothing.
    """
    result = Repair(stack, np.zeros(stack.shape, bool), np.zeros(len(stack), bool))
    if _quickly_valid(stack, precision):
        return result
    result = result._replace(values=(stack + stack.mT) / 2)
    sound = _valid(stack, result.values, precision.rank * stack.shape[1] ** 0.5)
    if sound.all():
        return result
    groups: dict[Precision, Any] = {precision: ~sound}
    if precision is DOUBLE:  # the digits may show that the numbers were once float32
        single = _bits(stack, 24).all(axis=(1, 2)) & ~_bits(stack, 19).all(axis=(1, 2))
        printed = _digits(stack, 9).all(axis=(1, 2)) & ~_digits(stack, 6).all(axis=(1, 2)) & ~single
        groups = {DOUBLE: ~sound & ~single & ~printed, SINGLE: single, PRINTED: printed}
    for kind, chosen in groups.items():
        if chosen.any():
            for whole, part in zip(result, _repair(stack[chosen], kind), strict=True):
                whole[chosen] = part
    return result


def _quickly_valid(stack: Floats, precision: Precision) -> bool:
    """A fast test for the usual cases: a diagonal matrix, or a symmetric positive definite one."""
    if is_diagonal(stack):
        return bool(stack.min(initial=0) >= 0)
    if precision is not DOUBLE or (stack != stack.mT).any():
        return False
    try:
        np.linalg.cholesky(stack)
    except np.linalg.LinAlgError:
        return False
    return True


def _valid(given: Floats, even: Floats, floor: float) -> Flags:
    """Which need no repair. With a `floor`, those with an eigenvalue below it must be looked at too."""
    variance = _variances(even)
    size = _outer(np.sqrt(abs(variance)))
    sound = (abs(given - given.mT) <= ASYMMETRY * size).all(axis=(1, 2)) & (variance >= 0).all(axis=1)
    if not variance.all():
        sound &= ~((size == 0) & (even != 0)).any(axis=(1, 2))
    return sound & _above(_correlations(even), floor or -NEGATIVE)


def _repair(given: Floats, precision: Precision) -> Repair:
    P, n = (given + given.mT) / 2, given.shape[1]
    variance, uneven = _variances(P).copy(), abs(given - given.mT)
    cancelled = _cancellation(given, precision)
    error = cancelled + precision.own * abs(variance)
    size, largest = _outer(np.sqrt(abs(variance))), variance.max(axis=1)[:, None, None]
    computed = np.clip(precision.most * largest, SKEW * precision.own * size, SMALL_SKEW * size)
    computed[_few_digits(given, precision) & _few_digits(given.mT, precision)] = 0
    asymmetry = uneven > np.maximum(_outer(np.sqrt(error)), computed)
    widened = P + error[:, :, None] * np.eye(n)
    indefinite = ~_valid(widened, widened, 0.0)
    # A variance that is no larger than the errors seen in its row is what an exact reading left.
    exact = (abs(P).max(axis=2) <= cancelled) & (variance <= 8 * uneven.max(axis=2))
    P[exact[:, :, None] | exact[:, None, :] | indefinite[:, None, None]] = 0
    variance = _variances(P)
    # Where errors in proportion to each deviation do not explain it, the small variances give way to the large.
    proportional = _valid(widened := P + precision.own * P * np.eye(n), widened, 0.0)
    if not proportional.all():
        weights = np.where(variance > 0, np.minimum(error, variance), error)[~proportional]
        P[~proportional] = _clipped(P[~proportional], np.sqrt(weights), 0.0, 0.0)
    return Repair(_clipped(P, np.sqrt(_variances(P)), precision.rank * n**0.5, precision.own), asymmetry, indefinite)


def _cancellation(given: Floats, precision: Precision) -> Floats:
    """For each component, the error that cancellation may have left in its row.

    A posterior carries the rounding of its prior, which is unknown but at least as large as the largest variance left.
    A small row may be such a remainder, or be in small units. A remainder is all but uncorrelated with the large
    components, and yet seldom exactly so, unless it is a few last bits. Nor is it made of round decimal numbers.
    """
    entries, variance = np.maximum(abs(given), abs(given.mT)), _variances(given)
    size, largest = abs(variance), variance.max(axis=1, initial=0)[:, None]
    least, most = precision.least * largest, precision.most * largest
    larger = (variance[:, None, :] > SCALE_GAP * size[:, :, None]) & (variance > least)[:, None, :]
    coupled = (larger & (entries > 0)).any(axis=2)
    correlated = (larger & (SCALE_GAP * entries > _outer(np.sqrt(size)))).any(axis=2)
    typed = _few_digits(entries, precision).all(axis=2)
    error = np.where(~typed & (coupled | _bits(variance, 8)), most, least)
    error = np.where(typed & (variance < 0), NEGATIVE_VARIANCE * largest, error)
    in_small_units = correlated | (~coupled & (typed | (size < precision.unit / SCALE_GAP * largest)))
    positive = np.where(in_small_units, np.minimum(error, GRADED * size), error)
    negative = np.where(entries.max(axis=2) <= error, error, np.minimum(error, least))
    return np.where(variance > 0, positive, negative)


def _clipped(P: Floats, scale: Floats, floor: float, ceiling: float) -> Floats:
    """Without the negative eigenvalues in units of `scale`, nor the positive ones that are as likely to be rounding.

    Those lie below `floor`, or are as small as the negative ones and below `ceiling`.
    """
    inverse = np.divide(1, scale, out=np.zeros_like(scale), where=scale > 0)
    values, vectors = np.linalg.eigh(P * inverse[:, :, None] * inverse[:, None, :])
    limit = np.maximum(floor, np.minimum(-4 * values[:, :1], ceiling))
    dropped = values <= limit
    dropped[(values[:, 0] > floor / 6) & (dropped.sum(axis=1) > 2)] = False  # rounding would give them both signs
    changed = (dropped & (abs(values) > ZERO * len(values.T))).any(axis=1) | (_variances(P) <= 0).all(axis=1)
    changed |= ((_variances(P) <= 0) & P.any(axis=2)).any(axis=1)
    root = (vectors * np.sqrt(np.where(dropped, 0, values))[:, None, :])[changed]
    rebuilt = root @ root.mT
    rebuilt[(P[changed] == 0) & (abs(rebuilt) < ZERO * _outer(np.sqrt(_variances(rebuilt))))] = 0
    result = P.copy()
    result[changed] = (rebuilt + rebuilt.mT) / 2 * _outer(scale[changed]) + 0.0
    return result


def _above(correlations: Floats, bound: float) -> Flags:
    """Whether all eigenvalues exceed `bound`."""
    try:  # the usual case, and far quicker
        np.linalg.cholesky(correlations - bound * np.eye(correlations.shape[1]))
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.eigvalsh(correlations)[:, 0] > bound)
    return np.ones(len(correlations), bool)


def _correlations(P: Floats) -> Floats:
    """A component of no variance counts as independent. Entries far beyond 1 are cut, so that none overflows."""
    sd = np.sqrt(abs(_variances(P)))
    size = _outer(np.where(sd > 0, sd, 1.0))
    result = np.clip(P, -2 * size, 2 * size) / size
    np.einsum("kii->ki", result)[:] = 1
    return result


def _few_digits(values: Floats, precision: Precision) -> Flags:
    """Which entries have so few decimal digits that they were typed, and not computed."""
    return _digits(values, 1 if precision is HALF else 4, precision.unit)


def _bits(values: Floats, count: int) -> Flags:
    """Which have at most this many significant binary digits."""
    return np.asarray(np.ldexp(np.frexp(values)[0], count) % 1 == 0)


def _digits(values: Floats, count: int, unit: float = DOUBLE.unit) -> Flags:
    """Which have at most this many significant decimal digits, to within a few roundings."""
    size = np.where(abs(values) > 1e-290, abs(values), 1.0)
    whole = size / 10.0 ** (np.floor(np.log10(size)) - count + 1)
    return np.asarray(abs(whole - np.rint(whole)) <= 8 * unit * whole)


def _variances(stack: Floats) -> Floats:
    return np.diagonal(stack, axis1=1, axis2=2)


def _outer(sd: Floats) -> Floats:
    return sd[:, :, None] * sd[:, None, :]
