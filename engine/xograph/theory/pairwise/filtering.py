"""The Kalman filter whose state is a whole generation (Proposition 2), in square-root form.

The state holds each node's `y` beside its `x`. A reading makes that `y` exact, and a missing one leaves it uncertain,
so that its children inherit the doubt. The covariances need not be positive definite, as (12) has them.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import covariances, describe, is_whole, matrices, numbers, vector
from ...arrays import Floats, Ints
from ...errors import ModelError, counted, quote
from ...models.arguments import columns, proper_prior, series
from ...models.pairwise_arguments import hidden_size, node_numbers, read_parents, read_transitions
from .._roots import cleaned, compressed, hstacked, in_range, product, regression, root, row_norms, square, times

MAX_SIZE = 2048  # of all the pairs that are held jointly
AGREEMENT = 2.0**-30  # of an exact prediction with its reading, against the size of their terms
SMALLER = "Make F smaller, or use fewer generations."


@dataclass(frozen=True, eq=False)
class Generation:
    """What the readings so far say of the `k` nodes of one generation. Make one with `start` or `predict`.

    Examples
    --------
    >>> from xograph.theory import pairwise
    >>> root = pairwise.start(n=1, P0=[[1, 1], [1, 2]])
    >>> root.means, root.readings
    (array([[0.]]), array([[0.]]))
    """

    _n: int
    _mean: Floats = field(repr=False)  # (k, n + p)
    _root: Floats = field(repr=False)  # (k, n + p, any), of the joint covariance
    _spread: Floats = field(repr=False)  # (k, n + p): the size of the terms that made each row of the root
    _size: Floats = field(repr=False)  # and each entry of the mean

    @property
    def means(self) -> Floats:
        """The mean of each node's `x`, shape `(k, n)`."""
        return self._mean[:, : self._n].copy()

    @property
    def covariances(self) -> Floats:
        """The covariance of each node's `x`, shape `(k, n, n)`."""
        return square(self._root[:, : self._n])

    @property
    def joint_covariance(self) -> Floats:
        """The paper's `P`, of all the `x` stacked: `(k n, k n)`."""
        return square(np.concatenate(list(self._root[:, : self._n])))

    @property
    def readings(self) -> Floats:
        """Each node's `y` if it has been read, and otherwise its prediction: `(k, p)`."""
        return self._mean[:, self._n :].copy()

    def __repr__(self) -> str:
        return f"Generation({counted(len(self._mean), 'node')})"


@dataclass(frozen=True, eq=False)
class Filtered:
    """Each node's `x` given the readings of its own generation and of all before it, from `filter_generations`.

    Attributes
    ----------
    means : ndarray, shape (N, n)
    covariances : ndarray, shape (N, n, n)

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import pairwise
    >>> F = [[0.5, 0.2], [1.0, 0.0]]
    >>> pairwise.filter_generations([1.0, 2.0], parents=[-1, 0], F=F, Q=np.eye(2), P0=np.eye(2)).covariances.shape
    (2, 1, 1)
    """

    means: Floats  # (N, n)
    covariances: Floats  # (N, n, n)


def generations(parents: ArrayLike) -> list[Ints]:
    """Group a tree's nodes by their depth. Costs O(N log N).

    Parameters
    ----------
    parents : array_like of int, shape (N,)
        Each node's parent. Node 0 is the root, with `parents[0] = -1`. The others come in any order, with any number of
        children.

    Returns
    -------
    list of ndarray of int
        The nodes of each generation, in rising order, from the root down.

    Examples
    --------
    >>> from xograph.theory import pairwise
    >>> pairwise.generations([-1, 0, 0, 1])
    [array([0]), array([1, 2]), array([3])]
    """
    return by_depth(read_parents(parents, "generations")[1])


def start(*, n: int, P0: ArrayLike, z0: ArrayLike | None = None) -> Generation:
    """Start the filter at the root, before its reading.

    Parameters
    ----------
    n : int
        The size of `x`, which is the first part of each pair.
    P0 : array_like, shape (n + p, n + p)
        The covariance of the root's pair `(x, y)`.
    z0 : array_like, shape (n + p,), optional
        Its mean, by default zero.

    Returns
    -------
    Generation
        Of one node.

    Examples
    --------
    >>> from xograph.theory import pairwise
    >>> root = pairwise.start(n=1, P0=[[1, 1], [1, 2]])
    >>> root.covariances.round(6)
    array([[[1.]]])
    """
    size = columns(P0, "start", "P0")
    return _start(checked_split(n, size, "start", "P0"), size, z0, P0, "start")


