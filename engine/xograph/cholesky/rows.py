"""Whitening a model into independent, weighted rows. Each exact row must fix a single component."""

from typing import NamedTuple

import numpy as np

from ..algebra.noise import distinct, is_diagonal
from ..arrays import Flags, Floats, Ints, totals
from ..graph.batches import Batch

DECORRELATED = 2.0**-20  # the least share of its variance that a reading must keep, given the others


class RouteDeclined(Exception):
    """The model is singular, ill-conditioned or too large for the quick route, so the careful one must run."""


class Rows(NamedTuple):
    """A batch. Member `k` reads `a[design[k]]` times the unknowns `columns[k]`. A missing row has no weight."""

    columns: Ints  # (n, width)
    a: Floats  # (designs, p, width)
    design: Ints  # (n,), or (1,) if all share one
    z: Floats  # (1 or n, p)
    weight: Floats  # (1 or n, p): the inverse variance
    noisy: int  # the rows that are present and not exact
    log_variance: float  # their total

    def residuals(self, x: Floats) -> Floats:
        return self.z - self._times(x[self.columns], self.a.mT)

    def normal_rhs(self, residuals: Floats, size: int) -> Floats:
        """`A' W r`, the right-hand side of the normal equations, for all the unknowns."""
        return self._scattered(self._times(residuals * self.weight, self.a), size)

    def noise(self, rng: np.random.Generator) -> Floats:
        """A draw for each row. That of a row with no weight is arbitrary."""
        normal = rng.standard_normal((len(self.columns), self.weight.shape[1]))
        return normal / np.sqrt(np.where(self.weight > 0, self.weight, 1.0))

    def diagonal(self, size: int) -> Floats:
        """That of `A' W A`."""
        return self._scattered(self._times(self.weight, self.a**2), size)

    def _times(self, vectors: Floats, matrices: Floats) -> Floats:
        if len(matrices) > 1:
            each = (
                matrices
                if len(matrices) == len(self.design) and (np.diff(self.design) == 1).all()
                else matrices[self.design]
            )
            return np.einsum("ki,kij->kj", np.broadcast_to(vectors, each.shape[:2]), each)
        if min(matrices.shape[1:]) == 1:  # BLAS would leave its threads spinning, for no gain
            return np.einsum("ki,ij->kj", vectors, matrices[0])
        return vectors @ matrices[0]

    def _scattered(self, values: Floats, size: int) -> Floats:
        return totals(self.columns.ravel(), np.broadcast_to(values, self.columns.shape).ravel(), size)


class Pins(NamedTuple):
    """Exact rows `a x[column] = z`."""

    column: Ints
    a: Floats
    z: Floats


def weighted(batch: Batch, columns: Ints) -> tuple[Rows, Pins]:
    (kind, values), z, a = batch.noise, batch.z[:1] if not batch.z.strides[0] else batch.z, batch.A
    present = ~np.isnan(z)
    z, present = (z, present[:1]) if present.all() else (np.where(present, z, 0.0), present)
    cov = values @ values.mT if kind == "G" else values
    if kind == "sigma" or is_diagonal(cov):
        variance = cov**2 if kind == "sigma" else np.diagonal(cov, axis1=1, axis2=2)
        exact = values == 0 if kind == "sigma" else ~values.any(axis=2)
        design = np.arange(len(a))
    else:
        a, design, z, variance = _decorrelated(a, z, cov, present)
        exact = np.zeros((1, 1), bool)
    noisy, pins = present & ~exact, _pins(present & exact, a, z, columns)
    if not ((variance > 1e-280) | exact).all():
        raise RouteDeclined
    safe = np.where(exact, 1.0, variance)
    weight = noisy / safe
    count = int(noisy.sum()) * (len(columns) // len(noisy))
    logs = np.log(safe) * (noisy.sum(axis=0) if len(safe) == 1 else noisy)
    log_variance = float(logs.sum()) * (len(columns) // max(len(noisy), len(safe)))
    return Rows(columns, a, design, z if z.any() else z[:1], weight, count, log_variance), pins


def _decorrelated(a: Floats, z: Floats, cov: Floats, present: Flags) -> tuple[Floats, Ints, Floats, Floats]:
    """Row operations of determinant 1. Members that differ only in `z` share them, and a missing row stays apart."""
    design, eye = np.arange(max(len(a), len(cov), len(present))), np.eye(cov.shape[1])
    if len(a) == len(cov) == 1 < len(present):
        present, design = distinct(present)
    cov = cov if present.all() else np.where(present[:, :, None] & present[:, None, :], cov, eye)
    try:
        root = np.linalg.cholesky(cov)
    except np.linalg.LinAlgError:
        raise RouteDeclined from None
    sd = np.diagonal(root, axis1=1, axis2=2)
    mixing = np.linalg.inv(root.mT / sd[:, :, None]).mT  # upper triangular, so that no rows are exchanged
    # Each reading's variance given all the others, which no order of the rows can hide.
    alone = 1 / ((mixing / sd[:, :, None]) ** 2).sum(axis=1)
    if not (alone > DECORRELATED * np.diagonal(cov, axis1=1, axis2=2)).all():
        raise RouteDeclined
    if z.any():
        z = z @ mixing[0].T if len(mixing) == 1 else (mixing[design] @ z[:, :, None])[:, :, 0]
    return mixing @ a, design, z, (sd if len(sd) == 1 else sd[design]) ** 2


def _pins(exact: Flags, a: Floats, z: Floats, columns: Ints) -> Pins:
    member, row = np.nonzero(np.broadcast_to(exact, (len(columns), z.shape[1])) if exact.any() else exact)
    coefficients = a[member % len(a), row]
    if (np.count_nonzero(coefficients, axis=1) != 1).any():
        raise RouteDeclined
    each, place = np.nonzero(coefficients)
    return Pins(columns[member, place], coefficients[each, place], z[member % len(z), row])
