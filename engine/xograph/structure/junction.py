"""Building a junction tree from an elimination order: cliques become o-nodes, and separators x-nodes."""

import numpy as np

from ..arrays import Ints, integers, joined
from ..errors import ModelError
from .cliques import MAX_EDGES, cliques
from .pattern import Pattern, as_lists, relation
from .skeleton import Skeleton, with_lone_observations, without_empty_leaves


def junction_tree(pattern: Pattern, order: Ints) -> Skeleton:
    """Takes time in proportion to the triangulated graph's edges."""
    n = pattern.variables
    found = cliques(as_lists(pattern.touches), order)
    if found is None:
        raise ModelError(
            f"Triangulating the graph in this order takes over {MAX_EDGES:,} edges, which is the limit. "
            "Try strategy 'auto', or a smaller model."
        )
    (start, items), clique_of, first = found.members, found.of, found.first
    count = len(start) - 1

    owner = found.members.owners()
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
    o_node = np.append(clique_of, -1)[first]
    touched = np.diff(pattern.touches.indptr)
    o_node[touched == 1] = -1
    skeleton = Skeleton(
        is_x,
        (joined([children, parents, hosts]), joined([link, link, first_leaf + np.arange(len(hosts))])),
        (joined([link[links.owners()], first_leaf + leaf]), order[joined([links.items, private])]),
        o_node,
    )
    return with_lone_observations(without_empty_leaves(skeleton), np.flatnonzero(touched == 0))
