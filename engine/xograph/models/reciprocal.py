"""The second-order model of a reciprocal process (Levy, Frezza and Krener, 1990).

The noise of its equation (3.1) is correlated between neighbours, so the observations are the rows of a factor of
the inverse covariance. There are as many rows as its rank, with determinant 1, which keeps `dof` and the likelihood.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.tridiagonal import Bridge, Pivots, chain_steps, cut_ring, ring_steps
from ..arrays import Floats
from ..graph.linear import Linear, stack
from ..graph.model import Model
from .arguments import Reading, checked_reading, series, sized_by
from .reciprocal_arguments import Elimination, blocks, eliminated, ends

CONDITION = 2.0**12  # the most by which folding Pb into the inverse covariance may magnify rounding
STRAIGHT = 1.2  # half the length of a straight in the drawing, in radii of its bends


def reciprocal(
    y: ArrayLike,
    *,
    M0: ArrayLike,
    Mplus: ArrayLike,
    H: ArrayLike,
    V: ArrayLike,
    Pb: ArrayLike | None = None,
    b: ArrayLike | None = None,
) -> Model:
    """Build a reciprocal process on a ring, from the blocks of its inverse covariance.

    It is read as `y[k] = H[k] x[k] + v`. Blocks that fall on one place, as for `N` of 1 or 2, add up. The inverse
    covariance may be singular. Costs O(N n^3).

    Parameters
    ----------
    y : array_like, shape (N, p) or (N,)
        The readings, one row for each node. NaN is a missing one.
    M0, Mplus : array_like, shape (n, n) or (N, n, n)
        The inverse covariance has `M0[k]` on the diagonal and `-Mplus[k]` at `(k, k+1 mod N)`.
    H : array_like, shape (p, n) or (N, p, n)
        The observation matrix.
    V : array_like, shape (p, p) or (N, p, p)
        The covariance of `v`, which may be singular.
    Pb : array_like, shape (2n, 2n), optional
        The joint covariance of `x[0]` and `x[N-1]`, or 0 to pin them. With it the ends are Dirichlet (3.3), and
        `M0[0]`, `M0[N-1]` and `Mplus[N-1]` are not used.
    b : array_like, shape (2, n), optional
        The mean of those ends, by default zero. It needs `Pb`.

    Returns
    -------
    Model
        Its unknowns are the family `"x"`, and its readings `y[k]`. The process is `step[k]` from each node to the next,
        with `closure` or `prior`, where it has such a form. Otherwise `bridge[k]` ties node `k + 1` to a node on each
        side, with `ends` or `prior`.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> model = xograph.models.reciprocal([1.0, np.nan, 3.0, np.nan], M0=2.5, Mplus=1, H=1, V=0.1)
    >>> xograph.solve(model).means("x").ravel().round(3)
    array([1.035, 1.468, 2.635, 1.468])
    """
    place = "reciprocal"
    readings = series(y, place, unit="node")
    N = len(readings)
    diagonal, links = blocks(M0, Mplus, N, Pb is None, place)
    n = diagonal.shape[1]
    with sized_by("M0", n):
        mean, spread = ends(b, Pb, n, place)
        model = ring_with_readings(checked_reading(readings, H, V, place, n, "HV"))
    process = eliminated(diagonal, links, spread is None, place)
    if spread is None:
        _add_cyclic(model, process, links)
    else:
        _add_dirichlet(model, process, links, mean, spread)
    return model


def ring_with_readings(reading: Reading) -> Model:
    """The nodes and their readings, with no process yet."""
    model, N = Model(), len(reading.y)
    x = model.variable("x", reading.C.shape[-1], shape=N, position=_positions(np.arange(N), N))
    model.observe(reading.C @ x, reading.y, cov=reading.R, name="y", position=_positions(np.arange(N), N, outward=1))
    return model


def add_chain(model: Model, A: Floats, G: ArrayLike, z: Floats) -> None:
    """`x[k+1] = A[k] x[k] + z[k] + G[k] u`, for all nodes but the last."""
    x, N = model["x"], len(A) + 1
    model.observe(x[1:] - A @ x[:-1], z, G=G, name="step", position=_positions(np.arange(N - 1) + 0.5, N))


def add_start(model: Model, x: Linear, z: Floats, G: ArrayLike) -> None:
    """The prior on `x`, which is the first node or a part of it."""
    model.observe(x, z, G=G, name="prior", position=_positions(0, model["x"].shape[0], outward=-1))


def _add_cyclic(model: Model, process: Elimination, Mplus: Floats) -> None:
    M0, lap, first = process
    if process.definite and len(M0) > 1 and (steps := ring_steps(M0, Mplus, lap)):
        _add_steps(model, *steps, np.zeros(M0.shape[:2]))
        return
    _add_bridge(model, lap)
    if first and first.weights.any():
        _add_rows(model, model["x"][0], first, "prior", _positions(0, len(M0), outward=-1))


def _add_dirichlet(model: Model, process: Elimination, Mplus: Floats, b: Floats, Pb: Floats) -> None:
    x, (M0, inside, _) = model["x"], process
    if process.definite and (steps := _dirichlet_steps(M0, Mplus, Pb, inside)):
        _add_steps(model, *steps, inside.path(b))
        return
    _add_bridge(model, inside)
    model.observe(stack([x[0], x[-1]]), b.ravel(), cov=Pb, name="ends", position=_positions(-0.5, len(M0)))


def _dirichlet_steps(M0: Floats, Mplus: Floats, Pb: Floats, inside: Bridge) -> tuple[Floats, Floats] | None:
    """Pinned ends make a Markov chain (section V). Ends that are far from singular make a cyclic model."""
    n = M0.shape[1]
    if not Pb.any():
        A, G = np.zeros((2, *M0.shape))
        if len(M0) > 2:
            A[1:-2], G[:-2] = chain_steps(M0[1:-1], Mplus[1:-2])
            A[0] = G[0] @ (Mplus[0] @ G[0]).T
        return A, G
    sd = np.sqrt(np.diag(Pb))
    if not sd.all() or (sd**2 * abs(np.diag(inside.ends)) > CONDITION).any():
        return None
    correlation = Pb / sd / sd[:, None]
    if np.linalg.eigvalsh(correlation)[0] < 1 / CONDITION:
        return None
    corners = np.linalg.inv(correlation) / sd / sd[:, None] - inside.ends
    M0, Mplus = M0.copy(), Mplus.copy()
    M0[0], M0[-1], Mplus[-1] = corners[:n, :n], corners[n:, n:], -corners[n:, :n]
    try:
        lap, first = cut_ring(M0, Mplus)
    except np.linalg.LinAlgError:
        return None
    return ring_steps(M0, Mplus, lap) if lap.definite and first.weights.all() else None


def _add_steps(model: Model, A: Floats, G: Floats, mean: Floats) -> None:
    x, N = model["x"], len(A)
    z = np.roll(mean, -1, axis=0) - np.einsum("kij,kj->ki", A, mean)
    add_chain(model, A[:-1], G[:-1], z[:-1])
    if not A[-1].any():
        add_start(model, x[0], z[-1], G[-1])
        return
    # Scaling a row with its noise changes no estimate. It brings the determinant of all the steps to 1.
    scale = np.exp(-np.linalg.slogdet(np.eye(x.dim) - _product(A))[1] / x.dim)
    closure = scale * (x[0] - A[-1] @ x[-1])
    model.observe(closure, scale * z[-1], G=scale * G[-1], name="closure", position=_positions(-0.5, N))


def _product(A: Floats) -> Floats:
    """`A[-1] @ ... @ A[0]`."""
    while len(A) > 1:
        paired = len(A) - len(A) % 2
        A = np.concatenate([A[1::2] @ A[:paired:2], A[paired:]])
    return A[0]


def _add_bridge(model: Model, inside: Bridge) -> None:
    if not inside.levels:
        return
    x, (N,) = model["x"], model["x"].shape
    parts = [(level.nodes, level.left, level.right, level.gains, *level.pivots) for level in inside.levels]
    order = np.argsort(np.concatenate([level.nodes for level in inside.levels]))
    nodes, left, right, gains, *factor = (np.concatenate(part)[order] for part in zip(*parts, strict=True))
    error = x[nodes] - gains[:, :, : x.dim] @ x[left] - gains[:, :, x.dim :] @ x[right % N]
    centres = (_positions(nodes, N) + _positions(left, N) + _positions(right, N)) / 3
    inward = _positions(nodes, N, outward=-1) - _positions(nodes, N)
    _add_rows(model, error, Pivots(*factor), "bridge", centres + 0.6 * inward)


def _add_rows(model: Model, error: Linear, factor: Pivots, name: str, position: Floats) -> None:
    """A row of no weight is a missing reading."""
    rows, weights = (part.reshape(error.shape + part.shape[1:]) for part in (factor.rows, factor.weights))
    sigma = np.where(weights > 0, weights, 1.0) ** -0.5
    model.observe(rows @ error, np.where(weights > 0, 0.0, np.nan), sigma=sigma, name=name, position=position)


def _positions(nodes: ArrayLike, N: int, outward: float = 0) -> Floats:
    """Places two units apart round a running track, clockwise from its left. It suits a wide screen."""
    radius = max(N, 6) / (np.pi + 2 * STRAIGHT)
    lap, along = np.divmod((np.asarray(nodes) + 0.5) / N * 2, 1)
    along = along * (np.pi + 2 * STRAIGHT) - np.pi / 2 - STRAIGHT  # in radii, from the middle of a straight
    level = np.clip(along, -STRAIGHT, STRAIGHT)
    bend, side = along - level, np.where(lap % 2, -1, 1)[..., None]
    return side * np.stack([radius * level + (radius + outward) * np.sin(bend), -(radius + outward) * np.cos(bend)], -1)
