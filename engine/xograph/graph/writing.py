"""Converting a model to the plain data that document.py reads."""

from typing import Any

import numpy as np

from ..algebra.estimate import nullable
from ..arrays import Floats
from .document import FORMAT, Entry
from .families import Family, Observations, Tables, Variables
from .model import Model


def to_document(model: Model) -> Entry:
    return {
        "format": FORMAT,
        **_present(title=model.title, note=model.note),
        **model._extra,
        "variables": [_variable_entry(family) for family in model._x.families],
        "observations": [_observation_entry(family, model) for family in model._o.families],
    }


def _variable_entry(family: Variables) -> Entry:
    times = None if family.times is None else family.times.tolist()
    shown = _present(label=family.label, times=times, time_label=family.time_label)
    return _entry(family, ({"states": list(family.states)} if family.states else {"dim": family.dim}) | shown)


def _observation_entry(family: Observations, model: Model) -> Entry:
    if isinstance(family, Tables):
        return _table_entry(family, model)
    kind, values = family.noise
    if family.shape:
        z = family.z if family.z.any() else np.zeros((1, family.z.shape[1]))
        terms = [{"variable": t.variable, "index": t.members.tolist(), "A": _shared(t.A)} for t in family.terms]
        body = {"z": nullable(z), "terms": terms}
    else:
        A = {model._x.find(t.variable)[0].member(t.members[0]): _shared(t.A) for t in family.terms}
        body = {"z": nullable(family.z[0]), "A": A}
    noise = _shared(values)
    if kind == "sigma" and len(values) == 1 and len(set(noise)) == 1:
        noise = noise[0]
    return _entry(family, {**body, kind: noise})


def _table_entry(family: Tables, model: Model) -> Entry:
    values, logarithmic = family.weighting
    over = [
        {"variable": t.variable, "index": t.members.tolist()}
        if family.shape
        else model._x.find(t.variable)[0].member(t.members[0])
        for t in family.terms
    ]
    return _entry(
        family,
        {"over": over, "log_table" if logarithmic else "table": nullable(values if len(values) > 1 else values[0])},
    )


def _entry(family: Family, body: Entry) -> Entry:
    position = None if family.position is None else family.position.tolist()
    return {
        "name": family.name,
        **_present(shape=list(family.shape)),
        **body,
        **_present(position=position),
        **family.extra,
    }


def _shared(stack: Floats) -> Any:
    """One matrix if the members share it. With no members, zeros keep the shape."""
    return (stack if len(stack) > 1 else stack[0] if len(stack) else np.zeros(stack.shape[1:])).tolist()


def _present(**values: object) -> Entry:
    return {key: value for key, value in values.items() if value}
