"""The operations from which every filter and smoother is made (section 4 of the xo-graph paper).

On `m` rows and `n` unknowns each costs O(m n^2).
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import Loop
from ..errors import ModelError, quote, suggest
from .estimate import Estimate, as_estimate, invert, read
from .kernel import MARGIN, Front, eliminate
from .observation import Observation, broken_rows, from_rows, stacked


@dataclass(frozen=True, eq=False)
class CanonicalForm:
    """`y1 = M1 x + u1`, `y2 = M2 x`, `y3 = u3`, `y4 = 0`, with unit noises and `[M1; M2]` of full row rank.

    `x` stacks the variables in the order of `dims`. `y3` holds the innovations and `y4` the parity checks.
    """

    dims: dict[str, int]
    M1: Floats
    y1: Floats
    M2: Floats
    y2: Floats
    y3: Floats
    y4: Floats
    consistent: bool  # whether `y4` is zero, to within rounding


def combine(*observations: Observation) -> Observation:
    """Stack observations. They may share variables; their noises are independent."""
    dims = _all_dims(observations)
    return _part(stacked(observations, dims), dims, slice(None))


def reduce(observation: Observation) -> Observation:
    """An equivalent observation with as few rows as possible."""
    return _split(observation, ())[0]


def complement(observation: Observation) -> Observation:
    """What `reduce` discards: innovations and parity checks, rows that hold no unknown."""
    return _split(observation, ())[1]


def extract(observation: Observation, *names: str) -> Observation:
    """All that the observation says about the named variables alone, its complement included."""
    return _split(observation, names)[1]


def condition(observation: Observation, *names: str) -> Observation:
    """What `extract` sets aside: the rows that give the other variables once the named ones are known."""
    return _split(observation, names)[0]


def canonical(observation: Observation) -> CanonicalForm:
    """The four blocks of the paper's (4.9)."""
    reduced, rest = _split(observation, ())
    M = np.hstack([np.zeros((len(reduced), 0)), *reduced.A.values()])
    noisy, innovation = reduced.variance > 0, rest.variance > 0
    sd = np.sqrt(reduced.variance[noisy])
    return CanonicalForm(
        dict(reduced.dims),
        M1=M[noisy] / sd[:, None],
        y1=reduced.z[noisy] / sd,
        M2=M[~noisy],
        y2=reduced.z[~noisy],
        y3=rest.z[innovation] / np.sqrt(rest.variance[innovation]),
        y4=rest.z[~innovation],
        consistent=not broken_rows(rest),
    )


def estimate(observation: Observation, *names: str) -> Estimate:
    """The named variables (by default all), stacked, as far as this observation alone determines them."""
    about = extract(observation, *(names or observation.dims))
    n = sum(about.dims.values())
    front = stacked((about,), about.dims, spare=n)
    rank = _eliminate.sized(front.a.size * n)(front, n, n + 1)
    if broken_rows(_part(front, about.dims, slice(rank, None))):
        raise ModelError("The exact rows of this observation contradict each other. Correct one, or give it noise.")
    status, mean, covariance = np.zeros(n, np.int64), np.zeros(n), np.zeros(n * n)
    _read_all.sized(n**3)(front, rank, status, mean, covariance)
    return as_estimate(status, mean, covariance) if n else Estimate((), mean, np.zeros((0, 0)))


def equivalent(first: Observation, second: Observation, *, rtol: float = 1e-9) -> bool:
    """Whether the two lead to the same estimates and errors whatever they are combined with (Definition 1).

    Means may differ by `rtol` of their size and standard deviation, and covariances by `rtol` of the latter's
    products. Two observations that each contradict themselves are equivalent.
    """
    broken = [bool(broken_rows(complement(each))) for each in (first, second)]
    if any(broken):
        return all(broken)
    first, second = reduce(first), reduce(second)
    if not len(first) == len(second) == len(reduce(combine(first, second))):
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
    seen = estimate(_part(front, dims, slice(None)), name)
    sd = np.sqrt(judge.variance)
    rounding = MARGIN * abs(stacked((judge,), judge.dims).drift[:, -1])
    means_agree = abs(seen.mean - judge.z) <= rtol * (abs(judge.z) + sd) + rounding
    return bool(means_agree.all() and (abs(seen.covariance - np.diag(sd**2)) <= rtol * np.outer(sd, sd)).all())


def _all_dims(observations: Iterable[Observation]) -> dict[str, int]:
    dims: dict[str, int] = {}
    for each in observations:
        for name, dim in each.dims.items():
            if dims.setdefault(name, dim) != dim:
                raise ModelError(
                    f"Variable {quote(name)} has size {dims[name]} in one observation and {dim} in another. "
                    "Give its matrices the same number of columns."
                )
    return dims


def _split(observation: Observation, names: tuple[str, ...]) -> tuple[Observation, Observation]:
    """Eliminate every variable but `names`: the pivot rows, and the rest."""
    for name in names:
        if name not in observation.dims:
            raise ModelError(f"The observation does not hold {quote(name)}. {suggest(name, observation.dims)}")
    kept = {name: observation.dims[name] for name in names}
    dims = {name: dim for name, dim in observation.dims.items() if name not in kept} | kept
    front = stacked((observation,), dims)
    unwanted = sum(dims.values()) - sum(kept.values())
    rank = _eliminate.sized(front.a.size * unwanted)(front, unwanted, front.a.shape[1])
    return _part(front, dims, slice(rank)), _part(front, kept, slice(rank, None), unwanted)


def _part(front: Front, dims: Mapping[str, int], rows: slice, first: int = 0) -> Observation:
    columns = slice(first, first + sum(dims.values()) + 1)
    return from_rows(dims, front.a[rows, columns], front.drift[rows, columns], front.v[rows])


@Loop
def _eliminate(front: Front, columns: int, width: int) -> int:
    return eliminate(front, 0, len(front.v), 0, columns, width - 1, width)[0]


@Loop
def _read_all(front: Front, rank: int, status: Ints, mean: Floats, covariance: Floats) -> None:
    invert(front, rank, len(mean))
    read(front, rank, len(mean), 0, status, mean, covariance)
