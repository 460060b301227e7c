"""Finding minimal sets of observations that contradict each other."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ..algebra.blocks import Blocks
from ..algebra.flat_tables import LogTables
from ..algebra.primitives import Factor, combine, extract, is_impossible, reduce, shared
from ..algebra.table import from_logs
from ..arrays import Flags
from ..precise.arithmetic import DEC_ZERO, LAST_PLACES, ONE
from ..structure.tree import XoTree
from .decoding import unpack_table
from .finite import inward_pass
from .gaussian import CHECK_FAILED, sweep_inward
from .packing import unpack
from .precise_run import PreciseRun, holds
from .runs import Run
from .schedule import NONE, Inward, inward

MAX_CONFLICTS = 100
MAX_NODES_SWEPT = 10_000_000
MAX_BLUNDER_TRIALS = 8  # members of the first conflict that are tried as the one blunder

# None stands for a factor that contradicts itself.
MaybeFactor = Factor | None
Visit = Generator[tuple[int, MaybeFactor], MaybeFactor, MaybeFactor]


class Constraints(NamedTuple):
    """What an inward sweep rules out. Each function gives an empty list, or that of one message or observation."""

    broken: Flags  # for each step
    message: Callable[[int], list[Factor]]
    observation: Callable[[int], list[Factor]]


def conflicts(tree: XoTree, observations: Blocks) -> list[int]:
    """The observations whose exact rows contradict each other."""
    schedule = inward(tree)

    def exact_rows(blocks: Blocks) -> Callable[[int], list[Factor]]:
        return lambda b: (
            [rows] if blocks.used[b] and len(rows := unpack(blocks, b, tree._model, exact_only=True)) else []
        )

    def without(removed: list[int]) -> Constraints:
        used = observations.used.copy()
        used[removed] = 0
        sweep = sweep_inward(tree, schedule, observations._replace(used=used))
        return Constraints(
            sweep.flags & CHECK_FAILED > 0, exact_rows(sweep.sources.messages), exact_rows(sweep.sources.observations)
        )

    return _conflicts(schedule, without)


def failed_check(run: Run) -> list[int]:
    """The observations in the first parity check that fails: for a conflict that floats cannot see."""
    if not isinstance(run, PreciseRun):
        return []
    with run.arithmetic.context():
        checks = [check.number for each in run.inward_steps for check in each.parities if not holds(check)]
        weight, size = run.pulled_back(dict.fromkeys(checks[:1], (ONE, DEC_ZERO)))
        used = set(np.flatnonzero(abs(weight[:, 0]) > LAST_PLACES * size[:, 0]).tolist())
    return [k for k, each in enumerate(run.observed) if any(row.number in used for row in each.rows.exact)]


def table_conflicts(tree: XoTree, observations: LogTables) -> list[int]:
    """The observations whose zero weights together forbid every configuration."""
    schedule = inward(tree)

    def zeros(logs: LogTables) -> Callable[[int], list[Factor]]:
        def of(b: int) -> list[Factor]:
            table = None if logs.at[b] == NONE else unpack_table(logs, b, tree)
            if table is None or table._logs.min() > -np.inf:
                return []
            return [from_logs(table.states, np.where(table._logs > -np.inf, 0.0, -np.inf))]

        return of

    def without(removed: list[int]) -> Constraints:
        at = observations.at.copy()
        at[removed] = NONE
        sweep = inward_pass(tree, schedule, observations._replace(at=at))
        return Constraints(
            sweep.log_maxima == -np.inf, zeros(sweep.buffers.messages), zeros(sweep.buffers.observations)
        )

    return _conflicts(schedule, without)


def _conflicts(schedule: Inward, without: Callable[[list[int]], Constraints]) -> list[int]:
    """A union of minimal contradictory sets: one if a single blunder explains everything, else one a contradiction."""
    found: set[int] = set()
    removed: list[int] = []
    for _ in range(max(1, min(MAX_CONFLICTS, MAX_NODES_SWEPT // len(schedule.up)))):
        sweep = without(removed)
        if not sweep.broken.any():
            break
        conflict = sorted(_minimal_conflict(schedule, sweep))
        found.update(conflict)
        if not removed and any(not without([k]).broken.any() for k in conflict[:MAX_BLUNDER_TRIALS]):
            break
        removed.append(conflict[-1])
    return sorted(found)


def _minimal_conflict(schedule: Inward, sweep: Constraints) -> list[int]:
    """Below the first failed check, drop each observation or whole branch without which the rest still conflicts.

    Messages stand in for all that lies outside the node at hand, so the time is linear in the conflict's extent.
    """
    program = schedule.program
    kept: list[int] = []

    def visit(step: int, outside: MaybeFactor) -> Visit:
        own = [] if program.own[step] == NONE else schedule.owned.of(program.own[step]).tolist()
        items = [(k, NONE, rows) for k in reversed(own) for rows in sweep.observation(k)]
        items += [(NONE, child, rows) for child in program.inputs.of(step).tolist() for rows in sweep.message(child)]
        later: list[MaybeFactor] = [outside]
        for item in items[:0:-1]:
            later.append(_merged(later[-1], item[2]))
        inside: MaybeFactor = combine()
        for k, child, rows in items:
            rest = _merged(inside, later.pop())
            if rest is None:
                continue
            if child == NONE:
                kept.append(k)
                inside = _merged(inside, rows)
            else:
                inside = _merged(inside, (yield child, _about(rest, rows)))
        return None if inside is None else _about(inside, combine(*sweep.message(step)))

    visits, answer = [visit(int(np.argmax(sweep.broken)), combine())], None
    while visits:
        try:
            visits.append(visit(*visits[-1].send(answer)))
            answer = None
        except StopIteration as finished:
            visits.pop()
            answer = finished.value
    return kept


def _merged(first: MaybeFactor, second: MaybeFactor) -> MaybeFactor:
    if first is None or second is None:
        return None
    both = combine(first, second)
    return None if is_impossible(both) else reduce(both)


def _about(rows: Factor, other: Factor) -> Factor:
    return extract(rows, *shared(other, rows))
