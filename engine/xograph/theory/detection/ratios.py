"""The likelihood ratio of one failure, at every step and for every onset in the window."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ...algebra.drift import significant
from ...algebra.estimate import Estimate, invert
from ...algebra.kernel import eliminate, new_front
from ...algebra.observation import from_rows
from ...algebra.primitives import estimate
from ...arrays import Flags, Floats, Ints, offsets
from ...compiling import ZERO, Loop
from .signatures import Checks


class Tests(NamedTuple):
    """Entry `[k, age]` is the regression of the checks from step `k - age` to step `k` on the failure's signature."""

    gain: Floats  # the fall in the chi-square
    dof: Ints  # components of the size that the innovations estimate
    pinned: Ints  # and those that the parity checks fix
    refuted: Flags  # whether a parity check fails for every size
    spread: Floats  # (steps, window, size, size): times the signature, it gives `dof` orthonormal columns


def regressions(checks: Checks) -> Tests:
    _, window, q = checks.signature.shape
    shape = len(checks.start) - 1, window
    dof, pinned = np.zeros((2, *shape), np.int64)
    tests = Tests(np.zeros(shape), dof, pinned, np.zeros(shape, bool), np.zeros((*shape, q, q)))
    if q == 1 and not checks.exact.any():
        _correlate(checks, tests)
    else:
        _regress.sized((checks.signature.size + 10 * dof.size) * (q + 1) ** 2)(checks, tests)
    return tests


def ratios_of(checks: Checks, tests: Tests) -> Floats:
    """Infinite if the failure explains the window's failed parity checks, and minus infinity if it cannot."""
    failed = failed_checks(checks)
    explained = ~tests.refuted & (failed == failed[:, -1:])
    ratio = np.where(failed[:, -1:] > 0, np.where(explained, np.inf, -np.inf), tests.gain)
    return np.where(tests.dof + tests.pinned > 0, ratio, np.nan)


def failed_checks(checks: Checks) -> Ints:
    """Entry `[k, age]` counts the parity checks that fail from step `k - age` to step `k`."""
    step = np.arange(len(checks.start) - 1)[:, None]
    before = offsets(checks.exact & (checks.z != 0))[checks.start]
    return before[step + 1] - before[np.maximum(step - np.arange(checks.signature.shape[1]), 0)]


def size_at(checks: Checks, onset: int, step: int) -> Estimate:
    """The failure must explain the parity checks."""
    rows = np.arange(checks.start[onset], checks.start[step + 1])
    where = rows, checks.step[rows] - onset
    a = np.column_stack([checks.signature[where], checks.z[rows]])
    drift = np.column_stack([checks.drift[where], checks.z_drift[rows]])
    return estimate(from_rows({"size": a.shape[1] - 1}, a, drift, np.where(checks.exact[rows], 0.0, 1.0)))


def basis_at(checks: Checks, tests: Tests, step: int) -> Floats:
    """`(innovations in the window, window, size)`. Each ratio is the squared length of their projection on its part."""
    window = tests.gain.shape[1]
    first = max(step - window + 1, 0)
    before = np.repeat(np.arange(step - first, -1, -1), np.diff(checks.start[first : step + 2]))
    noisy = np.flatnonzero(~checks.exact[checks.start[first] : checks.start[step + 1]])
    age = np.arange(window) - before[noisy, None]
    signature = checks.signature[checks.start[first] + noisy[:, None], age.clip(0)] * (age >= 0)[..., None]
    return np.asarray(np.einsum("rai,aij->raj", signature, tests.spread[step]))


def _correlate(checks: Checks, tests: Tests) -> None:
    """One unknown number and no parity checks leave no rank to decide, so running sums are enough."""
    score, length = np.zeros((2, *tests.gain.shape))
    np.hypot.at(length, checks.step, checks.signature[..., 0])
    np.add.at(score, checks.step, checks.signature[..., 0] * checks.z[:, None])
    for age in range(1, score.shape[1]):
        score[1:, age] += score[:-1, age - 1]
        length[1:, age] = np.hypot(length[1:, age], length[:-1, age - 1])
    tests.dof[:] = length > 0
    np.divide(1, length, out=tests.spread[..., 0, 0], where=length > 0)
    tests.gain[:] = (score * tests.spread[..., 0, 0]) ** 2


@Loop
def _regress(checks: Checks, tests: Tests) -> None:
    count, window, q, _ = tests.spread.shape
    front, solved = new_front(q + np.diff(checks.start).max(), q + 1), new_front(q, 2 * q + 1)
    a, drift, v = front.a, front.drift, front.v
    for onset in range(count):
        rank, fall, failed, refuted = ZERO, 0.0, False, False
        for age in range(min(window, count - onset)):
            k, rows = onset + age, rank
            for r in range(checks.start[k], checks.start[k + 1]):
                for j in range(q):
                    a[rows, j], drift[rows, j] = checks.signature[r, age, j], checks.drift[r, age, j]
                a[rows, q], drift[rows, q], v[rows] = checks.z[r], checks.z_drift[r], 0.0 if checks.exact[r] else 1.0
                failed |= checks.exact[r] and checks.z[r] != 0
                fall += v[rows] * checks.z[r] ** 2
                rows += 1
            rank = eliminate(front, ZERO, rows, ZERO, q, q, q + 1)[0]
            for i in range(rank, rows):
                if v[i] > 0:
                    fall -= a[i, q] / v[i] * a[i, q]
                elif significant(a[i, q], drift[i, q]):
                    refuted = True
            for i in range(rank):
                solved.pivot[i] = front.pivot[i]
                for j in range(q + 1):
                    solved.a[i, j], solved.drift[i, j] = a[i, j], drift[i, j]
            invert(solved, rank, q)
            gain = 0.0  # equal to `fall` if the parity checks hold, and free of its cancellation
            for i in range(rank):
                if v[i] > 0:
                    gain += a[i, q] / v[i] * a[i, q]
                    tests.dof[k, age] += 1
                    for p in range(i + 1):
                        tests.spread[k, age, front.pivot[p], i] = solved.a[p, q + 1 + i] * sqrt(v[i])
            tests.gain[k, age], tests.refuted[k, age] = fall if failed else gain, refuted
            tests.pinned[k, age] = rank - tests.dof[k, age]
