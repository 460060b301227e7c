"""The smallest largest node that merging by hand can reach, by exhaustive search.

A tree is grown from one o-node outward. Beyond an x-node lie some connected pieces of the graph. The o-node toward
a piece handles that x-node, every variable of the piece that borders on it, and any more of them that we choose.
What is left of the piece falls into smaller pieces, and the chosen variables that border on one of those must share
an x-node. Merging any more only makes nodes larger. Sets of variables are bit masks.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache, lru_cache

from xograph import ModelError
from xograph.internal.support import report

from ..editing.sketch import Sketch

MAX_VARIABLES = 16


def smallest_largest_node(sketch: Sketch) -> int:
    variables = sketch.variables
    if len(variables) > MAX_VARIABLES:
        raise ModelError(
            f"The smallest tree is known only for up to {MAX_VARIABLES} variables, and there are {len(variables):,}. "
            "Use a smaller model, or @goal tree."
        )
    bits = {node.name: 1 << k for k, node in enumerate(variables)}
    neighbours = dict.fromkeys(bits, 0)
    for relation in sketch.relations:
        for name in relation.A:
            neighbours[name] |= sum(bits[other] for other in relation.A)
    return _search(tuple(max(node.dim, 1) for node in variables), tuple(neighbours.values()))


@lru_cache(256)
def _search(sizes: tuple[int, ...], neighbours: tuple[int, ...]) -> int:
    weight, beside = [0], [0]  # of each set
    for size, others in zip(sizes, neighbours, strict=True):
        weight += [each + size for each in weight]
        beside += [each | others for each in beside]

    def pieces(rest: int) -> Iterator[int]:
        while rest:
            piece = rest & -rest
            while piece != (piece := (piece | beside[piece]) & rest):
                pass
            rest ^= piece
            yield piece

    def choices(taken: int, spare: int, room: int) -> Iterator[int]:
        if weight[taken] <= room:
            yield taken
            while spare:
                spare ^= (bit := spare & -spare)
                yield from choices(taken | bit, spare, room)

    def nodes_beyond(taken: int, piece: int) -> Iterator[tuple[int, int]]:
        """Each smaller piece, after the size of the x-node that it hangs from."""
        groups: list[int] = []
        for part in (parts := list(pieces(piece ^ taken))):
            border = beside[part] & taken
            border |= sum(group for group in groups if group & border)
            groups = [border, *(group for group in groups if not group & border)]
        return ((weight[group], part) for part in parts for group in groups if group & beside[part])

    @cache
    def fits(above: int, piece: int, most: int) -> bool:
        report("Finding the smallest tree", 0.0)
        border = beside[everything ^ piece] & piece or piece & -piece
        return any(
            all(fits(size, part, most) for size, part in nodes_beyond(taken, piece))
            for taken in choices(border, piece ^ border, most - above)
        )

    everything, candidates = len(weight) - 1, sorted(set(weight))
    components = list(pieces(everything))
    return candidates[bisect_left(candidates, True, key=lambda most: all(fits(0, each, most) for each in components))]
