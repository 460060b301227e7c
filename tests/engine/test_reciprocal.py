"""The reciprocal builder against dense, exact and spectral solves."""

import numpy as np
import pytest

import xograph
from oracles.rational import Problem, Relation, assert_same_estimate, fractions
from oracles.rings import dense, diagonal_blocks, random_ring
from xograph.compiling import forced
from xograph.models import reciprocal

TREND, TREND_NOISE = np.array([[1.0, 1], [0, 1]]), 0.013 * np.array([[1 / 3, 1 / 2], [1 / 2, 1]])


@pytest.fixture(autouse=True)
def compiled():
    with forced(True):
        yield


def chain(N, A, Q, P0=None):
    """`M0` and `Mplus` of a Markov model."""
    M0, Mplus = np.zeros((2, N, *np.shape(A)))
    weight = np.linalg.inv(Q)
    M0[:-1] += A.T @ weight @ A
    M0[1:] += weight
    M0[0] += 0 if P0 is None else np.linalg.inv(P0)
    Mplus[:-1] = A.T @ weight
    return {"M0": M0, "Mplus": Mplus}


def families(model):
    return {name.partition("[")[0] for name in model.observation_names} - {"y"}


def assert_same_solution(got, want, tolerance=1e-9):
    np.testing.assert_allclose(got.means("x"), want.means("x"), atol=tolerance, rtol=0)
    np.testing.assert_allclose(got.covariances("x"), want.covariances("x"), atol=tolerance, rtol=0)


@pytest.mark.parametrize("dirichlet", [False, True])
def test_random_processes_match_a_dense_solve_in_wild_units(dirichlet):
    forms = set()
    for seed in range(36):
        ring = random_ring(seed, dirichlet=dirichlet, singular_V=seed % 2)
        model = reciprocal(ring.y, **ring.prior, **ring.sensors)
        solution = xograph.solve(model)
        ring.assert_estimates(solution.means("x"), solution.covariances("x"))
        assert solution.log_likelihood == pytest.approx(ring.posterior()[2], rel=1e-9, abs=1e-9)
        assert solution.dof == np.isfinite(ring.y).sum()
        forms |= families(model)
    assert forms >= {"step", "closure", "bridge", "prior"}


@pytest.mark.parametrize("seed", range(24))
def test_singular_rings_match_an_exact_solve_of_their_links(seed):
    rng = np.random.default_rng(seed)
    N, n = 1 + seed % 6, 1 + seed // 6 % 2
    here, there = rng.integers(-2, 3, (2, N, 1, n)) * (rng.random((N, 1, 1)) < 0.8)
    H, y = rng.integers(-1, 2, (N, 1, n)), np.where(rng.random(N) < 0.4, np.nan, rng.integers(-9, 9, N))
    relations, one = {}, fractions([[1]])
    for k in range(N):
        A = {f"x[{k}]": fractions(here[k].tolist())}
        after = f"x[{(k + 1) % N}]"
        A[after] = A.get(after, 0) - fractions(there[k].tolist())
        relations[f"link{k}"] = Relation([0], A, one)
        relations[f"y{k}"] = Relation(
            [None if np.isnan(y[k]) else int(y[k])], {f"x[{k}]": fractions(H[k].tolist())}, one
        )
    problem = Problem({f"x[{k}]": n for k in range(N)}, relations)
    M0 = here.mT @ here + np.roll(there.mT @ there, 1, axis=0)
    solution = xograph.solve(reciprocal(y, M0=0.3 * M0, Mplus=0.3 * here.mT @ there, H=H, V=1 / 0.3))
    for name, want in problem.variables.items():
        assert_same_estimate(solution[name], xograph.Estimate(want.status, want.mean, want.covariance / 0.3))


@pytest.mark.parametrize("N", [1, 2, 3, 4, 37])
def test_a_ring_laplacian_leaves_the_level_unknown_until_it_is_read(N):
    y = np.full(N, np.nan)
    unread = xograph.solve(reciprocal(y, M0=0.6, Mplus=0.3, H=1, V=1))
    assert (unread.status("x") == "unknown").all()
    y[0] = 4.0
    read, k = xograph.solve(reciprocal(y, M0=0.6, Mplus=0.3, H=1, V=0)), np.arange(N)
    np.testing.assert_allclose(read.means("x"), 4.0)
    np.testing.assert_allclose(read.covariances("x").ravel(), k * (N - k) / N / 0.3)  # the resistance from node 0
    assert (unread.dof, read.dof, read.status("x")[0, 0]) == (0, 0, "exact")


def test_a_level_that_no_reading_sees_stays_unknown_on_a_long_ring():
    W, y = np.array([[1.3, 0.4], [0.4, 0.7]]), np.random.default_rng(0).normal(size=700)
    model = reciprocal(y, M0=2 * W, Mplus=W, H=[[1, 1]], V=1)
    solution = xograph.solve(model)
    assert (solution.status("x") == "unknown").all()
    assert solution.estimate(np.ones((1, 2)) @ model["x[5]"]).status == ("estimated",)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(15))
