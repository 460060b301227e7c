"""The alarm threshold for the largest of many correlated chi-squares, by importance sampling.

The sum of the tests' own tail probabilities counts an alarm once for each test that takes part in it. So the rate is
that sum, times the mean of 1 / (tests that pass) when one test, chosen by its probability, is made to pass. That mean
is simulated. Every draw is an alarm, so the relative error is the same however rare alarms are.
"""

from collections.abc import Callable
from math import log, nan

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, chdtri

from ...arrays import Floats, Ints

PILOT, FINAL = (16, 64), (256, 32)  # steps, and draws at each
CLOSE = 0.03  # the change in the log of the mean at which the pilot runs stop
MAX_PILOTS = 20


def threshold(dof: Ints, basis: Callable[[int], Floats], rate: float) -> float:
    """`dof` is `(steps, tests)`, and `basis(k)` is `(innovations, tests, size)`, orthonormal or zero for each test.

    `rate` is the mean, over the steps that have a test, of the chance that one of their tests passes the threshold.
    """
    tested = dof.any(axis=1).sum()
    if not tested:
        return nan
    tally = np.bincount(dof.ravel())[1:] / tested
    share = 1.0
    for _ in range(MAX_PILOTS):
        last, share = share, _share(dof, basis, _level(tally, rate / share), *PILOT)
        if abs(log(share / last)) < CLOSE:
            break
    return _level(tally, rate / _share(dof, basis, _level(tally, rate / share), *FINAL))


def _level(tally: Floats, total: float) -> float:
    """Where the tail probabilities add up to `total`, given how many tests have 1, 2, ... degrees of freedom."""
    dofs, each = np.arange(1, len(tally) + 1), min(total / tally.sum(), 0.9)
    weights = tally / tally.sum()
    return float(brentq(lambda h: weights @ chdtrc(dofs, h) / each - 1, 0, 1 + chdtri(dofs[-1], each)))


def _share(dof: Ints, basis: Callable[[int], Floats], level: float, steps: int, draws: int) -> float:
    """The chance of an alarm, as a share of the sum of the tail probabilities."""
    rng, tail = np.random.default_rng(0), np.append(0, chdtrc(np.arange(1, dof.max() + 1), level))
    chosen, repeats = np.unique(_stratified(tail[dof].sum(axis=1), steps, rng), return_counts=True)
    total = 0.0
    for k, count in zip(chosen.tolist(), (repeats * draws).tolist(), strict=True):
        columns, test, each = basis(k), _stratified(tail[dof[k]], count, rng), np.arange(count)
        noise, own = rng.standard_normal((count, len(columns))), columns.swapaxes(0, 1)[test]
        inside = np.einsum("dr,drj->dj", noise, own)
        wanted = chdtri(dof[k, test], tail[dof[k, test]] * (1 - rng.random(count)))
        stretch = np.sqrt(wanted / (inside**2).sum(axis=1)) - 1
        noise += np.einsum("drj,dj->dr", own, inside * stretch[:, None])
        scores = (noise @ columns.reshape(len(columns), -1)).reshape(count, *columns.shape[1:])
        passed = (scores**2).sum(axis=2) > level
        passed[each, test] = True
        total += (1 / passed.sum(axis=1)).sum()
    return total / (steps * draws)


def _stratified(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Indices in proportion to the weights, one from each of `count` equal slices of their total."""
    ends = np.cumsum(weights)
    return np.searchsorted(ends / ends[-1], (np.arange(1, count + 1) - rng.random(count)) / count)
