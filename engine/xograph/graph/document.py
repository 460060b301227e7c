"""A model as plain data: the `xograph/1` format, which docs/format.md describes."""

from collections.abc import Iterator
from difflib import get_close_matches
from math import prod
from typing import Any

import numpy as np

from ..algebra.checks import checked_noise, describe, matrices, numbers
from ..algebra.estimate import nullable
from ..arrays import Floats, integers
from ..errors import ModelError, counted, quote
from .families import Family, Observations, Term, Variables
from .model import Model, checked_name, checked_position, checked_shape, checked_variables

FORMAT = "xograph/1"
Entry = dict[str, Any]

# For each kind of entry: the keys that decide the answer, then those that do not.
_MODEL_KEYS = ("format", "variables", "observations"), ("title", "note")
_VARIABLE_KEYS = ("name", "dim", "shape"), ("label", "times", "time_label", "position")
_OBSERVATION_KEYS = ("name", "z", "A", "sigma", "cov", "G", "shape", "terms"), ("position",)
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
        if "states" in entry or "table" in entry:
            raise ModelError(f"{place} is finite-state, and this release solves only continuous models. Remove it.")
        yield entry, place


def _extra(entry: Entry, place: str, keys: tuple[tuple[str, ...], tuple[str, ...]]) -> Entry:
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
    extra = _extra(entry, place, _VARIABLE_KEYS)
    return checked_variables(
        entry["name"],
        _required(entry, place, "dim", "1"),
        entry.get("shape", ()),
        entry.get("label", ""),
        entry.get("times"),
        entry.get("time_label", ""),
        entry.get("position"),
        extra,
    )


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
        family, index = model._x.find(name, place)
        if index is None and family.shape:
            raise ModelError(f"{place}: {quote(name)} is a family. Name a member, as in {quote(name + '[0]')}.")
        terms.append(Term(family.name, np.array([index or 0]), _matrices(matrix, place, name, family, rows, None)))
    return tuple(terms)


def _indexed_terms(listed: object, place: str, model: Model, rows: int, count: int) -> tuple[Term, ...]:
    if not isinstance(listed, list) or not all(isinstance(term, dict) for term in listed) or not listed:
        raise ModelError(f'{place}: terms must be a list of objects, each with "variable", "index" and "A".')
    terms = []
    for term in listed:
        if unknown := _extra(term, place, _TERM_KEYS):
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
        matrix = _required(term, f"{place}: a term", "A", "[[1]]")
        terms.append(Term(family.name, integers(index), _matrices(matrix, place, family.name, family, rows, count)))
    return tuple(terms)


def _matrices(value: object, place: str, name: str, family: Variables, rows: int, count: int | None) -> Floats:
    try:
        return matrices(value, place, f"A[{quote(name)}]", rows, family.dim, count)
    except ModelError as error:
        raise ModelError(f"{error} (z has {counted(rows, 'reading')}; {quote(name)} has dim {family.dim}.)") from None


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
    return _entry(family, {"dim": family.dim, **shown})


def _observation_entry(family: Observations, model: Model) -> Entry:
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
