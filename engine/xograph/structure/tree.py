"""The `XoTree` class: the aggregated graph, a rooted forest of x-nodes and o-nodes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from itertools import combinations
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from ..arrays import Flags, Floats, Ints, Lists, grouped, integers, joined
from ..caching import cached_property
from ..compiling import Loop
from ..errors import ModelError, counted, quote, suggest
from ..graph.model import Model
from ..printing import Block, Printable, Row, abridged, few
from .pattern import Matrix, Pattern, breadth_first, components, depths, last_of_each, rooted, undirected

T = TypeVar("T")


class TreeNode(NamedTuple):
    """One node of an `XoTree`.

    Attributes
    ----------
    kind : {"x", "o"}
        Whether its members are variables or observations.
    members : tuple of str
        Their names.
    parent : int or None
        The number of its parent, or None for a root.
    """

    kind: Literal["x", "o"]
    members: tuple[str, ...]
    parent: int | None


class FillEdge(NamedTuple):
    """An edge that triangulation adds.

    Attributes
    ----------
    kind : {"x", "o"}
        Whether it joins two variables or two observations.
    first, second : str
        Their names.
    """

    kind: Literal["x", "o"]
    first: str
    second: str


def cached_on_tree(function: Callable[..., T]) -> Callable[..., T]:
    """Cache a result that depends on the tree's shape alone, for all the models that the tree is used with."""

    @wraps(function)
    def cached(tree: "XoTree", *rest: object) -> T:
        if function.__name__ not in tree._memo:
            tree._memo[function.__name__] = function(tree, *rest)
        return tree._memo[function.__name__]

    return cached


