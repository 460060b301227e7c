"""Running a schedule on weight tables. The inward sweep and the RTS program are then the Viterbi algorithm."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Lists, joined, offsets
from ..compiling import ZERO, Loop, inlined
from ..graph.families import Tables
from ..graph.model import Model
from ..progress import reported
from ..structure.tree import XoTree
from .schedule import NONE, Inward, Outward, Program

SLICE = 3e8  # entries between reports


class Logs(NamedTuple):
    """Table `b` is on the variables in list `scope[b]` of `scopes`, and starts at `values[at[b]]`. NONE is no table."""

    scopes: Lists
    scope: Ints
    at: Ints
    values: Floats


class Stock(NamedTuple):
    """All that a step may read. A continuous variable has one state, and so takes no room."""

    sizes: Ints
    owned: Lists
    observations: Logs
    messages: Logs


class Scratch(NamedTuple):
    table: Floats
    seen: Ints  # for each variable
    stride: Ints
    axes: Ints  # for each axis of the table at hand
    digits: Ints


class Survey(NamedTuple):
    """A finished inward sweep. The conditionals are kept as `pointers`, one beside each entry of a message."""

    tree: XoTree
    schedule: Inward
    stock: Stock
    pointers: np.ndarray
    peaks: Floats  # each step's complement: what was taken out of its message, or minus infinity

    @property
    def consistent(self) -> bool:
        return bool((self.peaks > -inf).all())


def pack_tables(model: Model) -> Logs:
    at, arities = np.full(len(model._o), NONE), np.zeros(len(model._o), np.int64)
    variables, pools, filled = [], [np.zeros(0)], 0
    for family, first in zip(model._o.families, model._o.starts, strict=False):
        if isinstance(family, Tables):
            logs, members = family.weighting.logs, slice(first, first + family.count)
            at[members] = filled + np.arange(family.count) * (logs[0].size if len(logs) > 1 else 0)
            arities[members], filled = len(family.terms), filled + logs.size
            variables.append(np.ravel([model._x.first(t.variable) + t.members for t in family.terms], order="F"))
            pools.append(logs.ravel())
    return Logs(Lists(offsets(arities), joined(variables)), np.arange(len(at)), at, np.concatenate(pools))


def survey(tree: XoTree, schedule: Inward, observations: Logs, summed: bool = False) -> Survey:
    """With `summed`, weights are added up where they would be maximised, as sampling needs."""
    messages = _room(tree, schedule.program.keep)
    stock = Stock(np.maximum(tree._pattern.states, 1), schedule.owned, observations, messages)
    pointers, peaks = np.zeros(len(messages.values), np.int32), np.zeros(len(schedule.program.node))
    _sweep("Filtering", tree, schedule.program, 0, stock, summed, pointers, peaks)
    return Survey(tree, schedule, stock, pointers, peaks)


def sweep_outward(inward: Survey, schedule: Outward) -> Logs:
    """The messages of both sweeps. The program must recall nothing."""
    messages = _room(inward.tree, joined([inward.schedule.program.keep, schedule.program.keep]))
    messages.values[: len(inward.pointers)] = inward.stock.messages.values
    stock, peaks = inward.stock._replace(messages=messages), np.zeros(len(schedule.program.node))
    _sweep("Smoothing", inward.tree, schedule.program, len(inward.peaks), stock, False, inward.pointers[:0], peaks)
    return messages


def trace_back(inward: Survey, rts: Outward) -> Ints:
    """Each variable's state. A belief is one combination of states, so combining it with a conditional is a look-up."""
    program, states = inward.schedule.program, np.zeros(len(inward.stock.sizes), np.int64)
    recalls = joined([np.flatnonzero(program.keep == NONE), rts.program.recall])
    _follow.sized(_work(inward.tree))(program, recalls, inward.stock, inward.pointers, _scratch(inward.tree), states)
    return states


def draw(inward: Survey, count: int, rng: np.random.Generator) -> Ints:
    """`(count, variables)` states, each configuration in proportion to its weight. The sweep must be summed."""
    program, states = inward.schedule.program, np.zeros((count, len(inward.stock.sizes)), np.int64)
    steps = np.flatnonzero(program.keep != program.node)[::-1].copy()
    luck = rng.random((count, len(steps)))
    _draw.sized(_work(inward.tree) + 10 * luck.size)(program, steps, inward.stock, luck, _scratch(inward.tree), states)
    return states


def read_scores(inward: Survey, messages: Logs, belief: Ints) -> Floats:
    """For each state of each variable, end to end, the best entry that has it in the belief of the variable's home."""
    tree = inward.tree
    first = offsets(tree._pattern.states)
    scores = np.full(first[-1], -inf)
    _read.sized(_work(tree))(messages, belief[tree._home], inward.stock.sizes, first, scores)
    return scores


