"""The shape of a dyadic tree or a quadtree, and data and matrices laid out by scale."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers, vector
from ..algebra.conversion import AnyFloats, floats
from ..arrays import Flags, Floats, Ints
from ..errors import ModelError, counted, quote
from ..graph.checks import MAX_UNKNOWNS

Levels = Iterable[ArrayLike | None]


class Pyramid(NamedTuple):
    """Nodes are numbered a scale at a time from the root, and a quadtree's scales row by row."""

    scales: int
    children: int  # 2 or 4

    @property
    def size(self) -> int:
        return self.first(self.scales)

    def first(self, scale: int) -> int:
        return int((self.children**scale - 1) // (self.children - 1))

    def nodes(self, scale: int) -> slice:
        return slice(self.first(scale), self.first(scale + 1))

    def shape(self, scale: int) -> tuple[int, ...]:
        return (2**scale,) * (self.children // 2)

    def parents(self, scale: int) -> Ints:
        """For each node of a scale below the root, its parent's place in the scale above."""
        return np.ravel_multi_index(tuple(np.indices(self.shape(scale)) // 2), self.shape(scale - 1)).ravel()


def read_levels(y: Levels, place: str, children: int) -> tuple[Pyramid, list[Floats | None]]:
    """The tree that `y` fills, and each scale's readings as `(nodes, p)`, or None."""
    listed = isinstance(y, Iterable) and not isinstance(y, str | Mapping) and getattr(y, "shape", None) != ()
    levels = list(y) if listed else []
    if not levels:
        raise ModelError(f"{place}: y is {quote(y)}. Give a list with the readings of each scale, root first.")
    tree = Pyramid(len(levels), children)
    if tree.scales > MAX_UNKNOWNS.bit_length() or tree.size > MAX_UNKNOWNS:
        raise ModelError(
            f"{place}: y has {tree.scales:,} scales, which make more than the limit of {MAX_UNKNOWNS:,} nodes. "
            "Give a list with one entry for each scale, root first, and None for a scale without readings."
        )
    readings = [None if level is None else _level(level, place, m, tree.shape(m)) for m, level in enumerate(levels)]
    sizes = {m: level for m, level in enumerate(readings) if level is not None}
    blank = [m for m, level in sizes.items() if level.shape[1] == 1 and np.isnan(level).all()]  # of any width
    widths = {level.shape[1]: m for m, level in sizes.items() if m not in blank}
    if len(widths) > 1:
        (p, m), (other, k) = list(widths.items())[:2]
        raise ModelError(
            f"{place}: y[{m}] has {counted(p, 'reading')} a node, and y[{k}] has {other}. Pad the shorter with NaN."
        )
    for m in blank:
        readings[m] = np.full((len(sizes[m]), max(widths, default=1)), np.nan)
    return tree, readings


def unread_scales(readings: Iterable[Floats | None], p: int) -> Flags:
    """For each scale, the readings that none of its nodes has."""
    return np.array([np.ones(p, bool) if level is None else np.isnan(level).all(axis=0) for level in readings])


def reading_size(readings: list[Floats | None], R: ArrayLike, place: str) -> int:
    """How many readings a node has. Without any data, `R` tells."""
    widths = [level.shape[1] for level in readings if level is not None]
    return widths[0] if widths else max(1, np.atleast_2d(vector(floats(R, place, "R"))).shape[-2])


def without_root(value: ArrayLike, place: str, key: str, nodes: int) -> AnyFloats:
    """`value` as `floats` gives it. In a stack with one for each node, the root's is not used, and becomes zero."""
    array = floats(value, place, key)
    if array.ndim == 3 and len(array) == nodes:
        array = array.copy()
        array[0] = 0
    return array


def _level(level: ArrayLike, place: str, scale: int, shape: tuple[int, ...]) -> Floats:
    array = numbers(level, place, f"y[{scale}]", missing=True)
    if not array.ndim and (not scale or np.isnan(array)):
        array = np.full(shape, array)
    if array.shape[: len(shape)] != shape or array.ndim > len(shape) + 1 or not array.size:
        size = " x ".join(map(str, shape))
        raise ModelError(
            f"{place}: y[{scale}] is {describe(array.shape)}. Make it {size}, or {size} x p for p readings a node, "
            "with NaN where one is missing. The root comes first, and None is a scale without readings."
        )
    return array.reshape(np.prod(shape), -1)
