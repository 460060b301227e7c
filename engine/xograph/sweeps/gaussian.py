"""Running a schedule on Gaussian observations."""

from math import log
from typing import NamedTuple

import numpy as np

from ..algebra.blocks import Blocks, assign_columns, empty_blocks, load, rescale, store, with_capacity, zero_front
from ..algebra.drift import significant
from ..algebra.kernel import Front, eliminate, new_front, project_drift
from ..algebra.row_log import RowLog, log_operation, new_log
from ..arrays import Drifts, Floats, Ints, Lists, joined
from ..compiling import ZERO, Loop, helper
from ..progress import reported
from ..structure.tree import XoTree
from .schedule import NONE, Inward, Outward, Program

SLICE = 2e7  # of the work, between reports
LOG_CAPACITY = 2**18  # row operations in one piece of the log
# A step's flags, above the kernel's reasons for doubt: a parity check failed; it left innovations or parity checks.
CHECK_FAILED, LEFT_OVER = 8, 16


class Totals(NamedTuple):
    """The sums that a sweep accumulates: the chi-square, the counts, and the terms of the determinant."""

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
    """The inputs of a sweep's steps: observations, messages and the rows set aside."""

    dims: Ints
    owned: Lists
    observations: Blocks
    messages: Blocks
    recalled: Blocks


class Record(NamedTuple):
    """The data from which an inward sweep's multipliers are computed. Rows are numbered as in the observations."""

    number: Ints  # for each row of the messages
    z: Floats  # for each row of the observations: its reading, if it was left over with no unknown
    v: Floats  # and its variance, or NaN if it became a pivot row
    chi_square_drift: Drifts  # one number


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
        return not (self.flags & CHECK_FAILED).any()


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
    sweep = _empty_sweep(tree, schedule, observations, then, set_aside, recalled)
    return _inward(sweep, _no_record())[0]


def recorded_sweep(
    tree: XoTree, schedule: Inward, observations: Blocks, then: Outward | None, set_aside: bool
) -> tuple[Sweep, Record, list[RowLog]]:
    """The same, with the log of its row operations."""
    sweep, rows = _empty_sweep(tree, schedule, observations, then, set_aside, None), len(observations.z)
    number = np.zeros(len(sweep.sources.messages.z), np.int64)
    record = Record(number, np.zeros(rows), np.full(rows, np.nan), np.zeros(1, np.complex128))
    sweep, logs = _inward(sweep, record)
    return sweep, record, logs


def with_room_for(sweep: Sweep, outward: Outward) -> Sweep:
    """A copy of the inward sweep, whose messages have room for another outward sweep."""
    old = sweep.sources.messages
    new = _empty_sweep(sweep.tree, sweep.schedule, sweep.sources.observations, outward, False, None).sources.messages
    for key in "used", "a", "a_drift", "z", "z_drift", "v", "tag":
        shared = slice(min(len(getattr(old, key)), len(getattr(new, key))))
        getattr(new, key)[shared] = getattr(old, key)[shared]
    return sweep._replace(sources=sweep.sources._replace(messages=new))


def doubt_in(flags: Ints) -> int:
    """The kernel's reasons for doubt at any of these steps."""
    return int(np.bitwise_or.reduce(flags, initial=0)) & (CHECK_FAILED - 1)


def _no_record() -> Record:
    return Record(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(1, np.complex128))


def _empty_sweep(
    tree: XoTree, schedule: Inward, observations: Blocks, then: Outward | None, set_aside: bool, recalled: Blocks | None
) -> Sweep:
    program = schedule.program
    scopes = tree._scopes.with_empty()
    widths = np.append(tree._widths, 0)  # the scope after the last is empty, and NONE wraps round to it
    keep = (joined([program.keep, then.program.keep]) if then else program.keep) % len(widths)
    messages = empty_blocks(scopes, keep, widths[keep], widths[keep])
    steps = slice(None if set_aside else 0)
    whole = widths[program.node[steps]]
    aside = empty_blocks(scopes, program.node[steps], whole - widths[program.keep[steps]], whole)
    sources = Sources(tree._pattern.dims, schedule.owned, observations, messages, recalled or aside)
    return Sweep(tree, schedule, sources, aside, Totals(*[0.0] * 8), np.zeros(len(program.node), np.int64))


def _inward(sweep: Sweep, record: Record) -> tuple[Sweep, list[RowLog]]:
    totals, logs = _sweep("Filtering", sweep, sweep.schedule.program, 0, record)
    return sweep._replace(totals=totals), logs


def sweep_outward(sweep: Sweep, schedule: Outward) -> Ints:
    """Adds its messages to those of `sweep`, and returns its steps' flags."""
    nothing = np.zeros(0, np.int64)
    unwanted = empty_blocks(sweep.aside.scopes, nothing, nothing, nothing)
    flags = np.zeros(len(schedule.program.node), np.int64)
    _sweep("Smoothing", sweep._replace(aside=unwanted, flags=flags), schedule.program, len(sweep.flags), _no_record())
    return flags


