"""Validation of users' numbers. `place` starts each message, as in "Observation 'gauge'"."""

from numbers import Integral
from typing import TypeGuard, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import ModelError, counted, quote
from .conversion import AnyFloats, floats
from .covariance import asymmetric, precision_of, repaired
from .noise import Noise

LARGEST = 1e140  # squares must not overflow

Array = TypeVar("Array", bound=np.ndarray)


def numbers(value: object, place: str, key: str, *, missing: bool = False, logarithms: bool = False) -> Floats:
    """A private float copy of `value`. With `missing`, it may hold NaN, which any missing entry becomes.

    `logarithms` may be minus infinity, which those below `-LARGEST` become.
    """
    result = np.array(floats(value, place, key), dtype=np.float64, order="C")
    if not -LARGEST <= result.min(initial=0) <= result.max(initial=0) <= LARGEST:
        if logarithms:
            result[result < -LARGEST] = -np.inf
        if ((result if logarithms else abs(result)) > LARGEST).any():
            raise ModelError(f"{place}: {key} has an infinite or huge entry. Keep numbers below {LARGEST:g}.")
        if not missing and np.isnan(result).any():
            raise ModelError(f"{place}: {key} has a null or NaN entry. Only a reading may be missing; give a number.")
    return result


def vector(array: Array) -> Array:
    """A column or a row as a flat list. Anything else is left as it is."""
    return array.reshape(-1) if array.ndim == 2 and 1 in array.shape else array  # type: ignore[return-value]


def is_whole(value: object) -> TypeGuard[int]:
    return isinstance(value, Integral) and not isinstance(value, bool)


def whole(value: object, place: str, key: str, least: int = 0, most: int | None = None) -> int:
    if not is_whole(value) or value < least or (most is not None and value > most):
        allowed = f", {least:,} or more" if most is None else f" from {least:,} to {most:,}"
        raise ModelError(f"{place}: {key} is {quote(value)}. Give a whole number{allowed}.")
    return int(value)


def describe(shape: tuple[int, ...]) -> str:
    if len(shape) < 2:
        return f"a list of {counted(shape[0], 'number')}" if shape else "one number"
    return " x ".join(map(str, shape))


def indexed(key: str, k: int | np.integer, count: int) -> str:
    """The name of one of a stack of `count` matrices."""
    return key if count == 1 else f"{key}[{k}]"


def matrices(value: object, place: str, key: str, rows: int, columns: int | None, count: int | None = None) -> Floats:
    """A `(1 or count, rows, columns)` stack. A flat list stands for a matrix only where there is one way to read it."""
    return shaped(numbers(value, place, key), place, key, rows, columns, count)


def shaped(given: Array, place: str, key: str, rows: int, columns: int | None, count: int | None) -> Array:
    """The shape of `matrices`, whatever the entries."""
    shape = given.shape
    if rows == columns == 1 and vector(given).shape == (count,):
        shape = given.size, 1, 1
    elif given.ndim < 2 and rows == 1:
        shape = 1, given.size
    elif given.ndim < 2 and columns == 1:
        shape = given.size, 1
    elif shape == (0,) and rows == 0:
        shape = 0, columns or 0
    usable = len(shape) == 2 or (len(shape) == 3 and shape[0] == count)
    if not usable or shape[-2] != rows or columns not in (None, shape[-1]):
        wanted = counted(rows, "row") + ("" if columns is None else f" of {counted(columns, 'number')}")
        form = "in a flat list or with three axes" if rows == columns == 1 else "with three axes"
        stack = "" if count is None else f", or a stack of {count:,} such, {form}"
        raise ModelError(f"{place}: {key} is {describe(given.shape)}. Give it {wanted}{stack}.")
    return given.reshape(shape if len(shape) == 3 else (1, *shape))  # type: ignore[return-value]


def symmetric(value: object, place: str, key: str, size: int, count: int | None = None) -> Floats:
    given = floats(value, place, key)
    array = matrices(given, place, key, size, size, count)
    _check_symmetric(array, asymmetric(array, precision_of(given)), place, key)
    return (array + array.mT) / 2


def covariances(value: object, place: str, key: str, size: int, count: int | None = None) -> Floats:
    """As `matrices`, with any damage by rounding repaired. Pass what `floats` gives, as `numbers` hides its type."""
    return checked_covariances(shaped(floats(value, place, key), place, key, size, size, count), place, key)


def checked_covariances(stack: AnyFloats, place: str, key: str) -> Floats:
    array = numbers(stack, place, key)
    result = repaired(array, precision_of(stack))
    _check_symmetric(array, result.asymmetric, place, key)
    if result.indefinite.any():
        raise ModelError(
            f"{place}: {indexed(key, result.indefinite.argmax(), len(array))} is not positive semidefinite. "
            "Make each variance zero or more, and lower the entries off the diagonal. If rounding is the cause, set "
            "the rows and columns that should be zero to zero, or compute it as G @ G.T."
        )
    return result.values


def _check_symmetric(array: Floats, uneven: Flags, place: str, key: str) -> None:
    if uneven.any():
        k, i, j = np.argwhere(uneven)[0]
        raise ModelError(
            f"{place}: {indexed(key, k, len(array))} is not symmetric: row {i + 1}, column {j + 1} is "
            f"{array[k, i, j]}, but row {j + 1}, column {i + 1} is {array[k, j, i]}. "
            "Make them equal, as in (P + P.T) / 2."
        )


def checked_noise(
    place: str, rows: int, count: int | None, sigma: ArrayLike | None, cov: ArrayLike | None, G: ArrayLike | None
) -> Noise:
    """The noise of one observation (`count` is None) or of a family."""
    given = [key for key, value in (("sigma", sigma), ("cov", cov), ("G", G)) if value is not None]
    if not given:
        raise ModelError(f"{place} has no noise. Give one of sigma, cov or G; a sigma of 0 makes it exact.")
    if len(given) > 1:
        raise ModelError(f"{place} gives its noise as {' and as '.join(given)}. Keep just one.")
    if cov is not None:
        return Noise("cov", covariances(cov, place, "cov", rows, count))
    if G is not None:
        return Noise("G", matrices(G, place, "G", rows, None, count))
    return Noise("sigma", numbers(deviations(floats(sigma, place, "sigma"), place, rows, count), place, "sigma"))


def deviations(sd: AnyFloats, place: str, rows: int, count: int | None) -> AnyFloats:
    """`sigma` as `(1 or count, rows)`."""
    if rows == 1 and vector(sd).shape == (count,):
        sd = sd.reshape(-1, 1)
    elif count is None and vector(sd).shape == (rows,):
        sd = vector(sd)
    if sd.shape not in ((), (1,), (rows,), (count, rows)):
        stack = "" if count is None else f", or {count:,} lists of {rows}"
        raise ModelError(f"{place}: sigma is {describe(sd.shape)}. Give one number, or one a row ({rows}){stack}.")
    if (sd < 0).any():
        least = np.nanmin(sd)
        raise ModelError(f"{place}: sigma is negative ({least:g}). Give a standard deviation, or 0 for exact.")
    return sd if sd.ndim == 2 else np.full((1, rows), sd)
