"""The map between the independent rows that sweeps work on and the rows as the user wrote them."""

from typing import NamedTuple

import numpy as np

from ..algebra.blocks import Blocks
from ..algebra.noise import Noise, unit_rows
from ..arrays import Drifts, Floats, Ints, Lists, grouped, integers, joined, offsets, spans
from ..graph.batches import batches
from ..graph.model import Model
from ..sweeps.packing import Packed


class Mixing(NamedTuple):
    """Packed row `i` is its own reading, plus `factor[k]` times the reading of each row `earlier.items[k]` in list `i`.

    Each reading is in the scale of its packed row. The list is all the observation's earlier rows if its noise is
    correlated, and otherwise empty.
    """

    earlier: Lists
    factor: Floats
    drift: Drifts


class Readings(NamedTuple):
    """Every entry of every `z`, end to end. Observation `k` starts at `first[k]`."""

    first: Ints
    rows: Ints  # the packed rows in use
    owner: Ints  # for each of them, its observation
    place: Ints  # and the entry that it adds

    def of(self, values: Floats, k: int) -> Floats:
        return values[self.first[k] : self.first[k + 1]]


def readings_of(model: Model, blocks: Blocks) -> Readings:
    """`blocks` may go on past the model's observations."""
    count = len(model._o)
    first = offsets(np.repeat(integers([f.z.shape[1] for f in model._o.families]), np.diff(model._o.starts)))
    rows, owner = spans(blocks.row[:count], blocks.used[:count]), np.repeat(np.arange(count), blocks.used[:count])
    return Readings(first, rows, owner, first[owner] + blocks.tag[rows])


def mixing_of(model: Model, packed: Packed) -> Mixing:
    later, earlier, factors, drifts = [], [], [np.zeros(0)], [np.zeros(0, np.complex128)]
    for batch in batches(model):
        if not _correlated(batch.noise):
            continue
        rows, (i, j) = unit_rows(batch.z, batch.noise), np.tril_indices(batch.z.shape[1], -1)
        member, pair = np.nonzero(i < rows.used[rows.design, None])
        design, i, j, top = rows.design[member], i[pair], j[pair], packed.blocks.row[batch.numbers[member]]
        entry, shift = (design, i, rows.origin[design, j]), packed.exponent[top + j] - packed.exponent[top + i]
        later.append(top + i)
        earlier.append(top + j)
        factors.append(np.ldexp(rows.a[entry], shift))
        drifts.append(rows.a_drift[entry] * np.ldexp(1.0, shift))
    order = np.argsort(joined(later), kind="stable")
    lists = grouped(joined(later), joined(earlier), len(packed.blocks.z))
    return Mixing(lists, np.concatenate(factors)[order], np.concatenate(drifts)[order])


def _correlated(noise: Noise) -> bool:
    if noise.kind == "sigma":
        return False
    return bool((np.count_nonzero(noise.values, axis=1) > 1).any())
