"""The stages of `fit_image`, for a page that redoes only those that an action touches, in single precision."""

from ..fitting.image_estimates import image_estimates
from ..fitting.image_search import NO_NOISE_NOTE, fit_image_levels, is_noiseless
from ..models.image_priors import DEFAULT_PRIOR, MAX_BLOCK, PRIORS, ImageLevels, ImageReadings, image_model, most_pixels

__all__ = [
    "DEFAULT_PRIOR",
    "MAX_BLOCK",
    "NO_NOISE_NOTE",
    "PRIORS",
    "ImageLevels",
    "ImageReadings",
    "fit_image_levels",
    "image_estimates",
    "image_model",
    "is_noiseless",
    "most_pixels",
]
