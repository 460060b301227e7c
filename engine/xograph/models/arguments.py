"""Checks that the builders share. `place` is the builder's name."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers, vector
from ..algebra.conversion import floats
from ..algebra.missing import reading_covariances, reading_matrices, without
from ..arrays import Flags, Floats
from ..errors import ModelError
from ..graph.linear import Linear
from ..graph.model import Model


class Reading(NamedTuple):
    """One reading, or a run of them, whose matrices are 2-D where it shares them."""

    y: Floats
    C: Floats
    R: Floats


class Prior(NamedTuple):
    """The mean and the covariance of the components that have a prior."""

    known: Flags
    mean: Floats
    cov: Floats


def series(y: ArrayLike, place: str, key: str = "y", unit: str = "step") -> Floats:
    """Readings as `(N, p)`. A flat list is one reading a step, and NaN is a missing one."""
    readings = numbers(y, place, key, missing=True)
    if readings.ndim == 3 and readings.shape[2] == 1:  # each reading is a column
        readings = readings[:, :, 0]
    if readings.ndim not in (1, 2) or not readings.size:
        raise ModelError(f"{place}: {key} is {describe(readings.shape)}. Give it a row of readings for each {unit}.")
    return readings.reshape(len(readings), -1)


def checked_reading(y: Floats, C: ArrayLike, R: ArrayLike, place: str, n: int, keys: str = "CR") -> Reading:
    """The readings `y`, `(N, p)`, of a state of size `n`. Those of infinite variance become missing ones."""
    sensor, N = floats(C, place, keys[0]), len(y)
    if y.shape[1] == 1 and sensor.ndim > 1 and np.isnan(y).all():  # nothing but gaps, which do not tell their size
        y = np.full((N, max(1, np.atleast_2d(vector(floats(R, place, keys[1]))).shape[-2])), np.nan)
    noise, infinite = reading_covariances(R, place, keys[1], np.isnan(y), N)
    y = without(y, infinite)
    return Reading(y, unstacked(reading_matrices(sensor, place, keys[0], np.isnan(y), n, N)), unstacked(noise))


def square_size(matrix: ArrayLike, place: str, key: str, count: int | None = None) -> int:
    """The size of a square matrix, or of each in a stack. `count` plain numbers are a stack of size 1."""
    array = floats(matrix, place, key)
    return 1 if vector(array).shape == (count,) else columns(array, place, key)


def columns(matrix: ArrayLike, place: str, key: str) -> int:
    """The size of the vector that a matrix, or a stack of them, multiplies."""
    array = np.atleast_1d(floats(matrix, place, key))
    if not array.shape[-1]:
        raise ModelError(f"{place}: {key} has no columns. Give it one for each component of the state.")
    return int(array.shape[-1])


@contextmanager
def sized_by(key: str, size: int) -> Iterator[None]:
    """Where another argument has the wrong shape, the fault may lie in this one."""
    try:
        yield
    except ModelError as error:
        if " Give it " not in str(error) or f": {key} is " in str(error):
            raise
        raise ModelError(f"{error} (The size {size} is taken from {key}.)") from None


def unstacked(stack: Floats) -> Floats:
    """One matrix if all members share it."""
    return stack[0] if len(stack) == 1 else stack


def checked_prior(mean: ArrayLike | None, P0: ArrayLike | None, place: str, n: int, key: str = "x0") -> Prior | None:
    """None if no component has a prior. One whose variance is infinite has none, and needs no mean."""
    if P0 is None:
        if mean is not None:
            raise ModelError(
                f"{place}: {key} needs its covariance P0. Give P0 (zero if {key} is exact), or leave out both."
            )
        return None
    centre = vector(numbers(0 if mean is None else mean, place, key, missing=True))
    if centre.shape not in ((), (n,)):
        raise ModelError(f"{place}: {key} is {describe(centre.shape)}. Make it {describe((n,))}.")
    given = floats(P0, place, "P0")
    if (np.isnan(np.diagonal(given, axis1=-2, axis2=-1) if given.ndim > 1 else given)).any():
        raise ModelError(f"{place}: P0 has a null or NaN variance. Give a number, or inf for no prior on a component.")
    (cov,), (infinite,) = reading_covariances(given, place, "P0", np.zeros((1, n), bool))
    known = ~infinite
    centre = numbers(np.full(n, centre)[known], place, key)
    return Prior(known, centre, cov[np.ix_(known, known)]) if known.any() else None


def proper_prior(mean: ArrayLike | None, P0: ArrayLike, place: str, n: int, key: str, builder: str) -> Prior:
    """For a recursion on covariances, which cannot start from an infinite one."""
    prior = checked_prior(mean, floats(P0, place, "P0"), place, n, key)
    if prior is None or not prior.known.all():
        raise ModelError(
            f"{place}: P0 has an infinite variance, and this recursion needs a prior on every component. "
            f"Give a number, or solve models.{builder}(...), which does not."
        )
    return prior


def add_prior(model: Model, x: Linear, x0: ArrayLike | None, P0: ArrayLike | None, place: str) -> None:
    """An observation named `prior`, if there is one."""
    if prior := checked_prior(x0, P0, place, x.dim):
        model.observe(x if prior.known.all() else x[..., prior.known], prior.mean, cov=prior.cov, name="prior")
