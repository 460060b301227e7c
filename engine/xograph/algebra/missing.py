"""Validating the matrices and noises of readings, some of which may be missing.

What belongs to a missing reading is never used, so it may be missing too. A reading of infinite variance says nothing,
and so becomes a missing one. A model stores finite numbers in their place: zeros, and a variance of 1.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import ModelError
from .checks import checked_covariances, checked_noise, deviations, indexed, numbers, shaped
from .conversion import AnyFloats, floats
from .noise import Noise


def reading_matrices(
    value: object, place: str, key: str, unread: Flags, columns: int | None, count: int | None = None
) -> Floats:
    """As `matrices`, for a matrix with a row for each reading. `unread`, `(1 or count, rows)`, marks the missing."""
    stack = _stack(value, place, key, unread.shape[1], columns, count)
    if not (finite := np.isfinite(stack)).all():
        stack = np.where(~finite & _shared(unread, stack)[:, :, None], 0, stack)
        _check_filled(stack, place, key)
    return numbers(stack, place, key)


def reading_covariances(
    value: object, place: str, key: str, unread: Flags, count: int | None = None
) -> tuple[Floats, Flags]:
    """As `covariances`, and for each matrix which of its variances are infinite."""
    size = unread.shape[1]
    stack = _stack(value, place, key, size, size, count)
    if (finite := np.isfinite(stack)).all():
        return checked_covariances(stack, place, key), np.zeros(stack.shape[:2], bool)
    infinite = np.diagonal(stack, axis1=1, axis2=2) == np.inf
    absent = _shared(unread, stack) & ~np.reshape(finite.all(axis=(1, 2)), (-1, 1))
    kept = np.isinf(stack) & ~np.eye(size, dtype=bool) & ~_beside(absent)  # to be refused: it has no one meaning
    stack = np.where(_beside(absent | infinite) & ~kept, 0, stack)
    _check_filled(stack, place, key)
    return checked_covariances(stack, place, key) + (absent | infinite)[:, :, None] * np.eye(size), infinite


def reading_deviations(sd: AnyFloats, place: str, key: str, unread: Flags) -> tuple[Floats, Flags]:
    """`sd` is `(1 or count, rows)`. Also gives which are infinite."""
    infinite = sd == np.inf
    if not (finite := np.isfinite(sd)).all():
        sd = np.where(infinite | (~finite & _shared(unread, sd)), 1, sd)
        _check_filled(sd[:, :, None], place, key)
    return numbers(sd, place, key), infinite


def reading_noise(
    place: str, z: Floats, count: int | None, sigma: ArrayLike | None, cov: ArrayLike | None, G: ArrayLike | None
) -> tuple[Floats, Noise]:
    """As `checked_noise`, for the readings `z`, `(1 or count, rows)`. Gives them without those that say nothing."""
    unread, rows = np.isnan(z), z.shape[1]
    if (sigma is None) + (cov is None) + (G is None) != 2:
        return z, checked_noise(place, rows, count, sigma, cov, G)
    if G is not None:
        return z, Noise("G", reading_matrices(G, place, "G", unread, None, count))
    if cov is not None:
        values, infinite = reading_covariances(cov, place, "cov", unread, count)
        return without(z, infinite), Noise("cov", values)
    sd = deviations(floats(sigma, place, "sigma"), place, rows, count)
    values, infinite = reading_deviations(sd, place, "sigma", unread)
    return without(z, infinite), Noise("sigma", values)


def without(z: Floats, dropped: Flags) -> Floats:
    return np.where(dropped, np.nan, z) if dropped.any() else z


def _stack(value: object, place: str, key: str, rows: int, columns: int | None, count: int | None) -> AnyFloats:
    array = floats(value, place, key)
    if not array.ndim and np.isnan(array):
        array = np.full((rows, columns or 1), np.nan)
    elif not array.ndim and array == np.inf and rows == columns:
        array = np.diag(np.full(rows, np.inf))
    return shaped(array, place, key, rows, columns, count)


def _shared(unread: Flags, stack: AnyFloats) -> Flags:
    """A row of a matrix that all members share is unused only if none of them has that reading."""
    return unread if len(stack) > 1 else np.reshape(unread.all(axis=0), (1, -1))


def _beside(components: Flags) -> Flags:
    return components[:, :, None] | components[:, None, :]


def _check_filled(stack: AnyFloats, place: str, key: str) -> None:
    if (holes := np.isnan(stack)).any():
        k, row, column = np.argwhere(holes)[0]
        raise ModelError(
            f"{place}: {indexed(key, k, len(stack))} has a null or NaN entry in row {row + 1}, column {column + 1}. "
            "Give a number: it may be missing only where its reading is missing too."
        )