def _sweep(
    stage: str,
    tree: XoTree,
    program: Program,
    first: int,
    stock: Stock,
    summed: bool,
    pointers: np.ndarray,
    peaks: Floats,
) -> None:
    run, scratch = _run.sized(_work(tree)), _scratch(tree)
    for begin, end in reported(stage, 50 + tree._entries[program.node], SLICE):
        run(program, begin, end, first, stock, summed, scratch, pointers, peaks)


def _scratch(tree: XoTree) -> Scratch:
    seen, stride = np.zeros((2, tree._pattern.variables), np.int64)
    return Scratch(np.empty(int(tree._entries.max(initial=1))), seen, stride, *np.zeros((2, 64), np.int64))


def _room(tree: XoTree, keep: Ints) -> Logs:
    scopes = Lists(np.append(tree._scopes.start, tree._scopes.start[-1]), tree._scopes.items)
    scope = keep % (len(tree) + 1)  # the scope after the last is empty, and NONE wraps round to it
    at = offsets(np.append(np.maximum(tree._entries, 1), 1)[scope].astype(np.int64))
    return Logs(scopes, scope, at[:-1], np.zeros(at[-1]))


def _work(tree: XoTree) -> float:
    return 3 * float(tree._entries.sum()) + 50.0 * len(tree)


@inlined
def _axes(scopes: Lists, node: int, keep: int, sizes: Ints, seen: Ints, axes: Ints) -> tuple[int, int]:
    """List a step's variables, the kept ones first. Returns how many are kept, and how many there are."""
    count = kept = ZERO
    for scope in (keep, node):
        kept = count
        if scope != NONE:
            for k in range(scopes.start[scope], scopes.start[scope + 1]):
                v = scopes.items[k]
                if sizes[v] > 1 and not seen[v]:
                    seen[v], axes[count] = 1, v
                    count += 1
    for k in range(count):
        seen[axes[k]] = 0
    return kept, count


@inlined
def _entries(axes: Ints, first: int, last: int, sizes: Ints) -> int:
    total = ZERO + 1
    for k in range(first, last):
        total *= sizes[axes[k]]
    return total


@inlined
def _add(table: Floats, axes: Ints, count: int, sizes: Ints, logs: Logs, b: int, stride: Ints, digits: Ints) -> None:
    """Add table `b` to a table on `count` axes, which runs fastest along the last."""
    start, variables = logs.scopes
    values, at, step = logs.values, logs.at[b], 1
    for k in range(count):
        stride[axes[k]] = digits[k] = 0
    for k in range(start[logs.scope[b] + 1] - 1, start[logs.scope[b]] - 1, -1):
        stride[variables[k]] = step
        step *= sizes[variables[k]]
    width, step = (sizes[axes[count - 1]], stride[axes[count - 1]]) if count else (ZERO + 1, ZERO)
    for first in range(0, _entries(axes, ZERO, count, sizes), width):
        row, source = table[first:], values[at:]
        if step == 1:  # apart, so that it is vectorised
            for j in range(width):
                row[j] += source[j]
        else:
            for j in range(width):
                row[j] += source[np.uint64(j * step)]
        for k in range(count - 2, -1, -1):
            digits[k] += 1
            at += stride[axes[k]]
            if digits[k] < sizes[axes[k]]:
                break
            at -= digits[k] * stride[axes[k]]
            digits[k] = 0


@inlined
def _gather(program: Program, s: int, stock: Stock, count: int, scratch: Scratch) -> None:
    """The sum of step `s`'s tables."""
    (sizes, owned, observations, messages), (table, _, stride, axes, digits) = stock, scratch
    for k in range(_entries(axes, ZERO, count, sizes)):
        table[k] = 0.0
    for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
        _add(table, axes, count, sizes, messages, program.inputs.items[k], stride, digits)
    if program.own[s] != NONE:
        for k in range(owned.start[program.own[s]], owned.start[program.own[s] + 1]):
            if observations.at[owned.items[k]] != NONE:
                _add(table, axes, count, sizes, observations, owned.items[k], stride, digits)


@inlined
def _link(program: Program, s: int, stock: Stock, unwanted: int, kept: int) -> int:
    """The observation, if step `s` just passes a message on `unwanted` through a table on it and `kept`, or NONE."""
    own, (_, owned, observations, messages) = program.own[s], stock
    if (
        own == NONE
        or owned.start[own + 1] - owned.start[own] != 1
        or program.inputs.start[s + 1] - program.inputs.start[s] != 1
    ):
        return NONE
    o, scope = owned.items[owned.start[own]], messages.scope[program.inputs.items[program.inputs.start[s]]]
    (start, variables), first = messages.scopes, observations.scopes.start[o]
    if (
        observations.at[o] == NONE
        or observations.scopes.start[o + 1] - first != 2
        or start[scope + 1] - start[scope] != 1
    ):
        return NONE
    return (
        o
        if observations.scopes.items[first] == variables[start[scope]] == unwanted
        and observations.scopes.items[first + 1] == kept
        else NONE
    )


