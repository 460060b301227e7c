"""The three-block filter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from ...algebra.checks import LARGEST
from ...arrays import Floats
from ...errors import ModelError
from ...models.arguments import checked_prior
from ...models.descriptor_system import Boundary, Condition, PerStep, checked_conditions, checked_system
from .bordered import Rows, inverse, plain_rows, predicted_rows, stacked_rows

PLACE = "three_block_filter"
MISMATCH = 2.0**-17  # of a scaled parity check; some 20 deviations of a noise that counts as none
CARRIED = 2.0**-36  # the most that rounding may add to a check, as a share of its terms


class Part(NamedTuple):
    """Rows with readings `z`. Rounding acts on `z` as a tiny noise, in proportion to the `size` of its terms, on top
    of that which earlier steps have left, whose covariance is in proportion to `carried`."""

    rows: Rows
    z: Floats
    size: Floats
    carried: Floats


@dataclass(frozen=True, eq=False)
class Filtered:
    """The result of `three_block_filter`: each `x[k]` given the readings up to `y[k]`.

    Attributes
    ----------
    means : ndarray, shape (N, n)
        A list of arrays if the state's size changes.
    covariances : ndarray, shape (N, n, n)
        Likewise.

    Examples
    --------
    >>> from xograph.theory import descriptor
    >>> descriptor.three_block_filter([1.0, 2.0, 4.0], E=1, A=1, C=1, Q=1, R=1).covariances.ravel().round(3)
    array([1.   , 0.667, 0.625])
    """

    means: Floats | list[Floats]
    covariances: Floats | list[Floats]


def three_block_filter(
    y: PerStep,
    *,
    E: PerStep,
    A: PerStep,
    C: PerStep,
    Q: PerStep,
    R: PerStep,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    B: PerStep | None = None,
    u: PerStep | None = None,
    S: PerStep | None = None,
    boundary: Boundary | Sequence[Boundary] | None = None,
) -> Filtered:
    """Run the filter (5.7) with its Riccati equation (5.8), on the model that `models.descriptor` would build.

    Every state must be estimable from the past: `E` above the rows of `C` that are read has full column rank, and so
    has `C[0]` with the prior and the conditions on `x[0]`. A step costs O((m + p)^3).

    Parameters
    ----------
    y : array_like, shape (N, p) or (N,)
        The readings, one row for each step. NaN is a missing one.
    E, A : array_like, shape (m, n) or (N - 1, m, n)
        The matrices of `x[k+1]` and of `x[k]`, of any rank.
    C : array_like, shape (p, n) or (N, p, n)
        The observation matrix.
    Q : array_like, shape (m, m) or (N - 1, m, m)
        The covariance of `w`, which may be singular.
    R : array_like, shape (p, p) or (N, p, p)
        The covariance of `v`, which may be singular. An infinite variance leaves that component unread.
    x0 : array_like, shape (n,), optional
        The prior mean of `x[0]`, by default zero. It needs `P0`.
    P0 : array_like, shape (n, n), optional
        The prior covariance of `x[0]`. Without it the prior is diffuse, as it is on a component of infinite variance.
    B : array_like, shape (m, q) or (N - 1, m, q), optional
        The matrix of the known inputs.
    u : array_like, shape (N - 1, q), optional
        The known inputs. Give both `B` and `u`, or neither.
    S : array_like, shape (m, p) or (N - 1, m, p), optional
        The covariance of `w[k]` with `v[k+1]`.
    boundary : Boundary or sequence of Boundary, optional
        Separate conditions, each on the first state or on the last.

    Returns
    -------
    Filtered

    Raises
    ------
    ModelError
        If a state is not estimable from the past, or exact relations contradict each other.

    Examples
    --------
    >>> from xograph.theory import descriptor
    >>> descriptor.three_block_filter([1.0, 2.0, 4.0], E=1, A=1, C=1, Q=1, R=1).means.ravel().round(3)
    array([1.   , 1.667, 3.125])
    """
    system = checked_system(PLACE, y, u, 1, E=E, A=A, C=C, Q=Q, R=R, B=B, S=S)
    at_ends = _end_parts(checked_conditions(PLACE, boundary, system.dims), len(system.dims))
    means: list[Floats] = []
    errors: list[Floats] = []
    rounding = np.zeros((0, 0))
    for k, n in enumerate(system.dims):
        reading = system.reading(k)
        if k == 0:
            parts = [_part(reading.y, reading.C, reading.R), *_prior(x0, P0, n)]
        else:
            step = system.step(k - 1)
            z = np.append(step.A @ means[-1] + step.drive, reading.y)
            size = np.append(abs(step.A) @ abs(means[-1]) + abs(step.drive), abs(reading.y))
            carried = block_diag(step.A @ rounding @ step.A.T, 0 * reading.R)
            parts = [Part(predicted_rows(errors[-1], step, reading), z, size, carried)]
        mean, P, rounding = _estimate(parts + [part for at, part in at_ends if at == k], f"x[{k}]")
        means.append(mean)
        errors.append(P)
    return Filtered(np.array(means), np.array(errors)) if len(set(system.dims)) == 1 else Filtered(means, errors)


def _estimate(parts: list[Part], state: str) -> tuple[Floats, Floats, Floats]:
    """The mean, its covariance, and that of its rounding error."""
    each, readings, sizes, earlier = zip(*parts, strict=True)
    read = ~np.isnan(np.concatenate(readings))
    z, size, carried = np.concatenate(readings)[read], np.concatenate(sizes)[read], block_diag(*earlier)[read][:, read]
    rows = stacked_rows(list(each)).only(read)
    gain, P, checks, units = inverse(rows, PLACE, state, size + np.sqrt(abs(np.diagonal(carried))))
    rounding = carried + np.diag((units * (size / units).max()) ** 2)  # any reading may leak into any row
    doubt = checks @ rounding @ checks.T
    if (abs(checks @ z) > MISMATCH + CARRIED * np.sqrt(abs(np.diagonal(doubt)))).any():
        raise ModelError(
            f"{PLACE}: the exact relations up to {state} contradict each other. "
            "solve(descriptor(...)).conflicts names them; correct one, or give it noise."
        )
    if len(checks):  # of exact rows that say the same, trust those with the least rounding error
        gain = gain - gain @ rounding @ checks.T @ np.linalg.pinv(doubt) @ checks
    rounding = gain @ rounding @ gain.T
    if rounding.max() > LARGEST**2:
        raise ModelError(f"{PLACE}: {state} grows past {LARGEST:g}. Shorten the series, or make the dynamics stable.")
    return gain @ z, P, rounding


def _part(z: Floats, H: Floats, W: Floats) -> Part:
    return Part(plain_rows(H, W), z, abs(z), 0 * W)


def _prior(x0: ArrayLike | None, P0: ArrayLike | None, n: int) -> list[Part]:
    prior = checked_prior(x0, P0, PLACE, n)
    return [_part(prior.mean, np.eye(n)[prior.known], prior.cov)] if prior else []


def _end_parts(conditions: list[Condition], N: int) -> list[tuple[int, Part]]:
    """Each condition, and the state that it holds."""
    if any(each.first is not None and each.last is not None for each in conditions):
        raise ModelError(
            f"{PLACE}: a two-point boundary closes the chain, so it has no past to filter. Use solve(descriptor(...))."
        )
    return [
        (k, _part(z, V, cov))
        for z, first, last, cov in conditions
        for k, V in ((0, first), (N - 1, last))
        if V is not None
    ]