@dataclass(frozen=True, eq=False, repr=False)
class XoTree(Printable):
    """A junction tree to sweep on, as `aggregate` returns it. A disconnected model gives several roots.

    The nodes that hold any one variable are connected. Nodes are numbered breadth first from the roots, and `len`
    counts them.

    Attributes
    ----------
    strategy : str
        The strategy that made it.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.Model()
    >>> x = model.variable("x", shape=3)
    >>> model.observe(x[[1, 2, 0]] - x, sigma=1, name="step")
    >>> tree = xograph.aggregate(model, "layers")
    >>> tree.nodes[0]
    TreeNode(kind='x', members=('x[2]',), parent=None)
    >>> tree.largest, tree.fill_count
    (3, 2)
    """

    strategy: str
    _model: Model
    _pattern: Pattern
    _is_x: Flags
    _parent: Ints
    _scopes: Lists  # an x-node's variables; for an o-node, those of the x-nodes beside it
    _o_node: Ints  # for each observation, its o-node
    _disjoint: bool  # made by the paper's x- and o-aggregation alone
    _memo: dict[object, Any] = field(default_factory=dict)  # see `cached_on_tree`
    _times: Floats | None = None  # of the variables, if the inward sweep is in order of time; see `variable_times`
    _homes: Ints | None = None  # in place of the usual `_home`

    def __len__(self) -> int:
        return len(self._parent)

    def __repr__(self) -> str:
        return f"XoTree({self.strategy}: {counted(len(self), 'node')}, largest {self.largest}, cost {self.cost:,})"

    def _parts(self) -> list[str | Block]:
        def row(node: int) -> list[Row]:
            is_x, parent = self._is_x[node], self._parent[node]
            registry, held = (self._model._x, self._scopes) if is_x else (self._model._o, self._members)
            members = few(len(held.of(node)), 6, lambda k: registry.name(held.of(node)[k]))
            return [[str(node), "x" if is_x else "o", "root" if parent < 0 else str(parent), members]]

        return [repr(self), Block([["node", "kind", "parent", "members"], *abridged(len(self), 24, row)])]

    @cached_property
    def nodes(self) -> tuple[TreeNode, ...]:
        """Each node's `kind`, `members` and `parent`, in the order of their numbers."""
        variables, observations = self._model.variable_names, self._model.observation_names
        return tuple(
            TreeNode("x", tuple(variables[v] for v in self._scopes.of(node)), None if parent < 0 else parent)
            if self._is_x[node]
            else TreeNode("o", tuple(observations[k] for k in self._members.of(node)), None if parent < 0 else parent)
            for node, parent in enumerate(self._parent.tolist())
        )

    @property
    def largest(self) -> int:
        """The most scalar unknowns that any node handles at once. An o-node handles those of all its x-nodes."""
        return int(self._scopes.sums(np.maximum(self._pattern.dims, 1)).max(initial=0))

    @property
    def cost(self) -> int:
        """The sum over nodes of their unknowns cubed, or of their tables' entries: about the work of one sweep."""
        return int(self._totals[0])

    @property
    def rounds(self) -> int:
        """The rounds that the inward sweep takes when independent branches move at once."""
        return int(depths(self._parent, self._is_x | (self._parent < 0)).max(initial=0))

    @cached_property
    def fill_count(self) -> int:
        """The number of fill edges, found without listing them."""
        if self._disjoint:
            sizes = np.where(self._is_x, self._scopes.sizes(), self._members.sizes())
            return int((sizes * (sizes - 1) // 2).sum())
        # Each pair in the triangulated graph is counted at the node nearest the root that holds both.
        sizes, below = self._scopes.sizes(), np.flatnonzero(self._parent >= 0)
        shared = np.minimum(sizes[below], sizes[self._parent[below]])
        return int((sizes * (sizes - 1)).sum() - (shared * (shared - 1)).sum() - self._pattern.neighbours.nnz) // 2

    @cached_property
    def fill_edges(self) -> tuple[FillEdge, ...]:
        """The edges added, from the leaves inward. Their number can be the square of the largest node's size."""
        names = self._model.variable_names + self._model.observation_names
        n = self._pattern.variables
        return tuple(FillEdge("x" if a < n else "o", names[a], names[b]) for _, a, b in self._fill())

    def rooted_at(self, name: str) -> "XoTree":
        """Move the root, where the sweeps turn.

        Parameters
        ----------
        name : str
            A variable or an observation.

        Returns
        -------
        XoTree
            The same tree, rooted at the node that holds it.
        """
        n = self._pattern.variables
        node = graph_node(self._model, name)
        return self._rerooted(integers([self._home[node] if node < n else self._o_node[node - n]]))

    def centred(self) -> "XoTree":
        """Move the root to the centre, where filters from all the extremities meet (the paper's section 6B).

        Returns
        -------
        XoTree
            The same tree, with that root.
        """
        component = components(self._graph)
        reach, order = np.zeros(len(self), np.int64), np.arange(len(self))
        for _ in range(2):  # each node is farthest from one of the two ends of a longest path
            order, before = breadth_first(self._graph, last_of_each(component, order[self._is_x[order]]))
            reach = np.maximum(reach, depths(before))
        return self._rerooted(last_of_each(component, np.argsort(-reach, kind="stable")))

    @property
    @cached_on_tree
    def _widths(self) -> Ints:
        return self._scopes.sums(self._pattern.dims) if self._pattern.dims.any() else np.zeros(len(self), np.int64)

    @property
    @cached_on_tree
    def _entries(self) -> Floats:
        """The size of each node's table, or 0 if it holds no finite variable."""
        states = self._pattern.states
        entries = np.zeros(len(self))
        if states.any():
            _count_entries.sized(10 * len(self._scopes.items))(self._scopes, states, entries)
        return entries

    @property
    @cached_on_tree
    def _totals(self) -> tuple[float, float]:
        """The cost, and the entries of all the messages."""
        return _add_up.sized(5 * len(self))(self._widths, self._entries, self._is_x, self._is_reading)

    @cached_property
    def _members(self) -> Lists:
        return grouped(self._o_node, np.arange(len(self._o_node)), len(self))

    @property
    @cached_on_tree
    def _is_reading(self) -> Flags:
        """Leaf o-nodes. They have nothing to eliminate, so their rows go straight to their x-node."""
        leaf = np.ones(len(self) + 1, bool)
        leaf[self._parent] = False
        return ~self._is_x & (self._parent >= 0) & leaf[:-1]

    @property
    @cached_on_tree
    def _home(self) -> Ints:
        """For each variable, the x-node where it is estimated: that of its own step, or else the nearest the root."""
        if self._homes is not None:
            return self._homes
        owner = self._scopes.owners()
        home = np.full(self._pattern.variables, len(self))
        np.minimum.at(home, self._scopes.items[self._is_x[owner]], owner[self._is_x[owner]])
        return home

    @cached_property
    def _graph(self) -> Matrix:
        below = np.flatnonzero(self._parent >= 0)
        return undirected(below, self._parent[below], len(self))

    def _fill(self) -> list[tuple[int, int, int]]:
        """Triples of a tree node and two nodes of the graph that it joins."""
        n = self._pattern.variables
        ends = () if self._disjoint else self._pattern.neighbours.nonzero()
        known = set(zip(*(each.tolist() for each in ends), strict=True))
        edges = []
        for node in range(len(self) - 1, -1, -1):
            clique = self._members.of(node) + n if self._disjoint and not self._is_x[node] else self._scopes.of(node)
            for pair in combinations(clique.tolist(), 2):
                if pair not in known:
                    known.add(pair)
                    edges.append((node, *pair))
        return edges

    def _rerooted(self, roots: Ints) -> "XoTree":
        order, parent, number = rooted(self._graph, joined([np.flatnonzero(self._parent < 0), roots]))
        scopes, o_node = self._scopes.take(order), number[self._o_node]
        return XoTree(
            self.strategy, self._model, self._pattern, self._is_x[order], parent, scopes, o_node, self._disjoint
        )


@Loop.lean
def _count_entries(scopes: Lists, states: Ints, entries: Floats) -> None:
    for node in range(len(entries)):
        for k in range(scopes.start[node], scopes.start[node + 1]):
            if states[scopes.items[k]]:
                entries[node] = min(max(entries[node], 1.0) * states[scopes.items[k]], 1e270)


@Loop.lean
def _add_up(widths: Ints, tables: Floats, is_x: Flags, is_reading: Flags) -> tuple[float, float]:
    cost = kept = 0.0
    for node in range(len(widths)):
        if not is_reading[node]:
            square = float(widths[node]) * widths[node]
            cost, kept = cost + square * widths[node] + tables[node], kept + square + tables[node] * is_x[node]
    return cost, kept


def graph_node(model: Model, name: str) -> int:
    """A variable's name wins over an observation's, and a family's stands for its last member."""
    n = len(model._x)
    if name in model._x:
        nodes = model._x.numbers(name)
    elif name in model._o:
        nodes = range(n + model._o.numbers(name).start, n + model._o.numbers(name).stop)
    else:
        choices = [family.name for family in (*model._x.families, *model._o.families)]
        raise ModelError(f"There is no node {quote(name)} to be the root. {suggest(name, choices)}")
    if not nodes:
        raise ModelError(f"The family {quote(name)} is empty. Choose another root.")
    return nodes[-1]
