"""Finite-state models, against a list of all their configurations."""

import json
from collections import Counter
from itertools import product
from math import log

import numpy as np
import pytest
from scipy.stats import binom

import xograph
from oracles.enumeration import random_puzzle
from oracles.problems import random_problem
from xograph import Model, ModelError
from xograph.compiling import forced
from xograph.models import hidden_markov


def logarithm(fraction):
    return log(fraction.numerator) - log(fraction.denominator) if fraction else -np.inf


def check(puzzle, solution, offset=0.0):
    weights = puzzle.weights()
    best = max(weights.values())
    assert solution.consistent == (best > 0)
    if not best:
        assert all(solution.states(name) == -1 and solution[name].state is None for name in puzzle.sizes)
        return
    assert weights[tuple(int(solution.states(name)) for name in puzzle.sizes)] == best
    assert solution.log_likelihood == pytest.approx(logarithm(best) + offset, rel=1e-11, abs=1e-11)
    for axis, (name, size) in enumerate(puzzle.sizes.items()):
        tops = [max(w for states, w in weights.items() if states[axis] == k) for k in range(size)]
        assert solution[name].scores == pytest.approx([logarithm(top / best) for top in tops], abs=1e-11)
        status = "exact" if sum(map(bool, tops)) == 1 else "estimated" if tops.count(best) == 1 else "unknown"
        assert solution.status(name).tolist() == [status]


@pytest.mark.parametrize("seed", range(60))
def test_every_strategy_and_root_finds_a_best_configuration(seed):
    puzzle = random_puzzle(seed)
    model = xograph.loads(xograph.dumps(puzzle.model()))
    names = [None, *model.variable_names, *model.observation_names]
    for k, strategy in enumerate(xograph.STRATEGIES):
        check(puzzle, xograph.solve(model, ["rts", "two-filter"][k % 2], strategy, names[(seed + k) % len(names)]))


@pytest.mark.parametrize("seed", range(60))
def test_conflicts_are_impossible_together_and_have_no_bystander(seed):
    puzzle = random_puzzle(seed, zeros=0.4)
    solution = xograph.solve(puzzle.model())
    assert solution.consistent == any(puzzle.weights().values()) == (not solution.conflicts)
    subsets = [
        [name for name, kept in zip(solution.conflicts, choice, strict=True) if kept]
        for choice in product([0, 1], repeat=len(solution.conflicts))
    ]
    impossible = [set(names) for names in subsets if not any(puzzle.weights(names).values())]
    minimal = [names for names in impossible if not any(other < names for other in impossible)]
    assert set().union(*minimal) == set(solution.conflicts)


@pytest.mark.parametrize("seed", range(25))
def test_finite_and_continuous_parts_share_a_model(seed):
    puzzle, gaussian = random_puzzle(seed, zeros=0.05), random_problem(seed).model()
    alone, both = xograph.solve(gaussian), puzzle.model(gaussian.copy())
    solution = xograph.solve(both, strategy=xograph.STRATEGIES[seed % 6])
    check(puzzle, solution, alone.log_likelihood)
    for name in gaussian.variable_names:
        expected = alone[name].mean if solution.consistent else np.nan
        assert np.allclose(solution[name].mean, expected, rtol=1e-6, atol=0, equal_nan=True)
        assert np.allclose(solution.estimate(both[name]).mean, expected, rtol=1e-6, atol=0, equal_nan=True)
    json.dumps(solution.to_dict(), allow_nan=False)


@pytest.mark.parametrize("method", ["rts", "two-filter"])
@pytest.mark.parametrize("seed", range(12))
def test_each_traced_step_is_combine_extract_and_reduce(seed, method):
    trace = xograph.trace(random_puzzle(seed, zeros=0).model(), method, xograph.STRATEGIES[seed % 6])
    for step in (step for step in trace.steps if step.output.dims):
        room = xograph.Table(step.output.states, np.ones(list(step.output.dims.values())))
        assert xograph.equivalent(xograph.extract(xograph.combine(room, *step.inputs), *room.dims), step.output)


