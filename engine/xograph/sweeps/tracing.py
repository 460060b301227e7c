"""A solve, step by step, for showing it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from ..algebra.estimate import Estimate
from ..algebra.primitives import Evidence
from ..arrays import Ints, grouped
from ..caching import cached_property
from ..graph.model import Model
from ..structure.cycles import cycles
from ..structure.pattern import depths
from ..structure.strategies import Root
from ..structure.tree import FillEdge, TreeNode, XoTree
from .accuracy import warn
from .decoding import Decoding
from .gaussian import Sweep
from .marginals import Marginals, read_marginals
from .packing import unpack
from .schedule import NONE
from .solution import Solution
from .solving import Run, prepared_tree, run_method

StepKind = Literal["filter", "merge", "backward", "smooth"]


@dataclass(frozen=True, eq=False)
class Step:
    """One message: tree node `node` combines what came from the nodes `sources`, and sends the result to `target`.

    `filter` and `merge` steps go toward the root, with at most one branch coming in or with several. A `backward`
    step is the two-filter smoother's filter away from the root. A `smooth` step sums up all the data. Steps of one
    `round` on different branches are independent.
    """

    kind: StepKind
    round: int
    node: int
    sources: tuple[int, ...]
    target: int | None  # None where the result stays
    estimates: dict[str, Estimate] = field(repr=False)  # those that this step gives or improves
    _sweep: Sweep = field(repr=False)
    _messages: tuple[int, ...] = field(repr=False)
    _own: int = field(repr=False)
    _recall: int = field(repr=False)
    _output: int = field(repr=False)
    _decoding: Decoding | None = field(repr=False)  # if this step works on tables

    @cached_property
    def inputs(self) -> tuple[Evidence, ...]:
        """What was combined: messages, then observations or, in the RTS sweep, the rows set aside."""
        sources, model = self._sweep.sources, self._sweep.tree._model
        own = [] if self._own == NONE else sources.owned.of(self._own).tolist()
        if self._decoding and self._recall != NONE:
            return *map(self._decoding.chosen, self.sources), self._decoding.back_pointers(self._recall)
        return (
            *map(self._message, self._messages),
            *(model._evidence(model._o.name(k)) for k in own),
            *([] if self._recall == NONE else [unpack(self._sweep.aside, self._recall, model)]),
        )

    @cached_property
    def output(self) -> Evidence:
        """The inputs combined, extracted and reduced."""
        if self._decoding and self._recall != NONE and self.target is not None:
            return self._decoding.chosen(self.target)
        return self._message(self._output)

    def _message(self, b: int) -> Evidence:
        if self._decoding:
            return self._decoding.message(b)
        return unpack(self._sweep.sources.messages, b, self._sweep.tree._model)


@dataclass(frozen=True, eq=False)
class Trace:
    """All that happened in a solve, in order: `cycles`, `fill_edges`, `aggregates` and `steps`."""

    solution: Solution
    steps: tuple[Step, ...] = field(repr=False)

    @property
    def tree(self) -> XoTree:
        return self.solution.tree

    @cached_property
    def cycles(self) -> tuple[tuple[str, ...], ...]:
        return tuple(cycles(self.tree._model))

    @property
    def fill_edges(self) -> tuple[FillEdge, ...]:
        return self.tree.fill_edges

    @property
    def aggregates(self) -> tuple[TreeNode, ...]:
        """The tree's nodes that have several members."""
        return tuple(node for node in self.tree.nodes if len(node.members) > 1)


def trace(model: Model, method: str = "auto", strategy: str | XoTree = "auto", root: Root = None) -> Trace:
    """`solve` by the careful route, keeping every message. Makes an object for each step."""
    result = trace_tree(prepared_tree(model, method, strategy, root), method)
    for message in result.solution.warnings:
        warn(message)
    return result


