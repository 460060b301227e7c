"""The three-block filter and Riccati equation, against the engine, the printed formulas and SciPy."""

import numpy as np
import pytest
from scipy import linalg

import xograph
from oracles.descriptors import random_descriptor
from oracles.rational import assert_same_estimate
from xograph import ModelError
from xograph.models import Boundary, descriptor
from xograph.theory.descriptor import riccati, steady_state, three_block_filter

I2 = np.eye(2)
SEEDS = range(30)
WALK = {"E": 1, "A": 1, "C": 1, "Q": 1, "R": 1}


def constant_system(seed, m=2, n=3, p=2, noises=5):
    rng = np.random.default_rng(seed)
    G = rng.normal(size=(m + p, noises))
    W = G @ G.T
    E, A, C = (rng.normal(size=(rows, n)) for rows in (m, m, p))
    return {"E": E, "A": A, "C": C, "Q": W[:m, :m], "S": W[:m, m:], "R": W[m:, m:]}


def assert_same_covariance(got, want, tolerance=1e-8):
    sd = np.sqrt(np.diagonal(want))
    assert (abs(got - want) <= tolerance * np.outer(sd, sd)).all(), (got, want)


@pytest.mark.parametrize("lag", [None, 1])
@pytest.mark.parametrize("changing", [False, True])
def test_the_filter_is_the_engines_or_refuses_where_that_has_no_estimate(lag, changing):
    compared = 0
    for seed in SEEDS:
        case = random_descriptor(seed, lag=lag, changing=changing, units=9)
        solution = xograph.solve(descriptor(case.y, **case.arguments), "filter")
        wanted = [solution[name] for name in case.dims]
        if unknown := [k for k, want in enumerate(wanted) if "unknown" in want.status]:
            with pytest.raises(ModelError, match=rf"x\[{unknown[0]}\] is not estimable"):
                three_block_filter(case.y, **case.arguments)
            continue
        got, compared = three_block_filter(case.y, **case.arguments), compared + 1
        for mean, P, want, unit in zip(got.means, got.covariances, wanted, case.units, strict=True):
            status = tuple("estimated" if variance else "exact" for variance in np.diagonal(P))
            assert_same_estimate(xograph.Estimate(status, mean, P), want, scale=unit * (want.mean == 0))
    assert compared >= 8


@pytest.mark.parametrize("noises", [5, 2, 1])
def test_a_step_is_the_printed_pseudo_inverse(noises):
    system = constant_system(1, noises=noises)
    E, A, C, Q, S, R = (system[key] for key in "EACQSR")
    y = np.array([[np.nan, np.nan], [0.4, -1.1]])
    x0, P0 = np.array([1.0, 2, 3]), np.diag([1.0, 2, 0])
    blocks = np.block([[A @ P0 @ A.T + Q, -S, E], [-S.T, R, C], [E.T, C.T, np.zeros((3, 3))]])
    last = np.linalg.pinv(blocks)[-3:]
    got = three_block_filter(y, **system, x0=x0, P0=P0)
    np.testing.assert_allclose(got.means[1], last[:, :4] @ np.append(A @ x0, y[1]))
    np.testing.assert_allclose(got.covariances[1], -last[:, 4:], atol=1e-12)
    np.testing.assert_allclose(riccati(P0, **system), got.covariances, atol=1e-12)


