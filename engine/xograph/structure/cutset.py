"""Cutset conditioning: remove a few variables so that the rest is a forest, and carry them in every x-node."""

import heapq

import networkx as nx
import numpy as np

from ..arrays import Flags, Ints, integers, joined
from ..errors import ModelError
from .pattern import Pattern, as_lists, components, last_of_each, relation, undirected
from .skeleton import Skeleton

MAX_CARRIED = 50_000_000  # copies of cut variables, over all x-nodes


def cutset(pattern: Pattern) -> Skeleton:
    n, size, component = pattern.variables, len(pattern.component), pattern.component
    cut = _cut_variables(pattern)
    o, x = pattern.touches.nonzero()
    o, severed = o + n, cut[x]
    # A component's cut variables become one hub. Each piece that they leave hangs from it by one observation.
    node = np.arange(size)
    hub = np.zeros(component.max() + 1, np.int64)
    hub[component[:n][cut]] = np.flatnonzero(cut)
    node[:n][cut] = hub[component[:n][cut]]
    node = np.unique(node, return_inverse=True)[1]
    piece = components(undirected(x[~severed], o[~severed], size))
    hooks = last_of_each(piece, integers(o[severed]))
    edges = node[joined([x[~severed], hub[component[hooks]]])], node[joined([o[~severed], hooks])]

    carried = as_lists(relation(component[:n][cut], np.flatnonzero(cut), len(hub), n))
    if carried.sizes()[component[:n]].sum() > MAX_CARRIED:
        raise ModelError(f"The cutset has {cut.sum():,} variables, too many to carry. Use strategy 'min-degree'.")
    carried = carried.take(component[:n])
    held = node[joined([np.arange(n), carried.owners()])], joined([np.arange(n), carried.items])
    return Skeleton(np.arange(node.max() + 1) <= node[:n].max(), edges, held, node[n:])


def _cut_variables(pattern: Pattern) -> Flags:
    """Peel the leaves; when none is left, cut the variable with most edges for its size."""
    lists, n = as_lists(pattern.graph), pattern.variables
    near = [lists.of(node).tolist() for node in range(len(lists.start) - 1)]
    degree, dims = [len(each) for each in near], pattern.node_size.tolist()
    alive = [True] * len(near)
    leaving = [node for node, edges in enumerate(degree) if edges < 2]
    heap = [((1 - degree[v]) / dims[v], v) for v in range(n)]
    heapq.heapify(heap)
    chosen = []
    while leaving or heap:
        if not leaving:
            score, v = heapq.heappop(heap)
            if alive[v] and score != (1 - degree[v]) / dims[v]:
                heapq.heappush(heap, ((1 - degree[v]) / dims[v], v))
            elif alive[v]:
                chosen.append(v)
                leaving.append(v)
        elif alive[node := leaving.pop()]:
            alive[node] = False
            for other in near[node]:
                degree[other] -= 1
                if degree[other] == 1:
                    leaving.append(other)
    return _without_needless(pattern, near, chosen)


def _without_needless(pattern: Pattern, near: list[list[int]], chosen: list[int]) -> Flags:
    """Put back each variable that closes no cycle."""
    cut = np.zeros(pattern.variables, bool)
    cut[chosen] = True
    o, x = pattern.touches.nonzero()
    piece: Ints = components(undirected(x[~cut[x]], o[~cut[x]] + pattern.variables, len(near)))
    sets = nx.utils.UnionFind()
    for v in reversed(chosen):
        pieces = [sets[piece[node]] for node in near[v]]
        if len(set(pieces)) == len(pieces):
            sets.union(*pieces)
            cut[v] = False
    return cut
