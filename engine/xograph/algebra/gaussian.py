"""The primitives on Gaussian observations. On `m` rows and `n` columns each costs O(m n^2)."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..compiling import Loop
from ..errors import ModelError, counted, quote
from .checks import describe, numbers, vector
from .drift import MARGIN, input_drift
from .estimate import Estimate, as_estimate, invert, read
from .kernel import Front, eliminate
from .noise import product
from .observation import Observation, from_rows, stacked, violated_rows


@dataclass(frozen=True, eq=False)
class CanonicalForm:
    """An observation's four blocks, as `canonical` returns them.

    They are `y1 = M1 x + u1`, `y2 = M2 x`, `y3 = u3` and `y4 = 0`, with unit noises and `[M1; M2]` of full row rank.
    With named measurements, stacked as `y`, the left sides are `y1 + F1 y` and so on.

    Attributes
    ----------
    dims : dict of str to int
        The size of each unknown. `x`, of size `n`, stacks them in this order.
    M1, M2 : ndarray, shape (rows, n)
        The matrices of the noisy rows and of the exact rows.
    y1, y2 : ndarray, shape (rows,)
        Their readings.
    y3, y4 : ndarray, shape (rows,)
        The innovations, and the parity checks.
    consistent : bool
        Whether the parity checks hold to within rounding, or can hold for some `y`.
    measurements : dict of str to int
        The size of each named measurement. `y`, of size `q`, stacks them in this order.
    F1, F2, F3, F4 : ndarray, shape (rows, q)
        Each block's weights on the measurements.

    Examples
    --------
    >>> import xograph
    >>> form = xograph.canonical(xograph.Observation([1.0, 3.0], {"x": [[1], [1]]}, sigma=1))
    >>> form.M1.shape, form.y3.shape, form.consistent
    ((1, 1), (1,), True)
    """

    dims: dict[str, int]
    M1: Floats
    y1: Floats
    M2: Floats
    y2: Floats
    y3: Floats
    y4: Floats
    consistent: bool  # whether the parity checks hold, to within rounding, or can hold for some `y`
    measurements: dict[str, int]
    F1: Floats
    F2: Floats
    F3: Floats
    F4: Floats


def combine(observations: tuple[Observation, ...], known: frozenset[str]) -> Observation:
    dims = _all_dims(observations)
    return _part(stacked(observations, dims), dims, slice(None), known=known)


def split(observation: Observation, names: Collection[str]) -> tuple[Observation, Observation]:
    """Eliminate every unknown but `names`: the pivot rows, and the rest. Measurements are kept."""
    known = observation._known
    kept = {name: observation._dims[name] for name in (*names, *observation.measurements)}
    dims = {name: dim for name, dim in observation._dims.items() if name not in kept} | kept
    front = stacked((observation,), dims)
    unwanted = sum(dims.values()) - sum(kept.values())
    rank = _eliminate.sized(front.a.size * unwanted)(front, unwanted, front.a.shape[1])
    return _part(front, dims, slice(rank), known=known), _part(front, kept, slice(rank, None), unwanted, known)


def with_known(observation: Observation, known: frozenset[str]) -> Observation:
    return from_rows(observation._dims, observation._a, observation._drift, observation._v, known)


def given(observation: Observation, values: Mapping[str, ArrayLike]) -> Observation:
    """A component that is missing could have been anything, so it is eliminated."""
    rest = {name: dim for name, dim in observation._dims.items() if name not in values}
    dims = {name: observation._dims[name] for name in values}
    y = np.concatenate([np.zeros(0), *(_reading(values[name], name, dim) for name, dim in dims.items())])
    front = stacked((observation,), dims | rest)
    order = np.append(np.argsort(~np.isnan(y), kind="stable"), np.arange(len(y), front.a.shape[1]))
    front.a[:], front.drift[:], missing = front.a[:, order], front.drift[:, order], int(np.isnan(y).sum())
    rank = _eliminate.sized(front.a.size * missing)(front, missing, front.a.shape[1])
    columns, factors = [*range(missing, len(y)), -1], np.append(-y[~np.isnan(y)], 1.0)
    moved = product(front.a[:, columns], front.drift[:, columns], factors, input_drift(factors))
    front.a[:, -1], front.drift[:, -1] = moved
    return _part(front, rest, slice(rank, None), len(y), observation._known.difference(values))


def says_nothing(observation: Observation) -> bool:
    return not len(split(observation, ())[0])


def is_impossible(observation: Observation) -> bool:
    return bool(violated_rows(split(with_known(observation, frozenset()), ())[1]))


def canonical(observation: Observation) -> CanonicalForm:
    reduced, rest = split(observation, ())

    def block(rows: Observation, noisy: bool) -> tuple[Floats, Floats, Floats]:
        chosen = (rows.variance > 0) == noisy
        sd = np.sqrt(rows.variance[chosen]) if noisy else np.ones(chosen.sum())
        M, F = (
            np.hstack([np.zeros((len(rows), 0)), *side.values()])[chosen] / sd[:, None] for side in (rows.A, rows.E)
        )
        return M, rows.z[chosen] / sd, F

    (M1, y1, F1), (M2, y2, F2) = block(reduced, True), block(reduced, False)
    (_, y3, F3), (_, y4, F4) = block(rest, True), block(rest, False)
    consistent = not is_impossible(rest)
    return CanonicalForm(
        dict(reduced.dims), M1, y1, M2, y2, y3, y4, consistent, dict(rest.measurements), F1, F2, F3, F4
    )


def estimate(about: Observation) -> Estimate:
    n = sum(about.dims.values())
    front = stacked((about,), about.dims, spare=n)
    rank = _eliminate.sized(front.a.size * n)(front, n, n + 1)
    if violated_rows(_part(front, about.dims, slice(rank, None))):
        raise ModelError("The exact rows of this observation contradict each other. Correct one, or give it noise.")
    status, mean, covariance = np.zeros(n, np.int64), np.zeros(n), np.zeros(n * n)
    _read_all.sized(n**3)(front, rank, status, mean, covariance)
    return as_estimate(status, mean, covariance) if n else Estimate((), mean, np.zeros((0, 0)))


def equivalent(first: Observation, second: Observation, rtol: float) -> bool:
    first, second = split(first, ())[0], split(second, ())[0]
    if not len(first) == len(second) == len(split(combine((first, second), frozenset()), ())[0]):
        return False
    return _same_estimates(first, second, rtol) and _same_estimates(second, first, rtol)


def _same_estimates(judge: Observation, other: Observation, rtol: float) -> bool:
    """Whether `other` gives the combinations that the rows of `judge` measure the same values and errors."""
    if not len(judge):
        return True
    dims, m = _all_dims((judge, other)), len(judge)
    name = "".join(dims) + "'"  # longer than any other
    dims[name] = m
    front = stacked((judge, other), dims)
    front.a[:m, -1 - m : -1], front.a[:m, -1], front.drift[:m, -1], front.v[:m] = -np.eye(m), 0, 0, 0
    seen = estimate(split(_part(front, dims, slice(None)), [name])[1])
    sd = np.sqrt(judge.variance)
    rounding = MARGIN * abs(stacked((judge,), judge.dims).drift[:, -1])
    means_agree = abs(seen.mean - judge.z) <= rtol * (abs(judge.z) + sd) + rounding
    return bool(means_agree.all() and (abs(seen.covariance - np.diag(sd**2)) <= rtol * np.outer(sd, sd)).all())


def _all_dims(observations: Iterable[Observation]) -> dict[str, int]:
    dims: dict[str, int] = {}
    for each in observations:
        for name, dim in each._dims.items():
            if dims.setdefault(name, dim) != dim:
                raise ModelError(
                    f"Variable {quote(name)} has size {dims[name]} in one observation and {dim} in another. "
                    "Give its matrices the same number of columns."
                )
    return dims


def _reading(value: ArrayLike, name: str, dim: int) -> Floats:
    y = vector(numbers(value, "given", quote(name), missing=True))
    if not y.ndim:
        y = np.full(dim if np.isnan(y) else 1, y)
    if y.shape != (dim,):
        raise ModelError(f"given: {quote(name)} is {describe(y.shape)}. Give it {counted(dim, 'number')}.")
    return y


def _part(
    front: Front, dims: Mapping[str, int], rows: slice, first: int = 0, known: frozenset[str] = frozenset()
) -> Observation:
    columns = slice(first, first + sum(dims.values()) + 1)
    return from_rows(dims, front.a[rows, columns], front.drift[rows, columns], front.v[rows], known)


@Loop
def _eliminate(front: Front, columns: int, width: int) -> int:
    return eliminate(front, 0, len(front.v), 0, columns, width - 1, width)[0]


@Loop
def _read_all(front: Front, rank: int, status: Ints, mean: Floats, covariance: Floats) -> None:
    invert(front, rank, len(mean))
    read(front, rank, len(mean), 0, status, mean, covariance)
