"""Degrading an image on purpose with noise, lost pixels and holes, so that its restoration can be scored."""

import zlib
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xograph.internal.images import ImageReadings
from xograph.internal.support import Flags, Floats

from ..readers.picture import Shape


@dataclass(frozen=True)
class Holes:
    """What has been painted, at the size that the image then had. Packed, since each step to undo has one."""

    shape: Shape = (1, 1)
    packed: bytes = zlib.compress(b"\0")

    @staticmethod
    def of(mask: Flags) -> "Holes":
        return Holes(mask.shape, zlib.compress(np.packbits(mask).tobytes())) if mask.any() else Holes()

    def mask(self, shape: Shape) -> Flags:
        count = self.shape[0] * self.shape[1]
        bits = np.frombuffer(zlib.decompressobj().decompress(self.packed, count), np.uint8)
        rows, columns = (
            (2 * np.arange(new) + 1) * old // (2 * new) for old, new in zip(self.shape, shape, strict=True)
        )
        return np.unpackbits(bits, count=count).view(bool).reshape(self.shape)[np.ix_(rows, columns)]

    def painted(self, shape: Shape, points: Floats, radius: float, erase: bool = False) -> "Holes":
        """A stroke through `(x, y)` points takes each pixel whose centre it covers. Pixel (0, 0) spans 0 to 1."""
        mask = self.mask(shape)
        for start, end in pairwise([points[0], *points]):
            left, top = (np.minimum(start, end) - radius).clip(0).astype(int)
            right, bottom = (np.maximum(start, end) + radius + 1).clip(0).astype(int)
            part, (dx, dy) = mask[top:bottom, left:right], end - start
            x, y = (
                np.arange(part.shape[1]) + left + 0.5 - start[0],
                np.arange(len(part))[:, None] + top + 0.5 - start[1],
            )
            along = ((x * dx + y * dy) / (dx * dx + dy * dy or 1)).clip(0, 1)
            part[np.hypot(x - along * dx, y - along * dy) <= radius] = not erase
        return Holes.of(mask)


@dataclass(frozen=True)
class Degradation:
    added: float = 0.0  # the standard deviation of noise, on fine and coarse pixels alike
    kept: float = 1.0  # the chance of each fine pixel
    block: int = 1  # the side of a coarse pixel; 1 for no coarse image
    holes: Holes = Holes()  # in the fine pixels only
    seed: int = 0

    def apply(self, values: np.ndarray) -> ImageReadings:
        """One seed gives the same noise at any strength, and a larger share keeps the pixels of a smaller one."""
        keeping, *noises = np.random.default_rng(self.seed).spawn(3)

        def noisy(clean: np.ndarray, rng: np.random.Generator) -> np.ndarray:
            return (clean + self.added * rng.standard_normal(clean.shape)).astype(np.float32)

        fine, shape = noisy(values, noises[0]), values.shape[:2]
        fine[self.holes.mask(shape) | (keeping.random(shape) >= self.kept)] = np.nan
        return ImageReadings(
            fine, noisy(_block_means(values, self.block), noises[1]) if self.block > 1 else None, self.block
        )


def _block_means(values: np.ndarray, side: int) -> np.ndarray:
    """A block with a hole in it is a hole."""
    for axis in 0, 1:
        starts = np.arange(0, values.shape[axis], side)
        sizes = np.diff(starts, append=values.shape[axis]).reshape(-1, *[1] * (2 - axis))
        values = np.add.reduceat(values, starts, axis, float) / sizes
    return values
