"""`Pattern`, a model's sparsity structure, and the sparse graph routines that the strategies share."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Flags, Ints, Lists, integers, joined, offsets
from ..caching import cached_property
from ..compiling import Loop
from ..graph.model import Model

Matrix: TypeAlias = sparse.csr_array


@dataclass(frozen=True, eq=False)
class Pattern:
    """Which observation touches which variable. As nodes of one graph, the variables come first."""

    dims: Ints  # 0 for a finite variable
    states: Ints  # 0 for a continuous one
    touches: Matrix  # (observations, variables), boolean

    @property
    def variables(self) -> int:
        return len(self.dims)

    @property
    def observations(self) -> int:
        return int(self.touches.shape[0])

    @cached_property
    def node_size(self) -> Ints:
        """What each variable adds to a node's size: its components, or the bits that number its states."""
        return self.dims + np.frexp(np.maximum(self.states - 1, 1))[1] * (self.states > 0)

    @cached_property
    def graph(self) -> Matrix:
        """The xo-graph's adjacency."""
        o, x = self.touches.nonzero()
        return undirected(x, o + self.variables, self.variables + self.observations)

    @cached_property
    def component(self) -> Ints:
        """For each node, its connected component. They are numbered in the order of their first nodes."""
        label = np.arange(self.variables + self.observations)
        _label_components.sized(20 * len(label))(as_lists(self.touches), self.variables, label)
        return label

    @cached_property
    def neighbours(self) -> Matrix:
        """Which two variables share an observation."""
        i, j = (self.touches.T @ self.touches).nonzero()
        return relation(i[i != j], j[i != j], self.variables, self.variables)

    @property
    def cycle_count(self) -> int:
        """The number of independent cycles."""
        return int(self.touches.nnz - len(self.component) + self.component.max(initial=-1) + 1)

    def same_as(self, other: "Pattern") -> bool:
        alike = np.array_equal(self.dims, other.dims) and self.observations == other.observations
        return alike and np.array_equal(self.states, other.states) and not (self.touches != other.touches).nnz


def pattern_of(model: Model) -> Pattern:
    families, first = model._o.families, model._x.first
    arities = np.repeat(integers([len(family.terms) for family in families]), np.diff(model._o.starts))
    variables = joined(
        [np.array([first(t.variable) + t.members for t in f.terms], np.int64).T.ravel() for f in families]
    )
    touches = sparse.csr_array(
        (np.ones(len(variables), bool), variables, offsets(arities)), (len(model._o), len(model._x))
    )
    touches.sum_duplicates()
    return Pattern(model._dims(), model._states(), touches)


@Loop.lean
def _label_components(scopes: Lists, n: int, label: Ints) -> None:
    """Union-find, in which each node points to an earlier one."""
    for o in range(len(label) - n):
        root = n + o
        for k in range(scopes.start[o], scopes.start[o + 1]):
            other = scopes.items[k]
            while label[other] != other:
                label[other] = label[label[other]]
                other = label[other]
            label[max(root, other)], root = min(root, other), min(root, other)
    count = 0
    for node in range(len(label)):
        if label[node] == node:
            label[node], count = count, count + 1
        else:
            label[node] = label[label[node]]


def relation(rows: Ints, columns: Ints, height: int, width: int) -> Matrix:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=(height, width))


def undirected(first: Ints, second: Ints, size: int) -> Matrix:
    return relation(joined([first, second]), joined([second, first]), size, size)


def as_lists(matrix: Matrix) -> Lists:
    matrix = sparse.csr_array(matrix)
    matrix.sum_duplicates()
    return Lists(integers(matrix.indptr), integers(matrix.indices))


def components(graph: Matrix) -> Ints:
    return integers(csgraph.connected_components(graph, directed=False)[1] if graph.shape[0] else [])


def breadth_first(graph: Matrix, sources: Ints) -> tuple[Ints, Ints]:
    """The nodes reached from all `sources` at once, in order, and each node's predecessor (-1 if it has none)."""
    size = graph.shape[0]
    start, items = as_lists(graph)
    above = sparse.csr_array(
        (np.ones(len(items) + len(sources)), joined([items, sources]), np.append(start, len(items) + len(sources))),
        shape=(size + 1, size + 1),
    )
    order, before = csgraph.breadth_first_order(above, size)
    return integers(order[1:]), integers(np.where((before < 0) | (before == size), -1, before)[:size])


def depths(parent: Ints, weight: Flags | None = None) -> Ints:
    """Each node's distance from its root, by pointer jumping; with `weight`, how many nodes of that path have it."""
    total, above = integers(parent >= 0 if weight is None else weight).copy(), parent.copy()
    while len(climbing := np.flatnonzero(above >= 0)):
        total[climbing] += total[above[climbing]]
        above[climbing] = above[above[climbing]]
    return total


def last_of_each(label: Ints, order: Ints) -> Ints:
    """For each label that occurs along `order`, the last node that has it."""
    last = np.full(label.max(initial=-1) + 1, -1)
    np.maximum.at(last, label[order], np.arange(len(order)))
    return order[last[last >= 0]]


def rooted(graph: Matrix, candidates: Ints) -> tuple[Ints, Ints, Ints]:
    """Renumber breadth-first from each component's last candidate: the old numbers, the parents, the new numbers."""
    order, before = breadth_first(graph, last_of_each(components(graph), candidates))
    number = np.empty(len(order), np.int64)
    number[order] = np.arange(len(order))
    return order, np.append(number, -1)[before[order]], number
