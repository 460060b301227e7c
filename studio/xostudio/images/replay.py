"""The engine's sweeps on a small image, round by round, for the page to play."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

import xograph
from xograph import Model, Step, XoTree
from xograph.internal.images import PRIORS, ImageLevels, ImageReadings, image_model
from xograph.internal.solving import trace_tree
from xograph.internal.support import counted

from ..shell.jobs import heavy

ORDERS = {"rings": "Rings", "columns": "Columns", "dissection": "Dissection"}
_WAYS = {  # what the filter does, and then the smoother
    "rings": (
        "The filter closes in. Each ring is estimated from the rings outside it alone.",
        "The smoother spreads out again, and tells each ring what lies inside it.",
    ),
    "columns": (
        "The filter moves right. Each column is estimated from the columns to its left alone.",
        "The smoother comes back, and tells each column what lies to its right.",
    ),
    "dissection": (
        "The filter merges small pieces across ever longer cuts. Each cut knows only the pieces that have reached it.",
        "The smoother goes from the longest cut back into the pieces, and brings them all the data.",
    ),
    "scales": (
        "The filter climbs from fine to coarse. Each square is estimated from the pixels inside it alone.",
        "The smoother descends, and tells each square what lies outside it.",
    ),
}


class Frame(NamedTuple):
    stage: str
    caption: str
    end: int  # how many patches have been estimated once it is over


class Replay(NamedTuple):
    readings: ImageReadings
    frames: list[Frame]
    patches: np.ndarray  # a row for each estimate, in order: top, left, side, mean, sd. NaN is unknown


def replay(readings: ImageReadings, prior: str, levels: ImageLevels, order: str) -> Replay:
    """Of one channel, by the careful route. A quadtree is its own tree, whatever the order."""
    heavy()
    model, order = image_model(readings, 0, prior, levels), "scales" if PRIORS[prior].is_tree else order
    tree, rounds = _tree(model, order), defaultdict[tuple[bool, int], list[Step]](list)
    for step in trace_tree(tree, "two-filter").steps:
        if step.estimates:
            rounds[step.kind == "smooth", step.round].append(step)
    start = (
        f"The tree has {counted(len(tree), 'node')}, of which the largest holds {counted(tree.largest, 'unknown')}. "
        f"A sweep costs about {tree.cost:,} multiplications."
    )
    frames, patches = [Frame("Model", start, 0)], []
    for (smooths, _), steps in sorted(rounds.items()):
        patches += [(*_square(name), x.mean[0], x.sd[0]) for step in steps for name, x in step.estimates.items()]
        frames.append(Frame("Smooth" if smooths else "Filter", _WAYS[order][smooths], len(patches)))
    return Replay(readings, frames, np.array(patches, np.float32))


def _tree(model: Model, order: str) -> XoTree:
    rows, columns = model["x"].shape
    if order == "rings":
        return xograph.aggregate(model, "layers", f"x[{rows // 2},{columns // 2}]")
    if order == "columns":
        return xograph.aggregate(model, "layers", [f"x[{row},{columns - 1}]" for row in range(rows)])
    return xograph.aggregate(model, "dissection" if order == "dissection" else "auto")


def _square(name: str) -> tuple[int, int, int]:
    """What "x[3,4]" or "s2[0,1]" covers."""
    family, _, index = name[:-1].partition("[")
    side, (row, column) = 1 << int(family[1:] or 0), map(int, index.split(","))
    return row * side, column * side, side
