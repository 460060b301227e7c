"""Grouping the fill edges into frames, and thinning those of large cliques for drawing."""

from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from xograph import XoTree
from xograph.internal.solving import fill_by_node, is_partition
from xograph.internal.support import Floats

MAX_FRAMES = 10
Edge = tuple[int, int]


class FillBatch(NamedTuple):
    """One frame's fill edges, between nodes of the graph. `nodes` are the tree nodes that need them."""

    nodes: list[int]
    edges: list[Edge]
    drawn: list[Edge]


def fill_batches(tree: XoTree, points: Floats) -> list[FillBatch]:
    needs = fill_by_node(tree)
    size = max(1, ceil(len(needs) / MAX_FRAMES))
    return [
        FillBatch(
            [node for node, _ in part],
            [edge for _, edges in part for edge in edges],
            [edge for _, edges in part for edge in (_outline(edges, points) if is_partition(tree) else edges)],
        )
        for part in (needs[first : first + size] for first in range(0, len(needs), size))
    ]


def _outline(clique: list[Edge], points: Floats) -> list[Edge]:
    """Every pair of a large group would be a tangle. Joining each node to its two nearest shows the group's shape."""
    members = np.unique(clique)
    if len(members) <= 4:
        return clique
    nearest = members[KDTree(points[members]).query(points[members], 3)[1]]
    return sorted(
        {
            (min(a, b), max(a, b))
            for a, row in zip(members.tolist(), nearest.tolist(), strict=True)
            for b in row
            if a != b
        }
    )
