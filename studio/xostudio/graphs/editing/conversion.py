"""Conversion between a `Model` and a `Sketch`. A family whose members are still alike stays a family."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from xograph import Model
from xograph.internal.graph import (
    FORMAT,
    Entry,
    Family,
    Noise,
    Tables,
    Variables,
    extra_of,
    from_document,
    observations_of,
    variables_of,
)
from xograph.internal.support import Floats, quote

from . import marks
from .sketch import Node, Relation, Sketch, TableNode, Variable, table_node

MemberIndex = dict[str, tuple[str, int]]  # for each variable, the entry that holds it and its index there


def model_marks(model: Model) -> dict[str, Any]:
    return marks.checked(extra_of(model).get(marks.KEY, {}), marks.ON_MODELS, "The model")


def sketch_of(model: Model, points: Floats) -> Sketch:
    """`points` has a row for each variable, then for each observation."""
    places = iter(map(tuple, np.round(points).tolist()))
    nodes: list[Node] = []
    for x in variables_of(model).families:
        for k, common in enumerate(_members(x, "Variable")):
            variable = Variable(at=next(places), dim=x.dim, states=x.states, label=x.label, **common)
            nodes.append(variable if x.times is None else variable.marked(time=float(x.times[k])))
    for o in observations_of(model).families:
        for k, common in enumerate(_members(o, "Observation")):
            A: dict[str, Floats] = {}
            for term in o.terms:
                name = variables_of(model).find(term.variable)[0].member(term.members[k])
                A[name] = A.get(name, 0) + term.A[k % len(term.A)]
            if isinstance(o, Tables):
                stack, logarithmic = o.weighting
                nodes.append(table_node(list(A), stack[k % len(stack)], logarithmic, at=next(places), **common))
                continue
            noise = Noise(o.noise.kind, o.noise.values[k % len(o.noise.values)])
            nodes.append(Relation(at=next(places), z=o.z[k], A=A, noise=noise, **common))
    return Sketch({node.key: node for node in nodes}, model.title, model.note, extra_of(model))


def _members(family: Family, noun: str) -> Iterator[dict[str, Any]]:
    """A family's marks are listed under its members' flat indices."""
    place, extra = f"{noun} {quote(family.name)}", dict(family.extra)
    listed = marks.checked(extra.pop(marks.KEY, {}), {}, place)
    for k in range(family.count):
        own = marks.checked(listed.get(str(k), {}) if family.shape else listed, marks.ON_NODES, place)
        yield {"name": family.member(k), "marks": own, "extra": extra, "family": family if family.shape else None}


def model_of(sketch: Sketch) -> Model:
    member_index: MemberIndex = {}
    variables = [
        entry
        for _, run in groupby(sketch.variables, lambda node: node.family)
        for entry in _variable_entries(list(run), member_index)
    ]
    observations = [
        entry
        for _, run in groupby(sketch.relations, lambda node: node.family)
        for entry in _observation_entries(list(run), member_index)
    ]
    own = dict(sketch.extra.get(marks.KEY, {}), placed=True)
    head: Entry = {"format": FORMAT, "title": sketch.title, "note": sketch.note, **sketch.extra, marks.KEY: own}
    return from_document({**head, "variables": variables, "observations": observations})


def _variable_entries(run: list[Variable], member_index: MemberIndex) -> list[Entry]:
    family = _intact_family(run)
    if not isinstance(family, Variables) or len({(node.dim, node.states, node.label) for node in run}) > 1:
        member_index.update({node.name: (node.name, 0) for node in run})
        return [_node_entry(node) | _size(node) | {"label": node.label} for node in run]
    member_index.update({node.name: (family.name, k) for k, node in enumerate(run)})
    timeless = [node.marked(time=None) for node in run]
    shown = {"label": run[0].label, "times": family.times, "time_label": family.time_label}
    return [_family_entry(family, timeless) | _size(run[0]) | shown]


def _size(node: Variable) -> Entry:
    return {"states": node.states} if node.states else {"dim": node.dim}


def _observation_entries(run: list[Relation], member_index: MemberIndex) -> list[Entry]:
    family, first = _intact_family(run), run[0]
    forms = {
        (
            _weights_key(node),
            node.noise.kind,
            node.noise.values.shape,
            *((member_index[name][0], A.shape) for name, A in node.A.items()),
        )
        for node in run
    }
    if family is None or len(forms) > 1 or not first.A:
        return [_node_entry(node) | _numbers(node) for node in run]
    terms = [
        {
            "variable": member_index[names[0]][0],
            "index": [member_index[name][1] for name in names],
            "A": _shared(blocks),
        }
        for names, blocks in zip(
            zip(*(node.A for node in run), strict=True),
            zip(*(node.A.values() for node in run), strict=True),
            strict=True,
        )
    ]
    if key := _weights_key(first):
        over = [{"variable": term["variable"], "index": term["index"]} for term in terms]
        return [_family_entry(family, run) | {"over": over, key: _shared([_numbers(node)[key] for node in run])}]
    noise: Entry = {first.noise.kind: _shared([node.noise.values for node in run])}
    return [_family_entry(family, run) | {"z": np.array([node.z for node in run]), "terms": terms, **noise}]


def _numbers(node: Relation) -> Entry:
    if isinstance(node, TableNode):
        return {"over": list(node.A), _weights_key(node): node.table}
    return {"z": node.z, "A": dict(node.A), node.noise.kind: node.noise.values}


def _weights_key(node: Relation) -> str:
    return ("log_table" if node.logarithmic else "table") if isinstance(node, TableNode) else ""


def _intact_family(run: Sequence[Node]) -> Family | None:
    family = run[0].family
    named = family and len(run) == family.count and all(node.name == family.member(k) for k, node in enumerate(run))
    return family if named else None


def _node_entry(node: Node) -> Entry:
    return {"name": node.name, "position": np.array(node.at), **node.extra, **_marks(node.marks)}


def _family_entry(family: Family, run: Sequence[Node]) -> Entry:
    return {
        "name": family.name,
        "shape": family.shape,
        "position": np.reshape([node.at for node in run], (*family.shape, 2)),
        **run[0].extra,
        **_marks({str(k): dict(node.marks) for k, node in enumerate(run) if node.marks}),
    }


def _marks(own: Mapping[str, Any]) -> Entry:
    return {marks.KEY: dict(own)} if own else {}


def _shared(arrays: Sequence[Floats]) -> Floats:
    stack = np.array(arrays)
    return stack[0] if (stack == stack[0]).all() else stack
