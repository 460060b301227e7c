"""`fit_image`: fit an image's noise and roughness, denoise it and fill its holes."""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers, whole
from ..analysis.draws import MAX_NUMBERS
from ..arrays import Floats
from ..caching import cached_property
from ..errors import ModelError, quote, suggest
from ..graph.model import Model
from ..models.image_priors import DEFAULT_PRIOR, MAX_BLOCK, PRIORS, ImageLevels, ImageReadings, image_model, most_pixels
from ..models.lattice import pixels
from ..progress import Watcher, watched
from .image_estimates import ImageEstimates, image_estimates
from .image_search import NO_NOISE_NOTE, fit_image_levels, is_noiseless

PLACE = "fit_image"
FINEST = 1e-5  # the least that a fitted level may be, as a share of the readings' range
LARGEST = 1e100  # of a level, and the inverse of the least


class ImageFit:
    """A restored image, as `fit_image` returns it.

    Attributes
    ----------
    prior : str
    noise, roughness : float
        Standard deviations, whether given or fitted.
    mean : ndarray
        The estimate, in the shape of the image.
    sd : ndarray, shape (H, W)
        Its standard deviation, which all channels share. It takes the levels as known.
    notes : tuple of str
        What is unusual about the fit.

    Examples
    --------
    >>> import xograph
    >>> fit = xograph.fit_image([[1.0, 2.0, 3.0]] * 3, noise=1, roughness=1)
    >>> fit.mean[0].round(3), fit.sample(count=5, seed=0).shape
    (array([1., 2., 3.]), (5, 3, 3))
    """

    def __init__(
        self, readings: ImageReadings, prior: str, levels: ImageLevels, shape: tuple[int, ...], notes: tuple[str, ...]
    ) -> None:
        self._readings, self._levels, self._shape = readings, levels, shape
        self.prior, self.noise, self.roughness, self.notes = prior, levels.noise, levels.roughness, notes
        found = self._estimates()
        self.mean: Floats = found.mean.reshape(shape)
        self.sd: Floats = found.sd[..., 0]

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """The ordinary model of each channel, at these levels. The pixels are its family `"x"`."""
        channels = range(self._readings.fine.shape[2])
        return tuple(image_model(self._readings, channel, self.prior, self._levels) for channel in channels)

    def sample(self, *, count: int = 1, seed: int | None = None) -> Floats:
        """Draw images from the posterior. Costs one more solve.

        Parameters
        ----------
        count : int, default 1
            The number of draws.
        seed : int, optional
            Fixes the result.

        Returns
        -------
        ndarray, shape (count,) + mean.shape
        """
        count = whole(count, "sample", "count", most=MAX_NUMBERS // self.mean.size)
        seed = None if seed is None else whole(seed, "sample", "the seed")
        return self._estimates(count, seed).draws.reshape(count, *self._shape)

    def __repr__(self) -> str:
        return (
            f"ImageFit({describe(self._shape)}, {self.prior}: noise={self.noise:.4g}, roughness={self.roughness:.4g})"
        )

    def _estimates(self, count: int = 0, seed: int | None = None) -> ImageEstimates:
        found = image_estimates(self._readings, self.prior, self._levels, count, seed)
        if found is None:
            raise ModelError(
                f"{PLACE}: the pixels of image are too few to hold so stiff a surface. A thin plate needs three that "
                "are not in a line. Give more, raise the roughness, or choose another prior."
            )
        return found


def fit_image(
    image: ArrayLike,
    prior: str = DEFAULT_PRIOR,
    *,
    noise: float | None = None,
    roughness: float | None = None,
    least_noise: float = 0.0,
    coarse: ArrayLike | None = None,
    block: int | None = None,
    progress: Watcher | None = None,
) -> ImageFit:
    """Denoise an image and fill its holes, with the noise and the roughness of greatest likelihood.

    The levels of an image of more than 150 x 150 pixels are fitted on tiles of it. The solve takes some seconds a
    megapixel, and vouches for four digits.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, channels)
        NaN is a hole, and must be so in every channel. Channels are restored apart, with the same levels.
    prior : {"thin-plate", "membrane", "quadtree"}
        What has the standard deviation `roughness`: each second difference, each difference of neighbours, or each
        pixel less the variable of its 2 x 2 square.
    noise, roughness : float, optional
        Standard deviations above zero, in the image's units. One that is not given is fitted.
    least_noise : float
        A floor for the fitted noise, where some is known to be there.
    coarse : array_like, shape (ceil(H / block), ceil(W / block)) and any channels, optional
        Further readings with the same noise, each of the mean of a square block of pixels.
    block : int, optional
        The side of those blocks, from 2 to 16.
    progress : callable, optional
        `progress(stage, share)` is called as the work goes on, and can cancel it by raising an exception.

    Returns
    -------
    ImageFit
        The estimate `mean`, its `sd`, the levels, and the ordinary `models` of the channels.

    Raises
    ------
    ModelError
        If an argument is wrong, the image is too large, or its pixels are too few to fit or to hold the surface.

    Examples
    --------
    >>> import numpy as np, xograph
    >>> ramp = np.add.outer(np.arange(40.0), np.arange(40.0))
    >>> image = ramp + np.random.default_rng(0).normal(0, 5, ramp.shape)
    >>> image[15:25, 15:25] = np.nan
    >>> fit = xograph.fit_image(image)
    >>> round(fit.noise), round(fit.mean[20, 20])
    (5, 40)
    """
    if not isinstance(prior, str) or prior not in PRIORS:
        raise ModelError(f"{PLACE}: there is no prior {quote(prior)}. {suggest(prior, PRIORS)}")
    given = numbers(image, PLACE, "image", missing=True)
    readings = _readings(given, coarse, block, prior)
    noise = None if noise is None else _level(noise, "noise")
    roughness = None if roughness is None else _level(roughness, "roughness")
    floor = _level(least_noise, "least_noise", least=0.0)
    with watched(progress):
        levels = fit_image_levels(readings, prior, _bounds(readings, floor), floor, noise, roughness)
        if levels is None:
            raise ModelError(f"{PLACE}: image has too few pixels to fit. Give noise and roughness.")
        notes = (f"{NO_NOISE_NOTE} If you see some, give noise.",) if not noise and is_noiseless(levels) else ()
        return ImageFit(readings, prior, levels, given.shape, notes)


def _readings(image: Floats, coarse: ArrayLike | None, block: int | None, prior: str) -> ImageReadings:
    readings = ImageReadings(_channels(image, "image"))
    rows, columns, channels = readings.fine.shape
    if rows * columns > (most := most_pixels(prior, coarse is not None)):
        raise ModelError(
            f"{PLACE}: image has {rows * columns:,} pixels, and this model takes up to {most:,}. "
            "Scale it down, or restore it in parts."
        )
    if (coarse is None) != (block is None):
        raise ModelError(f"{PLACE}: coarse and block go together. Give both the coarse image and its blocks' side.")
    if coarse is not None:
        means, side = _channels(coarse, "coarse"), whole(block, PLACE, "block", 2, MAX_BLOCK)
        if means.shape != (wanted := (-(-rows // side), -(-columns // side), channels)):
            found, needed = (describe(shape if shape[2] > 1 else shape[:2]) for shape in (means.shape, wanted))
            raise ModelError(f"{PLACE}: coarse is {found}. With blocks of {side}, make it {needed}.")
        readings = ImageReadings(readings.fine, means, side)
    if not readings.count:
        raise ModelError(f"{PLACE}: every pixel of image is a hole. Give at least one number.")
    return readings


def _channels(image: ArrayLike, key: str) -> Floats:
    values = pixels(image, PLACE, key)
    holes = np.isnan(values)
    if (partial := np.argwhere(holes.any(axis=2) & ~holes.all(axis=2))).size:
        raise ModelError(
            f"{PLACE}: {key}[{partial[0, 0]}, {partial[0, 1]}] is NaN in only some channels. "
            "Make it NaN in all, or restore one channel at a time."
        )
    return values


def _level(value: float, key: str, least: float = 1 / LARGEST) -> float:
    level = numbers(value, PLACE, key)
    if level.ndim or not least <= level <= LARGEST:
        raise ModelError(
            f"{PLACE}: {key} is {quote(value)}. Give one standard deviation from {least:g} to {LARGEST:g}."
        )
    return float(level)


def _bounds(readings: ImageReadings, least_noise: float) -> tuple[float, float]:
    """Of a fitted level. A constant image has no range, so its brightness stands in."""
    values = np.concatenate([each.ravel() for each in (readings.fine, readings.coarse) if each is not None])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    spread = high - low or abs(high) or 1.0
    if not 1 / LARGEST <= FINEST * spread <= spread <= LARGEST:
        raise ModelError(f"{PLACE}: the values of image span {spread:g}, whose square is out of range. Rescale them.")
    return FINEST * spread, max(spread, least_noise)
