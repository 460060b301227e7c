"""Building a model from plain data in the `xograph/1` format, which docs/format.md describes."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from math import prod
from typing import Any

import numpy as np

from ..algebra.checks import checked_noise, describe, matrices, numbers
from ..arrays import Floats, Ints, integers
from ..errors import ModelError, counted, quote
from .checks import checked_name, checked_position, checked_shape, checked_variables
from .families import Observations, Term, Variables
from .linear import mixed_kinds_error
from .model import Model

FORMAT = "xograph/1"
Entry = dict[str, Any]
Keys = tuple[tuple[str, ...], tuple[str, ...]]

# For each kind of entry: the keys that decide the answer, then those that do not.
_MODEL_KEYS = ("format", "variables", "observations"), ("title", "note")
_VARIABLE_KEYS = ("name", "dim", "states", "shape"), ("label", "times", "time_label", "position")
_OBSERVATION_KEYS = ("name", "z", "A", "sigma", "cov", "G", "shape", "terms"), ("position",)
_TABLE_KEYS = ("name", "over", "table", "log_table", "shape"), ("position",)
_AXIS_KEYS = ("variable", "index"), ()
_TERM_KEYS = ("variable", "index", "A"), ()


def from_document(document: object) -> Model:
    if not isinstance(document, dict):
        raise ModelError(f'This is not a model: it should be one object that starts {{"format": "{FORMAT}", ...')
    if "format" not in document:
        raise ModelError(f'This is not a model, or it lacks its format. Add "format": "{FORMAT}" at the top.')
    if document["format"] != FORMAT:
        raise ModelError(
            f"The format is {quote(document['format'])}, and this release reads '{FORMAT}'. "
            "Correct it, or upgrade xograph-studio if a newer release wrote the file."
        )
    model = Model(document.get("title") or "", document.get("note") or "")
    model._extra = _extra(document, "The model", _MODEL_KEYS)
    for entry, place in _entries(document, "variable"):
        model._add_variables(_variables(entry, place))
    for entry, place in _entries(document, "observation"):
        if entry.keys() & {"over", "table", "log_table"}:
            _add_tables(entry, place, model)
        else:
            model._o.add(_observations(entry, place, model))
    return model


def _entries(document: Entry, noun: str) -> Iterator[tuple[Entry, str]]:
    entries = document.get(f"{noun}s")
    if not isinstance(entries, list):
        raise ModelError(f'The model needs a list of {noun}s. Write "{noun}s": [{{"name": ...}}, ...].')
    for number, entry in enumerate(entries, 1):
        place = f"{noun.capitalize()} number {number}"
        if not isinstance(entry, dict):
            raise ModelError(f'{place} is {quote(entry)}. Write it as an object, {{"name": ...}}.')
        if "name" not in entry:
            raise ModelError(f'{place} has no "name". Give it one.')
        place = f"{noun.capitalize()} {quote(checked_name(entry['name'], place))}"
        yield entry, place


def _extra(entry: Entry, place: str, keys: Keys) -> Entry:
    """Keys of other programs are kept, unless one looks like a slip for a key that decides the answer."""
    vital, cosmetic = keys
    extra = {key: value for key, value in entry.items() if key not in vital and key not in cosmetic}
    if extra:
        absent = {key.lower(): key for key in vital if key not in entry}
        for key in extra:
            word = key.strip().lower()[:40]
            word = {"covariance": "cov", "dimension": "dim"}.get(word, word)
            if near := get_close_matches(word, absent, n=1, cutoff=0.75):
                raise ModelError(f"{place}: the key {quote(key)} is unknown. Did you mean '{absent[near[0]]}'?")
    return extra


def _required(entry: Entry, place: str, key: str, example: str) -> Any:
    if entry.get(key) is None:
        raise ModelError(f'{place} has no "{key}". Add it, as in "{key}": {example}.')
    return entry[key]


def _variables(entry: Entry, place: str) -> Variables:
    extra, finite = _extra(entry, place, _VARIABLE_KEYS), entry.get("states") is not None
    dim = entry.get("dim", 1) if finite else _required(entry, place, "dim", "1")
    family = checked_variables(
        entry["name"],
        dim,
        states=entry.get("states"),
        shape=entry.get("shape", ()),
        label=entry.get("label", ""),
        times=entry.get("times"),
        time_label=entry.get("time_label", ""),
        position=entry.get("position"),
    )
    return replace(family, extra=extra) if extra else family


def _add_tables(entry: Entry, place: str, model: Model) -> None:
    if gaussian := [key for key in ("z", "A", "terms", "sigma", "cov", "G") if key in entry]:
        raise ModelError(
            f'{place} has both a table and "{gaussian[0]}". Finite and continuous variables cannot share an '
            "observation: split it into a table and a linear relation."
        )
    extra, shape = _extra(entry, place, _TABLE_KEYS), checked_shape(entry.get("shape", ()), place)
    over = _required(entry, place, "over", '["s0", "s1"]')
    over = [over] if isinstance(over, str) else over
    if not isinstance(over, list) or not all(isinstance(axis, dict if shape else str) for axis in over):
        form = '{"variable": "s", "index": [0, 1]}' if shape else '"s0", "s1"'
        raise ModelError(f'{place}: over is {quote(over)}. List its variables, as in "over": [{form}].')
    found = [
        _members(axis, place, model, prod(shape), _AXIS_KEYS) if shape else _member(axis, place, model) for axis in over
    ]
    logs = entry.get("log_table")
    if logs is not None:  # JSON has no minus infinity
        logs = numbers(logs, place, "log_table", missing=True, logarithms=True)
        logs = np.where(np.isnan(logs), -np.inf, logs)
    axes = [(family.name, members) for family, members in found]
    model._add_tables(entry["name"], shape, axes, entry.get("table"), logs, entry.get("position"), extra)


def _observations(entry: Entry, place: str, model: Model) -> Observations:
    extra = _extra(entry, place, _OBSERVATION_KEYS)
    shape = checked_shape(entry.get("shape", ()), place)
    z = numbers(_required(entry, place, "z", "[0.0]"), place, "z", missing=True)
    count = prod(shape) if shape else None
    if "A" in entry if shape else "terms" in entry:
        raise ModelError(f'{place}: a single observation has "A"; a family has "shape" and "terms". Use one form.')
    if count is None:
        if z.ndim > 1 and z.shape[1:] != (1,):
            raise ModelError(f"{place}: z is {describe(z.shape)}. Give a flat list of readings.")
        z = z.reshape(1, z.size)
        terms = _named_terms(_required(entry, place, "A", '{"x": [[1]]}'), place, model, z.size)
    else:
        if z.ndim != 2 or len(z) not in (1, count):
            raise ModelError(f"{place}: z is {describe(z.shape)}. Give one list of readings, or {count:,} lists.")
        listed = _required(entry, place, "terms", '[{"variable": "x", "index": [0, 1], "A": [[1]]}]')
        terms = _indexed_terms(listed, place, model, z.shape[1], count)
        z = np.broadcast_to(z, (count, z.shape[1]))
    return Observations(
        name=entry["name"],
        shape=shape,
        z=z,
        terms=terms,
        noise=checked_noise(place, z.shape[1], count, entry.get("sigma"), entry.get("cov"), entry.get("G")),
        position=checked_position(entry.get("position"), place, shape),
        extra=extra,
    )


def _named_terms(A: object, place: str, model: Model, rows: int) -> tuple[Term, ...]:
    if not isinstance(A, dict):
        raise ModelError(f'{place}: A must give a matrix for each variable by name, as in "A": {{"x": [[1]]}}.')
    terms = []
    for name, matrix in A.items():
        family, members = _member(name, place, model)
        terms.append(Term(family.name, members, _matrices(matrix, place, name, family, rows, None)))
    return tuple(terms)


def _member(name: str, place: str, model: Model) -> tuple[Variables, Ints]:
    family, index = model._x.find(name, place)
    if index is None and family.shape:
        raise ModelError(f"{place}: {quote(name)} is a family. Name a member, as in {quote(name + '[0]')}.")
    return family, np.array([index or 0])


def _indexed_terms(listed: object, place: str, model: Model, rows: int, count: int) -> tuple[Term, ...]:
    if not isinstance(listed, list) or not all(isinstance(term, dict) for term in listed) or not listed:
        raise ModelError(f'{place}: terms must be a list of objects, each with "variable", "index" and "A".')
    terms = []
    for term in listed:
        family, members = _members(term, place, model, count, _TERM_KEYS)
        matrix = _required(term, f"{place}: a term", "A", "[[1]]")
        terms.append(Term(family.name, members, _matrices(matrix, place, family.name, family, rows, count)))
    return tuple(terms)


def _members(term: Entry, place: str, model: Model, count: int, keys: Keys) -> tuple[Variables, Ints]:
    if unknown := _extra(term, place, keys):
        raise ModelError(f"{place}: a term has the unknown key {quote(next(iter(unknown)))}. Remove it.")
    family, member = model._x.find(_required(term, f"{place}: a term", "variable", '"x"'), place)
    index = numbers(_required(term, f"{place}: a term", "index", "[0, 1]"), place, "index")
    if (
        member is not None
        or index.shape != (count,)
        or ((index < 0) | (index >= family.count) | (index % 1 != 0)).any()
    ):
        raise ModelError(
            f"{place}: a term must name the whole of {quote(family.name)}, and its index must list "
            f"{counted(count, 'whole number')} from 0 to {family.count - 1}."
        )
    return family, integers(index)


def _matrices(value: object, place: str, name: str, family: Variables, rows: int, count: int | None) -> Floats:
    if family.states:
        raise mixed_kinds_error(place, name, finite=True)
    try:
        return matrices(value, place, f"A[{quote(name)}]", rows, family.dim, count)
    except ModelError as error:
        raise ModelError(f"{error} (z has {counted(rows, 'reading')}; {quote(name)} has dim {family.dim}.)") from None
