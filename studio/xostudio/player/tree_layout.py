"""Layout of a tree: branches run sideways to the root, and readings go below their variables.

A tree that would be too small to read that way is packed closer, or grown to one side of its root.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from xograph import XoTree
from xograph.internal.support import Floats

from .graph_layout import shelf_packed

MAX_HANGING, BESIDE = 3, 11.0  # readings below one node, and the gap between them
CANVAS = np.array([600.0, 380.0])  # about what a laptop gives the drawing beside a lesson, in pixels
MIN_HEIGHT = 56.0  # of a packed x-node, so that there is room for the ring round one that is at work
LEGIBLE, MIN_GAIN = 0.8, 1.12  # a scale that needs no remedy, and the gain for which the usual style is given up
LONG, TOO_SMALL = 5, 0.65  # a drawing this many times as wide as it is high is not shown whole below this scale
MAX_RESTYLED = 100  # nodes


class Style(NamedTuple):
    along: float = 44.0  # the gap along a branch
    across: float = 22.0  # between branches
    drop: float = 42.0  # above a reading
    both_sides: bool = True  # of the root
    hanging: bool = True


PACKED = [Style(*choice) for choice in product((36, 24), [4], [16], (True, False), (True, False))]


def place_tree(tree: XoTree, sizes: Floats, rank: Floats) -> Floats:
    """`rank` orders nodes from left to right and from top to bottom; it is NaN for one with no preference."""

    def span(points: Floats) -> Floats:
        return (points + sizes / 2).max(axis=0) - (points - sizes / 2).min(axis=0)

    def scale(points: Floats) -> float:
        return float((CANVAS / span(points)).min())

    usual = _placed(tree, sizes, rank, Style())
    if not 0 < len(tree) <= MAX_RESTYLED or scale(usual) >= LEGIBLE:
        return usual
    if span(usual)[0] > LONG * span(usual)[1] and scale(usual) < TOO_SMALL:
        return usual
    rooms = np.maximum(sizes, [(0, MIN_HEIGHT * (node.kind == "x")) for node in tree.nodes])
    best, to_beat = usual, MIN_GAIN * scale(usual)
    for style in PACKED:
        points = _placed(tree, rooms, rank, style)
        if scale(points) > to_beat:
            best, to_beat = points, MIN_GAIN * scale(points)
    return best


def _placed(tree: XoTree, sizes: Floats, rank: Floats, style: Style) -> Floats:
    along, drop = style.along, style.drop
    parent = [node.parent for node in tree.nodes]
    children: list[list[int]] = [[] for _ in parent]
    total, count = np.nan_to_num(rank), (~np.isnan(rank)).astype(float)
    for node in reversed(range(len(parent))):
        if (above := parent[node]) is not None:
            children[above].insert(0, node)
            total[above], count[above] = total[above] + total[node], count[above] + count[node]
    middle = total / np.maximum(count, 1)
    hanging = _hanging(tree, children) if style.hanging else [[] for _ in parent]
    branches = [
        sorted(set(each) - set(hung), key=lambda c: (middle[c], c))
        for each, hung in zip(children, hanging, strict=True)
    ]

    extent = np.column_stack([sizes[:, 0], -sizes[:, 1] / 2, sizes[:, 1] / 2])  # width, top, bottom
    for node, hung in enumerate(hanging):
        if hung:
            extent[node, 0] = max(sizes[node, 0], (sizes[hung, 0] + BESIDE).sum() - along)
            extent[node, 2] += drop + sizes[hung, 1].max()

    points, components = np.zeros((len(parent), 2)), []
    for root in (node for node, above in enumerate(parent) if above is None):
        below = branches[root]
        own = rank[root] if not np.isnan(rank[root]) else np.inf if len(below) != 1 else -np.inf
        cut = (len(below) + 1) // 2 if len(below) > 1 else int(bool(below) and middle[below[0]] <= own)
        cut, component = cut * style.both_sides, [root]
        for direction, side in (-1, below[:cut]), (1, below[cut:]):
            branches[root] = side
            component += _place_side(root, direction, branches, extent, points, style)
        for node in component.copy():
            widths = sizes[hanging[node], 0] + BESIDE
            for reading, offset in zip(hanging[node], np.cumsum(widths) - (widths + widths.sum()) / 2, strict=True):
                points[reading] = points[node] + (offset, drop + (sizes[node, 1] + sizes[hanging[node], 1].max()) / 2)
                component.append(reading)
        components.append(component)
    lows = [(points[component] - sizes[component] / 2).min(axis=0) for component in components]
    highs = [(points[component] + sizes[component] / 2).max(axis=0) + along for component in components]
    for component, low, corner in zip(
        components, lows, shelf_packed([b - a for a, b in zip(lows, highs, strict=True)]), strict=True
    ):
        points[component] += corner - low
    return points


def _hanging(tree: XoTree, children: list[list[int]]) -> list[list[int]]:
    """For each node, the leaf o-nodes that go below it. At the tip of a branch they continue the branch instead,
    unless this is a chain along which readings hang already."""
    leaves = [[c for c in each if tree.nodes[c].kind == "o" and not children[c]] for each in children]
    tips = {node for node, each in enumerate(children) if tree.nodes[node].kind == "x" and each == leaves[node]}
    in_a_row = len(tips) <= 2 and sum(map(bool, leaves)) > len(tips) + 1
    return [
        each if len(each) <= MAX_HANGING and (in_a_row or node not in tips) else [] for node, each in enumerate(leaves)
    ]


def _place_side(
    root: int, direction: int, branches: list[list[int]], extent: Floats, points: Floats, style: Style
) -> list[int]:
    """Reingold and Tilford's packing of outlines. A node lines up with its longest branch, so a chain is straight."""
    levels = [[root]]
    while level := [child for node in levels[-1] for child in branches[node]]:
        levels.append(level)
    outline: dict[int, Floats] = {}  # for each subtree, its top and bottom at each depth
    shift: dict[int, float] = {}
    for node in (node for level in reversed(levels) for node in level):
        parts = [outline.pop(child) for child in branches[node]]
        merged = np.tile([np.inf, -np.inf], (max(map(len, parts), default=0), 1))
        offsets: list[float] = []
        for part in parts:
            near = merged[: len(part)]
            offsets.append((near[:, 1] - part[:, 0]).max() + style.across if offsets else 0.0)
            near[:, 0], near[:, 1] = np.minimum(near[:, 0], part[:, 0] + offsets[-1]), part[:, 1] + offsets[-1]
        longest = [offset for offset, part in zip(offsets, parts, strict=True) if len(part) == len(merged)] or [0.0]
        centre = (longest[0] + longest[-1]) / 2
        shift.update((child, offset - centre) for child, offset in zip(branches[node], offsets, strict=True))
        outline[node] = np.vstack([extent[node, 1:], merged - centre])
    widths = np.array([extent[level, 0].max() for level in levels])
    for depth, level in enumerate(levels[:-1]):
        spread = max((abs(shift[child]) for child in levels[depth + 1]), default=0)
        x = points[level[0], 0] + direction * (
            (widths[depth] + widths[depth + 1]) / 2 + style.along + min(spread / 8, 300)
        )
        for node in level:
            for child in branches[node]:
                points[child] = x, points[node, 1] + shift[child]
    return [node for level in levels[1:] for node in level]