@inlined
def _pass_through(message: Floats, table: Floats, width: int, best: Floats, pointers: np.ndarray) -> None:
    """Combine and extract in one pass, with no table between them."""
    rows = len(best)
    for i in range(rows):
        best[i], pointers[i] = message[0] + table[i], 0
    for j in range(1, width):
        row, weight = table[j * rows :], message[j]
        for i in range(rows):
            value, old = weight + row[i], best[i]
            best[i], pointers[i] = (value, np.int32(j)) if value > old else (old, pointers[i])


@inlined
def _extract(table: Floats, width: int, summed: bool, best: Floats, pointers: np.ndarray) -> None:
    if width == 1:
        for i in range(len(best)):
            best[i] = table[i]
        return
    for i in range(len(best)):
        row = table[i * width :]
        pointer, top = 0, row[0]
        for j in range(1, width):
            if row[j] > top:
                pointer, top = j, row[j]
        if summed and top > -inf:
            total = 0.0
            for j in range(width):
                total += exp(row[j] - top)
            top += log(total)
        if len(pointers):
            pointers[i] = pointer
        best[i] = top


@inlined
def _entry(axes: Ints, kept: int, sizes: Ints, states: Ints) -> int:
    entry = ZERO
    for k in range(kept):
        entry = entry * sizes[axes[k]] + states[axes[k]]
    return entry


@inlined
def _assign(axes: Ints, kept: int, count: int, sizes: Ints, entry: int, states: Ints) -> None:
    for k in range(count - 1, kept, -1):
        entry, states[axes[k]] = divmod(entry, sizes[axes[k]])
    if count > kept:
        states[axes[kept]] = entry


@Loop.lean
def _run(
    program: Program,
    begin: int,
    end: int,
    first: int,
    stock: Stock,
    summed: bool,
    scratch: Scratch,
    pointers: np.ndarray,
    peaks: Floats,
) -> None:
    sizes, messages, axes = stock.sizes, stock.messages, scratch.axes
    for s in range(begin, end):
        kept, count = _axes(messages.scopes, program.node[s], program.keep[s], sizes, scratch.seen, axes)
        rows, width, at = _entries(axes, ZERO, kept, sizes), _entries(axes, kept, count, sizes), messages.at[first + s]
        best, back = messages.values[at : at + rows], pointers[at : at + rows]
        link = (
            _link(program, s, stock, axes[1], axes[0]) if (kept, count) == (1, 2) and len(back) and not summed else NONE
        )
        if link == NONE:
            _gather(program, s, stock, count, scratch)  # combine
            _extract(scratch.table, width, summed, best, back)
        else:
            message = messages.values[messages.at[program.inputs.items[program.inputs.start[s]]] :]
            _pass_through(message, stock.observations.values[stock.observations.at[link] :], width, best, back)
        peak = -inf
        for i in range(rows):  # reduce
            peak = best[i] if best[i] > peak else peak
        for i in range(rows):
            best[i] = best[i] - peak if peak > -inf else 0.0
        peaks[s] = peak


@Loop.lean
def _follow(
    program: Program, recalls: Ints, stock: Stock, pointers: np.ndarray, scratch: Scratch, states: Ints
) -> None:
    sizes, messages, axes = stock.sizes, stock.messages, scratch.axes
    for s in recalls:
        kept, count = _axes(messages.scopes, program.node[s], program.keep[s], sizes, scratch.seen, axes)
        _assign(axes, kept, count, sizes, ZERO + pointers[messages.at[s] + _entry(axes, kept, sizes, states)], states)


@Loop
def _draw(program: Program, steps: Ints, stock: Stock, luck: Floats, scratch: Scratch, states: Ints) -> None:
    sizes, table, axes = stock.sizes, scratch.table, scratch.axes
    for turn, s in enumerate(steps):
        kept, count = _axes(stock.messages.scopes, program.node[s], program.keep[s], sizes, scratch.seen, axes)
        _gather(program, s, stock, count, scratch)
        width = _entries(axes, kept, count, sizes)
        for d in range(len(states)):
            row = table[_entry(axes, kept, sizes, states[d]) * width :][:width]
            shares = np.cumsum(np.exp(row - row.max()))
            _assign(axes, kept, count, sizes, np.searchsorted(shares, (1 - luck[d, turn]) * shares[-1]), states[d])


@Loop.lean
def _read(messages: Logs, belief: Ints, sizes: Ints, first: Ints, scores: Floats) -> None:
    start, variables = messages.scopes
    for v in range(len(sizes)):
        if first[v] == first[v + 1]:
            continue
        b, total, stride = belief[v], 1, 1
        for k in range(start[messages.scope[b] + 1] - 1, start[messages.scope[b]] - 1, -1):
            stride = total if variables[k] == v else stride
            total *= sizes[variables[k]]
        for entry in range(total):
            place = first[v] + entry // stride % sizes[v]
            scores[place] = max(scores[place], messages.values[messages.at[b] + entry])
