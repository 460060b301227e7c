"""Failure signatures: one Kalman filter that gives the effect of every hypothesis on the innovations.

The filter is linear in the readings, so a failure adds a multiple of a fixed *signature* to its innovations and parity
checks. Each signature passes through the filter as one more column of readings. Its drift then tells, whatever the
units, a signature that the nuisances cancel from one that is merely faint.
"""

from typing import NamedTuple

import numpy as np

from ...algebra.blocks import Blocks, empty_blocks, rescale_augmented, store
from ...algebra.drift import MARGIN
from ...algebra.kernel import eliminate, new_front, project_drift
from ...arrays import Drifts, Flags, Floats, Ints, Lists, grouped, joined, offsets, spans
from ...compiling import ZERO, Loop
from ...errors import ModelError
from ...graph.model import Model
from ...sweeps.gaussian import Sources, gather
from ...sweeps.limits import MAX_COST
from ...sweeps.packing import pack
from ...sweeps.schedule import NONE, Program

MAX_ENTRIES = 50_000_000  # of the signatures, and again of the filter's messages


class Checks(NamedTuple):
    """The innovations, with unit variance, and the parity checks. Step `k` has rows `start[k]:start[k + 1]`.

    `signature[row, age]` is what each component of a size adds to `z[row]`, if its onset was `age` steps earlier.
    """

    start: Ints
    exact: Flags
    z: Floats  # zero for a parity check that holds
    z_drift: Drifts
    signature: Floats
    drift: Drifts

    @property
    def step(self) -> Ints:
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def of(self, components: slice) -> "Checks":
        """For one failure."""
        return self._replace(signature=self.signature[..., components].copy(), drift=self.drift[..., components].copy())


def filtered(model: Model, steps: Ints, members: Ints, lasting: Flags, window: int) -> Checks:
    """The model's last variable stacks the failures' sizes."""
    blocks, dims, count = pack(model).blocks, model._dims(), int(steps.max()) + 1
    rows = int(blocks.used.sum())
    if max(rows, count) * window * len(lasting) * int(len(lasting) ** 0.5) > MAX_ENTRIES:
        raise ModelError(
            f"glr: {rows:,} rows, a window of {window:,} and {len(lasting):,} components of failure are too many to "
            "keep. Shorten the window, or take the record in parts."
        )
    scopes = _scopes(blocks, steps, dims, count)
    each, widths = np.arange(count), scopes.sums(dims)
    program = Program(each, count + each, each, np.full(count, NONE), Lists(offsets(each > 0), each[:-1].copy()))
    messages = empty_blocks(scopes, program.keep, widths[count:], widths[count:])
    sources = Sources(dims, grouped(steps, np.arange(len(steps)), count), blocks, messages, messages)
    z, v, signature = np.zeros(rows), np.zeros(rows), np.zeros((rows, window * len(lasting)))
    start, z_drift, drift = np.zeros(count + 1, np.int64), z.astype(complex), signature.astype(complex)
    states = widths[:count] - len(lasting)
    effort = float((sources.owned.sums(blocks.used) + states) @ ((states + 1.0) * (states + signature.shape[1] + 20)))
    found = Checks(start, np.zeros(0, bool), z, z_drift, signature, drift)
    _filter.sized(effort)(program, sources, steps - members, lasting, found, v)
    return _standardised(found, v, window)


def _scopes(blocks: Blocks, steps: Ints, dims: Ints, count: int) -> Lists:
    """The variables that each step works on, and then those that each hands on: all that a later step will need."""
    held = blocks.scopes.take(blocks.scope)
    first, last = np.full(len(dims), count), np.full(len(dims), -1)
    np.minimum.at(first, held.items, steps[held.owners()])
    np.maximum.at(last, held.items, steps[held.owners()])
    first[-1], last[-1] = 0, count
    used = np.flatnonzero(last >= 0)
    first, last = first[used], last[used]
    widths = np.cumsum(np.bincount(first, dims[used], count + 2) - np.bincount(last + 1, dims[used], count + 2))
    if (widths**2).sum() > MAX_ENTRIES or (widths**3).sum() > MAX_COST:
        raise ModelError(
            f"glr: the filter would carry {int(widths.max()):,} unknowns at once, for {count:,} steps. "
            "Number the members of each family in order of time, or take the record in parts."
        )
    lives = np.minimum(last + 1, count) - first, last - first
    owners = joined([spans(first, lives[0]), count + spans(first, lives[1])])
    return grouped(owners, joined([np.repeat(used, life) for life in lives]), 2 * count)


def _standardised(found: Checks, v: Floats, window: int) -> Checks:
    rows = found.start[-1]
    exact, sd = v[:rows] == 0, np.sqrt(np.where(v[:rows] > 0, v[:rows], 1))
    z, z_drift = found.z[:rows] / sd, found.z_drift[:rows] / sd
    shape = rows, window, found.signature.shape[1] // window
    signature, drift = ((part[:rows] / sd[:, None]).reshape(shape) for part in (found.signature, found.drift))
    z[exact & _doubtful(z, z_drift)] = 0
    signature[_doubtful(signature, drift)] = 0
    return Checks(found.start, exact, z, z_drift, signature, drift)


def _doubtful(values: Floats, drift: Drifts) -> Flags:
    return np.asarray(abs(values) <= MARGIN * np.maximum(abs(drift.real), abs(drift.imag)))


@Loop
def _filter(program: Program, sources: Sources, lag: Ints, lasting: Flags, found: Checks, v: Floats) -> None:
    dims, owned, observations, messages, _ = sources
    q, extra = len(lasting), found.signature.shape[1]
    front, before, column = new_front(ZERO, ZERO), new_front(ZERO, ZERO), np.zeros(len(dims), np.int64)
    conditional = reduced = n = count = ZERO
    for k in range(len(program.node)):
        before, front, old = front, before, n + 1
        front, rows, unwanted, n = gather(front, program, k, sources, column, extra)
        a, drift, i, ages = front.a, front.drift, reduced - conditional, min(extra // q, k + 1)
        width = n + 1 + ages * q
        a[:i, n + 1 + q : width] = before.a[conditional:reduced, old : old + (ages - 1) * q]  # each is a step older
        drift[:i, n + 1 + q : width] = before.drift[conditional:reduced, old : old + (ages - 1) * q]
        for b in owned.items[owned.start[k] : owned.start[k + 1]]:
            for _ in range(observations.used[b]):
                for c in range(q):  # the sizes' columns are the last of the unknowns: move them to the extra ones
                    j, start = n - q + c, n + 1 + lag[b] * q + c
                    stop = width if lasting[c] else min(width, start + 1)
                    a[i, start:stop:q], drift[i, start:stop:q] = a[i, j], drift[i, j]
                    a[i, j] = drift[i, j] = 0.0
                i += 1
        conditional = eliminate(front, ZERO, rows, ZERO, unwanted, n, width)[0]
        reduced = eliminate(front, conditional, rows, unwanted, n - q, n, width)[0]
        project_drift(front, conditional, reduced, unwanted, n + 1)
        for i in range(conditional, reduced):
            rescale_augmented(front, i, n, width)
        store(front, conditional, reduced, n, messages, k, dims, column)
        for i in range(reduced, rows):
            found.z[count], found.z_drift[count], v[count] = a[i, n], drift[i, n], front.v[i]
            found.signature[count, : ages * q] = a[i, n + 1 : width]
            found.drift[count, : ages * q] = drift[i, n + 1 : width]
            count += 1
        found.start[k + 1] = count
