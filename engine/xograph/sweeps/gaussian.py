"""Running a schedule on Gaussian observations."""

from math import log
from typing import NamedTuple

import numpy as np

from ..algebra.blocks import Blocks, empty_blocks, load, place, rescale, roomy, store, wipe
from ..algebra.drift import significant
from ..algebra.kernel import Front, eliminate, new_front, settle
from ..arrays import Floats, Ints, Lists, joined
from ..compiling import ZERO, Loop, helper
from ..progress import reported
from ..structure.tree import XoTree
from .schedule import NONE, Inward, Outward, Program

SLICE = 2e7  # of the work, between reports
# A step's flags: a parity check failed; rounding has spoilt a free direction; it left innovations or parity checks.
BROKEN, SPOILT, LEFT_OVER = 1, 2, 4


class Totals(NamedTuple):
    """What a sweep leaves behind besides its messages."""

    chi_square: float
    innovations: float
    parity_checks: float
    pivots: float
    log_innovation_sd: float
    log_pivots: float
    log_noisy_scale: float
    log_exact_scale: float


_CHI_SQUARE, _INNOVATIONS, _PARITY, _PIVOTS, _LOG_SD, _LOG_PIVOTS, _LOG_NOISY, _LOG_EXACT = range(8)


class Sources(NamedTuple):
    """All that a step may read."""

    dims: Ints
    owned: Lists
    observations: Blocks
    messages: Blocks
    recalled: Blocks


class Sweep(NamedTuple):
    """A finished inward sweep. `aside` holds each step's conditional rows, if they were asked for."""

    tree: XoTree
    schedule: Inward
    sources: Sources
    aside: Blocks
    totals: Totals
    flags: Ints

    @property
    def consistent(self) -> bool:
        return not (self.flags & BROKEN).any()


def sweep_inward(
    tree: XoTree,
    schedule: Inward,
    observations: Blocks,
    *,
    then: Outward | None = None,
    set_aside: bool = False,
    recalled: Blocks | None = None,
) -> Sweep:
    """With `then`, the messages have room for that outward sweep."""
    program = schedule.program
    scopes = tree._scopes.with_empty()
    widths = np.append(tree._widths, 0)  # the scope after the last is empty, and NONE wraps round to it
    keep = (joined([program.keep, then.program.keep]) if then else program.keep) % len(widths)
    messages = empty_blocks(scopes, keep, widths[keep], widths[keep])
    steps = slice(None if set_aside else 0)
    whole = widths[program.node[steps]]
    aside = empty_blocks(scopes, program.node[steps], whole - widths[program.keep[steps]], whole)
    sources = Sources(tree._pattern.dims, schedule.owned, observations, messages, recalled or aside)
    totals, flags = np.zeros(len(Totals._fields)), np.zeros(len(program.node), np.int64)
    _sweep("Filtering", tree, program, 0, sources, aside, totals, flags)
    return Sweep(tree, schedule, sources, aside, Totals(*totals.tolist()), flags)


def sweep_outward(sweep: Sweep, schedule: Outward) -> Ints:
    """Adds its messages to those of `sweep`, and returns its steps' flags."""
    nothing = np.zeros(0, np.int64)
    unwanted = empty_blocks(sweep.aside.scopes, nothing, nothing, nothing)
    totals, flags = np.zeros(len(Totals._fields)), np.zeros(len(schedule.program.node), np.int64)
    _sweep("Smoothing", sweep.tree, schedule.program, len(sweep.flags), sweep.sources, unwanted, totals, flags)
    return flags


def _sweep(
    stage: str, tree: XoTree, program: Program, first: int, sources: Sources, aside: Blocks, totals: Floats, flags: Ints
) -> None:
    if not (sources.dims.any() or sources.observations.used.any()):  # a model of tables alone
        return
    run, front, column = _run.sized(work(tree, sources)), new_front(0, 0), np.zeros(len(sources.dims), np.int64)
    for s, last in reported(stage, 100 + tree._widths[program.node] ** 3.0, SLICE):
        while s < last:
            s, rows, columns = run(program, s, last, first, sources, aside, totals, flags, front, column)
            front = roomy(front, rows, columns)


def work(tree: XoTree, sources: Sources) -> float:
    rows = sources.owned.sums(sources.observations.used)
    return tree.cost + 100.0 * len(tree) + float(rows @ (tree._widths + 2.0) ** 2)


