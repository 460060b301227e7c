"""The two sweeps on dense fronts. A message is an information matrix going in, and a covariance coming out.

With `P` a front's pivots and `S` its separator, the conditional that it keeps is `x[P] = V b[P] - G' x[S] + noise`,
where the noise has covariance `V`. It is stored as `V`, and then `G`.
"""

from math import log
from typing import NamedTuple

import numpy as np

from ..algebra.dense import UNTHREADED, inverse_root, multiply
from ..arrays import Flags, Floats, Ints
from ..compiling import Loop, inlined
from ..structure.fronts import MAX_PIVOTS, Fronts

# The columns of `Pool.table`. Those that end in _AT say where a batch starts, and the steps how far each member is on.
FIRST, ROWS, WIDTH, COLUMNS_AT, A_AT, DESIGN_AT, DESIGN_STEP, WEIGHT_AT, WEIGHT_STEP, CACHE_AT = range(10)
STRIP = UNTHREADED // MAX_PIVOTS**2  # rows of `G` in one product


class FlatRows(NamedTuple):
    """All the batches of rows, in flat arrays."""

    batch: Ints  # for each observation
    table: Ints  # for each batch
    columns: Ints
    a: Floats
    design: Ints
    weight: Floats
    floor: Floats  # for each unknown, the least pivot that is trusted
    pinned: Flags  # for each unknown; empty if none is


class Workspace(NamedTuple):
    """One thread's scratch."""

    front: Floats
    blocks: Floats  # three rows
    where: Ints  # for each unknown, its place in the front at hand
    places: Ints
    cache: Floats  # for each batch, the information matrix of its latest member, and then that member's weights
    cached: Ints  # for each batch, that member's design


@inlined
def _information(pool: FlatRows, o: int, scratch: Workspace) -> int:
    """Where the cache now has `A' W A` of observation `o`."""
    b = pool.batch[o]
    about, cache = pool.table[b], scratch.cache
    member, p, w, at = o - about[FIRST], about[ROWS], about[WIDTH], about[CACHE_AT]
    design, weight = (
        pool.design[about[DESIGN_AT] + member * about[DESIGN_STEP]],
        about[WEIGHT_AT] + member * about[WEIGHT_STEP],
    )
    same = scratch.cached[b] == design
    for r in range(p if about[WEIGHT_STEP] else 0):
        same &= cache[at + w * w + r] == pool.weight[weight + r]
    if not same:
        a, scaled, scratch.cached[b] = pool.a[about[A_AT] + design * p * w :], scratch.blocks[0], design
        for r in range(p):
            cache[at + w * w + r] = pool.weight[weight + r]
            for j in range(w):
                scaled[r * w + j] = pool.weight[weight + r] * a[r * w + j]
        multiply(cache[at:], scaled, a, w, p, w, True, False)
    return at


@inlined
def _add(front: Floats, width: int, block: Floats, columns: Ints, size: int, where: Ints, places: Ints) -> None:
    for i in range(size):
        places[i] = where[np.uint64(columns[i])]
    for i in range(size):
        row, source = front[places[i] * width :], block[i * size :]
        for j in range(size):
            row[np.uint64(places[j])] += source[j]


@inlined
def _eliminate_one(front: Floats, w: int, floor: float, conditional: Floats, message: Floats) -> float:
    """The commonest front, which needs no matrix product."""
    if not floor < front[0] < np.inf:
        return np.nan
    conditional[0] = variance = 1 / front[0]
    for i in range(1, w):
        conditional[i] = gain = front[i] * variance
        row, source, top = message[(i - 1) * (w - 1) :], front[i * w + 1 :], front[1:]
        for j in range(w - 1):
            row[j] = source[j] - gain * top[j]
    return log(front[0])


