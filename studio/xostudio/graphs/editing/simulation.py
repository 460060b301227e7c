"""Replacing a sketch's readings with simulated ones, and restoring the real ones."""

from dataclasses import replace

import numpy as np

import xograph
from xograph.internal.graph import nullable, observations_of

from . import fields, marks
from .conversion import model_of
from .sketch import Node, Sketch


def simulated(sketch: Sketch, seed: str) -> Sketch:
    """Always starts from the real readings, so that a seed means one thing. What is switched off stays off."""
    number, real = fields.whole_number(seed, "The seed", 0, 999_999_999), measured(sketch)
    off = {node.name for node in real.relations if marks.withheld(node) is not None}
    real = real.with_nodes(*(fields.switched(real.relation(name), on=True) for name in off))
    result = xograph.simulate(model_of(real), number)
    readings = (z for family in observations_of(result.model).families for z in family.z)
    nodes: list[Node] = [node.marked(truth=result.truth[node.name].tolist()) for node in real.variables]
    for node, z in zip(real.relations, readings, strict=True):
        if not np.array_equal(z, node.z, equal_nan=True):
            node = replace(node, z=z).marked(measured=nullable(node.z), draft=None)
        nodes.append(fields.switched(node, on=False) if node.name in off else node)
    return sketch.with_nodes(*nodes)


def measured(sketch: Sketch) -> Sketch:
    """The readings from before any simulation, and no truth."""
    nodes: list[Node] = [node.marked(truth=None) for node in sketch.variables]
    for node in sketch.relations:
        if (z := marks.readings(node, "measured")) is not None:
            real = replace(node, z=z).marked(measured=None, withheld=None)
            nodes.append(fields.switched(real, on=not node.missing))
    return sketch.with_nodes(*nodes)
