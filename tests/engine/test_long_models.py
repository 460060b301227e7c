"""Long chains against statsmodels, and large graphs against sparse or dense solves."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import xograph
from xograph.models import state_space

random = np.random.default_rng(0).normal
turn = np.array([[np.cos(0.3), np.sin(0.3)], [-np.sin(0.3), np.cos(0.3)]])
SYSTEMS = {  # A, C, and the square roots of Q and R
    "contracting, Q = 0": ([[0.5, 0.1], [0.2, 0.9]], [[1, 0]], np.zeros((2, 1)), [[1]]),
    "constant speed, Q = 0": ([[1, 1], [0, 1]], [[1, 0]], np.zeros((2, 1)), [[1]]),
    "rotating, Q = 0": (turn, [[1, 0]], np.zeros((2, 1)), [[1]]),
    "seasonal, Q = 0": (np.vstack([-np.ones(6), np.eye(6)[:-1]]), np.eye(6)[:1], np.zeros((6, 1)), [[1]]),
    "four modes, Q = 0": (0.35 * random(size=(4, 4)), random(size=(2, 4)), np.zeros((4, 1)), np.eye(2)),
    "ARMA, R = 0": ([[0.7, 1], [0, 0]], [[1, 0]], [[1], [0.4]], [[0]]),
    "smooth trend, R = 0": ([[1, 1], [0, 1]], [[1, 0]], [[0], [1]], [[0]]),
    "one shock, R = 0": (0.3 * random(size=(5, 5)), random(size=(1, 5)), random(size=(5, 1)), [[0]]),
    "correlated readings": (0.4 * random(size=(3, 3)), random(size=(3, 3)), random(size=(3, 3)), random(size=(3, 3))),
}


def simulated(name, steps, missing):
    rng = np.random.default_rng(1)
    A, C, B, D = (np.array(matrix, float) for matrix in SYSTEMS[name])
    x, y = rng.normal(size=len(A)), np.zeros((steps, len(C)))
    for k in range(steps):
        y[k], x = C @ x + D @ rng.normal(size=D.shape[1]), A @ x + B @ rng.normal(size=B.shape[1])
    y[rng.random(y.shape) < missing] = np.nan
    return y, {"A": A, "C": C, "Q": B @ B.T, "R": D @ D.T}


def peer(y, A, C, Q, R):
    n = A.shape[0]
    smoother = KalmanSmoother(y.shape[1], n, n, nobs=len(y), tolerance=0)
    smoother.bind(y.copy())
    smoother["design"], smoother["transition"], smoother["selection"] = C, A, np.eye(n)
    smoother["state_cov"], smoother["obs_cov"] = Q, R
    smoother.initialize_known(np.zeros(n), np.eye(n))
    return smoother.smooth()


def error(solution, means, covariances):
    pairs = (solution.means("x"), means.T), (solution.covariances("x"), covariances.transpose(2, 0, 1))
    return max(abs(got - want).max() / abs(want).max() for got, want in pairs)


@pytest.mark.parametrize("missing", [0, 0.05])
@pytest.mark.parametrize("name", SYSTEMS)
def test_chains_agree_with_statsmodels_and_rts_says_when_it_gave_way(name, missing):
    y, system = simulated(name, 3000, missing)
    model, want = state_space(y, **system, P0=np.eye(len(system["A"]))), peer(y, **system)
    solution = xograph.solve(model)
    assert error(solution, want.smoothed_state, want.smoothed_state_cov) < 1e-8
    assert solution.log_likelihood == pytest.approx(want.llf, rel=1e-8)
    assert error(xograph.solve(model, "filter"), want.filtered_state, want.filtered_state_cov) < 1e-8
    rts = xograph.solve(model, "rts")
    assert error(rts, want.smoothed_state, want.smoothed_state_cov) < 1e-8
    if name in ("contracting, Q = 0", "correlated readings"):
        assert bool(rts.notes) == (name == "contracting, Q = 0")


def test_time_varying_matrices_agree_with_statsmodels():
    rng, N = np.random.default_rng(2), 60
    A, C, B, D, y = (rng.normal(size=shape) for shape in [(N, 3, 3), (N, 2, 3), (N, 3, 2), (N, 2, 2), (N, 2)])
    y[rng.random(y.shape) < 0.2] = np.nan
    Q, R = B @ B.swapaxes(1, 2), D @ D.swapaxes(1, 2)
    want = peer(y, *(stack.transpose(1, 2, 0).copy() for stack in (A / 2, C, Q, R)))
    solution = xograph.solve(state_space(y, A=A[:-1] / 2, C=C, Q=Q[:-1], R=R, x0=[0, 0, 0], P0=np.eye(3)))
    assert error(solution, want.smoothed_state, want.smoothed_state_cov) < 1e-9
    assert solution.log_likelihood == pytest.approx(want.llf, rel=1e-10)


def test_innovations_are_the_kalman_filters():
    y, system = simulated("rotating, Q = 0", 200, 0.1)
    want, seen = peer(y, **system), np.flatnonzero(~np.isnan(y))
    innovations = xograph.solve(state_space(y, **system, P0=np.eye(2))).innovations
    assert innovations.source == tuple(f"y[{k}]" for k in seen)
    np.testing.assert_allclose(innovations.value, want.forecasts_error[0, seen], rtol=1e-8)
    np.testing.assert_allclose(innovations.variance, want.forecasts_error_cov[0, 0, seen], rtol=1e-8)


def test_a_long_gap_does_not_overflow():
    y = np.full((3000, 1), np.nan)
    y[0], y[-1] = 1, 2
    system = {key: np.array([[value]]) for key, value in {"A": 0.5, "C": 1.0, "Q": 1.0, "R": 1.0}.items()}
    want = peer(y, **system)
    for root in "x[0]", "x[2999]":
        solution = xograph.solve(state_space(y, **system, P0=1), root=root)
        assert error(solution, want.smoothed_state, want.smoothed_state_cov) < 1e-10
        assert solution.log_likelihood == pytest.approx(want.llf, rel=1e-10)


@pytest.mark.parametrize("strategy", xograph.STRATEGIES[1:])
def test_a_noise_free_contracting_ring_is_a_regression_on_its_start(strategy):
    y, system = simulated("contracting, Q = 0", 1500, 0)
    model = state_space(y, **system)
    model.observe(model["x[0]"] - model["x[1499]"], [1, 1], sigma=1)
    powers = np.array([np.linalg.matrix_power(system["A"], k) for k in range(1500)])
    design = np.vstack([powers[:, 0], np.eye(2) - powers[-1]])
    start = np.linalg.lstsq(design, np.append(y, [1, 1]))[0]
    solution = xograph.solve(model, strategy=strategy)
    np.testing.assert_allclose(solution.means("x")[:40], powers[:40] @ start, rtol=1e-8)
    both = solution.estimate(model["x[0]"] + model["x[1499]"])
    np.testing.assert_allclose(both.covariance, np.linalg.inv(design.T @ design), rtol=1e-8)


@pytest.mark.parametrize("q", [0, 1e-3, 1])
def test_the_total_of_two_tanks_never_reveals_either(q):
    y = np.random.default_rng(3).normal(size=600)
    model = state_space(y, A=[[0.9, 0.1], [0.1, 0.9]], C=[[1, 1]], Q=q * np.eye(2), R=1)
    solution, total = xograph.solve(model), xograph.solve(state_space(y, A=1, C=1, Q=2 * q, R=1))
    assert (solution.status("x") == "unknown").all()
    assert (solution.dof, solution.chi_square) == pytest.approx((total.dof, total.chi_square))
    assert solution.estimate({"x[400]": [1, 1]}).mean == pytest.approx(total.means("x[400]"))


@pytest.mark.parametrize(("span", "seed"), [(0, 4), (3, 1), (3, 7), (3, 9), (3, 11), (5, 3), (5, 4), (5, 6), (5, 10)])
def test_a_stiff_network_without_a_datum(span, seed):
    rng, model = np.random.default_rng(seed), xograph.Model()
    x = model.variable("x", shape=(20, 20))
    for difference in x[1:] - x[:-1], x[:, 1:] - x[:, :-1]:
        sigma = 10 ** rng.uniform(-span, span, size=(380, 1))
        model.observe(difference, sigma.reshape(difference.shape) * rng.normal(size=difference.shape), sigma=sigma)
    pinned = model.copy()
    pinned.observe(x[0, 0], sigma=0)
    want = xograph.solve(pinned)
    for strategy in "layers", "min-fill", "min-degree", "dissection":
        solution = xograph.solve(model, strategy=strategy)
        assert (solution.status("x") == "unknown").all()
        assert solution.log_likelihood == pytest.approx(want.log_likelihood - np.log(400) / 2, rel=1e-8)
    assert solution.estimate(x[19, 19] - x[0, 0]).variance == pytest.approx(want["x[19,19]"].variance)


@pytest.mark.parametrize("strategy", ["auto", "dissection", "layers"])
def test_a_large_grid_agrees_with_a_dense_solve(strategy):
    n, model = 46, xograph.Model()  # enough variables for SuperLU's ordering
    image, x = np.random.default_rng(5).normal(size=(n, n)), model.variable("x", shape=(n, n))
    model.observe(x, image, sigma=1)
    model.observe(x[1:] - x[:-1], sigma=1)
    model.observe(x[:, 1:] - x[:, :-1], sigma=1)
    line = np.diff(np.eye(n)) @ np.diff(np.eye(n)).T
    covariance = np.linalg.inv(np.eye(n * n) + np.kron(line, np.eye(n)) + np.kron(np.eye(n), line))
    solution = xograph.solve(model, strategy=strategy)
    np.testing.assert_allclose(solution.means("x").ravel(), covariance @ image.ravel(), rtol=1e-8)
    np.testing.assert_allclose(solution.covariances("x").ravel(), np.diag(covariance), rtol=1e-10)


def test_a_variable_that_touches_everything():
    N, model = 20_000, xograph.Model()
    y, x, centre = np.random.default_rng(6).normal(size=N), model.variable("x", shape=N), model.variable("centre")
    model.observe(x - centre, sigma=1)
    model.observe(x, y, sigma=1)
    solution = xograph.solve(model)
    np.testing.assert_allclose(solution.means("x")[:, 0], (y + y.mean()) / 2, rtol=1e-7)
    assert solution["centre"].variance == pytest.approx(2 / N)


def test_a_long_exact_loop_tells_rounding_from_a_blunder():
    steps = np.random.default_rng(7).integers(-999, 999, size=400)
    for blunder, conflicts in (0, 0), (1e-6, 401):
        model = xograph.Model()
        x = model.variable("x", shape=401)
        model.observe(x[1:] - x[:-1], steps / 100, sigma=0, name="step")
        model.observe(x[400] - x[0], steps.sum() / 100 + blunder, sigma=0, name="loop")
        model.observe(x[7], 1, sigma=0, name="datum")
        solution = xograph.solve(model)
        assert (solution.parity_checks, len(solution.conflicts)) == (1, conflicts)
        assert "datum" not in solution.conflicts


@pytest.mark.parametrize("strategy", ["layers", "min-fill", "min-degree", "dissection"])
def test_a_field_with_exact_rows_whose_couplings_fade_below_rounding(strategy):
    n, rng, model = 28, np.random.default_rng(9), xograph.Model()
    y, A, g = rng.normal(size=(n, n)), 0.3 * rng.normal(size=(3, 2, 2)), np.array([1, 0.5])
    x = model.variable("x", 2, shape=(n, n))
    model.observe(x[..., 0], y, sigma=1)
    model.observe(x[1:, 1:] + A[0] @ x[1:, :-1] + A[1] @ x[:-1, 1:] + A[2] @ x[:-1, :-1], G=g[:, None])
    model.observe(x[0], sigma=1)
    model.observe(x[1:, 0], sigma=1)
    response = np.zeros((n, n, 2, n, n, 2))  # of the field to each white noise
    for i, j in np.ndindex(n, n):
        if i and j:
            before = response[i, j - 1], response[i - 1, j], response[i - 1, j - 1]
            response[i, j] = -sum(np.tensordot(a, part, 1) for a, part in zip(A, before, strict=True))
        response[i, j, :, i, j] = np.column_stack([g, [0, 0]]) if i and j else np.eye(2)
    seen, response = response[:, :, 0].reshape(n * n, -1), response.reshape(2 * n * n, -1)
    gain = np.linalg.solve(np.eye(len(response)) + seen.T @ seen, response.T).T
    solution = xograph.solve(model, strategy=strategy)
    np.testing.assert_allclose(solution.means("x").ravel(), gain @ seen.T @ y.ravel(), atol=1e-9 * abs(y).max())
    variances = np.diagonal(solution.covariances("x"), axis1=2, axis2=3)
    np.testing.assert_allclose(variances.ravel(), (gain * response).sum(axis=1), rtol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_nearly_singular_dynamics_without_noise(seed):
    rng = np.random.default_rng(seed)
    U, V = np.linalg.qr(rng.normal(size=(2, 3, 3)))[0]
    y, system = rng.normal(size=(5, 2)), {"A": U @ np.diag([1, 1e-5, 1e-10]) @ V, "C": rng.normal(size=(2, 3))}
    system |= {"Q": np.zeros((3, 3)), "R": np.eye(2)}
    want = peer(y, **system)
    assert (
        error(xograph.solve(state_space(y, **system, P0=np.eye(3))), want.smoothed_state, want.smoothed_state_cov)
        < 1e-12
    )
