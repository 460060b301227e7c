"""Conversion between models and networkx graphs."""

from collections.abc import Hashable, Iterator, Mapping
from copy import deepcopy
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from ..algebra.checks import matrices, numbers, vector
from ..errors import ModelError, quote
from .checks import checked_name, checked_position, checked_shape, checked_variables
from .document import FORMAT, Entry, from_document
from .families import Family, Tables, Variables
from .linear import mixed_kinds_error
from .model import Model, check_model

_NOISES = ("sigma", "cov", "G")


def to_networkx(model: Model) -> nx.Graph:
    """Convert a model to a bipartite networkx graph, families member by member, with a copy of every array.

    Nodes have `kind` (`"x"` or `"o"`), `bipartite` (0 or 1), `name` and, if it is set, `position`. A variable has `dim`
    and `label`; an observation has `z` and one of `sigma`, `cov` or `G`; an edge has `A`, `(rows, dim)`. A node's key
    is its name, or `("o", name)` for an observation that shares its name with a variable. A finite variable has
    `states`, its observations `table` or `log_table`, and their edges the table's `axis`.

    Parameters
    ----------
    model : Model

    Returns
    -------
    networkx.Graph

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> graph = xograph.to_networkx(model)
    >>> graph.nodes["y[0]"]["kind"], graph.edges["y[0]", "x[0]"]["A"]
    ('o', array([[1.]]))
    """
    check_model(model)
    families = {f.name: _family_entry(f) for f in model._x.families if f.shape}
    graph = nx.Graph(title=model.title, note=model.note, families=families, **_extra(model._extra))
    for x in model._x.families:
        size = {"states": x.states} if x.states else {"dim": x.dim}
        for k in range(x.count):
            graph.add_node(x.member(k), kind="x", bipartite=0, **size, label=x.label, **_shown(x, k))
    variables = list(graph)
    taken = set(variables)
    for o in model._o.families:
        for k in range(o.count):
            node = ("o", o.member(k)) if o.member(k) in taken else o.member(k)
            if isinstance(o, Tables):
                (stack, logarithmic), table = o.weighting, model.table(o.member(k))
                weights = {"log_table" if logarithmic else "table": stack[k % len(stack)].copy()}
                graph.add_node(node, kind="o", bipartite=1, **weights, **_shown(o, k))
                graph.add_edges_from((node, name, {"axis": axis}) for axis, name in enumerate(table.states))
                continue
            noise = {o.noise.kind: o.noise.values[k % len(o.noise.values)].copy()}
            graph.add_node(node, kind="o", bipartite=1, z=o.z[k].copy(), **noise, **_shown(o, k))
            for term in o.terms:  # a member may name one variable twice
                variable = variables[model._x.first(term.variable) + term.members[k]]
                earlier = graph.get_edge_data(node, variable, {"A": 0.0})["A"]
                graph.add_edge(node, variable, A=earlier + term.A[k % len(term.A)])
    return graph


def from_networkx(graph: nx.Graph) -> Model:
    """Build a model from a networkx graph.

    In a plain graph each node is a variable named `str(node)`, and each edge `(u, v)` an observation of `v - u` named
    `"u-v"`. An edge may give `z`, by default 0, and its noise, by default `sigma=1`. A node that gives either gets a
    reading of its own, with the same defaults. There is no other prior. Other attributes are ignored.

    Parameters
    ----------
    graph : networkx.Graph
        An xo-graph as `to_networkx` describes it, or a plain graph, whose nodes have no `kind`.

    Returns
    -------
    Model

    Examples
    --------
    >>> import networkx as nx
    >>> import xograph
    >>> graph = nx.Graph([("a", "b", {"z": 2.0})])
    >>> graph.nodes["a"].update(z=1.0, sigma=0)
    >>> print(xograph.solve(xograph.from_networkx(graph))["b"])
    3.00 ± 1.00
    """
    if not isinstance(graph, nx.Graph):
        raise ModelError(f"{quote(graph)} is not a networkx graph. Make one, as in nx.cycle_graph(5).")
    plain = not any("kind" in data for data in graph.nodes.values())
    variables, observations = _plain_entries(graph) if plain else _bipartite_entries(graph)
    about = graph.graph
    return from_document(
        {
            **_kept(about, "The graph"),
            "format": FORMAT,
            "title": about.get("title"),
            "note": about.get("note"),
            "variables": _regrouped(variables, about.get("families", {})),
            "observations": observations,
        }
    )