def _sweep(stage: str, sweep: Sweep, program: Program, first: int, record: Record) -> tuple[Totals, list[RowLog]]:
    tree, sources, totals, logs = sweep.tree, sweep.sources, np.zeros(len(Totals._fields)), [new_log(0)]
    if sources.dims.any() or sources.observations.used.any():  # unless the model has tables alone
        effort, front, column = work(tree, sources), new_front(0, 0), np.zeros(len(sources.dims), np.int64)
        run = _run.sized(effort)
        for s, last in reported(stage, 100 + tree._widths[program.node] ** 3.0, SLICE):
            while s < last:
                front = front._replace(log=logs[-1])
                s, rows, columns = run(
                    program, s, last, first, sources, sweep.aside, totals, sweep.flags, front, column, record
                )
                front = with_capacity(front, rows, columns)
                if len(record.z) and logs[-1].used[0] + rows * columns > len(logs[-1].rows):
                    logs.append(new_log(max(2 * rows * columns, min(int(effort), LOG_CAPACITY))))
    return Totals(*totals.tolist()), logs


def work(tree: XoTree, sources: Sources) -> float:
    rows = sources.owned.sums(sources.observations.used)
    return tree.cost + 100.0 * len(tree) + float(rows @ (tree._widths + 2.0) ** 2)


@helper
def gather(
    front: Front, program: Program, s: int, sources: Sources, column: Ints, spare: int
) -> tuple[Front, int, int, int]:
    """Stack step `s`'s rows, messages first. Returns the front, its rows, its unwanted columns and all its unknowns."""
    rows, unwanted, n = _measure(program, s, sources, column)
    front = with_capacity(front, rows, n + 1 + spare)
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
    n = unwanted if keep == NONE else assign_columns(messages.scopes, keep, dims, column, unwanted)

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
    zero_front(front, rows, n + 1 + spare)
    top, own = ZERO, program.own[s]
    for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
        top = load(front, top, n, messages, program.inputs.items[k], dims, column)
    if own != NONE:
        for k in range(owned.start[own], owned.start[own + 1]):
            top = load(front, top, n, observations, owned.items[k], dims, column)
    if program.recall[s] != NONE:
        load(front, top, n, recalled, program.recall[s], dims, column)


@helper
def _number_rows(front: Front, program: Program, s: int, sources: Sources, record: Record) -> None:
    """In the order of `_stack`."""
    _, owned, observations, messages, _ = sources
    top, own = 0, program.own[s]
    for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
        b = program.inputs.items[k]
        for row in range(messages.row[b], messages.row[b] + messages.used[b]):
            front.number[top], top = record.number[row], top + 1
    if own != NONE:
        for k in range(owned.start[own], owned.start[own + 1]):
            b = owned.items[k]
            for row in range(observations.row[b], observations.row[b] + observations.used[b]):
                front.number[top], top = row, top + 1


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
    record: Record,
) -> tuple[int, int, int]:
    """Stops at a step that the front or its log is too small for. Returns the next step, and the size it needs."""
    dims, recording = sources.dims, len(record.z) > 0
    for s in range(begin, end):
        rows, unwanted, n = _measure(program, s, sources, column)
        full = recording and front.log.used[0] + rows * (n + 1) > len(front.log.rows)
        if full or rows > front.a.shape[0] or n + 1 > front.a.shape[1]:
            return s, rows, n + 1
        _stack(front, program, s, sources, column, rows, n, ZERO)  # combine
        if recording:
            _number_rows(front, program, s, sources, record)
        conditional, doubt = eliminate(front, ZERO, rows, ZERO, unwanted, n, n + 1)  # extract
        reduced, more = eliminate(front, conditional, rows, unwanted, n, n, n + 1)  # reduce
        flags[s] |= doubt | more

        totals[_PIVOTS] += conditional
        for i in range(conditional):
            totals[_LOG_PIVOTS] += log(abs(front.a[i, front.pivot[i]]))
        if len(aside.used):
            store(front, ZERO, conditional, n, aside, s, dims, column)
        project_drift(front, conditional, reduced, unwanted, n + 1)
        for i in range(conditional, reduced):
            factor = rescale(front, i, n)
            totals[_LOG_NOISY if front.v[i] > 0 else _LOG_EXACT] += log(factor)
            if recording:
                record.number[sources.messages.row[first + s] + i - conditional] = front.number[i]
                if factor != 1:
                    log_operation(front.log, front.number[i], front.number[i], factor, 0.0)
        store(front, conditional, reduced, n, sources.messages, first + s, dims, column)

        for i in range(reduced, rows):  # the complement
            z, drift, v = front.a[i, n], front.drift[i, n], front.v[i]
            flags[s] |= LEFT_OVER
            if v > 0:
                totals[_INNOVATIONS] += 1
                totals[_CHI_SQUARE] += z / v * z
                totals[_LOG_SD] += log(v) / 2
                record.chi_square_drift[0] += 2 * z / v * drift
            else:
                totals[_PARITY] += 1
                flags[s] |= CHECK_FAILED * significant(z, drift)
            if recording:
                record.z[front.number[i]], record.v[front.number[i]] = z * (v > 0 or significant(z, drift)), v
    return end, ZERO, ZERO
