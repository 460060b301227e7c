"""Graph templates: a chain, ring, grid or tree of variables, each with a reading and links to its neighbours."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xograph import ModelError
from xograph.internal.graph import Noise
from xograph.internal.support import Floats, quote, suggest

from .drawing import Edited
from .fields import whole_number
from .sketch import Node, Relation, Sketch, Variable

SPACING = 140.0  # between neighbouring variables
READING_SD, LINK_SD = 1.0, 0.5


class Template(NamedTuple):
    places: Floats
    links: list[tuple[int, int]]
    readings: Floats  # each one's offset from its variable


def _chain(size: int) -> Template:
    places = np.outer(np.arange(size, dtype=float), [SPACING, 0])
    return Template(places, [(k, k + 1) for k in range(size - 1)], np.array([0, 85]))


def _ring(size: int) -> Template:
    angles = 2 * np.pi * np.arange(size) / size
    outward = np.column_stack([np.sin(angles), -np.cos(angles)])
    radius = 0.55 * SPACING / np.sin(np.pi / size)
    return Template(radius * outward, [(k, (k + 1) % size) for k in range(size)], 80 * outward)


def _grid(size: int) -> Template:
    places = 1.25 * SPACING * np.mgrid[:size, :size].reshape(2, -1).T[:, ::-1]
    across = [(k, k + 1) for k in range(size * size) if (k + 1) % size]
    return Template(places, across + [(k, k + size) for k in range(size * size - size)], np.array([62, 62]))


def _tree(size: int) -> Template:
    number = np.arange(1, 2**size)
    level = np.log2(number).astype(int)
    places = np.column_stack([(number - 2**level + 0.5) * 2.0 ** (size - 1 - level) * SPACING, 1.2 * SPACING * level])
    readings = np.where((level == size - 1)[:, None], [0, 85], [70, -20])
    return Template(places, [((k - 1) // 2, k) for k in range(1, len(number))], readings)


TEMPLATES: dict[
    str, tuple[Callable[[int], Template], str, int, int]
] = {  # with what its size counts, and the size's range
    "chain": (_chain, "The number of variables", 2, 300),
    "ring": (_ring, "The number of variables", 3, 300),
    "grid": (_grid, "The number of variables along a side", 2, 15),
    "tree": (_tree, "The number of levels", 2, 8),
}


def add_template(sketch: Sketch, kind: str, size: str) -> Edited:
    """Goes beside or below what is there, whichever keeps the drawing nearer to a screen's shape."""
    if kind not in TEMPLATES:
        raise ModelError(f"There is no stamp {quote(kind)}. {suggest(kind, TEMPLATES)}")
    make, noun, least, most = TEMPLATES[kind]
    places, links, offsets = make(whole_number(size, noun, least, most))
    if sketch.nodes:
        taken = np.array([node.at for node in sketch.nodes.values()])
        (left, top), (right, bottom) = taken.min(axis=0), taken.max(axis=0) + 1.5 * SPACING
        beside = right - left + np.ptp(places[:, 0]) < 2 * (bottom - top + np.ptp(places[:, 1]))
        places = places - places.min(axis=0) + ((right, top) if beside else (left, bottom))
    wave = 2 * np.sin(places @ [0.004, 0.003]) + np.random.default_rng(len(sketch.nodes)).normal(size=len(places))
    xs, ys, os = map(sketch.unused, "xyo")
    names, one = [next(xs) for _ in places], np.ones((1, 1))

    def relation(name: str, at: Floats, z: float, A: dict[str, Floats], sd: float) -> Relation:
        return Relation(name=name, at=tuple(at.round()), z=np.array([z]), A=A, noise=Noise("sigma", np.array([sd])))

    nodes: list[Node] = [Variable(name=name, at=tuple(at.round())) for name, at in zip(names, places, strict=True)]
    for name, at, value in zip(names, places + offsets, wave, strict=True):
        nodes.append(relation(next(ys), at, round(5 + value, 1), {name: one}, READING_SD))
    for a, b in links:
        nodes.append(relation(next(os), (places[a] + places[b]) / 2, 0.0, {names[a]: -one, names[b]: one}, LINK_SD))
    return sketch.with_nodes(*nodes), [node.key for node in nodes]
