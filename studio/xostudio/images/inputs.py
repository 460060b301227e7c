"""The inputs of the images page (picture, degradation, prior and levels), and the checked edits to them."""

import base64
import zlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache
from math import log10, sqrt
from typing import Any, TypeVar

import numpy as np

from xoexamples.images import SAMPLES
from xograph import ModelError
from xograph.internal.images import DEFAULT_PRIOR, PRIORS, ImageLevels, ImageReadings, fit_image_levels

from ..readers.image import read_image
from ..readers.picture import Picture, Shape, scaled_shape
from .degradation import Degradation, Holes
from .replay import ORDERS

T = TypeVar("T")
SIZES = 64, 128, 256, 512
FIRST_SIZE = 256
BLOCKS = 1, 2, 4, 8
SHARES = 0.0, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0
SPARSE = 0.05  # the share that is kept when a coarse image first comes in
MOST_ADDED = 80  # in 255ths of the range
SLIDER_STEPS = 24  # of a level's slider, for each factor of ten
MOST_POINTS = 4000  # in a stroke


@dataclass(frozen=True)
class ImageInputs:
    title: str
    sample: str  # its name, or nothing for a visitor's own file
    source: Picture  # at the largest size on offer
    size: int
    picture: Picture  # at that size
    degradation: Degradation
    prior: str
    levels: ImageLevels
    fitted: tuple[Degradation, ImageLevels] | None = None  # the last fit, and the data that it was made on
    draw: int = 0  # the number of the posterior sample on show, if any
    point: tuple[float, float] = 0.5, 0.5  # as shares of the height and the width
    order: str = ""  # of the sweep on show, if any

    def readings(self) -> ImageReadings:
        return self.degradation.apply(self.picture.values)

    @property
    def pixel(self) -> Shape:
        (rows, columns), (down, across) = self.picture.shape, self.point
        return min(int(down * rows), rows - 1), min(int(across * columns), columns - 1)

    @property
    def grey_level(self) -> float:
        black, white = self.source.limits
        return (white - black) / 255

    def slider_values(self) -> np.ndarray:
        """Of the sliders for the noise and the roughness."""
        least, most = self.source.level_range
        return np.geomspace(least, most, round(SLIDER_STEPS * log10(most / least)) + 1)


_STROKE = Holes().painted((128, 128), np.array([[78, 76], [94, 82], [106, 98]]), 6)
_ACROSS_STROKE = 0.63, 0.5
_PRESETS = {
    "camera": (Degradation(added=20, holes=_STROKE), "thin-plate"),
    "text": (Degradation(added=2, kept=0.3), "membrane"),
    "horse": (Degradation(added=40, holes=_STROKE), "quadtree"),
    "microaneurysms": (Degradation(added=2, kept=0.1, block=4), "thin-plate"),
}


@cache
def open_sample(name: str) -> ImageInputs:
    sample = SAMPLES[name]
    return replace(_inputs(sample.title, name, sample.data(), *_PRESETS[name]), point=_ACROSS_STROKE)


def open_file(name: str, data: bytes) -> ImageInputs:
    return _inputs(name, "", data, Degradation(), DEFAULT_PRIOR)


def _inputs(title: str, sample: str, data: bytes, degradation: Degradation, prior: str) -> ImageInputs:
    source = read_image(data, lambda shape: scaled_shape(shape, SIZES[-1]))
    guess = ImageLevels(*(share * source.level_range[1] for share in (0.02, 0.06)))
    return _refitted(
        ImageInputs(title, sample, source, FIRST_SIZE, source.within(FIRST_SIZE), degradation, prior, guess)
    )


def _refitted(inputs: ImageInputs) -> ImageInputs:
    """With too few readings, the levels stay."""
    levels = fit_image_levels(inputs.readings(), inputs.prior, inputs.source.level_range, inputs.degradation.added)
    return replace(inputs, levels=levels or inputs.levels, fitted=levels and (inputs.degradation, levels))


def fit(inputs: ImageInputs) -> ImageInputs:
    if not (inputs := _refitted(inputs)).fitted:
        raise ModelError("There are too few pixels to fit. Keep more of them, or set the levels by hand.")
    return inputs


def resize(inputs: ImageInputs, text: object) -> ImageInputs:
    size = _one_of(_whole(text), SIZES)
    return _refitted(replace(inputs, size=size, picture=inputs.source.within(size)))


def choose_prior(inputs: ImageInputs, name: Any) -> ImageInputs:
    return _refitted(replace(inputs, prior=_one_of(name, PRIORS)))


def set_level(inputs: ImageInputs, which: Any, place: object) -> ImageInputs:
    slider_values = inputs.slider_values()
    level = float(slider_values[_whole(place, len(slider_values) - 1)])
    return replace(inputs, levels=inputs.levels._replace(**{_one_of(which, ImageLevels._fields): level}))