def test_rounding_in_the_bridges_hides_no_free_direction(seed, sign):
    rng = np.random.default_rng(seed)
    N, n = rng.integers(3, 60), rng.integers(2, 5)
    N += N % 2 * (sign < 0)
    root, H = rng.normal(size=(n, n)), np.ones((1, n))
    W = root @ root.T + 10.0 ** rng.uniform(-3, 0) * np.eye(n)
    solution = xograph.solve(reciprocal(rng.normal(size=N), M0=2 * W, Mplus=sign * W, H=H, V=1))
    assert (solution.status("x") == "unknown").all()
    assert (solution.dof, len(solution.free_directions), solution.warnings) == (N - 1, n - 1, ())


@pytest.mark.parametrize(("N", "loss", "link"), [(30_000, 0, 0.3), (9999, 1e-9, 1), (9999, 0.5, 1), (9998, 0, -0.3)])
def test_long_rings_match_the_fourier_transform(N, loss, link):
    y = np.random.default_rng(1).normal(size=N)
    solution = xograph.solve(reciprocal(y, M0=2 * abs(link) + loss, Mplus=link, H=1, V=1))
    spectrum = 1 + loss + 2 * abs(link) - 2 * link * np.cos(2 * np.pi * np.arange(N) / N)
    np.testing.assert_allclose(solution.means("x")[:, 0], np.fft.ifft(np.fft.fft(y) / spectrum).real, atol=1e-10)
    np.testing.assert_allclose(solution.covariances("x"), np.mean(1 / spectrum), rtol=1e-10)
    assert solution.dof == N - (loss == 0)


@pytest.mark.parametrize("P0", [None, np.diag([2.0, 0.5])])
def test_a_markov_model_keeps_its_estimates_and_its_likelihood(P0):
    y = np.random.default_rng(2).normal(size=40)
    got = xograph.solve(reciprocal(y, **chain(40, TREND, TREND_NOISE, P0), H=[[1, 0]], V=0.7))
    want = xograph.solve(xograph.models.state_space(y, A=TREND, Q=TREND_NOISE, C=[[1, 0]], R=0.7, P0=P0))
    assert_same_solution(got, want)
    assert got.dof == want.dof
    assert got.log_likelihood == pytest.approx(want.log_likelihood, rel=1e-9)


@pytest.mark.parametrize("P0", [None, [[1.0]]])
def test_an_unstable_chain_whose_rank_is_lost_is_refused(P0):
    A, Q, y = np.array([[1.7]]), [[0.3]], np.random.default_rng(3).normal(size=33)
    with pytest.raises(xograph.ModelError, match=r"rounding hides their rank.*state_space"):
        reciprocal(y, **chain(33, A, Q, P0), H=1, V=1)


def test_the_graph_is_a_ring_or_a_chain_where_it_can_be():
    def loops(**arguments):
        return len(xograph.cycles(reciprocal(np.ones(9), **{"H": 1, "V": 1} | arguments)))

    assert loops(M0=2.01, Mplus=1) == loops(M0=2, Mplus=1, Pb=np.eye(2)) == 1
    assert loops(M0=2, Mplus=1, Pb=0) == loops(**chain(9, TREND, TREND_NOISE, np.eye(2)), H=[[1, 0]]) == 0


@pytest.mark.parametrize("Pb", [0, np.diag([0.0, 2]), np.eye(2), 1e14 * np.eye(2), np.ones((2, 2))])
def test_a_bridge_runs_straight_between_its_ends(Pb):
    model = reciprocal(np.full(6, np.nan), M0=2, Mplus=np.ones((5, 1, 1)), H=1, V=1, Pb=Pb, b=[1, 11])
    solution, k = xograph.solve(xograph.loads(xograph.dumps(model))), np.arange(6)
    shares = np.column_stack([5 - k, k]) / 5
    np.testing.assert_allclose(solution.means("x").ravel(), 1 + 2 * k)
    np.testing.assert_allclose(
        solution.covariances("x").ravel(), k * (5 - k) / 5 + (shares @ (Pb * np.ones((2, 2))) * shares).sum(axis=1)
    )


@pytest.mark.parametrize("strategy", xograph.STRATEGIES)
def test_a_frustrated_ring_solves_by_every_strategy(strategy):
    M0, Mplus, y = np.full((5, 1, 1), 1.7), np.full((5, 1, 1), -1.0), np.arange(5.0)
    model = reciprocal(y, M0=M0, Mplus=Mplus, H=1, V=1)
    assert families(model) == {"bridge", "prior"}
    P, solution = np.linalg.inv(dense(M0, Mplus) + np.eye(5)), xograph.solve(model, "rts", strategy)
    np.testing.assert_allclose(solution.means("x").ravel(), P @ y)
    np.testing.assert_allclose(solution.covariances("x"), diagonal_blocks(P, 1))


