"""Maximum-likelihood search for an image's noise and roughness.

Scaling both by `s` lowers the log-likelihood by `dof log s` and divides the chi-square by `s^2`. So the best `s` has
a closed form, and the search is over their ratio alone. A large image is stood for by tiles, taken as independent.
"""

from contextlib import suppress
from math import ceil, exp, log, sqrt

import numpy as np
import scipy

from ..arrays import Floats
from ..cholesky.rows import RouteDeclined
from ..models.image_priors import PRIORS, ImageLevels, ImageReadings
from ..progress import report, watched
from .image_estimates import problems

AREA = 150**2  # pixels that are fitted, about
TILE_READINGS = 200  # that a tile should hold
SIDES = 48, 144  # of a tile
FEWEST = 10  # innovations
RATIO = 100.0  # the most by which either level may exceed the other
WIDEST = 2.0**17  # range of the readings up to which trials are swept at a noise of 1
TRIALS = 12  # that a search takes, about
NO_NOISE_NOTE = "The fit finds no noise from pixel to pixel, as after JPEG compression, so it removes none."


def is_noiseless(levels: ImageLevels) -> bool:
    """Whether a fit has run to the end of its search."""
    return levels.roughness > RATIO / 2 * levels.noise


def fit_image_levels(
    readings: ImageReadings,
    prior: str,
    bounds: tuple[float, float],
    least_noise: float = 0.0,
    noise: float | None = None,
    roughness: float | None = None,
) -> ImageLevels | None:
    """A level that is given stays, and the others lie within `bounds`. None if the readings are too few."""
    if noise and roughness:
        return ImageLevels(noise, roughness)
    tiles, tried = _tiles(readings), dict[ImageLevels, float]()
    size = max(bounds[1], least_noise)
    unit = size if size > WIDEST else 1.0

    def cost(log_ratio: float) -> float:
        ratio = exp(log_ratio)
        report("Fitting", min(len(tried) / TRIALS, 1.0))
        with watched(lambda stage, share: None):  # the sweeps of each small tile are no news
            dof, chi_square, volume = sum((_terms(tile, prior, ratio, unit) for tile in tiles), np.zeros(3)).tolist()
        if dof < FEWEST:
            raise RouteDeclined
        likeliest = max(sqrt(chi_square / dof), least_noise, bounds[0] / max(ratio, 1))
        scale = noise or (roughness / ratio if roughness else likeliest)
        tried[ImageLevels(scale, scale * ratio)] = value = volume + dof * log(scale) + chi_square / scale**2 / 2
        return value

    highest = min(RATIO, roughness / least_noise) if roughness and least_noise else RATIO
    limits = log(min(1 / RATIO, highest)), log(highest)
    try:
        scipy.optimize.minimize_scalar(cost, bounds=limits, options={"xatol": 0.02})
    except RouteDeclined:
        return None
    best = min(tried, key=tried.__getitem__)
    return ImageLevels(
        noise or float(np.clip(best.noise, *bounds)), roughness or float(np.clip(best.roughness, *bounds))
    )


def _terms(tile: ImageReadings, prior: str, ratio: float, unit: float) -> Floats:
    """At unit noise: the readings' innovations, their chi-square, and the rest of minus their log-likelihood.

    A prior with loops has innovations of its own, all zero, which would reward a vanishing roughness. They are taken
    out, since the likelihood wanted is that of the readings given the prior. The sweep runs at a noise of `unit`,
    which only adds a constant to the rest, so that a huge chi-square does not drown it.
    """
    free = 1 + PRIORS[prior].tilts * sum(length > 1 for length in tile.fine.shape[:2])
    dof, total = tile.count - free, np.zeros(3)
    with suppress(RouteDeclined), np.errstate(all="ignore"):
        for problem in problems(tile, prior, ImageLevels(unit, unit * ratio)):
            fit = problem.fit(covariances=False)
            volume = -fit.log_likelihood - fit.chi_square / 2 - (fit.dof - dof) * log(ratio)
            total += dof, fit.chi_square * unit**2, volume
    return total


def _tiles(readings: ImageReadings) -> list[ImageReadings]:
    """Spread evenly over those that hold readings. Sparse readings need larger tiles, to span their gaps."""
    rows, columns, _ = readings.fine.shape
    if rows * columns <= AREA:
        return [readings]
    wanted = np.clip(sqrt(TILE_READINGS * rows * columns / max(readings.count, 1)), *SIDES)
    side = readings.block * ceil(wanted / readings.block)

    def starts(length: int) -> range:
        last = max(length - side, 0)
        return range(last % side // (2 * readings.block) * readings.block, last + 1, side)

    tiles = [readings.window(top, left, side) for top in starts(rows) for left in starts(columns)]
    tiles = [tile for tile in tiles if tile.count >= FEWEST]
    # Steps of the golden ratio never fall into line with the rows of tiles.
    order = np.argsort(np.arange(len(tiles)) * (sqrt(5) - 1) / 2 % 1)
    return [tiles[k] for k in order[: max(AREA // side**2, 4)]]
