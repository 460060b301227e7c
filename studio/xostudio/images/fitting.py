"""The noise and the roughness, by maximum likelihood.

Scaling both by `s` lowers the log-likelihood by `dof log s` and divides the chi-square by `s^2`. So the best `s` has
a closed form, and the search is over their ratio alone. A large image is stood for by tiles, taken as independent.
"""

from contextlib import suppress
from math import ceil, exp, log, sqrt

import numpy as np
from scipy.optimize import minimize_scalar

from xograph.arrays import Floats
from xograph.cholesky.rows import Irregular
from xograph.progress import report, watched

from ..readers.picture import Picture
from .models import PRIORS, Levels, Readings
from .restoring import problems

AREA = 150**2  # pixels that are fitted, about
TILE_READINGS = 200  # that a tile should hold
SIDES = 48, 144  # of a tile
FEWEST = 10  # innovations
RATIO = 100.0  # the most by which either level may exceed the other
TRIALS = 12  # that a search takes, about
NO_NOISE = "The fit finds no noise from pixel to pixel, as after JPEG compression, so it removes none."


def is_noiseless(levels: Levels) -> bool:
    """Whether a fit has run to the end of its search."""
    return levels.roughness > RATIO / 2 * levels.noise


def level_range(picture: Picture) -> tuple[float, float]:
    """From a fraction of one grey level to the whole range."""
    black, white = picture.limits
    least = max((white - black) * 1e-5, 0.1 * (picture.depth < 32))
    return least, max(white - black, 100 * least)


def fit_levels(
    readings: Readings,
    prior: str,
    bounds: tuple[float, float],
    added: float = 0.0,
    noise: float | None = None,
    roughness: float | None = None,
) -> Levels | None:
    """The noise is at least what was `added`. A level that is given stays. None if the readings are too few."""
    if noise and roughness:
        return Levels(noise, roughness)
    tiles, tried = _tiles(readings), dict[Levels, float]()

    def cost(log_ratio: float) -> float:
        ratio = exp(log_ratio)
        report("Fitting", min(len(tried) / TRIALS, 1.0))
        with watched(lambda stage, share: None):  # the sweeps of each small tile are no news
            dof, chi_square, volume = sum((_terms(tile, prior, ratio) for tile in tiles), np.zeros(3)).tolist()
        if dof < FEWEST:
            raise Irregular
        likeliest = max(sqrt(chi_square / dof), added, bounds[0] / max(ratio, 1))
        scale = noise or (roughness / ratio if roughness else likeliest)
        tried[Levels(scale, scale * ratio)] = value = volume + dof * log(scale) + chi_square / scale**2 / 2
        return value

    highest = min(RATIO, roughness / added) if roughness and added else RATIO
    try:
        minimize_scalar(cost, bounds=(log(min(1 / RATIO, highest)), log(highest)), options={"xatol": 0.02})
    except Irregular:
        return None
    best = min(tried, key=tried.__getitem__)
    return Levels(noise or float(np.clip(best.noise, *bounds)), roughness or float(np.clip(best.roughness, *bounds)))


def _terms(tile: Readings, prior: str, ratio: float) -> Floats:
    """At unit noise: the readings' innovations, their chi-square, and the rest of minus their log-likelihood.

    A prior with loops has innovations of its own, all zero, which would reward a vanishing roughness. They are taken
    out, since the likelihood wanted is that of the readings given the prior.
    """
    free = 1 + PRIORS[prior].tilts * sum(length > 1 for length in tile.fine.shape[:2])
    dof, total = tile.count - free, np.zeros(3)
    with suppress(Irregular), np.errstate(all="ignore"):
        for problem in problems(tile, prior, Levels(1.0, ratio)):
            fit = problem.fit(covariances=False)
            total += dof, fit.chi_square, -fit.log_likelihood - fit.chi_square / 2 - (fit.dof - dof) * log(ratio)
    return total


def _tiles(readings: Readings) -> list[Readings]:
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
