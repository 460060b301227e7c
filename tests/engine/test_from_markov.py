"""A process made from a Markov model holds all that model's variances, however far they spread."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from xograph import ModelError, models, solve
from xograph.theory import reciprocal

VELOCITY = {"A": np.array([[1.0, 1], [0, 1]]), "Q": np.array([[1 / 3, 1 / 2], [1 / 2, 1]])}
CHAINS = [
    (300, {**VELOCITY, "P0": 1e6 * np.eye(2)}),
    (1000, {**VELOCITY, "P0": 1e12 * np.eye(2)}),
    (150, {"A": np.array([[1.1]]), "Q": np.eye(1), "P0": np.eye(1)}),
    (400, {"A": np.array([[1.1, 0.3], [0.1, 0.5]]), "Q": np.eye(2), "P0": np.eye(2)}),
]
IMPROPER = [(150, {"A": np.array([[1.1]]), "Q": 1}), (300, {**VELOCITY, "P0": np.diag([np.inf, 4])})]


@pytest.mark.parametrize(("N", "markov"), CHAINS + IMPROPER)
@pytest.mark.parametrize("read", [1, 0.1])
def test_it_is_smoothed_as_the_state_space_model_is(N, markov, read):
    y, H = np.random.default_rng(0).normal(size=N), np.eye(1, len(markov["A"]))
    y[int(read * N) :] = np.nan
    process, want = reciprocal.from_markov(N, **markov), solve(models.state_space(y, C=H, R=2, **markov))
    got, smoothed = solve(process.model(y, H=H, V=2)), reciprocal.smooth(process, y, H=H, V=2)
    assert (got.dof, got.log_likelihood) == (want.dof, pytest.approx(want.log_likelihood, abs=1e-7))
    for means, covariances in (got.means("x"), got.covariances("x")), (smoothed.means, smoothed.covariances):
        np.testing.assert_allclose(means, want.means("x"), rtol=1e-7, atol=1e-9)
        np.testing.assert_allclose(covariances, want.covariances("x"), rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("N", "markov"), CHAINS)
def test_its_covariance_is_that_of_exact_arithmetic(N, markov):
    process, n, s = reciprocal.from_markov(N, **markov), len(markov["A"]), N // 3
    A, Q, P = (np.vectorize(Fraction)(markov[key]) for key in ("A", "Q", "P0"))
    for _ in range(s):
        P = A @ P @ A.T + Q
    R = reciprocal.covariance(process).reshape(N, n, N, n)
    np.testing.assert_allclose(R[s, :, s], P.astype(float), rtol=1e-12)
    np.testing.assert_allclose(R[s, :, -1], (P @ np.linalg.matrix_power(A.T, N - 1 - s)).astype(float), rtol=1e-12)
    np.testing.assert_allclose(reciprocal.green(process, s), R[:, :, s], rtol=1e-12)


@pytest.mark.parametrize(("N", "markov"), CHAINS[:3])
def test_its_paths_follow_its_law(N, markov):
    x = reciprocal.sample(reciprocal.from_markov(N, **markov), 0, 1000)
    for draws, cov in (x[:, 0], markov["P0"]), (x[:, -1] - x[:, -2] @ markov["A"].T, markov["Q"]):
        white = np.linalg.solve(np.linalg.cholesky(cov), draws.T)
        np.testing.assert_allclose(white @ white.T / 1000, np.eye(len(cov)), atol=0.2)


@pytest.mark.parametrize(("N", "markov"), CHAINS[:3])
def test_its_markov_part_is_the_chain_with_its_end_pinned(N, markov):
    (A, Q), eye = reciprocal.markov_part(reciprocal.from_markov(N, **markov)), np.eye(len(markov["A"]))
    y = [eye[0], *[None] * (N - 2), 0 * eye[0]]
    want = solve(models.state_space(y, A=markov["A"], Q=markov["Q"], C=eye, R=0 * eye))
    mean, P = eye[0], 0 * eye
    for k in range(N // 2):
        mean, P = A[k] @ mean, A[k] @ P @ A[k].T + Q[k]
    np.testing.assert_allclose(mean, want.means("x")[N // 2], rtol=1e-8)
    np.testing.assert_allclose(P, want.covariances("x")[N // 2], rtol=1e-8)


@pytest.mark.parametrize("N", [1, 2, 3, 7])
def test_the_blocks_alone_give_the_same_where_they_can(N):
    rng = np.random.default_rng(N)
    G, y = rng.normal(size=(N, 2, 4)), rng.normal(size=N)
    process = reciprocal.from_markov(N, A=rng.normal(size=(N - 1, 2, 2)), Q=(G @ G.mT)[1:], P0=G[0] @ G[0].T)
    for result in (
        reciprocal.covariance,
        reciprocal.markov_part,
        lambda each: reciprocal.green(each, N // 2),
        lambda each: reciprocal.smooth(each, y, H=[1, 2], V=1).covariances,
        lambda each: solve(each.model(y, H=[1, 2], V=1)).log_likelihood,
    ):
        np.testing.assert_allclose(result(process), result(reciprocal.Process(process.M0, process.Mplus)), atol=1e-10)


def test_changed_blocks_are_obeyed():
    process = reciprocal.from_markov(1, A=1, Q=1, P0=1)
    assert reciprocal.covariance(replace(process, M0=2 * process.M0)) == pytest.approx(0.5)
    process.M0[0] += 3
    assert reciprocal.covariance(process) == pytest.approx(0.25)


def test_what_has_no_answer_is_refused():
    with pytest.raises(ModelError, match="too large to hold"):
        reciprocal.green(reciprocal.from_markov(2000, A=2, Q=1, P0=1), 0)
    for N, markov in IMPROPER:
        process = reciprocal.from_markov(N, **markov)
        with pytest.raises(ModelError, match="lacks a prior"):
            reciprocal.covariance(process)
        with pytest.raises(ModelError, match="leave part of x unknown"):
            reciprocal.smooth(process, [None] * N, H=np.eye(1, len(markov["A"])), V=1)
