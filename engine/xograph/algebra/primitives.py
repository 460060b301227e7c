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
    """Multiply factors: stack the rows of observations, or multiply tables.

    Parameters
    ----------
    *observations : Observation or Table
        All of one kind. They may share variables and measurements; their noises are independent.

    Returns
    -------
    Observation or Table
        One factor on all their variables.

    Examples
    --------
    >>> import xograph
    >>> reading = xograph.Observation([1.0], {"a": [[1]]}, sigma=3)
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> print(xograph.estimate(xograph.combine(reading, step), "b"))
    3.00 ± 5.00
    """
    algebras = {_algebra(each) for each in observations if not _is_blank(each)}
    if len(algebras) > 1:
        raise ModelError("A Gaussian observation cannot be combined with a table. Keep the two kinds apart.")
    known = frozenset(name for each in observations for name in each._known)
    if mixed := [name for each in observations for name in each.dims if name in known]:
        raise ModelError(f"{quote(mixed[0])} is known in one observation and unknown in another. Mutate it in one.")
    algebra = algebras.pop() if algebras else gaussian
    return algebra.combine(tuple(each for each in observations if not _is_blank(each)), known)


def reduce(observation: K) -> K:
    """Compress a factor to a minimal sufficient statistic for its unknowns.

    Parameters
    ----------
    observation : Observation or Table

    Returns
    -------
    Observation or Table
        As few rows as say the same about the unknowns, or the table divided by its maximum.

    Examples
    --------
    >>> import xograph
    >>> twice = xograph.Observation([1.0, 3.0], {"x": [[1], [1]]}, sigma=1)
    >>> xograph.reduce(twice)
    Observation of x, 1 row
      +1 x = 2 ± 0.707107
    """
    return _algebra(observation).split(observation, ())[0]


def complement(observation: K) -> K:
    """Give the part of a factor that `reduce` discards, which holds no unknown.

    Parameters
    ----------
    observation : Observation or Table

    Returns
    -------
    Observation or Table
        The innovations and parity checks, or the table's maximum.

    Examples
    --------
    >>> import xograph
    >>> twice = xograph.Observation([1.0, 3.0], {"x": [[1], [1]]}, sigma=1)
    >>> xograph.complement(twice)
    Observation of nothing, 1 row
      0 = 2 ± 1.41421
    """
    return _algebra(observation).split(observation, ())[1]


def mutate(observation: K, *names: str) -> K:
    """Turn unknowns into named measurements, and named measurements into unknowns.

    Parameters
    ----------
    observation : Observation or Table
    *names : str
        The variables whose role changes.

    Returns
    -------
    Observation or Table
        The same relation. Mutating the same names again gives the original.

    Examples
    --------
    >>> import xograph
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> known = xograph.mutate(step, "a")
    >>> known.dims, known.measurements
    ({'b': 1}, {'a': 1})
    """
    algebra = _algebra(observation)
    _check_held(names, observation._dims, "hold")
    return algebra.with_known(observation, observation._known.symmetric_difference(names))


def extract(observation: K, *names: str) -> K:
    """Marginalise a factor onto some of its variables. On a table, the others are maximised out.

    In the papers' terms: mutate the named variables, take the complement, and mutate them back.

    Parameters
    ----------
    observation : Observation or Table
    *names : str
        The unknowns to keep.

    Returns
    -------
    Observation or Table
        All that the factor says about those variables alone.

    Examples
    --------
    >>> import xograph
    >>> reading = xograph.Observation([1.0], {"a": [[1]]}, sigma=3)
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> xograph.extract(xograph.combine(reading, step), "b")
    Observation of b, 1 row
      +1 b = 3 ± 5
    """
    return _split(observation, names)[1]


def condition(observation: K, *names: str) -> K:
    """Give the conditional of a factor's other variables, given the named ones.

    This is what `extract` sets aside: mutate the named variables, reduce, and mutate them back.

    Parameters
    ----------
    observation : Observation or Table
    *names : str
        The unknowns to condition on.

    Returns
    -------
    Observation or Table
        Combined with `extract(observation, *names)`, it is equivalent to the original.

    Examples
    --------
    >>> import xograph
    >>> reading = xograph.Observation([1.0], {"a": [[1]]}, sigma=3)
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> both = xograph.combine(reading, step)
    >>> xograph.equivalent(both, xograph.combine(xograph.condition(both, "b"), xograph.extract(both, "b")))
    True
    """
    return _split(observation, names)[0]


