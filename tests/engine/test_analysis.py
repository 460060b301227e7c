"""Weights, standardised residuals and simulation, against dense and rational solves."""

import json
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import xograph
from oracles.problems import hidden_and_seen, random_problem
from oracles.rational import assert_same_estimate, echelon, null_space
from xoexamples import EXAMPLES
from xograph import Model, ModelError, simulate, solve, standardised_residuals, weights
from xograph.compiling import forced
from xograph.models import state_space


def present_rows(problem):
    return [(name, i) for name, each in problem.relations.items() for i, z in enumerate(each.z) if z is not None]


def exact_solve(matrix, sides):
    form, pivots, _ = echelon(np.hstack([matrix, sides]), len(matrix))
    answer = np.zeros(sides.shape, dtype=object)
    answer[pivots] = form[: len(pivots), len(matrix) :]
    return answer


def judge_weights(seed, **options):
    problem, rng = random_problem(seed, **options), random.Random(seed)
    solution, rows = solve(problem.model()), present_rows(problem)
    single = np.eye(problem.n, dtype=int).astype(object)[rng.randrange(problem.n)]
    for c in [single, *([problem.A[rng.randrange(problem.m)]] if problem.m else [])]:
        got = weights(solution, {name: c[columns].astype(float) for name, columns in problem.columns.items()})
        want = problem.estimate(c[None])
        assert_same_estimate(got.estimate, want)
        assert got.gains.keys() == got.shares.keys()
        if want.status == ("unknown",):
            assert not got.gains
            continue
        g = np.array([got.gains[name][i] if name in got.gains else 0.0 for name, i in rows])
        assert sum(map(np.count_nonzero, got.gains.values())) == np.count_nonzero(g)
        A, z = problem.A.astype(float), problem.z.astype(float)
        assert (abs(g @ A - c.astype(float)) <= 1e-8 * abs(g) @ abs(A)).all()
        assert abs(g @ z - want.mean[0]) <= 1e-8 * (abs(g) @ abs(z) + want.sd[0])

        best = exact_solve(problem.bordered, np.append(np.zeros(problem.m, int), c)[:, None])[: problem.m, 0]
        unique = ~(null_space(problem.bordered)[: problem.m] != 0).any(axis=1)
        assert g[unique] == pytest.approx(best[unique].astype(float), rel=1e-6, abs=0)
        parts = best * (problem.W @ best)
        for name in problem.relations:
            share = sum(part for part, row in zip(parts, rows, strict=True) if row[0] == name) / (sum(parts) or 1)
            assert got.shares.get(name, 0) == pytest.approx(float(share), rel=1e-6, abs=0)


def judge_residuals(seed, **options):
    problem = random_problem(seed, **options)
    m = problem.m
    sides = np.vstack([np.column_stack([problem.z, problem.W]), np.zeros((problem.n, m + 1), int)])
    fitted = problem.W @ exact_solve(problem.bordered, sides)[:m]
    want = {name: np.full(len(each.z), np.nan) for name, each in problem.relations.items()}
    for k, (name, i) in enumerate(present_rows(problem)):
        if fitted[k, 1 + k]:
            want[name][i] = float(fitted[k, 0]) / float(fitted[k, 1 + k]) ** 0.5
    for strategy in "auto", "layers", "cutset":
        got = standardised_residuals(solve(problem.model(), strategy=strategy))
        assert list(got) == list(want)
        for name in want:
            assert got[name] == pytest.approx(want[name], rel=1e-6, abs=1e-6, nan_ok=True)


