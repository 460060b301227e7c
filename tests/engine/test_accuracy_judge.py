"""The judge of the accuracy sweep: its answers against rational ones, and its verdicts on spoilt solutions."""

import numpy as np
import pytest

import xograph
from oracles.high_precision import UNKNOWN, answer
from oracles.near_singular import case
from oracles.problems import random_problem
from oracles.systems import Design, Graph, Noise, Observation
from oracles.verdict import read, verdict


def as_graph(problem):
    names, observations = list(problem.dims), []
    for each in problem.relations.values():
        noise = Noise("cov", each.G @ each.G.T) if each.form == "cov" else Noise("G", each.G)
        z = np.array([np.nan if value is None else value for value in each.z], object)
        observations.append(
            Observation(tuple(map(names.index, each.A)), Design(np.hstack([*each.A.values()]), noise), z)
        )
    return Graph(list(problem.dims.values()), observations)


def assert_same(estimates, k, want):
    d = len(want.status)
    assert tuple(("estimated", "exact", "unknown")[s] for s in estimates.status[k, :d]) == want.status
    np.testing.assert_allclose(estimates.mean[k, :d], want.mean, rtol=1e-12, atol=1e-35)
    np.testing.assert_allclose(estimates.covariance[k, :d, :d], want.covariance, rtol=1e-12, atol=1e-35)


def assert_answers(got, problem):
    assert (got.consistent, got.dof, got.parity_checks) == (problem.consistent, *problem.counts)
    if problem.consistent:
        assert got[-2:] == pytest.approx((problem.chi_square, problem.log_likelihood), rel=1e-11, abs=1e-11)
        for k, want in enumerate(problem.variables.values()):
            assert_same(got.estimates, k, want)


@pytest.mark.parametrize("seed", range(60))
def test_the_oracle_agrees_with_fractions_on_singular_loopy_models(seed):
    problem = random_problem(seed, blunders=0.1 * (seed % 2), exact=0.5, variables=5)
    assert_answers(answer(as_graph(problem)), problem)


@pytest.fixture
def solved():
    model = case("twins", 1)
    return model, read(xograph.solve(model.system.model()), model.system)


@pytest.mark.parametrize(("error", "outcome"), [(0, "right"), (1e-7, "right"), (1e-4, "wrong")])
@pytest.mark.parametrize("key", ["mean", "covariance", "chi_square", "log_likelihood"])
def test_a_spoilt_number_is_wrong_with_or_without_a_warning(solved, key, error, outcome):
    model, got = solved
    if key in got._fields:
        got = got._replace(**{key: getattr(got, key) * (1 + error)})
    else:
        getattr(got.estimates, key)[:] *= 1 + error
    assert verdict(model, got).outcome == outcome
    assert verdict(model, got, ["a warning"]).outcome == outcome.replace("right", "withheld")


def test_a_number_may_be_left_out_only_with_a_warning(solved):
    model, got = solved
    got.estimates.status[0], got.estimates.mean[0], got.estimates.covariance[0] = UNKNOWN, np.nan, np.nan
    assert (verdict(model, got).outcome, verdict(model, got, ["a warning"]).outcome) == ("wrong", "withheld")


def test_a_wrong_count_is_wrong(solved):
    model, got = solved
    assert verdict(model, got._replace(dof=got.dof + 1)).outcome == "wrong"
