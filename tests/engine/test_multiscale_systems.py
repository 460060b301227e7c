"""The system theory on trees, judged by the definitions that its formulas come from."""

import math

import numpy as np
import pytest
from numpy.linalg import inv
from scipy.linalg import block_diag, solve_discrete_lyapunov

import xograph
from oracles.rational import fractions, rank
from oracles.trees import assert_close_covariances, draw, eighths, regular_parents, wild_units
from xograph import ModelError
from xograph.models import multiscale
from xograph.theory import multiscale as theory

SCALAR = {"A": 0.9, "B": 0.5, "C": 1, "R": 0.3}


def generic(seed, radius=None):
    rng = np.random.default_rng(seed)
    n, p, r = rng.integers(1, [4, 3, 3])
    A, V = rng.standard_normal((n, n)) + np.eye(n), rng.standard_normal((p, p + 2))
    A *= (radius or rng.uniform(0.6, 1.5)) / abs(np.linalg.eigvals(A)).max()
    return {"A": A, "B": rng.standard_normal((n, r)), "C": rng.standard_normal((p, n)), "R": V @ V.T}


def rescaled(system, seed):
    rng = np.random.default_rng(seed)
    u, v = (10.0 ** rng.uniform(-12, 12, (size, 1)) for size in system["C"].T.shape)
    A, B, C, R = system.values()
    return {"A": u * A / u.T, "B": u * B, "C": v * C / u.T, "R": v * R * v.T}, u, v


def assert_ordered(smaller, larger):
    assert np.linalg.eigvalsh(larger - smaller).min() >= -1e-9 * abs(larger).max()


@pytest.mark.parametrize("seed", range(6))
def test_the_stationary_covariance_is_shared_by_every_scale(seed):
    system = generic(seed, radius=0.95)
    wild, u, _ = rescaled(system, seed)
    P = theory.stationary_covariance(A=wild["A"], B=wild["B"])
    assert_close_covariances(P, u * solve_discrete_lyapunov(system["A"], system["B"] @ system["B"].T) * u.T)
    assert_close_covariances(theory.lyapunov(A=wild["A"], B=wild["B"], P0=P, scales=4), np.array([P] * 4))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("prior", [False, True])
def test_the_upward_model_and_the_riccati_equations_are_the_papers(seed, prior):
    A, B, C, R = (system := generic(seed)).values()
    P0, q = np.eye(len(A)) if prior else None, 2 + seed % 3
    up = theory.upward_model(A=A, B=B, P0=P0, scales=6)
    got = theory.riccati(**system, P0=P0, scales=6, children=q)
    known = inv(theory.lyapunov(A=A, B=B, P0=P0, scales=6)) if prior else np.zeros((6, *A.shape))
    assert np.allclose(up.F, inv(A) @ (np.eye(len(A)) - B @ B.T @ known[1:]))  # (2.6)
    assert np.allclose(up.Q, np.eye(B.shape[1]) - B.T @ known[1:] @ B)  # (2.8)
    assert np.allclose(up.noise, up.G @ up.Q @ up.G.mT)
    for m in range(3):  # above these, every component is estimable
        P = up.F[m] @ got.updated[m + 1] @ up.F[m].T + up.noise[m]  # (3.1), (3.6)
        assert_close_covariances(got.predicted[m + 1], P)
        assert_close_covariances(got.updated[m], inv(q * inv(P) - (q - 1) * known[m] + C.T @ inv(R) @ C), 1e-6)
    likelihood = theory.riccati(**system, scales=6, children=q).updated
    assert_close_covariances(got.updated[:3], inv(inv(likelihood[:3]) + known[:3]), 1e-6)  # (3.9)


