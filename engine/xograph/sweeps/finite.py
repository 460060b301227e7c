"""Running a schedule on weight tables. The inward sweep and the RTS program are then the Viterbi algorithm."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..algebra.flat_tables import Logs, add, assign, entries, first_best, pass_through, row_maxima
from ..arrays import Floats, Ints, Lists, joined, offsets
from ..compiling import ZERO, Loop, inlined
from ..graph.families import Tables
from ..graph.model import Model
from ..progress import reported
from ..structure.tree import XoTree
from .schedule import NONE, Inward, Outward, Program

SLICE = 3e8  # entries between reports


class Stock(NamedTuple):
    """All that a step may read. A continuous variable has one state, and so takes no room."""

    sizes: Ints
    owned: Lists
    observations: Logs
    messages: Logs


class Scratch(NamedTuple):
    table: Floats
    seen: Ints  # for each variable; zero between steps
    stride: Ints
    axes: Ints  # for each axis of the table at hand
    digits: Ints


class Survey(NamedTuple):
    """A finished inward sweep. The conditionals are not kept: the row of one that is needed is worked out again."""

    tree: XoTree
    schedule: Inward
    stock: Stock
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
    peaks = np.zeros(len(schedule.program.node))
    _sweep("Filtering", tree, schedule.program, 0, stock, summed, peaks)
    return Survey(tree, schedule, stock, peaks)


def sweep_outward(inward: Survey, schedule: Outward) -> Logs:
    """The messages of both sweeps. The program must recall nothing."""
    messages = _room(inward.tree, joined([inward.schedule.program.keep, schedule.program.keep]))
    messages.values[: len(inward.stock.messages.values)] = inward.stock.messages.values
    stock, peaks = inward.stock._replace(messages=messages), np.zeros(len(schedule.program.node))
    _sweep("Smoothing", inward.tree, schedule.program, len(inward.peaks), stock, False, peaks)
    return messages


def trace_back(inward: Survey, rts: Outward) -> Ints:
    """Each variable's state. A belief is one combination of states, so it needs one row of a conditional."""
    program, states = inward.schedule.program, np.zeros(len(inward.stock.sizes), np.int64)
    recalls = joined([np.flatnonzero(program.keep == NONE), rts.program.recall])
    _follow.sized(_work(inward.tree))(program, recalls, inward.stock, _scratch(inward.tree), states)
    return states


def pointers(inward: Survey, step: int) -> Ints:
    """For each entry of an inward step's message, the entry of its other variables that the trace-back would take."""
    scratch, messages = _scratch(inward.tree), inward.stock.messages
    size = _whole.sized(len(scratch.table))(inward.schedule.program, step, inward.stock, scratch)
    return (
        scratch.table[:size]
        .reshape(inward.stock.sizes[messages.scopes.of(messages.scope[step])].prod(), -1)
        .argmax(axis=1)
    )


def draw(inward: Survey, count: int, rng: np.random.Generator) -> Ints:
    """`(count, variables)` states, each configuration in proportion to its weight. The sweep must be summed."""
    program, states = inward.schedule.program, np.zeros((count, len(inward.stock.sizes)), np.int64)
    steps = np.flatnonzero(program.keep != program.node)[::-1].copy()
    luck = rng.random((count, len(steps)))
    _draw.sized(_work(inward.tree) * count / 10)(program, steps, inward.stock, luck, _scratch(inward.tree), states)
    return states


def read_scores(inward: Survey, messages: Logs, belief: Ints) -> Floats:
    """For each state of each variable, end to end, the best entry that has it in the belief of the variable's home."""
    tree = inward.tree
    first = offsets(tree._pattern.states)
    scores = np.full(first[-1], -inf)
    _read.sized(_work(tree))(messages, belief[tree._home], inward.stock.sizes, first, scores)
    return scores


