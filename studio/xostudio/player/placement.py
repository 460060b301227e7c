"""Finding a free position on the canvas for a new node."""

from collections.abc import Sequence

import numpy as np

from xograph.internal.support import Floats

Point = tuple[float, float]
ROOM = 54.0  # between two nodes' centres, along at least one axis
CLEARANCE = 34.0  # between an edge and the centre of a node that it passes
_STEPS = np.mgrid[-12:13, -12:13].reshape(2, -1).T * 30.0
OFFSETS = _STEPS[np.lexsort((-_STEPS[:, 0], -_STEPS[:, 1], np.hypot(*_STEPS.T)))]  # nearest first, below first


def free_spot(taken: Sequence[Point] | Floats, near: Point | Floats, neighbours: Sequence[Point] = ()) -> Point:
    """The nearest place that is clear of other nodes and, if it can be, whose edges to `neighbours` are too."""
    points, centre = np.reshape(taken, (-1, 2)), np.round(near)
    around = points[abs(points - centre).max(axis=1, initial=0) < OFFSETS.max() + ROOM]
    spots = centre + OFFSETS
    spots = spots[(abs(spots[:, None] - around).max(axis=2) >= ROOM).all(axis=1)]
    if not len(spots):
        return float(centre[0]), float(points[:, 1].max() + 2 * ROOM)
    clear = (spot for spot in spots[:80] if not any(_blocked(spot, np.array(end), around) for end in neighbours[:8]))
    x, y = next(clear, spots[0])
    return float(x), float(y)


def _blocked(start: Floats, end: Floats, points: Floats) -> bool:
    along = end - start
    share = (points - start) @ along / (along @ along)
    gap = np.linalg.norm(points - start - share[:, None] * along, axis=1)
    return bool(((gap < CLEARANCE) & (share > 0) & (share < 0.99)).any())
