"""Failures and nuisances: unknown inputs to the observations of a series."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import matrices
from ...arrays import Floats, Ints, joined
from ...errors import ModelError, quote
from ...graph.checks import checked_name
from ...graph.families import Term
from ...graph.model import Model


@dataclass(frozen=True, eq=False)
class Failure:
    """An unknown constant vector, its *size*, that enters some families of observations from an unknown *onset*.

    Member `k >= onset` then reads `z = sum A x + effect @ size + noise`.

    Parameters
    ----------
    effect : mapping of str to array_like, shape (rows, size)
        For each family of observations a matrix, or a stack with one for each member.
    lasting : bool, default True
        If False, the failure enters only member `onset`.

    Examples
    --------
    >>> from xograph.theory import detection
    >>> bias = detection.Failure({"y": 1})
    >>> outlier = detection.Failure({"y": 1}, lasting=False)
    """

    effect: Mapping[str, ArrayLike]
    _: KW_ONLY
    lasting: bool = True


def with_nuisance(model: Model, effect: Mapping[str, ArrayLike], *, name: str = "d") -> Model:
    """Add an unknown input to a model, of which nothing is assumed.

    The sweeps extract it as they do any other unknown, which is the paper's nuisance rejection.

    Parameters
    ----------
    model : Model
        Of continuous variables alone.
    effect : mapping of str to array_like, shape (rows, size)
        For each one-dimensional family of observations a matrix, or a stack with one for each member.
        `effect[family] @ d[k]` enters member `k`.
    name : str, default "d"
        The name of the new family of unknowns.

    Returns
    -------
    Model
        A copy, with that family.

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.solve(detection.with_nuisance(model, {"step": -1})).means("d").ravel()
    array([1., 2.])
    """
    place = "with_nuisance"
    stacks = checked_effect(checked_model(model, place), effect, place, "effect")
    if checked_name(name, "The nuisance") in model._x:
        raise ModelError(f"{place}: the model already has a variable {quote(name)}. Give another name.")
    result = model.copy()
    result.variable(name, size_of(stacks), shape=max(model._o.find(family)[0].count for family in stacks))
    _enter(result, name, stacks)
    return result


def with_constant(model: Model, stacks: Mapping[str, Floats], name: str) -> Model:
    """A copy with one more variable, the last, that enters every member of these families."""
    result = model.copy()
    result.variable(name, size_of(stacks))
    _enter(result, name, stacks)
    return result


def _enter(model: Model, name: str, stacks: Mapping[str, Floats]) -> None:
    step = len(model._x.find(name)[0].shape)
    model._o.families = [
        replace(f, terms=(*f.terms, Term(name, step * np.arange(f.count), stacks[f.name]))) if f.name in stacks else f
        for f in model._o.families
    ]


def size_of(stacks: Mapping[str, Floats]) -> int:
    return int(next(iter(stacks.values())).shape[2])


def checked_model(model: object, place: str) -> Model:
    if not isinstance(model, Model):
        raise ModelError(f"{place}: {quote(model)} is not a Model. Build one, as with xograph.models.state_space.")
    if model._has_finite:
        raise ModelError(f"{place}: the model has finite variables. These tests need Gaussian noise: leave them out.")
    return model


def checked_effect(model: Model, effect: object, place: str, key: str) -> dict[str, Floats]:
    """For each family, a `(1 or count, rows, size)` stack."""
    if not isinstance(effect, Mapping) or not effect:
        raise ModelError(f"{place}: {key} is {quote(effect)}. Map families of observations to matrices: {{'y': F}}.")
    stacks: dict[str, Floats] = {}
    for name, matrix in effect.items():
        family, index = model._o.find(name, f"{place}, in {key}")
        if index is not None or len(family.shape) != 1:
            raise ModelError(
                f"{place}: {key} names {quote(name)}. Name a whole one-dimensional family of observations."
            )
        rows, size = family.z.shape[1], size_of(stacks) if stacks else None
        if size is None and rows > 1 and not _nested(matrix):
            size = 1
        stacks[name] = matrices(matrix, place, f"{key}[{quote(name)}]", rows, size, family.count)
        if not stacks[name].shape[2]:
            raise ModelError(f"{place}: {key}[{quote(name)}] has no columns. Give it one for each unknown input.")
    return stacks


def _nested(matrix: object) -> bool:
    if isinstance(matrix, list | tuple):
        return any(not np.isscalar(row) for row in matrix)
    return bool(getattr(matrix, "ndim", 0) > 1)


def checked_failure(model: Model, failure: object, place: str, key: str) -> dict[str, Floats]:
    if not isinstance(failure, Failure):
        raise ModelError(f"{place}: {key} is {quote(failure)}. Give a Failure, as in Failure({{'y': 1}}).")
    if not isinstance(failure.lasting, bool | np.bool_):
        raise ModelError(f"{place}: {key}.lasting is {quote(failure.lasting)}. Give True or False.")
    stacks = checked_effect(model, failure.effect, place, f"{key}.effect")
    steps, members = schedule(model, place)
    for name in stacks:
        if len(np.unique((steps - members)[model._o.numbers(name)])) > 1:
            raise ModelError(
                f"{place}: {key} enters {quote(name)}, whose members are not one a step. "
                "Give it a member for every step, with NaN for the readings that were not taken."
            )
    return stacks


def schedule(model: Model, place: str) -> tuple[Ints, Ints]:
    """For each observation its step, the highest index among its variables' and its own; and its own index."""
    for family in (*model._x.families, *model._o.families):
        if len(family.shape) > 1:
            raise ModelError(f"{place}: {quote(family.name)} is not a series. Give each family one index, the step.")
    members = [np.arange(family.count) for family in model._o.families]
    steps = [
        np.max([own, *(term.members for term in family.terms)], axis=0)
        for own, family in zip(members, model._o.families, strict=True)
    ]
    return joined(steps), joined(members)
