"""Models on trees as rational problems, and seeded draws from them. Neither uses a builder."""

from fractions import Fraction

import numpy as np

from xograph import Estimate

from .rational import Problem, Relation, fractions


def eighths(rng, *shape, sparse=0.15):
    """Numbers whose products are exact in floats, so that what is singular there is singular in fractions too."""
    return rng.integers(-12, 13, shape) / 8 * (rng.random(shape) > sparse)


def wild_units(rng, size):
    return 2.0 ** rng.integers(-40, 41, size)


def regular_parents(scales, children):
    """Breadth first, with a quadtree's scales row by row."""
    rows = [(m, i, j) for m in range(scales) for i in range(2**m if children == 4 else 1) for j in range(2**m)]
    number = {node: k for k, node in enumerate(rows)}
    return np.array([number.get((m - 1, i // 2, j // 2), -1) for m, i, j in rows]), np.array([m for m, _, _ in rows])


def random_parents(rng, count):
    """Any branching, listed in any order."""
    name = np.append(0, 1 + rng.permutation(count - 1))
    parents = np.full(count, -1)
    for k in range(1, count):
        parents[name[k]] = name[rng.integers(k)]
    return parents


def lineage(parents, node):
    """The node and its ancestors."""
    return [node, *lineage(parents, parents[node])] if node else [0]


def draw(rng, parents, moves, gains, start):
    """`state[s] = moves[s] state[parent] + gains[s] u` from the root's state `start`."""
    states = np.tile(start, (len(parents), 1))
    for s in sorted(range(1, len(parents)), key=lambda node: len(lineage(parents, node))):
        states[s] = moves[s] @ states[parents[s]] + gains[s] @ rng.standard_normal(gains[s].shape[1])
    return states


def _relation(z, A, G):
    z = [None if np.isnan(value) else Fraction(value) for value in z]
    return Relation(z, {name: fractions(block) for name, block in A.items()}, fractions(G))


def tree_problem(parents, y, moves, gains, sensors, errors, prior=None, mean=None):
    """Every matrix has one a node. `gains`, `errors` and `prior` are square roots of covariances."""
    n = moves.shape[2]
    relations = (
        {} if prior is None else {"prior": _relation(np.zeros(n) if mean is None else mean, {"x0": np.eye(n)}, prior)}
    )
    for s, parent in enumerate(parents):
        if s:
            relations[f"w{s}"] = _relation(np.zeros(n), {f"x{s}": np.eye(n), f"x{parent}": -moves[s]}, gains[s])
        relations[f"y{s}"] = _relation(y[s], {f"x{s}": sensors[s]}, errors[s])
    return Problem({f"x{s}": n for s in range(len(parents))}, relations)


def stacked(problem, part=slice(None)):
    """The means and covariances of these components of every variable."""
    estimates: list[Estimate] = list(problem.variables.values())
    return np.array([e.mean[part] for e in estimates]), np.array([e.covariance[part, part] for e in estimates])


def assert_close_covariances(got, want, tolerance=1e-8):
    """Errors count against the standard deviations, and NaN must match."""
    assert got.shape == want.shape
    assert np.array_equal(np.isnan(got), np.isnan(want)), (got, want)
    sd = np.sqrt(np.diagonal(want, axis1=-2, axis2=-1))
    assert not (abs(got - want) > tolerance * sd[..., :, None] * sd[..., None, :]).any(), (got, want)


def assert_close(means, covariances, want_means, want_covariances, units=1.0, tolerance=1e-8):
    """`units` is the size against which an exact mean is judged."""
    assert_close_covariances(covariances, want_covariances, tolerance)
    assert means.shape == want_means.shape
    assert np.array_equal(np.isnan(means), np.isnan(want_means))
    sd = np.sqrt(np.diagonal(want_covariances, axis1=-2, axis2=-1))
    scale = abs(want_means) + np.where(sd > 0, sd, units)
    assert not (abs(means - want_means) > tolerance * scale).any(), (means, want_means)
