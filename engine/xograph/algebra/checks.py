"""Validation of users' numbers. `place` starts each message, as in "Observation 'gauge'"."""

from numbers import Integral, Real
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import ModelError, counted, quote
from .covariance import semidefinite
from .noise import Noise

LARGEST = 1e140  # squares must not overflow
ASYMMETRY = 2.0**-30  # of the two standard deviations' product


def numbers(value: object, place: str, key: str, *, missing: bool = False, logarithms: bool = False) -> Floats:
    """A private float copy of `value`. With `missing`, None, NaN and masked entries become NaN.

    `logarithms` may be minus infinity, which those below `-LARGEST` become.
    """
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value, dtype=object if isinstance(value, list | tuple) else None)
        if array.dtype.kind not in "fiu":
            array = _from_objects(array, place, key)
        result = np.array(array, dtype=np.float64, order="C")
    except OverflowError:
        result = np.array(np.inf)
    except (ValueError, RuntimeError) as error:
        raise error if isinstance(error, ModelError) else _ragged(place, key) from None
    if not -LARGEST <= result.min(initial=0) <= result.max(initial=0) <= LARGEST:
        if logarithms:
            result[result < -LARGEST] = -np.inf
        if ((result if logarithms else abs(result)) > LARGEST).any():
            raise ModelError(f"{place}: {key} has an infinite or huge entry. Keep numbers below {LARGEST:g}.")
        if not missing and np.isnan(result).any():
            raise ModelError(f"{place}: {key} has a null or NaN entry. Only a reading may be missing; give a number.")
    return result


def _from_objects(array: np.ndarray, place: str, key: str) -> np.ndarray:
    if array.ndim > 32:
        raise _ragged(place, key)
    entries = array.ravel().tolist()
    for kind in set(map(type, entries)):
        if issubclass(kind, list | tuple | np.ndarray):
            raise _ragged(place, key)
        if kind is bool or not (kind is type(None) or issubclass(kind, Real)):
            bad = next(entry for entry in entries if type(entry) is kind)
            cure = "Write a number, with no quotes" if kind is str else "Write a real number"
            raise ModelError(f"{place}: {key} holds {quote(bad)}, which is not a number. {cure}.")
    return array.astype(np.float64)


def _ragged(place: str, key: str) -> ModelError:
    return ModelError(f"{place}: the rows of {key} are uneven. Give each row the same number of entries.")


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


def matrices(value: object, place: str, key: str, rows: int, columns: int | None, count: int | None = None) -> Floats:
    """A `(1 or count, rows, columns)` stack. A flat list stands for a matrix only where there is one way to read it."""
    array = given = numbers(value, place, key)
    if array.ndim < 2 and rows == 1:
        array = array.reshape(1, array.size)
    elif array.ndim < 2 and columns == 1:
        array = array.reshape(array.size, 1)
    elif array.shape == (0,) and rows == 0:
        array = array.reshape(0, columns or 0)
    usable = array.ndim == 2 or (array.ndim == 3 and len(array) == count)
    if not usable or array.shape[-2] != rows or columns not in (None, array.shape[-1]):
        wanted = counted(rows, "row") + ("" if columns is None else f" of {counted(columns, 'number')}")
        stack = "" if count is None else f", or a stack of {count:,} such, with three axes"
        raise ModelError(f"{place}: {key} is {describe(given.shape)}. Give it {wanted}{stack}.")
    return array if array.ndim == 3 else array[None]


def symmetric(value: object, place: str, key: str, size: int, count: int | None = None) -> Floats:
    array = matrices(value, place, key, size, size, count)
    sd = np.sqrt(abs(np.diagonal(array, axis1=1, axis2=2)))
    uneven = abs(array - array.swapaxes(1, 2)) > ASYMMETRY * sd[:, :, None] * sd[:, None, :]
    if uneven.any():
        k, i, j = np.argwhere(uneven)[0]
        raise ModelError(
            f"{place}: {key if len(array) == 1 else f'{key}[{k}]'} is not symmetric: row {i + 1}, column {j + 1} is "
            f"{array[k, i, j]}, but row {j + 1}, column {i + 1} is {array[k, j, i]}. "
            "Make them equal, as in (P + P.T) / 2."
        )
    return (array + array.swapaxes(1, 2)) / 2


def covariances(value: object, place: str, key: str, size: int, count: int | None = None) -> Floats:
    array = symmetric(value, place, key, size, count)
    check_semidefinite(array, place, key)
    return array


def check_semidefinite(array: Floats, place: str, key: str) -> None:
    valid = semidefinite(array)
    if not valid.all():
        raise ModelError(
            f"{place}: {key if len(array) == 1 else f'{key}[{np.argmin(valid)}]'} is not positive semidefinite. "
            "Make each variance zero or more, and lower the entries off the diagonal. If rounding is the cause, set "
            "the rows and columns that should be zero to zero, or compute it as G @ G.T."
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
    sd = numbers(sigma, place, "sigma")
    if sd.shape not in ((), (1,), (rows,), (count, rows)):
        stack = "" if count is None else f", or {count:,} lists of {rows}"
        raise ModelError(f"{place}: sigma is {describe(sd.shape)}. Give one number, or one a row ({rows}){stack}.")
    if (sd < 0).any():
        raise ModelError(f"{place}: sigma is negative ({sd.min():g}). Give a standard deviation, or 0 for exact.")
    return Noise("sigma", sd if sd.ndim == 2 else np.full((1, rows), sd))
