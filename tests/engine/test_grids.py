"""The builders on a grid, against dense solves of equations that are written out point by point."""

from itertools import product

import numpy as np
import pytest

import xograph
from oracles.rational import Problem, Relation, assert_solves, fractions
from xograph import ModelError
from xograph.models import descriptor_2d, fornasini_marchesini, membrane, nearest_neighbour, roesser

I2 = np.eye(2)
STENCILS = {  # where each matrix acts, from the top left of its equation, and the point that stands alone
    descriptor_2d: ({"A0": (1, 1), "A1": (0, 1), "A2": (1, 0), "A3": (0, 0)}, None),
    fornasini_marchesini: ({"up": (0, 1), "left": (1, 0), "diagonal": (0, 0)}, (1, 1)),
    nearest_neighbour: ({"up": (0, 1), "down": (2, 1), "left": (1, 0), "right": (1, 2)}, (1, 1)),
}
SHAPES = [(1, 1), (1, 3), (2, 2), (3, 1), (3, 4)]


def relation(z, blocks, G):
    A = {f"x[{i},{j}]": fractions(np.atleast_2d(block).astype(float)) for (i, j), block in blocks.items()}
    readings = [None if np.isnan(value) else fractions(float(value))[()] for value in np.ravel(z)]
    return Relation(readings, A, fractions(np.atleast_2d(G).astype(float)))


def problem(shape, n, relations):
    return Problem({f"x[{i},{j}]": n for i, j in np.ndindex(shape)}, dict(enumerate(relations)))


def small(rng, *shape):
    return rng.integers(-4, 5, shape) / 4


def holed(rng, *shape):
    return np.where(rng.random(shape) < 0.25, np.nan, small(rng, *shape))


def gram(G):
    return G @ G.swapaxes(-1, -2)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("builder", STENCILS)
def test_a_stencil_agrees_with_rationals(builder, shape):
    rng, (offsets, alone), (H, W) = np.random.default_rng(shape), STENCILS[builder], shape
    n, reach = 2, max(map(max, offsets.values()))
    m, cells = n if alone else 1, (max(H - reach, 0), max(W - reach, 0))
    unit = 2.0 ** np.array([-30, 25])
    A, G = {key: small(rng, *cells, m, n) for key in offsets}, small(rng, *cells, m, 1)
    y, C, edges = holed(rng, H, W), small(rng, H, W, 1, n) / unit, holed(rng, H, W, n) * unit
    A, G = (
        {key: each / unit * (unit[:, None] if alone else 1) for key, each in A.items()},
        G * unit[:m, None] ** bool(alone),
    )
    rows = [relation(y[at], {at: C[at]}, 0.5) for at in np.ndindex(shape)]
    for i, j in np.ndindex(cells):
        blocks = {(i + a, j + b): A[key][i, j] for key, (a, b) in offsets.items()}
        rows.append(relation(np.zeros(m), blocks | ({(i + 1, j + 1): -I2} if alone else {}), G[i, j]))
    for i, j in np.ndindex(shape):
        if 0 in (i, j) or (builder is not fornasini_marchesini and (i == H - 1 or j == W - 1)):
            rows.append(relation(edges[i, j], {(i, j): I2}, np.diag(unit * [0, 1])))
    model = builder(y, **A, C=C.reshape(-1, 1, n), Q=gram(G), R=0.25, edges=edges, edge_cov=np.diag(unit * [0, 1]) ** 2)
    assert_solves(xograph.solve(model), problem(shape, n, rows))


@pytest.mark.parametrize("shape", SHAPES)
def test_roesser_agrees_with_rationals(shape):
    rng, (H, W) = np.random.default_rng(shape), shape
    y, A, G, edges = holed(rng, H, W), small(rng, H, W, 2, 2), small(rng, H, W, 2, 2), holed(rng, H, W, 2)
    rows = [relation(y[at], {at: [1, 1]}, 0.5) for at in np.ndindex(shape)]
    for i, j in np.ndindex(shape):
        ahead = {at: -np.diag(I2[c]) for c, at in enumerate([(i, j + 1), (i + 1, j)]) if at[0] < H and at[1] < W}
        rows.append(relation(np.where([j + 1 < W, i + 1 < H], 0, np.nan), {(i, j): A[i, j]} | ahead, G[i, j]))
        rows.append(relation(np.where([j == 0, i == 0], edges[i, j], np.nan), {(i, j): I2}, 0 * I2))
    model = roesser(y, A=A, C=[1, 1], Q=gram(G), R=0.25, horizontal=1, edges=edges)
    assert_solves(xograph.solve(model), problem(shape, 2, rows))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("noise", "roughness"), [(0.5, 2), (0, 1), (1, 0), (0, 0), ("each", 0.25), (2.0**-40, 2.0**-42)]
)
def test_membrane_agrees_with_rationals(shape, noise, roughness):
    rng = np.random.default_rng(shape)
    image, noise = holed(rng, *shape), abs(small(rng, *shape)) if noise == "each" else noise
    rows = [relation(image[at], {at: 1}, np.broadcast_to(noise, shape)[at]) for at in np.ndindex(shape)]
    for (i, j), (a, b) in product(np.ndindex(shape), [(0, 1), (1, 0)]):
        if i + a < shape[0] and j + b < shape[1]:
            rows.append(relation(0, {(i, j): 1, (i + a, j + b): -1}, roughness))
    solution = xograph.solve(xograph.loads(xograph.dumps(membrane(image, noise=noise, roughness=roughness))))
    assert solution.means("x").shape == (*shape, 1)
    assert_solves(solution, problem(shape, 1, rows))