@Loop.lean
def inward(
    fronts: Fronts, first: int, last: int, pool: FlatRows, kept: Floats, stack: Floats, scratch: Workspace
) -> float:
    """Returns the logarithm of the pivots' product, or NaN if one of them cannot be trusted."""
    front, blocks, where, places, cache, _ = scratch
    root, beside, scaled, total = blocks[0], blocks[1], blocks[2], 0.0
    for f in range(first, last):
        w, k, columns = fronts.width[f], fronts.pivots[f], fronts.columns[fronts.start[f] :]
        m = w - k
        for i in range(w):
            where[columns[i]] = i
        for i in range(w * w):
            front[i] = 0.0
        for j in range(fronts.children.start[f], fronts.children.start[f + 1]):  # combine
            c = fronts.children.items[j]
            separator, size = fronts.columns[fronts.start[c] + fronts.pivots[c] :], fronts.width[c] - fronts.pivots[c]
            _add(front, w, stack[fronts.slot[c] :], separator, size, where, places)
        for j in range(fronts.owned.start[f], fronts.owned.start[f + 1]):
            o = fronts.owned.items[j]
            about, at = pool.table[pool.batch[o]], _information(pool, o, scratch)
            scope = pool.columns[about[COLUMNS_AT] + (o - about[FIRST]) * about[WIDTH] :]
            _add(front, w, cache[at:], scope, about[WIDTH], where, places)
        for i in range(w if len(pool.pinned) else 0):
            if pool.pinned[columns[i]]:  # it stands apart, with a pivot of 1
                for j in range(w):
                    front[i * w + j] = front[j * w + i] = 1.0 if i == j < k else 0.0
        conditional, message = kept[fronts.kept_at[f] :], stack[fronts.slot[f] :]
        if k == 1:
            total += _eliminate_one(front, w, pool.floor[columns[0]], conditional, message)
            continue
        for i in range(k):
            scaled[i] = pool.floor[columns[i]]
        total += inverse_root(front, w, k, scaled, root)
        if np.isnan(total):
            return total
        for i in range(m):  # condition
            for j in range(k):
                beside[i * k + j] = front[(k + i) * w + j]
        multiply(scaled, beside, root, m, k, k, False, True)
        multiply(conditional, root, root, k, k, k, True, False)
        multiply(conditional[k * k :], scaled, root, m, k, k, False, False)
        multiply(message, scaled, scaled, m, k, m, False, True)  # extract
        for i in range(m):
            row, source = message[i * m :], front[(k + i) * w + k :]
            for j in range(m):
                row[j] = source[j] - row[j]
    return total


@Loop.lean
def outward(
    fronts: Fronts,
    first: int,
    last: int,
    kept: Floats,
    stack: Floats,
    scratch: Workspace,
    block: Ints,
    covariance: Floats,
) -> None:
    """Takahashi's recursion, from front `last - 1` down to `first`.

    For a variable's first column, `block` gives its size and where its covariance goes. For the others it is zero.
    """
    front, blocks, where, places = scratch.front, scratch.blocks, scratch.where, scratch.places
    cross, extra = blocks[0], blocks[1]
    for f in range(last - 1, first - 1, -1):
        w, k, columns = fronts.width[f], fronts.pivots[f], fronts.columns[fronts.start[f] :]
        m, conditional, message = w - k, kept[fronts.kept_at[f] :], stack[fronts.slot[f] :]
        multiply(cross, message, conditional[k * k :], m, m, k, False, False)
        for i in range(k):
            for j in range(i + 1):
                front[i * w + j] = front[j * w + i] = conditional[i * k + j]
        for top in range(0, m, STRIP):
            multiply(extra, conditional[(k + top) * k :], cross[top * k :], k, min(STRIP, m - top), k, True, False)
            for i in range(k):
                for j in range(i + 1):
                    front[i * w + j] = front[j * w + i] = front[i * w + j] + extra[i * k + j]
        for i in range(m):
            row, source = front[(k + i) * w + k :], message[i * m :]
            for j in range(m):
                row[j] = source[j]
            for j in range(k):
                front[(k + i) * w + j] = front[j * w + k + i] = -cross[i * k + j]
        for i in range(w):
            where[columns[i]] = i
        for i in range(k):
            dim, at = block[columns[i], 0], block[columns[i], 1]
            for r in range(dim):
                for c in range(r + 1):
                    covariance[at + r * dim + c] = covariance[at + c * dim + r] = front[(i + r) * w + i + c]
        for j in range(fronts.children.start[f], fronts.children.start[f + 1]):
            c = fronts.children.items[j]
            separator, size = fronts.columns[fronts.start[c] + fronts.pivots[c] :], fronts.width[c] - fronts.pivots[c]
            for i in range(size):
                places[i] = where[np.uint64(separator[i])]
            for i in range(size):
                row, source = stack[fronts.slot[c] + i * size :], front[places[i] * w :]
                for r in range(size):
                    row[r] = source[np.uint64(places[r])]


@Loop.lean
def substitute(fronts: Fronts, kept: Floats, b: np.ndarray, near: np.ndarray) -> None:
    """Solve in place. `b` is complex, so that two right-hand sides share the trip."""
    for f in range(len(fronts.width)):
        w, k, columns = fronts.width[f], fronts.pivots[f], fronts.columns[fronts.start[f] :]
        for j in range(k):
            near[j] = b[columns[j]]
        for i in range(w):
            row, real, imaginary = kept[fronts.kept_at[f] + i * k :], 0.0, 0.0
            for j in range(k):
                real, imaginary = real + row[j] * near[j].real, imaginary + row[j] * near[j].imag
            b[columns[i]] = complex(real, imaginary) if i < k else b[columns[i]] - complex(real, imaginary)
    for f in range(len(fronts.width) - 1, -1, -1):
        w, k, columns = fronts.width[f], fronts.pivots[f], fronts.columns[fronts.start[f] :]
        for j in range(k):
            near[j] = b[columns[j]]
        for i in range(k, w):
            row, known = kept[fronts.kept_at[f] + i * k :], b[columns[i]]
            for j in range(k):
                near[j] -= complex(row[j] * known.real, row[j] * known.imag)
        for j in range(k):
            b[columns[j]] = near[j]
