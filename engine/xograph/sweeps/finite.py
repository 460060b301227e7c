"""Running a schedule on weight tables. The inward sweep and the RTS program are then the Viterbi algorithm."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..algebra.flat_tables import Logs, add, add_vector, assign, entries, first_best, largest, pass_through, row_maxima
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
    variables, pools, firsts = [], [], {}
    for family, first in zip(model._o.families, model._o.starts, strict=False):
        if isinstance(family, Tables):
            firsts[family], arities[first : first + family.count] = first, len(family.terms)
            variables.append(np.ravel([model._x.first(t.variable) + t.members for t in family.terms], order="F"))
    filled = 0
    for family in sorted(firsts, key=lambda family: family.weighting.values.size):  # the largest stays where it is
        logs = family.weighting.logs
        at[firsts[family] :][: family.count] = filled + np.arange(family.count) * (logs[0].size if len(logs) > 1 else 0)
        filled += logs.size
        pools.append(logs.ravel())
    scopes, more = Lists(offsets(arities), joined(variables)), pools.pop() if pools else np.zeros(0)
    return Logs(scopes, np.arange(len(at)), at, np.concatenate([np.zeros(0), *pools]), more)


def survey(tree: XoTree, schedule: Inward, observations: Logs, summed: bool = False, brief: bool = False) -> Survey:
    """With `summed`, weights are added up where they would be maximised, as sampling needs.

    A `brief` one keeps only the messages that the trace-back reads.
    """
    program = schedule.program
    messages = _room(tree, program.keep, _fleeting(program) if brief else np.zeros(0, np.int64))
    stock, peaks = (
        Stock(np.maximum(tree._pattern.states, 1), schedule.owned, observations, messages),
        np.zeros(len(program.node)),
    )
    _sweep("Filtering", tree, program, 0, stock, summed, peaks)
    return Survey(tree, schedule, stock, peaks)


def sweep_outward(inward: Survey, schedule: Outward) -> Logs:
    """The messages of both sweeps. The program must recall nothing."""
    messages = _room(inward.tree, joined([inward.schedule.program.keep, schedule.program.keep]), np.zeros(0, np.int64))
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


def _fleeting(program: Program) -> Ints:
    """The steps whose message goes straight into the next step, which has nothing to maximise over."""
    steps = np.flatnonzero(program.node[1:] == program.keep[1:])
    return steps[(program.keep[steps] == program.node[steps + 1]) & (program.keep[steps] != program.node[steps])]


def _room(tree: XoTree, keep: Ints, shared: Ints) -> Logs:
    """The messages `shared` all lie in one place, after the others."""
    scopes = Lists(np.append(tree._scopes.start, tree._scopes.start[-1]), tree._scopes.items)
    scope = np.where(keep == NONE, len(tree), keep)  # the scope after the last is empty
    sizes = np.maximum(np.append(tree._entries, 1)[scope], 1).astype(np.int64)
    spare, sizes[shared] = sizes[shared].max(initial=0), 0
    at = offsets(sizes)
    at[shared] = at[-1]
    return Logs(scopes, scope, at[:-1], np.empty(at[-1] + spare), np.zeros(0))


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
def _only(scopes: Lists, k: int) -> int:
    """The one item of list `k`, or NONE if there is no such list or it has another length."""
    return scopes.items[scopes.start[k]] if k != NONE and scopes.start[k + 1] - scopes.start[k] == 1 else NONE


@inlined
def _link(program: Program, s: int, stock: Stock) -> tuple[int, int, Floats, Floats]:
    """If step `s` is a link of a chain: its unwanted and kept variables, the message and the table."""
    _, owned, observations, messages = stock
    o, b, kept = _only(owned, program.own[s]), _only(program.inputs, s), _only(messages.scopes, program.keep[s])
    if o != NONE and b != NONE and kept != NONE and observations.at[o] != NONE:
        (start, variables), unwanted, at = (
            observations.scopes,
            _only(messages.scopes, messages.scope[b]),
            observations.at[o],
        )
        alone = messages.scopes.start[program.node[s] + 1] - messages.scopes.start[program.node[s]] == 2
        if (
            alone
            and start[o + 1] - start[o] == 2
            and variables[start[o]] == unwanted
            and variables[start[o] + 1] == kept
        ):
            table = (
                observations.values[at:]
                if at < len(observations.values)
                else observations.more[at - len(observations.values) :]
            )
            return unwanted, kept, messages.values[messages.at[b] :], table
    return NONE, NONE, messages.more, messages.more


@Loop.lean
def _run(
    program: Program, begin: int, end: int, first: int, stock: Stock, summed: bool, scratch: Scratch, peaks: Floats
) -> None:
    """The two commonest steps, at a lone variable and along a link, go without working out any strides."""
    (sizes, owned, observations, messages), axes = stock, scratch.axes
    for s in range(begin, end):
        room, own = messages.values[messages.at[first + s] :], program.own[s]
        lone = _only(messages.scopes, program.node[s]) if program.node[s] == program.keep[s] else NONE
        unwanted, kept, message, table = _link(program, s, stock)
        for k in range(owned.start[own], owned.start[own + 1] if own != NONE and lone != NONE else 0):
            lone = lone if _only(observations.scopes, owned.items[k]) == lone else NONE
        if lone != NONE:
            best = room[: sizes[lone]]
            for i in range(len(best)):
                best[i] = 0.0
            for k in range(program.inputs.start[s], program.inputs.start[s + 1]):
                add_vector(best, messages, program.inputs.items[k])
            for k in range(owned.start[own], owned.start[own + 1] if own != NONE else 0):
                if observations.at[owned.items[k]] != NONE:
                    add_vector(best, observations, owned.items[k])
        elif kept != NONE and not summed:
            best = room[: sizes[kept]]
            pass_through(message, table, sizes[unwanted], best)
        else:
            kept, count = _axes(program, s, stock, scratch)
            best = room[: entries(axes[:kept], sizes)]
            _combine(program, s, stock, axes[:count], scratch.seen, scratch.table, scratch)
            row_maxima(scratch.table, entries(axes[kept:count], sizes), summed, best)  # extract
        peaks[s] = peak = largest(best)
        for i in range(len(best)):  # reduce
            best[i] = best[i] - peak if peak > -inf else 0.0


@Loop.lean
def _follow(program: Program, recalls: Ints, stock: Stock, scratch: Scratch, states: Ints) -> None:
    for s in recalls:
        unwanted, kept, message, table = _link(program, s, stock)
        if kept != NONE:
            column, step = table[states[kept] :], stock.sizes[kept]
            for j in range(stock.sizes[unwanted]):
                scratch.table[j] = message[j] + column[np.uint64(j * step)]
            states[unwanted] = first_best(scratch.table, stock.sizes[unwanted])
        else:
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
