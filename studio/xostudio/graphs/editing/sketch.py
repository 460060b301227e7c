"""`Sketch`, the editable form of a model: one object a node. It is immutable, so undo keeps the earlier sketch."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import count
from typing import Any, ClassVar, Self

import numpy as np

from xograph import ModelError
from xograph.internal.graph import Family, Noise
from xograph.internal.support import Floats, quote

from ...player.placement import Point

Numbers = tuple[object, Floats]
Key = str  # "x:name" or "o:name", since a variable and an observation may share a name


@dataclass(frozen=True, eq=False, kw_only=True)
class Node:
    kind: ClassVar[str]
    name: str
    at: Point
    marks: Mapping[str, Any] = field(default_factory=dict)  # what the studio adds to the format; see marks.py
    extra: Mapping[str, Any] = field(default_factory=dict)  # other programs' keys
    family: Family | None = None  # that it came from, and is saved in for as long as it fits

    @property
    def key(self) -> Key:
        return f"{self.kind}:{self.name}"

    @property
    def numbers(self) -> Numbers:
        """All that affects the solution: the node's structure, and its values as one flat array."""
        raise NotImplementedError

    @property
    def place(self) -> dict[str, Any]:
        """The fields that all nodes have, for making a node of another class to replace this one."""
        return {each.name: getattr(self, each.name) for each in fields(Node)}

    def same_numbers(self, other: "Node") -> bool:
        return _all_close([(self.numbers, other.numbers)])

    def marked(self, **marks: Any) -> Self:
        """A copy with these marks set. None removes a mark."""
        return replace(self, marks={key: value for key, value in {**self.marks, **marks}.items() if value is not None})


@dataclass(frozen=True, eq=False, kw_only=True)
class Variable(Node):
    kind: ClassVar[str] = "x"
    dim: int = 1  # 0 if it is finite
    states: tuple[str, ...] = ()
    label: str = ""

    @property
    def numbers(self) -> Numbers:
        return (self.dim, self.states), np.zeros(0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Relation(Node):
    """An observation. Its noise has one matrix, or one row of standard deviations, with no axis for members."""

    kind: ClassVar[str] = "o"
    z: Floats
    A: Mapping[str, Floats]
    noise: Noise

    @property
    def numbers(self) -> Numbers:
        arrays = [self.z, *self.A.values(), self.noise.values]
        return (list(self.A), self.noise.kind, [each.shape for each in arrays]), np.concatenate(arrays, axis=None)

    @property
    def readings(self) -> Floats:
        """The values that are set aside while the observation is switched off."""
        return self.z

    @property
    def exact(self) -> bool:
        return not self.noise.values.any()

    @property
    def missing(self) -> bool:
        return bool(len(self.z) and np.isnan(self.z).all())


@dataclass(frozen=True, eq=False, kw_only=True)
class TableNode(Relation):
    """An observation of finite variables. It has no rows, and its table has an axis for each name in `A`, in order."""

    table: Floats
    logarithmic: bool

    @property
    def numbers(self) -> Numbers:
        return (list(self.A), self.logarithmic, self.table.shape), self.readings

    @property
    def readings(self) -> Floats:
        return self.table.ravel()

    @property
    def exact(self) -> bool:
        return False

    @property
    def missing(self) -> bool:
        return bool((self.table == (not self.logarithmic)).all())


def table_node(over: Sequence[str], table: Floats, logarithmic: bool, **node: Any) -> TableNode:
    A, nothing = dict.fromkeys(over, np.zeros((0, 0))), np.zeros(0)
    return TableNode(
        z=nothing, A=A, noise=Noise("sigma", nothing), table=np.asarray(table), logarithmic=logarithmic, **node
    )


@dataclass(frozen=True, eq=False)
class Sketch:
    """A model as single nodes with positions, by key."""

    nodes: Mapping[Key, Node] = field(default_factory=dict)
    title: str = ""
    note: str = ""
    extra: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, key: Key) -> Node:
        if key not in self.nodes:
            raise ModelError(f"The node {quote(key[2:])} is no longer there. Choose another.")
        return self.nodes[key]

    @property
    def variables(self) -> list[Variable]:
        return [node for node in self.nodes.values() if isinstance(node, Variable)]

    @property
    def relations(self) -> list[Relation]:
        return [node for node in self.nodes.values() if isinstance(node, Relation)]

    def variable(self, name: str) -> Variable:
        node = self[f"x:{name}"]
        assert isinstance(node, Variable)
        return node

    def relation(self, name: str) -> Relation:
        node = self[f"o:{name}"]
        assert isinstance(node, Relation)
        return node

    def with_nodes(self, *nodes: Node) -> "Sketch":
        """Adds these nodes, or puts them in place of those with their names."""
        return replace(self, nodes={**self.nodes, **{node.key: node for node in nodes}})

    def only(self, nodes: Iterable[Node]) -> "Sketch":
        """The sketch with just these nodes."""
        return replace(self, nodes={node.key: node for node in nodes})

    def same_numbers(self, other: "Sketch") -> bool:
        """Whether the two differ only in what cannot change the answer. Another machine may round differently."""
        same_nodes = self.nodes.keys() == other.nodes.keys()
        return same_nodes and _all_close([(node.numbers, other[key].numbers) for key, node in self.nodes.items()])

    def unused(self, stem: str) -> Iterator[str]:
        """Names that carry on from the highest number after `stem`."""
        pattern = re.compile(re.escape(stem) + r"([0-9]{1,9})")
        used = [int(match[1]) for node in self.nodes.values() if (match := pattern.fullmatch(node.name))]
        names = (f"{stem}{k}" for k in count(max(used, default=0) + 1))
        return (name for name in names if f"x:{name}" not in self.nodes and f"o:{name}" not in self.nodes)


def _all_close(pairs: Sequence[tuple[Numbers, Numbers]]) -> bool:
    if any(form != twin for (form, _), (twin, _) in pairs):
        return False
    mine, theirs = (np.concatenate([np.zeros(0), *(pair[side][1] for pair in pairs)]) for side in (0, 1))
    return np.allclose(mine, theirs, rtol=1e-9, atol=0, equal_nan=True)


def names_of(keys: Iterable[Key], kind: str) -> list[str]:
    return [key[2:] for key in keys if key[0] == kind]
