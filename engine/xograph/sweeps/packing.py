"""Packing a model's observations into flat blocks of independent, rescaled rows."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..algebra.blocks import RANGE, Blocks
from ..algebra.noise import Decorrelation, Noise, Rows, independent_rows
from ..algebra.observation import Observation, from_rows
from ..arrays import Floats, Ints, Lists, joined, offsets
from ..graph.batches import batches
from ..graph.model import Model

UNEVEN = 1e-12  # of the largest coefficient in its row


class Packed(NamedTuple):
    """Block `k` is observation `k`. Row `i` was divided by `2 ** exponent[i]`."""

    blocks: Blocks
    exponent: Ints
    log_noisy_scale: float  # the logarithm of the product of the noisy rows' factors
    log_exact_scale: float
    decorrelations: tuple[Decorrelation, ...]  # for each batch
    swamped: bool  # as in `Rows`
    tight: bool
    uneven: bool  # whether a row has a coefficient that may be a rounding error, as `sin(pi)` is

    def perturbed(self) -> "Packed":
        """The same rows, moved in their last digits."""
        blocks = self.blocks
        return self._replace(blocks=blocks._replace(a=blocks.a + blocks.a_drift.real, z=blocks.z + blocks.z_drift.real))

    def dropped(self) -> Floats:
        """For each row, the standard deviation that was taken for zero."""
        parts = [
            np.zeros(each.sd[each.design].shape)
            if each.factor is None
            else each.factor.dropped[each.design % len(each.factor.dropped)]
            for each in self.decorrelations
        ]
        return np.ldexp(np.concatenate([np.zeros(0), *parts], axis=None), -self.exponent)


def pack(model: Model, decorrelate: Callable[[Floats, Floats, Noise], Rows] = independent_rows) -> Packed:
    scope, used, at, row = np.zeros((4, len(model._o)), np.int64)
    variables, arities, exponents, tags, decorrelations = [], [], [], [], []
    pools: list[list[np.ndarray]] = [[np.zeros(0, kind)] for kind in (float, complex, float, complex, float)]
    placed = entries = rows_so_far = 0
    log_scale, swamped, tight, uneven = np.zeros(2), False, False, False
    for batch in batches(model):
        rows = decorrelate(batch.A, batch.z, batch.noise)
        n, (_, p, width), design = len(batch.z), rows.a.shape, rows.design
        size = abs(rows.a).max(axis=2, initial=0)
        exponent = np.frexp(np.where(rows.sd > 0, np.maximum(rows.sd, size / RANGE), size))[1].clip(min=-1000)
        factor = np.ldexp(1.0, -exponent)
        v = np.where(rows.sd > 0, np.maximum((rows.sd * factor) ** 2, 0.25), 0)
        uses = np.bincount(design, minlength=len(v))[:, None] * (np.arange(p) < rows.used[:, None])
        log_scale -= np.log(2) * np.array([(uses * exponent)[v > 0].sum(), (uses * exponent)[v == 0].sum()])

        scope[batch.numbers], used[batch.numbers] = placed + np.arange(n), rows.used[design]
        at[batch.numbers], row[batch.numbers] = entries + design * p * width, rows_so_far + np.arange(n) * p
        a, a_drift = rows.a * factor[..., None], rows.a_drift * factor[..., None]
        for pool, values in zip(
            pools, (a, a_drift, rows.z * factor[design], rows.z_drift * factor[design], v[design]), strict=True
        ):
            pool.append(values.ravel())
        variables.append(batch.variables.ravel())
        arities.append(np.full(n, batch.variables.shape[1]))
        exponents.append(exponent[design].ravel())
        tags.append(rows.origin[design].ravel())
        decorrelations.append(Decorrelation(rows.sd, rows.origin, rows.used, design, rows.factor))
        swamped, tight, uneven = swamped or rows.swamped, tight or rows.tight, uneven or is_uneven(batch.A)
        placed, entries, rows_so_far = placed + n, entries + a.size, rows_so_far + n * p
    a, a_drift, z, z_drift, v = map(np.concatenate, pools)
    scopes = Lists(offsets(joined(arities)), joined(variables))
    blocks = Blocks(scopes, scope, used, at, row, a, a_drift, z, z_drift, v, joined(tags))
    noisy, exact = log_scale.tolist()
    return Packed(blocks, joined(exponents), noisy, exact, tuple(decorrelations), swamped, tight, uneven)


def is_uneven(A: Floats) -> bool:
    size = abs(A)
    return bool(((size > 0) & (size < UNEVEN * size.max(axis=2, initial=0, keepdims=True))).any())


def reading_weights(packed: Packed, weights: Floats, sizes: bool = False) -> Iterator[Floats]:
    """`(rows, k)` weights on the packed rows as weights on each batch's readings, `(k, n, p)`. `sizes` add up."""
    first = 0
    for sd, origin, used, design, factor in packed.decorrelations:
        n, p = len(design), sd.shape[1]
        rows, first = slice(first, first + n * p), first + n * p
        part = np.ldexp(weights[rows].T, -packed.exponent[rows].astype(np.int32), order="C").reshape(-1, n, p)
        if (used < p).any():
            part *= np.arange(p) < used[design, None]
        if factor is not None:
            matrix = abs(factor.matrix) if sizes else factor.matrix
            yield part @ matrix[0] if len(matrix) == 1 else np.einsum("kni,nij->knj", part, matrix[design])
        elif (used < p).any():
            yield np.take_along_axis(part, np.argsort(origin, axis=1)[None, design], axis=2)
        else:
            yield part


def unpack(blocks: Blocks, b: int, model: Model, exact_only: bool = False) -> Observation:
    """One block as an observation, each row scaled so that its largest coefficient is 1."""
    members = [model._x.locate(v) for v in blocks.scopes.of(blocks.scope[b])]
    m, n = blocks.used[b], sum(family.dim for family, _ in members)
    entries, rows = slice(blocks.at[b], blocks.at[b] + m * n), slice(blocks.row[b], blocks.row[b] + m)
    # A family's observation may name one variable twice.
    dims = {family.member(index): family.dim for family, index in members}
    first = dict(zip(dims, offsets(np.array(list(dims.values()), np.int64)), strict=False))
    columns = joined([first[family.member(index)] + np.arange(family.dim) for family, index in members])
    a = np.zeros((m, sum(dims.values()) + 1))
    drift = np.zeros_like(a, np.complex128)
    np.add.at(a.T, columns, blocks.a[entries].reshape(m, n).T)
    np.add.at(drift.T, columns, blocks.a_drift[entries].reshape(m, n).T)
    lead = a[np.arange(m), abs(a).argmax(axis=1)][:, None]
    a[:, -1], drift[:, -1], v = blocks.z[rows], blocks.z_drift[rows], blocks.v[rows]
    lead[abs(lead) * RANGE < 1] = 1
    kept = v == 0 if exact_only else slice(None)
    return from_rows(dims, (a / lead)[kept], (drift / lead)[kept], (v / lead[:, 0] ** 2)[kept])
