"""Running a schedule on weight tables. The inward sweep and the RTS program are then the Viterbi algorithm."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Lists, joined, offsets
from ..compiling import ZERO, Loop, helper
from ..graph.families import Tables
from ..graph.model import Model
from ..structure.tree import XoTree
from .schedule import NONE, Inward, Outward, Program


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
    _run.sized(_work(tree))(schedule.program, 0, stock, summed, pointers, peaks)
    return Survey(tree, schedule, stock, pointers, peaks)


def sweep_outward(inward: Survey, schedule: Outward) -> Logs:
    """The messages of both sweeps. The program must recall nothing."""
    messages = _room(inward.tree, joined([inward.schedule.program.keep, schedule.program.keep]))
    messages.values[: len(inward.pointers)] = inward.stock.messages.values
    stock, peaks = inward.stock._replace(messages=messages), np.zeros(len(schedule.program.node))
    _run.sized(_work(inward.tree))(schedule.program, len(inward.peaks), stock, False, inward.pointers[:0], peaks)
    return messages


def trace_back(inward: Survey, rts: Outward) -> Ints:
    """Each variable's state. A belief is one combination of states, so combining it with a conditional is a look-up."""
    program, states = inward.schedule.program, np.zeros(len(inward.stock.sizes), np.int64)
    recalls = joined([np.flatnonzero(program.keep == NONE), rts.program.recall])
    _follow.sized(_work(inward.tree))(program, recalls, inward.stock, inward.pointers, states)
    return states


def draw(inward: Survey, count: int, rng: np.random.Generator) -> Ints:
    """`(count, variables)` states, each configuration in proportion to its weight. The sweep must be summed."""
    program, states = inward.schedule.program, np.zeros((count, len(inward.stock.sizes)), np.int64)
    steps = np.flatnonzero(program.keep != program.node)[::-1].copy()
    luck = rng.random((count, len(steps)))
    _draw.sized(_work(inward.tree) + 10 * luck.size)(program, steps, inward.stock, luck, states)
    return states


def read_scores(inward: Survey, messages: Logs, belief: Ints) -> Floats:
    """For each state of each variable, end to end, the best entry that has it in the belief of the variable's home."""
    tree = inward.tree
    first = offsets(tree._pattern.states)
    scores = np.full(first[-1], -inf)
    _read.sized(_work(tree))(messages, belief[tree._home], inward.stock.sizes, first, scores)
    return scores


def _room(tree: XoTree, keep: Ints) -> Logs:
    scopes = Lists(np.append(tree._scopes.start, tree._scopes.start[-1]), tree._scopes.items)
    scope = keep % (len(tree) + 1)  # the scope after the last is empty, and NONE wraps round to it
    at = offsets(np.append(np.maximum(tree._entries, 1), 1)[scope].astype(np.int64))
    return Logs(scopes, scope, at[:-1], np.zeros(at[-1]))


def _work(tree: XoTree) -> float:
    return 3 * float(tree._entries.sum()) + 50.0 * len(tree)


@helper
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


@helper
def _entries(axes: Ints, first: int, last: int, sizes: Ints) -> int:
    total = ZERO + 1
    for k in range(first, last):
        total *= sizes[axes[k]]
    return total


@helper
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
        for j in range(width):
            table[first + j] += values[at + j * step]
        for k in range(count - 2, -1, -1):
            digits[k] += 1
            at += stride[axes[k]]
            if digits[k] < sizes[axes[k]]:
                break
            at -= digits[k] * stride[axes[k]]
            digits[k] = 0


@helper
def _gather(table: Floats, program: Program, s: int, stock: Stock, axes: Ints, count: int, scratch: Ints) -> Floats:
    """The sum of step `s`'s tables, in `table` if that is large enough."""
    sizes, owned, observations, messages = stock
    stride, digits, total = scratch[1], scratch[2], _entries(axes, ZERO, count, sizes)
    if total > len(table):
        table = np.empty(total)
    table[:total] = 0.0
    for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
        _add(table, axes, count, sizes, messages, program.inputs.items[k], stride, digits)
    if program.own[s] != NONE:
        for k in range(owned.start[program.own[s]], owned.start[program.own[s] + 1]):
            if observations.at[owned.items[k]] != NONE:
                _add(table, axes, count, sizes, observations, owned.items[k], stride, digits)
    return table


@helper
def _entry(axes: Ints, kept: int, sizes: Ints, states: Ints) -> int:
    entry = ZERO
    for k in range(kept):
        entry = entry * sizes[axes[k]] + states[axes[k]]
    return entry


@helper
def _assign(axes: Ints, kept: int, count: int, sizes: Ints, entry: int, states: Ints) -> None:
    for k in range(count - 1, kept - 1, -1):
        entry, states[axes[k]] = divmod(entry, sizes[axes[k]])


@Loop
def _run(program: Program, first: int, stock: Stock, summed: bool, pointers: np.ndarray, peaks: Floats) -> None:
    sizes, messages = stock.sizes, stock.messages
    table, scratch, axes = np.empty(1), np.zeros((3, len(sizes)), np.int64), np.zeros(len(sizes), np.int64)
    for s in range(len(program.node)):
        kept, count = _axes(messages.scopes, program.node[s], program.keep[s], sizes, scratch[0], axes)
        table = _gather(table, program, s, stock, axes, count, scratch)  # combine
        rows, width = _entries(axes, ZERO, kept, sizes), _entries(axes, kept, count, sizes)
        at, peak = messages.at[first + s], -inf
        for i in range(rows):  # extract
            pointer, best = 0, table[i * width]
            for j in range(1, width):
                if table[i * width + j] > best:
                    pointer, best = j, table[i * width + j]
            if summed and best > -inf:
                total = 0.0
                for j in range(width):
                    total += exp(table[i * width + j] - best)
                best += log(total)
            if len(pointers):
                pointers[at + i] = pointer
            messages.values[at + i], peak = best, max(peak, best)
        for i in range(rows):  # reduce
            messages.values[at + i] = messages.values[at + i] - peak if peak > -inf else 0.0
        peaks[s] = peak


@Loop
def _follow(program: Program, recalls: Ints, stock: Stock, pointers: np.ndarray, states: Ints) -> None:
    sizes, messages = stock.sizes, stock.messages
    seen, axes = np.zeros(len(sizes), np.int64), np.zeros(len(sizes), np.int64)
    for s in recalls:
        kept, count = _axes(messages.scopes, program.node[s], program.keep[s], sizes, seen, axes)
        _assign(axes, kept, count, sizes, ZERO + pointers[messages.at[s] + _entry(axes, kept, sizes, states)], states)


@Loop
def _draw(program: Program, steps: Ints, stock: Stock, luck: Floats, states: Ints) -> None:
    sizes = stock.sizes
    table, scratch, axes = np.empty(1), np.zeros((3, len(sizes)), np.int64), np.zeros(len(sizes), np.int64)
    for turn, s in enumerate(steps):
        kept, count = _axes(stock.messages.scopes, program.node[s], program.keep[s], sizes, scratch[0], axes)
        table, width = _gather(table, program, s, stock, axes, count, scratch), _entries(axes, kept, count, sizes)
        for d in range(len(states)):
            row = table[_entry(axes, kept, sizes, states[d]) * width :][:width]
            shares = np.cumsum(np.exp(row - row.max()))
            _assign(axes, kept, count, sizes, np.searchsorted(shares, (1 - luck[d, turn]) * shares[-1]), states[d])


@Loop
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
