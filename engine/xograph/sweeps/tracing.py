"""`trace`: a solve that keeps every message, as a sequence of `Step` objects."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from ..algebra.estimate import Estimate
from ..algebra.observation import Observation, from_rows
from ..algebra.primitives import Factor
from ..arrays import Ints, grouped
from ..caching import cached_property
from ..graph.model import Model
from ..structure.cycles import cycles
from ..structure.pattern import depths
from ..structure.strategies import Root
from ..structure.tree import FillEdge, TreeNode, XoTree
from .accuracy import warn
from .decoding import Decoding
from .escalation import CheckedRun
from .marginals import Marginals
from .schedule import NONE, beliefs_sent
from .solution import Solution
from .solving import prepared_tree, run_method

StepKind = Literal["filter", "merge", "backward", "smooth"]


@dataclass(frozen=True, eq=False)
class Step:
    """One message of a trace: a tree node combines what has come in, and sends the result on.

    Attributes
    ----------
    kind : {"filter", "merge", "backward", "smooth"}
        `filter` and `merge` steps go toward the root, with at most one branch coming in or with several. A `backward`
        step is the two-filter smoother's filter away from the root. A `smooth` step sums up all the data.
    round : int
        Steps of one round on different branches are independent.
    node : int
        The tree node that does the work.
    sources : tuple of int
        The tree nodes that its inputs came from.
    target : int or None
        The tree node that gets the result, or None where it stays.
    estimates : dict of str to Estimate
        Those that this step gives or improves.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> step = xograph.trace(model).steps[0]
    >>> step.kind, list(step.estimates)
    ('filter', ['x[0]'])
    >>> step.output
    Observation of x[0], 1 row
      +1 x[0] = 1 ± 1
    """

    kind: StepKind
    round: int
    node: int
    sources: tuple[int, ...]
    target: int | None  # None where the result stays
    estimates: dict[str, Estimate] = field(repr=False)  # those that this step gives or improves
    _checked: CheckedRun = field(repr=False)
    _messages: tuple[int, ...] = field(repr=False)
    _own: int = field(repr=False)
    _recall: int = field(repr=False)
    _output: int = field(repr=False)
    _decoding: Decoding | None = field(repr=False)  # if this step works on tables

    @cached_property
    def inputs(self) -> tuple[Factor, ...]:
        """What was combined: messages, then observations or, in the RTS sweep, the rows set aside."""
        model = self._tree._model
        if self._decoding and self._recall != NONE:
            return *map(self._decoding.chosen, self.sources), self._decoding.back_pointers(self._recall)
        return (
            *map(self._message, self._messages),
            *(model._factor(model._o.name(k)) for k in self._observations),
            *([] if self._recall == NONE else [self._shown(self._checked.run.set_aside(self._recall))]),
        )

    @cached_property
    def output(self) -> Factor:
        """The inputs combined, extracted and reduced."""
        if self._decoding and self._recall != NONE and self.target is not None:
            return self._decoding.chosen(self.target)
        return self._message(self._output)

    @property
    def _tree(self) -> XoTree:
        return self._checked.run.tree

    @property
    def _observations(self) -> list[int]:
        own = [] if self._own == NONE else self._checked.run.filters.owned.of(self._own).tolist()
        return [k for k in own if k < self._checked.observations]

    def _shown(self, rows: Observation) -> Observation:
        """No rows at all, where the messages are in doubt."""
        doubted = self._checked.doubted
        if doubted is None or not doubted[self._tree._scopes.of(self.node)].any():
            return rows
        return from_rows(rows._dims, rows._a[:0], rows._drift[:0], rows._v[:0])

    def _message(self, b: int) -> Factor:
        if self._decoding:
            return self._decoding.message(b)
        return self._shown(self._checked.run.message(b))


@dataclass(frozen=True, eq=False)
class Trace:
    """All that happened in a solve, in order: `cycles`, `fill_edges`, `aggregates` and `steps`.

    Attributes
    ----------
    solution : Solution
    steps : tuple of Step
        Every message, in the order of the rounds.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.Model()
    >>> x = model.variable("x", shape=3)
    >>> model.observe(x[[1, 2, 0]] - x, sigma=1, name="step")
    >>> found = xograph.trace(model, strategy="layers")
    >>> [node.members for node in found.aggregates]
    [('step[1]', 'step[2]'), ('x[0]', 'x[1]')]
    """

    solution: Solution
    steps: tuple[Step, ...] = field(repr=False)

    @property
    def tree(self) -> XoTree:
        """The tree that the sweeps ran on."""
        return self.solution.tree

    @cached_property
    def cycles(self) -> tuple[tuple[str, ...], ...]:
        """A basis of the graph's cycles, as `xograph.cycles` gives it."""
        return tuple(cycles(self.tree._model))

    @property
    def fill_edges(self) -> tuple[FillEdge, ...]:
        """The edges that triangulation added."""
        return self.tree.fill_edges

    @property
    def aggregates(self) -> tuple[TreeNode, ...]:
        """The tree's nodes that have several members."""
        return tuple(node for node in self.tree.nodes if len(node.members) > 1)