def judge_simulation(seed, **options):
    problem, rng = random_problem(seed, **options), random.Random(seed)
    for each in problem.relations.values():
        if rng.random() < 0.15:
            each.z = [None if z is None else Fraction(0) for z in each.z]
    problem = problem.only(problem.relations)
    laws = [
        name
        for name, each in problem.relations.items()
        if not any(each.z) or not any(z is not None and any(row) for z, row in zip(each.z, each.G, strict=True))
    ]
    model = problem.model()
    if not problem.only(laws).consistent:
        with pytest.raises(ModelError, match="contradict"):
            simulate(model, seed)
        return
    simulation = simulate(model, seed)
    solution = solve(simulation.model)
    assert solution.consistent
    assert solution.chi_square < 40 + 3 * solution.dof + problem.only(laws).chi_square * 3 or not problem.consistent
    graph = xograph.to_networkx(simulation.model)
    for name, each in problem.relations.items():
        z, old = graph.nodes[name]["z"], np.array(each.z, float)
        assert np.array_equal(z, old, equal_nan=True) if name in laws else np.array_equal(np.isnan(z), np.isnan(old))
        terms = np.hstack([block.astype(float) * simulation.truth[v] for v, block in each.A.items()])
        sd = np.linalg.norm(each.G.astype(float), axis=1)
        slack = 1e-7 * abs(terms).sum(axis=1) + (6 + problem.only(laws).chi_square ** 0.5) * sd
        assert not (abs(z - terms.sum(axis=1)) > slack).any()


@pytest.mark.parametrize("judge", [judge_weights, judge_residuals, judge_simulation])
@pytest.mark.parametrize("seed", range(24))
def test_random_singular_models(judge, seed):
    judge(seed, variables=5, **({"units": 30, "stiffness": 2} if seed % 3 == 0 else {}))


def dense(model):
    """`A`, `W` and `z`, for a model with every reading present and independent."""
    first = {name: k for k, name in enumerate(model.variable_names)}
    observations = [model.observation(name) for name in model.observation_names]
    dim = model[model.variable_names[0]].dim
    A = [np.zeros((len(each), len(first), dim)) for each in observations]
    for rows, each in zip(A, observations, strict=True):
        for name, block in each.A.items():
            rows[:, first[name]] = block
    variance, z = (np.concatenate([getattr(each, key) for each in observations]) for key in ("variance", "z"))
    return np.concatenate(A).reshape(len(z), -1), np.diag(variance), z


def hub():
    """More branches and readings at one variable than one stage of the tape takes."""
    rng, model = np.random.default_rng(0), Model()
    centre, leaves = model.variable("centre", 2), model.variable("leaf", 2, shape=40)
    model.observe(leaves - centre, rng.normal(size=(40, 2)), sigma=[0.5, 0], name="spoke")
    model.observe(leaves, rng.normal(size=(40, 2)), sigma=rng.uniform(1, 2, (40, 2)), name="tip")
    model.observe(rng.normal(size=(70, 2)) @ centre, rng.normal(size=70), sigma=2, name="tall")
    return model


def contracting():
    """Noise-free dynamics that contract at two rates, which no backward substitution survives."""
    y = np.random.default_rng(1).normal(size=120)
    return state_space(y, A=[[0.6, 0.3], [0.3, 0.6]], C=[[1, 0]], Q=np.zeros((2, 2)), R=1)


@pytest.mark.parametrize("build", [hub, contracting, EXAMPLES["nile"].build], ids=["hub", "contracting", "nile"])
@forced(True)
def test_larger_models_against_a_dense_solve(build):
    model = build()
    (A, W, z), solution = dense(model), solve(model)
    m, n = A.shape
    inverse = np.linalg.inv(np.block([[W, A], [A.T, np.zeros((n, n))]]))
    got = weights(solution, model[model.variable_names[0]][0] + 7)
    gains = np.concatenate([got.gains.get(k, np.zeros(len(model.observation(k)))) for k in model.observation_names])
    assert gains == pytest.approx(inverse[m, :m], abs=1e-9)
    assert got.estimate.mean[0] == pytest.approx(gains @ z + 7)
    assert sum(got.shares.values()) == pytest.approx(1)
    noisy, corner = W.diagonal() > 0, inverse[:m, :m]
    residuals = np.concatenate(list(standardised_residuals(solution).values()))
    assert residuals[noisy] == pytest.approx((corner @ z)[noisy] / np.sqrt(corner.diagonal()[noisy]), abs=1e-7)
    assert np.isnan(residuals[~noisy]).all()


