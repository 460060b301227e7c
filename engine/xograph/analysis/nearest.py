"""A best fit with a number for every unknown: along the free directions, the one nearest a given point."""

from typing import NamedTuple

import numpy as np

from ..algebra.blocks import Blocks
from ..algebra.drift import input_drift
from ..arrays import Flags, Floats, Ints, Lists, diagonals, grouped, joined, offsets, spans, totals
from ..structure.tree import XoTree
from ..sweeps.accuracy import spoilt_nodes
from ..sweeps.gaussian import Sweep, sweep_inward, sweep_outward
from ..sweeps.marginals import Marginals, read_marginals
from ..sweeps.schedule import Inward, Outward, inward, two_filter


class Entries(NamedTuple):
    """Blocks that share no coefficients, with the row and the unknown of each entry of `blocks.a`."""

    blocks: Blocks
    row: Ints
    column: Ints

    def sums(self, terms: Floats) -> Floats:
        """For each row, the total over its entries."""
        return totals(self.row, terms, len(self.blocks.z))


class Fit(NamedTuple):
    """Both sweeps of the two-filter smoother, and the nodes that rounding has spoilt."""

    sweep: Sweep
    outward: Outward
    marginals: Marginals
    spoilt: list[int]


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


def nearest_fit(tree: XoTree, blocks: Blocks, target: Floats) -> tuple[Floats, list[int]]:
    """All the unknowns, stacked, and the nodes that rounding has spoilt. The rows must be consistent.

    Fixing the columns that found no pivot would be cheaper, but on a chain that contracts, a moderate last state
    means an enormous first one. Costs a solve, or two and a half if a direction is free.
    """
    filters = inward(tree)
    _, _, marginals, spoilt = best_fit(tree, filters, blocks)
    x = marginals.mean
    free = np.isnan(x)
    if not free.any():
        return x, spoilt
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
    return np.where(free, best_fit(tree, filters._replace(owned=owned), projection).marginals.mean, x), spoilt


def best_fit(tree: XoTree, filters: Inward, blocks: Blocks) -> Fit:
    """The marginals are read even if a parity check fails: the caller may know that only rounding can fail one."""
    outward = two_filter(tree, filters)
    sweep = sweep_inward(tree, filters, blocks, then=outward)
    spoilt = spoilt_nodes(filters.program, sweep.flags) + spoilt_nodes(outward.program, sweep_outward(sweep, outward))
    return Fit(sweep, outward, read_marginals(sweep._replace(flags=np.zeros_like(sweep.flags)), outward.belief), spoilt)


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
