"""Hidden Markov trees among the pairwise ones (section 2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import covariances, matrices
from ...arrays import Floats, Ints
from ...models.arguments import columns
from ...models.pairwise_arguments import read_parents, read_transitions
from .._roots import in_range, product, reciprocals, regression, root, row_norms, square
from .filtering import SMALLER, by_depth, check_size, checked_split

UNCORRELATED = 2.0**-30


@dataclass(frozen=True, eq=False)
class PairModel:
    """The matrices of a pairwise tree, from `from_hidden`.

    Attributes
    ----------
    F, Q, P0 : ndarray, shape (n + p, n + p)
        The arguments of those names of `models.pairwise_tree`.

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import pairwise
    >>> pair = pairwise.from_hidden(A=0.5, C=1, Q=1, R=1, P0=1)
    >>> model = xograph.models.pairwise_tree([1.0, 2.0], parents=[-1, 0], F=pair.F, Q=pair.Q, P0=pair.P0)
    """

    F: Floats
    Q: Floats
    P0: Floats


@dataclass(frozen=True)
class MarkovTest:
    """Where a pairwise tree stands among the paper's three classes of model, from `markov_test`.

    Attributes
    ----------
    markov : bool
        Whether `x` alone is a Markov tree, so that this is a hidden Markov tree.
    independent_noise : bool
        Whether also, given `x`, each `y` depends on its own node's `x` alone: (1).
    autonomous : bool
        Whether, given its parent's `x`, no `x` depends on its parent's `y`: (3).
    correlation : float
        The largest between the steps `x[s] - E[x[s] | x[parent]]` of two nodes, or 0 if `markov`.
    nodes : tuple of two int, or None
        Those two nodes.

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import pairwise
    >>> F = [[0.5, 0.2], [1.0, 0.0]]
    >>> pairwise.markov_test(n=1, parents=[-1, 0, 0], F=F, Q=np.eye(2), P0=np.eye(2)).nodes
    (1, 2)
    """

    markov: bool  # x alone is a Markov tree, so this is a hidden Markov tree
    independent_noise: bool  # and given x, each y depends on its own node's x alone: (1)
    autonomous: bool  # given its parent's x, no x depends on its parent's y: (3)
    correlation: float  # the largest between the steps `x[s] - E[x[s] | x[parent]]` of two nodes; 0 if `markov`
    nodes: tuple[int, int] | None  # those two nodes


def from_hidden(*, A: ArrayLike, C: ArrayLike, Q: ArrayLike, R: ArrayLike, P0: ArrayLike) -> PairModel:
    """Write the hidden Markov tree `x[s] = A x[parent] + w`, `y[s] = C x[s] + v` (1) as a pairwise one.

    Parameters
    ----------
    A : array_like, shape (n, n)
        The transition matrix.
    C : array_like, shape (p, n)
        The observation matrix.
    Q, R : array_like, shapes (n, n) and (p, p)
        The covariances of `w` and `v`.
    P0 : array_like, shape (n, n)
        The covariance of the root's `x`.

    Returns
    -------
    PairModel

    Examples
    --------
    >>> from xograph.theory import pairwise
    >>> pairwise.from_hidden(A=0.5, C=2, Q=1, R=1, P0=1).F.tolist()
    [[0.5, 0.0], [1.0, 0.0]]
    """
    place = "from_hidden"
    n, p = columns(A, place, "A"), columns(R, place, "R")
    lift = np.vstack([np.eye(n), matrices(C, place, "C", p, n)[0]])
    own = np.pad(covariances(R, place, "R", p)[0], (n, 0))
    with in_range(place, "Make C smaller."):
        step, prior = (lift @ covariances(P, place, key, n)[0] @ lift.T + own for key, P in (("Q", Q), ("P0", P0)))
        return PairModel(np.pad(lift @ matrices(A, place, "A", n, n)[0], ((0, 0), (0, p))), step, prior)


def markov_test(*, n: int, parents: ArrayLike, F: ArrayLike, Q: ArrayLike, P0: ArrayLike) -> MarkovTest:
    """Test whether `x` is a Markov tree by itself.

    Condition (3) suffices, and is needed too where siblings come in pairs with one law (Proposition 1). This test is
    exact on any tree: `x` is Markov just when the root and the steps of all other nodes are uncorrelated. A
    correlation below 1e-9 counts as none. Costs O(N^3 (n + p)^3), and `N (n + p)` is at most 2,048.

    Parameters
    ----------
    n : int
        The size of `x`, which is the first part of each pair.
    parents : array_like of int, shape (N,)
        Each node's parent. Node 0 is the root, with `parents[0] = -1`. The others come in any order, with any number of
        children.
    F, Q : array_like, shape (n + p, n + p)
        The transition matrix of the pair `(x, y)`, and the covariance of its noise. A stack has `N - 1`, one for each
        node after the root, or `N`, of which the root's is not used.
    P0 : array_like, shape (n + p, n + p)
        The covariance of the root's pair.

    Returns
    -------
    MarkovTest

    Examples
    --------
    >>> import numpy as np
    >>> from xograph.theory import pairwise
    >>> F = [[0.5, 0.2], [1.0, 0.0]]
    >>> pairwise.markov_test(n=1, parents=[-1, 0, 0], F=F, Q=np.eye(2), P0=np.eye(2)).markov
    False
    """
    place = "markov_test"
    above, depth = read_parents(parents, place)
    moves, noises = read_transitions(F, Q, place, len(above))
    count, size = len(above), moves.shape[2]
    n = checked_split(n, size, place, "F")
    check_size(count, size, place, "the tree")
    with in_range(place, SMALLER):
        pairs = _joint_root(above, depth, moves, root(noises), root(covariances(P0, place, "P0", size)[0]))
        x, y = pairs[:, :n], pairs[:, n:]
        innovations = np.concatenate([x, regression(y, x)[1]], axis=1)
        innovations[1:, :n] = regression(x[1:], x[above[1:]])[1]
        unit = (innovations * reciprocals(row_norms(innovations))[..., None]).reshape(count * size, -1)
    links = abs(square(unit)).reshape(count, size, count, size) * ~np.eye(count, dtype=bool)[:, None, :, None]
    links[links < UNCORRELATED] = 0
    steps = links[:, :n, :, :n].max(axis=(1, 3))
    first, second = sorted(map(int, np.unravel_index(steps.argmax(), steps.shape)))
    return MarkovTest(
        markov=not steps.any(),
        independent_noise=not links.any(),
        autonomous=not links[np.arange(1, count), :n, above[1:], n:].any(),
        correlation=min(float(steps.max()), 1.0),
        nodes=(first, second) if steps.any() else None,
    )


def _joint_root(above: Ints, depth: Ints, F: Floats, noise: Floats, prior: Floats) -> Floats:
    """Each pair in terms of the unit noises of all nodes: `(N, n + p, N (n + p))`."""
    count, size = len(above), len(prior)
    own = np.zeros((count, size, count, size))
    own[0, :, 0] = prior
    own[np.arange(1, count), :, np.arange(1, count)] = noise
    pairs, moves = own.reshape(count, size, -1), np.broadcast_to(F, (count - 1, size, size))
    for nodes in by_depth(depth)[1:]:
        pairs[nodes] += product(moves[nodes - 1], pairs[above[nodes]])
    return pairs
