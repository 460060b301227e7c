"""The primitive operations (combine, extract, reduce and the rest) on Gaussian observations and weight tables."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeVar

from ..errors import ModelError, quote, suggest
from . import finite, gaussian
from .checks import numbers
from .estimate import Estimate
from .gaussian import CanonicalForm
from .observation import Observation
from .table import Table

Factor = Observation | Table
K = TypeVar("K", bound=Factor)


def combine(*observations: K) -> K:
    """Stack rows, or multiply tables. They may share variables and measurements; their noises are independent."""
    algebras = {_algebra(each) for each in observations if not _is_blank(each)}
    if len(algebras) > 1:
        raise ModelError("A Gaussian observation cannot be combined with a table. Keep the two kinds apart.")
    known = frozenset(name for each in observations for name in each._known)
    if mixed := [name for each in observations for name in each.dims if name in known]:
        raise ModelError(f"{quote(mixed[0])} is known in one observation and unknown in another. Mutate it in one.")
    algebra = algebras.pop() if algebras else gaussian
    return algebra.combine(tuple(each for each in observations if not _is_blank(each)), known)


def reduce(observation: K) -> K:
    """The least that says as much about the unknowns: as few rows as possible, or the table over its maximum."""
    return _algebra(observation).split(observation, ())[0]


def complement(observation: K) -> K:
    """What `reduce` discards, which holds no unknown: innovations and parity checks, or the table's maximum."""
    return _algebra(observation).split(observation, ())[1]


def mutate(observation: K, *names: str) -> K:
    """Turn each named unknown into a measurement, and each named measurement into an unknown."""
    algebra = _algebra(observation)
    _check_held(names, observation._dims, "hold")
    return algebra.with_known(observation, observation._known.symmetric_difference(names))


def extract(observation: K, *names: str) -> K:
    """All that it says about the named variables alone: mutate them, take the complement, and mutate them back."""
    return _split(observation, names)[1]


def condition(observation: K, *names: str) -> K:
    """What `extract` sets aside, which gives the other variables once these are known: mutate, reduce, mutate."""
    return _split(observation, names)[0]


def given(observation: K, values: Mapping[str, Any]) -> K:
    """Put in measurements' values: vectors, with NaN for what is missing, or states, with None for a missing one.

    Values for measurements that it does not hold are passed over, so one mapping serves many observations.
    """
    algebra = _algebra(observation)
    if not isinstance(values, Mapping):
        raise ModelError(f"given: {quote(values)} is not a mapping. Name the measurements, as in {{'y': [1.0]}}.")
    if unknown := [name for name in observation.dims if name in values]:
        raise ModelError(f"given: {quote(unknown[0])} is an unknown here. Make it a measurement with mutate first.")
    return algebra.given(observation, {name: values[name] for name in observation.measurements if name in values})


def canonical(observation: Observation) -> CanonicalForm:
    """The four blocks of the xo-graph paper's (4.9)."""
    if _algebra(observation) is finite:
        raise ModelError("A table has no canonical form. Use reduce and complement.")
    return gaussian.canonical(observation)


def estimate(observation: Factor, *names: str) -> Estimate:
    """The named variables (by default all), stacked, as far as this determines them. A table gives a `Decision`."""
    algebra = _algebra(observation)
    if waiting := list(observation.measurements):
        raise ModelError(f"The measurement {quote(waiting[0])} has no value yet. Put it in with given.")
    return algebra.estimate(extract(observation, *(names or observation.dims)))


def equivalent(first: K, second: K, *, rtol: float = 1e-9) -> bool:
    """Whether the two lead to the same estimates and errors whatever they are combined with.

    Means may differ by `rtol` of their size and standard deviation, and covariances by `rtol` of the latter's
    products. Tables may differ by a factor. Named measurements count as variables, so their likelihoods must agree
    too. Two observations that each contradict themselves are equivalent.
    """
    algebra, share = _algebra(combine(first, second)), numbers(rtol, "equivalent", "rtol")
    if share.shape or share < 0:
        raise ModelError(f"equivalent: rtol is {quote(rtol)}. Give one number, 0 or more.")
    first, second = (algebra.combine(() if _is_blank(each) else (each,), frozenset()) for each in (first, second))
    broken = [algebra.is_impossible(each) for each in (first, second)]
    return all(broken) if any(broken) else algebra.equivalent(first, second, rtol)


def is_innovation(observation: K, other: K) -> bool:
    """Whether `observation` says nothing about the unknowns that it shares with `other`, and so cannot improve it."""
    algebra = _algebra(observation)
    _algebra(other)
    return algebra.says_nothing(extract(observation, *shared(observation, other)))


def shared(one: Factor, other: Factor) -> list[str]:
    """The unknowns that both hold, in the order of the first."""
    return [name for name in one.dims if name in other.dims]


def is_impossible(observation: Factor) -> bool:
    return _algebra(observation).is_impossible(observation)


def _algebra(observation: object) -> Any:
    if not isinstance(observation, Observation | Table):
        raise ModelError(f"{quote(observation)} is no Observation or Table. Make one, or use model.observation(name).")
    return finite if isinstance(observation, Table) else gaussian


def _is_blank(observation: object) -> bool:
    """What `combine()` gives, which belongs to either kind."""
    return isinstance(observation, Observation) and not observation._dims and not len(observation)


def _split(observation: K, names: tuple[str, ...]) -> tuple[K, K]:
    algebra = _algebra(observation)
    _check_held(names, observation.dims, "hold an unknown" if observation._known else "hold")
    return algebra.split(observation, dict.fromkeys(names))


def _check_held(names: Iterable[str], held: Collection[str], verb: str) -> None:
    for name in names:
        if not isinstance(name, str) or name not in held:
            raise ModelError(f"The observation does not {verb} {quote(name)}. {suggest(name, held)}")
