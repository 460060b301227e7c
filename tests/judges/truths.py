"""The answers that count as right for a nearly singular model. verdict.py states the rules."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .gaps import FELT
from .high_precision import Answer, IndefiniteError, answer
from .near_singular import data, with_data
from .systems import Chain

JIGGLE = 32  # last digits


class Truth(NamedTuple):
    """One right answer. `jiggled` is that for data changed in their last digits, if they are redundant."""

    name: str
    answer: Answer
    consistent: tuple[bool, ...]
    loose: bool
    jiggled: Answer | None


def truths(case):
    """Every answer that counts as right."""
    loose = case.where != "A" and (case.rounded or (case.closed and case.gap > 0))
    found = []
    if case.gap or case.where != "A":
        with suppress(IndefiniteError):
            found.append(_truth("the floats", case, case.system, loose, dropped=False))
    if case.closed or case.rounded:
        dropped = case.closed and (case.gap >= FELT or (case.rounded and not case.gap))
        found.append(_truth("the singular neighbour", case, case.neighbour(), loose, dropped))
    return found


def _truth(name, case, system, loose, dropped):
    chain = isinstance(system, Chain)
    exact = answer(system, chain)
    if exact.consistent or not case.simulated:
        return Truth(name, exact, (exact.consistent,), loose, None)
    rng = np.random.default_rng(case.seed)
    moved = [z * (1 + JIGGLE * 2.0**-53 * rng.normal(size=z.shape)) for z in data(system)]
    return Truth(name, exact, (True, False) if dropped else (True,), loose, answer(with_data(system, moved), chain))
