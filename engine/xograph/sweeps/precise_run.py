"""`PreciseRun`: the sweeps in decimal arithmetic, on the same schedules, at about a hundred times the cost."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import replace
from decimal import Decimal
from math import log, pi, prod
from statistics import median
from typing import Any

import numpy as np

from ..algebra.drift import MARGIN, input_drift
from ..algebra.estimate import ESTIMATED, EXACT
from ..algebra.observation import Observation, from_rows
from ..algebra.row_log import RowLog, transposed
from ..arrays import Flags, Floats, Ints, offsets, spans
from ..graph.batches import batches, unknowns_of
from ..precise.arithmetic import DEC_ZERO, NEAR, ONE, Arithmetic, Row, Z, spread
from ..precise.beliefs import Belief
from ..precise.echelon import Operation
from ..precise.gram import Gram
from ..precise.messages import Rows, Step, is_bad_direction, moves, step, whole_rows
from ..precise.observations import Observed, observations, units
from ..precise.rotations import NoisyRow, RankLost, without_spread
from ..progress import reported
from ..structure.tree import XoTree
from .marginals import Marginals, unknown
from .packing import Packed
from .runs import Run, RunOptions, RunResult
from .schedule import NONE, Program

TOLERANCE = 2.0**-22  # of the optimality conditions; wider than in floats, since a zero may be taken to that
TYPICAL = Decimal(2) ** -12  # of the median term in the conditions: the least that any is judged by
SLICE = 2e5  # of the work, between reports
_decimals = np.frompyfunc(Decimal, 1, 1)
EMPTY = Observed(Rows(set(), [], [], []), {}, [], {})


class PreciseRun(Run):
    """Raises `RankLost` where the digits are too few. `moved` is `A` or `z`, to change in its last digits."""

    def __init__(
        self, tree: XoTree, packed: Packed, options: RunOptions, digits: int, margin: int, moved: str = ""
    ) -> None:
        super().__init__(tree, packed, options)
        self._moved = moved
        self.digits, self.arithmetic, self.first = digits, Arithmetic(digits, margin), offsets(tree._pattern.dims)
        self.margin, self.columns, self._spread = margin, unknowns_at(tree), np.zeros(self.first[-1])
        with self.arithmetic.context():
            self._read_model()
            self._sweeps()
            self.outcome = self._outcome()

    def responses(self, noise: Floats) -> Floats:
        """How far each column of `noise`, in standard deviations of the packed rows, moves each smoothed estimate."""
        duplicate, moved = copy(self), np.zeros((self.first[-1], noise.shape[1]))

        def perturbed(row: NoisyRow) -> NoisyRow:
            return replace(row, z=np.array([row.z, *(row.z + row.v.sqrt() * _decimals(noise[row.number]))]))

        with self.arithmetic.context():
            rows = [each.rows._replace(noisy=[*map(perturbed, each.rows.noisy)]) for each in self.observed]
            duplicate.observed = [each._replace(rows=new) for each, new in zip(self.observed, rows, strict=True)]
            duplicate._sweeps()
            for belief, v in duplicate._beliefs(*next(self._readers())):  # type: ignore[misc]
                for j in range(self.first[v], self.first[v + 1]):
                    if belief.status(j) == ESTIMATED:
                        moved[j] = belief.of(j).mean[1:] - belief.of(j).mean[0]
        return moved

    def failed(self) -> Flags:
        """The variables at which the self-check fails, or whose estimates hang on what was taken for zero."""
        with self.arithmetic.context():
            probe, seeds = [*map(Decimal, self._probe())], dict[int, tuple[Decimal, Decimal]]()
            for each in self.inward_steps:
                for row in each.innovations:
                    seeds[row.number] = row.z / row.v * self.outcome.consistent, probe[row.number] / row.v.sqrt()
                for k in (check.number for check in each.parities):
                    seeds[k] = DEC_ZERO, probe[k] / Decimal(2) ** int(self.packed.exponent[k])
            weight, size = self.pulled_back(seeds)
            self._raise_small_sizes(size)
            weight, size = self.as_packed(weight, size)
            failed = self._violations(weight, size, TOLERANCE, self._spread * MARGIN / TOLERANCE)
            if not self.literal and not self.options.decisions:
                failed |= self._dropped_noise_matters(weight)
            for tie in (tie for each in self.steps for tie in each.message.span if self.arithmetic.approximated):
                if is_bad_direction(tie, self.unit):
                    failed[np.searchsorted(self.first, list(tie.entries), side="right") - 1] = True
        return failed

    def _raise_small_sizes(self, size: Any) -> None:
        """A multiplier that should be zero may be a last digit of the model's numbers, times a typical one."""
        norms = {
            row.number: norm
            for each in self.observed
            for row in each.independent
            if (norm := max((abs(x[0]) * self.unit[j] for j, x in row.entries.items() if j != Z), default=DEC_ZERO))
        }
        rows, scale = list(norms), np.array(list(norms.values()), object)
        for column in size.T:
            if terms := [term for term in column[rows] * scale if term]:
                column[rows] = np.maximum(column[rows], median(terms) * TYPICAL / scale)

    @property
    def inward_steps(self) -> list[Step]:
        return self.steps[: len(self.filters.program.node)]

    @property
    def misses_checks(self) -> bool:
        """Whether the data pass some parity check only to within rounding."""
        checks = (row.entries[Z] for each in self.inward_steps for row in each.parities)
        with self.arithmetic.context():
            return self.outcome.consistent and any(map(self.arithmetic.is_real, checks))

    def owned(self, node: int) -> list[int]:
        return [] if node == NONE else self.filters.owned.of(node).tolist()

    def combined(self, parts: list[Rows], kept: Iterable[int], log: list[Operation] | None = None) -> Step:
        return step(parts, set(kept), self.unit, self.arithmetic, [] if log is None else log)

    def belief(self, b: int) -> Belief:
        return Belief(self.steps[b].kept, self.arithmetic)

    def pulled_back(self, seeds: dict[int, tuple[Decimal, Decimal]], end: int | None = None) -> tuple[Any, Any]:
        """Two sets of weights on rows as they were at `end` in the log, as weights on the model's, with their sizes."""
        weight, operations = np.full((len(self.packed.exponent), 2), DEC_ZERO), self.log[:end]
        for number, pair in seeds.items():
            weight[number] = pair
        size, table = abs(weight), np.array(operations, object).reshape(-1, 4)
        transposed(RowLog(table[:, :2], table[:, 2:], np.array([len(table)])), weight, size)
        return weight, size

    def as_packed(self, weight: Any, size: Any) -> tuple[Floats, Floats]:
        """Those weights and sizes, for the rows as the float sweeps scale them."""
        scale = np.array([Decimal(2) ** power for power in self.packed.exponent.tolist()], object)[:, None]
        return (weight * scale).astype(float), (size * scale).astype(float)

    def message(self, b: int) -> Observation:
        programs = [self.filters.program, *([self.outward.program] if self.outward else [])]
        rows = self.steps[b].message
        return self._observation(rows.exact, rows.noisy, int(np.concatenate([each.keep for each in programs])[b]))

    def set_aside(self, step: int) -> Observation:
        with self.arithmetic.context():
            exact, noisy = whole_rows(self.steps[step].aside, self.arithmetic)
        return self._observation(exact, noisy, int(self.filters.program.node[step]))

    def _observation(self, exact: list[Row], noisy: list[NoisyRow], node: int) -> Observation:
        """Each row is scaled so that its largest coefficient is 1."""
        model, place = self.tree._model, {j: k for k, j in enumerate(self.columns(node))}
        rows = [*map(without_spread, exact), *noisy]
        a, v = np.zeros((len(rows), len(place) + 1)), np.zeros(len(rows))
        with self.arithmetic.context():
            for i, row in enumerate(rows):
                lead = max(row.a.values(), key=abs)
                a[i, [place[j] for j in row.a]] = [x / lead for x in row.a.values()]
                a[i, -1], v[i] = row.z / lead, row.v / lead / lead
        dims = {model._x.name(v): int(self.tree._pattern.dims[v]) for v in self.tree._scopes.of(node)}
        return from_rows(dims, a, input_drift(a), v)

    def _read_model(self) -> None:
        found = list(batches(self.tree._model))
        if self._moved:
            changes: list[dict[str, Any]] = [{self._moved: _changed(getattr(each, self._moved))} for each in found]
            found = [each._replace(**change) for each, change in zip(found, changes, strict=True)]
        columns = [unknowns_of(batch, self.first) for batch in found]
        self.unit, uneven = units(found, columns, int(self.first[-1]))
        self.uneven, self.observed = uneven and self.packed.uneven, [EMPTY] * len(self.tree._model._o)  # in any units
        self.arithmetic.marginal = self.packed.swamped or self.uneven
        for batch, unknowns, decorrelation in zip(found, columns, self.packed.decorrelations, strict=True):
            first_rows = self.packed.blocks.row[batch.numbers]
            made = observations(batch, unknowns, decorrelation, first_rows, self.arithmetic)
            for k, each in zip(batch.numbers.tolist(), made, strict=True):
                self.observed[k] = each

    def _sweeps(self) -> None:
        self.steps: list[Step] = []
        self.log: list[Operation] = []
        self.logged = [0]  # where each inward step starts in the log
        for program in self.filters.program, *([self.outward.program] if self.outward else []):
            self._sweep(program)

    def _sweep(self, program: Program) -> None:
        inward = not self.steps
        stage = f"{'Filtering' if inward else 'Smoothing'} again, with {self.digits} digits"
        for first, last in reported(stage, 100 + self.tree._widths[program.node] ** 3.0, SLICE):
            for s in range(first, last):
                parts = [self.steps[b].message for b in program.inputs.of(s).tolist()]
                parts += [self.observed[k].rows for k in self.owned(program.own[s])]
                self.steps.append(self.combined(parts, self.columns(program.keep[s]), self.log if inward else None))
                if inward:
                    self.logged.append(len(self.log))

    def _outcome(self) -> RunResult:
        innovations = [row for each in self.inward_steps for row in each.innovations]
        parities = [row for each in self.inward_steps for row in each.parities]
        pivots = [row.a[j] for each in self.inward_steps for j, row in each.aside.noisy]
        pivots += [row.entries[j][0] for each in self.inward_steps for j, row in each.aside.exact]
        free, consistent = int(self.first[-1]) - len(pivots), all(map(holds, parities))
        chi_square = float(sum(row.z * row.z / row.v for row in innovations))
        volume = prod((row.v for row in innovations), start=ONE) * prod(pivots, start=ONE) ** 2
        value = None
        if consistent and (self.options.likelihood or not (free or parities)):
            volume *= (self._free_volume() if free else ONE) * (self._parity_volume() if parities else ONE)
            value = -(len(innovations) * log(2 * pi) + chi_square + float(volume.ln())) / 2 + 0.0
        smoothed, filtered = (
            each and (self._read(*each) if consistent else unknown(self.tree._pattern.dims)) for each in self._readers()
        )
        counts = len(innovations), len(parities), free
        return RunResult(consistent, chi_square, *counts, value, smoothed, filtered)

    def _beliefs(self, messages: Ints, variables: Ints) -> Iterator[tuple[Belief, int]]:
        """Each variable, with the belief at its home."""
        variables_at = defaultdict(list)
        for v in variables[self.tree._pattern.dims[variables] > 0].tolist():
            variables_at[self.tree._home[v]].append(v)
        for node, held in variables_at.items():
            belief = self.belief(messages[node])
            yield from ((belief, v) for v in held)

    def _read(self, messages: Ints, variables: Ints) -> Marginals:
        result = unknown(self.tree._pattern.dims)
        for belief, v in self._beliefs(messages, variables):
            self._read_variable(belief, v, result)
        return result

    def _read_variable(self, belief: Belief, v: int, result: Marginals) -> None:
        first, last = self.first[v : v + 2].tolist()
        covariance = result.covariance[result.corner[v] : result.corner[v + 1]].reshape(last - first, -1)
        known = []
        for j in range(first, last):
            result.status[j] = status = belief.status(j)
            if status == EXACT:
                result.mean[j], moved = belief.exact_value(j)
                self._spread[j] = max(self._spread[j], float(moved))
            elif status == ESTIMATED:
                result.mean[j] = belief.of(j).mean
            else:
                continue
            known.append(j)
            for k in known:
                both = status == result.status[k] == ESTIMATED
                value = belief.covariance(belief.of(j), belief.of(k)) if both else 0.0
                covariance[j - first, k - first] = covariance[k - first, j - first] = value

    def _free_volume(self) -> Decimal:
        gram, program = Gram(), self.filters.program
        for s, each in enumerate(self.inward_steps):
            free = set(self.columns(program.node[s])).difference(self.columns(program.keep[s]))
            for j in free:
                gram.add(j, j, ONE)
            for triangle in each.aside, each.kept:
                for j, _ in (*triangle.exact, *triangle.noisy):
                    gram.substitute(j, moves(triangle.ties, j))
                    free.discard(j)
            for j in free:
                gram.pivot(j)
        return _determinant(gram)

    def _parity_volume(self) -> Decimal:
        gram = Gram()
        for s, each in enumerate(self.inward_steps):
            for observed in (self.observed[k] for k in self.owned(self.filters.program.own[s])):
                holders = defaultdict(list)
                for row in observed.rows.exact:
                    for reading, weight in observed.mixing[row.number].items():
                        holders[reading].append((row.number, weight))
                for i, left, j, right in ((*a, *b) for rows in holders.values() for a in rows for b in rows):
                    gram.add(i, j, left * right)
            taken = defaultdict(list)  # a pivot row does not change once it is chosen, so each row can go in one turn
            for i, p, f, _ in self.log[self.logged[s] : self.logged[s + 1]]:
                taken[i].append((p, f))
            pivot_rows = [row for _, row in each.aside.exact + each.kept.exact]
            for place, row in enumerate(pivot_rows + each.parities):
                for p, f in taken[row.number]:
                    gram.mix(row.number, p, -f)
                if place >= len(pivot_rows):
                    gram.pivot(row.number)
            gram.remove(row.number for _, row in each.aside.exact)
        return _determinant(gram)


def _changed(values: Floats) -> Floats:
    return values + input_drift(values, 2).real


def _determinant(gram: Gram) -> Decimal:
    if not gram.accurate():
        raise RankLost
    return gram.determinant


def unknowns_at(tree: XoTree) -> Callable[[int], list[int]]:
    """A function from a node, or none, to the unknowns of its variables."""
    first, dims, (start, variables) = offsets(tree._pattern.dims), tree._pattern.dims, tree._scopes
    ends, unknowns = offsets(dims[variables])[start].tolist(), spans(first[variables], dims[variables]).tolist()
    return lambda node: [] if node == NONE else unknowns[ends[node] : ends[node + 1]]


def holds(check: Row) -> bool:
    """Whether a parity check is met, to within the last digits of the model. A tiny pivot excuses no plain miss."""
    reading = check.entries[Z]
    return abs(reading[0]) <= min(int(MARGIN) * spread(reading), NEAR * reading[4])