@pytest.mark.parametrize("dirichlet", [False, True])
def test_the_bands_cover_95_per_cent(dirichlet):
    rng, inside = np.random.default_rng(4), []
    for seed in range(120):
        ring = random_ring(9 * seed + 7, dirichlet=dirichlet, units=0)
        x = rng.multivariate_normal(ring.mean, ring.R).reshape(ring.unit.shape)
        y = (ring.H @ x[..., None] + np.linalg.cholesky(ring.V) @ rng.normal(size=(*ring.y.shape, 1)))[..., 0]
        solution = xograph.solve(reciprocal(y + 0 * ring.y, **ring.prior, **ring.sensors))
        sd = np.sqrt(np.diagonal(solution.covariances("x"), axis1=1, axis2=2))
        inside += list((abs(solution.means("x") - x) < 1.96 * sd)[sd > 0])
    assert np.mean(inside) == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"M0": 1.999999}, "M0 and Mplus .* not positive semidefinite"),
        ({"M0": 1.9e-30, "Mplus": 1e-30}, "M0 and Mplus"),
        ({"M0": 0}, "M0 and Mplus"),
        ({"M0": 1e-140, "Mplus": 1e140}, "M0 and Mplus"),
        ({"M0": 1, "Pb": 0}, "M0 and Mplus"),
        ({"M0": -1}, "M0 is not positive semidefinite"),
        ({"M0": [[3, 1], [0, 3]]}, "M0 is not symmetric"),
        ({"M0": np.ones((5, 1, 1))}, "M0 is 5 x 1 x 1"),
        ({"Mplus": np.ones((5, 1, 1))}, "Mplus is 5 x 1 x 1"),
        ({"Mplus": np.nan}, "Mplus has a null"),
        ({"H": [[1, 2]]}, "H is 1 x 2"),
        ({"V": -1}, "V is not positive semidefinite"),
        ({"y": []}, "y is"),
        ({"b": [0, 1]}, "b needs its covariance Pb"),
        ({"Pb": 1}, "Pb is one number"),
        ({"Pb": [[1, 2], [2, 1]]}, "Pb is not positive semidefinite"),
        ({"Pb": 0, "b": [1, 2, 3]}, "b is a list of 3"),
        ({"Pb": 0, "y": [1]}, "Pb describes two ends"),
        ({"y": np.ones(10_000), "M0": np.eye(50)}, "The limit is"),
    ],
)
def test_bad_arguments_are_named(change, words):
    with pytest.raises(xograph.ModelError, match=f"^reciprocal: .*{words}"):
        reciprocal(**{"y": np.ones(6), "M0": 3, "Mplus": 1, "H": 1, "V": 1} | change)


@pytest.mark.parametrize(("M0", "Mplus"), [(-1, -2), (0, -1.5), (1e-30, -1.5), (7, 2)])
@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_on_one_node_only_the_sum_of_the_blocks_counts(M0, Mplus, unit):
    solution = xograph.solve(reciprocal([8 * unit], M0=M0 / unit**2, Mplus=Mplus / unit**2, H=1, V=unit**2))
    assert (solution["x[0]"].mean / unit, solution["x[0]"].variance / unit**2) == pytest.approx((2, 1 / 4))
    assert solution.log_likelihood == pytest.approx(-(np.log(2 * np.pi * unit**2 * 4 / 3) + 64 * 3 / 4) / 2)


def test_on_one_node_an_indefinite_block_may_add_up_to_a_definite_or_a_singular_one():
    M0, Mplus = np.array([[-1.0, 3], [3, 1]]), np.array([[-2, 0.5], [1.5, -0.5]])
    solution = xograph.solve(reciprocal([np.nan], M0=M0, Mplus=Mplus, H=[[1, 0]], V=1))
    np.testing.assert_allclose(solution.covariances("x")[0], np.linalg.inv(M0 - Mplus - Mplus.T))
    assert xograph.solve(reciprocal([np.nan], M0=-0.3, Mplus=-(0.1 + 0.05), H=1, V=1))["x[0]"].status == ("unknown",)
    with pytest.raises(xograph.ModelError, match="not positive semidefinite"):
        reciprocal([1], M0=-1, Mplus=-0.4, H=1, V=1)


def test_dirichlet_ends_leave_their_own_blocks_unused():
    M0 = np.reshape([-5.0, 2, 2, -1], (4, 1, 1))
    solution = xograph.solve(reciprocal(np.full(4, np.nan), M0=M0, Mplus=1, H=1, V=1, Pb=0, b=[0, 3]))
    np.testing.assert_allclose(solution.means("x").ravel(), [0, 1, 2, 3])
    np.testing.assert_allclose(solution.covariances("x").ravel(), [0, 2 / 3, 2 / 3, 0])