def test_families_with_correlated_noise_and_gaps_match_single_observations():
    y = np.random.default_rng(2).normal(size=(8, 3))
    y[1, 0] = y[4] = y[6, 1:] = np.nan
    R = [[2, 1, 0.5], [1, 3, -1], [0.5, -1, 400]]
    model = state_space(y, A=[[1, 1], [0, 1]], C=[[1, 0], [0, 1], [1, 1]], Q=[[0.25, 0.5], [0.5, 1]], R=R)
    whole, apart = solve(model), solve(xograph.from_networkx(xograph.to_networkx(model)))
    for analyse in standardised_residuals, lambda solution: weights(solution, {"x[3]": [1, 2]}).gains:
        got, want = analyse(whole), analyse(apart)
        assert got.keys() == want.keys()
        assert all(got[name] == pytest.approx(want[name], nan_ok=True) for name in want)


def test_no_height_is_known_but_the_loop_is_checked(cases):
    solution = solve(xograph.load(cases / "no-anchor.json"))
    assert np.concatenate(list(standardised_residuals(solution).values())) == pytest.approx(
        np.array([-0.1, -0.1, 0.1]) * 3**0.5
    )
    assert weights(solution, {"x2": 1}).gains == {}
    assert weights(solution, {"x2": 1, "x0": -1}).shares == pytest.approx({"a": 1 / 6, "b": 1 / 6, "c": 2 / 3})


def test_a_faint_check_is_still_a_check():
    model = Model()
    x = model.variable("x")
    model.observe(x, 0, sigma=1e-20, name="fine")
    model.observe(x, 2, sigma=1, name="coarse")
    assert standardised_residuals(solve(model)) == pytest.approx({"fine": -2, "coarse": 2})
    assert weights(solve(model), x).gains["coarse"] == pytest.approx(1e-40, abs=0)


def test_the_middle_of_a_balanced_bridge_has_no_weight():
    model = Model()
    x = model.variable("x", shape=4)
    model.observe(x[[1, 2, 3, 3]] - x[[0, 0, 1, 2]], [1, 2, 3, 4], sigma=[[0.1], [0.3], [0.7], [2.1]], name="arm")
    model.observe(x[2] - x[1], 1, sigma=0.9, name="middle")
    assert list(weights(solve(model), x[3] - x[0]).gains) == [f"arm[{k}]" for k in range(4)]


def test_contradictory_data(cases):
    model = xograph.load(cases / "contradiction.json")
    solution = solve(model)
    found = weights(solution, {model.variable_names[0]: 1})
    assert (found.gains, found.shares, standardised_residuals(solution)) == ({}, {}, {})
    with pytest.raises(ModelError, match="contradict") as refusal:
        simulate(model, 0)
    assert [name for name in model.observation_names if f"'{name}'" in str(refusal.value)] == list(solution.conflicts)


def test_models_with_next_to_nothing():
    model = Model()
    assert standardised_residuals(solve(model)) == simulate(model, 0).truth == {}
    x, none = model.variable("x", 2), model.variable("none", shape=0)
    model.observe(none, np.zeros(0), sigma=1)
    model.observe(x, [None, None], cov=[[2, 1], [1, 2]], name="absent")
    assert weights(solve(model), x[0]).estimate.status == ("unknown",)
    assert weights(solve(model), 0 * x[0] + 3).estimate.mean == [3]
    assert np.isnan(standardised_residuals(solve(model))["absent"]).all()
    assert np.std([simulate(model, seed).truth["x"] for seed in range(30)]) == pytest.approx(1, abs=0.25)


