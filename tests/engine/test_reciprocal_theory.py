"""The reciprocal paper's own recursions against the engine and against dense algebra."""

import numpy as np
import pytest

import xograph
from oracles.rings import dense, random_ring
from xograph.theory import reciprocal

RING = reciprocal.second_order(6, M0=2.5, Mplus=1)
LAPLACIAN = reciprocal.second_order(6, M0=2, Mplus=1)
PINNED = reciprocal.second_order(6, M0=2, Mplus=1, Pb=0, b=[1, 2])
TIMES = np.arange(1.0, 9)
LAGS = abs(TIMES[:, None] - TIMES)


@pytest.fixture(params=[(seed, dirichlet) for seed in range(11) for dirichlet in (False, True)], ids=str)
def ring(request):
    return random_ring(request.param[0], dirichlet=request.param[1])


def process_of(ring):
    return reciprocal.second_order(len(ring.y), **ring.prior)


def assert_covariance(got, ring, want):
    np.testing.assert_allclose(got / np.outer(ring.unit, ring.unit), want, rtol=0, atol=1e-9 * (1 + abs(ring.R).max()))


def test_the_double_sweep_is_the_engines_smoother(ring):
    process = process_of(ring)
    smoothed, solution = (
        reciprocal.smooth(process, ring.y, **ring.sensors),
        xograph.solve(process.model(ring.y, **ring.sensors)),
    )
    ring.assert_estimates(smoothed.means, smoothed.covariances)
    np.testing.assert_allclose(smoothed.means / ring.unit, solution.means("x") / ring.unit, rtol=1e-8, atol=1e-9)
    assert_covariance(reciprocal.covariance(smoothed.error), ring, ring.posterior()[1])


def test_greens_function_is_the_covariance_with_the_ends_pinned(ring):
    process, (N, n) = process_of(ring), ring.unit.shape
    assert_covariance(reciprocal.covariance(process), ring, ring.R)
    green, want = np.hstack([reciprocal.green(process, s).reshape(-1, n) for s in range(N)]), np.zeros_like(ring.R)
    free = slice(None) if ring.Pb is None else slice(n, -n)
    want[free, free] = np.linalg.inv(dense(ring.M0, ring.Mplus)[free, free])
    assert_covariance(green, ring, want)


def test_the_conjugate_process_is_biorthogonal(ring):
    (N, n), u = ring.unit.shape, ring.unit.ravel()
    product = reciprocal.conjugate(process_of(ring), (ring.R * u).reshape(-1, N, n)).reshape(N * n, -1) * u
    want = np.eye(N * n)
    if ring.Pb is not None:
        want[:, :n] = want[:, -n:] = np.nan
    np.testing.assert_allclose(product, want, atol=1e-9)


def test_samples_have_the_mean_and_the_covariance(ring):
    count, process = 20_000, process_of(ring)
    x = (reciprocal.sample(process, 5, count) / ring.unit).reshape(count, -1) - ring.mean
    sd = np.sqrt(np.diag(ring.R)) + 1e-9
    assert (abs(x.mean(axis=0)) < 4.5 * sd / np.sqrt(count)).all()
    assert (abs(x.T @ x / count - ring.R) < 4.5 * np.outer(sd, sd) * np.sqrt(2 / count)).all()
    assert np.array_equal(reciprocal.sample(process, 5), reciprocal.sample(process, 5, 1)[0])


def test_the_markov_part_of_a_walk_is_a_brownian_bridge():
    A, Q = reciprocal.markov_part(PINNED)
    left = np.arange(5, 0, -1)
    np.testing.assert_allclose([A.ravel(), Q.ravel()], [(left - 1) / left] * 2)


@pytest.mark.parametrize(("dirichlet", "first", "last"), [(False, 2, 6), (False, 6, 1), (False, 3, 3), (True, 0, 5)])
def test_a_gap_follows_from_the_estimates_of_its_edges(dirichlet, first, last):
    ring = random_ring(7, dirichlet=dirichlet)
    (N, n), process = ring.unit.shape, process_of(ring)
    nodes = (first + np.arange((last - first - 1) % N + 2)) % N
    ring.y[nodes[1:-1]] = np.nan
    model = process.model(ring.y, **ring.sensors)
    solution, u = xograph.solve(model), ring.unit[nodes]
    edges = solution.estimate(xograph.stack([model["x"][first], model["x"][last]]))
    gap = reciprocal.interpolate(process, first, last, b=edges.mean.reshape(2, n), Pb=edges.covariance)
    np.testing.assert_allclose(gap.means / u, solution.means("x")[nodes] / u, atol=1e-9)
    np.testing.assert_allclose(
        (gap.covariances - solution.covariances("x")[nodes]) / u[:, None] / u[..., None], 0, atol=1e-9
    )


def test_readings_make_a_singular_process_smoothable():
    y = [1, np.nan, np.nan, 4, np.nan, np.nan]
    smoothed, solution = reciprocal.smooth(LAPLACIAN, y, H=1, V=2), xograph.solve(LAPLACIAN.model(y, H=1, V=2))
    np.testing.assert_allclose(smoothed.means, solution.means("x"))
    np.testing.assert_allclose(smoothed.covariances, solution.covariances("x"))


@pytest.mark.parametrize("seed", range(11))
def test_a_covariance_gives_back_its_model(seed):
    ring = random_ring(seed)
    (N, n), R = ring.unit.shape, ring.R * np.outer(ring.unit, ring.unit)
    assert reciprocal.classify(R, dim=n) == ("reciprocal" if N > 2 else "markov")
    for dirichlet in [False, True][:N]:
        assert_covariance(
            reciprocal.covariance(reciprocal.from_covariance(R, dim=n, dirichlet=dirichlet)), ring, ring.R
        )


