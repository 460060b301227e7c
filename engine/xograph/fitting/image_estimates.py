"""An image's posterior mean, standard deviations and draws, always by the quick route.

The careful route would take minutes on an image. The quick one normally vouches for nine digits, and a thin plate
across a wide hole would miss that; a picture needs four.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..cholesky.route import CholeskyProblem
from ..cholesky.rows import RouteDeclined
from ..models.image_priors import PRIORS, ImageLevels, ImageReadings, image_model

SLACK = 2.0**18


class ImageEstimates(NamedTuple):
    """In the precision of the readings. The channels share one error."""

    mean: np.ndarray  # (rows, columns, channels)
    sd: np.ndarray  # (rows, columns, 1)
    draws: np.ndarray  # (count, rows, columns, channels)


def problems(readings: ImageReadings, prior: str, levels: ImageLevels) -> Iterator[CholeskyProblem]:
    """One for each channel. They share the first one's factor."""
    model = image_model(readings, 0, prior, levels)
    yield (first := CholeskyProblem(model, np.arange(model._unknowns) if PRIORS[prior].is_tree else None, SLACK))
    for channel in range(1, readings.fine.shape[2]):
        yield first.with_readings(image_model(readings, channel, prior, levels))


def image_estimates(
    readings: ImageReadings, prior: str, levels: ImageLevels, count: int = 0, seed: int | None = None
) -> ImageEstimates | None:
    """With `count` draws. None if the readings leave a direction free, or so nearly that four digits are not sure."""
    rows, columns, _ = shape = readings.fine.shape
    pixels, rng = rows * columns, np.random.default_rng(seed)
    mean, sd, draws = (np.empty(each, readings.fine.dtype) for each in (shape, (rows, columns, 1), (count, *shape)))
    try:
        with np.errstate(all="ignore"):
            for channel, problem in enumerate(problems(readings, prior, levels)):
                fit = problem.fit(covariances=not channel)
                mean[..., channel].flat[:] = fit.mean[:pixels]
                if not channel:
                    sd.flat[:] = np.sqrt(fit.covariance[:pixels])
                draws[..., channel] = (fit.mean + problem.errors(count, rng))[:, :pixels].reshape(count, rows, columns)
    except RouteDeclined:
        return None
    return ImageEstimates(mean, sd, draws)
