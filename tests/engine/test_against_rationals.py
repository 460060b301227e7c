"""Random loopy, singular, rescaled models against an exact solve."""

import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import xograph
from oracles.problems import random_problem
from oracles.rational import assert_same_estimate, assert_solves, rank
from xograph.compiling import forced

# These four once defeated the test for zero: proportional columns drifted in proportion.
SEEDS = [*range(100), 225, 406, 413, 566]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_and_strategy(seed):
    problem = random_problem(seed)
    model = problem.model()
    for strategy in xograph.STRATEGIES:
        for method in "two-filter", "rts":
            assert_solves(xograph.solve(model, method, strategy), problem)


@pytest.mark.parametrize("seed", range(200, 215))
def test_every_root(seed):
    problem = random_problem(seed, variables=5)
    model = problem.model()
    for strategy in xograph.STRATEGIES[1:]:
        for k, root in enumerate([*problem.dims, *problem.relations]):
            assert_solves(xograph.solve(model, ("rts", "two-filter")[k % 2], strategy, root), problem)
        assert_solves(xograph.solve(model, "rts", xograph.aggregate(model, strategy).centred()), problem)


@pytest.mark.parametrize("seed", range(300, 330))
def test_noise_levels_far_apart_and_extreme_units(seed):
    problem = random_problem(seed, stiffness=3, units=30)
    model = problem.model()
    for strategy in xograph.STRATEGIES[1:]:
        assert_solves(xograph.solve(model, strategy=strategy), problem, tolerance=1e-6)


@pytest.mark.parametrize(
    ("units", "seed"), [(10, 17), (10, 677), (10, 806), (20, 19), (20, 369), (20, 434), (20, 994), (20, 1099)]
)
def test_units_in_which_a_rounding_error_outweighs_real_terms(units, seed):
    problem = random_problem(seed, units=units)
    assert_solves(xograph.solve(problem.model()), problem)


@pytest.mark.parametrize("seed", range(400, 420))
def test_the_filter_knows_exactly_what_lies_below_each_variable(seed):
    problem = random_problem(seed, variables=5)
    model, given = problem.model(), cache(lambda names: problem.only(sorted(names)))
    for strategy in xograph.STRATEGIES[1:]:
        solution = xograph.solve(model, "filter", strategy)
        nodes = solution.tree.nodes
        for name in problem.dims:
            below = {next(k for k, node in enumerate(nodes) if node.kind == "x" and name in node.members)}
            for k, node in enumerate(nodes):
                if node.parent in below:
                    below.add(k)
            seen = [member for k in sorted(below) if nodes[k].kind == "o" for member in nodes[k].members]
            assert_same_estimate(solution[name], given(frozenset(seen)).variables[name])


@pytest.mark.parametrize("seed", range(500, 540))
def test_combinations_across_variables(seed):
    problem, rng = random_problem(seed), random.Random(seed)
    solution = xograph.solve(problem.model())
    # What the rows measure is always estimable. A single component may not be.
    rows = np.zeros((3, problem.n), dtype=object)
    rows[0, rng.randrange(problem.n)] = Fraction(1)
    for k in 1, 2:
        rows[k] += problem.A[rng.randrange(problem.m)] if problem.m else 0
    got = solution.estimate({name: rows[:, columns].astype(float) for name, columns in problem.columns.items()})
    assert_same_estimate(got, problem.estimate(rows))


@pytest.mark.parametrize("seed", range(600, 640))
def test_free_directions_span_the_null_space(seed):
    problem = random_problem(seed, units=0)
    for strategy in "layers", "min-fill":
        directions = xograph.solve(problem.model(), strategy=strategy).free_directions
        basis = np.zeros((problem.n, len(directions)))
        for k, direction in enumerate(directions):
            for name, step in direction.items():
                basis[problem.columns[name], k] = step
        A = problem.A.astype(float)
        assert (abs(A @ basis) <= 1e-9 * (abs(A) @ abs(basis))).all()
        assert len(directions) == problem.free.shape[1] == rank(basis)
        assert np.array_equal(basis.any(axis=1), (problem.free != 0).any(axis=1))


@pytest.mark.parametrize("seed", range(700, 730))
def test_innovations_add_up_to_the_chi_square(seed):
    problem = random_problem(seed)
    solution = xograph.solve(problem.model())
    assert (len(solution.innovations), len(solution.parities)) == problem.counts
    assert (solution.innovations.standardised**2).sum() == pytest.approx(problem.chi_square, rel=1e-8, abs=1e-12)
    assert solution.parities.holds.all()


def test_conflicts_have_no_bystanders():
    judged = 0
    for seed in range(800, 900):
        problem = random_problem(seed, blunders=0.25, exact=0.8, variables=4)
        model = problem.model()
        solutions = [xograph.solve(model, strategy=strategy) for strategy in ("auto", "layers", "cutset")]
        for solution in solutions:
            assert_solves(solution, problem)
        if problem.consistent:
            continue
        (named,) = {solution.conflicts for solution in solutions}
        assert not solutions[0].parities.holds.all()
        assert problem.only(problem.relations.keys() - set(named)).consistent
        if len(named) <= 5:
            subsets = [frozenset(n for k, n in enumerate(named) if bits >> k & 1) for bits in range(2 ** len(named))]
            broken = [subset for subset in subsets if not problem.only(subset).consistent]
            minimal = [subset for subset in broken if not any(other < subset for other in broken)]
            assert set().union(*minimal) == set(named)
            judged += 1
    assert judged >= 20


@pytest.mark.parametrize("seed", range(900, 912))
def test_compiled_and_interpreted_loops_agree(seed):
    model, results = random_problem(seed).model(), []
    for compiled in False, True:
        with forced(compiled):
            solutions = [xograph.solve(model, strategy=strategy) for strategy in ("layers", "min-fill")]
            results.append(
                [
                    (s.to_dict()["variables"], s.innovations.value.tolist(), repr(s.free_directions), s.chi_square)
                    for s in solutions
                ]
            )
    assert results[0] == results[1]