@pytest.mark.parametrize(
    ("R", "kind"),
    [
        (np.minimum.outer(TIMES, TIMES), "markov"),
        (0.999999**LAGS, "markov"),
        (np.eye(8), "markov"),
        (1 - LAGS / 8, "reciprocal"),  # Slepian's process
        (np.cosh(0.3 * (LAGS - 4)), "reciprocal"),
        (np.eye(8) + 0.4 * (LAGS == 1), "neither"),
        (0.8**LAGS + 1e-6 * np.eye(8), "neither"),
        (np.exp(-(LAGS**2) / 8), "neither"),
    ],
)
def test_the_covariance_test_in_any_units(R, kind):
    unit = 10.0 ** np.random.default_rng(0).uniform(-30, 30, 8)
    assert reciprocal.classify(R) == reciprocal.classify(R * np.outer(unit, unit)) == kind


def test_a_rounded_covariance_passes_with_a_tolerance():
    R = reciprocal.covariance(RING).round(3)
    assert (reciprocal.classify(R), reciprocal.classify(R, tolerance=0.01)) == ("neither", "reciprocal")
    np.testing.assert_allclose(reciprocal.from_covariance(R, tolerance=0.01).M0, 2.5, atol=0.01)


@pytest.mark.parametrize("N", [1, 2, 3, 7])
def test_a_markov_model_becomes_a_second_order_one(N):
    rng = np.random.default_rng(N)
    A, G, y = rng.normal(size=(N - 1, 2, 2)), rng.normal(size=(N, 2, 4)), rng.normal(size=N)
    markov = {"A": A, "Q": (G @ G.mT)[1:], "P0": G[0] @ G[0].T}
    process = reciprocal.from_markov(N, **markov)
    smoothed = reciprocal.smooth(process, y, H=[[1, 2]], V=0.5)
    want = xograph.solve(xograph.models.state_space(y, C=[[1, 2]], R=0.5, **markov))
    np.testing.assert_allclose(smoothed.means, want.means("x"))
    np.testing.assert_allclose(smoothed.covariances, want.covariances("x"))
    assert {reciprocal.classify(reciprocal.covariance(each), dim=2) for each in (process, smoothed.error)} == {"markov"}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: reciprocal.second_order(0, M0=3, Mplus=1), "second_order: N is 0"),
        (lambda: reciprocal.second_order(10**12, M0=3, Mplus=1), "second_order: N is"),
        (lambda: reciprocal.second_order(5, M0=1, Mplus=1), "second_order: M0 and Mplus"),
        (lambda: reciprocal.from_markov(4, A=np.eye(2), Q=np.full((2, 2), 0.1)), "from_markov: Q is not positive def"),
        (lambda: reciprocal.from_markov(4, A=1, Q=1, P0=0), "from_markov: P0 is not positive definite"),
        (lambda: reciprocal.from_markov(4, A=np.ones((4, 1, 1)), Q=1), "from_markov: A is 4 x 1 x 1"),
        (lambda: reciprocal.from_covariance(np.eye(8) + 1), "from_covariance: R is not reciprocal"),
        (lambda: reciprocal.from_covariance(2, dirichlet=True), "from_covariance: R has one node"),
        (lambda: reciprocal.classify(np.eye(5), dim=2), "classify: R is 5 x 5"),
        (lambda: reciprocal.classify(np.ones((3, 3))), "classify: R is not positive definite"),
        (lambda: reciprocal.classify([[2, 1], [0, 2]]), "classify: R is not symmetric"),
        (lambda: reciprocal.classify(np.eye(3), tolerance=-1), "classify: tolerance"),
        (lambda: reciprocal.covariance(LAPLACIAN), "covariance: M0 and Mplus make a singular"),
        (lambda: reciprocal.covariance(reciprocal.from_markov(5000, A=1, Q=1)), "covariance: .* the limit"),
        (lambda: reciprocal.green(RING, 6), "green: s is 6"),
        (lambda: reciprocal.green(np.eye(3), 0), "green: process is"),
        (lambda: reciprocal.sample(RING, -1), "sample: seed is -1"),
        (lambda: reciprocal.sample(RING, 0, 10**9), "sample: count is"),
        (lambda: reciprocal.conjugate(RING, np.ones(5)), "conjugate: x is a list of 5"),
        (lambda: reciprocal.smooth(RING, np.ones(5), H=1, V=1), "smooth: y has 5 rows"),
        (lambda: reciprocal.smooth(RING, np.ones(6), H=1, V=0), "smooth: V is singular"),
        (lambda: reciprocal.smooth(LAPLACIAN, np.ones(6), H=0, V=1), "smooth: the readings y leave"),
        (lambda: reciprocal.interpolate(PINNED, 4, 1, b=[0, 0]), "interpolate: last"),
        (lambda: RING.model([1, 2], H=1, V=1), "Process.model: y has 2 rows"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(xograph.ModelError, match=f"^{words}"):
        call()


def test_one_node_with_a_negative_block_has_the_variance_of_the_sum():
    process = reciprocal.second_order(1, M0=-1, Mplus=-2)
    smoothed = reciprocal.smooth(process, [8], H=1, V=1)
    assert reciprocal.covariance(process).item() == pytest.approx(1 / 3)
    assert (smoothed.means.item(), smoothed.covariances.item()) == pytest.approx((2, 1 / 4))