def trace_tree(tree: XoTree, method: str) -> Trace:
    """Leaves warnings in the solution without raising them."""
    solution, run = run_method(tree, method)
    steps = [*_inward_steps(run), *_outward_steps(run, solution.method)]
    return Trace(solution, tuple(sorted(steps, key=lambda step: step.round)))


def _children(tree: XoTree) -> list[list[int]]:
    below = np.flatnonzero(tree._parent >= 0)
    lists = grouped(tree._parent[below], below, len(tree))
    return [lists.of(node).tolist() for node in range(len(tree))]


def _estimates(run: Run, marginals: Marginals, node: int, filtered: bool) -> dict[str, Estimate]:
    tree, decoding = run.sweep.tree, _decoding(run, node)
    return {
        tree._model._x.name(v): decoding.of(v, filtered, run.sweep.consistent) if decoding else marginals.of(v)
        for v in tree._scopes.of(node)
        if tree._home[v] == node
    }


def _decoding(run: Run, node: int) -> Decoding | None:
    return run.decoding if run.sweep.tree._entries[node] else None


def _messages(slots: Ints, nodes: list[int]) -> tuple[int, ...]:
    return tuple(int(slots[node]) for node in nodes if slots[node] != NONE)


def _inward_steps(run: Run) -> Iterator[Step]:
    """An x-node acts as soon as all its branches have, and an o-node in the round of the x-node above it."""
    sweep, tree, up = run.sweep, run.sweep.tree, run.sweep.schedule.up
    children, parent = _children(tree), tree._parent.tolist()
    filtered = read_marginals(sweep, up)
    height = [0] * len(tree)
    for node in range(len(tree) - 1, -1, -1):
        height[node] = max((height[c] for c in children[node]), default=0) + bool(tree._is_x[node] or parent[node] < 0)
    for node in np.flatnonzero(up != NONE)[::-1].tolist():
        messages, above = _messages(up, children[node]), parent[node]
        yield Step(
            kind="merge" if len(messages) > 1 else "filter",
            round=height[node if tree._is_x[node] or above < 0 else above],
            node=node,
            sources=tuple(children[node]),
            target=None if above < 0 else above,
            estimates=_estimates(run, filtered, node, True),
            _sweep=sweep,
            _messages=messages,
            _own=node,
            _recall=NONE,
            _output=int(up[node]),
            _decoding=_decoding(run, node),
        )


def _outward_steps(run: Run, method: str) -> Iterator[Step]:
    if run.outward is None:
        return
    sweep, tree, up, (_, down, belief) = run.sweep, run.sweep.tree, run.sweep.schedule.up, run.outward
    children, parent = _children(tree), tree._parent.tolist()
    rounds = (tree.rounds + depths(tree._parent, tree._is_x)).tolist()
    for node in np.flatnonzero(up != NONE).tolist():
        above, is_x = parent[node], bool(tree._is_x[node])
        estimates, arrived = _estimates(run, run.marginals, node, False), _messages(down, [node])
        step = partial(
            Step, _sweep=sweep, _own=NONE, _recall=NONE, _output=int(belief[node]), _decoding=_decoding(run, node)
        )
        if above >= 0 and method == "two-filter":
            siblings = [other for other in children[above] if other != node]
            sources = (*([parent[above]] if parent[above] >= 0 else []), *siblings)
            messages = _messages(down, [above]) + _messages(up, siblings)
            when = rounds[node] + (not is_x)
            yield step(
                "backward", when, above, sources, node, {}, _messages=messages, _own=above, _output=int(down[node])
            )
        if is_x and above >= 0 and method == "rts":
            sources, messages = (parent[above],) * (parent[above] >= 0), _messages(down, [above])
            yield step(
                "smooth", rounds[node], above, sources, node, estimates, _messages=messages, _recall=int(up[above])
            )
        elif is_x:
            sources, messages = (*[above] * (above >= 0), *children[node]), (*arrived, int(up[node]))
            yield step("smooth", rounds[node], node, sources, None, estimates, _messages=messages)
