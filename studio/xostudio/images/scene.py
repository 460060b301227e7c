"""What a visitor has chosen on the images page, and the actions that change it. Their arguments are not trusted."""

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
from .damage import Damage, Holes
from .replay import ORDERS

T = TypeVar("T")
SIZES = 64, 128, 256, 512
FIRST_SIZE = 256
BLOCKS = 1, 2, 4, 8
SHARES = 0.0, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0
SPARSE = 0.05  # the share that is kept when a coarse image first comes in
MOST_ADDED = 80  # in 255ths of the range
NOTCHES = 24  # of a level's slider, for each factor of ten
MOST_POINTS = 4000  # in a stroke


@dataclass(frozen=True)
class Scene:
    title: str
    sample: str  # its name, or nothing for a visitor's own file
    source: Picture  # at the largest size on offer
    size: int
    picture: Picture  # at that size
    damage: Damage
    prior: str
    levels: ImageLevels
    fitted: tuple[Damage, ImageLevels] | None = None  # the last fit, and the data that it was made on
    draw: int = 0  # the number of the posterior sample on show, if any
    point: tuple[float, float] = 0.5, 0.5  # as shares of the height and the width
    order: str = ""  # of the sweep on show, if any

    def readings(self) -> ImageReadings:
        return self.damage.done_to(self.picture.values)

    @property
    def pixel(self) -> Shape:
        (rows, columns), (down, across) = self.picture.shape, self.point
        return min(int(down * rows), rows - 1), min(int(across * columns), columns - 1)

    @property
    def grey_level(self) -> float:
        black, white = self.source.limits
        return (white - black) / 255

    def notches(self) -> np.ndarray:
        """Of the sliders for the noise and the roughness."""
        least, most = self.source.level_range
        return np.geomspace(least, most, round(NOTCHES * log10(most / least)) + 1)


_STROKE = Holes().painted((128, 128), np.array([[78, 76], [94, 82], [106, 98]]), 6)
_ACROSS_STROKE = 0.63, 0.5
_STARTS = {
    "camera": (Damage(added=20, holes=_STROKE), "thin-plate"),
    "text": (Damage(added=2, kept=0.3), "membrane"),
    "horse": (Damage(added=40, holes=_STROKE), "quadtree"),
    "microaneurysms": (Damage(added=2, kept=0.1, block=4), "thin-plate"),
}


@cache
def started(name: str) -> Scene:
    sample = SAMPLES[name]
    return replace(_scene(sample.title, name, sample.data(), *_STARTS[name]), point=_ACROSS_STROKE)


def opened(name: str, data: bytes) -> Scene:
    return _scene(name, "", data, Damage(), DEFAULT_PRIOR)


def _scene(title: str, sample: str, data: bytes, damage: Damage, prior: str) -> Scene:
    source = read_image(data, lambda shape: scaled_shape(shape, SIZES[-1]))
    guess = ImageLevels(*(share * source.level_range[1] for share in (0.02, 0.06)))
    return _refitted(Scene(title, sample, source, FIRST_SIZE, source.within(FIRST_SIZE), damage, prior, guess))


def _refitted(scene: Scene) -> Scene:
    """With too few readings, the levels stay."""
    levels = fit_image_levels(scene.readings(), scene.prior, scene.source.level_range, scene.damage.added)
    return replace(scene, levels=levels or scene.levels, fitted=levels and (scene.damage, levels))


def fit(scene: Scene) -> Scene:
    if not (scene := _refitted(scene)).fitted:
        raise ModelError("There are too few pixels to fit. Keep more of them, or set the levels by hand.")
    return scene


def resize(scene: Scene, text: object) -> Scene:
    size = _one_of(_whole(text), SIZES)
    return _refitted(replace(scene, size=size, picture=scene.source.within(size)))


def choose_prior(scene: Scene, name: Any) -> Scene:
    return _refitted(replace(scene, prior=_one_of(name, PRIORS)))


def set_level(scene: Scene, which: Any, place: object) -> Scene:
    notches = scene.notches()
    level = float(notches[_whole(place, len(notches) - 1)])
    return replace(scene, levels=scene.levels._replace(**{_one_of(which, ImageLevels._fields): level}))


