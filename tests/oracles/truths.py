"""The answers that count as right for a nearly singular model. verdict.py states the rules."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .gaps import FELT
from .high_precision import Answer, IndefiniteError, answer
from .near_singular import data, with_data
from .systems import Chain, Design, Graph

FLOATS, NEIGHBOUR = "the floats", "the singular neighbour"
MEANT, SPARED = "the fractions", "the neighbour with its tiny rows and columns"
MEANT_NOISE = "the floats with the noises of the fractions"
JIGGLE = 32  # last digits


class Truth(NamedTuple):
    """One right answer. If it is `blurred`, the data are redundant and miss a parity check by rounding."""

    answer: Answer
    consistent: tuple[bool, ...]
    blurred: bool = False


def sources(case):
    """The models whose answers are right, the one that was meant first. Each is within rounding of the floats."""
    if not case.gap:
        return NEIGHBOUR, FLOATS, MEANT_NOISE
    if case.closed:
        return FLOATS, NEIGHBOUR, MEANT, SPARED
    return (FLOATS, MEANT) if case.rounded else (FLOATS,)


def truth(case, source, filtered):
    """None if rounding has left a covariance indefinite, so that the floats have no answer."""
    try:
        exact = answer(_system(case, source), filtered)
    except IndefiniteError:
        return None
    if exact.consistent or not case.simulated:
        return Truth(exact, (exact.consistent,))
    dropped = source in (NEIGHBOUR, SPARED) and case.closed and (case.gap >= FELT or (case.rounded and not case.gap))
    return Truth(exact, (True, False) if dropped else (True,), True)


def jiggled(case, source, filtered):
    """Answers for data that are changed in their last digits."""
    system, rng = _system(case, source), np.random.default_rng(case.seed)
    for _ in range(8):
        moved = [z * (1 + JIGGLE * 2.0**-53 * rng.normal(size=z.shape)) for z in data(system)]
        yield answer(with_data(system, moved), filtered)


def _system(case, source):
    if source == FLOATS:
        return case.system
    exact = case.in_fractions(source in (NEIGHBOUR, SPARED), source == SPARED)
    if source != MEANT_NOISE:
        return exact
    if isinstance(exact, Chain):
        return replace(case.system, Q=exact.Q, R=exact.R, P0=exact.P0)
    pairs = zip(case.system.observations, exact.observations, strict=True)
    return Graph(exact.dims, [own._replace(design=Design(own.design.A, other.design.noise)) for own, other in pairs])
