"""What the images page computes from its inputs: the restoration, its scores, the replay and a window's graph."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from xograph import Model
from xograph.internal.images import ImageReadings, image_model

from .inputs import ImageInputs, open_sample
from .priors import PRIOR_INFO
from .replay import Replay, replay
from .restoration import Restored, Scores, restore, scores

WINDOW = 4  # the side of the window whose graph is drawn, unless a coarse pixel is larger


@dataclass(frozen=True, eq=False)
class ImageResult:
    inputs: ImageInputs
    readings: ImageReadings
    restored: Restored
    scores: Scores
    replay: Replay | None


def compute_result(inputs: ImageInputs, before: ImageResult | None) -> ImageResult:
    if inputs.sample and inputs is open_sample(inputs.sample):
        return _first(inputs.sample)
    return _computed(inputs, before)


@cache
def _first(sample: str) -> ImageResult:
    """A whole class may open a sample at once."""
    return _computed(open_sample(sample), None)


def _computed(inputs: ImageInputs, before: ImageResult | None) -> ImageResult:
    """Parts that have not changed stay the same objects, and so are not sent again."""

    def unchanged(*fields: str) -> ImageResult | None:
        same = before and all(
            getattr(inputs, key) == getattr(before.inputs, key) for key in ("picture", "degradation", *fields)
        )
        return before if same else None

    readings = old.readings if (old := unchanged()) else inputs.readings()
    if old := unchanged("prior", "levels", "draw"):
        restored = old.restored
    else:
        restored = restore(readings, inputs.prior, inputs.levels, inputs.draw or None)
    played = old.replay if (old := unchanged("prior", "levels", "order")) else _replayed(inputs)
    found = scores(inputs.picture.values, 255 * inputs.grey_level, readings, restored)
    return ImageResult(inputs, readings, restored, found, played)


def _replayed(inputs: ImageInputs) -> Replay | None:
    """On a small grey copy, degraded in the same way."""
    if not inputs.order:
        return None
    grey = inputs.source.within(PRIOR_INFO[inputs.prior].replayed).values.mean(axis=2, keepdims=True)
    readings = replace(inputs.degradation, block=min(inputs.degradation.block, 2)).apply(grey)
    return replay(readings, inputs.prior, inputs.levels, inputs.order)


def window_model(inputs: ImageInputs) -> Model:
    """The first channel of a few pixels, among them the chosen one."""
    side = max(WINDOW, inputs.degradation.block)
    top, left = (int(place) for place in np.floor_divide(inputs.pixel, side) * side)
    model = image_model(inputs.readings().window(top, left, side), 0, inputs.prior, inputs.levels)
    rows, columns = model["x"].shape
    model.title = f"{inputs.title}: {columns} × {rows} pixels"
    model.note = f"The window from row {top} and column {left}, on its own. {PRIOR_INFO[inputs.prior].meaning}"
    return model
