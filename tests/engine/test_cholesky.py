"""The quick route, against exact answers and against the careful route. It may decline, but never be wrong."""

import numpy as np
import pytest

import xograph
from oracles.problems import random_problem
from xograph import Model
from xograph.compiling import COMPILING, forced
from xograph.models import membrane, quadtree, state_space
from xograph.structure import cache, fronts
from xograph.sweeps import solving

TOLERANCE = 2e-9


@pytest.fixture(autouse=True)
def any_size(monkeypatch):
    monkeypatch.setattr(solving, "QUICK_FROM", 1)


def is_quick(solution):
    return solution.method == "rts"


def assert_agree(model, quick, tolerance=TOLERANCE):
    careful = xograph.solve(model, "two-filter")
    assert (quick.consistent, quick.dof, quick.parity_checks) == (
        careful.consistent,
        careful.dof,
        careful.parity_checks,
    )
    for name in (family.name for family in model._x.families):
        assert (quick.status(name) == careful.status(name)).all()
        mean, covariance = careful.means(name), careful.covariances(name)
        sd = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
        assert (abs(quick.means(name) - mean) <= tolerance * sd + 1e-12 * abs(mean)).all()
        assert (abs(quick.covariances(name) - covariance) <= tolerance * sd[..., None] * sd[..., None, :]).all()
    assert quick.chi_square == pytest.approx(careful.chi_square, rel=1e-6, abs=1e-6)
    assert quick.log_likelihood == pytest.approx(careful.log_likelihood, rel=1e-8, abs=1e-6)


@pytest.mark.parametrize(("stiffness", "exact", "least"), [(0, 0, 10), (0, 0.3, 5), (2, 0, 5), (6, 0.1, 2)])
def test_random_loopy_models_in_wild_units(stiffness, exact, least):
    taken = 0
    for seed in range(200):
        model = random_problem(seed, stiffness=stiffness, exact=exact, blunders=0.1).model()
        if fit := solving.quick_fit(model, None):
            solution = xograph.solve(model, strategy=xograph.STRATEGIES[seed % 6])
            assert_agree(model, solution)
            assert fit.log_likelihood == pytest.approx(xograph.log_likelihood(model), rel=1e-12)
            taken += is_quick(solution)
        elif seed % 10 == 0:
            assert xograph.log_likelihood(model) == pytest.approx(xograph.solve(model).log_likelihood, rel=1e-7)
    assert taken >= least


def network(seed, side, span, datum):
    """A grid of differences whose standard deviations span `10 ** ±span`."""
    rng, model = np.random.default_rng(seed), Model()
    x = model.variable("x", shape=(side, side))
    for rise in x[1:] - x[:-1], x[:, 1:] - x[:, :-1]:
        sigma = 10 ** rng.uniform(-span, span, (side * (side - 1), 1))
        model.observe(rise, (sigma * rng.normal(size=sigma.shape)).reshape(rise.shape), sigma=sigma)
    if datum is not None:
        model.observe(x[0, 0], 1e6, sigma=datum)
    return model


@pytest.mark.parametrize("span", [0, 1, 2, 3, 6])
@pytest.mark.parametrize("datum", [None, 0, 1, 1e2, 1e5])
def test_stiff_and_singular_networks(span, datum):
    model = network(span, 12, span, datum)
    with forced(True):
        solution = xograph.solve(model)
        assert xograph.log_likelihood(model) == pytest.approx(
            xograph.solve(model, "two-filter").log_likelihood, rel=1e-8
        )
        if is_quick(solution):
            assert_agree(model, solution)
    assert is_quick(solution) or span > 1 or datum not in (0, 1)
    assert datum is not None or (solution.status("x") == "unknown").all()


@pytest.mark.parametrize("power", range(0, 16, 2))
@pytest.mark.parametrize("level", [0, 1e9])
def test_a_trend_as_its_noise_vanishes(power, level):
    y = level + np.random.default_rng(power).normal(size=2000)
    model = state_space(y, A=[[1, 1], [0, 1]], C=[[1, 0]], Q=np.eye(2) * 10.0**-power, R=1)
    with forced(True):
        solution = xograph.solve(model)
        assert is_quick(solution) == (power <= 4) or power == 6
        if is_quick(solution):  # readings of 1e9 are themselves rounded, to 1e-7 of their noise
            assert_agree(model, solution, 1e-4 if level else TOLERANCE)


def varying(seed, steps=300, n=5, p=3):
    rng = np.random.default_rng(seed)
    y = np.where(rng.random((steps, p)) < 0.2, np.nan, rng.normal(size=(steps, p)))
    stacks = {"A": (steps - 1, n, n), "C": (steps, p, n), "Q": (steps - 1, n, 2 * n), "R": (steps, p, 2 * p)}
    drawn = {key: rng.normal(size=shape[(seed >> k) & 1 :]) / 3 for k, (key, shape) in enumerate(stacks.items())}
    return state_space(y, **drawn | {key: drawn[key] @ drawn[key].mT for key in "QR"}, P0=np.eye(n) * (seed % 3))


def pinned_image():
    image = np.random.default_rng(0).normal(size=(30, 41))
    return membrane(np.where(image > 1, image, np.nan), noise=0, roughness=0.3)