def test_a_singular_A_has_an_upward_model_only_under_a_prior():
    up = theory.upward_model(A=[[1, 1], [1, 1]], B=np.eye(2), P0=np.eye(2), scales=2)
    assert np.isnan(up.G).all()
    assert np.allclose(up.F[0] @ (2 + np.eye(2)) @ up.F[0].T + up.noise[0], np.eye(2))
    with pytest.raises(ModelError, match="upward_model: A is singular"):
        theory.upward_model(A=[[1, 1], [1, 1]], B=np.eye(2), scales=2)


def test_a_hidden_direction_stays_unknown_over_many_scales():
    T = np.array([[1, 0.3], [0.7, 1]])
    got = theory.riccati(A=T @ np.diag([1.1, 0.9]) @ inv(T), B=np.eye(2), C=inv(T)[:1], R=1, scales=100)
    assert np.isnan(got.updated).all()
    assert np.isnan(got.smoothed).all()


@pytest.mark.parametrize("growth", [3, 10, 1000])
def test_rounding_beside_a_growing_hidden_mode_is_not_taken_for_information(growth):
    T = np.array([[1, 0.3], [0.7, 1]])
    with pytest.raises(ModelError, match="riccati: rounding decides"):
        theory.riccati(A=T @ np.diag([1, growth]) @ inv(T), B=np.eye(2), C=inv(T)[:1], R=1, scales=100)


def subtree_maps(F, G, C, q):
    """The top of a subtree from its inputs and from its bottom, and its readings from its bottom, by (4.1)."""
    depth, n = len(F), C.shape[2]
    state, inputs, readings = np.eye(n * q**depth), np.zeros((n * q**depth, 0)), []
    for i in reversed(range(depth + 1)):
        readings.append(block_diag(*[C[i]] * q**i) @ state)
        if i:
            move, drive = (block_diag(*[np.hstack([M[i - 1]] * q)] * q ** (i - 1)) for M in (F, G))
            state, inputs = move @ state / q, np.hstack([move @ inputs, drive]) / q
    return inputs, state, np.vstack(readings)


@pytest.mark.parametrize("seed", range(60))
def test_the_grammians_and_their_verdicts_follow_from_the_definitions(seed):
    rng = np.random.default_rng(seed)
    (n, p, r), q = rng.integers(1, [4, 4, 3]), int(rng.choice([2, 2, 4]))
    depth = int(rng.integers(0, 4 if q == 2 else 2))
    u = wild_units(rng, n)[:, None]
    F, G = u * eighths(rng, depth, n, n, sparse=0.4) / u.T, u * eighths(rng, depth, n, r, sparse=0.4)
    C = eighths(rng, depth + 1, p, n, sparse=0.4) / u.T
    inputs, top, H = subtree_maps(F, G, C, q)
    reach = theory.reachability(F=F, G=G, depth=depth, children=q)
    assert_close_covariances(reach.matrix, inputs @ inputs.T)
    assert reach.holds == (inputs.size > 0 and rank(fractions(inputs)) == n)
    seen = theory.observability(F=F, C=C, depth=depth, children=q)
    assert_close_covariances(seen.matrix, H.T @ H)
    assert seen.holds == (rank(fractions(H)) == H.shape[1])
    told, summed = theory.reconstructibility(F=F, C=C, depth=depth, children=q), H @ np.tile(np.eye(n), q**depth).T
    assert_close_covariances(told.matrix, summed.T @ summed)
    assert told.holds == (rank(fractions(np.vstack([H, top]))) == rank(fractions(H)))


def test_the_stochastic_grammians_weigh_by_the_noises():
    F, G, C, R = generic(4).values()
    V, W = np.linalg.cholesky(R), np.triu(np.ones((G.shape[1],) * 2))
    got, want = theory.reachability(F=F, G=G, Q=W @ W.T, depth=3), theory.reachability(F=F, G=G @ W, depth=3)
    assert_close_covariances(got.matrix, want.matrix)
    assert not theory.reachability(F=F, G=G, Q=0 * W, depth=3).holds
    got, want = theory.reconstructibility(F=F, C=C, R=R, depth=3), theory.reconstructibility(F=F, C=inv(V) @ C, depth=3)
    assert_close_covariances(got.matrix, want.matrix)