def _family_entry(family: Variables) -> Entry:
    times = None if family.times is None else family.times.copy()
    return {"shape": family.shape, "times": times, "time_label": family.time_label}


def _shown(family: Family, k: int) -> Entry:
    position = {} if family.position is None else {"position": family.position.reshape(-1, 2)[k].copy()}
    return {"name": family.member(k), **position, **_extra(family.extra)}


def _extra(extra: Mapping[str, Any]) -> Entry:
    return {"extra": deepcopy(dict(extra))} if extra else {}


def _kept(data: Entry, place: str) -> Entry:
    extra = data.get("extra", {})
    if not isinstance(extra, Mapping) or not all(isinstance(key, str) for key in extra):
        raise ModelError(f"{place}: extra is {quote(extra)}. Give a dict of a model file's other keys, or remove it.")
    return deepcopy(dict(extra))


def _bipartite_entries(graph: nx.Graph) -> tuple[list[Entry], list[Entry]]:
    variables: dict[Hashable, Entry] = {}
    observations: dict[Hashable, Entry] = {}
    for node, data in graph.nodes.items():
        kind = data.get("kind")
        if not isinstance(kind, str) or kind not in ("x", "o"):
            found = "no kind" if kind is None else f"the kind {quote(kind)}"
            raise ModelError(
                f"Node {quote(node)} has {found}. Set it to 'x' or 'o', or take kind off every node for a plain graph."
            )
        entry = _node_entry(node, data, data.get("name", str(node)))
        if kind == "x":
            variables[node] = _variable(entry, data, data.get("states"))
        elif weights := {key: data[key] for key in ("table", "log_table") if data.get(key) is not None}:
            observations[node] = entry | weights | {"over": []}
        else:
            observations[node] = entry | {"z": data.get("z"), "A": {}} | _noise(data)
    for one, other, data in graph.edges(data=True):
        place = f"The edge from {quote(one)} to {quote(other)}"
        if (one in variables) == (other in variables):
            both, between = ("variables", "an observation") if one in variables else ("observations", "a variable")
            raise ModelError(f"{place} joins two {both}. Remove it, or put {between} between them.")
        x, o = (variables[one], observations[other]) if one in variables else (variables[other], observations[one])
        if "over" in o:
            if not isinstance(data.get("axis"), Integral):
                raise ModelError(f"{place} has no axis. Give the number of the table's axis, as in axis=0.")
            o["over"].append((data["axis"], x["name"]))
            continue
        if "states" in x:
            raise mixed_kinds_error(place, x["name"], finite=True)
        if data.get("A") is None:
            raise ModelError(f"{place} has no A. Give it the matrix that multiplies the variable, as in A=[[1]].")
        if o["z"] is not None:  # else the observation is refused for that
            rows = numbers(o["z"], f"Observation {quote(o['name'])}", "z", missing=True).size
            o["A"][x["name"]] = o["A"].get(x["name"], 0.0) + matrices(data["A"], place, "A", rows, x["dim"])[0]
    for o in (o for o in observations.values() if "over" in o):
        if sorted(axis for axis, _ in o["over"]) != list(range(len(o["over"]))):
            raise ModelError(f"The edges of {quote(o['name'])} skip or repeat an axis. Number them from 0.")
        o["over"] = [name for _, name in sorted(o["over"])]
    return list(variables.values()), list(observations.values())


