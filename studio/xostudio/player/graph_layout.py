"""Layout of a graph with cycles, and removal of overlaps."""

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from xograph.internal.support import Floats

from .graph import Graph

EDGE = 90.0
GAP = 16.0
STRESS_LIMIT = 300  # nodes; above it the first guess is kept
PIVOTS = 40


def place_graph(graph: Graph, sizes: Floats) -> Floats:
    """The model's own positions where it has any, scaled to fit the nodes; otherwise a layout by graph distance."""
    network = nx.empty_graph(len(graph.names))
    network.add_edges_from(graph.edges)
    given = ~np.isnan(graph.positions[:, 0])
    points = _completed(network, graph.positions, given) if given.any() else _component_layout(network)
    return separated(_to_scale(points, graph), sizes)


def separated(centres: Floats, sizes: Floats) -> Floats:
    """Push boxes apart until none overlaps, moving each as little as will do."""
    points = centres.copy()
    if len(points) < 2:
        return points
    half = (sizes + GAP) / 2
    for turn in range(1, 301):
        i, j = KDTree(points).query_pairs(2 * half.max(), p=np.inf, output_type="ndarray").T
        apart = points[j] - points[i]
        overlap = half[i] + half[j] - abs(apart)
        hit = (overlap > 0.5).all(axis=1)
        if not hit.any():
            break
        i, j, apart, overlap = i[hit], j[hit], apart[hit], overlap[hit]
        axis = (1.5 * overlap[:, 1] < overlap[:, 0]).astype(int)  # sideways if it can be: screens are wide
        pairs = np.arange(len(i))
        push = 0.55 * overlap[pairs, axis] * np.where(apart[pairs, axis] < 0, -1, 1)
        np.add.at(points, (i, axis), -push)
        np.add.at(points, (j, axis), push)
        if turn % 10 == 0:
            points *= 1.03
    return points


def _to_scale(points: Floats, graph: Graph) -> Floats:
    if len(points) < 2:
        return np.zeros_like(points)
    ends = np.array(graph.edges, dtype=int).reshape(-1, 2)
    lengths = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1)
    nearest = KDTree(points).query(points, 2)[0][:, 1]
    spacings = [
        np.quantile(gaps[gaps > 0], share) * k
        for gaps, share, k in ((lengths, 0.3, 1), (nearest, 0.6, 1.1))
        if gaps.any()
    ]
    return np.clip((points - np.median(points, axis=0)) / min(spacings, default=1.0), -5000, 5000) * EDGE


def _completed(network: nx.Graph, positions: Floats, given: np.ndarray) -> Floats:
    """A node without a position goes among its neighbours, or beside the only one."""
    points = positions.copy()
    step = np.ptp(points[given], axis=0).max() / np.sqrt(given.sum()) / 3 or 1.0
    for layer in list(nx.bfs_layers(network, np.flatnonzero(given).tolist()))[1:]:
        for node in layer:
            near = points[list(network[node])]
            near = near[~np.isnan(near[:, 0])]
            points[node] = near.mean(axis=0) + (0 if len(near) > 1 else step * np.array([0.5, 1]))
    lost = np.flatnonzero(np.isnan(points[:, 0]))
    if len(lost):
        points[lost] = (
            _component_layout(network.subgraph(lost.tolist())) * step
            + np.nanmax(points, axis=0) * (1, 0)
            + (2 * step, 0)
        )
    return points


def _component_layout(network: nx.Graph) -> Floats:
    """Islands side by side, in rows. Edges are about 1 long."""
    components = [sorted(nodes) for nodes in nx.connected_components(network)]
    layouts = [_by_distance(network.subgraph(nodes), nodes) for nodes in components]
    corners = shelf_packed([np.ptp(points, axis=0) + 1.2 for points in layouts])
    placed = {
        node: point
        for nodes, points, corner in zip(components, layouts, corners, strict=True)
        for node, point in zip(nodes, points - points.min(axis=0) + corner, strict=True)
    }
    return np.array([placed[node] for node in sorted(placed)]).reshape(-1, 2)


def shelf_packed(sizes: list[Floats]) -> list[Floats]:
    """Top left corners that put boxes in rows, in about a screen's proportions."""
    width = np.sqrt(1.7 * sum(size.prod() for size in sizes))
    corners, left, top, bottom = [], 0.0, 0.0, 0.0
    for size in sizes:
        if left and left + size[0] / 2 > width:
            left, top = 0.0, bottom
        corners.append(np.array([left, top]))
        left, bottom = left + size[0], max(bottom, top + size[1])
    return corners


def _by_distance(component: nx.Graph, nodes: list[int]) -> Floats:
    """Classical scaling on distances to a few pivots, refined by Kamada and Kawai's springs where that is quick."""
    if len(nodes) < 3:
        return np.column_stack([np.arange(len(nodes)), np.zeros(len(nodes))])
    adjacency = nx.to_scipy_sparse_array(component, nodes).astype(float)
    pivots = np.unique(np.linspace(0, len(nodes) - 1, PIVOTS).astype(int))
    squares = shortest_path(adjacency, unweighted=True, indices=pivots).T ** 2
    left, values, _ = np.linalg.svd(
        squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean(), full_matrices=False
    )
    points = left[:, :2] * np.sqrt(values[:2])
    i, j = adjacency.nonzero()
    points /= np.linalg.norm(points[i] - points[j], axis=1).mean() or 1.0
    points += np.random.default_rng(0).normal(scale=0.05, size=points.shape)  # nodes with equal distances must part
    if len(nodes) <= STRESS_LIMIT:
        layout = nx.kamada_kawai_layout(component, pos=dict(zip(nodes, points, strict=True)))
        points = np.array([layout[node] for node in nodes])
        points /= np.linalg.norm(points[i] - points[j], axis=1).mean()
    turns = np.multiply.outer(np.exp(1j * np.radians(np.arange(180))), (points - points.mean(axis=0)) @ [1, 1j])
    extents = np.maximum(np.ptp(turns.real, axis=1), 1.7 * np.ptp(turns.imag, axis=1))
    best = turns[np.argmin(extents)]  # the rotation that fills a screen best
    points = np.column_stack([best.real, best.imag])
    return points * np.where(points[0] > 0, -1, 1)
