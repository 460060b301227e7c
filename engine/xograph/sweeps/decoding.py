"""Decoding finite variables: the most likely configuration at once, and max-marginal scores on demand."""

import numpy as np

from ..algebra.flat_tables import LogTables, locate
from ..algebra.table import Decision, Table, decision, from_logs
from ..arrays import Floats, Ints, offsets
from ..caching import cached_property
from ..graph.families import Tables
from ..structure.tree import XoTree
from .finite import InwardPass, inward_pass, pack_tables, pointers, read_scores, sweep_outward, trace_back
from .schedule import Outward, inward, rts, two_filter


class Decoding:
    """Whichever smoother is asked for, states come from the trace-back, since ties must be broken consistently."""

    def __init__(self, tree: XoTree) -> None:
        self.tree, self.inward = tree, inward_pass(tree, inward(tree), pack_tables(tree._model), brief=True)

    @property
    def log_weight(self) -> float:
        """Of the most likely configuration."""
        return float(self.inward.log_maxima.sum())

    @cached_property
    def states(self) -> Ints:
        return trace_back(self.inward, rts(self.tree, self.inward.schedule))

    def indices(self, variables: range, filtered: bool) -> Ints:
        """Of members of one family."""
        if not filtered or not variables:
            return self.states[variables.start : variables.stop].copy()
        scores = self._filtered[self._first[variables.start] : self._first[variables.stop]]
        return scores.reshape(len(variables), -1).argmax(axis=1)

    def of(self, v: int, filtered: bool, possible: bool) -> Decision:
        states = self.tree._model._x.locate(v)[0].states
        if not possible:
            return decision(states, -1, np.zeros(0), 0.0)
        scores = (self._filtered if filtered else self._smoothed)[self._first[v] : self._first[v + 1]]
        return decision(states, int(scores.argmax() if filtered else self.states[v]), scores, self._scale)

    def message(self, b: int) -> Table:
        """Those after the inward sweep's are the two-filter smoother's."""
        return unpack_table(
            self._whole.buffers.messages if b < len(self.inward.log_maxima) else self._both_ways, b, self.tree
        )

    def chosen(self, node: int) -> Table:
        """The trace-back's belief at a node, which allows one combination of states."""
        variables = self.tree._scopes.of(node)
        logs = np.full(self.inward.buffers.sizes[variables], -np.inf)
        logs[tuple(self.states[variables])] = 0.0
        return _table(variables, logs, self.tree)

    def back_pointers(self, step: int) -> Table:
        """An inward step's conditional: for each combination of the kept states, it allows the best of the others."""
        messages, sizes = self.inward.buffers.messages, self.inward.buffers.sizes
        kept = messages.scopes.of(messages.scope[step])
        held = self.tree._scopes.of(self.inward.schedule.program.node[step])
        others = held[~np.isin(held, kept)]
        logs = np.full((sizes[kept].prod(), sizes[others].prod()), -np.inf)
        logs[np.arange(len(logs)), pointers(self.inward, step)] = 0.0
        return _table(np.append(kept, others), logs, self.tree)

    @cached_property
    def _whole(self) -> InwardPass:
        return inward_pass(self.tree, self.inward.schedule, self.inward.buffers.observations)

    @cached_property
    def _first(self) -> Ints:
        return offsets(self.tree._pattern.states)

    @property
    def _outward(self) -> Outward:
        return two_filter(self.tree, self.inward.schedule)

    @cached_property
    def _both_ways(self) -> LogTables:
        return sweep_outward(self._whole, self._outward)

    @cached_property
    def _filtered(self) -> Floats:
        return read_scores(self.inward, self.inward.buffers.messages, self.inward.schedule.up)

    @cached_property
    def _smoothed(self) -> Floats:
        return read_scores(self.inward, self._both_ways, self._outward.belief)

    @cached_property
    def _scale(self) -> float:
        """The largest logarithm that the best configuration uses."""
        model, scale = self.tree._model, 0.0
        for family in model._o.families:
            if isinstance(family, Tables) and family.count:
                logs = family.weighting.logs
                picks = (self.states[model._x.first(term.variable) + term.members] for term in family.terms)
                scale = max(scale, abs(logs[(np.arange(family.count) % len(logs), *picks)]).max())
        return scale


def unpack_table(logs: LogTables, b: int, tree: XoTree) -> Table:
    variables, (values, at) = logs.scopes.of(logs.scope[b]), locate(logs, b)
    return _table(variables, values[at : at + tree._pattern.states[variables].prod()], tree)


def _table(variables: Ints, logs: Floats, tree: XoTree) -> Table:
    members = map(tree._model._x.locate, variables)
    return from_logs({family.member(index): family.states for family, index in members}, logs.copy())
