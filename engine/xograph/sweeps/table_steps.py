"""Compiled loops for a schedule's steps on weight tables: message passing, backtracking and sampling."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..algebra.flat_tables import (
    LogTables,
    add,
    add_vector,
    argmax,
    assign,
    entries,
    largest,
    locate,
    max_plus_product,
    row_maxima,
)
from ..arrays import Floats, Ints, Lists
from ..compiling import ZERO, Loop, inlined
from .schedule import NONE, Program


class Buffers(NamedTuple):
    """The tables that a step reads and writes. A continuous variable has one state, and so takes no room."""

    sizes: Ints
    owned: Lists
    observations: LogTables
    messages: LogTables


class Scratch(NamedTuple):
    table: Floats
    seen: Ints  # for each variable; zero between steps
    stride: Ints
    axes: Ints  # for each axis of the table at hand
    digits: Ints


@inlined
def _axes(program: Program, s: int, buffers: Buffers, scratch: Scratch) -> tuple[int, int]:
    """List a step's variables, the kept ones first. Returns how many are kept, and how many there are."""
    (start, variables), seen, axes, count, kept = buffers.messages.scopes, scratch.seen, scratch.axes, ZERO, ZERO
    for scope in (program.keep[s], program.node[s]):
        kept = count
        if scope != NONE:
            for k in range(start[scope], start[scope + 1]):
                v = variables[k]
                if buffers.sizes[v] > 1 and not seen[v]:
                    seen[v], axes[count], count = 1, v, count + 1
    for k in range(count):
        seen[axes[k]] = 0
    return kept, count


@inlined
def _combine(program: Program, s: int, buffers: Buffers, axes: Ints, states: Ints, scratch: Scratch) -> int:
    """Sums step `s`'s tables along `axes`, with its other variables at `states`, in the scratch. Returns the size."""
    (sizes, owned, observations, messages), size, table = buffers, entries(axes, buffers.sizes), scratch.table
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
def _link(program: Program, s: int, buffers: Buffers) -> tuple[int, int, Floats, Floats]:
    """If step `s` is a link of a chain: its unwanted and kept variables, the message and the table."""
    _, owned, observations, messages = buffers
    o, b, kept = _only(owned, program.own[s]), _only(program.inputs, s), _only(messages.scopes, program.keep[s])
    if o != NONE and b != NONE and kept != NONE and observations.at[o] != NONE:
        (start, variables), unwanted = observations.scopes, _only(messages.scopes, messages.scope[b])
        alone = messages.scopes.start[program.node[s] + 1] - messages.scopes.start[program.node[s]] == 2
        pair = start[o + 1] - start[o] == 2 and variables[start[o]] == unwanted and variables[start[o] + 1] == kept
        if alone and pair:
            values, at = locate(observations, o)
            return unwanted, kept, messages.values[messages.at[b] :], values[at:]
    return NONE, NONE, messages.more, messages.more


@Loop.lean
def run(
    program: Program,
    begin: int,
    end: int,
    first: int,
    buffers: Buffers,
    summed: bool,
    scratch: Scratch,
    log_maxima: Floats,
) -> None:
    """The two commonest steps, at a lone variable and along a link, go without working out any strides."""
    (sizes, owned, observations, messages), axes = buffers, scratch.axes
    for s in range(begin, end):
        room, own = messages.values[messages.at[first + s] :], program.own[s]
        lone = _only(messages.scopes, program.node[s]) if program.node[s] == program.keep[s] else NONE
        unwanted, kept, message, table = _link(program, s, buffers)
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
            max_plus_product(message, table, sizes[unwanted], best)
        else:
            kept, count = _axes(program, s, buffers, scratch)
            best = room[: entries(axes[:kept], sizes)]
            _combine(program, s, buffers, axes[:count], scratch.seen, scratch)
            row_maxima(scratch.table, entries(axes[kept:count], sizes), summed, best)  # extract
        log_maxima[s] = peak = largest(best)
        for i in range(len(best)):  # reduce
            best[i] = best[i] - peak if peak > -inf else 0.0


@Loop.lean
def backtrack(program: Program, recalls: Ints, buffers: Buffers, scratch: Scratch, states: Ints) -> None:
    for s in recalls:
        unwanted, kept, message, table = _link(program, s, buffers)
        if kept != NONE:
            column, step = table[states[kept] :], buffers.sizes[kept]
            for j in range(buffers.sizes[unwanted]):
                scratch.table[j] = message[j] + column[np.uint64(j * step)]
            states[unwanted] = argmax(scratch.table, buffers.sizes[unwanted])
        else:
            kept, count = _axes(program, s, buffers, scratch)
            size = _combine(program, s, buffers, scratch.axes[kept:count], states, scratch)
            assign(scratch.axes[kept:count], buffers.sizes, argmax(scratch.table, size), states)


@Loop.lean
def combine_whole(program: Program, s: int, buffers: Buffers, scratch: Scratch) -> int:
    """Fills the scratch table with all that step `s` combines. Returns the number of entries."""
    axes = scratch.axes[: _axes(program, s, buffers, scratch)[1]]
    return _combine(program, s, buffers, axes, scratch.seen, scratch)


@Loop
def draw(program: Program, steps: Ints, buffers: Buffers, uniforms: Floats, scratch: Scratch, states: Ints) -> None:
    for turn, s in enumerate(steps):
        kept, count = _axes(program, s, buffers, scratch)
        axes = scratch.axes[kept:count]
        for d in range(len(states)):
            row = scratch.table[: _combine(program, s, buffers, axes, states[d], scratch)]
            shares = np.cumsum(np.exp(row - row.max()))
            assign(axes, buffers.sizes, np.searchsorted(shares, (1 - uniforms[d, turn]) * shares[-1]), states[d])


@Loop.lean
def best_entries(messages: LogTables, belief: Ints, sizes: Ints, first: Ints, scores: Floats) -> None:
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
