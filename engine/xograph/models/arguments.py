"""Checks that the builders share. `place` is the builder's name."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import covariances, describe, numbers
from ..arrays import Floats
from ..errors import ModelError
from ..graph.linear import Linear
from ..graph.model import Model


def series(y: ArrayLike, place: str, key: str = "y", unit: str = "step") -> Floats:
    """Readings as `(N, p)`. A flat list is one reading a step, and NaN is a missing one."""
    readings = numbers(y, place, key, missing=True)
    if readings.ndim not in (1, 2) or not readings.size:
        raise ModelError(f"{place}: {key} is {describe(readings.shape)}. Give it a row of readings for each {unit}.")
    return readings.reshape(len(readings), -1)


def columns(matrix: ArrayLike, place: str, key: str) -> int:
    """The size of the vector that a matrix, or a stack of them, multiplies."""
    array = np.atleast_1d(numbers(matrix, place, key))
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


def plain(stack: Floats) -> Floats:
    """One matrix if all members share it."""
    return stack[0] if len(stack) == 1 else stack


def add_prior(model: Model, x: Linear, x0: ArrayLike | None, P0: ArrayLike | None, place: str) -> None:
    """An observation named `prior`, if there is a `P0`."""
    if P0 is not None:
        mean = 0.0 if x0 is None else x._values(numbers(x0, place, "x0"), "x0", place)[0]
        model.observe(x, mean, cov=covariances(P0, place, "P0", x.dim)[0], name="prior")
    elif x0 is not None:
        raise ModelError(f"{place}: x0 needs its covariance P0. Give P0 (zero if x0 is exact), or leave out both.")
