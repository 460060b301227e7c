"""Which observations contradict each other."""

from collections.abc import Generator

import numpy as np

from ..algebra.blocks import Blocks
from ..algebra.observation import Observation, broken_rows
from ..algebra.primitives import combine, complement, extract, reduce
from ..structure.tree import XoTree
from .gaussian import BROKEN, Sweep, sweep_inward
from .packing import unpack
from .schedule import NONE, inward

MAX_CONFLICTS = 100
MAX_NODES_SWEPT = 10_000_000
SUSPECTS = 8  # members of the first conflict that are tried as the one blunder

# None stands for rows that contradict each other.
Knowledge = Observation | None
Visit = Generator[tuple[int, Knowledge], Knowledge, Knowledge]


def conflicts(tree: XoTree, observations: Blocks) -> list[int]:
    """A union of minimal contradictory sets: one if a single blunder explains everything, else one a contradiction."""
    schedule = inward(tree)

    def without(removed: list[int]) -> Sweep:
        used = observations.used.copy()
        used[removed] = 0
        return sweep_inward(tree, schedule, observations._replace(used=used))

    found: set[int] = set()
    removed: list[int] = []
    for _ in range(max(1, min(MAX_CONFLICTS, MAX_NODES_SWEPT // len(tree)))):
        sweep = without(removed)
        if sweep.consistent:
            break
        conflict = sorted(_minimal_conflict(sweep))
        found.update(conflict)
        if not removed and any(without([k]).consistent for k in conflict[:SUSPECTS]):
            break
        removed.append(conflict[-1])
    return sorted(found)


def _minimal_conflict(sweep: Sweep) -> list[int]:
    """Below the first failed check, drop each observation or whole branch without which the rest still conflicts.

    Messages stand in for all that lies outside the node at hand, so the time is linear in the conflict's extent.
    """
    model, program, sources = sweep.tree._model, sweep.schedule.program, sweep.sources
    kept: list[int] = []

    def message(step: int) -> Observation:
        return unpack(sources.messages, step, model, exact_only=True)

    def visit(step: int, outside: Knowledge) -> Visit:
        own = [] if program.own[step] == NONE else sources.owned.of(program.own[step]).tolist()
        items = [(k, NONE, unpack(sources.observations, k, model, exact_only=True)) for k in reversed(own)]
        items += [(NONE, child, message(child)) for child in program.inputs.of(step).tolist()]
        items = [item for item in items if len(item[2])]
        later: list[Knowledge] = [outside]
        for item in items[:0:-1]:
            later.append(_merged(later[-1], item[2]))
        inside: Knowledge = combine()
        for k, child, rows in items:
            rest = _merged(inside, later.pop())
            if rest is None:
                continue
            if child == NONE:
                kept.append(k)
                inside = _merged(inside, rows)
            else:
                inside = _merged(inside, (yield child, _about(rest, rows)))
        return None if inside is None else _about(inside, message(step))

    visits, answer = [visit(int(np.argmax(sweep.flags & BROKEN)), combine())], None
    while visits:
        try:
            visits.append(visit(*visits[-1].send(answer)))
            answer = None
        except StopIteration as finished:
            visits.pop()
            answer = finished.value
    return kept


def _merged(first: Knowledge, second: Knowledge) -> Knowledge:
    if first is None or second is None:
        return None
    both = combine(first, second)
    return None if broken_rows(complement(both)) else reduce(both)


def _about(rows: Observation, other: Observation) -> Observation:
    return extract(rows, *(name for name in other.dims if name in rows.dims))