def predict(generation: Generation, *, parents: ArrayLike, F: ArrayLike, Q: ArrayLike) -> Generation:
    """Predict the next generation before its readings: (13) and (14), with the prediction and (16) of its `y`.

    Costs O(k^3 (n + p)^3), and `k (n + p)` is at most 2,048.

    Parameters
    ----------
    generation : Generation
        The one above.
    parents : array_like of int, shape (k,)
        For each new node, a place in `generation`. Nodes not named here are childless.
    F : array_like, shape (n + p, n + p) or (k, n + p, n + p)
        The transition matrix of the pair `(x, y)`.
    Q : array_like, shape (n + p, n + p) or (k, n + p, n + p)
        The covariance of its noise.

    Returns
    -------
    Generation
        Of `k` nodes.

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import pairwise
    >>> root = pairwise.start(n=1, P0=[[1, 1], [1, 2]])
    >>> pairwise.predict(root, parents=[0, 0], F=np.eye(2), Q=np.eye(2)).joint_covariance.round(6).tolist()
    [[2.0, 1.0], [1.0, 2.0]]
    """
    place = "predict"
    count, size = _checked(generation, place)._mean.shape
    above = node_numbers(parents, place, "parents", count)
    check_size(len(above), size, place, "the generation")
    moves, noises = matrices(F, place, "F", size, size, len(above)), covariances(Q, place, "Q", size, len(above))
    with in_range(place, SMALLER):
        return _predict(generation, above, moves, root(noises))


def update(generation: Generation, y: ArrayLike, *, nodes: ArrayLike | None = None) -> Generation:
    """Condition a generation on readings: (15) to (19).

    Nodes may be read one at a time and in any order, with the same result. Each then costs O(k^2), and only a `p x p`
    matrix is inverted.

    Parameters
    ----------
    generation : Generation
        Of `k` nodes.
    y : array_like, shape (k, p) or (len(nodes), p)
        The readings. NaN is a missing one.
    nodes : array_like of int, optional
        The places in `generation` that are read. By default all are.

    Returns
    -------
    Generation

    Raises
    ------
    ModelError
        If a reading contradicts what is known exactly.

    Examples
    --------
    >>> from xograph.theory import pairwise
    >>> root = pairwise.start(n=1, P0=[[1, 1], [1, 2]])
    >>> pairwise.update(root, [[4.0]]).means.round(6)
    array([[2.]])
    """
    place = "update"
    count, p = _checked(generation, place).readings.shape
    chosen = np.arange(count) if nodes is None else node_numbers(nodes, place, "nodes", count)
    if len(set(chosen)) < len(chosen):
        raise ModelError(f"{place}: nodes names a node twice. Each has one reading: name it once.")
    given, wanted = numbers(y, place, "y", missing=True), (len(chosen), p)
    if given.shape in ((), wanted[:1]) and np.isnan(given).all():
        return generation
    flat = 1 in wanted and vector(given).ndim < 2 and given.size == len(chosen) * p
    if not flat and given.shape not in (wanted, (*wanted, 1)):
        raise ModelError(f"{place}: y is {describe(given.shape)}. Make it {describe(wanted)}: a row for each node.")
    readings = np.full((count, p), np.nan)
    readings[chosen] = given.reshape(wanted)
    with in_range(place, SMALLER):
        return _update(generation, readings, place, np.arange(count))


