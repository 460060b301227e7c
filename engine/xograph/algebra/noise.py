"""Turn `z = A x + noise` into independent rows, whatever form the noise has and whichever readings are missing."""

from contextlib import suppress
from math import sqrt
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Drifts, Flags, Floats, Ints
from ..compiling import Loop, helper
from .drift import ROUNDING, clear, divided, input_drift, significant, subtract

NoiseKind = Literal["sigma", "cov", "G"]


class Noise(NamedTuple):
    """`values` is `(k, p)` for sigma, `(k, p, p)` for cov and `(k, p, q)` for G; `k` is 1 when it is shared."""

    kind: NoiseKind
    values: Floats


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


class _Mixing(NamedTuple):
    """Row operations of determinant 1 that make the noises independent."""

    matrix: Floats
    drift: Drifts
    sd: Floats
    origin: Ints
    valid: Flags


def independent_rows(A: Floats, z: Floats, noise: Noise) -> Rows:
    """`A` is `(1 or n, p, columns)` and `z` is `(n, p)`, with NaN for a missing reading."""
    return _decorrelate(A, z, noise)[0]


def unit_rows(z: Floats, noise: Noise) -> Rows:
    """The independent rows, with `a` giving each one's weights on the readings."""
    return independent_rows(np.eye(z.shape[1])[None], z, noise)


def exact_part(A: Floats, z: Floats, noise: Noise) -> Rows:
    """The exact rows alone, as they would be if every reading had unit noise and were zero."""
    rows, mixing = _decorrelate(A, z * 0, noise)
    exact = (rows.sd == 0) & (np.arange(z.shape[1]) < rows.used[:, None])
    if mixing is None:
        return _selected(rows, np.ones(exact.shape), exact)
    return _mixed(rows, _mixing(Noise("G", mixing.matrix), exact), exact)


def semidefinite(covariances: Floats) -> Flags:
    """For each of a stack of symmetric matrices, whether it is a covariance, to within rounding."""
    if is_diagonal(covariances):
        return np.asarray((covariances >= 0).all(axis=(1, 2)))
    with suppress(np.linalg.LinAlgError):  # the usual case, and far quicker
        np.linalg.cholesky(covariances)
        return np.ones(len(covariances), bool)
    return _mixing(Noise("cov", covariances), np.ones(covariances.shape[:2], bool)).valid


def _decorrelate(A: Floats, z: Floats, noise: Noise) -> tuple[Rows, _Mixing | None]:
    present, design = ~np.isnan(z), np.arange(len(z))
    if len(z) > 1 and len(A) == len(noise.values) == 1:
        present, design = distinct(present)
    a = np.broadcast_to(A, (len(present), *A.shape[1:]))
    values = np.broadcast_to(noise.values, (len(present), *noise.values.shape[1:]))
    z = np.nan_to_num(z)
    rows = Rows(a, input_drift(a), np.zeros(0), design, present.sum(axis=1), design, z, input_drift(z))
    if noise.kind == "sigma":
        return _selected(rows, values, present), None
    if noise.kind == "cov" and is_diagonal(noise.values):
        return _selected(rows, np.sqrt(np.diagonal(values, axis1=1, axis2=2)), present), None
    mixing = _mixing(Noise(noise.kind, values), present)
    return _mixed(rows, mixing, present), mixing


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


def _mixed(rows: Rows, mixing: _Mixing, present: Flags) -> Rows:
    a, a_drift = product(mixing.matrix, mixing.drift, rows.a, rows.a_drift)
    z, z_drift = product(
        mixing.matrix[rows.design], mixing.drift[rows.design], rows.z[..., None], rows.z_drift[..., None]
    )
    return Rows(a, a_drift, mixing.sd, mixing.origin, present.sum(axis=1), rows.design, z[..., 0], z_drift[..., 0])


def product(left: Floats, left_drift: Drifts, right: Floats, right_drift: Drifts) -> tuple[Floats, Drifts]:
    carried = left_drift @ right + left @ right_drift
    size = 4 * ROUNDING * (abs(left) @ abs(right))
    return left @ right, carried + np.copysign(size, carried.real) + 1j * np.copysign(size, carried.imag)


def _mixing(noise: Noise, present: Flags) -> _Mixing:
    count, p, q = noise.values.shape
    work = np.empty((count, p, q + p))  # in one layout, whatever that of the values, so that the loop is compiled once
    work[:, :, :q], work[:, :, q:] = noise.values, np.eye(p)
    drift = np.zeros_like(work, np.complex128)
    drift[:, :, :q] = input_drift(noise.values)
    if noise.kind == "cov":  # a computed covariance errs in proportion to its two standard deviations
        sd = np.sqrt(abs(np.diagonal(noise.values, axis1=1, axis2=2)))
        size = sd[:, :, None] * sd[:, None, :]
        drift[:, :, :q] *= np.divide(size, abs(noise.values), out=np.zeros_like(size), where=noise.values != 0)
    sd, origin, valid = np.zeros((count, p)), np.zeros((count, p), np.int64), np.ones(count, bool)
    _factor.sized(work.size * p)(work, drift, noise.kind == "cov", present.copy(), sd, origin, valid)
    order = np.arange(count)[:, None], origin
    return _Mixing(work[:, :, q:][order], drift[:, :, q:][order], sd, origin, valid)


@Loop
def _factor(work: Floats, drifts: Drifts, is_cov: bool, waiting: Flags, sd: Floats, origin: Ints, valid: Flags) -> None:
    """Pivoted LDL' of each `[cov | I]`, or Gram-Schmidt on each `[G | I]`, which never forms `GG'`."""
    count, p, width = work.shape
    q = width - p
    whole = np.zeros(p)
    for k in range(count):
        a, drift = work[k], drifts[k]
        for i in range(p):
            whole[i] = _variance(a, drift, i, q, is_cov)
        for place in range(p):
            best, best_share = -1, -1.0
            for i in range(p):  # the row that has kept most of its variance goes next
                if waiting[k, i]:
                    share = _variance(a, drift, i, q, is_cov) / whole[i] if whole[i] > 0 else 0.0
                    if share > best_share:
                        best, best_share = i, share
            if best < 0:
                break
            variance = _variance(a, drift, best, q, is_cov)
            origin[k, place], sd[k, place] = best, sqrt(variance)
            for i in range(p):
                if not waiting[k, i]:
                    continue
                if variance == 0:
                    if is_cov and significant(a[best, i], drift[best, i]):
                        valid[k] = False
                elif i != best and is_cov:
                    clear(a, drift, i, best, best, 0, width)
                elif i != best:
                    _project_out(a, drift, i, best, q, variance)
            waiting[k, best] = False


@helper
def _variance(a: Floats, drift: Drifts, i: int, q: int, is_cov: bool) -> float:
    if is_cov:
        return a[i, i] if a[i, i] > 0 and significant(a[i, i], drift[i, i]) else 0.0
    total = 0.0
    for j in range(q):
        if significant(a[i, j], drift[i, j]):
            total += a[i, j] * a[i, j]
    return total


@helper
def _project_out(a: Floats, drift: Drifts, i: int, p: int, q: int, variance: float) -> None:
    f, df = 0.0, 0j
    for j in range(q):
        if significant(a[p, j], drift[p, j]):
            f += a[i, j] * a[p, j] / variance
    for j in range(q):
        if significant(a[p, j], drift[p, j]):
            df += (drift[i, j] - f * drift[p, j]) * a[p, j] + (a[i, j] - f * a[p, j]) * drift[p, j]
    subtract(a, drift, i, p, f, divided(df, variance), 0, a.shape[1])
