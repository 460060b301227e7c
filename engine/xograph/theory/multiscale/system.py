"""Validation of the multiscale recursions' arguments, into one matrix for each scale."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import is_whole, matrices, whole
from ...algebra.conversion import floats
from ...algebra.missing import reading_covariances, reading_matrices
from ...algebra.observation import Observation
from ...algebra.primitives import reduce
from ...arrays import Flags, Floats, Ints
from ...errors import ModelError, quote
from ...models.arguments import checked_prior, proper_prior, square_size
from ...models.scales import Levels, Pyramid, read_levels, reading_size
from .._roots import root, spectrum

MAX_SCALES = 1000
MAX_CHILDREN = 1024
FEWER = "Use fewer scales, or smaller matrices."


class System(NamedTuple):
    """`A[m]` and `B[m]` lead from scale `m` to scale `m + 1`."""

    place: str
    A: Floats
    B: Floats
    C: Floats
    R: Floats
    prior: Floats | None  # a root of P0


class Level(NamedTuple):
    """The nodes of one scale. Where all have the same covariances, one node may stand for them."""

    y: Floats  # (nodes, p), with NaN for a missing reading
    parents: Ints  # (nodes,): places in the scale above
    children: Ints  # (nodes, children): places in the scale below


def branching(children: object, place: str) -> int:
    return whole(children, place, "children", 1, MAX_CHILDREN)


def regular(children: object, place: str) -> int:
    """The branching of a tree that holds data."""
    if not is_whole(children) or children not in (2, 4):
        raise ModelError(f"{place}: children is {quote(children)}. Give 2 for a dyadic tree, or 4 for a quadtree.")
    return int(children)


def repeated(stack: Floats, count: int) -> Floats:
    return np.broadcast_to(stack, (count, *stack.shape[1:]))


def dynamics(A: ArrayLike, B: ArrayLike, place: str, count: int | None, keys: str = "AB") -> tuple[Floats, Floats]:
    """Stacks of `count`. If that is None, the matrices must be constant, and come in stacks of one."""
    n, length = square_size(A, place, keys[0], count), 1 if count is None else count
    moves, gains = matrices(A, place, keys[0], n, n, count), matrices(B, place, keys[1], n, None, count)
    return repeated(moves, length), repeated(gains if gains.shape[2] else np.zeros((1, n, 1)), length)


def sensors(
    C: ArrayLike,
    R: ArrayLike | None,
    place: str,
    n: int,
    count: int | None,
    unread: Flags | None = None,
    *,
    unit: bool = False,
) -> tuple[Floats, Floats]:
    """`C`, and a positive definite `R` that may be left out if it is `unit` by default.

    `unread` marks the readings that each scale lacks. One of infinite variance becomes one that sees nothing.
    """
    given = floats(C, place, "C")
    if unread is None:
        unread = np.zeros((1, max(1, given.shape[-2] if given.ndim > 1 else given.size if n == 1 else 1)), bool)
    if R is None and unit:
        R = np.eye(unread.shape[1])
    noise, infinite = reading_covariances(R, place, "R", unread, count)
    seen = np.where(infinite[:, :, None], 0.0, reading_matrices(given, place, "C", unread | infinite, n, count))
    if not spectrum(noise)[1].all():
        raise ModelError(
            f"{place}: R is singular, and the paper's recursions invert it. Give every reading some noise of its own, "
            "or use xograph.solve, which takes exact readings."
        )
    return repeated(seen, count or 1), repeated(noise, count or 1)


def prior_root(P0: ArrayLike | None, place: str, n: int) -> Floats | None:
    if P0 is None or checked_prior(None, P0, place, n) is None:
        return None
    return root(proper_prior(None, P0, place, n, "x0", "multiscale").cov)


def system(
    place: str,
    scales: int,
    A: ArrayLike,
    B: ArrayLike,
    C: ArrayLike,
    R: ArrayLike,
    P0: ArrayLike | None,
    unread: Flags | None = None,
) -> System:
    moves, gains = dynamics(A, B, place, whole(scales, place, "scales", 1, MAX_SCALES) - 1)
    n = moves.shape[2]
    return System(place, moves, gains, *sensors(C, R, place, n, scales, unread), prior_root(P0, place, n))


def data_levels(y: Levels, R: ArrayLike, place: str, children: int) -> list[Level]:
    tree, readings = read_levels(y, place, regular(children, place))
    p = reading_size(readings, R, place)
    return [_level(tree, m, np.full((children**m, p), np.nan) if z is None else z) for m, z in enumerate(readings)]


def typical_levels(given: System, children: int) -> list[Level]:
    """One fully read node for each scale."""
    scales, p = given.C.shape[:2]
    return [Level(np.zeros((1, p)), np.zeros(1, np.int64), np.zeros((1, children), np.int64))] * scales


def full_rank(M: Floats) -> bool:
    """Whether the columns are independent, whatever their units."""
    return len(reduce(Observation(np.zeros(len(M)), {"x": M}, sigma=0))) == M.shape[1]


def _level(tree: Pyramid, m: int, y: Floats) -> Level:
    none = np.zeros(0, np.int64)
    below = np.argsort(tree.parents(m + 1), kind="stable") if m + 1 < tree.scales else none
    return Level(y, tree.parents(m) if m else none, below.reshape(len(y), -1))
