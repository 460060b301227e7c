"""The judge of the accuracy sweep: its answers against rational ones, and its verdicts on spoilt solutions."""

import numpy as np
import pytest

from judges.high_precision import answer
from judges.problems import random_problem
from judges.systems import Design, Graph, Noise, Observation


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
