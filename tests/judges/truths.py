"""The answers that count as right for a nearly singular model. verdict.py states the rules."""

from typing import NamedTuple

import numpy as np

from .gaps import FELT
from .high_precision import Answer, IndefiniteError, answer
from .near_singular import data, with_data

FLOATS, NEIGHBOUR = "the floats", "the singular neighbour"
JIGGLE = 32  # last digits


class Truth(NamedTuple):
    """One right answer. `jiggled` is that for data changed in their last digits, if they are redundant."""

    answer: Answer
    consistent: tuple[bool, ...]
    jiggled: Answer | None = None


def sources(case):
    """The models whose answers are right, the one that was meant first."""
    if not case.gap:
        return NEIGHBOUR, FLOATS
    return (FLOATS, NEIGHBOUR) if case.closed or case.rounded else (FLOATS,)


def truth(case, source, filtered):
    """None if rounding has left a covariance indefinite, so that the floats have no answer."""
    system = case.system if source == FLOATS else case.neighbour()
    try:
        exact = answer(system, filtered)
    except IndefiniteError:
        return None
    if exact.consistent or not case.simulated:
        return Truth(exact, (exact.consistent,))
    dropped = source == NEIGHBOUR and case.closed and (case.gap >= FELT or (case.rounded and not case.gap))
    rng = np.random.default_rng(case.seed)
    moved = [z * (1 + JIGGLE * 2.0**-53 * rng.normal(size=z.shape)) for z in data(system)]
    return Truth(exact, (True, False) if dropped else (True,), answer(with_data(system, moved), filtered))