def test_refusals():
    model = state_space([1, 2], A=1, C=1, Q=1, R=1)
    for analyse in standardised_residuals, lambda solution: weights(solution, {"x[0]": 1}):
        with pytest.raises(ModelError, match="method='auto'"):
            analyse(solve(model, "filter"))
        with pytest.raises(ModelError, match="not a Solution"):
            analyse(model)
    with pytest.raises(ModelError, match="2 components"):
        weights(solve(model), model["x"])
    with pytest.raises(ModelError, match="not a Model"):
        simulate("nile", 0)
    for seed in -1, 1.5, "1", None, True:
        with pytest.raises(ModelError, match="seed"):
            simulate(model, seed)


@forced(True)
def test_a_hidden_mode_that_rounding_leaves_alone_is_solved_without_a_warning():
    y, A = np.random.default_rng(0).normal(size=1000), [[0.8, 0.1, 0.1], [0.1, 0.7, 0.2], [0.1, 0.2, 0.7]]
    solution = solve(state_space(y, A=A, C=[[1, 0, 0]], Q=np.eye(3), R=1))
    # The last two components are alike, so only their sum is ever seen.
    seen = solve(state_space(y, A=[[0.8, 0.1], [0.2, 0.9]], C=[[1, 0]], Q=np.diag([1, 2]), R=1))
    assert_same_estimate(solution.estimate({"x[999]": [[1, 0, 0], [0, 1, 1]]}), seen["x[999]"])


def of_readings(values):
    return np.concatenate([values[f"y[{k}]"] for k in range(100)])


@forced(True)
def test_every_analysis_is_right_beside_a_hidden_mode_that_spoils_floats():
    model, seen, turn = hidden_and_seen()
    solution, want = solve(model), solve(seen)
    assert solution.notes
    assert (solution.dof, solution.chi_square) == (want.dof, pytest.approx(want.chi_square))
    for k in 0, 99:
        name = f"x[{k}]"
        assert solution.estimate({name: [1, 0, 0]}).status == ("unknown",)
        assert_same_estimate(solution.estimate({name: turn.T[:2]}), want[name])
        got, right = weights(solution, {name: turn[:, 0]}).gains, weights(want, {name: [1, 0]}).gains
        assert of_readings(got) == pytest.approx(of_readings(right), abs=1e-9)
    got, right = standardised_residuals(solution), standardised_residuals(want)
    assert of_readings(got) == pytest.approx(of_readings(right), abs=1e-8)
    assert solution.innovations.standardised == pytest.approx(want.innovations.standardised, abs=1e-8)
    (direction,) = solution.free_directions
    assert abs(direction["x[0]"] @ turn) == pytest.approx([0, 0, np.linalg.norm(direction["x[0]"])], abs=1e-9)
    simulation = simulate(model, 0)
    truth = np.array([simulation.truth[f"x[{k}]"] for k in range(100)]) @ turn
    assert np.std(truth[1:] - truth[:-1] * [1, 0.7, 0.3]) == pytest.approx(1, abs=0.15)
    assert solve(simulation.model).chi_square == pytest.approx(98, abs=45)


def test_a_simulation_keeps_all_but_the_readings(cases):
    model = xograph.load(cases / "every-key.json")
    before = xograph.dumps(model)
    first, again, other = (xograph.dumps(simulate(model, seed).model) for seed in (5, np.int64(5), 6))
    assert xograph.dumps(model) == before != first == again != other
    documents = [json.loads(text) for text in (before, first)]
    for document in documents:
        for entry in document["observations"][::2]:
            entry["z"] = np.isnan(np.array(entry["z"], float)).tolist()
    assert documents[0] == documents[1]


def test_a_simulated_nile_stays_at_its_level_but_takes_its_own_steps():
    model = EXAMPLES["nile"].build()
    level = np.concatenate(list(simulate(model, 0).truth.values()))
    assert level.mean() == pytest.approx(919, abs=50)
    assert np.diff(level).std() == pytest.approx(1469.1**0.5, rel=0.25)


