"""The xo-graph paper's aggregation into disjoint groups, layer by layer from a start."""

import numpy as np

from ..arrays import Ints, Lists
from ..compiling import Loop, helper
from .pattern import Pattern, as_lists, breadth_first, depths
from .skeleton import Skeleton, grouped_nodes


def layers(pattern: Pattern, start: Ints) -> Skeleton:
    """Group the nodes at one distance from `start` that are connected through that distance and greater ones.

    `start` has a node in every component, and in each component nodes of one kind. Takes near-linear time.
    """
    order, before = breadth_first(pattern.graph, start)
    group = np.zeros(len(order), np.int64)
    _join_layers.sized(pattern.graph.nnz)(as_lists(pattern.graph), order, depths(before), group)
    return grouped_nodes(pattern, np.unique(_with_rims_joined(pattern, group, before), return_inverse=True)[1])


def _with_rims_joined(pattern: Pattern, group: Ints, before: Ints) -> Ints:
    """Nothing deeper connects the outermost ring of a grid. Joining the tips that hang from one aggregate closes it,
    as in the paper's Fig. 10: first variables with only readings below them, then readings."""
    nodes = np.flatnonzero(before >= 0)
    has_children, has_grandchildren = np.zeros((2, len(group)), bool)
    has_children[group[before[nodes]]] = True
    has_grandchildren[group[before[nodes[has_children[group[nodes]]]]]] = True
    is_x = nodes < pattern.variables
    for tips in nodes[is_x & ~has_grandchildren[group[nodes]]], nodes[~is_x & ~has_children[group[nodes]]]:
        above = group[before[tips]]
        shared = np.bincount(group)[above] > 1
        label = np.zeros(len(group), np.int64)
        label[above] = group[tips]
        group[tips[shared]] = label[above[shared]]
    return group


@Loop
def _join_layers(neighbours: Lists, order: Ints, depth: Ints, group: Ints) -> None:
    leader = np.arange(len(order))
    end = len(order)
    while end > 0:
        begin = end
        while begin > 0 and depth[order[begin - 1]] == depth[order[end - 1]]:
            begin -= 1
            node = order[begin]
            for k in range(neighbours.start[node], neighbours.start[node + 1]):
                if depth[neighbours.items[k]] > depth[node]:
                    leader[_find(leader, neighbours.items[k])] = _find(leader, node)
        for k in range(begin, end):  # every leader is now in this layer, so labels never repeat across layers
            group[order[k]] = _find(leader, order[k])
        end = begin


@helper
def _find(leader: Ints, node: int) -> int:
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node
