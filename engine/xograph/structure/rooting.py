"""Rooting a strategy's skeleton to make an `XoTree`."""

import numpy as np
from scipy import sparse

from ..arrays import Flags, Ints, joined
from ..graph.model import Model
from .pattern import Matrix, Pattern, as_lists, relation, rooted, undirected
from .skeleton import Skeleton
from .tree import XoTree


def root_skeleton(
    strategy: str, model: Model, pattern: Pattern, skeleton: Skeleton, roots: Ints, disjoint: bool
) -> XoTree:
    """Root a skeleton at the tree nodes that hold these nodes of the graph, the later winning within a component."""
    n, size = pattern.variables, len(skeleton.is_x)
    holder = np.zeros(n, np.int64)
    np.maximum.at(holder, skeleton.held[1], skeleton.held[0])
    o_node, hanging = skeleton.o_node.copy(), np.flatnonzero(skeleton.o_node < 0)
    read = pattern.touches.indices[pattern.touches.indptr[hanging]]
    o_node[hanging] = holder[read]
    order, parent, number = rooted(undirected(*skeleton.edges, size), joined([holder, o_node])[roots])
    holds = skeleton.holds(n)[order]
    tree = with_scopes(strategy, model, pattern, skeleton.is_x[order], parent, holds, number[o_node], disjoint)
    if not len(hanging):
        return tree
    # A variable's own readings hang from its home, so that the filter has seen them when it gives the estimate.
    hosts, leaf = np.unique(tree._home[read], return_inverse=True)
    o_node = number[o_node]
    o_node[hanging] = size + leaf
    is_x = np.append(tree._is_x, np.zeros(len(hosts), bool))
    holds = sparse.vstack([holds, relation(hosts[:0], hosts[:0], len(hosts), n)], format="csr")
    tree = with_scopes(strategy, model, pattern, is_x, joined([parent, hosts]), holds, o_node, disjoint)
    return tree._rerooted(o_node[roots[roots >= n] - n])


def with_scopes(
    strategy: str,
    model: Model,
    pattern: Pattern,
    is_x: Flags,
    parent: Ints,
    holds: Matrix,
    o_node: Ints,
    disjoint: bool,
) -> XoTree:
    below = np.flatnonzero(parent >= 0)
    scopes = as_lists(holds + undirected(below, parent[below], len(parent)) @ holds)
    return XoTree(strategy, model, pattern, is_x, parent, scopes, o_node, disjoint)
