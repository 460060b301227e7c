"""Factors of a block-tridiagonal inverse covariance, with `M0[k]` on its diagonal and `-Mplus[k]` beside it.

The pivot of a node is the energy of some path: one that moves the node, and lets those already eliminated follow.
Its *size* is that path's energy under the diagonal alone. Last-digit changes in the matrix move a pivot by a like
share of its size, so comparing the two tells what is zero, whatever the units and however long the path.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky_banded

from ..arrays import Floats, Ints

NEGLIGIBLE = 2.0**-46  # the share of its size at which a pivot is zero
MAX_DISCARDED = 2.0**-33  # the largest share of the diagonal that may be discarded along with a zero pivot
MISMATCH = 2.0**-44  # the share of `M0` by which a periodic solution may fail to close
CANCELLED = 2.0**-42  # the share of its terms at which a gain is zero
DOUBLINGS = 64


class Pivots(NamedTuple):
    """A stack of matrices as `rows' diag(weights) rows`. `rows` has determinant 1, and `paths` is its inverse."""

    rows: Floats
    weights: Floats
    paths: Floats


class Midpoints(NamedTuple):
    """Each of `nodes` is `gains @ (x[left], x[right])`, plus an independent error whose information is `pivots`."""

    nodes: Ints
    left: Ints
    right: Ints
    gains: Floats
    pivots: Pivots


class Bridge(NamedTuple):
    """A chain's interior given its two ends, finest level first, and what is left of the matrix on those ends."""

    levels: list[Midpoints]
    ends: Floats  # (2n, 2n)
    size: Floats  # (2n, 2n)

    @property
    def definite(self) -> bool:
        return all(level.pivots.weights.all() for level in self.levels)

    def path(self, b: Floats) -> Floats:
        """The mean of every node, given the ends `b`."""
        x = np.zeros((2 + sum(len(level.nodes) for level in self.levels), b.shape[1]))
        x[[0, -1]] = b
        for level in reversed(self.levels):
            x[level.nodes] = np.einsum("kij,kj->ki", level.gains, np.hstack([x[level.left], x[level.right]]))
        return x


def pivots(matrix: Floats, size: Floats, scale: Floats) -> Pivots:
    """Pivoted LDL' of a stack. Raises `LinAlgError` unless what is left, beside the roots `scale`, is harmless."""
    count, n, _ = matrix.shape
    each, waiting, rest = np.arange(count), np.ones((count, n), bool), matrix.copy()
    rows, paths = np.tile(np.eye(n), (2, count, 1, 1))
    weights, sizes = np.zeros((count, n)), _diagonal(size)
    for _ in range(n):
        share = np.divide(_diagonal(rest), sizes, out=np.zeros((count, n)), where=waiting & (sizes > 0))
        j = share.argmax(axis=1)
        k, j = (index[share[each, j] > NEGLIGIBLE] for index in (each, j))
        weights[k, j], waiting[k, j] = rest[k, j, j], False
        f = rest[k, j] * waiting[k] / weights[k, j, None]
        rows[k, j] += f
        rest[k] -= f[:, :, None] * rest[k, j][:, None, :]
        paths[k] -= paths[k, :, j][:, :, None] * f[:, None, :]
        sizes = _energies(paths, size)
    _check_negligible(rest * (waiting[:, :, None] & waiting[:, None, :]), scale, scale)
    return Pivots(rows, weights, paths)