def test_a_membrane_of_holes_is_unknown_and_a_large_one_is_three_families():
    assert (xograph.solve(membrane(np.full((2, 3), np.nan), noise=1, roughness=1)).status("x") == "unknown").all()
    assert len(membrane(np.zeros((512, 512)), noise=1, roughness=1)._o.families) == 3


def test_the_special_cases_are_the_general_model():
    """(2.10), (2.11) and (2.13), each written as (2.9)."""
    rng, zero, h, v = np.random.default_rng(0), 0 * I2, np.diag([1, 0]), np.diag([0, 1])
    y, A, B = rng.normal(size=(4, 5, 2)), rng.normal(size=(2, 2)), rng.normal(size=(2, 2))
    shared = {"C": I2, "Q": I2, "R": I2}

    def means(model):
        return xograph.solve(model).means("x")

    general = descriptor_2d(y, A0=I2, A1=-A, A2=-B, A3=zero, **shared)
    np.testing.assert_allclose(means(fornasini_marchesini(y, up=A, left=B, **shared)), means(general))

    general = descriptor_2d(y, A0=zero, A1=h, A2=v, A3=-A, **shared)
    x = general["x"]
    general.observe(x[-1, 1:][..., 0] - A[0] @ x[-1, :-1], sigma=1)
    general.observe(x[1:, -1][..., 1] - A[1] @ x[:-1, -1], sigma=1)
    np.testing.assert_allclose(means(roesser(y, A=A, horizontal=1, **shared)), means(general))

    up, down, left, right = A.ravel()
    rim = np.pad(np.ones((2, 3)), 1) == 0
    Q = np.zeros((3, 4, 2, 2))
    Q[..., 0, 0] = 1
    rows = {"A0": v, "A1": [[-right, -up], [0, 0]], "A2": [[-down, -left], [0, 0]], "A3": [[1, 0], [-1, 0]]}
    doubled = descriptor_2d(y[..., 0], **rows, C=[1, 0], Q=Q, R=1, edges=[0.5, np.nan])
    direct = nearest_neighbour(y[..., 0], up=up, down=down, left=left, right=right, C=1, Q=1, R=1, edges=0.5)
    np.testing.assert_allclose(means(doubled)[..., 0], means(direct)[..., 0])
    assert (means(direct)[rim] == 0.5).all()


def covered(model, truth):
    solution = xograph.solve(model)
    sd = np.sqrt(np.diagonal(solution.covariances("x"), axis1=2, axis2=3))
    return np.mean((abs(solution.means("x") - truth.reshape(sd.shape)) < 1.96 * sd)[sd > 0])


def draw(rng, side, offsets, weights, pinned):
    """A field that is zero where pinned, and whose stencil at each other point is unit white noise."""
    M, number = np.eye(side**2), np.arange(side**2).reshape(side, side)
    for i, j in np.argwhere(~pinned):
        for (a, b), weight in zip(offsets, weights, strict=True):
            M[number[i, j], number[i + a, j + b]] -= weight
    return np.linalg.solve(M, rng.normal(size=side**2) * ~pinned.ravel()).reshape(side, side)


