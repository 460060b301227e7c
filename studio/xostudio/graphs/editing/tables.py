"""Edits to finite variables and their tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from xograph import ModelError
from xograph.internal.graph import nullable
from xograph.internal.support import Floats, quote
from xograph.internal.validation import check_table_size, checked_states, checked_weighting

from ...readers.matrix import read_matrix
from . import marks
from .sketch import Relation, Sketch, TableNode, table_node

MAX_STATES = 64  # that the inspector makes
MAX_ENTRIES = 2**16
FIRST_STATES = ("off", "on")


def drafted(sketch: Sketch, relation: Relation) -> TableNode:
    """A reading that favours one state, or a tie that favours agreement."""
    shape = _shape(sketch, relation.name, list(relation.A))
    places = np.indices(shape)
    favoured = places[0] == len(sketch.nodes) % shape[0] if len(shape) == 1 else (places == places[:1]).all(axis=0)
    strength = (0.7, 0.6, 0.8)[len(sketch.nodes) % 3] if len(shape) == 1 else 0.9
    table = np.where(favoured, strength, round(1 - strength, 1))
    return table_node(list(relation.A), table, False, **relation.place).marked(draft=True, withheld=None)


def narrowed(relation: TableNode, names: Sequence[str]) -> TableNode:
    """Without its other variables, which take their best states."""
    gone = tuple(axis for axis, name in enumerate(relation.A) if name not in names)
    A = {name: block for name, block in relation.A.items() if name in names}
    return _reshaped(relation, lambda table: np.asarray(table.max(axis=gone)), A) if gone else relation


def widened(sketch: Sketch, relation: TableNode, names: Sequence[str]) -> TableNode:
    """With further variables, which make no difference to it yet."""
    whole = [*relation.A, *names]
    shape, new = _shape(sketch, relation.name, whole), tuple(range(len(relation.A), len(whole)))
    A = dict.fromkeys(whole, np.zeros((0, 0)))
    return _reshaped(relation, lambda table: np.broadcast_to(np.expand_dims(table, new), shape), A)


def set_states(sketch: Sketch, name: str, text: str) -> Sketch:
    """Weights follow a state's name, or else its place if it has been renamed. A new state copies the last one's."""
    variable, words = sketch.variable(name), [word.strip() for word in text.replace("\n", ",").split(",")]
    if not variable.states:
        raise ModelError(f"{quote(name)} is continuous. Switch on Finite first.")
    words = [word for word in words if word]
    if not 1 <= len(words) <= max(MAX_STATES, len(variable.states)):
        raise ModelError(f"Give 1 to {MAX_STATES} names with commas between them, as in rain, sun.")
    states, old = checked_states(words, f"In {quote(name)}"), variable.states
    renamed = {k: k for k, state in enumerate(old) if state not in states}
    origins = [old.index(state) if state in old else renamed.get(k, len(old) - 1) for k, state in enumerate(states)]
    sketch = sketch.with_nodes(replace(variable, states=states).marked(truth=None))
    for relation in sketch.relations:
        if isinstance(relation, TableNode) and name in relation.A and states != old:
            axis = list(relation.A).index(name)
            _shape(sketch, relation.name, list(relation.A))
            changed = _reshaped(relation, partial(np.take, indices=origins, axis=axis), relation.A)
            sketch = sketch.with_nodes(drafted(sketch, relation) if relation.marks.get("draft") else changed)
    return sketch


def set_table(relation: TableNode, text: str) -> TableNode:
    """The last variable's states run along the rows."""
    shape = matrix_of(relation.table).shape
    values = _read(relation, text, shape)
    if values.shape != shape and not (1 in values.shape and 1 in shape and values.size == relation.table.size):
        raise ModelError(f"This is {values.shape[0]} × {values.shape[1]}. Make it {shape[0]} × {shape[1]}, as above.")
    return _filled(relation, values.reshape(relation.table.shape))


def set_weight(relation: TableNode, entry: int, text: str) -> TableNode:
    table, value = np.array(switched(relation, on=True).table), _read(relation, text, (1, 1))
    if value.size != 1 or not 0 <= entry < table.size:
        raise ModelError("Give one weight here. A whole table can be pasted below.")
    table.flat[entry] = value.item()
    return _filled(relation, table)


def switched(relation: TableNode, on: bool) -> TableNode:
    """Off, every weight is 1, and the table is kept in a mark."""
    if on != relation.missing:
        return relation
    if not on:
        kept = np.where(relation.table > -np.inf, relation.table, np.nan)
        ones = np.full(relation.table.shape, float(not relation.logarithmic))
        return replace(relation, table=ones).marked(withheld=nullable(kept.ravel()), draft=None)
    if (table := marks.withheld(relation)) is None:
        return relation
    return _filled(relation, np.where(np.isnan(table), -np.inf, table).reshape(relation.table.shape))


def matrix_of(table: Floats) -> Floats:
    return table.reshape(-1, table.shape[-1] if table.ndim else 1)


def _read(relation: TableNode, text: str, shape: tuple[int, ...]) -> Floats:
    """Among logarithms, a missing entry forbids."""
    values = read_matrix(text, missing=relation.logarithmic, shape=(shape[0], shape[1]))
    if not relation.logarithmic and (values < 0).any():
        raise ModelError("A weight cannot be negative. Give 0 to forbid a combination.")
    return np.where(np.isnan(values), -np.inf, values)


def _filled(relation: TableNode, table: Floats) -> TableNode:
    given = (None, table) if relation.logarithmic else (table, None)
    checked_weighting(f"In {quote(relation.name)}", list(zip(relation.A, table.shape, strict=True)), None, *given)
    return replace(relation, table=table).marked(draft=None, withheld=None)


def _reshaped(relation: TableNode, change: Callable[[Floats], Floats], A: Mapping[str, Floats]) -> TableNode:
    """What is switched off changes too, and stays off."""
    whole = switched(relation, on=True)
    return switched(replace(whole, table=change(whole.table), A=A), on=not relation.missing)


def _shape(sketch: Sketch, name: str, variables: list[str]) -> tuple[int, ...]:
    shape = tuple(len(sketch.variable(each).states) for each in variables)
    check_table_size(shape, f"In {quote(name)}")
    if np.prod(shape) > MAX_ENTRIES:
        raise ModelError(f"The table of {quote(name)} would pass {MAX_ENTRIES:,} entries. Join fewer variables to it.")
    return shape