@helper
def gather(
    front: Front, program: Program, s: int, sources: Sources, column: Ints, spare: int
) -> tuple[Front, int, int, int]:
    """Stack step `s`'s rows, messages first. Returns the front, its rows, its unwanted columns and all its unknowns."""
    rows, unwanted, n = _measure(program, s, sources, column)
    front = roomy(front, rows, n + 1 + spare)
    _stack(front, program, s, sources, column, rows, n, spare)
    return front, rows, unwanted, n


@helper
def _measure(program: Program, s: int, sources: Sources, column: Ints) -> tuple[int, int, int]:
    """Gives each of the step's variables its columns, the unwanted ones first."""
    dims, owned, observations, messages, recalled = sources
    start, variables = messages.scopes
    node, keep, own, recall = program.node[s], program.keep[s], program.own[s], program.recall[s]
    for k in range(start[node], start[node + 1]):
        column[variables[k]] = 0
    if keep != NONE:
        for k in range(start[keep], start[keep + 1]):
            column[variables[k]] = NONE
    unwanted = 0
    for k in range(start[node], start[node + 1]):
        if column[variables[k]] != NONE:
            column[variables[k]] = unwanted
            unwanted += dims[variables[k]]
    n = unwanted if keep == NONE else place(messages.scopes, keep, dims, column, unwanted)

    rows = 0 if recall == NONE else recalled.used[recall]
    for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
        rows += messages.used[program.inputs.items[k]]
    if own != NONE:
        for k in range(owned.start[own], owned.start[own + 1]):
            rows += observations.used[owned.items[k]]
    return rows, unwanted, n


@helper
def _stack(
    front: Front, program: Program, s: int, sources: Sources, column: Ints, rows: int, n: int, spare: int
) -> None:
    dims, owned, observations, messages, recalled = sources
    wipe(front, rows, n + 1 + spare)
    top, own = ZERO, program.own[s]
    for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
        top = load(front, top, n, messages, program.inputs.items[k], dims, column)
    if own != NONE:
        for k in range(owned.start[own], owned.start[own + 1]):
            top = load(front, top, n, observations, owned.items[k], dims, column)
    if program.recall[s] != NONE:
        load(front, top, n, recalled, program.recall[s], dims, column)


@Loop.lean
def _run(
    program: Program,
    begin: int,
    end: int,
    first: int,
    sources: Sources,
    aside: Blocks,
    totals: Floats,
    flags: Ints,
    front: Front,
    column: Ints,
) -> tuple[int, int, int]:
    """Stops at a step that the front is too small for. Returns the next step, and the rows and columns it needs."""
    dims = sources.dims
    for s in range(begin, end):
        rows, unwanted, n = _measure(program, s, sources, column)
        if rows > front.a.shape[0] or n + 1 > front.a.shape[1]:
            return s, rows, n + 1
        _stack(front, program, s, sources, column, rows, n, ZERO)  # combine
        conditional, spoilt = eliminate(front, ZERO, rows, ZERO, unwanted, n, n + 1)  # extract
        reduced, more = eliminate(front, conditional, rows, unwanted, n, n, n + 1)  # reduce
        if spoilt or more:
            flags[s] |= SPOILT

        totals[_PIVOTS] += conditional
        for i in range(conditional):
            totals[_LOG_PIVOTS] += log(abs(front.a[i, front.pivot[i]]))
        if len(aside.used):
            store(front, ZERO, conditional, n, aside, s, dims, column)
        settle(front, conditional, reduced, unwanted, n + 1)
        for i in range(conditional, reduced):
            totals[_LOG_NOISY if front.v[i] > 0 else _LOG_EXACT] += rescale(front, i, n)
        store(front, conditional, reduced, n, sources.messages, first + s, dims, column)

        for i in range(reduced, rows):  # the complement
            flags[s] |= LEFT_OVER
            if front.v[i] > 0:
                totals[_INNOVATIONS] += 1
                totals[_CHI_SQUARE] += front.a[i, n] / front.v[i] * front.a[i, n]
                totals[_LOG_SD] += log(front.v[i]) / 2
            else:
                totals[_PARITY] += 1
                if significant(front.a[i, n], front.drift[i, n]):
                    flags[s] |= BROKEN
    return end, ZERO, ZERO
