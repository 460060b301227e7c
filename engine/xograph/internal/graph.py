"""A model's nodes as they are stored, and the extra keys that its file carries."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..algebra.estimate import nullable
from ..algebra.noise import Noise
from ..algebra.primitives import Factor
from ..arrays import Ints
from ..graph.document import FORMAT, Entry, from_document
from ..graph.families import Family, Observations, Registry, Tables, Term, Variables
from ..graph.model import Model
from ..structure.pattern import pattern_of

__all__ = [
    "FORMAT",
    "Entry",
    "Factor",
    "Family",
    "Noise",
    "Observations",
    "Tables",
    "Term",
    "Variables",
    "dims_of",
    "extra_of",
    "factor_of",
    "from_document",
    "node_count",
    "nullable",
    "observations_of",
    "pattern_of",
    "variables_of",
    "with_extra",
    "with_variable_extras",
]


def variables_of(model: Model) -> Registry[Variables]:
    """The families of variables, with the look-up between names and numbers. Read it, and do not change it."""
    return model._x


def observations_of(model: Model) -> Registry[Observations]:
    """The families of observations, likewise."""
    return model._o


def node_count(model: Model) -> int:
    """The number of variables and observations together."""
    return len(model._x) + len(model._o)


def dims_of(model: Model) -> Ints:
    """Each variable's dimension, which is 0 for a finite one."""
    return model._dims()


def factor_of(model: Model, name: str) -> Factor:
    """`model.observation(name)` or `model.table(name)`, whichever applies."""
    return model._factor(name)


def extra_of(model: Model) -> Mapping[str, Any]:
    """The top-level keys of the model's file that the engine keeps but does not read."""
    return model._extra


def with_extra(model: Model, extra: Mapping[str, Any]) -> Model:
    """A copy of the model with these in place of `extra_of(model)`."""
    result = model.copy()
    result._extra = extra
    return result


def with_variable_extras(model: Model, extras: Mapping[str, Mapping[str, Any]]) -> Model:
    """A copy of the model in which each named family of variables has these extra keys as well."""
    result = model.copy()
    result._x.families = [
        replace(family, extra={**family.extra, **extras[family.name]}) if family.name in extras else family
        for family in model._x.families
    ]
    return result
