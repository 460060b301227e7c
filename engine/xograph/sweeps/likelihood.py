"""The log-likelihood, with a pseudo-determinant where the bordered matrix is singular.

A sweep's own determinant depends on which columns it left free and which exact rows it found redundant.
The volumes computed here remove that dependence, so that every tree and root gives the same value.
"""

from functools import reduce
from math import log, nan, pi
from operator import or_

import numpy as np

from ..algebra.blocks import RANGE, Blocks
from ..algebra.drift import UNDECIDED, input_drift
from ..algebra.noise import exact_part
from ..arrays import grouped, spans
from ..graph.model import Model
from ..structure.tree import XoTree
from .gaussian import Totals, doubt_in, sweep_inward
from .packing import Packed, pack
from .schedule import Inward


def log_likelihood(tree: XoTree, schedule: Inward, packed: Packed, totals: Totals) -> tuple[float, int]:
    """The value, and the reasons for doubt as bits.

    Costs nothing more for a regular model, and up to six inward sweeps for a singular one.
    """
    doubts: list[int] = []
    volume = _log_volume(tree, schedule, packed, totals, doubts)
    return -(totals.innovations * log(2 * pi) + totals.chi_square) / 2 - volume + 0.0, reduce(or_, doubts, 0)


def _log_volume(tree: XoTree, schedule: Inward, packed: Packed, totals: Totals, doubts: list[int]) -> float:
    """Half the log pseudo-determinant of `[[W, A], [A', 0]]`."""
    noisy, exact = _noisy_part(packed, totals), -packed.log_exact_scale - totals.log_exact_scale
    pivots, free = totals.log_pivots, totals.pivots < tree._pattern.dims.sum()
    if free or totals.parity_checks:
        aside = sweep_inward(tree, schedule, packed.blocks, set_aside=True).aside
        if free:
            pivots = _log_row_volume(tree, schedule, aside, totals.pivots, doubts)
        if totals.parity_checks:
            rows, rank = pack(tree._model, exact_part), int((aside.v[spans(aside.row, aside.used)] == 0).sum())
            sweep = sweep_inward(tree, schedule, rows.blocks)
            doubts.append(doubt_in(sweep.flags) | UNDECIDED * (sweep.totals.pivots != rank))
            whole = _log_volume(tree, schedule, rows, sweep.totals, doubts)
            exact = whole - _log_row_volume(tree, schedule, _exact_rows(tree, aside), rank, doubts)
    return noisy + exact + pivots


def _noisy_part(packed: Packed, totals: Totals) -> float:
    return totals.log_innovation_sd - packed.log_noisy_scale - totals.log_noisy_scale


def _log_row_volume(tree: XoTree, schedule: Inward, aside: Blocks, rank: float, doubts: list[int]) -> float:
    """Half of log det `RR'` for the rows `R` set aside: the spread of exact readings `Rx` when `x` is white noise."""
    white = Model()
    for family in tree._model._x.families:
        if family.states:  # it keeps its number, and has no rows
            white.weigh([white.variable(family.name, states=1, shape=family.shape)], [1])
        else:
            white.observe(white.variable(family.name, family.dim, shape=family.shape), sigma=1)
    priors = pack(white)
    schedule = schedule._replace(
        program=schedule.program._replace(recall=np.arange(len(aside.used))),
        owned=grouped(tree._home, np.arange(len(tree._home)), len(tree)),
    )
    zero = np.zeros_like(aside.z)  # the rows are independent as they stand, so their history no longer matters
    recalled = aside._replace(a_drift=input_drift(aside.a), z=zero, z_drift=np.zeros_like(aside.z_drift), v=zero)
    sweep = sweep_inward(tree, schedule, priors.blocks, recalled=recalled)
    totals = sweep.totals
    doubts.append(doubt_in(sweep.flags) | UNDECIDED * (totals.innovations != rank))
    if abs(sweep.sources.messages.a).max(initial=0) > RANGE / 4:
        return nan  # a variance has left the range of floats, beside a free direction that dies away
    return _noisy_part(priors, totals) - totals.log_exact_scale + totals.log_pivots


def _exact_rows(tree: XoTree, aside: Blocks) -> Blocks:
    """The same blocks with their noisy rows made zero."""
    rows = spans(aside.row, aside.used)
    block = np.repeat(np.arange(len(aside.used)), aside.used)
    width, noisy = tree._widths[aside.scope[block]], aside.v[rows] > 0
    entries = spans((aside.at[block] + (rows - aside.row[block]) * width)[noisy], width[noisy])
    a = aside.a.copy()
    a[entries] = 0
    return aside._replace(a=a)
