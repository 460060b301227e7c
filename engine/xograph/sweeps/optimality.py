"""The self-check: the optimality (KKT) conditions, tested on the rows and noises as the user wrote them.

With multipliers `m`, the estimate `x` is the best one just when `A'm = 0` and `z - A x = W m`, and the chi-square is
then `m'W m`, which is also `m'z`. Checking that takes one pass over the model, and needs no factor, pivot or rank, so
it does not matter where `x` and `m` came from. A second set of multipliers, for made-up innovations of unit size and
for every parity check, tests `A'm` and `m'W m` whatever the data are.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, offsets, totals
from ..graph.batches import Batch, batches, unknowns_of
from ..graph.model import Model

NOISE_ROUNDING = 2.0**-34  # of the terms of `W m`. A covariance may be indefinite by almost as much.
UNDERFLOW = 2.0**-400  # of the largest estimate: a sweep lets go of what is smaller


class Multipliers(NamedTuple):
    """For one batch: `(2, n, p)`, those of the data and then the made-up ones. A missing reading's are zero."""

    value: Floats
    size: Floats  # of the terms that each is the sum of


class Claim(NamedTuple):
    """The results of a solve that are to be tested, for all the unknowns end to end."""

    multipliers: Iterable[Multipliers]
    chi_square: float  # NaN where there is none to test
    dof: int
    x: Floats | None  # the estimates given all the data, NaN where unknown
    sd: Floats | None


def violations(model: Model, claim: Claim, tolerance: float) -> Flags:
    """For each variable, whether a condition fails at it by more than `tolerance` of its terms. Overflow passes."""
    dims = model._dims()
    first = offsets(dims)
    count = int(first[-1])
    gradient, bound, energy, slack = np.zeros((2, count)), np.zeros((2, count)), np.zeros(2), np.zeros(2)
    failed, from_data, data_terms = np.zeros(len(dims), bool), 0.0, 0.0
    with np.errstate(all="ignore"):
        scale = None if claim.x is None or claim.sd is None else abs(claim.x) + claim.sd
        for batch, (m, size) in zip(batches(model), claim.multipliers, strict=True):
            columns = unknowns_of(batch, first)
            for k in range(2):
                gradient[k] += totals(columns.ravel(), _times(m[k], batch.A).ravel(), count)
                bound[k] += totals(columns.ravel(), _times(size[k], abs(batch.A)).ravel(), count)
            noise, reach, sd = _noise_terms(batch, m, size)
            energy += (m * noise).sum(axis=(1, 2))
            slack += (size * reach).sum(axis=(1, 2))
            if claim.x is None or scale is None:
                z = np.nan_to_num(batch.z)
                from_data, data_terms = from_data + np.vdot(m[0], z), data_terms + np.vdot(size[0], abs(z))
            else:
                gap = batch.z - _fitted(batch.A, claim.x, columns) - noise[0]
                floor = UNDERFLOW * np.nanmax(scale, initial=0)
                terms = abs(batch.z) + _fitted(abs(batch.A), scale + floor, columns) + sd
                failed[batch.variables[(abs(gap) > tolerance * terms + NOISE_ROUNDING * reach[0]).any(axis=1)]] = True
        failed[np.repeat(np.arange(len(dims)), dims)[(abs(gradient) > tolerance * bound).any(axis=0)]] = True
        if scale is None:  # then nothing else has looked at the readings
            failed |= abs(from_data - claim.chi_square) > tolerance * (1 + data_terms)
        claimed = np.array([claim.chi_square, claim.dof])
        return failed | (abs(energy - claimed) > tolerance * (1 + claimed) + NOISE_ROUNDING * slack).any()


def in_null_space(model: Model, direction: tuple[Floats, Floats], tolerance: float) -> bool:
    """Whether `A d = 0` in every row that has a reading. `direction` is `d`, at most about 1, and its terms' sizes."""
    first, (d, size) = offsets(model._dims()), direction
    for batch in batches(model):
        columns = unknowns_of(batch, first)
        seen = abs(_fitted(batch.A, d, columns)) > tolerance * _fitted(abs(batch.A), size + UNDERFLOW, columns)
        if (seen & ~np.isnan(batch.z)).any():
            return False
    return True


def _times(vectors: Floats, matrices: Floats) -> Floats:
    """Each of `(..., n, p)` times its own `(p, q)` matrix, or the one for all."""
    if len(matrices) > 1:
        return np.einsum("...ki,kij->...kj", vectors, matrices)
    return vectors * matrices[0, 0] if matrices.shape[1] == 1 else vectors @ matrices[0]


def _fitted(A: Floats, x: Floats, columns: Ints) -> Floats:
    """`A x` for each member, which is NaN only in the rows that hold an unknown component."""
    values = x[columns]
    unknown = np.isnan(values)
    if not unknown.any():
        return _times(values, A.mT)
    return np.where(_times(unknown * 1.0, abs(A.mT)) > 0, np.nan, _times(np.where(unknown, 0, values), A.mT))


def _noise_terms(batch: Batch, m: Floats, size: Floats) -> tuple[Floats, Floats, Floats]:
    """`W m`, a bound on its terms, and the readings' standard deviations."""
    kind, values = batch.noise
    if kind == "sigma":
        return values * (values * m), values * (values * size), values
    if kind == "G":
        terms = _times(_times(size, abs(values)), abs(values.mT))
        return _times(_times(m, values), values.mT), terms, np.sqrt((values**2).sum(axis=2))
    sd = np.sqrt(np.diagonal(values, axis1=1, axis2=2))
    return _times(m, values), sd * _times(sd * size, (values != 0) * 1.0), sd
