"""A covariance that rounding has damaged is repaired, a sound one is kept, and any other matrix is refused."""

from math import factorial

import numpy as np
import pytest

import xograph
from xograph import Model, ModelError, models, solve

STEPS = np.geomspace(1e-3, 1e2, 16)


def stored(cov):
    """What a model keeps of `cov`, which must be fit for the solver and survive a file."""
    model = Model()
    model.observe(model.variable("x", len(cov)), cov=cov)
    P, again = (each._o.families[0].noise.values[0] for each in (model, xograph.loads(xograph.dumps(model))))
    assert np.array_equal(P, P.T)
    assert np.array_equal(P, again)
    assert not P[np.diag(P) <= 0].any()
    assert spectrum(P)[0] > -1e-11
    return P


def spectrum(P):
    sd = np.sqrt(np.where(np.diag(P) > 0, np.diag(P), 1))
    return np.linalg.eigvalsh(P / sd / sd[:, None])


def rank(P):
    return (spectrum(P) > 1e-13).sum()


def gain(order, dt):
    """Of a noise that is constant within a step, in the type of `dt`."""
    return np.array([dt**k / factorial(k) for k in range(order, 0, -1)], type(dt))


def integrated(order, dt):
    """The covariance that white noise in the last derivative builds up in a step."""
    powers = range(order - 1, -1, -1)
    rows = [[dt ** (i + j + 1) / (factorial(i) * factorial(j) * (i + j + 1)) for j in powers] for i in powers]
    return np.array(rows, type(dt))


def motion(order, dt):
    return sum(np.eye(order, k=k) * dt**k / factorial(k) for k in range(order))