def _plain_entries(graph: nx.Graph) -> tuple[list[Entry], list[Entry]]:
    variables = {node: _variable(_node_entry(node, data, str(node)), data) for node, data in graph.nodes.items()}
    observations: dict[str, Entry] = {}
    repeats: dict[str, int] = {}
    for stem, place, data, signed in _plain_observations(graph, variables):
        name, dim = stem, signed[0][1]["dim"]
        while name in observations:
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem} #{repeats[stem]}"
        z = vector(numbers(data.get("z", 0.0), place, "z", missing=True))
        if z.shape not in ((), (dim,)):
            raise ModelError(
                f"{place}: z does not suit a dim of {dim}. Give that many readings, or set the nodes' dim."
            )
        A = {x["name"]: sign * np.eye(dim) for sign, x in signed}
        observations[name] = {"name": name, "z": np.full(dim, z), "A": A, **(_noise(data) or {"sigma": 1.0})}
    return list(variables.values()), list(observations.values())


def _plain_observations(
    graph: nx.Graph, variables: dict[Hashable, Entry]
) -> Iterator[tuple[str, str, Entry, list[tuple[int, Entry]]]]:
    """Each one's name, its place for messages, its attributes, and its variables with their signs."""
    for node, data in graph.nodes.items():
        if "z" in data or _noise(data):
            yield f"{node} reading", f"Node {quote(node)}", data, [(1, variables[node])]
    for tail, head, data in graph.edges(data=True):
        place = f"The edge from {quote(tail)} to {quote(head)}"
        if tail == head:
            raise ModelError(f"Node {quote(tail)} has an edge to itself, which measures nothing. Remove the edge.")
        if variables[tail]["dim"] != variables[head]["dim"]:
            raise ModelError(f"{place} joins variables of different sizes. Give both nodes the same dim.")
        yield f"{tail}-{head}", place, data, [(-1, variables[tail]), (1, variables[head])]


def _node_entry(node: Hashable, data: Entry, name: object) -> Entry:
    place = f"Node {quote(node)}"
    position = checked_position(data.get("position", data.get("pos")), place, ())
    return {**_kept(data, place), "name": checked_name(name, place), "position": position}


def _variable(entry: Entry, data: Entry, states: object = None) -> Entry:
    label = str(data.get("label") or "")
    family = checked_variables(entry["name"], data.get("dim", 1), label=label, states=states)
    return entry | {"dim": family.dim or 1, "label": label} | ({"states": family.states} if family.states else {})


def _noise(data: Entry) -> Entry:
    return {key: data[key] for key in _NOISES if data.get(key) is not None}


def _regrouped(variables: list[Entry], families: object) -> list[Entry]:
    """Put back together each family whose members are all there, and still alike."""
    if not isinstance(families, Mapping) or not all(isinstance(about, Mapping) for about in families.values()):
        raise ModelError("The graph's attribute 'families' is not as to_networkx writes it. Remove it.")
    entries: dict[str, Entry | None] = {}
    for entry in variables:
        if entries.setdefault(entry["name"], entry) is not entry:
            raise ModelError(f"Two nodes give a variable the name {quote(entry['name'])}. Relabel one.")
    for name, about in families.items():
        family = Family(name=name, shape=checked_shape(about.get("shape"), f"The family {quote(name)}"))
        if not 0 < family.count <= len(entries):
            continue
        members = [member for k in range(family.count) if (member := entries.get(family.member(k)))]
        if (
            len(members) < family.count
            or len({(m["dim"], m.get("states"), m["label"], m["position"] is None) for m in members}) > 1
        ):
            continue
        points = [member["position"] for member in members]
        position = None if points[0] is None else np.reshape(points, (*family.shape, 2))
        entries.update(dict.fromkeys(member["name"] for member in members))
        entries[family.member(0)] = {**members[0], **about, "name": name, "position": position}
    return [entry for entry in entries.values() if entry]
