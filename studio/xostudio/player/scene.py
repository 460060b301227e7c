"""The canvas's glyphs, groups and edges, with their positions in each of the four stages of aggregation."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xograph import XoTree
from xograph.internal.support import Floats

from .graph import Graph, tree_neighbours
from .graph_layout import place_graph, separated
from .placement import free_spot
from .shapes import arrange, label
from .tree_layout import place_tree

MODEL, X_GATHERED, ALL_GATHERED, TREE = range(4)
FARTHEST = 1e7
Data = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Members:
    """One glyph for each member of each tree node. A variable in several x-nodes has a copy in each."""

    node: np.ndarray  # of the graph
    group: np.ndarray  # the tree node
    offset: Floats  # from its centre
    size: Floats  # of each tree node
    rank: Floats  # each tree node's mean variable number


def members_of(graph: Graph, tree: XoTree) -> Members:
    nodes, groups, offsets, sizes, ranks = [], [], [np.zeros((0, 2))], [], []
    for group, (kind, names, _) in enumerate(tree.nodes):
        own = [graph.node(kind, name) for name in names]
        offset, size = arrange([label(name, kind) for name in names], kind)
        nodes += own
        groups += [group] * len(own)
        offsets.append(offset)
        sizes.append(size)
        ranks.append(np.mean(own) if kind == "x" else np.nan)
    return Members(
        np.array(nodes, int), np.array(groups, int), np.vstack(offsets), np.reshape(sizes, (-1, 2)), np.array(ranks)
    )


def model_points(graph: Graph, plain_tree: XoTree | None) -> Floats:
    """`plain_tree` is the graph itself, if it has no cycles."""
    if plain_tree is None or not np.isnan(graph.positions).all():
        return place_graph(graph, _node_sizes(graph))
    members = members_of(graph, plain_tree)
    return place_tree(plain_tree, members.size, members.rank)[members.group][np.argsort(members.node)]


def kept_points(graph: Graph) -> Floats:
    """Positions in the canvas's own units stay as they are. A node without one finds room beside its neighbours."""
    points = graph.positions.clip(-FARTHEST, FARTHEST)
    for node in np.flatnonzero(np.isnan(points[:, 0])).tolist():
        placed = ~np.isnan(points[:, 0])
        near = [x + o - node for x, o in graph.edges if node in (x, o) and placed[x + o - node]]
        points[node] = free_spot(
            points[placed], points[near or placed].mean(axis=0) + np.array([0, 90 * (len(near) < 2)])
        )
    return points


def scene(graph: Graph, tree: XoTree, points: Floats) -> Data:
    members = members_of(graph, tree)
    centres, spots = _poses(graph, tree, members, points)
    first: dict[int, int] = {}  # each graph node's glyph in its home, which is nearest the root
    glyph_in: dict[tuple[int, int], int] = {}
    glyphs = []
    for k, (node, group) in enumerate(zip(members.node.tolist(), members.group.tolist(), strict=True)):
        text, style, _ = label(graph.names[node], graph.kind(node))
        glyph_in[node, group] = k
        copy = first.setdefault(node, k) != k
        glyphs.append(
            {"node": node, "group": group, "copy": copy, "label": text, "style": style, "at": _rounded(spots[:, k])}
        )

    beside = tree_neighbours(tree)
    edges = [
        (next(glyph_in[x, g] for g in beside[members.group[first[o]]] if (x, g) in glyph_in), first[o])
        for x, o in graph.edges
    ]
    groups = [
        {
            "kind": kind,
            "parent": above,
            "members": len(names),
            "size": _rounded(members.size[g]),
            "at": _rounded(centres[:, g]),
        }
        for g, (kind, names, above) in enumerate(tree.nodes)
    ]
    nodes = [{"name": name, "kind": graph.kind(node), "glyph": first[node]} for node, name in enumerate(graph.names)]
    return with_node_states({"nodes": nodes, "glyphs": glyphs, "groups": groups, "edges": edges}, graph)


def with_node_states(drawn: Data, graph: Graph) -> Data:
    """The scene with each node's time and missing flag, which can change while the layout stays."""
    states = ({"time": graph.times.get(node, ""), "missing": node in graph.missing} for node in range(len(graph.names)))
    return drawn | {"nodes": [node | state for node, state in zip(drawn["nodes"], states, strict=True)]}


def _poses(graph: Graph, tree: XoTree, members: Members, points: Floats) -> tuple[Floats, Floats]:
    """Where the tree nodes' centres and the glyphs are, pose by pose."""
    count = len(tree)
    centres, spots = np.zeros((4, count, 2)), np.zeros((4, len(members.node), 2))
    spots[MODEL] = points[members.node]
    held = np.bincount(members.group, minlength=count)
    np.add.at(centres[MODEL], members.group, spots[MODEL] / held[members.group, None])
    for group in np.flatnonzero(held == 0):  # an o-node that only passes messages on starts beside its parent
        centres[MODEL, group] = centres[MODEL, tree.nodes[group].parent or 0] + 1

    is_x = np.array([node.kind == "x" for node in tree.nodes], bool)
    loose = ~is_x[members.group]
    bodies = separated(
        np.vstack([centres[MODEL, is_x], spots[MODEL, loose]]),
        np.vstack([members.size[is_x], _node_sizes(graph)[members.node[loose]]]),
    )
    centres[X_GATHERED] = centres[MODEL]
    centres[X_GATHERED, is_x] = bodies[: is_x.sum()]
    centres[ALL_GATHERED] = separated(centres[X_GATHERED], members.size)
    centres[TREE] = place_tree(tree, members.size, members.rank)
    if count:
        centres[TREE] += centres[ALL_GATHERED].mean(axis=0) - centres[TREE].mean(axis=0)
    spots[X_GATHERED:] = centres[X_GATHERED:, members.group] + members.offset
    spots[X_GATHERED, loose] = bodies[is_x.sum() :]
    return centres, spots


def _node_sizes(graph: Graph) -> Floats:
    return np.reshape([label(name, graph.kind(node)).room for node, name in enumerate(graph.names)], (-1, 2))


def _rounded(values: Floats) -> Any:
    return np.round(values, 1).tolist()
