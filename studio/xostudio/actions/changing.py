"""Actions that edit the model. Each is one step to undo."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import xograph
from xograph import ModelError
from xograph.errors import quote
from xograph.graph.checks import checked_text

from ..editing import aggregation, drawing, fields, kinds, simulation, stamps, tables
from ..editing.sketch import Key, Point, Relation, Weighing, names_of
from ..state.desk import Desk, Version
from ..state.show import make_show
from .registry import action


@action
def undo(desk: Desk) -> Desk:
    if not desk.past:
        return desk
    return replace(_restored(desk, desk.past[-1]), past=desk.past[:-1], future=(*desk.future, desk.version))


@action
def redo(desk: Desk) -> Desk:
    if not desk.future:
        return desk
    return replace(_restored(desk, desk.future[-1]), past=(*desk.past, desk.version), future=desk.future[:-1])


@action
def add_variable(desk: Desk, at: Point) -> Desk:
    return _drawn(desk, drawing.add_variable(desk.sketch, at))


@action
def add_observation(desk: Desk, at: Point) -> Desk:
    """Of the selected variables, if there are any."""
    variables = names_of(desk.selection, "x")
    return _drawn(desk, drawing.add_observation(desk.sketch, None if variables else at, variables, desk.known))


@action
def branch(desk: Desk, key: Key, at: Point) -> Desk:
    return _drawn(desk, drawing.branch(desk.sketch, key, at, desk.known))


@action
def connect(desk: Desk, keys: list[Key]) -> Desk:
    return _drawn(desk, drawing.connect(desk.sketch, keys, desk.known))


@action
def disconnect(desk: Desk, variable: str, observation: str) -> Desk:
    return desk.edited(drawing.disconnect(desk.sketch, variable, observation))


@action
def move(desk: Desk, places: dict[Key, Point]) -> Desk:
    return desk.edited(drawing.move(desk.sketch, places))


@action
def tidy(desk: Desk) -> Desk:
    places = dict(zip(desk.sketch.nodes, desk.show.document.tidy_points().tolist(), strict=True))
    return move(desk, places).at(0).cued(fit=True)


@action
def delete(desk: Desk) -> Desk:
    return desk.edited(drawing.delete(desk.sketch, desk.selection)).at(0) if desk.selection else desk


@action
def duplicate(desk: Desk) -> Desk:
    return _drawn(desk, drawing.duplicate(desk.sketch, desk.selection)).cued(fit=len(desk.selection) > 1)


@action
def stamp(desk: Desk, kind: str, size: str) -> Desk:
    sketch, made = stamps.stamp(desk.sketch, kind, size)
    return _drawn(desk, (sketch, made if desk.sketch.nodes else [])).cued(fit=True)


@action
def rename(desk: Desk, key: Key, name: str) -> Desk:
    (sketch, made), settings = drawing.rename(desk.sketch, key, name), desk.show.settings
    root = made[0][2:] if settings.root == key[2:] else settings.root
    selection = [made[0] if each == key else each for each in desk.selection]
    return replace(desk.edited(sketch, replace(settings, root=root)).selecting(selection), renaming=0)


@action
def annotate(desk: Desk, key: Key, text: str) -> Desk:
    return desk.edited(desk.sketch.having(desk.sketch[key].marked(note=checked_text(text, "The node", "note") or None)))


@action
def describe(desk: Desk, part: str, text: str) -> Desk:
    return desk.edited(replace(desk.sketch, title=text) if part == "title" else replace(desk.sketch, note=text))


@action
def retype(desk: Desk, text: str) -> Desk:
    return desk.edited(xograph.loads(text)).cued(fit="if needed")


@action
def set_dim(desk: Desk, name: str, text: str) -> Desk:
    return desk.edited(fields.set_dim(desk.sketch, name, text, desk.known))


@action
def set_rows(desk: Desk, name: str, text: str) -> Desk:
    return _each(desk, [name], lambda node: fields.set_rows(node, text))


@action
def set_readings(desk: Desk, name: str, text: str) -> Desk:
    return _each(desk, [name], lambda node: fields.set_readings(node, text))


@action
def set_matrix(desk: Desk, name: str, variable: str, text: str) -> Desk:
    return _each(desk, [name], lambda node: fields.set_matrix(node, variable, text))


@action
def set_noise(desk: Desk, names: list[str], kind: str, text: str) -> Desk:
    return _each(desk, names, lambda node: fields.set_noise(node, kind, text))


@action
def restate(desk: Desk, name: str, kind: str) -> Desk:
    return _each(desk, [name], lambda node: fields.restated(node, kind))


@action
def make_exact(desk: Desk, names: list[str], exact: bool) -> Desk:
    return _each(desk, names, lambda node: fields.made_exact(node, exact))


@action
def switch_off(desk: Desk, names: list[str], off: bool) -> Desk:
    return desk.edited(desk.sketch.having(*(fields.switched(desk.sketch.relation(name), on=not off) for name in names)))


@action
def make_finite(desk: Desk, name: str, finite: bool) -> Desk:
    return desk.edited(kinds.converted(desk.sketch, name, finite))


@action
def set_states(desk: Desk, name: str, text: str) -> Desk:
    return desk.edited(tables.set_states(desk.sketch, name, text))


@action
def set_table(desk: Desk, name: str, text: str) -> Desk:
    return desk.edited(desk.sketch.having(tables.set_table(_weighing(desk, name), text)))


@action
def set_weight(desk: Desk, name: str, entry: int, text: str) -> Desk:
    return desk.edited(desk.sketch.having(tables.set_weight(_weighing(desk, name), entry, text)))


@action
def pin(desk: Desk, name: str, index: int) -> Desk:
    """Adds a reading of one component."""
    sketch, (key,) = drawing.add_observation(desk.sketch, None, [name], desk.known)
    whole, row = sketch.relation(key[2:]), slice(index, index + 1)
    noise = whole.noise._replace(values=whole.noise.values[row])
    reading = replace(whole, z=whole.z[row], A={name: np.array(whole.A[name][row])}, noise=noise)
    return _drawn(desk, (sketch.having(reading), [key]))


@action
def simulate(desk: Desk, seed: str) -> Desk:
    if not desk.sketch.variables:
        raise ModelError("There is nothing to simulate. Draw a graph first.")
    return desk.edited(simulation.simulated(desk.sketch, seed))


@action
def unsimulate(desk: Desk) -> Desk:
    return desk.edited(simulation.measured(desk.sketch))


@action
def merge(desk: Desk) -> Desk:
    return replace(desk.edited(aggregation.merge(desk.sketch, desk.selection)).at(0), tab="Structure")


@action
def add_fill_edge(desk: Desk) -> Desk:
    return replace(desk.edited(aggregation.add_fill_edge(desk.sketch, desk.selection)).at(0), tab="Structure")


@action
def merge_fill_edges(desk: Desk) -> Desk:
    return desk.edited(aggregation.merge_fill_edges(desk.sketch)).at(0)


@action
def split(desk: Desk) -> Desk:
    return desk.edited(aggregation.split(desk.sketch, desk.selection)).at(0)


def _drawn(desk: Desk, made: drawing.Made) -> Desk:
    tab = "Inspect" if desk.tab == "Model" and made[1] else desk.tab
    return replace(desk.edited(made[0]).selecting(made[1]).at(0), tab=tab, renaming=0)


def _each(desk: Desk, names: list[str], change: Callable[[Relation], Relation]) -> Desk:
    """Of those that have rows."""
    nodes = [node for node in map(desk.sketch.relation, names) if not isinstance(node, Weighing)]
    return desk.edited(desk.sketch.having(*map(change, nodes))) if nodes else desk


def _weighing(desk: Desk, name: str) -> Weighing:
    node = desk.sketch.relation(name)
    if not isinstance(node, Weighing):
        raise ModelError(f"{quote(name)} has no table. Choose an observation of finite variables.")
    return node


def _restored(desk: Desk, version: Version) -> Desk:
    before = desk.show.document
    desk = desk.showing(make_show(version.document, version.settings)).selecting(version.selection)
    same_nodes = list(before.sketch.nodes) == list(desk.sketch.nodes)
    return (desk if same_nodes else desk.at(0)).cued(fit=before.model.title != desk.sketch.title or "if needed")
