"""`Skeleton`: the unrooted tree that a strategy returns."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints, joined
from .pattern import Matrix, Pattern, relation


class Skeleton(NamedTuple):
    """A forest of x-nodes and o-nodes in which the nodes that hold any one variable are connected."""

    is_x: Flags
    edges: tuple[Ints, Ints]
    held: tuple[Ints, Ints]  # x-node `held[0][k]` holds variable `held[1][k]`
    o_node: Ints  # for each observation, its o-node; -1 hangs a reading of one variable from wherever that ends up

    def holds(self, variables: int) -> Matrix:
        return relation(*self.held, len(self.is_x), variables)


def grouped_nodes(pattern: Pattern, group: Ints) -> Skeleton:
    """The paper's x- and o-aggregation: node `i` of the graph goes into node `group[i]`."""
    n = pattern.variables
    is_x = np.zeros(group.max(initial=-1) + 1, bool)
    is_x[group[:n]] = True
    o, x = pattern.touches.nonzero()
    edges = relation(group[x], group[o + n], len(is_x), len(is_x)).nonzero()
    return Skeleton(is_x, edges, (group[:n], np.arange(n)), group[n:])


def with_lone_observations(skeleton: Skeleton, lone: Ints) -> Skeleton:
    """Observations that touch no variable each become an o-node without edges."""
    o_node = skeleton.o_node.copy()
    o_node[lone] = len(skeleton.is_x) + np.arange(len(lone))
    return skeleton._replace(is_x=np.append(skeleton.is_x, np.zeros(len(lone), bool)), o_node=o_node)


def without_empty_leaves(skeleton: Skeleton) -> Skeleton:
    """An o-node with one edge and no observation does nothing."""
    is_x, (first, second), (holder, variable), o_node = skeleton
    kept = is_x | (np.bincount(joined([first, second]), minlength=len(is_x)) > 1)
    kept[o_node[o_node >= 0]] = True
    number, edge = np.append(np.cumsum(kept) - 1, -1), kept[first] & kept[second]
    return Skeleton(is_x[kept], (number[first[edge]], number[second[edge]]), (number[holder], variable), number[o_node])
