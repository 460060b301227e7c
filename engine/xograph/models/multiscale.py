"""Processes that evolve from coarse to fine scales, on a dyadic tree or a quadtree."""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import matrices
from ..algebra.conversion import AnyFloats, floats
from ..algebra.missing import reading_covariances, reading_matrices, without
from ..arrays import Flags, Floats
from ..errors import ModelError
from ..graph.model import Model
from .arguments import add_prior, columns, sized_by
from .scales import Levels, Pyramid, read_levels, reading_size, unread_scales, without_root


def multiscale(
    y: Levels, *, A: ArrayLike, B: ArrayLike, C: ArrayLike, R: ArrayLike, P0: ArrayLike | None = None
) -> Model:
    """Build the process `x[child] = A x[parent] + B w`, `y = C x + v` on a dyadic tree.

    These are (2.2) and (2.9) of the multiscale paper, and `w` has unit covariance. With `L` scales there are
    `N = 2**L - 1` nodes. A matrix is 2-D, or a stack whose length tells what it is.

    Parameters
    ----------
    y : sequence of array_like or None
        The readings of each scale, root first. `y[m]` is `(2**m, p)`, or `(2**m,)` for one reading a node, or None for
        a scale without readings. NaN is a missing reading.
    A, B : array_like, shapes (n, n) and (n, r)
        A stack has `L - 1`, one for each scale below the root; `N - 1`, one for each node below it; or `N`, of which
        the root's is not used.
    C, R : array_like, shapes (p, n) and (p, p)
        The observation matrix, and the covariance of `v`. A stack has `L`, one a scale, or `N`, one a node.
    P0 : array_like, shape (n, n), optional
        The covariance of the root, whose mean is zero. Without it there is no prior.

    Returns
    -------
    Model
        Its family `"x"` lists the nodes breadth first. Its observations are `prior` and, at scale 3, `step3[i]` and
        `y3[i]`.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.multiscale([None, [1.0, 3.0]], A=1, B=1, C=1, R=1)
    >>> xograph.solve(model).means("x").ravel()
    array([2. , 1.5, 2.5])
    """
    return _model("multiscale", 2, y, A, B, C, R, P0)


def quadtree(
    y: Levels, *, A: ArrayLike, B: ArrayLike, C: ArrayLike, R: ArrayLike, P0: ArrayLike | None = None
) -> Model:
    """Build `multiscale` for images: pixel `(i, j)` of a scale is a child of pixel `(i // 2, j // 2)` of the one above.

    With `L` scales there are `N = (4**L - 1) / 3` nodes.

    Parameters
    ----------
    y : sequence of array_like or None
        The readings of each scale, root first. `y[m]` is `(2**m, 2**m, p)`, `(2**m, 2**m)` or None. Pad an image of
        another size with NaN.
    A, B : array_like, shapes (n, n) and (n, r)
        `x[child] = A x[parent] + B w`. Stacks are as in `multiscale`.
    C, R : array_like, shapes (p, n) and (p, p)
        `y = C x + v`, where `v` has covariance `R`. Stacks are as in `multiscale`.
    P0 : array_like, shape (n, n), optional
        The covariance of the root, whose mean is zero. Without it there is no prior.

    Returns
    -------
    Model
        Its family `"x"` lists the nodes a scale at a time from the root, each row by row. The observations at scale 3
        are named `step3[i,j]` and `y3[i,j]`.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.quadtree([None, [[1.0, 2.0], [3.0, 6.0]]], A=1, B=1, C=1, R=1)
    >>> xograph.solve(model).means("x").ravel()
    array([3. , 2. , 2.5, 3. , 4.5])
    """
    return _model("quadtree", 4, y, A, B, C, R, P0)


def _model(
    place: str, children: int, y: Levels, A: ArrayLike, B: ArrayLike, C: ArrayLike, R: ArrayLike, P0: ArrayLike | None
) -> Model:
    tree, readings = read_levels(y, place, children)
    A, B = without_root(_listed(A, place, "A"), place, "A", tree.size), without_root(B, place, "B", tree.size)
    C, R = floats(C, place, "C"), _listed(R, place, "R")
    n, p = columns(A, place, "A"), reading_size(readings, R, place)
    model = Model()
    x = model.variable("x", n, shape=tree.size)
    with sized_by("A", n):
        moves = _by_scale(matrices(A, place, "A", n, n, _length(A, place, "A", tree, 1)), tree, 1)
        gains = _by_scale(matrices(B, place, "B", n, None, _length(B, place, "B", tree, 1)), tree, 1)
        count = _length(R, place, "R", tree, 0)
        covs, infinite = reading_covariances(R, place, "R", _unread(readings, tree, p, count), count)
        noises, silent = _by_scale(covs, tree, 0), _by_scale(infinite, tree, 0)
        readings = [None if level is None else without(level, silent[m]) for m, level in enumerate(readings)]
        count = _length(C, place, "C", tree, 0)
        sensors = _by_scale(reading_matrices(C, place, "C", _unread(readings, tree, p, count), n, count), tree, 0)
        add_prior(model, x[0], None, P0, place)
    for m, level in enumerate(readings):
        shape = tree.shape(m)
        here = x[np.arange(tree.first(m), tree.first(m + 1)).reshape(shape)]
        if m:
            above = x[tree.first(m - 1) + tree.parents(m).reshape(shape)]
            model.observe(here - _shaped(moves[m], shape) @ above, G=gains[m], name=f"step{m}")
        if level is not None:
            model.observe(_shaped(sensors[m], shape) @ here, level.reshape(*shape, p), cov=noises[m], name=f"y{m}")
    return model


def _listed(square: ArrayLike, place: str, key: str) -> AnyFloats:
    """A flat list in place of a square matrix can only be a stack of size 1."""
    array = floats(square, place, key)
    return array[:, None, None] if array.ndim == 1 and len(array) > 1 else array


def _unread(readings: list[Floats | None], tree: Pyramid, p: int, count: int | None) -> Flags:
    """The missing readings: of each node if a stack of `count` has one a node, and otherwise of each scale."""
    if count != tree.size:
        return unread_scales(readings, p)
    levels = (np.full((tree.children**m, p), np.nan) if z is None else z for m, z in enumerate(readings))
    return np.isnan(np.concatenate(list(levels)))


def _length(array: AnyFloats, place: str, key: str, tree: Pyramid, top: int) -> int | None:
    """The length of a stack that serves the scales from `top` down. No two allowed lengths clash."""
    if array.ndim != 3:
        return None
    if len(array) in (tree.scales - top, tree.size - top, tree.size):
        return len(array)
    below, also = (" below the root", f" ({tree.size:,} with the root's, which is not used)") if top else ("", "")
    raise ModelError(
        f"{place}: {key} is a stack of {len(array):,}. Give one matrix, or {tree.scales - top}, one for each "
        f"scale{below}, or {tree.size - top:,}, one for each node{below}{also}."
    )


def _by_scale(stack: np.ndarray, tree: Pyramid, top: int) -> dict[int, np.ndarray]:
    """For each scale from `top` down, the matrix that its nodes share, or a stack with one for each."""
    scales = range(top, tree.scales)
    if len(stack) in (1, len(scales)):
        return {m: stack[(m - top) % len(stack)] for m in scales}
    absent = tree.size - len(stack)
    return {m: stack[tree.first(m) - absent : tree.first(m + 1) - absent] for m in scales}


def _shaped(matrix: Floats, shape: tuple[int, ...]) -> Floats:
    return matrix if matrix.ndim == 2 else matrix.reshape(shape + matrix.shape[1:])
