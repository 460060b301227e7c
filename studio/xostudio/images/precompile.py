"""Running every compiled loop that the images page needs, on a tiny image, so that no visitor waits for them."""

import numpy as np

from xograph.internal.images import PRIORS, ImageLevels

from .damage import Damage
from .replay import ORDERS, replay
from .restoring import restore


def exercise() -> None:
    readings, levels = Damage(added=1, block=4).done_to(np.zeros((8, 8, 1), np.float32)), ImageLevels(1.0, 1.0)
    for prior in PRIORS:
        restore(readings, prior, levels)
    for order in ORDERS:
        replay(readings, "membrane", levels, order)
    replay(Damage().done_to(readings.fine), "quadtree", levels, "")
