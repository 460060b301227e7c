"""The pairwise Markov tree: the hidden state and the reading evolve together."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.drift import MARGIN, ROUNDING
from ..arrays import Floats, Ints
from ..graph.linear import Linear
from ..graph.model import Model
from .arguments import checked_prior, series, unstacked
from .pairwise_arguments import hidden_size, read_parents, read_transitions

# By whether a node's own reading, and its parent's, is an unknown.
FAMILIES = {(False, False): "pair", (True, False): "to_gap", (False, True): "from_gap", (True, True): "between_gaps"}


class _Pairs(NamedTuple):
    """Each node's `(x, y)`, as unknowns plus known numbers."""

    x: Linear
    gap: Linear | None
    slot: Ints  # (N,): the node's place in `gap`, or -1
    known: Floats  # (N, n + p): zero for x and for gaps

    def unknown(self, nodes: Ints | int, M: Floats, with_gap: bool) -> Linear:
        """The unknown part of `M (x, y)` at these nodes."""
        n = self.x.dim
        part = M[..., :n] @ self.x[nodes]
        return part + M[..., n:] @ self.gap[self.slot[nodes]] if with_gap and self.gap else part


def pairwise_tree(
    y: ArrayLike,
    *,
    parents: ArrayLike,
    F: ArrayLike,
    Q: ArrayLike,
    z0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
) -> Model:
    """Build the pairwise Markov tree `(x, y)[s] = F (x, y)[parents[s]] + w`: (4) of the pairwise paper.

    Children depend on a missing reading all the same, so the rows of `y` that hold a NaN become a second family of
    unknowns, `"gap"`, in their order.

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
    P0 : array_like, shape (n + p, n + p), optional
        Its covariance. Without it there is no prior.

    Returns
    -------
    Model
        Its unknowns are the family `"x"`. Its observations are `prior` and `pair[k]`, which leads to `x[k+1]` if there
        are no gaps. Those that touch a gap are `to_gap`, `from_gap`, `between_gaps` and `partial`.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> F = [[0.5, 0.2], [1.0, 0.0]]
    >>> model = xograph.models.pairwise_tree([1.0, 2.0, 0.5], parents=[-1, 0, 0], F=F, Q=np.eye(2), P0=np.eye(2))
    >>> xograph.solve(model).means("x").shape
    (3, 1)
    """
    place = "pairwise_tree"
    readings = series(y, place, unit="node")
    above = read_parents(parents, place, len(readings))[0]
    moves, noises = read_transitions(F, Q, place, len(readings))
    size = moves.shape[2]
    model = Model()
    pairs = _add_unknowns(model, readings, hidden_size(size, readings.shape[1], place))
    if prior := checked_prior(z0, P0, place, size, "z0"):
        root = pairs.unknown(0, np.eye(size)[prior.known], pairs.slot[0] >= 0)
        model.observe(root, prior.mean - pairs.known[0, prior.known], cov=prior.cov, name="prior")
    _add_transitions(model, pairs, above, moves, noises)
    return model


def _add_unknowns(model: Model, readings: Floats, n: int) -> _Pairs:
    count, p = readings.shape
    gaps = np.isnan(readings.sum(axis=1))
    # Gaps come first, so that the default root is a member of x.
    gap = model.variable("gap", p, shape=int(gaps.sum())) if gaps.any() else None
    x = model.variable("x", n, shape=count)
    partial = np.flatnonzero(~np.isnan(readings[gaps]).all(axis=1))
    if gap and len(partial):
        model.observe(gap[partial], readings[gaps][partial], sigma=0, name="partial")
    known = np.hstack([np.zeros((count, n)), np.where(gaps[:, None], 0, readings)])
    return _Pairs(x, gap, np.where(gaps, np.cumsum(gaps) - 1, -1), known)


def _add_transitions(model: Model, pairs: _Pairs, above: Ints, moves: Floats, noises: Floats) -> None:
    own_gap = pairs.slot[1:] >= 0
    parent_gap = (pairs.slot[above[1:]] >= 0) & moves[:, :, pairs.x.dim :].any(axis=(1, 2))
    for (own, inherited), name in FAMILIES.items():
        nodes = 1 + np.flatnonzero((own_gap == own) & (parent_gap == inherited))
        if not len(nodes):
            continue
        F, Q = (unstacked(stack if len(stack) == 1 else stack[nodes - 1]) for stack in (moves, noises))
        noise = pairs.unknown(nodes, np.eye(F.shape[-1]), own) - pairs.unknown(above[nodes], F, inherited)
        model.observe(noise, _difference(F, pairs.known[above[nodes]], pairs.known[nodes]), cov=Q, name=name)


def _difference(F: Floats, parent: Floats, own: Floats) -> Floats:
    """`F parent - own`. What is only rounding becomes zero, or an exact row would take it for a contradiction."""
    difference = (F @ parent[..., None])[..., 0] - own
    size = (abs(F) @ abs(parent[..., None]))[..., 0]
    return np.where(abs(difference) > MARGIN * ROUNDING * size, difference, 0.0)
