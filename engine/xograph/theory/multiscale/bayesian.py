"""The two sweeps under a prior, a scale at a time: (2.14) to (2.24)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from ...algebra.drift import CANCELLED
from ...arrays import Floats, Ints
from ...errors import ModelError
from .._roots import (
    compressed,
    hstacked,
    inverse_root,
    measurement_update,
    product,
    reciprocals,
    regression,
    root,
    row_norms,
    square,
    times,
)
from .prior import prior_roots, upward_roots
from .system import Level, System

MIN_SINGULAR_VALUE = 2.0**-26  # the least singular value of a scaled root whose inverse keeps half its digits


class Belief(NamedTuple):
    mean: Floats  # (nodes, n)
    root: Floats  # (nodes, n, any), of the error's covariance


def bayesian_sweeps(given: System, start: Floats, levels: list[Level]) -> list[list[tuple[Floats, Floats]]]:
    """The means and covariances of each scale: fused, updated, predicted (not from the root) and smoothed."""
    priors = prior_roots(given.A, given.B, start)
    F, noise = upward_roots(given.A, given.B, priors, given.place)
    leaves, n = len(levels[-1].y), len(start)
    fused = [Belief(np.zeros((leaves, n)), np.broadcast_to(priors[-1], (leaves, n, n)))]
    updated, predicted = [], []
    for m in reversed(range(len(levels))):
        updated.append(update(fused[-1], levels[m].y, given.C[m], given.R[m]))
        if m:
            predicted.append(predict(updated[-1], F[m - 1], noise[m - 1]))
            fused.append(fuse(predicted[-1], levels[m - 1].children, priors[m - 1], given.place))
    fused, updated, predicted = fused[::-1], updated[::-1], predicted[::-1]
    smoothed = [updated[0]]
    for m, level in enumerate(levels[1:]):
        above = Belief(smoothed[m].mean[level.parents], smoothed[m].root[level.parents])
        smoothed.append(descend(updated[m + 1], above, F[m], noise[m]))
    return [[(each.mean, square(each.root)) for each in stage] for stage in (fused, updated, predicted, smoothed)]


def update(belief: Belief, y: Floats, C: Floats, R: Floats) -> Belief:
    """Take in each node's own reading: (2.14) to (2.17)."""
    read = ~np.isnan(y)[..., None]
    gain, error = measurement_update(belief.root, C * read, root(R) * read)
    return Belief(belief.mean + times(gain, np.nan_to_num(y) - times(C, belief.mean)), compressed(error))


def predict(belief: Belief, F: Floats, noise: Floats) -> Belief:
    """What each node's subtree says of its parent: (2.18) to (2.21)."""
    return Belief(times(F, belief.mean), compressed(hstacked(product(F, belief.root), noise)))


def fuse(predicted: Belief, children: Ints, prior: Floats, place: str) -> Belief:
    """Merge the children's predictions, and count the prior that they share only once: (2.22) and (2.23)."""
    free, extension = _independent(prior)
    each, shared = _inverse(predicted.root[:, free], place), _inverse(prior[free], place)
    # The surplus prior is taken away in coordinates where the children's summed information is the identity.
    summed = _inverse(compressed(hstacked(*each[children].swapaxes(0, 1))), place)
    error = summed @ inverse_root(np.eye(len(free)) - (children.shape[1] - 1) * square(summed.mT @ shared))
    pull = times(each, times(each.mT, predicted.mean[:, free]))[children].sum(axis=1)
    return Belief(times(extension @ error, times(error.mT, pull)), extension @ error)


def descend(updated: Belief, parent: Belief, F: Floats, noise: Floats) -> Belief:
    """Correct each node by what its smoothed parent adds to its own prediction: (2.24)."""
    gain, error = measurement_update(updated.root, F, noise)
    mean = updated.mean + times(gain, parent.mean - times(F, updated.mean))
    return Belief(mean, compressed(hstacked(error, product(gain, parent.root))))


def _independent(prior: Floats) -> tuple[Ints, Floats]:
    """The components on which a prior is invertible, and the matrix that gives all components from them."""
    n, unit = len(prior), prior * reciprocals(row_norms(prior))[:, None]
    rank = np.linalg.matrix_rank(unit, tol=CANCELLED)
    if rank == n:
        return np.arange(n), np.eye(n)
    free = qr(unit.T, mode="r", pivoting=True)[1][:rank]
    return free, regression(prior, prior[free])[0]


def _inverse(S: Floats, place: str) -> Floats:
    """A root of the inverse of `S S'`."""
    scale = reciprocals(row_norms(S))[..., None]
    left, values, _ = np.linalg.svd(S * scale, full_matrices=False)
    if (values < MIN_SINGULAR_VALUE).any():
        raise ModelError(
            f"{place}: the fusion step must invert a covariance that is nearly singular, as when the prior is huge "
            "beside R. Leave out P0, or use xograph.solve."
        )
    return scale * left / values[..., None, :]