def _sweep(stage: str, tree: XoTree, program: Program, first: int, stock: Stock, summed: bool, peaks: Floats) -> None:
    run, scratch = _run.sized(_work(tree)), _scratch(tree)
    for begin, end in reported(stage, 50 + tree._entries[program.node], SLICE):
        run(program, begin, end, first, stock, summed, scratch, peaks)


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
def _axes(program: Program, s: int, stock: Stock, scratch: Scratch) -> tuple[int, int]:
    """List a step's variables, the kept ones first. Returns how many are kept, and how many there are."""
    (start, variables), seen, axes, count, kept = stock.messages.scopes, scratch.seen, scratch.axes, ZERO, ZERO
    for scope in (program.keep[s], program.node[s]):
        kept = count
        if scope != NONE:
            for k in range(start[scope], start[scope + 1]):
                v = variables[k]
                if stock.sizes[v] > 1 and not seen[v]:
                    seen[v], axes[count], count = 1, v, count + 1
    for k in range(count):
        seen[axes[k]] = 0
    return kept, count


@inlined
def _combine(program: Program, s: int, stock: Stock, axes: Ints, states: Ints, table: Floats, scratch: Scratch) -> int:
    """Step `s`'s tables along `axes`, with its other variables at their `states`. Returns the number of entries."""
    (sizes, owned, observations, messages), size = stock, entries(axes, stock.sizes)
    for v in axes:
        states[v] = 0
    for k in range(size):
        table[k] = 0.0
    for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
        add(table, axes, sizes, states, messages, program.inputs.items[k], scratch.stride, scratch.digits)
    if program.own[s] != NONE:
        for k in range(owned.start[program.own[s]], owned.start[program.own[s] + 1]):
            if observations.at[owned.items[k]] != NONE:
                add(table, axes, sizes, states, observations, owned.items[k], scratch.stride, scratch.digits)
    return size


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


@Loop.lean
def _run(
    program: Program, begin: int, end: int, first: int, stock: Stock, summed: bool, scratch: Scratch, peaks: Floats
) -> None:
    messages, axes = stock.messages, scratch.axes
    for s in range(begin, end):
        kept, count = _axes(program, s, stock, scratch)
        best = messages.values[messages.at[first + s] :][: entries(axes[:kept], stock.sizes)]
        link = _link(program, s, stock, axes[1], axes[0]) if kept == 1 and count == 2 and not summed else NONE
        if link != NONE:  # combine and extract at once
            message = messages.values[messages.at[program.inputs.items[program.inputs.start[s]]] :]
            pass_through(message, stock.observations.values[stock.observations.at[link] :], stock.sizes[axes[1]], best)
        else:
            _combine(program, s, stock, axes[:count], scratch.seen, best if kept == count else scratch.table, scratch)
            if kept < count:
                row_maxima(scratch.table, entries(axes[kept:count], stock.sizes), summed, best)  # extract
        peaks[s] = peak = best[first_best(best, len(best))]
        for i in range(len(best)):  # reduce
            best[i] = best[i] - peak if peak > -inf else 0.0


@Loop.lean
def _follow(program: Program, recalls: Ints, stock: Stock, scratch: Scratch, states: Ints) -> None:
    for s in recalls:
        kept, count = _axes(program, s, stock, scratch)
        size = _combine(program, s, stock, scratch.axes[kept:count], states, scratch.table, scratch)
        assign(scratch.axes[kept:count], stock.sizes, first_best(scratch.table, size), states)


@Loop.lean
def _whole(program: Program, s: int, stock: Stock, scratch: Scratch) -> int:
    return _combine(
        program, s, stock, scratch.axes[: _axes(program, s, stock, scratch)[1]], scratch.seen, scratch.table, scratch
    )


@Loop
def _draw(program: Program, steps: Ints, stock: Stock, luck: Floats, scratch: Scratch, states: Ints) -> None:
    for turn, s in enumerate(steps):
        kept, count = _axes(program, s, stock, scratch)
        for d in range(len(states)):
            row = scratch.table[
                : _combine(program, s, stock, scratch.axes[kept:count], states[d], scratch.table, scratch)
            ]
            shares = np.cumsum(np.exp(row - row.max()))
            assign(
                scratch.axes[kept:count],
                stock.sizes,
                np.searchsorted(shares, (1 - luck[d, turn]) * shares[-1]),
                states[d],
            )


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
