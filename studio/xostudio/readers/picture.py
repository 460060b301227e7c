"""An image as an array with its bit depth, and downscaling by area."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np
from scipy import sparse

from xograph.internal.support import cached_property, report

Shape = tuple[int, int]  # rows and columns
STRAY = 1e-3  # the share of the pixels at either end that may lie far from the rest
STRIP = 2**20  # pixels that are held as numbers at once


@dataclass(frozen=True, eq=False)
class Picture:
    values: np.ndarray  # float32, (rows, columns, 1 or 3), in the file's units. A hole is NaN in every channel
    depth: int  # 8 or 16 for whole numbers from 0, and 32 for any others
    full_shape: Shape  # in the file, once upright
    notes: tuple[str, ...] = ()

    @property
    def shape(self) -> Shape:
        return self.values.shape[0], self.values.shape[1]

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self.values, None)), float(np.fmax.reduce(self.values, None))

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Black and white. Deep images seldom fill their range, so theirs are their extremes, hot pixels aside."""
        if self.depth == 8 or np.isnan(self.extremes[0]):
            return 0.0, 255.0
        low, high = np.nanquantile(self.values, [STRAY, 1 - STRAY]).tolist()
        near = self.values[(2 * low - high <= self.values) & (self.values <= 2 * high - low)]
        low, high = (float(near.min()), float(near.max())) if low < high else self.extremes
        return (low, high) if low < high else (low - (abs(low) or 1), high + (abs(high) or 1))

    @property
    def level_range(self) -> tuple[float, float]:
        """Of a noise or a roughness: from a fraction of one grey level to the whole range."""
        black, white = self.limits
        least = max((white - black) * 1e-5, 0.1 * (self.depth < 32))
        return least, max(white - black, 100 * least)

    def within(self, size: int) -> "Picture":
        shape = scaled_shape(self.shape, size)
        return replace(self, values=downscale(lambda top, bottom: self.values[top:bottom], self.shape, shape))


def scaled_shape(shape: Shape, size: int) -> Shape:
    """No more pixels than a square of that size has, and no side longer than four of its sides."""
    scale = min(1.0, size / sqrt(shape[0] * shape[1]), 4 * size / max(shape))
    return max(int(round(shape[0] * scale, 6)), 1), max(int(round(shape[1] * scale, 6)), 1)


def size_text(shape: Shape) -> str:
    return f"{shape[1]} × {shape[0]}"


def downscale(strip: Callable[[int, int], np.ndarray], old: Shape, new: Shape) -> np.ndarray:
    """Each new pixel is the mean of what is known in the area that it covers. `strip(top, bottom)` gives old rows."""
    if old == new:
        return strip(0, old[0])
    down, across, step = _shares(old[0], new[0]).tocsc(), _shares(old[1], new[1]), max(STRIP // old[1], 1)
    sums, areas = np.zeros((new[0], new[1], strip(0, 1).shape[2])), np.zeros((*new, 1))
    for top in range(0, old[0], step):
        report("Scaling down", top / old[0])
        values = strip(top, min(top + step, old[0]))
        shares, known = down[:, top : top + step].tocsr(), ~np.isnan(values[..., :1])
        rows = np.flatnonzero(np.diff(shares.indptr))
        for total, part in (sums, values if known.all() else np.nan_to_num(values)), (areas, known):
            short = (shares[rows] @ part.reshape(len(part), -1)).reshape(len(rows), old[1], -1)
            narrow = across @ short.swapaxes(0, 1).reshape(old[1], -1)
            total[rows] += narrow.reshape(new[1], len(rows), -1).swapaxes(0, 1)
    return (sums / np.where(areas > 0, areas, np.nan)).astype(np.float32)


def _shares(old: int, new: int) -> sparse.coo_array:
    """How much of each old pixel lies in each new one. Both kinds of edge fall on whole numbers."""
    edges = np.union1d(np.arange(old + 1) * new, np.arange(new + 1) * old)
    return sparse.coo_array((np.diff(edges) / old, (edges[:-1] // old, edges[:-1] // new)), shape=(new, old))
