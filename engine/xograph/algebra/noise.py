"""Turn `z = A x + noise` into independent rows, whatever form the noise has and whichever readings are missing."""

from typing import NamedTuple

import numpy as np

from ..arrays import Drifts, Flags, Floats, Ints
from .decorrelation import Noise, NoiseFactor, deviations, factor, factor_drift
from .drift import ROUNDING, input_drift

SWAMPED = 2.0**-26  # of the terms that a coefficient is added to


class Rows(NamedTuple):
    """`n` observations of up to `p` independent rows. Those that differ only in `z` share a design."""

    a: Floats  # (designs, p, columns)
    a_drift: Drifts
    sd: Floats  # (designs, p)
    origin: Ints  # (designs, p): the reading that each row adds to those before it
    used: Ints  # (designs,): the rows after these are padding
    design: Ints  # (n,)
    z: Floats  # (n, p)
    z_drift: Drifts
    factor: NoiseFactor | None = None  # for each design, or one for all; None if each row is a reading as it stands
    swamped: bool = False  # whether mixing the rows has lost half the digits of some coefficient
    tight: bool = False  # whether it has left a noise that is not zero, but has lost half its digits


class Decorrelation(NamedTuple):
    """How those rows come from the readings. The fields are as in `Rows`."""

    sd: Floats
    origin: Ints
    used: Ints
    design: Ints
    factor: NoiseFactor | None


def independent_rows(A: Floats, z: Floats, noise: Noise, literal: bool = False) -> Rows:
    """`A` is `(1 or n, p, columns)` and `z` is `(n, p)`, with NaN for a missing reading."""
    present, design = ~np.isnan(z), np.arange(len(z))
    if len(z) > 1 and len(A) == len(noise.values) == 1:
        present, design = distinct(present)
    a = np.broadcast_to(A, (len(present), *A.shape[1:]))
    values = np.broadcast_to(noise.values, (len(present), *noise.values.shape[1:]))
    z = np.nan_to_num(z)
    rows = Rows(a, input_drift(a), np.zeros(0), design, present.sum(axis=1), design, z, input_drift(z))
    if noise.kind == "sigma":
        return _selected(rows, values, present)
    if noise.kind == "cov" and is_diagonal(noise.values):
        return _selected(rows, np.sqrt(np.diagonal(values, axis1=1, axis2=2)), present)
    if len(noise.values) == 1 and present.all():
        return _mixed(rows, noise, present[:1], literal)
    return _mixed(rows, Noise(noise.kind, values), present, literal)


def unit_rows(z: Floats, noise: Noise) -> Rows:
    """The independent rows, with `a` giving each one's weights on the readings."""
    return independent_rows(np.eye(z.shape[1])[None], z, noise)


def exact_part(A: Floats, z: Floats, noise: Noise) -> Rows:
    """The exact rows alone, as they would be if every reading had unit noise and were zero."""
    rows = independent_rows(A, z * 0, noise)
    exact = (rows.sd == 0) & (np.arange(z.shape[1]) < rows.used[:, None])
    if rows.factor is None:
        return _selected(rows, np.ones(exact.shape), exact)
    return _mixed(rows, Noise("G", rows.factor.matrix), exact[: len(rows.factor.matrix)])


def distinct(patterns: Flags) -> tuple[Flags, Ints]:
    if patterns.all():
        return patterns[:1], np.zeros(len(patterns), np.int64)
    packed = np.ascontiguousarray(np.packbits(patterns, axis=1))
    keys = packed[:, 0] if packed.shape[1] == 1 else packed.view(f"V{packed.shape[1]}")[:, 0]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return patterns[first], which


def is_diagonal(matrices: Floats) -> bool:
    return bool(np.count_nonzero(matrices) == np.count_nonzero(np.diagonal(matrices, axis1=1, axis2=2)))


def _selected(rows: Rows, sd: Floats, present: Flags) -> Rows:
    order = np.argsort(~present, axis=1, kind="stable")
    by_design = np.arange(len(order))[:, None], order
    by_member = np.arange(len(rows.z))[:, None], order[rows.design]
    return Rows(
        rows.a[by_design],
        rows.a_drift[by_design],
        sd[by_design],
        order,
        present.sum(axis=1),
        rows.design,
        rows.z[by_member],
        rows.z_drift[by_member],
    )


def _mixed(rows: Rows, noise: Noise, present: Flags, literal: bool = False) -> Rows:
    """There is a noise, and a pattern of readings, for each design or for all."""
    found, shape = factor(noise, present, literal), rows.a.shape[:2]
    drift, each = factor_drift(noise, found), rows.design if len(present) > 1 else slice(None)
    if not literal:  # the kernel would take such a multiplier out of the coefficients, and leave it in the reading
        kept = (found.sd > 0)[..., None] | (abs(found.matrix) > 32 * abs(drift))
        found, drift = found._replace(matrix=found.matrix * kept, low=found.low * kept), drift * kept
    a, a_drift = product(found.matrix, drift, rows.a, rows.a_drift)
    z, z_drift = product(found.matrix[each], drift[each], rows.z[..., None], rows.z_drift[..., None])
    sd, origin = np.broadcast_to(found.sd, shape), np.broadcast_to(found.origin, shape)
    used = np.broadcast_to(present.sum(axis=1), shape[0])
    own = abs(np.take_along_axis(rows.a, origin[..., None], axis=1))
    swamped = bool(((own > 0) & (own < SWAMPED * (abs(found.matrix) @ abs(rows.a)))).any())
    tight = bool(
        ((found.sd > 0) & (found.sd < SWAMPED * (abs(found.matrix) @ deviations(noise)[..., None])[..., 0])).any()
    )
    return Rows(a, a_drift, sd, origin, used, rows.design, z[..., 0], z_drift[..., 0], found, swamped, tight)


def product(left: Floats, left_drift: Drifts, right: Floats, right_drift: Drifts) -> tuple[Floats, Drifts]:
    carried = left_drift @ right + left @ right_drift
    size = 4 * ROUNDING * (abs(left) @ abs(right))
    return left @ right, carried + np.copysign(size, carried.real) + 1j * np.copysign(size, carried.imag)
