"""Symbolic elimination: the cliques that form when the variables are eliminated in a given order."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Lists, grouped, totals
from ..compiling import Loop

MAX_EDGES = 400_000_000  # in a triangulated graph


class Cliques(NamedTuple):
    """Variables go by their rank in the order. Each clique lists its `own` first, in order, and then its separator."""

    members: Lists
    own: Ints
    parent: Ints  # the clique that owns the earliest variable of the separator, or -1
    of: Ints  # for each variable, the clique that owns it
    first: Ints  # for each observation, its earliest variable, or the number of variables if it has none

    def sizes(self, node_size: Ints) -> tuple[Floats, Floats]:
        """Of each clique's own part, and of the whole. `node_size` is by rank."""
        return totals(self.of, node_size, len(self.own)), self.members.sums(node_size).astype(float)


def cliques(scopes: Lists, order: Ints) -> Cliques | None:
    """`scopes` lists each observation's variables. Gives up once the triangulated graph has `MAX_EDGES`."""
    n, rank = len(order), np.empty(len(order), np.int64)
    rank[order] = np.arange(n)
    ranked = Lists(scopes.start, rank[scopes.items])
    first, work = np.empty(len(scopes.start) - 1, np.int64), 20 * len(scopes.items)
    _earliest.sized(work)(ranked, n, first)
    owned = grouped(first, np.arange(len(first)), n + 1)
    of, own, following, start = (np.zeros(n + 1, np.int64) for _ in range(4))
    items, scratch, room = np.empty(0, np.int64), np.empty((4, n), np.int64), 2 * len(scopes.items) + n
    v = count = edges = 0
    scratch[:2] = -1
    while v < n:  # each turn goes on until `items` is full
        items, room = np.concatenate([items, np.empty(room, np.int64)]), len(items) + room
        v, count, edges = _eliminate.sized(work)(
            ranked, owned, v, count, edges, of, own, following, start, items, scratch
        )
        if edges > MAX_EDGES:
            return None
    of[n] = -1
    return Cliques(Lists(start[: count + 1], items[: start[count]]), own[:count], of[following[:count]], of[:n], first)


@Loop.lean
def _earliest(scopes: Lists, n: int, first: Ints) -> None:
    start, items = scopes
    for o in range(len(first)):
        least = n
        for k in range(start[o], start[o + 1]):
            least = min(least, items[k])
        first[o] = least


@Loop.lean
def _eliminate(
    scopes: Lists,
    owned: Lists,
    begin: int,
    count: int,
    edges: int,
    of: Ints,
    own: Ints,
    following: Ints,
    start: Ints,
    items: Ints,
    scratch: Ints,
) -> tuple[int, int, int]:
    """An observation's earliest variable inherits all its others, and so does a separator's."""
    waiting, seen, next_waiting, found = scratch[0], scratch[1], scratch[2], scratch[3]
    n = len(seen)
    for v in range(begin, n):
        if start[count] + n - v > len(items) or edges > MAX_EDGES:
            return v, count, edges
        seen[v], found[0], size, earliest = v, v, 1, n
        for k in range(owned.start[v], owned.start[v + 1]):
            for j in range(scopes.start[owned.items[k]], scopes.start[owned.items[k] + 1]):
                u = scopes.items[j]
                if seen[u] != v:
                    seen[u], found[size], size, earliest = v, u, size + 1, min(earliest, u)
        c, widest, widest_size = waiting[v], -1, 0
        while c >= 0:
            for j in range(start[c] + own[c], start[c + 1]):
                u = items[j]
                if seen[u] != v:
                    seen[u], found[size], size, earliest = v, u, size + 1, min(earliest, u)
            if start[c + 1] - start[c] - own[c] > widest_size:
                widest, widest_size = c, start[c + 1] - start[c] - own[c]
            c = next_waiting[c]
        c = widest
        if widest_size < size:  # no earlier clique holds them all
            c, count = count, count + 1
            start[count] = start[c] + size
        for k in range(size):
            items[start[c] + own[c] + k] = found[k]
        of[v], own[c], following[c], edges = c, own[c] + 1, earliest, edges + size - 1
        if size * size > MAX_EDGES:  # half of them in this clique alone, whose matrix could not be held either
            edges = MAX_EDGES + 1
        if size > 1:
            next_waiting[c], waiting[earliest] = waiting[earliest], c
    return n, count, edges