def add_noise(inputs: ImageInputs, place: object) -> ImageInputs:
    """The model is told of it: its noise's variance changes by as much."""
    added = _whole(place, MOST_ADDED) * inputs.grey_level
    noise = sqrt(max(inputs.levels.noise**2 - inputs.degradation.added**2, 0) + added**2)
    noise = float(np.clip(noise, *inputs.source.level_range))
    return replace(_degraded(inputs, added=added), levels=inputs.levels._replace(noise=noise))


def keep(inputs: ImageInputs, place: object) -> ImageInputs:
    return _degraded(inputs, kept=SHARES[_whole(place, len(SHARES) - 1)])


def fuse(inputs: ImageInputs, text: object) -> ImageInputs:
    """Beside every fine pixel a coarse image would show nothing, so they are thinned."""
    block = _one_of(_whole(text), BLOCKS)
    return _degraded(
        inputs, block=block, kept=SPARSE if block > 1 and inputs.degradation.kept == 1 else inputs.degradation.kept
    )


def paint(inputs: ImageInputs, points: object, radius: object, erase: object) -> ImageInputs:
    shape, path = inputs.picture.shape, _numbers(points, -(2.0**14), 2.0**14)
    if path.shape[1:] != (2,) or not 0 < len(path) <= MOST_POINTS:
        raise _refusal()
    holes = inputs.degradation.holes.painted(shape, path, _numbers(radius, 0, max(shape) + 1, ()).item(), bool(erase))
    return _degraded(inputs, holes=holes)


def _degraded(inputs: ImageInputs, **changes: Any) -> ImageInputs:
    degradation = replace(inputs.degradation, **changes)
    return inputs if degradation == inputs.degradation else replace(inputs, degradation=degradation)


ACTIONS: dict[str, Callable[..., ImageInputs]] = {
    **{action.__name__: action for action in (fit, resize, choose_prior, set_level, add_noise, keep, fuse, paint)},
    "clear_holes": lambda inputs: _degraded(inputs, holes=Holes()),
    "reseed": lambda inputs: _degraded(inputs, seed=inputs.degradation.seed + 1),
    "draw": lambda inputs, number: replace(inputs, draw=_whole(number)),
    "point": lambda inputs, point: replace(inputs, point=tuple(_numbers(point, 0, 1, (2,)).tolist())),
    "sweep": lambda inputs, order: replace(inputs, order=_one_of(order, ["", *ORDERS])),
}


def stored_choices(inputs: ImageInputs) -> dict[str, Any]:
    degradation, holes = inputs.degradation, inputs.degradation.holes
    return {
        "size": inputs.size,
        "damage": [degradation.added, degradation.kept, degradation.block, degradation.seed],
        "holes": [*holes.shape, base64.b64encode(holes.packed).decode()],
        "prior": inputs.prior,
        "levels": list(inputs.levels),
        "fitted": inputs.fitted == (degradation, inputs.levels),
        "point": list(inputs.point),
    }


def with_choices(inputs: ImageInputs, choices: dict[str, Any]) -> ImageInputs:
    """What `stored_choices` gave. Anything else is ignored, so that a page always opens."""
    least, most = inputs.source.level_range
    try:
        (added, share, block, seed), (rows, columns, packed) = choices["damage"], choices["holes"]
        holes = Holes((_whole(rows, 4 * SIZES[-1]), _whole(columns, 4 * SIZES[-1])), base64.b64decode(packed))
        holes.mask(inputs.picture.shape)
        added = _numbers(added, 0, MOST_ADDED * inputs.grey_level, ()).item()
        degradation = Degradation(added, _one_of(share, SHARES), _one_of(_whole(block), BLOCKS), holes, _whole(seed))
        levels = ImageLevels(*_numbers(choices["levels"], least, most, (2,)).tolist())
        size, prior = _one_of(_whole(choices["size"]), SIZES), _one_of(choices["prior"], PRIORS)
        inputs = replace(ACTIONS["point"](inputs, choices["point"]), size=size, picture=inputs.source.within(size))
    except (ValueError, TypeError, LookupError, zlib.error):
        return inputs
    fitted = (degradation, levels) if choices.get("fitted") else None
    return replace(inputs, degradation=degradation, prior=prior, levels=levels, fitted=fitted)


def _refusal() -> ModelError:
    return ModelError("The page asked for something that is not on offer. Reload it.")


def _one_of(value: T, choices: Collection[T]) -> T:
    if value not in list(choices):
        raise _refusal()
    return value


def _whole(value: object, most: int = 10**9) -> int:
    if not (len(text := str(value)) <= 10 and text.isdecimal() and int(text) <= most):
        raise _refusal()
    return int(text)


def _numbers(value: Any, low: float, high: float, shape: tuple[int, ...] | None = None) -> np.ndarray:
    try:
        array = np.array(value, float)
    except (TypeError, ValueError, OverflowError):
        raise _refusal() from None
    if shape not in (None, array.shape) or not ((low <= array) & (array <= high)).all():
        raise _refusal()
    return array
