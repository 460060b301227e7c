"""Edits to the graph: add, connect, move, rename, delete and duplicate. Those that make nodes return their keys."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xograph import ModelError
from xograph.internal.graph import Noise
from xograph.internal.support import quote
from xograph.internal.validation import checked_name, mixed_kinds_error

from ...player.placement import free_spot
from . import tables
from .drafts import Estimates, anchored, drafted
from .kinds import matched
from .sketch import Key, Node, Point, Relation, Sketch, TableNode, Variable, names_of

Edited = tuple[Sketch, list[Key]]
BELOW = np.array([0, 90])  # where a reading hangs


def add_variable(sketch: Sketch, at: Point) -> Edited:
    node = Variable(name=next(sketch.unused("x")), at=free_spot(_points(sketch), at))
    return sketch.with_nodes(node), [node.key]


def add_observation(sketch: Sketch, at: Point | None, variables: Sequence[str], known: Estimates) -> Edited:
    """Without a place, it goes between its variables."""
    sketch, ends = matched(sketch, variables), [sketch.variable(name).at for name in variables]
    spot = _spot_between(sketch, ends) if at is None else free_spot(_points(sketch), at)
    nothing, name = np.zeros(0), next(sketch.unused("o"))
    blank = Relation(name=name, at=spot, z=nothing, A=dict.fromkeys(variables, nothing), noise=Noise("G", nothing))
    return anchored(sketch.with_nodes(drafted(sketch, blank, known)), [blank.name], known, sketch), [blank.key]


def branch(sketch: Sketch, key: Key, at: Point, known: Estimates) -> Edited:
    """A new node of the other kind, joined to this one."""
    if key[0] == "x":
        return add_observation(sketch, at, [key[2:]], known)
    sketch, made = add_variable(sketch, at)
    return connect(sketch, [key, *made], known)[0], made


def connect(sketch: Sketch, keys: Sequence[Key], known: Estimates) -> Edited:
    """Joins the variables to the observations. Nodes of one kind get a new one of the other kind between them."""
    variables, names = names_of(keys, "x"), names_of(keys, "o")
    if len(set(keys)) < 2:
        raise ModelError("Connecting takes two nodes. Select another as well.")
    if not names:
        return add_observation(sketch, None, variables, known)
    if not variables:
        between, made = add_variable(sketch, _spot_between(sketch, [sketch[key].at for key in keys]))
        return connect(between, [*keys, *made], known)[0], made
    joined = sketch = matched(sketch, [*variables, *(v for name in names for v in sketch.relation(name).A)])
    for relation in map(sketch.relation, names):
        new = {v: np.eye(len(relation.z), sketch.variable(v).dim) for v in variables if v not in relation.A}
        if new:
            joined = joined.with_nodes(_rewired(sketch, relation, {**relation.A, **new}, known))
    if joined is sketch:
        raise ModelError(f"{quote(variables[0])} and {quote(names[0])} are joined already. Choose another pair.")
    return anchored(joined, names, known, sketch), [f"o:{name}" for name in names]


def disconnect(sketch: Sketch, variable: str, observation: str) -> Sketch:
    relation = sketch.relation(observation)
    return sketch.with_nodes(_cut(relation, {f"x:{variable}"}))


def move(sketch: Sketch, places: Mapping[Key, Point]) -> Sketch:
    return sketch.with_nodes(*(replace(sketch[key], at=(round(x), round(y))) for key, (x, y) in places.items()))


def rename(sketch: Sketch, key: Key, name: str) -> Edited:
    old = sketch[key]
    new = replace(old, name=checked_name(name, "The node").strip())
    if new.key != key and new.key in sketch.nodes:
        raise ModelError(f"Another node is named {quote(new.name)}. Choose a different name.")
    nodes = (_relinked(new if node is old else node, {key: new.name}) for node in sketch.nodes.values())
    return sketch.only(nodes), [new.key]


def delete(sketch: Sketch, keys: Sequence[Key]) -> Sketch:
    """An observation goes with its last variable."""
    gone: dict[Key, str | None] = dict.fromkeys(keys)
    gone |= {node.key: None for node in sketch.relations if node.A and all(f"x:{name}" in gone for name in node.A)}
    return sketch.only(_relinked(node, gone) for node in sketch.nodes.values() if node.key not in gone)


def duplicate(sketch: Sketch, keys: Sequence[Key]) -> Edited:
    """A copied observation touches the copies of its variables where there are any, and otherwise the same ones."""
    originals = [node for node in sketch.nodes.values() if node.key in set(keys)]
    if not originals:
        raise ModelError("There is nothing to duplicate. Select some nodes first.")
    stems = {node.key: re.sub(r"(?<=.)(\[[0-9,]+\]|[0-9]+)$", "", node.name) for node in originals}
    supply = {stem: sketch.unused(stem) for stem in stems.values()}
    names = {key: next(supply[stem]) for key, stem in stems.items()}
    points, others = np.array([node.at for node in originals]), np.array(_points(sketch))
    if len(originals) == 1:
        shift = free_spot(others, points[0] + (30, 0)) - points[0]
    else:
        shift = np.array([0, others[:, 1].max() - points[:, 1].min() + 110])
    copies = [
        replace(_relinked(node, names), name=names[node.key], at=tuple(at), family=None).marked(
            group=None, fill=None, time=None
        )
        for node, at in zip(originals, (points + shift).tolist(), strict=True)
    ]
    return sketch.with_nodes(*copies), [node.key for node in copies]


def _rewired(sketch: Sketch, relation: Relation, A: dict[str, np.ndarray], known: Estimates) -> Relation:
    """A draft gets new numbers, and moves to where its edges can be told apart."""
    if not relation.marks.get("draft"):
        new = [name for name in A if name not in relation.A]
        if bool(sketch.variable(new[0]).states) != isinstance(relation, TableNode):
            raise mixed_kinds_error("These cannot be joined", new[0], finite=not isinstance(relation, TableNode))
        return tables.widened(sketch, relation, new) if isinstance(relation, TableNode) else replace(relation, A=A)
    others = [node.at for node in sketch.nodes.values() if node is not relation]
    spot = free_spot(others, relation.at, [sketch.variable(name).at for name in A])
    return drafted(sketch, replace(relation, A=A, at=spot), known)


def _relinked(node: Node, names: Mapping[Key, str | None]) -> Node:
    """Points its edges at new names. None cuts an edge."""
    if "fill" in node.marks:
        ends = [names.get(f"{node.kind}:{name}", name) for name in node.marks["fill"]]
        node = node.marked(fill=[end for end in ends if end is not None] or None)
    if isinstance(node, Relation):
        kept = _cut(node, {key for name in node.A if names.get(key := f"x:{name}", name) is None})
        return replace(kept, A={names.get(f"x:{name}") or name: A for name, A in kept.A.items()})
    return node


def _cut(relation: Relation, gone: set[Key]) -> Relation:
    A = {name: block for name, block in relation.A.items() if f"x:{name}" not in gone}
    return tables.narrowed(relation, list(A)) if isinstance(relation, TableNode) else replace(relation, A=A)


def _spot_between(sketch: Sketch, ends: list[Point]) -> Point:
    return free_spot(_points(sketch), np.mean(ends, axis=0) + BELOW * (len(ends) == 1), ends)


def _points(sketch: Sketch) -> list[Point]:
    return [node.at for node in sketch.nodes.values()]
