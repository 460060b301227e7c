"""The paper's smoother on data: up the tree by update, predict and fuse, and then down."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import describe, numbers
from ...arrays import Floats
from ...errors import ModelError
from ...models.scales import Levels, Pyramid, unread_scales
from .._roots import in_range
from .bayesian import bayesian_sweeps
from .likelihood import likelihood_sweeps
from .system import FEWER, Level, System, data_levels, regular, system


@dataclass(frozen=True, eq=False)
class Stage:
    """One stage of `sweeps`: an estimate at every node, in the order of `"x"`. What is not estimable is NaN.

    Attributes
    ----------
    means : ndarray, shape (N, n)
    covariances : ndarray, shape (N, n, n)

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.sweeps([None, [1.0, 3.0]], A=1, B=1, C=1, R=1).smoothed.covariances.shape
    (3, 1, 1)
    """

    means: Floats  # (N, n)
    covariances: Floats  # (N, n, n)


@dataclass(frozen=True, eq=False)
class Sweeps:
    """Every stage of the smoother, from `sweeps`, in the order in which a node passes through them.

    Attributes
    ----------
    fused : Stage
        The node, given the readings below it: (2.22), (2.23).
    updated : Stage
        Given its own reading too: (2.14) to (2.17).
    predicted : Stage
        Its parent, given the same readings, and NaN at the root: (2.18) to (2.21).
    smoothed : Stage
        The node, given all readings: (2.24).

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.sweeps([None, [1.0, 3.0]], A=1, B=1, C=1, R=1).updated.means.ravel().round(6)
    array([2., 1., 3.])
    """

    fused: Stage  # the node, given the readings below it: (2.22), (2.23)
    updated: Stage  # given its own reading too: (2.14) to (2.17)
    predicted: Stage  # its parent, given the same readings; NaN at the root: (2.18) to (2.21)
    smoothed: Stage  # the node, given all readings: (2.24)


def sweeps(
    y: Levels, *, A: ArrayLike, B: ArrayLike, C: ArrayLike, R: ArrayLike, P0: ArrayLike | None = None, children: int = 2
) -> Sweeps:
    """Filter from fine to coarse, and smooth from coarse to fine. Costs O(N n^3), a whole scale at a time.

    Parameters
    ----------
    y : sequence of array_like
        The readings of each scale, root first, as for `models.multiscale` or `models.quadtree`.
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`, with unit noise `w`. A stack has `L - 1`, the first of which leads to scale 1.
    C, R : array_like, shapes (p, n) and (p, p)
        `y = C x + v`, where `v` has the positive definite covariance `R`. A stack has `L`, root first.
    P0 : array_like, shape (n, n), optional
        The covariance of the root. With it, each upward estimate includes the prior at its own scale. Without, it is
        the maximum-likelihood estimate (3.24).
    children : {2, 4}, default 2
        2 for a dyadic tree, or 4 for a quadtree.

    Returns
    -------
    Sweeps

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.sweeps([None, [1.0, 3.0]], A=1, B=1, C=1, R=1).smoothed.means.ravel().round(6)
    array([2. , 1.5, 2.5])
    """
    levels = data_levels(y, R, "sweeps", children)
    unread = unread_scales((level.y for level in levels), levels[0].y.shape[1])
    return run(system("sweeps", len(levels), A, B, C, R, P0, unread), levels)


def by_scale(values: ArrayLike, *, children: int = 2) -> list[Floats]:
    """Split values at a tree's nodes into one array for each scale.

    Parameters
    ----------
    values : array_like, shape (N, ...)
        In the order of `"x"`, as `solution.means("x")` gives them.
    children : {2, 4}, default 2
        2 for a dyadic tree, or 4 for a quadtree.

    Returns
    -------
    list of ndarray
        Root first. Scale `m` is `(2**m, ...)`, or `(2**m, 2**m, ...)` for 4 children.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.by_scale([5, 4, 6])
    [array([5.]), array([4., 6.])]
    """
    array = np.atleast_1d(numbers(values, "by_scale", "values", missing=True))
    tree = Pyramid(1, regular(children, "by_scale"))
    while tree.size < len(array):
        tree = Pyramid(tree.scales + 1, tree.children)
    if tree.size != len(array):
        raise ModelError(
            f"by_scale: values is {describe(array.shape)}, which fills no tree with {children} children a node. "
            f"Give a row for each node, as solution.means('x') does; the next such tree has {tree.size:,}."
        )
    return [array[tree.nodes(m)].reshape(tree.shape(m) + array.shape[1:]) for m in range(tree.scales)]


def run(given: System, levels: list[Level]) -> Sweeps:
    with in_range(given.place, FEWER):
        start = given.prior
        stages = likelihood_sweeps(given, levels) if start is None else bayesian_sweeps(given, start, levels)
    fused, updated, predicted, smoothed = stages
    mean, covariance = updated[0]
    predicted.insert(0, (mean * np.nan, covariance * np.nan))
    return Sweeps(*map(_joined, (fused, updated, predicted, smoothed)))


def _joined(scales: list[tuple[Floats, Floats]]) -> Stage:
    return Stage(*(np.concatenate(part) for part in zip(*scales, strict=True)))