def trace(model: Model, method: str = "auto", strategy: str | XoTree = "auto", root: Root = None) -> Trace:
    """Solve a model by the careful route, and keep every message. It makes an object for each step.

    Parameters
    ----------
    model : Model
    method : {"auto", "rts", "two-filter", "filter"}, default "auto"
        As in `solve`. `"auto"` is the two-filter smoother.
    strategy : str or XoTree, default "auto"
        How to make the tree, as in `aggregate`, or a tree that is already made for this graph.
    root : str or sequence of str, optional
        The variable or observation where the sweeps turn, as in `aggregate`.

    Returns
    -------
    Trace

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> [step.kind for step in xograph.trace(model, "rts").steps]
    ['filter', 'filter', 'filter', 'filter', 'filter', 'smooth', 'smooth', 'smooth']
    """
    result = trace_tree(prepared_tree(model, method, strategy, root), method)
    for message in result.solution.warnings:
        warn(message)
    return result


def trace_tree(tree: XoTree, method: str) -> Trace:
    """Leaves warnings in the solution without raising them."""
    solution, checked = run_method(tree, method, traced=True)
    steps = [*_inward_steps(checked, solution), *_outward_steps(checked, solution)]
    return Trace(solution, tuple(sorted(steps, key=lambda step: step.round)))


def _children(tree: XoTree) -> list[list[int]]:
    below = np.flatnonzero(tree._parent >= 0)
    lists = grouped(tree._parent[below], below, len(tree))
    return [lists.of(node).tolist() for node in range(len(tree))]


def _estimates(solution: Solution, marginals: Marginals, node: int, filtered: bool) -> dict[str, Estimate]:
    tree, decoding = solution.tree, _decoding(solution, node)
    return {
        tree._model._x.name(v): decoding.of(v, filtered, solution.consistent) if decoding else marginals.of(v)
        for v in tree._scopes.of(node)
        if tree._home[v] == node
    }


def _decoding(solution: Solution, node: int) -> Decoding | None:
    return solution._decoding if solution.tree._entries[node] else None


def _messages(slots: Ints, nodes: list[int]) -> tuple[int, ...]:
    return tuple(int(slots[node]) for node in nodes if slots[node] != NONE)


def _inward_steps(checked: CheckedRun, solution: Solution) -> Iterator[Step]:
    """An x-node acts as soon as all its branches have, and an o-node in the round of the x-node above it."""
    tree, up, filtered = solution.tree, checked.run.filters.up, checked.outcome.filtered or solution._marginals
    children, parent = _children(tree), tree._parent.tolist()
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
            estimates=_estimates(solution, filtered, node, True),
            _checked=checked,
            _messages=messages,
            _own=node,
            _recall=NONE,
            _output=int(up[node]),
            _decoding=_decoding(solution, node),
        )


def _outward_steps(checked: CheckedRun, solution: Solution) -> Iterator[Step]:
    """The RTS sweep's messages are the beliefs, so those that have been checked stand for them."""
    if checked.run.outward is None:
        return
    tree, up, method, (_, down, belief) = solution.tree, checked.run.filters.up, solution.method, checked.run.outward
    down = beliefs_sent(tree, belief) if method == "rts" else down
    children, parent = _children(tree), tree._parent.tolist()
    rounds = (tree.rounds + depths(tree._parent, tree._is_x)).tolist()
    for node in np.flatnonzero(up != NONE).tolist():
        above, is_x = parent[node], bool(tree._is_x[node])
        estimates, arrived = _estimates(solution, solution._marginals, node, False), _messages(down, [node])
        step = partial(
            Step,
            _checked=checked,
            _own=NONE,
            _recall=NONE,
            _output=int(belief[node]),
            _decoding=_decoding(solution, node),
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
