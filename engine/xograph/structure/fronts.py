"""The quick route's symbolic plan: its dense fronts, their storage, and their split between two threads."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, Lists, grouped, offsets, spans
from ..compiling import Loop
from .cliques import Cliques

MAX_PIVOTS = 64  # a clique that owns more columns becomes a chain of fronts
SHARED_WORK = 2e7  # below which a second thread does not pay
SUBTREES = 0.55, 0.4, 0.3, 0.2  # the shares of the work in the largest that are tried
BALANCED = 0.44  # the share of the work in the lesser lane that ends that search
OVERHEAD = 300.0  # of a front, in multiplications


class Fronts(NamedTuple):
    """Children come before their parents. Front `f` has the columns `columns[start[f]:][:width[f]]`, pivots first."""

    columns: Ints
    start: Ints
    width: Ints
    pivots: Ints
    children: Lists
    owned: Lists  # observations
    kept_at: Ints  # where its conditional is kept
    slot: Ints  # where its message waits, on a stack


class Plan(NamedTuple):
    """Fronts `lanes[0]:lanes[1]` and `lanes[1]:lanes[2]` are independent of each other. The rest join them."""

    fronts: Fronts
    lanes: tuple[int, int, int, int]
    stack: int  # its size
    work: Floats  # each front's multiplications


def plan(found: Cliques, order: Ints, dims: Ints) -> Plan:
    variables, first_column = order[found.members.items], offsets(dims)
    own, whole = (sizes.astype(np.int64) for sizes in found.sizes(dims[order]))
    columns = variables if len(dims) == first_column[-1] else spans(first_column[variables], dims[variables])
    start, parent, home = offsets(whole)[:-1], found.parent, np.append(found.of, -1)[found.first]
    if own.max(initial=0) > MAX_PIVOTS:
        pieces = -(-own // MAX_PIVOTS)
        lowest, clique = np.append(offsets(pieces)[:-1], -1), np.repeat(np.arange(len(own)), pieces)
        gone = (np.arange(len(clique)) - lowest[clique]) * MAX_PIVOTS
        parent = np.where(gone + MAX_PIVOTS < own[clique], np.arange(len(clique)) + 1, lowest[parent[clique]])
        start, whole, own, home = (
            start[clique] + gone,
            whole[clique] - gone,
            np.minimum(own[clique] - gone, MAX_PIVOTS),
            lowest[home],
        )
    work, count = OVERHEAD + whole * whole * (own + 4.0), len(own)
    sequence, lanes = _sequence(parent, work)
    number = np.full(count + 1, count)
    number[sequence] = np.arange(count)
    own, whole, parent, slot = own[sequence], whole[sequence], number[parent[sequence]], np.empty(count, np.int64)
    children = grouped(parent, np.arange(count), count + 1)
    stack = _slots.sized(40 * count)(children, (whole - own) ** 2, lanes[1], lanes[2], slot)
    owned = grouped(number[home], np.arange(len(home)), count + 1)
    return Plan(
        Fronts(columns, start[sequence], whole, own, children, owned, offsets(own * whole), slot),
        lanes,
        stack,
        work[sequence],
    )


def _sequence(parent: Ints, work: Floats) -> tuple[Ints, tuple[int, int, int, int]]:
    """A postorder, regrouped into two lanes of whole subtrees and the fronts above them."""
    count = len(parent)
    children, order = grouped(parent + 1, np.arange(count), count + 1), np.empty(count, np.int64)
    size, total = np.ones(count, np.int64), work.copy()
    _postorder.sized(40 * count)(children, parent, order, np.empty(count, np.int64), size, total)
    if work.sum() < SHARED_WORK:
        return order, (0, 0, 0, count)
    splits = []
    for share in SUBTREES:
        splits.append(_split(parent, order, total, share * work.sum()))
        if splits[-1][0] > BALANCED * work.sum():
            break
    _, heavy, roots, side = max(splits, key=lambda split: split[0])
    lanes = [
        order[spans(ends + 1 - size[order[ends]], size[order[ends]])] for ends in (roots[side == 0], roots[side == 1])
    ]
    middle = len(lanes[0])
    return np.concatenate([*lanes, order[heavy[order]]]), (0, middle, middle + len(lanes[1]), count)


def _split(parent: Ints, order: Ints, total: Floats, most: float) -> tuple[float, Flags, Ints, Ints]:
    """Deals out the subtrees of up to `most` work.

    Returns the lesser lane's work, the fronts above those subtrees, and their roots with each one's lane.
    """
    heavy = np.append(total > most, True)
    roots = np.flatnonzero(~heavy[order] & heavy[parent[order]])  # as places in the postorder
    sizes, side, loads = total[order[roots]], np.arange(len(roots)) % 2, [0.0, 0.0]
    for k in np.argsort(-sizes, kind="stable")[:64].tolist():
        side[k] = loads[1] < loads[0]
        loads[side[k]] += sizes[k]
    return float(np.bincount(side, sizes, minlength=2).min()), heavy, roots, side


@Loop.lean
def _postorder(children: Lists, parent: Ints, order: Ints, stack: Ints, size: Ints, total: Floats) -> None:
    """List `f + 1` holds the children of `f`. `size` and `total` become sums over subtrees."""
    depth, f = 0, -1
    for place in range(len(order) - 1, -1, -1):
        for k in range(children.start[f + 1], children.start[f + 2]):
            stack[depth], depth = children.items[k], depth + 1
        depth -= 1
        order[place] = f = stack[depth]
    for f in order:
        if parent[f] >= 0:
            size[parent[f]] += size[f]
            total[parent[f]] += total[f]


@Loop.lean
def _slots(children: Lists, room: Ints, second: int, third: int, slot: Ints) -> int:
    """A message takes the place of its children's, within its own lane's part of the stack. Returns the size."""
    top = peak = lane = 0
    for f in range(len(slot)):
        if f == second or f == third:  # noqa: SIM109
            top, lane = peak, f
        for k in range(children.start[f], children.start[f + 1]):
            if children.items[k] >= lane:
                top = min(top, slot[children.items[k]])
        slot[f], top = top, top + room[f]
        peak = max(peak, top)
    return peak
