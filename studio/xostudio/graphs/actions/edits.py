"""Actions that edit the model. Each is one step to undo."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import xograph
from xograph import ModelError
from xograph.internal.support import quote
from xograph.internal.validation import checked_text

from ..documents.example_controls import with_control
from ..editing import aggregation, drawing, fields, kinds, simulation, tables, templates
from ..editing.sketch import Key, Point, Relation, TableNode, names_of
from ..state import GraphState


def add_variable(state: GraphState, at: Point) -> GraphState:
    return _drawn(state, drawing.add_variable(state.sketch, at))


def add_observation(state: GraphState, at: Point) -> GraphState:
    """Of the selected variables, if there are any."""
    variables = names_of(state.selection, "x")
    return _drawn(state, drawing.add_observation(state.sketch, None if variables else at, variables, state.known))


def branch(state: GraphState, key: Key, at: Point) -> GraphState:
    return _drawn(state, drawing.branch(state.sketch, key, at, state.known))


def connect(state: GraphState, keys: list[Key]) -> GraphState:
    return _drawn(state, drawing.connect(state.sketch, keys, state.known))


def disconnect(state: GraphState, variable: str, observation: str) -> GraphState:
    return state.edited(drawing.disconnect(state.sketch, variable, observation))


def move(state: GraphState, places: dict[Key, Point]) -> GraphState:
    return state.edited(drawing.move(state.sketch, places))


def tidy(state: GraphState) -> GraphState:
    places = dict(zip(state.sketch.nodes, state.solved.document.tidy_points().tolist(), strict=True))
    return move(state, places).at(0).with_effects(fit=True)


def delete(state: GraphState) -> GraphState:
    return state.edited(drawing.delete(state.sketch, state.selection)).at(0) if state.selection else state


def duplicate(state: GraphState) -> GraphState:
    return _drawn(state, drawing.duplicate(state.sketch, state.selection)).with_effects(fit=len(state.selection) > 1)


def stamp(state: GraphState, kind: str, size: str) -> GraphState:
    sketch, made = templates.add_template(state.sketch, kind, size)
    return _drawn(state, (sketch, made if state.sketch.nodes else [])).with_effects(fit=True)


def rename(state: GraphState, key: Key, name: str) -> GraphState:
    (sketch, made), settings = drawing.rename(state.sketch, key, name), state.solved.settings
    root = made[0][2:] if settings.root == key[2:] else settings.root
    selection = [made[0] if each == key else each for each in state.selection]
    return replace(state.edited(sketch, replace(settings, root=root)).selecting(selection), renaming=0)


def annotate(state: GraphState, key: Key, text: str) -> GraphState:
    return state.edited(
        state.sketch.with_nodes(state.sketch[key].marked(note=checked_text(text, "The node", "note") or None))
    )


def describe(state: GraphState, part: str, text: str) -> GraphState:
    return state.edited(replace(state.sketch, title=text) if part == "title" else replace(state.sketch, note=text))


def retype(state: GraphState, text: str) -> GraphState:
    return state.edited(xograph.loads(text)).with_effects(fit="if needed")


def set_dim(state: GraphState, name: str, text: str) -> GraphState:
    return state.edited(fields.set_dim(state.sketch, name, text, state.known))


def set_rows(state: GraphState, name: str, text: str) -> GraphState:
    return _each(state, [name], lambda node: fields.set_rows(node, text))


def set_readings(state: GraphState, name: str, text: str) -> GraphState:
    return _each(state, [name], lambda node: fields.set_readings(node, text))


def set_matrix(state: GraphState, name: str, variable: str, text: str) -> GraphState:
    return _each(state, [name], lambda node: fields.set_matrix(node, variable, text))


def set_noise(state: GraphState, names: list[str], kind: str, text: str) -> GraphState:
    return _each(state, names, lambda node: fields.set_noise(node, kind, text))


def restate(state: GraphState, name: str, kind: str) -> GraphState:
    return _each(state, [name], lambda node: fields.with_noise_kind(node, kind))


def make_exact(state: GraphState, names: list[str], exact: bool) -> GraphState:
    return _each(state, names, lambda node: fields.made_exact(node, exact))


def switch_off(state: GraphState, names: list[str], off: bool) -> GraphState:
    return state.edited(
        state.sketch.with_nodes(*(fields.switched(state.sketch.relation(name), on=not off) for name in names))
    )


def make_finite(state: GraphState, name: str, finite: bool) -> GraphState:
    return state.edited(kinds.converted(state.sketch, name, finite))


def set_states(state: GraphState, name: str, text: str) -> GraphState:
    return state.edited(tables.set_states(state.sketch, name, text))


def set_table(state: GraphState, name: str, text: str) -> GraphState:
    return state.edited(state.sketch.with_nodes(tables.set_table(_table_node(state, name), text)))


def set_weight(state: GraphState, name: str, entry: int, text: str) -> GraphState:
    return state.edited(state.sketch.with_nodes(tables.set_weight(_table_node(state, name), entry, text)))


def pin(state: GraphState, name: str, index: int) -> GraphState:
    """Adds a reading of one component."""
    sketch, (key,) = drawing.add_observation(state.sketch, None, [name], state.known)
    whole, row = sketch.relation(key[2:]), slice(index, index + 1)
    noise = whole.noise._replace(values=whole.noise.values[row])
    reading = replace(whole, z=whole.z[row], A={name: np.array(whole.A[name][row])}, noise=noise)
    return _drawn(state, (sketch.with_nodes(reading), [key]))


def tune(state: GraphState, name: str, place: str) -> GraphState:
    old = state.solved.document
    index = fields.whole_number(place, "The control's place", 0, 9999)
    new, settings = with_control(old, state.solved.settings, name, index)
    if new is old and settings == state.solved.settings:
        return state
    moved = replace(state.revised(new, settings), tuned=True)
    return moved if new.same_graph(old) else moved.with_effects(fit=True)


def simulate(state: GraphState, seed: str) -> GraphState:
    if not state.sketch.variables:
        raise ModelError("There is nothing to simulate. Draw a graph first.")
    return state.edited(simulation.simulated(state.sketch, seed))


def unsimulate(state: GraphState) -> GraphState:
    return state.edited(simulation.measured(state.sketch))


def merge(state: GraphState) -> GraphState:
    return replace(state.edited(aggregation.merge(state.sketch, state.selection)).at(0), tab="Structure")


def add_fill_edge(state: GraphState) -> GraphState:
    return replace(state.edited(aggregation.add_fill_edge(state.sketch, state.selection)).at(0), tab="Structure")


def merge_fill_edges(state: GraphState) -> GraphState:
    return state.edited(aggregation.merge_fill_edges(state.sketch)).at(0)


def split(state: GraphState) -> GraphState:
    return state.edited(aggregation.split(state.sketch, state.selection)).at(0)


def _drawn(state: GraphState, made: drawing.Edited) -> GraphState:
    tab = "Inspect" if state.tab == "Model" and made[1] else state.tab
    return replace(state.edited(made[0]).selecting(made[1]).at(0), tab=tab, renaming=0)


def _each(state: GraphState, names: list[str], change: Callable[[Relation], Relation]) -> GraphState:
    """Of those that have rows."""
    nodes = [node for node in map(state.sketch.relation, names) if not isinstance(node, TableNode)]
    return state.edited(state.sketch.with_nodes(*map(change, nodes))) if nodes else state


def _table_node(state: GraphState, name: str) -> TableNode:
    node = state.sketch.relation(name)
    if not isinstance(node, TableNode):
        raise ModelError(f"{quote(name)} has no table. Choose an observation of finite variables.")
    return node
