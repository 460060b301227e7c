"""The primitives on weight tables, in logarithms: combining adds and extracting maximises."""

from collections.abc import Collection, Iterable, Mapping
from itertools import product

import numpy as np

from ..arrays import Floats
from ..errors import ModelError, quote, suggest
from .table import TIE, Decision, States, Table, check_table_size, decision, from_logs


def combine(tables: tuple[Table, ...], known: frozenset[str]) -> Table:
    states = _all_states(tables)
    shape = [len(each) for each in states.values()]
    check_table_size(shape, "combine")
    return from_logs(states, sum((_spread(each, states) for each in tables), np.zeros(shape)), known)


def split(table: Table, names: Collection[str]) -> tuple[Table, Table]:
    """The table over its maximum along the other unknowns, and that maximum. The first is 1 at the back-pointers."""
    kept = {name: table._states[name] for name in (*names, *table.measurements)}
    states = kept | table._states
    logs = _spread(table, states)
    best = logs.max(axis=tuple(range(len(kept), len(states))), keepdims=True)
    with np.errstate(invalid="ignore"):  # what follows from the impossible does not matter
        conditional = np.where(best > -np.inf, logs - best, 0.0)
    return from_logs(states, conditional, table._known), from_logs(kept, best, table._known)


def with_known(table: Table, known: frozenset[str]) -> Table:
    return from_logs(table._states, table._logs, known)


def given(table: Table, values: Mapping[str, object]) -> Table:
    """A measurement that is missing could have been anything, so its weights are added up."""
    logs = table._logs
    for axis, (name, states) in reversed(list(enumerate(table._states.items()))):
        if name in values and values[name] is None:
            logs = np.logaddexp.reduce(logs, axis)
        elif name in values:
            if str(values[name]) not in states:
                raise ModelError(
                    f"given: {quote(name)} has no state {quote(values[name])}. {suggest(values[name], states)}"
                )
            logs = np.take(logs, states.index(str(values[name])), axis)
    rest = {name: states for name, states in table._states.items() if name not in values}
    return from_logs(rest, logs, table._known.difference(values))


def says_nothing(table: Table) -> bool:
    return bool((split(table, ())[0]._logs >= -TIE * (1 + _scale(table))).all())


def is_impossible(table: Table) -> bool:
    return bool(table._logs.max() == -np.inf)


def estimate(about: Table) -> Decision:
    """Several variables are one, whose states are all their combinations."""
    if is_impossible(about):
        raise ModelError("This table forbids every combination of states. Give one a weight above zero.")
    logs, states = about._logs.ravel(), tuple(map(", ".join, product(*about._states.values())))
    scores = decision(states, int(logs.argmax()), logs - logs.max(), _scale(about))
    return decision(states, int(scores.scores.argmax()), scores.scores, 0.0)


def equivalent(first: Table, second: Table, rtol: float) -> bool:
    states = _all_states((first, second))
    one, other = (_spread(each, states) - each._logs.max() for each in (first, second))
    return bool(np.allclose(one, other, rtol=rtol, atol=rtol))  # a difference of logarithms is a relative one


def _scale(table: Table) -> float:
    return 0.0 if is_impossible(table) else abs(float(table._logs.max()))


def _all_states(tables: Iterable[Table]) -> dict[str, States]:
    states: dict[str, States] = {}
    for table in tables:
        for name, own in table._states.items():
            if states.setdefault(name, own) != own:
                raise ModelError(
                    f"Variable {quote(name)} has different states in two tables. List the same ones in both."
                )
    return states


def _spread(table: Table, states: Mapping[str, States]) -> Floats:
    """With one axis for each of these variables, of length 1 where the table lacks it."""
    own = list(table._states)
    order = [own.index(name) for name in states if name in own]
    return np.transpose(table._logs, order).reshape([len(states[name]) if name in own else 1 for name in states])
