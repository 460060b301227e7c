"""Telling the user when rounding has spoilt a sweep."""

import warnings

import numpy as np

from ..arrays import Ints
from ..errors import AccuracyWarning, quote
from ..graph.model import Model
from ..structure.tree import XoTree
from .gaussian import SPOILT, Sweep
from .schedule import Program

UNDECIDED = (
    "rounding hides whether a direction is free or observed, so these results cannot be trusted. "
    "Give the first variable a prior, or take that direction out of the model."
)


def spoilt_nodes(program: Program, flags: Ints) -> list[int]:
    return program.node[np.flatnonzero(flags & SPOILT)].tolist()


def doubt(tree: XoTree, nodes: list[int], model: Model) -> str | None:
    """What to say of these nodes, if there are any. The tree may hold more variables than the user's `model`."""
    if not nodes:
        return None
    v = next((v for node in nodes for v in tree._scopes.of(node) if v < len(model._x)), None)
    return f"Near {'the combination' if v is None else quote(model._x.name(v))}, {UNDECIDED}"


def inward_doubt(sweep: Sweep, model: Model) -> str | None:
    return doubt(sweep.tree, spoilt_nodes(sweep.schedule.program, sweep.flags), model)


def warn(message: str | None) -> None:
    """For a public function to call: the warning points at that function's caller."""
    if message:
        warnings.warn(message, AccuracyWarning, stacklevel=3)