def textbook_viterbi(start, transition, log_emission):
    with np.errstate(divide="ignore"):
        score, moves, pointers, fronts = np.log(start) + log_emission[0], np.log(transition), [], []
    for row in log_emission[1:]:
        fronts.append(score.argmax())
        pointers.append((score[:, None] + moves).argmax(axis=0))
        score = (score[:, None] + moves).max(axis=0) + row
    path = [score.argmax()]
    for back in reversed(pointers):
        path.append(back[path[-1]])
    return path[::-1], score.max(), [*fronts, path[0]]


@pytest.mark.parametrize(("steps", "size"), [(1, 3), (2, 1), (30, 4), (20_000, 8)])
def test_the_rts_program_is_the_viterbi_algorithm(steps, size):
    rng = np.random.default_rng(steps)
    start, transition = rng.dirichlet(np.ones(size)), rng.dirichlet(np.ones(size), size) * (np.eye(size, k=1) == 0)
    logs = rng.normal(-2000, 3, (steps, size))  # far below what a weight could hold
    path, best, fronts = textbook_viterbi(start, transition, logs)
    model = hidden_markov(start=start, transition=transition, log_emission=logs)
    solution = xograph.solve(model, "rts")
    assert solution.states("x").tolist() == path and solution.log_likelihood == pytest.approx(best, rel=1e-12)
    assert xograph.solve(model, "filter").states("x").tolist() == fronts
    assert xograph.solve(xograph.loads(xograph.dumps(model))).log_likelihood == solution.log_likelihood


def test_compiled_and_interpreted_sweeps_agree():
    model, results = random_puzzle(3, zeros=0).model(), []
    for compiled in False, True:
        with forced(compiled):
            results.append(xograph.solve(model).to_dict())
    assert results[0] == results[1]


def test_an_impossible_sequence_is_reported_with_its_place():
    logs = np.zeros((40, 2))
    logs[17, 0] = logs[20, 1] = -np.inf
    logs[5] = np.nan
    solution = xograph.solve(hidden_markov(start=[1, 1], transition=[[0.5, 0.5], [0, 1]], log_emission=logs))
    assert set(solution.conflicts) == {"y[17]", "step[17]", "step[18]", "step[19]", "y[20]"}
    assert solution.to_dict()["log_likelihood"] is None


def test_tables_too_large_for_a_tree_are_refused():
    model = Model()
    x = model.variable("x", states=10, shape=(12, 12))
    model.weigh([x[1:], x[:-1]], np.ones((10, 10)))
    model.weigh([x[:, 1:], x[:, :-1]], np.ones((10, 10)))
    with pytest.raises(ModelError, match=r"a table of .* entries, over the limit"):
        xograph.solve(model)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda m, s, x: m.observe(s, sigma=1), "'s' is finite"),
        (lambda m, s, x: x + s, "'s' is finite"),
        (lambda m, s, x: np.eye(2) @ s, "'s' is finite"),
        (lambda m, s, x: m.weigh([s, x], np.ones((2, 2))), "'x' is continuous"),
        (lambda m, s, x: m.weigh([s, s], np.ones((2, 2))), "'s' twice"),
        (lambda m, s, x: m.weigh([s], [1, 2, 3]), "table is a list of 3 numbers"),
        (lambda m, s, x: m.weigh([s], [1, -2]), "negative"),
        (lambda m, s, x: m.weigh([s], log_table=[0, np.inf]), "log_table has an infinite"),
        (lambda m, s, x: m.weigh([s], [1, np.nan]), "table has a null"),
        (lambda m, s, x: m.weigh([s]), "table or log_table"),
        (lambda m, s, x: m.weigh(["s"], [1, 1]), "List finite variables"),
        (lambda m, s, x: m.variable("t", states=["a", "a"]), "two states are named 'a'"),
        (lambda m, s, x: m.variable("t", states=[]), "states is"),
        (lambda m, s, x: m.variable("t", 2, states=2), "both states and a dim"),
        (lambda m, s, x: xograph.solve(m).means("s"), "Use states"),
        (lambda m, s, x: xograph.solve(m).states("x"), "Use means"),
        (lambda m, s, x: xograph.solve(m).estimate({"s": 1}), "'s' is finite"),
        (lambda *_: hidden_markov(start=[1], transition=np.eye(2), log_emission=[[0, 0]]), "start is"),
        (lambda *_: hidden_markov(start=[1, 1], transition=np.eye(3), log_emission=[[0, 0]]), "transition is 3 x 3"),
        (lambda *_: hidden_markov(start=[1, 1], transition=-np.eye(2), log_emission=[[0, 0]]), "transition has a neg"),
        (lambda *_: hidden_markov(start=[1, 1], transition=np.eye(2), log_emission=[[0, None]]), "partly NaN"),
        (lambda *_: hidden_markov(start=[1, 1], transition=np.eye(2), log_emission=[0, 0]), "log_emission is"),
    ],
)
def test_mistakes_are_named(attempt, words):
    model = Model()
    with pytest.raises(ModelError, match=words):
        attempt(model, model.variable("s", states=["on", "off"]), model.variable("x"))