def add_noise(scene: Scene, place: object) -> Scene:
    """The model is told of it: its noise's variance changes by as much."""
    added = _whole(place, MOST_ADDED) * scene.grey_level
    noise = sqrt(max(scene.levels.noise**2 - scene.damage.added**2, 0) + added**2)
    noise = float(np.clip(noise, *scene.source.level_range))
    return replace(_spoilt(scene, added=added), levels=scene.levels._replace(noise=noise))


def keep(scene: Scene, place: object) -> Scene:
    return _spoilt(scene, kept=SHARES[_whole(place, len(SHARES) - 1)])


def fuse(scene: Scene, text: object) -> Scene:
    """Beside every fine pixel a coarse image would show nothing, so they are thinned."""
    block = _one_of(_whole(text), BLOCKS)
    return _spoilt(scene, block=block, kept=SPARSE if block > 1 and scene.damage.kept == 1 else scene.damage.kept)


def paint(scene: Scene, points: object, radius: object, erase: object) -> Scene:
    shape, path = scene.picture.shape, _numbers(points, -(2.0**14), 2.0**14)
    if path.shape[1:] != (2,) or not 0 < len(path) <= MOST_POINTS:
        raise _refusal()
    holes = scene.damage.holes.painted(shape, path, _numbers(radius, 0, max(shape) + 1, ()).item(), bool(erase))
    return _spoilt(scene, holes=holes)


def _spoilt(scene: Scene, **changes: Any) -> Scene:
    damage = replace(scene.damage, **changes)
    return scene if damage == scene.damage else replace(scene, damage=damage)


ACTIONS: dict[str, Callable[..., Scene]] = {
    **{action.__name__: action for action in (fit, resize, choose_prior, set_level, add_noise, keep, fuse, paint)},
    "clear_holes": lambda scene: _spoilt(scene, holes=Holes()),
    "reseed": lambda scene: _spoilt(scene, seed=scene.damage.seed + 1),
    "draw": lambda scene, number: replace(scene, draw=_whole(number)),
    "point": lambda scene, point: replace(scene, point=tuple(_numbers(point, 0, 1, (2,)).tolist())),
    "sweep": lambda scene, order: replace(scene, order=_one_of(order, ["", *ORDERS])),
}


def kept(scene: Scene) -> dict[str, Any]:
    damage, holes = scene.damage, scene.damage.holes
    return {
        "size": scene.size,
        "damage": [damage.added, damage.kept, damage.block, damage.seed],
        "holes": [*holes.shape, base64.b64encode(holes.packed).decode()],
        "prior": scene.prior,
        "levels": list(scene.levels),
        "fitted": scene.fitted == (damage, scene.levels),
        "point": list(scene.point),
    }


def restored(scene: Scene, choices: dict[str, Any]) -> Scene:
    """What `kept` gave. Anything else is ignored, so that a page always opens."""
    least, most = scene.source.level_range
    try:
        (added, share, block, seed), (rows, columns, packed) = choices["damage"], choices["holes"]
        holes = Holes((_whole(rows, 4 * SIZES[-1]), _whole(columns, 4 * SIZES[-1])), base64.b64decode(packed))
        holes.mask(scene.picture.shape)
        added = _numbers(added, 0, MOST_ADDED * scene.grey_level, ()).item()
        damage = Damage(added, _one_of(share, SHARES), _one_of(_whole(block), BLOCKS), holes, _whole(seed))
        levels = ImageLevels(*_numbers(choices["levels"], least, most, (2,)).tolist())
        size, prior = _one_of(_whole(choices["size"]), SIZES), _one_of(choices["prior"], PRIORS)
        scene = replace(ACTIONS["point"](scene, choices["point"]), size=size, picture=scene.source.within(size))
    except (ValueError, TypeError, LookupError, zlib.error):
        return scene
    fitted = (damage, levels) if choices.get("fitted") else None
    return replace(scene, damage=damage, prior=prior, levels=levels, fitted=fitted)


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
