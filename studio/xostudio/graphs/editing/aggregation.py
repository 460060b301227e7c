"""Aggregating by hand. Merged nodes share a group number, and a fill edge commits its two ends to one aggregate."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

import xograph
from xograph import Model, ModelError, XoTree
from xograph.internal.graph import FORMAT, from_document, pattern_of
from xograph.internal.support import cached_property
from xograph.internal.validation import MAX_DIM

from .sketch import Key, Sketch, TableNode, Variable, names_of

MAX_ROOTS = 16  # that a hint tries


@dataclass(frozen=True, eq=False)
class Aggregation:
    """The graph that a sketch's merges and fill edges leave."""

    sketch: Sketch

    @cached_property
    def fill_edges(self) -> list[tuple[Key, Key]]:
        nodes = self.sketch.nodes
        pairs = [(key, f"{key[0]}:{name}") for key, node in nodes.items() for name in node.marks.get("fill", [])]
        return [(a, b) for a, b in pairs if b in nodes and a != b]

    @cached_property
    def merged(self) -> list[list[Key]]:
        """The groups of several nodes, fill edges aside."""
        groups: dict[tuple[str, int], list[Key]] = {}
        for key, node in self.sketch.nodes.items():
            if "group" in node.marks:
                groups.setdefault((node.kind, node.marks["group"]), []).append(key)
        return [keys for keys in groups.values() if len(keys) > 1]

    @cached_property
    def groups(self) -> dict[Key, tuple[Key, ...]]:
        """For each node, the members of its aggregate, in the sketch's order."""
        sets = nx.utils.UnionFind(self.sketch.nodes)
        for keys in (*self.merged, *self.fill_edges):
            sets.union(*keys)
        members: dict[Key, list[Key]] = {}
        for key in self.sketch.nodes:
            members.setdefault(sets[key], []).append(key)
        return {key: group for group in map(tuple, members.values()) for key in group}

    def names(self, kind: str) -> list[list[str]]:
        """As `merge_nodes` takes them."""
        return [names_of(group, kind) for group in self._distinct if group[0][0] == kind and len(group) > 1]

    def tree(self, model: Model) -> XoTree:
        """The sketch's model with these aggregates. Raises `ModelError` if a cycle remains."""
        return xograph.merge_nodes(model, variables=self.names("x"), observations=self.names("o"))

    @property
    def cycle_count(self) -> int:
        return pattern_of(self._outline).cycle_count

    @cached_property
    def cycles(self) -> list[list[tuple[Key, ...]]]:
        return [[self.groups[key] for key in cycle] for cycle in xograph.cycles(self._outline)]

    def hint(self) -> list[Key]:
        """Nodes to merge next: the first aggregate of the best tree that layers from any of a few roots would give."""
        if not self.cycles:
            return []
        on_cycles = list(dict.fromkeys(group[0] for cycle in self.cycles for group in cycle))
        roots = on_cycles[:: -(-len(on_cycles) // MAX_ROOTS)]
        trees = (xograph.aggregate(self._outline, "layers", root) for root in roots)
        best = min(trees, key=_sort_key)
        node = min((node for node in best.nodes if len(node.members) > 1), key=lambda node: node.kind != "x")
        return [key for first in node.members for key in self.groups[first]]

    @cached_property
    def _distinct(self) -> list[tuple[Key, ...]]:
        return [group for key, group in self.groups.items() if key == group[0]]

    @cached_property
    def _outline(self) -> Model:
        """A model with no readings and one node for each aggregate, named by the key of its first member."""
        sketch, groups = self.sketch, self.groups
        dims = {
            group[0]: min(sum(_node_weight(sketch.variable(key[2:])) for key in group), MAX_DIM)
            for group in self._distinct
            if group[0][0] == "x"
        }
        observations = []
        for group in (group for group in self._distinct if group[0][0] == "o"):
            ends = [groups[f"x:{name}"][0] for key in group for name in sketch.relation(key[2:]).A]
            A = {end: np.zeros((0, dims[end])) for end in ends}
            observations.append({"name": group[0], "z": np.zeros(0), "A": A, "sigma": 1})
        variables = [{"name": key, "dim": dim} for key, dim in dims.items()]
        return from_document({"format": FORMAT, "variables": variables, "observations": observations})


def _node_weight(variable: Variable) -> int:
    return variable.dim or max(len(variable.states) - 1, 1).bit_length()


def _check_same_kind(sketch: Sketch, keys: Iterable[Key]) -> None:
    nodes = [sketch[key] for key in keys]
    if len({bool(node.states) if isinstance(node, Variable) else isinstance(node, TableNode) for node in nodes}) > 1:
        raise ModelError("Finite and continuous nodes cannot share an aggregate. Select nodes of one kind.")


def _sort_key(tree: XoTree) -> tuple[int, ...]:
    """Between equals, merging variables goes first, as in the paper."""
    return tree.largest, tree.fill_count, tree.cost, sum(node.kind == "x" for node in tree.nodes)


def merge(sketch: Sketch, keys: Sequence[Key]) -> Sketch:
    """The variables among them become one node and the observations another, with the aggregates that they are in."""
    groups, before = Aggregation(sketch).groups, sketch
    number = 1 + max((node.marks.get("group", 0) for node in sketch.nodes.values()), default=0)
    for kind in "xo":
        members = {member for key in keys if sketch[key].kind == kind for member in groups[key]}
        _check_same_kind(sketch, members)
        if len(members) > 1:
            sketch = sketch.with_nodes(*(sketch[key].marked(group=number, fill=None) for key in members))
    if sketch is before:
        raise ModelError("Merging takes nodes of one kind. Select two variables, or two observations.")
    return sketch


def add_fill_edge(sketch: Sketch, keys: Sequence[Key]) -> Sketch:
    if len(keys) != 2 or keys[0][0] != keys[1][0]:
        raise ModelError("A fill edge joins two nodes of one kind. Select two variables, or two observations.")
    _check_same_kind(sketch, keys)
    first, second = (sketch[key] for key in keys)
    if first.name in second.marks.get("fill", []):
        return sketch
    return sketch.with_nodes(first.marked(fill=list(dict.fromkeys([*first.marks.get("fill", []), second.name]))))


def merge_fill_edges(sketch: Sketch) -> Sketch:
    for pair in Aggregation(sketch).fill_edges:
        sketch = merge(sketch, pair)
    return sketch


def split(sketch: Sketch, keys: Sequence[Key]) -> Sketch:
    """Takes apart the aggregates that these nodes are in."""
    groups = Aggregation(sketch).groups
    members = {member for key in keys for member in groups[sketch[key].key]}
    return sketch.with_nodes(*(sketch[key].marked(group=None, fill=None) for key in members))
