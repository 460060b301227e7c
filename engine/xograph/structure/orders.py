"""Elimination orderings: min-degree, min-fill and nested dissection. Each lists the variables, first to go first."""

import heapq
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from ..arrays import Ints, Lists, integers, joined
from .cliques import MAX_EDGES, Cliques, cliques
from .dissection import dissect, hubs
from .pattern import Matrix, Pattern, as_lists, relation

GREEDY_LIMIT = 2000  # variables; above it min-degree is SuperLU's, which is fast but blind to their sizes
MAX_DISSECTION_WORK, MAX_CYCLES = 2e12, 20_000  # multiplications after dissection, and independent cycles
PAIRS = 10  # of variables within observations, for each variable of a plain grid
Neighbours = list[set[int]]


def min_degree(pattern: Pattern) -> Ints:
    """Next goes the variable whose neighbours have the fewest components."""
    return _hubs_last(pattern, _least_degree)


def min_fill(pattern: Pattern) -> Ints:
    """Next goes the variable that adds least fill, an edge counting as the product of its ends' sizes."""
    return _hubs_last(pattern, _least_fill)


def dissection(pattern: Pattern) -> Ints:
    """Last goes a separator that halves the graph, and so on within each half."""
    return dissect(as_lists(pattern.touches), pattern.node_size)


def cheapest(scopes: Lists, node_size: Ints, enough: float = 0) -> tuple[str, Ints, Cliques | None]:
    """The better of dissection and min-degree, with its name.

    The second is not tried if the first takes at most `enough` multiplications for each scalar variable, or more
    where observations are wide and so slow it down. Nor is it on a graph so dense that it would take minutes.
    """

    def cost(order: Ints, found: Cliques | None) -> float:
        own, whole = found.sizes(node_size[order]) if found else (np.inf, np.inf)
        return float(np.sum(own * whole * whole))

    order = dissect(scopes, node_size)
    found = cliques(scopes, order)
    sizes, least = scopes.sizes().astype(float), cost(order, found)
    hopeless = least > MAX_DISSECTION_WORK and (sizes - 1).clip(0).sum() - len(node_size) > MAX_CYCLES
    enough *= max((sizes**2).sum() / (PAIRS * len(node_size)), 1.0)
    if hopeless or (sizes**2).sum() > MAX_EDGES or least <= enough * (node_size.astype(float) ** 3).sum():
        return "dissection", order, found
    other = min_degree(
        Pattern(
            node_size, 0 * node_size, relation(scopes.owners(), scopes.items, len(scopes.start) - 1, len(node_size))
        )
    )
    rival = cliques(scopes, other)
    return ("min-degree", other, rival) if cost(other, rival) < least else ("dissection", order, found)


def _hubs_last(pattern: Pattern, order: Callable[[Matrix, Ints], Ints]) -> Ints:
    graph = pattern.neighbours
    hub = hubs(np.diff(graph.indptr))
    rest = np.flatnonzero(~hub)
    ordered = rest[order(graph[rest][:, rest], pattern.node_size[rest])] if len(rest) else rest
    return joined([ordered, np.flatnonzero(hub)])


def _least_degree(graph: Matrix, dims: Ints) -> Ints:
    return _greedy(graph, dims, by_fill=False) if len(dims) <= GREEDY_LIMIT else _superlu(graph, dims)


def _least_fill(graph: Matrix, dims: Ints) -> Ints:
    return _greedy(graph, dims, by_fill=True)


def _greedy(graph: Matrix, dims: Ints, by_fill: bool) -> Ints:
    lists, size = as_lists(graph), dims.tolist()
    near: Neighbours = [set(lists.of(v).tolist()) for v in range(len(size))]

    def weight(variables: set[int]) -> int:
        return sum(map(size.__getitem__, variables))

    # `fill[v]` is the weight of the edges missing among v's neighbours, kept current as the graph changes.
    degree = [weight(each) for each in near]
    fill = [0] * len(size)
    if by_fill:
        fill = [sum(size[a] * (weight(each - near[a]) - size[a]) for a in each) // 2 for each in near]

    def connect(a: int, b: int) -> set[int]:
        common = near[a] & near[b] if by_fill else set()
        if by_fill:
            for c in common:
                fill[c] -= size[a] * size[b]
            shared = weight(common)
            fill[a] += size[b] * (degree[a] - shared)
            fill[b] += size[a] * (degree[b] - shared)
        for here, there in ((a, b), (b, a)):
            near[here].add(there)
            degree[here] += size[there]
        return common

    heap = [(fill[v], degree[v], v) for v in range(len(size))]
    heapq.heapify(heap)
    order: dict[int, None] = {}
    while heap:
        entry = heapq.heappop(heap)
        v = entry[2]
        if v in order or entry != (fill[v], degree[v], v):
            continue
        order[v] = None
        changed = set(near[v])
        for a in near[v]:
            for b in near[v] - near[a] - {a}:
                changed |= connect(a, b)
        for a in near[v]:
            near[a].remove(v)
            degree[a] -= size[v]
            if by_fill:
                fill[a] -= size[v] * (degree[a] - degree[v] + size[a])
        for a in changed - {v}:
            heapq.heappush(heap, (fill[a], degree[a], a))
    return integers(list(order))


def _superlu(graph: Matrix, dims: Ints) -> Ints:
    """Only the column order is wanted, so the factorisation is told to drop all that it can."""
    matrix = sparse.csc_array(graph + sparse.diags_array(np.full(len(dims), 4.0 * len(dims))))
    matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
    options = {"SymmetricMode": True}
    factors = spilu(
        matrix, drop_tol=0.5, fill_factor=1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options
    )
    return integers(np.argsort(factors.perm_c))
