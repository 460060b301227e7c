"""The multifrontal Cholesky factor of a model's information matrix."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, Lists, integers, joined, offsets
from ..progress import report, slices
from ..structure.fronts import MAX_PIVOTS, Plan
from . import sweeps
from .rows import RouteDeclined, Rows
from .sweeps import FlatRows, Workspace

SLICE = 1e9  # multiplications between reports


class Layout(NamedTuple):
    """All that depends on the graph alone."""

    plan: Plan
    columns: Lists  # for each batch, its members' unknowns
    batch: Ints  # for each observation
    block: Ints  # for each unknown; see `sweeps.outward`
    probe: Floats  # a standard normal number for each unknown
    rounding_count: Floats  # for each unknown, the rounding errors in its sums


class CholeskyFactor:
    def __init__(self, layout: Layout, rows: list[Rows], floor: Floats, pinned: Flags) -> None:
        """Runs the inward sweep, or raises `RouteDeclined` at a pivot below its `floor`."""
        self._layout, self._pool, fronts = layout, _pool(layout, rows, floor, pinned), layout.plan.fronts
        self._kept, self._stack = np.empty(fronts.kept_at[-1]), np.empty(layout.plan.stack)
        self._work = float(layout.plan.work.sum())
        self._rows = max((each.a[0].size for each in rows), default=0)
        run = sweeps.inward.sized(self._work / 4)

        def inward(first: int, last: int, scratch: Workspace) -> float:
            total = run(fronts, first, last, self._pool, self._kept, self._stack, scratch)
            if np.isnan(total):
                raise RouteDeclined
            return total

        self.log_determinant = self._sweep("Filtering", inward, backward=False)

    def solved(self, first: Floats, second: Floats | float = 0.0) -> tuple[Floats, Floats]:
        b = np.empty(len(first), np.complex128)
        b.real, b.imag = first, second
        sweeps.substitute.sized(self._work / 4)(
            self._layout.plan.fronts, self._kept, b, np.empty(MAX_PIVOTS, np.complex128)
        )
        return b.real.copy(), b.imag.copy()

    def covariances(self, size: int) -> Floats:
        """Each variable's, end to end."""
        result, run, fronts = np.empty(size), sweeps.outward.sized(self._work / 4), self._layout.plan.fronts

        def outward(first: int, last: int, scratch: Workspace) -> float:
            run(fronts, first, last, self._kept, self._stack, scratch, self._layout.block, result)
            return 0.0

        self._sweep("Smoothing", outward, backward=True)
        return result

    def _sweep(self, stage: str, run: Callable[[int, int, Workspace], float], backward: bool) -> float:
        """Two lanes at once, with the fronts that join them after, or before. Returns the sum of the results."""
        work, (_, second, third, count), stopped = self._layout.plan.work, self._layout.plan.lanes, threading.Event()
        done = [0.0, 0.0, 0.0]

        def lane(number: int, first: int, last: int, reports: bool = True) -> float:
            scratch, total, ranges = self._workspace(first, last), 0.0, slices(work[first:last], SLICE)
            for low, high in reversed(ranges) if backward else ranges:
                if stopped.is_set():
                    break
                total += run(first + low, first + high, scratch)
                done[number] += work[first + low : first + high].sum()
                if reports:
                    report(stage, min(sum(done) / self._work, 1.0))
            return total

        def both() -> float:
            if second in (0, third) or (os.cpu_count() or 1) < 2:
                return lane(0, 0, second) + lane(1, second, third)
            with ThreadPoolExecutor(1) as other:
                theirs = other.submit(lane, 1, second, third, False)
                try:
                    return lane(0, 0, second) + theirs.result()
                finally:
                    stopped.set()

        report(stage, 0.0)
        above = lane(2, third, count) if backward else 0.0
        below = both()
        stopped.clear()
        return below + (above if backward else lane(2, third, count))

    def _workspace(self, first: int, last: int) -> Workspace:
        table, widest = self._pool.table, int(self._layout.plan.fronts.width[first:last].max(initial=0))
        cache = (table[:, sweeps.WIDTH] ** 2 + table[:, sweeps.ROWS]).sum()
        return Workspace(
            front=np.empty(widest * widest),
            blocks=np.empty((3, max(widest * MAX_PIVOTS, self._rows))),
            where=np.empty(len(self._pool.floor), np.int64),
            places=np.empty(max(widest, table[:, sweeps.WIDTH].max(initial=0)), np.int64),
            cache=np.zeros(cache),
            cached=np.full(len(table), -1),
        )


def _pool(layout: Layout, rows: list[Rows], floor: Floats, pinned: Flags) -> FlatRows:
    def starts(sizes: list[int]) -> Ints:
        return offsets(integers(sizes))[:-1]

    p, width = (integers([each.a.shape[axis] for each in rows]) for axis in (1, 2))
    table = np.zeros((len(rows), 10), np.int64)
    table[:, sweeps.FIRST] = starts([len(each.columns) for each in rows])
    table[:, sweeps.ROWS], table[:, sweeps.WIDTH] = p, width
    table[:, sweeps.COLUMNS_AT] = layout.columns.start[:-1]
    table[:, sweeps.A_AT] = starts([each.a.size for each in rows])
    table[:, sweeps.DESIGN_AT] = starts([len(each.design) for each in rows])
    table[:, sweeps.DESIGN_STEP] = [len(each.design) > 1 for each in rows]
    table[:, sweeps.WEIGHT_AT] = starts([each.weight.size for each in rows])
    table[:, sweeps.WEIGHT_STEP] = p * [len(each.weight) > 1 for each in rows]
    table[:, sweeps.CACHE_AT] = offsets(width * width + p)[:-1]
    a, weight = (
        np.concatenate([np.zeros(0), *(getattr(each, key) for each in rows)], axis=None) for key in ("a", "weight")
    )
    design = joined([each.design for each in rows])
    return FlatRows(
        layout.batch, table, layout.columns.items, a, design, weight, floor, pinned if pinned.any() else pinned[:0]
    )
