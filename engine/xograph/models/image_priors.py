"""Image priors (membrane, thin plate and quadtree), and the model of an image's fine and coarse pixels."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..graph.linear import Linear
from ..graph.model import Model
from .membrane import membrane, thin_plate

GROWTH = 2**0.5  # of a quadtree's steps, from each scale to the next coarser one


@dataclass(frozen=True, eq=False)
class ImageReadings:
    """Arrays are `(rows, columns, channels)`, with NaN for a hole. All channels have the same holes."""

    fine: np.ndarray
    coarse: np.ndarray | None = None  # each pixel is the mean of a block, which the image's edge may cut short
    block: int = 1  # its side

    @property
    def count(self) -> int:
        """In one channel."""
        return sum(int((~np.isnan(each[..., 0])).sum()) for each in (self.fine, self.coarse) if each is not None)

    def window(self, top: int, left: int, side: int) -> "ImageReadings":
        """All three are multiples of the block."""

        def part(values: np.ndarray, step: int) -> np.ndarray:
            return values[top // step : (top + side) // step, left // step : (left + side) // step]

        return ImageReadings(
            part(self.fine, 1), None if self.coarse is None else part(self.coarse, self.block), self.block
        )


class ImageLevels(NamedTuple):
    """Standard deviations, in the image's own units."""

    noise: float
    roughness: float


class Prior(NamedTuple):
    """`build(image, noise=, roughness=)` makes the model of one channel, whose first family is the pixels "x"."""

    build: Callable[..., Model]
    most_pixels: int  # that fit in a laptop's memory
    is_tree: bool = False  # with its variables listed from the leaves up
    tilts: bool = False  # freely


def _quadtree(image: Floats, *, noise: float, roughness: float) -> Model:
    """The pixels are "x", and the squares of `2**k` of them "s{k}". Unlike `quadtree`, it needs no padding."""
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
    "membrane": Prior(membrane, 2_100_000),
    "thin-plate": Prior(thin_plate, 1_050_000, tilts=True),
    "quadtree": Prior(_quadtree, 4_200_000, is_tree=True),
}
DEFAULT_PRIOR = "thin-plate"  # a membrane is apt to take the noise for texture
MAX_BLOCK = 16


def most_pixels(prior: str, fused: bool) -> int:
    """Coarse pixels join their blocks, which makes the cuts wider."""
    return PRIORS[prior].most_pixels // (4 if fused else 1)


def image_model(readings: ImageReadings, channel: int, prior: str, levels: ImageLevels) -> Model:
    """Fine and coarse pixels have the same noise. The coarse ones are the observations "coarse…"."""
    model = PRIORS[prior].build(readings.fine[..., channel], noise=levels.noise, roughness=levels.roughness)
    if readings.coarse is not None:
        x, side = model["x"], readings.block
        for (rows, low), (columns, right) in product(_runs(x.shape[0], side), _runs(x.shape[1], side)):
            z = readings.coarse[_blocks(rows, side), _blocks(columns, side), channel]
            name = "coarse" + "_bottom" * low + "_right" * right
            model.observe(_means(x[rows, columns], side), z, sigma=levels.noise, name=name)
    return model


def _runs(length: int, side: int) -> list[tuple[slice, bool]]:
    """The stretch of whole blocks, and that of the short one at the end, if they exist."""
    whole = length - length % side
    return [(slice(0, whole), False)] * (whole > 0) + [(slice(whole, length), True)] * (whole < length)


def _blocks(pixels: slice, side: int) -> slice:
    return slice(pixels.start // side, -(-pixels.stop // side))


def _means(x: Linear, side: int) -> Linear:
    parts = [x[i::side, j::side] for i in range(min(side, x.shape[0])) for j in range(min(side, x.shape[1]))]
    return sum(parts[1:], parts[0]) / len(parts)
