"""The restored image as the page and the command show it, and its scores against the original."""

from dataclasses import dataclass
from math import log10
from typing import NamedTuple

import numpy as np

from xograph.internal.images import ImageLevels, ImageReadings, image_estimates

from ..shell.jobs import heavy
from .priors import PRIOR_INFO

BAND = 1.959964  # standard deviations either side that hold 95%
NO_DATA = "No pixel is left, so nothing can be estimated."
TOO_FEW = (
    "These pixels are too few to hold so stiff a surface, so nothing is estimated. A thin plate needs three that are "
    "not in a line. Keep more, raise the roughness, or choose another prior."
)


@dataclass(frozen=True, eq=False)
class Restored:
    """float32, `(rows, columns, channels)`. The channels share one error. With a `problem`, all is NaN."""

    mean: np.ndarray
    sd: np.ndarray
    sample: np.ndarray | None = None
    problem: str = ""


class Scores(NamedTuple):
    """Against the truth, over the pixels where it is known. None where there is nothing to compare."""

    degraded: bool  # if not, the image is just a reading, and its truth is not known
    input_psnr: float | None  # in decibels, over the fine pixels that were read
    psnr: float | None
    covered: float | None  # the share of the truth that lies in the 95% band


def restore(readings: ImageReadings, prior: str, levels: ImageLevels, seed: int | None = None) -> Restored:
    """With a `seed`, also a draw from the posterior."""
    rows, columns, channels = readings.fine.shape
    if readings.count:
        if rows * columns * PRIOR_INFO[prior].seconds * (1 + (readings.block > 2)) > 0.5e6:
            heavy(bulky=True)
        if found := image_estimates(readings, prior, levels, int(seed is not None), seed):
            return Restored(found.mean, found.sd, None if seed is None else found.draws[0])
    mean, sd = (np.full((rows, columns, depth), np.nan, np.float32) for depth in (channels, 1))
    return Restored(mean, sd, problem=TOO_FEW if readings.count else NO_DATA)


def scores(truth: np.ndarray, peak: float, readings: ImageReadings, restored: Restored) -> Scores:
    if np.array_equal(truth, readings.fine, equal_nan=True):
        return Scores(False, None, None, None)

    def psnr(errors: np.ndarray) -> float | None:
        squares = (errors[~np.isnan(errors)].astype(float) / peak) ** 2
        return -10 * log10(squares.mean()) if squares.any() else None

    errors = restored.mean - truth
    inside = (abs(errors) <= BAND * restored.sd)[~np.isnan(errors)]
    return Scores(True, psnr(readings.fine - truth), psnr(errors), float(inside.mean()) if inside.size else None)