def given(observation: K, values: Mapping[str, Any]) -> K:
    """Put in the values of named measurements.

    Parameters
    ----------
    observation : Observation or Table
    values : mapping
        For each measurement a vector of shape `(dim,)`, with NaN for what is missing, or a state, with None for a
        missing one. Names that the factor does not hold are ignored, so one mapping serves many factors.

    Returns
    -------
    Observation or Table
        The factor without those measurements.

    Examples
    --------
    >>> import xograph
    >>> sensor = xograph.Observation(0, {"x": [[2]]}, E={"y": [[1]]}, sigma=1)
    >>> print(xograph.estimate(xograph.given(sensor, {"y": [6.0]})))
    3.000 ± 0.500
    """
    algebra = _algebra(observation)
    if not isinstance(values, Mapping):
        raise ModelError(f"given: {quote(values)} is not a mapping. Name the measurements, as in {{'y': [1.0]}}.")
    if unknown := [name for name in observation.dims if name in values]:
        raise ModelError(f"given: {quote(unknown[0])} is an unknown here. Make it a measurement with mutate first.")
    return algebra.given(observation, {name: values[name] for name in observation.measurements if name in values})


def canonical(observation: Observation) -> CanonicalForm:
    """Split an observation into noisy rows, exact rows, innovations and parity checks: the xo-graph paper's (4.9).

    Parameters
    ----------
    observation : Observation
        A table has no canonical form.

    Returns
    -------
    CanonicalForm

    Examples
    --------
    >>> import xograph
    >>> form = xograph.canonical(xograph.Observation([1.0, 3.0], {"x": [[1], [1]]}, sigma=[0, 1]))
    >>> form.y2, form.y3
    (array([1.]), array([2.]))
    """
    if _algebra(observation) is finite:
        raise ModelError("A table has no canonical form. Use reduce and complement.")
    return gaussian.canonical(observation)


def estimate(observation: Factor, *names: str) -> Estimate:
    """Compute the maximum-likelihood estimate of a factor's variables, as far as the factor determines them.

    Parameters
    ----------
    observation : Observation or Table
        It must have no measurement that still lacks a value.
    *names : str
        The variables to estimate, stacked in this order. By default all.

    Returns
    -------
    Estimate
        For a table, a `Decision` among all the combinations of those variables' states.

    Raises
    ------
    ModelError
        If the factor contradicts itself.

    Examples
    --------
    >>> import xograph
    >>> twice = xograph.Observation([1.0, 3.0], {"x": [[1], [1]]}, sigma=1)
    >>> print(xograph.estimate(twice, "x"))
    2.000 ± 0.707
    """
    algebra = _algebra(observation)
    if waiting := list(observation.measurements):
        raise ModelError(f"The measurement {quote(waiting[0])} has no value yet. Put it in with given.")
    return algebra.estimate(extract(observation, *(names or observation.dims)))


def equivalent(first: K, second: K, *, rtol: float = 1e-9) -> bool:
    """Test whether two factors lead to the same estimates and errors, whatever they are combined with.

    Tables may differ by a constant factor. Named measurements count as variables, so their likelihoods must agree too.
    Two observations that each contradict themselves are equivalent.

    Parameters
    ----------
    first, second : Observation or Table
        Both of one kind.
    rtol : float, default 1e-9
        Means may differ by this share of their size and standard deviation, and covariances by this share of the
        standard deviations' products.

    Returns
    -------
    bool

    Examples
    --------
    >>> import xograph
    >>> twice = xograph.Observation([1.0, 3.0], {"x": [[1], [1]]}, sigma=1)
    >>> xograph.equivalent(twice, xograph.reduce(twice))
    True
    """
    algebra, share = _algebra(combine(first, second)), numbers(rtol, "equivalent", "rtol")
    if share.shape or share < 0:
        raise ModelError(f"equivalent: rtol is {quote(rtol)}. Give one number, 0 or more.")
    first, second = (algebra.combine(() if _is_blank(each) else (each,), frozenset()) for each in (first, second))
    broken = [algebra.is_impossible(each) for each in (first, second)]
    return all(broken) if any(broken) else algebra.equivalent(first, second, rtol)


def is_innovation(observation: K, other: K) -> bool:
    """Test whether a factor says nothing about the unknowns that it shares with another, and so cannot improve it.

    Parameters
    ----------
    observation : Observation or Table
        The factor to test.
    other : Observation or Table
        The factor whose unknowns are in question.

    Returns
    -------
    bool

    Examples
    --------
    >>> import xograph
    >>> reading = xograph.Observation([1.0], {"a": [[1]]}, sigma=3)
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> xograph.is_innovation(step, reading), xograph.is_innovation(reading, step)
    (True, False)
    """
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
