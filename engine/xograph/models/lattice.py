"""The grid layout and pixel checks that the 2-D builders share. `[i, j]` is row `i` from the top, column `j`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers
from ..arrays import Floats
from ..errors import ModelError
from ..graph.linear import Linear
from ..graph.model import Model

MAX_PLACED = 4096  # points; a larger grid is never drawn, and positions would only swell its file
READING = 0.3, -0.3  # where a point's reading is drawn, clear of the lines to its four neighbours
SPACING = 1.5, 1.0  # screens are wide


class Lattice:
    """A model whose family `x` has a member at each point."""

    def __init__(self, shape: tuple[int, ...], dim: int) -> None:
        self.model, self.shape = Model(), shape
        small = shape[0] * shape[1] <= MAX_PLACED
        self._points = np.moveaxis(np.indices(shape, dtype=float)[::-1], 0, -1) if small else None
        self.x: Linear = self.model.variable("x", dim, shape=shape, position=self.beside(..., (0, 0)))

    def beside(self, points: Any, offset: ArrayLike) -> Floats | None:
        """Positions at this offset, rightward and downward, from the indexed points."""
        return None if self._points is None else (self._points[points] + np.asarray(offset)) * SPACING


def pixels(value: ArrayLike, place: str, key: str) -> Floats:
    """Readings as `(H, W, p)`."""
    array = numbers(value, place, key, missing=True)
    if array.ndim not in (2, 3) or not array.size:
        raise ModelError(f"{place}: {key} is {describe(array.shape)}. Give it rows and columns, with NaN for a hole.")
    return array.reshape(*array.shape[:2], -1)