def test_contracting_dynamics_start_from_a_moderate_state():
    truth = np.array(list(simulate(contracting(), 0).truth.values()))
    assert abs(truth).max() < 10
    assert truth[1:] == pytest.approx(truth[:-1] @ [[0.6, 0.3], [0.3, 0.6]], rel=1e-9, abs=0)


@forced(True)
def test_the_truth_has_the_distribution_of_the_laws_and_else_of_the_posterior():
    count, model = 600, Model()
    x, y = model.variable("x", 2, shape=count), model.variable("y", shape=count)
    model.observe(x, cov=[[4, 3], [3, 9]])
    model.observe(x, [50, 50], sigma=0.1)
    model.observe(y, 20, sigma=2)
    truth = list(simulate(model, 0).truth.values())
    assert np.mean(truth[:count], axis=0) == pytest.approx([0, 0], abs=0.4)
    assert np.cov(np.transpose(truth[:count])) == pytest.approx(np.array([[4, 3], [3, 9]]), rel=0.2)
    assert (np.mean(truth[count:]), np.std(truth[count:])) == pytest.approx((20, 2), abs=0.25)


@forced(True)
def test_95_percent_bands_cover_95_percent():
    y = np.random.default_rng(3).normal(size=(300, 2)) + 100
    y[50:60] = y[::7, 0] = np.nan
    model = state_space(y, A=[[0.9, 0.2], [0, 0.5]], C=np.eye(2), Q=[[1, 0.5], [0.5, 1]], R=[[2, -1], [-1, 1]])
    errors, residuals = [], []
    for seed in range(3):
        simulation = simulate(model, seed)
        solution = solve(simulation.model)
        errors += [(solution[name].mean - x) / solution[name].sd for name, x in simulation.truth.items()]
        residuals += standardised_residuals(solution).values()
    assert np.mean(np.abs(errors) < 1.96) == pytest.approx(0.95, abs=0.02)
    assert np.nanstd(residuals) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("seed", [2, 21, 22, 52, 109, 146])
def test_small_exact_differences_of_large_values_stay_consistent(seed):
    rng, model = np.random.default_rng(seed), Model()
    count = int(rng.integers(4, 30))
    x, base, height = model.variable("x", shape=count), 10.0 ** rng.integers(0, 12), rng.integers(0, 3, count) / 10
    for u, v in nx.gnm_random_graph(count, 2 * count, seed=seed).edges:
        factor, kind = rng.choice([1, 0.7, 3]), rng.random()
        rise, z = factor * (x[v] - x[u]), factor * (height[v] - height[u])
        if kind < 0.25:
            model.observe(rise, z, sigma=0)
        elif kind < 0.7:
            model.observe(xograph.stack([rise, x[u]]), [z, base], sigma=[0, 1])
        else:
            model.observe(xograph.stack([rise, 0 * x[u]]), [z + 1, 1], G=[[1], [1]])
    simulated = simulate(model, seed).model
    assert all(solve(simulated, strategy=strategy).consistent for strategy in ("auto", "layers"))


def test_contradictory_readings_are_replaced():
    model = Model()
    x = model.variable("x", 2)
    model.observe(x, [1, 1], sigma=[0, 1])
    model.observe(x, [2, 1], sigma=[0, 1])
    assert not solve(model).consistent
    simulation = simulate(model, 0)
    assert solve(simulation.model).means("x")[0] == simulation.truth["x"][0]


def test_compiled_and_interpreted_loops_agree():
    model, results = hub(), []
    for compiled in False, True:
        with forced(compiled):
            solution = solve(model)
            found = standardised_residuals(solution), weights(solution, {"centre": [1, 1]}).gains
            results.append([np.concatenate(list(each.values())).tobytes() for each in found])
    assert results[0] == results[1]