@pytest.mark.parametrize(
    ("observation", "words"),
    [
        ({"over": ["s", "x"], "table": [[1], [1]]}, "'x' is continuous"),
        ({"z": [1], "A": {"x": [[1]], "s": [[1]]}, "sigma": 1}, "'s' is finite"),
        ({"z": [1], "over": ["s"], "table": [1, 1]}, 'both a table and "z"'),
        ({"table": [1, 1]}, 'no "over"'),
        ({"over": ["t"], "table": [1, 1]}, "no variable 't'"),
        ({"over": ["s"], "tabel": [1, 1]}, "Did you mean 'table'"),
        ({"over": [3], "table": [1, 1]}, "over is"),
    ],
)
def test_mistakes_in_files_are_named(observation, words):
    variables = [{"name": "s", "states": ["on", "off"]}, {"name": "x", "dim": 1}]
    text = json.dumps({"format": "xograph/1", "variables": variables, "observations": [{"name": "o", **observation}]})
    with pytest.raises(ModelError, match=f"'o'.*{words}"):
        xograph.loads(text)


@pytest.mark.parametrize("seed", range(8))
def test_draws_come_in_proportion_to_their_weights(seed):
    puzzle, count = random_puzzle(seed, zeros=0.05), 1500
    dropped = [name for name in puzzle.tables if name.startswith("t0")] * (seed % 2)
    weights = puzzle.weights([name for name in puzzle.tables if name not in dropped])
    model = puzzle.model(xograph.models.state_space([1.0], A=1, C=1, Q=1, R=1))
    if not any(weights.values()):
        with pytest.raises(ModelError, match="forbid every configuration"):
            xograph.sample(model, without=dropped)
        return
    draws = xograph.sample(model, count=count, seed=seed, without="t0*" if dropped else ())
    seen = Counter(zip(*(draws[name].tolist() for name in puzzle.sizes), strict=True))
    chances = np.array([weight / sum(weights.values()) for weight in weights.values()], float)
    counts = np.array([seen[states] for states in weights])
    assert (binom.cdf(counts, count, chances) > 1e-6).all() and (binom.sf(counts - 1, count, chances) > 1e-6).all()
    assert draws["x"].shape == (count, 1, 1) and draws["x"].std() == pytest.approx(1, rel=0.1)


def test_a_huge_negative_logarithm_forbids():
    solution = xograph.solve(hidden_markov(start=[1, 1], transition=np.eye(2), log_emission=[[-1e308, 0], [0, -1e200]]))
    assert solution.conflicts == ("y[0]", "y[1]", "step[0]")