def test_verdicts_survive_a_grammian_that_is_singular_in_floats():
    T = np.array([[1, 0.3], [0.7, 1]])
    F = T @ np.diag([10, 0.1]) @ inv(T)
    assert theory.reachability(F=F, G=[[1], [0]], depth=30).holds
    assert theory.reconstructibility(F=F, C=[1, 0], depth=30).holds
    assert not theory.reachability(F=F, G=T[:, :1], depth=30).holds


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("prior", [False, True])
def test_the_bounds_hold_however_many_scales_lie_below(seed, prior):
    system = generic(seed)
    n, options = len(system["A"]), {"P0": np.eye(len(system["A"])) if prior else None, "children": 2 + 2 * (seed % 2)}
    limits = theory.bounds(**system, **options, scales=8)
    for scales in 8, 12:
        P = theory.riccati(**system, **options, scales=scales).updated
        for m in range(8 - n):
            assert_ordered(limits.lower[m], P[m])
            assert_ordered(P[m], limits.upper[m])
    assert np.linalg.eigvalsh(limits.lower[: 8 - n]).min() > 0


def test_the_upper_bound_is_the_engines_filter_on_one_path():
    A, B, C, R = (system := generic(2)).values()
    path = xograph.models.state_space(np.zeros((5, len(C))), A=A, C=C, Q=B @ B.T, R=R)
    want = xograph.solve(path, "filter", root="x[0]").covariances("x")
    assert_close_covariances(theory.bounds(**system, scales=5).upper, want)


@pytest.mark.parametrize("p", [1, 1.5, 2, 5, math.inf])
@pytest.mark.parametrize("children", [2, 4])
@pytest.mark.parametrize("share", [0.97, 1, 1.03])
def test_stability_tells_whether_the_worst_start_dies_away(p, children, share):
    size = share * theory.stability(0, p=p, children=children).limit
    A = size * np.array([[0.5, -(0.75**0.5)], [0.75**0.5, 0.5]])  # six turns make a whole one
    z = start = np.ones((children**6, 2))
    while len(z) > 1:
        z = z.reshape(-1, children, 2).sum(axis=1) @ A.T
    growth = np.linalg.norm(z.ravel(), p) / np.linalg.norm(start.ravel(), p)
    verdict = theory.stability(A, p=p, children=children)
    assert growth == pytest.approx((verdict.radius / verdict.limit) ** 6)
    assert verdict.stable == (share < 1)


@pytest.mark.parametrize("seed", range(10))
def test_the_steady_state_is_the_limit_in_any_units(seed):
    A, _, C, R = (system := generic(seed)).values()
    q, (wild, u, v) = 2 + 2 * (seed % 2), rescaled(system, seed)
    steady, scaled = theory.steady_state(**system, children=q), theory.steady_state(**wild, children=q)
    assert_close_covariances(steady.covariance, theory.riccati(**system, scales=120, children=q).updated[0])
    assert np.allclose(steady.gain, steady.covariance @ C.T @ inv(R))
    assert np.allclose(steady.dynamics, (np.eye(len(A)) - steady.gain @ C) @ inv(A) / q)
    assert theory.stability(steady.dynamics, children=q).stable
    assert_close_covariances(scaled.covariance, u * steady.covariance * u.T)
    assert_close_covariances(scaled.bayesian, u * steady.bayesian * u.T)
    assert np.allclose(scaled.gain / u * v.T, steady.gain)
    assert np.allclose(scaled.dynamics / u * u.T, steady.dynamics)


