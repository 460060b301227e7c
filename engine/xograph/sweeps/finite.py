"""Running a schedule on weight tables. The inward sweep and the RTS program are then the Viterbi algorithm."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..algebra.flat_tables import LogTables
from ..arrays import Floats, Ints, Lists, joined, offsets
from ..graph.families import Tables
from ..graph.model import Model
from ..progress import reported
from ..structure.tree import XoTree
from . import table_steps
from .schedule import NONE, Inward, Outward, Program
from .table_steps import Buffers, Scratch

SLICE = 3e8  # entries between reports


class InwardPass(NamedTuple):
    """A finished inward sweep. The conditionals are not kept: the row of one that is needed is worked out again."""

    tree: XoTree
    schedule: Inward
    buffers: Buffers
    log_maxima: Floats  # each step's complement: what was taken out of its message, or minus infinity

    @property
    def consistent(self) -> bool:
        return bool((self.log_maxima > -inf).all())


def pack_tables(model: Model) -> LogTables:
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
    return LogTables(scopes, np.arange(len(at)), at, np.concatenate([np.zeros(0), *pools]), more)


def inward_pass(
    tree: XoTree, schedule: Inward, observations: LogTables, summed: bool = False, brief: bool = False
) -> InwardPass:
    """With `summed`, weights are added up where they would be maximised, as sampling needs.

    A `brief` one keeps only the messages that the trace-back reads.
    """
    program = schedule.program
    messages = _allocate_messages(tree, program.keep, _transient_steps(program) if brief else np.zeros(0, np.int64))
    buffers = Buffers(np.maximum(tree._pattern.states, 1), schedule.owned, observations, messages)
    log_maxima = np.zeros(len(program.node))
    _sweep("Filtering", tree, program, 0, buffers, summed, log_maxima)
    return InwardPass(tree, schedule, buffers, log_maxima)


def sweep_outward(inward: InwardPass, schedule: Outward) -> LogTables:
    """The messages of both sweeps. The program must recall nothing."""
    messages = _allocate_messages(
        inward.tree, joined([inward.schedule.program.keep, schedule.program.keep]), np.zeros(0, np.int64)
    )
    messages.values[: len(inward.buffers.messages.values)] = inward.buffers.messages.values
    buffers, log_maxima = inward.buffers._replace(messages=messages), np.zeros(len(schedule.program.node))
    _sweep("Smoothing", inward.tree, schedule.program, len(inward.log_maxima), buffers, False, log_maxima)
    return messages


def trace_back(inward: InwardPass, rts: Outward) -> Ints:
    """Each variable's state. A belief is one combination of states, so it needs one row of a conditional."""
    program, states = inward.schedule.program, np.zeros(len(inward.buffers.sizes), np.int64)
    recalls = joined([np.flatnonzero(program.keep == NONE), rts.program.recall])
    table_steps.backtrack.sized(_work(inward.tree))(program, recalls, inward.buffers, _scratch(inward.tree), states)
    return states


def pointers(inward: InwardPass, step: int) -> Ints:
    """For each entry of an inward step's message, the entry of its other variables that the trace-back would take."""
    scratch, messages = _scratch(inward.tree), inward.buffers.messages
    size = table_steps.combine_whole.sized(len(scratch.table))(inward.schedule.program, step, inward.buffers, scratch)
    rows = inward.buffers.sizes[messages.scopes.of(messages.scope[step])].prod()
    return scratch.table[:size].reshape(rows, -1).argmax(axis=1)


def draw(inward: InwardPass, count: int, rng: np.random.Generator) -> Ints:
    """`(count, variables)` states, each configuration in proportion to its weight. The sweep must be summed."""
    program, states = inward.schedule.program, np.zeros((count, len(inward.buffers.sizes)), np.int64)
    steps = np.flatnonzero(program.keep != program.node)[::-1].copy()
    uniforms = rng.random((count, len(steps)))
    table_steps.draw.sized(_work(inward.tree) * count / 10)(
        program, steps, inward.buffers, uniforms, _scratch(inward.tree), states
    )
    return states


def read_scores(inward: InwardPass, messages: LogTables, belief: Ints) -> Floats:
    """For each state of each variable, end to end, the best entry that has it in the belief of the variable's home."""
    tree = inward.tree
    first = offsets(tree._pattern.states)
    scores = np.full(first[-1], -inf)
    table_steps.best_entries.sized(_work(tree))(messages, belief[tree._home], inward.buffers.sizes, first, scores)
    return scores


def _sweep(
    stage: str, tree: XoTree, program: Program, first: int, buffers: Buffers, summed: bool, log_maxima: Floats
) -> None:
    run, scratch = table_steps.run.sized(_work(tree)), _scratch(tree)
    for begin, end in reported(stage, 50 + tree._entries[program.node], SLICE):
        run(program, begin, end, first, buffers, summed, scratch, log_maxima)


def _scratch(tree: XoTree) -> Scratch:
    seen, stride = np.zeros((2, tree._pattern.variables), np.int64)
    return Scratch(np.empty(int(tree._entries.max(initial=1))), seen, stride, *np.zeros((2, 64), np.int64))


def _transient_steps(program: Program) -> Ints:
    """The steps whose message goes straight into the next step, which has nothing to maximise over."""
    steps = np.flatnonzero(program.node[1:] == program.keep[1:])
    return steps[(program.keep[steps] == program.node[steps + 1]) & (program.keep[steps] != program.node[steps])]


def _allocate_messages(tree: XoTree, keep: Ints, shared: Ints) -> LogTables:
    """The messages `shared` all lie in one place, after the others."""
    scope = np.where(keep == NONE, len(tree), keep)  # the scope after the last is empty
    sizes = np.maximum(np.append(tree._entries, 1)[scope], 1).astype(np.int64)
    spare, sizes[shared] = sizes[shared].max(initial=0), 0
    at = offsets(sizes)
    at[shared] = at[-1]
    return LogTables(tree._scopes.with_empty(), scope, at[:-1], np.empty(at[-1] + spare), np.zeros(0))


def _work(tree: XoTree) -> float:
    return 3 * float(tree._entries.sum()) + 50.0 * len(tree)
