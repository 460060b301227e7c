"""Message schedules: which messages to compute on a tree, and in what order, for either kind of observation."""

from typing import NamedTuple

import numpy as np

from ..arrays import Ints, Lists, grouped, offsets
from ..compiling import Loop, helper
from ..structure.tree import XoTree, cached_on_tree

NONE = -1


class Program(NamedTuple):
    """Step `s` works at `node[s]`. It combines

    - the messages `inputs.of(s)`,
    - the observations that belong to node `own[s]`, and
    - the rows that inward step `recall[s]` set aside,

    then extracts the variables of node `keep[s]` and reduces. The inward steps' messages are numbered first,
    and the outward steps' after them.
    """

    node: Ints
    keep: Ints
    own: Ints
    recall: Ints
    inputs: Lists


class Inward(NamedTuple):
    """The filters from the extremities. The last steps, one a root, close the sweep by keeping nothing."""

    program: Program
    up: Ints  # for each node, the message that it sends toward the root; none for a reading
    owned: Lists  # for each node, its observations and its readings'


class Outward(NamedTuple):
    program: Program
    down: Ints  # for each node, the message that it gets from its parent
    belief: Ints  # for each x-node, the message that sums up all the data


@cached_on_tree
def inward(tree: XoTree) -> Inward:
    """The forward filter (5.3) and the merge (6.4) are one step, with one message coming in or with several."""
    parent, is_x, is_reading = tree._parent, tree._is_x, tree._is_reading
    count = len(tree) - np.count_nonzero(is_reading) + np.count_nonzero(is_x & (parent < 0))
    node, keep, own, recall = np.full((4, count), NONE)
    inputs = Lists(np.zeros(count + 1, np.int64), np.empty(count - np.count_nonzero(parent < 0), np.int64))
    program, up = Program(node, keep, own, recall, inputs), np.empty_like(parent)
    _forward_filters.sized(10 * len(tree))(parent, is_x, is_reading, program, up)
    owner = np.where(is_reading[tree._o_node], parent[tree._o_node], tree._o_node)
    return Inward(program, up, grouped(owner, np.arange(len(owner)), len(tree)))


@cached_on_tree
def rts(tree: XoTree, filters: Inward) -> Outward:
    """Section 6B: an x-node's belief comes from the belief above it and the rows that were set aside between."""
    parent, nodes = tree._parent, np.flatnonzero(tree._is_x & (tree._parent >= 0))
    belief = np.where(tree._is_x, filters.up, NONE)
    belief[nodes] = len(filters.program.node) + np.arange(len(nodes))
    between = parent[nodes]
    above = parent[between]
    inputs = Lists(offsets(above >= 0), belief[above[above >= 0]])
    program = Program(between, nodes, np.full(len(nodes), NONE), filters.up[between], inputs)
    return Outward(program, beliefs_sent(tree, belief), belief)


def beliefs_sent(tree: XoTree, belief: Ints) -> Ints:
    """For each node, the message that it gets from its parent in the RTS sweep."""
    return np.where(tree._parent < 0, NONE, np.where(tree._is_x, belief, belief[tree._parent]))


@cached_on_tree
def two_filter(tree: XoTree, filters: Inward) -> Outward:
    """The M-filter smoother (6.7): each x-node combines a filter from every direction. Linear in any degree."""
    senders = np.flatnonzero((tree._parent >= 0) & ~tree._is_reading)
    children = grouped(tree._parent[senders], senders, len(tree))
    down, belief = np.full(len(tree), NONE), np.full(len(tree), NONE)
    first = len(filters.program.node)
    steps = _backward_filters.sized(10 * len(tree))(children, tree._is_x, filters.up, down, belief, first)
    node, keep, own = (steps[:, column].copy() for column in range(3))
    given = steps[:, 3:] >= 0
    inputs = Lists(offsets(given.sum(axis=1)), steps[:, 3:][given])
    return Outward(Program(node, keep, own, np.full(len(node), NONE), inputs), down, belief)


@Loop.lean
def _forward_filters(parent: Ints, is_x: np.ndarray, is_reading: np.ndarray, program: Program, up: Ints) -> None:
    """Nodes are numbered breadth first, so going backward, each one's children are next in line to be taken in."""
    (start, items), s, child, taken = program.inputs, 0, len(up) - 1, 0
    for node in range(len(up) - 1, -1, -1):
        up[node] = NONE
        if not is_reading[node]:
            while parent[child] >= node:
                if not is_reading[child]:
                    items[taken], taken = up[child], taken + 1
                child -= 1
            program.node[s], program.own[s], program.keep[s] = node, node, node if is_x[node] else parent[node]
            up[node], start[s + 1], s = s, taken, s + 1
    for node in range(child + 1):  # the roots
        if is_x[node]:
            program.node[s], items[taken] = node, up[node]
            start[s + 1], s, taken = taken + 1, s + 1, taken + 1


@Loop
def _backward_filters(children: Lists, is_x: np.ndarray, up: Ints, down: Ints, belief: Ints, first: int) -> Ints:
    """Rows of node, keep, own and two inputs. Running combinations from both ends give each child all but itself."""
    steps = np.empty((3 * len(children.items) + len(up), 5), np.int64)
    after = np.full(len(up), NONE)  # for each child, its later siblings' messages combined
    slot = first - 1
    for node in range(len(up)):
        if is_x[node]:
            if down[node] != NONE:
                slot = _add(steps, first, slot, node, node, NONE, down[node], up[node])
            belief[node] = up[node] if down[node] == NONE else slot
        kids = children.items[children.start[node] : children.start[node + 1]]
        for k in range(len(kids) - 1, 0, -1):
            if k < len(kids) - 1:
                slot = _add(steps, first, slot, node, node, NONE, up[kids[k]], after[kids[k]])
            after[kids[k - 1]] = slot if k < len(kids) - 1 else up[kids[k]]
        before, own = down[node], node
        for k in range(len(kids)):
            other = after[kids[k]]
            if 0 < k < len(kids) - 1:
                slot = _add(steps, first, slot, node, node, own, before, up[kids[k - 1]])
                before, own = slot, NONE
            elif k > 0:
                other = up[kids[k - 1]]
            slot = _add(steps, first, slot, node, node if is_x[node] else kids[k], own, before, other)
            down[kids[k]] = slot
    return steps[: slot + 1 - first]


@helper
def _add(steps: Ints, first: int, slot: int, node: int, keep: int, own: int, one: int, other: int) -> int:
    row = steps[slot + 1 - first]
    row[0], row[1], row[2], row[3], row[4] = node, keep, own, one, other
    return slot + 1
