"""The minimum-norm solution: among the best fits of a model with free directions, the one nearest a given point."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve

from ..algebra.blocks import Blocks
from ..algebra.drift import input_drift
from ..arrays import Flags, Floats, Ints, Lists, diagonals, grouped, integers, joined, offsets, spans, totals
from ..structure.tree import XoTree
from ..sweeps.gaussian import sweep_inward, sweep_outward
from ..sweeps.marginals import read_marginals
from ..sweeps.null_space import NullSpace
from ..sweeps.schedule import Inward, inward, two_filter


class Entries(NamedTuple):
    """Blocks that share no coefficients, with the row and the unknown of each entry of `blocks.a`."""

    blocks: Blocks
    row: Ints
    column: Ints

    def sums(self, terms: Floats) -> Floats:
        """For each row, the total over its entries."""
        return totals(self.row, terms, len(self.blocks.z))


def entries_of(blocks: Blocks, dims: Ints, wanted: Flags) -> Entries:
    """The `wanted` rows among those in use, block by block."""
    scopes, first = blocks.scopes.take(blocks.scope), offsets(dims)
    widths, columns = scopes.sums(dims), spans(first[scopes.items], dims[scopes.items])
    rows, owner = spans(blocks.row, blocks.used), np.repeat(np.arange(len(blocks.used)), blocks.used)
    rows, owner = rows[wanted[rows]], owner[wanted[rows]]
    used, width = np.bincount(owner, minlength=len(widths)), widths[owner]
    taken = spans(blocks.at[owner] + (rows - blocks.row[owner]) * width, width)
    layout = blocks.scopes, blocks.scope, used, offsets(used * widths)[:-1], offsets(used)[:-1]
    values = blocks.a[taken], blocks.a_drift[taken], blocks.z[rows], blocks.z_drift[rows], blocks.v[rows]
    return Entries(
        Blocks(*layout, *values, blocks.tag[rows]),
        np.repeat(np.arange(len(rows)), width),
        columns[spans(offsets(widths)[owner], width)],
    )


def nearest_fit(tree: XoTree, blocks: Blocks, target: Floats) -> Floats:
    """All the unknowns, stacked. The rows must be consistent, and fit for floats.

    Fixing the columns that found no pivot would be cheaper, but on a chain that contracts, a moderate last state
    means an enormous first one. Costs a solve, or two and a half if a direction is free.
    """
    filters = inward(tree)
    x = _best_fit(tree, filters, blocks)
    free = np.isnan(x)
    if not free.any():
        return x
    # The known components move to the left-hand side, where rounding in the rows set aside cannot reach them.
    entries = entries_of(blocks, tree._pattern.dims, np.ones(len(blocks.z), bool))
    rest, kept = entries.blocks, free[entries.column]
    z = rest.z - entries.sums(rest.a * np.where(free, 0.0, x)[entries.column])
    rest = rest._replace(a=rest.a * kept, a_drift=rest.a_drift * kept, z=z, z_drift=input_drift(z))
    # The rows set aside are independent, and hold exactly at every best fit and nowhere else.
    aside = sweep_inward(tree, filters, rest, set_aside=True).aside
    homes = joined([filters.program.node, tree._home])
    owned = grouped(homes, np.arange(len(homes)), len(tree))
    projection = _with_unit_readings(aside._replace(v=np.zeros_like(aside.v)), tree._pattern.dims, target)
    return np.where(free, _best_fit(tree, filters._replace(owned=owned), projection), x)


def null_space_projection(free: NullSpace, x: Floats) -> Floats:
    """The orthogonal projection of `x` on the free directions."""
    if not free.directions:
        return np.zeros_like(x)
    rows, steps = zip(*free.directions, strict=True)
    basis = csc_array(
        (np.concatenate(steps), joined([*rows]), offsets(integers(list(map(len, rows))))), (len(x), len(rows))
    )
    return basis @ spsolve((basis.T @ basis).tocsc(), basis.T @ x)


def _best_fit(tree: XoTree, filters: Inward, blocks: Blocks) -> Floats:
    """The means are read even if a parity check fails: the caller knows that only rounding can fail one."""
    outward = two_filter(tree, filters)
    sweep = sweep_inward(tree, filters, blocks, then=outward)
    sweep_outward(sweep, outward)
    return read_marginals(sweep._replace(flags=np.zeros_like(sweep.flags)), outward.belief)[0].mean


def _with_unit_readings(blocks: Blocks, dims: Ints, z: Floats) -> Blocks:
    """The blocks, then one for each variable that reads it as its part of `z`, with unit noise."""
    first, corner, each = offsets(dims), offsets(dims**2), np.arange(len(dims))
    component = np.arange(len(z)) - np.repeat(first[:-1], dims)
    identities = np.zeros(corner[-1])
    identities[diagonals(dims)] = 1.0
    start, items = blocks.scopes
    return Blocks(
        scopes=Lists(joined([start, start[-1] + 1 + each]), joined([items, each])),
        scope=joined([blocks.scope, len(start) - 1 + each]),
        used=joined([blocks.used, dims]),
        at=joined([blocks.at, len(blocks.a) + corner[:-1]]),
        row=joined([blocks.row, len(blocks.z) + first[:-1]]),
        a=np.append(blocks.a, identities),
        a_drift=np.append(blocks.a_drift, input_drift(identities)),
        z=np.append(blocks.z, z),
        z_drift=np.append(blocks.z_drift, input_drift(z)),
        v=np.append(blocks.v, np.ones(len(z))),
        tag=joined([blocks.tag, component]),
    )