@pytest.mark.parametrize("modes", [(0.5, -0.3), (1.1, -1.1), (0.5, 1.1), (0, 0.5)])
def test_the_bayesian_limit_for_stable_unstable_and_mixed_modes(modes):
    system = {"A": np.diag(modes) + np.array([[0, 1], [0, 0]]), "B": [[0.3], [1]], "C": [1, 0.2], "R": 0.5}
    steady = theory.steady_state(**system)
    assert_close_covariances(steady.bayesian, theory.riccati(**system, P0=np.eye(2), scales=100).updated[65], 1e-5)
    assert np.allclose(steady.bayesian, steady.covariance) == (min(map(abs, modes)) > 1)


@pytest.mark.parametrize("B", [1e-8, 1, 1e8])
@pytest.mark.parametrize("A", [0, 0.3, 1, 30])
def test_the_steady_state_of_a_stiff_system(A, B):
    system = {"A": A, "B": B, "C": 1, "R": 1}
    assert_close_covariances(theory.steady_state(**system).covariance, theory.riccati(**system, scales=130).updated[0])


def test_the_steady_filter_approaches_the_engines():
    rng, (parents, _) = np.random.default_rng(0), regular_parents(9, 2)
    x = draw(rng, parents, np.full((511, 1, 1), 0.9), np.full((511, 1, 1), 0.5), np.ones(1))
    y = theory.by_scale(x + 0.3**0.5 * rng.standard_normal(x.shape))
    want = xograph.solve(multiscale(y, **SCALAR), "filter", root="x[0]").means("x")
    gaps = [abs(gap).max() for gap in theory.by_scale(theory.steady_filter(y, **SCALAR) - want)]
    assert gaps == sorted(gaps)
    assert gaps[0] < 0.01 * gaps[-1]


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (theory.riccati, SCALAR | {"scales": 0}, "scales is 0"),
        (theory.riccati, SCALAR | {"scales": 10**9}, "scales is"),
        (theory.riccati, SCALAR | {"scales": 2.5}, "scales is 2.5"),
        (theory.riccati, SCALAR | {"scales": 3, "children": 0}, "children is 0"),
        (theory.riccati, SCALAR | {"scales": 3, "C": []}, "C is"),
        (theory.riccati, SCALAR | {"scales": 3, "A": 1e100, "P0": 1}, "too large"),
        (theory.bounds, SCALAR | {"scales": 3, "A": 0}, "A is singular"),
        (theory.lyapunov, {"A": 10, "B": 1, "P0": 1, "scales": 400}, "too large"),
        (theory.lyapunov, {"A": 1, "B": 1, "P0": -1, "scales": 4}, "P0 is not positive"),
        (theory.stationary_covariance, {"A": 1, "B": 1}, "A has an eigenvalue of size 1"),
        (theory.reachability, {"F": 1, "G": np.ones((2, 1)), "depth": 1}, "G is 2 x 1"),
        (theory.reachability, {"F": 1, "G": 1, "depth": -1}, "depth is -1"),
        (theory.observability, {"F": 1, "C": 1, "depth": 40}, "limit"),
        (theory.reconstructibility, {"F": 1, "C": 1, "R": 0, "depth": 1}, "R is singular"),
        (theory.reconstructibility, {"F": 1, "C": 1, "depth": 1000, "children": 4}, "too large"),
        (theory.stability, {"A": 1, "p": 0.5}, "p is 0.5"),
        (theory.stability, {"A": 1, "p": math.nan}, "p is nan"),
        (theory.stability, {"A": [[1, 2]]}, "A is 1 x 2"),
        (theory.steady_state, SCALAR | {"B": 0}, "not reachable"),
        (theory.steady_state, SCALAR | {"C": 0}, "not observable"),
        (theory.steady_state, SCALAR | {"A": np.ones((2, 1, 1))}, "A is 2 x 1 x 1"),
        (theory.steady_filter, SCALAR | {"y": [None, [1, 2]]}, r"y\[0\] lacks"),
    ],
)
def test_bad_arguments_are_named(function, arguments, words):
    with pytest.raises(ModelError, match=f"^{function.__name__}: .*{words}"):
        function(**arguments)
