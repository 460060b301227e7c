"""`FloatRun`: the sweeps in floating point, with the self-check and the kernel's doubt flags."""

from functools import reduce
from math import isfinite
from operator import or_

import numpy as np

from ..algebra.drift import ACCURATE, IMPRECISE, UNDECIDED
from ..algebra.observation import Observation
from ..algebra.row_log import RowLog, pull_back
from ..arrays import Floats
from ..structure.tree import XoTree
from . import schedule
from .gaussian import Record, doubt_in, recorded_sweep, sweep_outward, with_room_for
from .likelihood import log_likelihood
from .marginals import Marginals, read_marginals
from .packing import Packed, unpack
from .runs import Run, RunOptions, RunResult

TOLERANCE = 2.0**-28  # of the optimality conditions
DROPPED = 64  # standard deviations that were taken for zero, within which a failed parity check may be no fault


class FloatRun(Run):
    """`doubt` holds the kernel's reasons as bits, and `failed` the variables at which the self-check fails."""

    def __init__(self, tree: XoTree, packed: Packed, options: RunOptions) -> None:
        super().__init__(tree, packed, options)
        set_aside = options.set_aside
        self.sweep, record, logs = recorded_sweep(tree, self.filters, packed.blocks, self.outward, set_aside)
        totals, consistent, self.doubt = self.sweep.totals, self.sweep.consistent, doubt_in(self.sweep.flags)
        weight, size = self._multipliers(record, logs)
        if consistent and not abs(record.chi_square_drift[0]) <= ACCURATE * (1 + totals.chi_square):
            self.doubt |= IMPRECISE
        if not consistent and record.z @ self._broken(record) <= DROPPED * abs(weight[:, 0]) @ packed.dropped():
            self.doubt |= UNDECIDED
        del record, logs
        if self.outward:
            self.doubt |= doubt_in(sweep_outward(self.sweep, self.outward))
        read = [each and read_marginals(self.sweep, *each) for each in self._readers()]
        self.doubt = reduce(or_, (each[1] for each in read if each), self.doubt)
        free, value = int(tree._pattern.dims.sum() - totals.pivots), None
        if consistent and (options.likelihood or not (free or totals.parity_checks)):
            value, doubt = log_likelihood(tree, self.filters, packed, totals)
            self.doubt |= doubt if isfinite(value) else IMPRECISE
        counts = int(totals.innovations), int(totals.parity_checks), free
        smoothed, filtered = (each[0] if each else None for each in read)
        self.outcome = RunResult(consistent, totals.chi_square, *counts, value, smoothed, filtered)
        if packed.tight or ((packed.swamped or packed.uneven) and (free or totals.parity_checks)):
            self.doubt |= IMPRECISE
        if self._dropped_noise_matters(weight):
            self.doubt |= UNDECIDED
        self.failed = self._violations(weight, size, TOLERANCE)

    def message(self, b: int) -> Observation:
        return unpack(self.sweep.sources.messages, b, self.tree._model)

    def set_aside(self, step: int) -> Observation:
        return unpack(self.sweep.aside, step, self.tree._model)

    def rts_estimates(self) -> Marginals:
        """By the backward RTS sweep through the rows set aside. Nothing in that sweep tells when it has failed."""
        outward = schedule.rts(self.tree, self.filters)
        sweep = with_room_for(self.sweep, outward)
        sweep_outward(sweep, outward)
        return read_marginals(sweep, outward.belief)[0]

    def _multipliers(self, record: Record, logs: list[RowLog]) -> tuple[Floats, Floats]:
        """Where the data contradict each other, the first set is that of the failed checks."""
        weight, noisy = np.zeros((len(record.z), 2)), record.v > 0
        with np.errstate(all="ignore"):
            weight[:, 0] = np.where(noisy, record.z / record.v, 0.0) if self.sweep.consistent else self._broken(record)
            weight[:, 1] = self._probe() * np.where(noisy, record.v**-0.5, record.v == 0)
        size = abs(weight)
        pull_back(logs, weight, size)
        return weight, size

    @staticmethod
    def _broken(record: Record) -> Floats:
        return np.sign(record.z) * (record.v == 0)