def filter_generations(
    y: ArrayLike, *, parents: ArrayLike, F: ArrayLike, Q: ArrayLike, z0: ArrayLike | None = None, P0: ArrayLike
) -> Filtered:
    """Filter a whole tree from the root down, by `predict` and `update`.

    On a chain this is the Kalman filter for pairwise Markov chains. The cost is cubic in a generation's size, which
    has the limit of `predict`; `xograph.solve` on the tree cut off below a generation gives the same in linear time.

    Parameters
    ----------
    y : array_like, shape (N, p) or (N,)
        The readings, one row for each node. NaN is a missing one.
    parents : array_like of int, shape (N,)
        Each node's parent. Node 0 is the root, with `parents[0] = -1`. The others come in any order, with any number of
        children.
    F, Q : array_like, shape (n + p, n + p)
        The transition matrix of the pair `(x, y)`, and the covariance of its noise. A stack has `N - 1`, one for each
        node after the root, or `N`, of which the root's is not used.
    z0 : array_like, shape (n + p,), optional
        The prior mean of the root's pair, by default zero.
    P0 : array_like, shape (n + p, n + p)
        Its covariance, which must be finite.

    Returns
    -------
    Filtered

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import pairwise
    >>> F = [[0.5, 0.2], [1.0, 0.0]]
    >>> found = pairwise.filter_generations([1.0, 2.0, 0.5], parents=[-1, 0, 0], F=F, Q=np.eye(2), P0=np.eye(2))
    >>> found.means.ravel().round(3)
    array([0.   , 0.617, 0.617])
    """
    place = "filter_generations"
    readings = series(y, place, unit="node")
    (count, p), (above, depth) = readings.shape, read_parents(parents, place, len(readings))
    moves, noises = read_transitions(F, Q, place, count)
    size = moves.shape[2]
    n = hidden_size(size, p, place)
    check_size(int(np.bincount(depth).max()), size, place, "the largest generation")
    moves, roots = (np.broadcast_to(stack, (count - 1, size, size)) for stack in (moves, root(noises)))
    result, position = Filtered(np.zeros((count, n)), np.zeros((count, n, n))), np.zeros(count, np.int64)
    known = _start(n, size, z0, P0, place)
    with in_range(place, SMALLER):
        for nodes in by_depth(depth):
            if nodes[0]:
                known = _predict(known, position[above[nodes]], moves[nodes - 1], roots[nodes - 1])
            known, position[nodes] = _update(known, readings[nodes], place, nodes), np.arange(len(nodes))
            result.means[nodes], result.covariances[nodes] = known.means, known.covariances
    return result


def by_depth(depth: Ints) -> list[Ints]:
    return np.split(np.argsort(depth, kind="stable"), np.cumsum(np.bincount(depth))[:-1])


def checked_split(n: object, size: int, place: str, key: str) -> int:
    if not is_whole(n) or not 0 < n < size:
        raise ModelError(
            f"{place}: n is {quote(n)}, and {key} is {size} x {size}. Give n as the size of x, and {key} a row and a "
            "column for each component of x, and then of y."
        )
    return int(n)


def check_size(count: int, size: int, place: str, what: str) -> None:
    if count * size > MAX_SIZE:
        raise ModelError(
            f"{place}: {what} has {count * size:,} components of x and y, over the limit of {MAX_SIZE:,}. Give parents "
            "fewer nodes; xograph.solve(models.pairwise_tree(...)) estimates x on a tree of any size."
        )


def _checked(generation: object, place: str) -> Generation:
    if not isinstance(generation, Generation):
        raise ModelError(f"{place}: generation is {quote(generation)}. Give the result of start, predict or update.")
    return generation


def _start(n: int, size: int, z0: ArrayLike | None, P0: ArrayLike, place: str) -> Generation:
    prior = proper_prior(z0, P0, place, size, "z0", "pairwise_tree")
    mean, S = prior.mean[None], root(prior.cov[None])
    return Generation(n, mean, S, row_norms(S), abs(mean))


def _predict(before: Generation, parents: Ints, F: Floats, noise: Floats) -> Generation:
    with_children, position = np.unique(parents, return_inverse=True)
    count, size = len(parents), F.shape[2]
    inherited = compressed(np.concatenate(list(before._root[with_children]))).reshape(len(with_children), size, -1)[
        position
    ]
    fresh = (np.eye(count)[:, None, :, None] * noise[:, :, None, :]).reshape(count, size, -1)  # block diagonal (11)
    mean, spread = before._mean[parents], times(abs(F), row_norms(inherited)) + row_norms(noise)
    return Generation(
        before._n, times(F, mean), hstacked(product(F, inherited), fresh), spread, times(abs(F), abs(mean))
    )


def _update(before: Generation, y: Floats, place: str, names: Ints) -> Generation:
    pairs = np.hstack([np.full((len(y), before._n), np.nan), y])
    read = ~np.isnan(pairs)
    if not read.any():
        return before
    gain, error = regression(np.concatenate(list(before._root)), before._root[read], before._spread[read])
    innovation = (pairs - before._mean)[read]
    mean = before._mean + (gain @ innovation).reshape(pairs.shape)
    size = before._size + (abs(gain) @ abs(innovation)).reshape(pairs.shape)
    off = abs(mean - pairs) > AGREEMENT * (size + before._spread)
    if off.any():
        raise ModelError(
            f"{place}: y at node {names[np.argwhere(off)[0, 0]]} contradicts what the model and the other readings "
            "fix exactly. Correct it, or give it noise in Q or P0."
        )
    error = cleaned(error.reshape(before._root.shape), before._spread) * ~read[..., None]
    return replace(before, _mean=np.where(read, pairs, mean), _root=error, _size=size)
