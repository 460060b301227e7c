"""Compiling the loops that the images page needs, by running them on a tiny image."""

import numpy as np

from xograph.internal.images import PRIORS, ImageLevels

from .degradation import Degradation
from .replay import ORDERS, replay
from .restoration import restore


def exercise() -> None:
    readings, levels = Degradation(added=1, block=4).apply(np.zeros((8, 8, 1), np.float32)), ImageLevels(1.0, 1.0)
    for prior in PRIORS:
        restore(readings, prior, levels)
    for order in ORDERS:
        replay(readings, "membrane", levels, order)
    replay(Degradation().apply(readings.fine), "quadtree", levels, "")