def bridge(M0: Floats, Mplus: Floats) -> Bridge:
    """Cyclic reduction of an open chain: eliminate every other node, again and again, until only its ends are left.

    `Mplus` is one shorter than `M0`. Costs O(N n^3). Raises `LinAlgError` as `pivots` does.
    """
    n = M0.shape[1]
    nodes, levels, level_free = np.arange(len(M0)), [], _level_free(M0, Mplus)
    if len(_level_free(M0, -Mplus)) > len(level_free):
        return _alternated(bridge(M0, -Mplus), len(M0))
    diagonal, links = M0.copy(), -Mplus
    scale = _scales(M0, Mplus)
    size, size_links = scale[:, :, None] ** 2 * np.eye(n), np.zeros_like(Mplus)
    while len(nodes) > 2:
        mid = np.arange(1, len(nodes) - 1, 2)
        beside, size_beside = _beside(links, mid), _beside(size_links, mid)
        block = _balanced(diagonal[mid], beside, level_free)
        here, left, right = nodes[mid], nodes[mid - 1], nodes[mid + 1]
        factor = pivots(block, size[mid], scale[here])
        coupling = factor.paths.mT @ beside
        _check_negligible(
            coupling * (factor.weights == 0)[:, :, None], scale[here], np.hstack([scale[left], scale[right]])
        )
        weights = np.where(factor.weights > 0, factor.weights, np.inf)[:, :, None]
        scaled = coupling / weights
        terms = abs(factor.paths) @ (abs(factor.paths.mT) @ abs(beside) / weights)
        gains = _cleaned(-factor.paths @ scaled, CANCELLED * terms)
        levels.append(Midpoints(here, left, right, _adding_to_one(gains, factor, level_free), factor))
        half = gains.mT @ (size[mid] @ gains / 2 + size_beside)
        diagonal, links = _without(diagonal, links, mid, -coupling.mT @ scaled)
        size, size_links = _without(size, size_links, mid, half + half.mT)
        nodes = np.delete(nodes, mid)
    return Bridge(levels, _pair(diagonal, links), _pair(size, size_links))


def cut_ring(M0: Floats, Mplus: Floats) -> tuple[Bridge, Pivots]:
    """A ring as a bridge from node 0 round to itself, and the information that is left on node 0."""
    n = M0.shape[1]
    lap = bridge(np.concatenate([M0, np.zeros((1, n, n))]), Mplus)
    ends, size = (pair.reshape(2, n, 2, n).sum(axis=(0, 2))[None] for pair in (lap.ends, lap.size))
    own = _diagonal(M0[:1])
    if len(M0) == 1:  # the link falls on the diagonal too, so `M0` alone may be tiny or negative
        own = abs(own) + 2 * abs(_diagonal(Mplus))
        size = own[:, :, None] * np.eye(n)
    return lap, pivots(ends, size, np.sqrt(own))


def chain_steps(M0: Floats, Mplus: Floats) -> tuple[Floats, Floats]:
    """A definite open chain as `x[0] = G[0] u` and `x[k+1] = A[k] x[k] + G[k+1] u`. Returns `A` and `G`.

    This is Cholesky's method from the last node back, and raises `LinAlgError` as it does.
    """
    N, n, _ = M0.shape
    panels = np.zeros((N, 3 * n, n))
    panels[:, :n], panels[:-1, n : 2 * n] = M0[::-1], -Mplus[::-1]
    below, column = np.ogrid[: 2 * n, :n]
    band = panels[:, below + column, column].transpose(1, 0, 2).reshape(2 * n, N * n)
    band = cholesky_banded(band[: N * n], lower=True, check_finite=False)
    panels[:, (below + column)[: len(band)], column] = band.reshape(-1, N, n).transpose(1, 0, 2)
    G = np.linalg.inv(np.triu(panels[::-1, :n].mT))
    return -G[1:] @ panels[::-1][1:, n : 2 * n].mT, G


def ring_steps(M0: Floats, Mplus: Floats, lap: Bridge) -> tuple[Floats, Floats] | None:
    """A definite ring as `x[k+1 mod N] = A[k] x[k] + G[k] u`, from a periodic solution of the Riccati equation.

    There is one only if the matrix stays semidefinite when the ring is unrolled along an endless line.
    """
    try:
        root = np.linalg.inv(np.linalg.cholesky(_infinite_horizon(lap.ends)))
        assumed = (half := Mplus[-1] @ root.T) @ half.T
        A, G = chain_steps(np.concatenate([M0[:-1], M0[-1:] - assumed]), Mplus[:-1])
    except np.linalg.LinAlgError:
        return None
    half, sd = Mplus[-1] @ G[0], np.sqrt(np.diag(M0[-1]))
    if not (abs(half @ half.T - assumed) <= MISMATCH * np.outer(sd, sd)).all():
        return None
    return np.concatenate([A, [G[0] @ half.T]]), np.roll(G, -1, axis=0)


def _infinite_horizon(ends: Floats) -> Floats:
    """The information on a lap's first node when endless laps follow it. Each turn doubles their number."""
    n = len(ends) // 2
    first, last, link = ends[:n, :n], ends[n:, n:], ends[:n, n:]
    for _ in range(DOUBLINGS):
        root = np.linalg.inv(np.linalg.cholesky(first + last))
        before, after = root @ link.T, root @ link
        if (np.diag(before.T @ before) <= 2.0**-53 * np.diag(first)).all():
            break
        first, last, link = first - before.T @ before, last - after.T @ after, -before.T @ after
    return first


