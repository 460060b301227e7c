"""The readings of an image, and the ordinary models that are built on them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from xograph import Linear, Model
from xograph.arrays import Floats
from xograph.models import membrane, thin_plate

GROWTH = 2**0.5  # of a quadtree's steps, from each scale to the next coarser one


@dataclass(frozen=True, eq=False)
class Readings:
    """Arrays are `(rows, columns, channels)`, with NaN for a hole. All channels have the same holes."""

    fine: np.ndarray
    coarse: np.ndarray | None = None  # each pixel is the mean of a block, which the image's edge may cut short
    block: int = 1  # its side

    @property
    def count(self) -> int:
        """In one channel."""
        return sum(int((~np.isnan(each[..., 0])).sum()) for each in (self.fine, self.coarse) if each is not None)

    def window(self, top: int, left: int, side: int) -> "Readings":
        """All three are multiples of the block."""

        def part(values: np.ndarray, step: int) -> np.ndarray:
            return values[top // step : (top + side) // step, left // step : (left + side) // step]

        return Readings(part(self.fine, 1), None if self.coarse is None else part(self.coarse, self.block), self.block)


class Levels(NamedTuple):
    """Standard deviations, in the image's own units."""

    noise: float
    roughness: float


class Prior(NamedTuple):
    title: str
    meaning: str
    build: Callable[..., Model]
    seconds: float  # that a solve takes for each megapixel, roughly
    most_pixels: int  # that fit in a laptop's memory
    replayed: int  # the size at which every message can be kept in about a second
    is_tree: bool = False  # with its variables listed from the leaves up
    tilts: bool = False  # freely


def _quadtree(image: Floats, *, noise: float, roughness: float) -> Model:
    """The pixels are "x", and the squares of `2**k` of them "s{k}". Unlike the engine's, it needs no padding."""
    model, scale = Model(), 0
    below = model.variable("x", shape=image.shape)
    model.observe(below, image, sigma=noise, name="y")
    while below.shape != (1, 1):
        rows, columns = np.indices(below.shape) // 2
        above = model.variable(f"s{scale + 1}", shape=(int(rows.max()) + 1, int(columns.max()) + 1))
        model.observe(below - above[rows, columns], sigma=roughness * GROWTH**scale, name=f"step{scale}")
        below, scale = above, scale + 1
    return model


PRIORS = {
    "membrane": Prior("Membrane", "Neighbours differ by about the roughness.", membrane, 3, 2_100_000, 48),
    "thin-plate": Prior(
        "Thin plate", "Neighbouring slopes differ by about the roughness.", thin_plate, 12, 1_050_000, 32, tilts=True
    ),
    "quadtree": Prior(
        "Quadtree",
        "Pixels differ from their parents by about the roughness.",
        _quadtree,
        1,
        4_200_000,
        64,
        is_tree=True,
    ),
}
FIRST_PRIOR = "thin-plate"  # a membrane is apt to take the noise for texture


def model_of(readings: Readings, channel: int, prior: str, levels: Levels) -> Model:
    """Fine and coarse pixels have the same noise. The coarse ones are the observations "coarse…"."""
    model = PRIORS[prior].build(readings.fine[..., channel], noise=levels.noise, roughness=levels.roughness)
    if readings.coarse is not None:
        x, side = model["x"], readings.block
        for (rows, low), (columns, right) in product(_runs(x.shape[0], side), _runs(x.shape[1], side)):
            z = readings.coarse[_blocks(rows, side), _blocks(columns, side), channel]
            name = "coarse" + "_bottom" * low + "_right" * right
            model.observe(_means(x[rows, columns], side), z, sigma=levels.noise, name=name)
    return model


def block_means(values: np.ndarray, side: int) -> np.ndarray:
    """A block with a hole in it is a hole."""
    for axis in 0, 1:
        starts = np.arange(0, values.shape[axis], side)
        sizes = np.diff(starts, append=values.shape[axis]).reshape(-1, *[1] * (2 - axis))
        values = np.add.reduceat(values, starts, axis, float) / sizes
    return values


def _runs(length: int, side: int) -> list[tuple[slice, bool]]:
    """The stretch of whole blocks, and that of the short one at the end, if they exist."""
    whole = length - length % side
    return [(slice(0, whole), False)] * (whole > 0) + [(slice(whole, length), True)] * (whole < length)


def _blocks(pixels: slice, side: int) -> slice:
    return slice(pixels.start // side, -(-pixels.stop // side))


def _means(x: Linear, side: int) -> Linear:
    parts = [x[i::side, j::side] for i in range(min(side, x.shape[0])) for j in range(min(side, x.shape[1]))]
    return sum(parts[1:], parts[0]) / len(parts)
