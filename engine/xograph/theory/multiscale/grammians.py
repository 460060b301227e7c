"""Reachability, observability and reconstructibility of `x[parent] = mean over children of (F x + G w)` (4.1).

They concern a subtree that reaches `depth` scales below its top. A matrix is 2-D, or a stack from the top down:
`depth` of `F`, `G` and `Q`, as `upward_model` gives them, and `depth + 1` of `C` and `R`.

A Grammian squares a condition number, so the verdicts come from the engine's exact elimination instead. They are
those of a single path up the tree (Corollaries 4.1 and 4.2).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import covariances, matrices, whole
from ...algebra.observation import Observation
from ...algebra.primitives import combine, estimate, extract, reduce
from ...arrays import Floats
from ...errors import ModelError
from ...models.arguments import square_size
from .._roots import in_range, inverse_root, root, square
from .system import MAX_SCALES, branching, dynamics, full_rank, repeated, sensors

MAX_COLUMNS = 4096
SHALLOWER = "Use a smaller depth."


@dataclass(frozen=True, eq=False)
class Grammian:
    """A Grammian, and whether the system has the property that it measures.

    Attributes
    ----------
    matrix : ndarray
        Square and symmetric.
    holds : bool
        Decided by exact elimination, and not from the matrix, which squares the condition number.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.reachability(F=1, G=1, depth=2)
    Grammian(matrix=array([[0.75]]), holds=True)
    """

    matrix: Floats
    holds: bool


def reachability(*, F: ArrayLike, G: ArrayLike, Q: ArrayLike | None = None, depth: int, children: int = 2) -> Grammian:
    """Test whether a subtree's inputs can steer its top to any state (Proposition 4.1). Costs O(depth n^3).

    Parameters
    ----------
    F : array_like, shape (n, n) or (depth, n, n)
        The upward model is `x[parent] = mean over children of (F x + G w)`. A stack goes from the top down.
    G : array_like, shape (n, r) or (depth, n, r)
        The matrix of the inputs `w`.
    Q : array_like, shape (r, r) or (depth, r, r), optional
        Their covariance.
    depth : int
        How many scales the subtree reaches below its top.
    children : int, default 2
        The number of children of each node.

    Returns
    -------
    Grammian
        Its matrix is `(n, n)`: (4.9), or with `Q` the stochastic one (5.1).

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.reachability(F=[[1, 1], [0, 1]], G=[[0], [1]], depth=2).holds
    True
    """
    place = "reachability"
    moves, gains = dynamics(F, G, place, whole(depth, place, "depth", 0, MAX_SCALES), "FG")
    q, (_, n, r) = branching(children, place), gains.shape
    with in_range(place, SHALLOWER):
        if Q is not None:
            gains = gains @ root(covariances(Q, place, "Q", r, depth))
        total = np.zeros((n, n))
        for move, gain in zip(moves[::-1], gains[::-1], strict=True):
            total = (move @ total @ move.T + square(gain)) / q
    return Grammian(total, reachable(moves, gains))


def observability(*, F: ArrayLike, C: ArrayLike, depth: int, children: int = 2) -> Grammian:
    """Test whether a subtree's inputs and exact readings determine every node at its bottom (Proposition 4.2).

    Nothing above two siblings sees their difference, so the property holds just when the bottom scale's `C` has rank
    `n`.

    Parameters
    ----------
    F : array_like, shape (n, n) or (depth, n, n)
        The upward model is `x[parent] = mean over children of (F x + G w)`. A stack goes from the top down.
    C : array_like, shape (p, n) or (depth + 1, p, n)
        The observation matrix.
    depth : int
        How many scales the subtree reaches below its top.
    children : int, default 2
        The number of children of each node.

    Returns
    -------
    Grammian
        Its matrix (4.19) is square, of size `n children**depth`, at most 4,096. Siblings are adjacent.

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.observability(F=[[1, 1], [0, 1]], C=[[1, 0]], depth=2).holds
    False
    """
    place = "observability"
    moves, seen, _ = _read_system(place, F, C, None, depth)
    q, n = branching(children, place), seen.shape[2]
    if n * q**depth > MAX_COLUMNS:
        raise ModelError(
            f"{place}: at depth {depth} the Grammian has more than the limit of {MAX_COLUMNS:,} columns. {SHALLOWER}"
        )
    with in_range(place, SHALLOWER):
        total = np.zeros((n * q**depth,) * 2)
        for i, rows in enumerate(_views(moves, seen)):
            leaves = q ** (depth - i)
            total += np.kron(np.eye(q**i), np.tile(square(rows.T / leaves), (leaves, leaves)))
    return Grammian(total, full_rank(seen[-1]))


def reconstructibility(
    *, F: ArrayLike, C: ArrayLike, R: ArrayLike | None = None, depth: int, children: int = 2
) -> Grammian:
    """Test whether a subtree's inputs and exact readings determine its top (Theorem 4.1). Costs O(depth n^3).

    Where `F` is singular, the property can hold although the Grammian is singular too.

    Parameters
    ----------
    F : array_like, shape (n, n) or (depth, n, n)
        The upward model is `x[parent] = mean over children of (F x + G w)`. A stack goes from the top down.
    C : array_like, shape (p, n) or (depth + 1, p, n)
        The observation matrix.
    R : array_like, shape (p, p) or (depth + 1, p, p), optional
        The positive definite covariance of a reading's noise.
    depth : int
        How many scales the subtree reaches below its top.
    children : int, default 2
        The number of children of each node.

    Returns
    -------
    Grammian
        Its matrix is `(n, n)`: (4.29), or with `R` the stochastic one (5.2).

    Examples
    --------
    >>> from xograph.theory import multiscale
    >>> multiscale.reconstructibility(F=[[1, 1], [0, 1]], C=[[1, 0]], depth=2).holds
    True
    """
    place = "reconstructibility"
    moves, seen, noise = _read_system(place, F, C, R, depth)
    q = float(branching(children, place))
    with in_range(place, SHALLOWER):
        views = _views(moves, inverse_root(noise).mT @ seen)
        total = np.sum([q**i * square(rows.T) for i, rows in enumerate(views)], axis=0)
    return Grammian(total, _reconstructible(moves, seen))


def reachable(F: Floats, G: Floats) -> bool:
    """Whether noise that enters through `G` leaves nothing exact of a state that began so."""
    n = F.shape[2]
    known = Observation(np.zeros(n), {str(len(F)): np.eye(n)}, sigma=0)
    for i in reversed(range(len(F))):
        step = Observation(np.zeros(n), {str(i): np.eye(n), str(i + 1): -F[i]}, G=G[i])
        known = extract(combine(known, step), str(i))
    return bool(known.variance.all())


def _reconstructible(F: Floats, C: Floats) -> bool:
    p, n = C.shape[1:]
    known = Observation(np.zeros(p), {str(len(F)): C[-1]}, sigma=0)
    for i in reversed(range(len(F))):
        step = Observation(np.zeros(n), {str(i): np.eye(n), str(i + 1): -F[i]}, sigma=0)
        reading = Observation(np.zeros(p), {str(i): C[i]}, sigma=0)
        known = reduce(extract(combine(known, step, reading), str(i)))
    return "unknown" not in estimate(known).status


def _read_system(
    place: str, F: ArrayLike, C: ArrayLike, R: ArrayLike | None, depth: int
) -> tuple[Floats, Floats, Floats]:
    count = whole(depth, place, "depth", 0, MAX_SCALES)
    n = square_size(F, place, "F", count)
    return repeated(matrices(F, place, "F", n, n, count), count), *sensors(C, R, place, n, count + 1, unit=True)


def _views(F: Floats, C: Floats) -> list[Floats]:
    """`C[i] Phi(i, depth)`: how each scale sees the bottom one."""
    transitions = [np.eye(C.shape[2])]
    for move in F[::-1]:
        transitions.append(move @ transitions[-1])
    return list(C @ np.array(transitions[::-1]))
