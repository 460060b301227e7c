"""What is worked out from a scene."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from xograph import Model
from xograph.internal.images import ImageReadings, image_model

from .priors import PRIOR_INFO
from .replay import Replay, replay
from .restoring import Restored, Scores, restore, scores
from .scene import Scene, started

WINDOW = 4  # the side of the window whose graph is drawn, unless a coarse pixel is larger


@dataclass(frozen=True, eq=False)
class Outcome:
    scene: Scene
    readings: ImageReadings
    restored: Restored
    scores: Scores
    replay: Replay | None


def solved(scene: Scene, before: Outcome | None) -> Outcome:
    return _first(scene.sample) if scene.sample and scene is started(scene.sample) else _worked_out(scene, before)


@cache
def _first(sample: str) -> Outcome:
    """A whole class may open a sample at once."""
    return _worked_out(started(sample), None)


def _worked_out(scene: Scene, before: Outcome | None) -> Outcome:
    """Parts that have not changed stay the same objects, and so are not sent again."""

    def unchanged(*fields: str) -> Outcome | None:
        same = before and all(
            getattr(scene, key) == getattr(before.scene, key) for key in ("picture", "damage", *fields)
        )
        return before if same else None

    readings = old.readings if (old := unchanged()) else scene.readings()
    if old := unchanged("prior", "levels", "draw"):
        restored = old.restored
    else:
        restored = restore(readings, scene.prior, scene.levels, scene.draw or None)
    played = old.replay if (old := unchanged("prior", "levels", "order")) else _replayed(scene)
    found = scores(scene.picture.values, 255 * scene.grey_level, readings, restored)
    return Outcome(scene, readings, restored, found, played)


def _replayed(scene: Scene) -> Replay | None:
    """On a small grey copy, spoilt in the same way."""
    if not scene.order:
        return None
    grey = scene.source.within(PRIOR_INFO[scene.prior].replayed).values.mean(axis=2, keepdims=True)
    readings = replace(scene.damage, block=min(scene.damage.block, 2)).done_to(grey)
    return replay(readings, scene.prior, scene.levels, scene.order)


def window_model(scene: Scene) -> Model:
    """The first channel of a few pixels, among them the chosen one."""
    side = max(WINDOW, scene.damage.block)
    top, left = (int(place) for place in np.floor_divide(scene.pixel, side) * side)
    model = image_model(scene.readings().window(top, left, side), 0, scene.prior, scene.levels)
    rows, columns = model["x"].shape
    model.title = f"{scene.title}: {columns} × {rows} pixels"
    model.note = f"The window from row {top} and column {left}, on its own. {PRIOR_INFO[scene.prior].meaning}"
    return model
