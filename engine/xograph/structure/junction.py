"""From an elimination order to a tree: cliques become o-nodes, and separators x-nodes."""

import numpy as np

from ..arrays import Ints, Lists, integers, joined
from ..compiling import Loop
from .pattern import Pattern, as_lists, relation
from .skeleton import Skeleton, with_lone_observations, without_idle_leaves


def junction_tree(pattern: Pattern, order: Ints) -> Skeleton:
    """Takes time in proportion to the triangulated graph's edges."""
    n = pattern.variables
    rank = np.argsort(order)
    o, x = pattern.touches.nonzero()
    first = np.full(pattern.observations, n)
    np.minimum.at(first, o, rank[x])
    # An observation's earliest variable inherits all its others, which is all that elimination needs of it.
    later = as_lists(relation(first[o], rank[x], n, n))
    clique_of, start, items = _cliques.sized(20 * len(later.items))(later)
    cliques = Lists(start, items)
    count = len(start) - 1

    owner = cliques.owners()
    shared = clique_of[items] != owner
    separators = as_lists(relation(owner[shared], items[shared], count, n))
    children = np.flatnonzero(separators.sizes())
    parents = clique_of[separators.items[separators.start[children]]]
    # Children that hang from one parent by the same separator share an x-node.
    keys: dict[tuple[int, bytes], int] = {}
    link = integers(
        [
            keys.setdefault((p, separators.of(c).tobytes()), len(keys))
            for c, p in zip(children.tolist(), parents.tolist(), strict=True)
        ]
    )
    links = separators.take(children)

    # Variables in no separator get a leaf, so that each variable is in some x-node.
    private = np.flatnonzero(np.bincount(links.items, minlength=n) == 0)
    hosts, leaf = np.unique(clique_of[private], return_inverse=True)
    link, first_leaf = link + count, count + len(keys)
    is_x = np.arange(first_leaf + len(hosts)) >= count
    seat = np.append(clique_of, -1)[first]
    touched = np.diff(pattern.touches.indptr)
    seat[touched == 1] = -1
    skeleton = Skeleton(
        is_x,
        (joined([children, parents, hosts]), joined([link, link, first_leaf + np.arange(len(hosts))])),
        (joined([link[links.owners()], first_leaf + leaf]), order[joined([links.items, private])]),
        seat,
    )
    return with_lone_observations(without_idle_leaves(skeleton), np.flatnonzero(touched == 0))


@Loop
def _cliques(later: Lists) -> tuple[Ints, Ints, Ints]:
    """Symbolic elimination in the order 0, 1, ...: the clique in which each variable goes, and the cliques."""
    n = len(later.start) - 1
    clique_of = np.zeros(n, np.int64)
    start, items = np.zeros(n + 1, np.int64), np.zeros(2 * n, np.int64)
    gone = np.zeros(n, np.int64)  # for each clique, how many of its sorted members are eliminated
    waiting, next_waiting = np.full(n, -1), np.full(n, -1)  # for each variable, the cliques that it is next in
    seen, found = np.full(n, -1), np.zeros(n, np.int64)
    count = 0
    for v in range(n):
        seen[v], found[0], size = v, v, 1
        widest, widest_size = -1, 0
        c, members = waiting[v], later.items[later.start[v] : later.start[v + 1]]
        while True:
            for u in members:
                if seen[u] != v:
                    seen[u], found[size] = v, u
                    size += 1
            if c < 0:
                break
            members = items[start[c] + gone[c] : start[c + 1]]
            if len(members) > widest_size:
                widest, widest_size = c, len(members)
            c = next_waiting[c]
        c = widest
        if widest_size < size:  # no earlier clique holds them all
            c, at = count, start[count]
            while at + size > len(items):
                items = np.concatenate((items, items))
            for k, u in enumerate(np.sort(found[:size])):
                items[at + k] = u
            count += 1
            start[count] = at + size
        clique_of[v] = c
        gone[c] += 1
        if size > 1:
            following = items[start[c] + gone[c]]
            next_waiting[c], waiting[following] = waiting[following], c
    return clique_of, start[: count + 1], items[: start[count]]
