"""Estimates, errors and posterior samples, always by the engine's quick route.

The careful route would take minutes on an image. The quick one normally vouches for nine digits, and a thin plate
across a wide hole would miss that; a picture needs four.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log10
from typing import NamedTuple

import numpy as np

from xograph.cholesky.route import Problem
from xograph.cholesky.rows import Irregular

from ..shell.jobs import heavy
from .models import PRIORS, Levels, Readings, model_of

SLACK = 2.0**18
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

    spoilt: bool  # if not, the image is just a reading, and its truth is not known
    input_psnr: float | None  # in decibels, over the fine pixels that were read
    psnr: float | None
    covered: float | None  # the share of the truth that lies in the 95% band


def problems(readings: Readings, prior: str, levels: Levels) -> Iterator[Problem]:
    """One for each channel. They share the first one's factor."""
    model = model_of(readings, 0, prior, levels)
    yield (first := Problem(model, np.arange(model._unknowns) if PRIORS[prior].is_tree else None, SLACK))
    for channel in range(1, readings.fine.shape[2]):
        yield first.with_readings(model_of(readings, channel, prior, levels))


def restore(readings: Readings, prior: str, levels: Levels, seed: int | None = None) -> Restored:
    """With a `seed`, also a draw from the posterior."""
    rows, columns, channels = shape = readings.fine.shape
    count, rng = rows * columns, np.random.default_rng(seed)
    mean, sd, sample = (np.full((*shape[:2], depth), np.nan, np.float32) for depth in (channels, 1, channels))
    if not readings.count:
        return Restored(mean, sd, problem=NO_DATA)
    if count * PRIORS[prior].seconds * (1 + (readings.block > 2)) > 0.5e6:
        heavy(bulky=True)
    try:
        with np.errstate(all="ignore"):
            for channel, problem in enumerate(problems(readings, prior, levels)):
                fit = problem.fit(covariances=not channel)
                mean[..., channel].flat[:] = fit.mean[:count]
                if not channel:
                    sd.flat[:] = np.sqrt(fit.covariance[:count])
                if seed is not None:
                    sample[..., channel].flat[:] = (fit.mean + problem.errors(1, rng)[0])[:count]
    except Irregular:
        return Restored(mean * np.nan, sd * np.nan, problem=TOO_FEW)
    return Restored(mean, sd, None if seed is None else sample)


def scores(truth: np.ndarray, peak: float, readings: Readings, restored: Restored) -> Scores:
    if np.array_equal(truth, readings.fine, equal_nan=True):
        return Scores(False, None, None, None)

    def psnr(errors: np.ndarray) -> float | None:
        squares = (errors[~np.isnan(errors)].astype(float) / peak) ** 2
        return -10 * log10(squares.mean()) if squares.any() else None

    errors = restored.mean - truth
    inside = (abs(errors) <= BAND * restored.sd)[~np.isnan(errors)]
    return Scores(True, psnr(readings.fine - truth), psnr(errors), float(inside.mean()) if inside.size else None)