def _scales(M0: Floats, Mplus: Floats) -> Floats:
    """The roots of the diagonal. An end need have none of its own, so it takes at least what its link implies."""
    scale = np.sqrt(abs(_diagonal(M0)))
    for end, near, link in (0, 1, Mplus[0]), (-1, -2, Mplus[-1].T):
        scale[end] = np.maximum(scale[end], abs(link / np.where(scale[near] > 0, scale[near], np.inf)).max(axis=1))
    return scale


def _check_negligible(entries: Floats, row_scale: Floats, column_scale: Floats) -> None:
    if not (abs(entries) <= MAX_DISCARDED * row_scale[:, :, None] * column_scale[:, None, :]).all():
        raise np.linalg.LinAlgError


def _level_free(M0: Floats, Mplus: Floats) -> Ints:
    """The components to which a constant can be added without disturbing any interior equation."""
    before, after = Mplus[:-1].mT, Mplus[1:]
    balanced = abs(M0[1:-1] - before - after) <= 2.0**-51 * (abs(before) + abs(after))
    return np.flatnonzero(balanced.all(axis=(0, 1)))


def _balanced(block: Floats, beside: Floats, free: Ints) -> Floats:
    """Take the free components' entries from the links. Got by subtraction, they would lose two bits a level."""
    n = block.shape[1]
    columns = -beside[:, :, free] - beside[:, :, n + free]
    block[:, free], block[:, :, free] = columns.mT, columns
    return (block + block.mT) / 2


def _alternated(found: Bridge, count: int) -> Bridge:
    """The bridge of `count` nodes when every other one changes its sign."""
    n, levels = len(found.ends) // 2, []
    for level in found.levels:
        signs = (-1) ** np.column_stack([level.nodes - level.left, level.right - level.nodes])
        levels.append(level._replace(gains=level.gains * np.repeat(signs, n, axis=1)[:, None, :]))
    signs = np.repeat([1, (-1) ** (count - 1)], n)
    return Bridge(levels, found.ends * np.outer(signs, signs), found.size * np.outer(signs, signs))


def _cleaned(gains: Floats, rounding: Floats) -> Floats:
    """Make a zero, or a multiple of the identity, exactly that. Its rounding errors would pass for weak links between
    the components, and hide a free direction."""
    n = gains.shape[1]
    scalar = np.repeat(gains[:, :1, ::n], n, axis=2) * np.tile(np.eye(n), 2)
    alike = (abs(gains - scalar) <= rounding).all(axis=(1, 2), keepdims=True)
    return np.where(alike, scalar, np.where(abs(gains) <= rounding, 0, gains))


def _adding_to_one(gains: Floats, factor: Pivots, free: Ints) -> Floats:
    """A constant in a free component passes through unchanged, however ill conditioned the pivots are."""
    n, gains = gains.shape[1], gains.copy()
    left, right, whole = gains[:, :, free], gains[:, :, n + free], np.eye(n)[:, free]
    definite, larger = factor.weights[:, None, :].all(axis=2, keepdims=True), abs(left) > abs(right)
    gains[:, :, free] = np.where(definite & larger, whole - right, left)
    gains[:, :, n + free] = np.where(definite & ~larger, whole - left, right)
    return gains


def _beside(links: Floats, mid: Ints) -> Floats:
    return np.concatenate([links[mid - 1].mT, links[mid]], axis=2)


def _without(diagonal: Floats, links: Floats, mid: Ints, update: Floats) -> tuple[Floats, Floats]:
    """Drop the nodes `mid`, and add to each one's two neighbours its `update`."""
    n, diagonal, links = diagonal.shape[1], np.delete(diagonal, mid, axis=0), np.delete(links, mid, axis=0)
    diagonal[: len(mid)] += update[:, :n, :n]
    diagonal[1 : len(mid) + 1] += update[:, n:, n:]
    links[: len(mid)] = update[:, :n, n:]
    return diagonal, links


def _pair(diagonal: Floats, links: Floats) -> Floats:
    return np.block([[diagonal[0], links[0]], [links[0].T, diagonal[1]]])


def _diagonal(stack: Floats) -> Floats:
    return np.diagonal(stack, axis1=1, axis2=2)


def _energies(paths: Floats, size: Floats) -> Floats:
    return abs((paths * (size @ paths)).sum(axis=1))