def wide_variables():
    rng, model = np.random.default_rng(0), Model()
    a, b, c = model.variable("a", 150), model.variable("b", 70), model.variable("c", 3, shape=40)
    model.observe(rng.normal(size=(260, 150)) @ a + rng.normal(size=(260, 70)) @ b, rng.normal(size=260), sigma=1)
    model.observe(c - rng.normal(size=(40, 3, 70)) @ b, G=rng.normal(size=(3, 5)))
    model.observe(c[[1, 2, 2]] + c[[3, 4, 2]], np.ones((3, 3)), sigma=[1, 2, 3])
    model.observe(a[7], 2.5, sigma=0)
    return model


BUILDERS = {
    **{f"varying {seed}": lambda seed=seed: varying(seed) for seed in (0, 3, 5, 10, 15)},
    "pinned": pinned_image,
    "wide": wide_variables,
    "quadtree": lambda: quadtree([None, None, np.eye(4), np.ones((8, 8))], A=0.9, B=1, C=1, R=1),
    "grid": lambda: membrane(np.random.default_rng(1).normal(size=(70, 66)), noise=1, roughness=0.2),
}


@pytest.mark.parametrize("name", BUILDERS)
def test_regular_models_take_it_on_one_thread_or_two(name, monkeypatch):
    model, solutions = BUILDERS[name](), []
    with forced(True):
        for shared in np.inf, 0:
            cache.clear_structure_cache()
            monkeypatch.setattr(fronts, "SHARED_WORK", shared)
            solutions.append(xograph.solve(model))
        assert all(map(is_quick, solutions))
        assert_agree(model, solutions[1])
        first, last = (model[each] for each in (model.variable_names[0], model.variable_names[-1]))
        both = xograph.stack([first[0] - 2 * last[0] + 1, last[0]])
        got, want = solutions[0].estimate(both), xograph.solve(model, "two-filter").estimate(both)
    assert got.status == want.status and np.allclose(got.mean, want.mean, 1e-9, 0)
    assert np.allclose(got.covariance, want.covariance, 1e-8, 1e-9 * want.variance.max())
    assert np.allclose(solutions[0]._marginals.covariance, solutions[1]._marginals.covariance, 1e-9, 1e-14)


def test_the_diagnostics_follow_a_quick_solve():
    model = state_space(np.arange(20.0), A=1, C=1, Q=1, R=2)
    quick, careful = xograph.solve(model), xograph.solve(model, "two-filter")
    assert is_quick(quick) and quick.tree.nodes == careful.tree.nodes and quick.free_directions == quick.conflicts == ()
    assert quick.innovations.value.tolist() == careful.innovations.value.tolist()
    assert xograph.weights(quick, model["x[3]"]).shares == xograph.weights(careful, model["x[3]"]).shares


def test_a_structure_is_reused_for_new_numbers_and_only_for_its_own_graph(monkeypatch):
    def linked(first, z, sigma):
        model = Model()
        x = model.variable("x", shape=4)
        model.observe(x, z, sigma=sigma)
        model.observe(x[[first, 2]] - x[[1, 3]], sigma=1)
        return model

    made = []
    monkeypatch.setattr(xograph.cholesky.route, "plan", lambda *given: made.append(1) or fronts.plan(*given))
    cache.clear_structure_cache()
    for model in linked(0, [1, 2, 3, 4], 1), linked(0, [5, np.nan, 1, 0], 3), linked(3, [1, 2, 3, 4], 1):
        assert_agree(model, xograph.solve(model))
        assert xograph.aggregate(model)._model._o.families[0].z is model._o.families[0].z
    assert len(made) == 2


def test_a_graph_past_the_limit_is_refused_before_any_arithmetic(monkeypatch):
    monkeypatch.setattr(xograph.cholesky.route, "MAX_WORK", 1000)
    cache.clear_structure_cache()
    heard = []
    with pytest.raises(xograph.ModelError, match="so densely connected"):
        xograph.solve(membrane(np.eye(9), noise=1, roughness=1), progress=lambda *report: heard.append(report))
    assert {stage for stage, _ in heard} <= {COMPILING}


@pytest.mark.parametrize(("count", "sigma"), [(3000, 12), (10_000, 7), (100_000, 2)])
def test_many_equal_terms_in_one_sum(count, sigma):
    model = Model()
    x = model.variable("x", shape=2)
    model.observe((x[0] - 0.3 * x[1]).spread((count,)), sigma=0.7)
    model.observe(x[0], sigma=sigma)
    with forced(True):
        assert xograph.solve(model)["x[0]"].variance == pytest.approx(sigma**2, rel=TOLERANCE)


@pytest.mark.parametrize("length", [1690, 1697])
def test_a_soft_direction_that_the_probe_all_but_misses(length):
    model = Model()
    x = model.variable("x", shape=length)
    model.observe(x[1:] + x[:-1], sigma=0.7)
    model.observe(x[2:] - x[:-2], sigma=1.3)
    model.observe(x[0], sigma=419)
    with forced(True):
        assert xograph.solve(model)["x[0]"].variance == pytest.approx(419**2, rel=TOLERANCE)
