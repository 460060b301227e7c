"""Marks: the studio's metadata, kept in a model file under the key "studio". They never change the solution.

A mark that no longer fits its node, after an edit to the file's text, is ignored.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from xograph import ModelError
from xograph.internal.graph import Noise
from xograph.internal.support import Floats, quote
from xograph.internal.validation import checked_noise, checked_text, numbers

from .sketch import Relation, Variable

KEY = "studio"
Rule = tuple[Callable[[Any], bool], str]


def _is_number(value: object) -> bool:
    return type(value) in (int, float) and abs(value) <= 1e140  # type: ignore[arg-type]


def _list_of(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(test, value))


def _is_pair(value: object) -> bool:
    return isinstance(value, list) and [type(end) for end in value] == [int, int]


TEXT: Rule = (lambda value: isinstance(value, str), "text")
FLAG: Rule = (lambda value: isinstance(value, bool), "true or false")
WHOLE: Rule = (lambda value: type(value) is int and value >= 0, "a whole number")
READINGS: Rule = (_list_of(lambda value: value is None or _is_number(value)), "a list of readings")
ON_NODES: dict[str, Rule] = {
    "note": TEXT,
    "group": WHOLE,  # nodes of one kind with one number are merged by hand
    "fill": (_list_of(TEXT[0]), "a list of names"),  # its fill edges, to nodes of its kind
    "time": (_is_number, "a number"),  # of a variable that has left its series
    "truth": (_list_of(_is_number), "a list of numbers"),
    "draft": FLAG,  # the studio made up this observation's numbers
    "withheld": READINGS,  # while it is switched off
    "measured": READINGS,  # from before the first simulation
    "relaxed": (lambda value: isinstance(value, dict), 'a noise such as {"sigma": 1}'),  # while it is exact
}
ON_MODELS: dict[str, Rule] = {
    "placed": FLAG,  # the positions are in the canvas's own units
    "strategy": TEXT,
    "method": TEXT,
    "root": (lambda value: TEXT[0](value) or _list_of(TEXT[0])(value), "a name, or a list of names"),
    "centred": FLAG,
    "sent": (_list_of(_is_pair), "a list of pairs of tree nodes"),
    "step": WHOLE,
    "example": TEXT,  # that the model came from
    "controls": (lambda value: isinstance(value, dict), "an object with a value for each control"),
}


def checked(marks: object, rules: Mapping[str, Rule], place: str) -> dict[str, Any]:
    if not isinstance(marks, dict):
        raise ModelError(f'{place}: "{KEY}" is {quote(marks)}. Make it an object, or remove it.')
    for key, value in marks.items():
        if key in rules and not rules[key][0](value):
            raise ModelError(f'{place}: "{key}" under "{KEY}" is {quote(value)}. Make it {rules[key][1]}.')
        if key in rules and isinstance(value, str):
            checked_text(value, place, key)
    return marks


def truth(variable: Variable) -> Floats | None:
    values = variable.marks.get("truth")
    return np.array(values, float) if values is not None and len(values) == (variable.dim or 1) else None


def readings(relation: Relation, mark: str) -> Floats | None:
    values = relation.marks.get(mark)
    fits = values is not None and len(values) == len(relation.readings)
    return numbers(values, "", mark, missing=True) if fits else None


def withheld(relation: Relation) -> Floats | None:
    return readings(relation, "withheld") if relation.missing else None


def relaxed(relation: Relation) -> Noise:
    """The noise that an exact observation gets back."""
    kept, rows = relation.marks.get("relaxed", {}), len(relation.z)
    try:
        kind, values = checked_noise("", rows, None, kept.get("sigma"), kept.get("cov"), kept.get("G"))
    except ModelError:
        return Noise("sigma", np.ones(rows))
    return Noise(kind, values[0]) if values.any() else Noise("sigma", np.ones(rows))
