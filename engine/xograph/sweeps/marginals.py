"""`Marginals`: every variable's estimate, read from the messages into flat arrays."""

from typing import NamedTuple

import numpy as np

from ..algebra.blocks import Blocks, assign_columns, load, zero_front
from ..algebra.estimate import UNKNOWN, Estimate, as_estimate, invert, read
from ..algebra.kernel import Front, new_front
from ..arrays import Flags, Floats, Ints, Lists, grouped, offsets
from ..compiling import ZERO, Loop, helper
from ..progress import reported
from .gaussian import SLICE, Sweep

TINY = np.finfo(float).tiny  # below it a float has too few digits to compare


class Marginals(NamedTuple):
    """Variable `v` starts at `first[v]` in `status` and `mean`, and at `corner[v]` in `covariance`."""

    first: Ints
    corner: Ints
    status: Ints
    mean: Floats
    covariance: Floats

    def of(self, v: int) -> Estimate:
        part = slice(self.first[v], self.first[v + 1])
        return as_estimate(self.status[part], self.mean[part], self.covariance[self.corner[v] : self.corner[v + 1]])


def unknown(dims: Ints) -> Marginals:
    first, corner = offsets(dims), offsets(dims**2)
    return Marginals(
        first, corner, np.full(first[-1], UNKNOWN), np.full(first[-1], np.nan), np.full(corner[-1], np.nan)
    )


def read_marginals(sweep: Sweep, belief: Ints, variables: Ints | None = None) -> tuple[Marginals, int]:
    """Each variable from the message `belief[node]` of its home node, and the reasons for doubt as bits.

    By default all are read. Contradictory data give no estimates.
    """
    tree, dims = sweep.tree, sweep.sources.dims
    result, doubt = unknown(dims), 0
    if sweep.consistent and dims.any():
        variables = np.arange(len(dims)) if variables is None else variables
        variables_at = grouped(tree._home[variables], variables, len(tree))
        run, widest = _read_homes.sized(tree.cost + 30 * len(tree)), int(tree._widths[tree._home].max())
        front, column = new_front(widest, 2 * widest + 1), np.zeros(len(dims), np.int64)
        for first, last in reported("Reading", 100 + (variables_at.sizes() > 0) * tree._widths**3.0, SLICE):
            doubt |= run(sweep.sources.messages, belief, variables_at, dims, result, first, last, front, column)
    return result, doubt


def disagreements(one: Marginals, other: Marginals, tolerance: float) -> Flags:
    """For each variable, whether its estimates differ by more than `tolerance` of their size and standard deviation."""
    owner, i, j = _entries(one)
    with np.errstate(all="ignore"):
        sd = np.sqrt(one.covariance[i == j])
        close = (abs(one.mean - other.mean) <= tolerance * (abs(one.mean) + sd)) | (one.mean == other.mean)
        alike = abs(one.covariance - other.covariance) <= tolerance * sd[i] * sd[j] + TINY
    alike = close[i] & (alike | (one.covariance == other.covariance))
    alike |= (one.status[i] == UNKNOWN) | (one.status[j] == UNKNOWN)
    return np.bincount(owner[~alike | (one.status != other.status)[i]], minlength=len(one.first) - 1) > 0


def made_unknown(marginals: Marginals, gone: Flags) -> Marginals:
    """`gone` has a flag for each component."""
    first, corner, status, mean, covariance = marginals
    _, i, j = _entries(marginals)
    covariance = np.where(gone[i] | gone[j], np.nan, covariance)
    return Marginals(first, corner, np.where(gone, UNKNOWN, status), np.where(gone, np.nan, mean), covariance)


def _entries(marginals: Marginals) -> tuple[Ints, Ints, Ints]:
    """For each entry of `covariance`, its variable and its two components."""
    dims = np.diff(marginals.first)
    owner = np.repeat(np.arange(len(dims)), dims**2)
    i, j = np.divmod(np.arange(len(owner)) - marginals.corner[owner], dims[owner])
    return owner, i + marginals.first[owner], j + marginals.first[owner]


@helper
def solved_block(front: Front, messages: Blocks, b: int, dims: Ints, column: Ints) -> tuple[int, int]:
    """A message's rows, solved for their pivots. Returns their number, and that of its `n` unknowns.

    The front needs `n` rows and `2 n + 1` columns.
    """
    rank, n = messages.used[b], assign_columns(messages.scopes, messages.scope[b], dims, column, ZERO)
    zero_front(front, rank, n + 1 + rank)
    load(front, ZERO, n, messages, b, dims, column)
    for i in range(rank):
        front.pivot[i] = messages.tag[messages.row[b] + i]
    invert(front, rank, n)
    return rank, n


@Loop.lean
def _read_homes(
    messages: Blocks,
    belief: Ints,
    variables_at: Lists,
    dims: Ints,
    result: Marginals,
    begin: int,
    end: int,
    front: Front,
    column: Ints,
) -> int:
    first, corner, status, mean, covariance = result
    doubt = 0
    for node in range(begin, end):
        if variables_at.start[node] == variables_at.start[node + 1]:
            continue
        rank, n = solved_block(front, messages, belief[node], dims, column)
        for v in variables_at.items[variables_at.start[node] : variables_at.start[node + 1]]:
            part = slice(first[v], first[v + 1])
            doubt |= read(front, rank, n, column[v], status[part], mean[part], covariance[corner[v] : corner[v + 1]])
    return doubt