@pytest.mark.parametrize("worked_in", [np.float32, np.float64])
@pytest.mark.parametrize("axes", [1, 3])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_tracking_noises_in_float32_keep_their_rank(order, axes, worked_in):
    for dt in STEPS:
        for make, kept in (lambda dt: np.outer(g := gain(order, dt), g), 1), (lambda dt: integrated(order, dt), order):
            clean, single = (np.kron(make(each), np.eye(axes, dtype=type(each))) for each in (dt, worked_in(dt)))
            P = stored(single.astype(np.float32))
            assert rank(P) == kept * axes
            np.testing.assert_allclose(P, clean, rtol=2e-6)
            np.testing.assert_allclose(stored(single.astype(np.float32).tolist()), clean, rtol=2e-6)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_tracker_in_float32_is_the_clean_tracker(order):
    y = np.random.default_rng(order).normal(size=20)
    for dt in 0.01, 0.1, 0.3, 1.7:
        Q, rest = np.outer(gain(order, dt), gain(order, dt)), {"A": motion(order, dt), "C": np.eye(1, order), "R": 1}
        got, want = (solve(models.state_space(y, Q=each, **rest, P0=np.eye(order))) for each in (np.float32(Q), Q))
        np.testing.assert_allclose(got.means("x"), want.means("x"), atol=1e-5)
        assert got.log_likelihood == pytest.approx(want.log_likelihood, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_a_singular_float32_covariance_keeps_its_parity_checks(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 8)
    G = rng.normal(size=(n, rng.integers(1, n))) * 10 ** rng.uniform(-4, 4, (n, 1))
    model = Model()
    model.observe(np.zeros((n, 1)) @ model.variable("x"), cov=np.float32(G @ G.T))
    solution = solve(model)
    assert (solution.dof, solution.parity_checks) == (G.shape[1], n - G.shape[1])


@pytest.mark.parametrize(("gap", "kept"), [(2.0**-23, 1), (2.0**-19, 2)])
def test_float32_keeps_an_eigenvalue_that_it_can_tell_from_zero(gap, kept):
    P = np.array([[1, 1 - gap], [1 - gap, 1]])
    assert rank(stored(np.float32(P))) == kept
    assert np.array_equal(stored(P), P)


@pytest.mark.parametrize(("vague", "noise"), [(1, 1), (1, 0), (1, 1e-8), (1e6, 1), (1e8, 1), (1e6, 0)])
def test_a_textbook_posterior_serves_as_a_prior(vague, noise):
    rng = np.random.default_rng(0)
    for trial in range(40):
        n = rng.integers(2, 6)
        p, F = rng.integers(1, n), rng.normal(size=(n, n + 2))
        C, P = rng.normal(size=(p, n)) if trial % 2 else np.eye(p, n), vague * F @ F.T
        K = P @ C.T @ np.linalg.inv(C @ P @ C.T + noise * np.eye(p))
        posterior = (np.eye(n) - K @ C) @ P
        np.testing.assert_allclose(stored(posterior), posterior, atol=1e-11 * vague)
        if noise:
            assert np.array_equal(stored(posterior), (posterior + posterior.T) / 2)
        # The same series, started before that reading and after it.
        y, law = rng.normal(size=(4, p)), {"A": np.eye(n), "C": C, "Q": np.eye(n)}
        R = [noise * np.eye(p), *[np.eye(p)] * 3]
        want = solve(models.state_space(y, **law, R=R, P0=P))
        got = solve(models.state_space([None, *y[1:]], **law, R=R, x0=K @ y[0, :, None], P0=posterior))
        np.testing.assert_allclose(got.means("x"), want.means("x"), atol=1e-12 * vague + 1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_a_sound_float64_covariance_is_stored_untouched(seed):
    rng = np.random.default_rng(seed)
    G = rng.normal(size=(5, 1 + seed % 5)) * 10 ** rng.uniform(-8, 8, (5, 1))
    for added in 0, 1e-16, 1e-12, 1e-8:
        P = G @ G.T + added * np.diag((G**2).sum(axis=1))
        assert np.array_equal(stored(P), P)
    assert np.array_equal(stored(np.diag([1, 1e-40])), np.diag([1, 1e-40]))


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_a_variance_just_below_zero_is_judged_by_those_beside_it(unit):
    for small in -1e-17, -1e-15:
        assert np.array_equal(stored(unit * np.diag([1, small])), unit * np.diag([1, 0]))
    assert rank(stored(unit * np.array([[2, 3e-17], [-1e-17, -1e-17]]))) == 1
    for bad in np.diag([1, -1e-14]), np.diag([0, -1e-17]), np.array([[-1e-17]]):
        with pytest.raises(ModelError, match="not positive semidefinite"):
            stored(unit * bad)


@pytest.mark.parametrize(("kind", "slight", "real"), [(np.float64, 1e-8, 1e-6), (np.float32, 1e-5, 1e-3)])
@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_fault_is_refused_unless_rounding_explains_it(kind, slight, real, unit):
    for n in range(2, 7):
        v = np.sqrt(np.arange(n) + np.pi)
        dent, corner = np.outer(v, v) / (v @ v), np.eye(n, k=n - 1)
        P = np.eye(n) - dent
        assert rank(stored(kind(unit * (P - slight * dent)))) == n - 1
        assert rank(stored(kind(unit * (P + np.eye(n) + slight * corner)))) == n
        with pytest.raises(ModelError, match="not positive semidefinite"):
            stored(kind(unit * (P - real * dent)))
        with pytest.raises(ModelError, match="not symmetric"):
            stored(kind(unit * (P + np.eye(n) + 2 * real * corner)))


@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize("small", [1, 1e-3, 1e-6, 1e-10])
def test_large_variances_excuse_no_fault_among_small_units(kind, small):
    units = np.outer([1, small, small], [1, small, small])
    for beside in 0, 0.3:
        for lower, upper, words in (1.1, 1.1, "not positive semidefinite"), (0.2, 0.5, "not symmetric"):
            with pytest.raises(ModelError, match=words):
                stored(kind(units * [[1, beside, beside], [beside, 1, upper], [beside, lower, 1]]))


def test_correlated_noises_in_float32_are_repaired_together():
    g = np.array([0.1, 0.7, 0.3])
    W, y = np.outer(g, g), np.random.default_rng(0).normal(size=6)
    rest = {"E": np.eye(2), "A": motion(2, 0.1) / 2, "C": [1, 0], "P0": np.eye(2)}
    got, want = (solve(models.descriptor(y, **rest, Q=M[:2, :2], S=M[:2, 2:], R=M[2, 2])) for M in (np.float32(W), W))
    np.testing.assert_allclose(got.means("x"), want.means("x"), atol=1e-4)
    with pytest.raises(ModelError, match="S is too large"):
        models.descriptor(y, **rest, Q=np.float32(W[:2, :2]), S=1.01 * W[:2, 2:], R=W[2, 2])
