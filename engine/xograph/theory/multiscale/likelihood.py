"""The two sweeps without a prior: the maximum-likelihood filter (3.6), (3.7) and (3.24).

It starts from no information, which no covariance can express, so it keeps roots of the inverse covariances.
Written so, it needs no inverse of `A`.
"""

from typing import NamedTuple

import numpy as np

from ...algebra.drift import CANCELLED, input_drift
from ...arrays import Flags, Floats, Ints
from ...errors import ModelError
from .._roots import (
    compressed,
    hstacked,
    inverse_root,
    measurement_update,
    product,
    reciprocals,
    row_norms,
    square,
    times,
)
from .bayesian import Belief
from .system import Level, System

MAX_ROUNDING_EFFECT = 2.0**-10  # the share by which rounding may move a variance


class Information(NamedTuple):
    """Square-root information: for each node `value = root' x + unit noise`, of inverse covariance `root root'`."""

    value: Floats  # (nodes, any)
    root: Floats  # (nodes, n, any)


def likelihood_sweeps(given: System, levels: list[Level]) -> list[list[tuple[Floats, Floats]]]:
    """The same stages as `bayesian_sweeps`, with NaN for what is not estimable.

    Beside a hidden mode that grows with scale, rounding errors grow until they pass for information. They show
    themselves in a second run, with the last digits of `A` and `C` changed.
    """
    nudged = given._replace(A=given.A + input_drift(given.A).real, C=given.C + input_drift(given.C).real)
    stages, again = _sweeps(given, levels), _sweeps(nudged, levels)
    for (_, P), (_, other) in zip(stages[1], again[1], strict=True):
        if not np.allclose(
            P.diagonal(0, 1, 2), other.diagonal(0, 1, 2), rtol=MAX_ROUNDING_EFFECT, atol=0, equal_nan=True
        ):
            raise ModelError(
                f"{given.place}: rounding decides the answer, because C barely sees some mode of A. "
                "Give P0, or take that mode out of the model."
            )
    return stages


def _sweeps(given: System, levels: list[Level]) -> list[list[tuple[Floats, Floats]]]:
    fused = [no_information(len(levels[-1].y), given.C.shape[2])]
    updated, predicted = [], []
    for m in reversed(range(len(levels))):
        updated.append(update(fused[-1], levels[m].y, given.C[m], given.R[m]))
        if m:
            predicted.append(predict(updated[-1], given.A[m - 1], given.B[m - 1]))
            fused.append(fuse(predicted[-1], levels[m - 1].children))
    upward = [[_shown(*solved(each)) for each in stage[::-1]] for stage in (fused, updated, predicted)]
    belief, free = solved(updated[-1])
    smoothed = [_shown(belief, free)]
    for level, own, A, B in zip(levels[1:], updated[-2::-1], given.A, given.B, strict=False):
        belief = descend(own, Belief(belief.mean[level.parents], belief.root[level.parents]), A, B)
        free = product(A, free[..., None])[..., 0]
        smoothed.append(_shown(belief, free))
    return [*upward, smoothed]


def no_information(nodes: int, n: int) -> Information:
    return Information(np.zeros((nodes, n)), np.zeros((nodes, n, n)))


def update(information: Information, y: Floats, C: Floats, R: Floats) -> Information:
    """Add `C' R^-1 C`."""
    read = ~np.isnan(y)
    white = inverse_root(R * ((read[:, :, None] & read[:, None, :]) | np.eye(len(R), dtype=bool))) * read[..., None]
    value = np.hstack([information.value, times(white.mT, np.nan_to_num(y))])
    return _reduced(value, hstacked(information.root, C.T @ white))


def predict(information: Information, A: Floats, B: Floats) -> Information:
    """(3.6), inverted: `A' (P + B B')^-1 A`."""
    left, values, _ = np.linalg.svd(hstacked(information.root.mT @ B, np.zeros_like(A)), full_matrices=False)
    white = left / np.hypot(1, values)[:, None, :]
    return Information(times(white.mT, information.value), product(A.T, information.root) @ white)


def fuse(predicted: Information, children: Ints) -> Information:
    """The children's subtrees share nothing, so their information adds: the factor of 2 in (3.7)."""
    nodes, n = len(children), predicted.root.shape[1]
    roots = predicted.root[children].transpose(0, 2, 1, 3).reshape(nodes, n, -1)
    return _reduced(predicted.value[children].reshape(nodes, -1), roots)


def descend(own: Information, parent: Belief, A: Floats, B: Floats) -> Belief:
    """(2.24) without a prior: each node given its parent and its own subtree, averaged over the smoothed parent."""
    gain, error = measurement_update(B, own.root.mT, np.eye(len(A)))
    carried = A - gain @ own.root.mT @ A
    mean = times(carried, parent.mean) + times(gain, own.value)
    return Belief(mean, compressed(hstacked(error, product(carried, parent.root))))


def solved(information: Information) -> tuple[Belief, Floats]:
    """One solution, and `(nodes, n, n)` rows that span the moves on which there is no information."""
    size, left, values, right = _decomposed(information.root)
    scale = np.where(size > 0, reciprocals(size), 1.0)
    error = reciprocals(size)[..., None] * left * reciprocals(values)[:, None, :]
    free = square(left * (values == 0)[:, None, :])
    blur = CANCELLED * reciprocals(values).max(axis=1)  # a null vector errs by rounding over the least kept value
    free *= abs(free) > np.minimum(blur, CANCELLED**0.5)[:, None, None]
    return Belief(times(error, times(right, information.value)), error), free * scale[:, None, :]


def _decomposed(root: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    size = row_norms(root)
    left, values, right = np.linalg.svd(root * reciprocals(size)[..., None], full_matrices=False)
    return size, left, values * (values > CANCELLED), right


def _reduced(value: Floats, root: Floats) -> Information:
    """The same information in `n` numbers. Rounding is dropped, or fusion would double it at every scale."""
    size, left, values, right = _decomposed(root)
    return Information(times(right, value), size[..., None] * left * values[:, None, :])


def _shown(belief: Belief, free: Floats) -> tuple[Floats, Floats]:
    unknown: Flags = np.asarray(free.any(axis=1))
    either = unknown[:, :, None] | unknown[:, None, :]
    return np.where(unknown, np.nan, belief.mean), np.where(either, np.nan, square(belief.root))