@pytest.mark.parametrize("sizes", [(2, 3, 2, 5), (3, 3, 1, 4), (4, 2, 1, 5), (1, 1, 1, 2), (3, 3, 2, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_the_recursion_and_the_engine_reach_the_steady_state(sizes, seed):
    system, (m, n, p, _) = constant_system(seed, *sizes), sizes
    steady, rng = steady_state(**system), np.random.default_rng(seed)
    N = int(12 / -np.log(max(abs(steady.poles).max(), 0.5))) + 5
    y, u, B = rng.normal(size=(N, p)), rng.normal(size=(N - 1, 1)), rng.normal(size=(m, 1))
    solution = xograph.solve(descriptor(y, **system, P0=np.eye(n), B=B, u=u), "filter")
    x, P = solution.means("x"), solution.covariances("x")
    for got, want in zip(riccati(P[0], **system, steps=N - 1), P, strict=True):
        assert_same_covariance(got, want)
    assert_same_covariance(steady.covariance, P[-1], 1e-7)
    following = steady.transition @ x[-2] + steady.gain @ y[-1] + steady.input_gain @ B @ u[-1]
    np.testing.assert_allclose(following, x[-1], atol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_steady_state_does_not_depend_on_units(seed):
    system, rng = constant_system(seed, noises=3 + seed % 3), np.random.default_rng(seed)
    w, x, v = (10.0 ** rng.integers(-15, 15, (size, 1)) for size in (2, 3, 2))
    scale = {"E": w / x.T, "A": w / x.T, "C": v / x.T, "Q": w * w.T, "S": w * v.T, "R": v * v.T}
    wild = steady_state(**{key: system[key] * scale[key] for key in system})
    assert_same_covariance(wild.covariance / x / x.T, steady_state(**system).covariance)


def test_the_steady_state_is_scipys_when_e_is_the_identity():
    A, C, Q, R = np.array([[1.2, 1], [0, 1]]), np.array([[1.0, 0]]), np.diag([0, 0.1]), np.eye(1)
    predicted = linalg.solve_discrete_are(A.T, C.T, Q, R)
    P = steady_state(E=I2, A=A, C=C, Q=Q, R=R).covariance
    np.testing.assert_allclose(A @ P @ A.T + Q, predicted)


@pytest.mark.parametrize("q", [1e-14, 1e-6, 1, 1e14])
def test_a_slow_or_a_fast_random_walk_settles(q):
    assert steady_state(**WALK | {"Q": q}).covariance[0, 0] == pytest.approx(2 / (1 + np.sqrt(1 + 4 / q)), rel=1e-8)


def test_modes_without_noise_settle_unless_they_are_on_the_circle():
    quiet = {"E": I2, "C": [1, 1], "Q": 0 * I2, "R": 1}
    steady = steady_state(A=np.diag([2, 0.5]), **quiet)
    np.testing.assert_allclose(steady.covariance, np.diag([1 - 1 / 2**2, 0]))
    np.testing.assert_allclose(steady.poles, [0.5, 0.5], atol=1e-7)
    for A in np.diag([1, 0.5]), [[1, 1], [0, 1]], [[0, 1], [-1, 0]]:
        with pytest.raises(ModelError, match="unit circle gets no noise"):
            steady_state(A=A, **quiet)


@pytest.mark.parametrize("seed", range(8))
def test_a_state_that_the_readings_fix_exactly_has_a_stable_filter(seed):
    system = constant_system(seed, m=3, n=2, p=2, noises=1 + seed % 2)
    steady = steady_state(**system)
    assert not steady.covariance.any() and abs(steady.poles).max() < 1
    np.testing.assert_allclose(steady.input_gain @ system["E"] + steady.gain @ system["C"], I2, atol=1e-12)


def test_of_exact_rows_that_agree_the_stable_choice_is_made():
    exact, x = WALK | {"A": 7.3, "Q": 0, "R": 0}, np.random.default_rng(0).normal(size=200)
    got = three_block_filter(x, **exact, B=1, u=x[1:] - 7.3 * x[:-1])
    np.testing.assert_allclose(got.means[:, 0], x)
    steady = steady_state(**exact)
    assert abs(steady.poles) < 1 and steady.covariance == 0 and steady.gain + steady.input_gain == pytest.approx(1)


@pytest.mark.parametrize("pole", [1, -1.5])
@pytest.mark.parametrize("angle", [0, 0.7])
def test_a_hidden_mode_that_does_not_decay_is_refused(pole, angle):
    turn = linalg.expm([[0, angle], [-angle, 0]])
    with pytest.raises(ModelError, match="never seen by C"):
        steady_state(E=turn, A=np.diag([0.5, pole]) @ turn, C=turn[:1], Q=I2, R=1)


def test_a_stiff_step_is_not_taken_for_a_lack_of_rank():
    system = {"E": [[1, 1], [1, -1]], "A": np.diag([0, 0.5]), "C": [1, 0], "Q": np.diag([1e-40, 1]), "R": 1, "P0": I2}
    got, want = three_block_filter([1, 2, 3], **system), xograph.solve(descriptor([1, 2, 3], **system), "filter")
    np.testing.assert_allclose(got.means, want.means("x"))
    np.testing.assert_allclose(got.covariances, want.covariances("x"))


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_exact_relations_are_checked_in_any_units(unit):
    exact = WALK | {"A": 3, "Q": 0, "R": 0}
    y = unit * np.array([0.1, 0.3, 0.9])
    np.testing.assert_allclose(three_block_filter(y, **exact).means[:, 0], y)
    with pytest.raises(ModelError, match=r"up to x\[2\] contradict"):
        three_block_filter(y * [1, 1, 1.001], **exact)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: three_block_filter([1, 2], **WALK, boundary=Boundary(0, first=1, last=-1)), "filter: a two-point"),
        (lambda: three_block_filter([1, 2], **WALK, x0=1), "filter: x0 needs"),
        (lambda: three_block_filter([1, 2], **WALK | {"Q": -1}), "filter: Q is not positive"),
        (lambda: three_block_filter([1] + [np.nan] * 9, **WALK | {"A": 1e50}), "filter: the error of .* grows past"),
        (lambda: riccati(I2, **WALK), "riccati: P is 2 x 2"),
        (lambda: riccati(1, **WALK, steps=10**9), "riccati: steps is"),
        (lambda: riccati(1, **WALK | {"A": np.ones((1, 1, 1))}), "riccati: A is 1 x 1 x 1"),
        (lambda: steady_state(**WALK | {"E": 0, "C": 0}), "steady_state: the state is not estimable"),
        (lambda: steady_state(**WALK, S=2), "steady_state: S is too large"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ModelError, match=words):
        call()