@pytest.mark.parametrize("builder", [*STENCILS, roesser, membrane])
def test_the_bands_cover_95_percent(builder):
    rng, side, plain = np.random.default_rng(1), 30, {"C": 1, "Q": 1, "R": 1, "edges": 0}
    i, j = np.indices((side, side))
    inflow, rim = (i == 0) | (j == 0), (i % (side - 1) == 0) | (j % (side - 1) == 0)
    if builder is membrane:
        step = np.diff(np.eye(side), axis=0)
        D = np.vstack([np.kron(step, np.eye(side)), np.kron(np.eye(side), step)])[:, 1:]
        truth = np.append(7, 7 + np.linalg.solve(D.T @ D, D.T @ rng.normal(size=len(D)))).reshape(side, side)
        arguments = {"noise": 1, "roughness": 1}
    elif builder is roesser:
        A, truth = np.array([[0.6, 0.3], [-0.2, 0.7]]), np.zeros((side + 1, side + 1, 2))
        for a, b in np.ndindex(side, side):
            truth[a, b + 1, 0], truth[a + 1, b, 1] = A @ truth[a, b] + rng.normal(size=2)
        truth, arguments = truth[:-1, :-1], plain | {"A": A, "C": [1, 1], "Q": I2, "horizontal": 1}
    elif builder is nearest_neighbour:
        truth = draw(rng, side, [(-1, 0), (1, 0), (0, -1), (0, 1)], [0.3, 0.1, 0.15, 0.25], rim)
        arguments = plain | {"up": 0.3, "down": 0.1, "left": 0.15, "right": 0.25}
    else:
        truth = draw(rng, side, [(-1, 0), (0, -1), (-1, -1)], [0.7, 0.4, -0.2], inflow)
        general = {"A0": 1, "A1": -0.7, "A2": -0.4, "A3": 0.2, "edges": truth}
        arguments = plain | (general if builder is descriptor_2d else {"up": 0.7, "left": 0.4, "diagonal": -0.2})
    y = truth.reshape(side, side, -1).sum(axis=2) + rng.normal(size=(side, side))
    y[rng.random(y.shape) < 0.2] = np.nan
    assert covered(builder(y, **arguments), truth) == pytest.approx(0.95, abs=0.02)


GOOD = {
    membrane: {"noise": 1, "roughness": 1},
    descriptor_2d: {"A0": 1, "A1": 1, "A2": 1, "A3": 1, "C": 1, "Q": 1, "R": 1},
    roesser: {"A": I2, "C": [1, 1], "Q": I2, "R": 1, "horizontal": 1},
    fornasini_marchesini: {"up": 1, "left": 1, "C": 1, "Q": 1, "R": 1},
    nearest_neighbour: {"up": 1, "down": 1, "left": 1, "right": 1, "C": 1, "Q": 1, "R": 1},
}


@pytest.mark.parametrize(
    ("builder", "change", "words"),
    [
        (membrane, {"data": [1, 2]}, "image is a list"),
        (membrane, {"data": np.ones((2, 2, 3))}, "image is 2 x 2 x 3. Give it one channel"),
        (membrane, {"data": [[np.inf]]}, "image has an infinite"),
        (membrane, {"noise": np.ones((4, 3))}, "noise is 4 x 3"),
        (membrane, {"noise": np.nan}, "noise has a null"),
        (membrane, {"noise": -np.ones((3, 4))}, "noise is negative"),
        (membrane, {"roughness": -1}, "roughness is negative"),
        (membrane, {"roughness": [1, 2]}, "roughness is a list"),
        (descriptor_2d, {"data": np.ones((0, 3))}, "y is 0 x 3"),
        (descriptor_2d, {"A0": I2}, "A0 is 2 x 2"),
        (descriptor_2d, {"A2": np.ones((3, 4, 1, 1))}, "A2 is 3 x 4 x 1 x 1. Give one matrix, or 2 x 3"),
        (descriptor_2d, {"C": [1, 1]}, "C is a list"),
        (descriptor_2d, {"Q": -1}, "Q is not positive"),
        (descriptor_2d, {"R": I2}, "R is 2 x 2"),
        (descriptor_2d, {"edges": [1, 2]}, "edges is a list"),
        (descriptor_2d, {"edge_cov": 1}, "edge_cov needs"),
        (descriptor_2d, {"edges": 0, "edge_cov": -1}, "edge_cov is not positive"),
        (roesser, {"horizontal": 2}, "horizontal is 2"),
        (roesser, {"horizontal": "h"}, "horizontal is 'h'"),
        (roesser, {"A": np.ones((3, 2))}, "A is 3 x 2"),
        (roesser, {"A": np.ones((2, 3))}, "A is 2 x 3"),
        (fornasini_marchesini, {"diagonal": np.nan}, "diagonal has a null"),
        (nearest_neighbour, {"up": I2}, "up is 2 x 2"),
    ],
)
def test_bad_input_is_named(builder, change, words):
    arguments = {"data": np.ones((3, 4))} | GOOD[builder] | change
    with pytest.raises(ModelError, match=f"^{builder.__name__}: {words}"):
        builder(arguments.pop("data"), **arguments)
