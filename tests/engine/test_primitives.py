"""The algebra of section 4 of the paper."""

import numpy as np
import pytest

import xograph
from oracles.problems import random_problem
from oracles.rational import assert_same_estimate, rank
from xograph import Observation, canonical, combine, complement, condition, equivalent, estimate, extract, reduce


def observations(seed):
    problem = random_problem(seed, variables=4)
    model = problem.model()
    return problem, [model.observation(name) for name in problem.relations]


@pytest.mark.parametrize("seed", range(40))
def test_the_canonical_form_has_the_exact_sizes_and_estimates(seed):
    problem, parts = observations(seed)
    whole = combine(*parts)
    form = canonical(whole)
    assert (len(form.y3), len(form.y4)) == problem.counts
    assert len(form.M1) + len(form.M2) == rank(problem.A) == len(reduce(whole))
    assert len(form.M1) + len(form.y3) == rank(problem.W)
    assert form.consistent
    assert form.y3 @ form.y3 == pytest.approx(problem.chi_square, rel=1e-8, abs=1e-12)
    assert len(complement(whole)) == sum(problem.counts) and not complement(whole).dims
    for name in whole.dims:
        assert_same_estimate(estimate(whole, name), problem.variables[name])


@pytest.mark.parametrize("seed", range(40, 80))
def test_the_papers_identities(seed):
    _, parts = observations(seed)
    whole, name = combine(*parts), next(iter(parts[-1].dims))
    assert equivalent(whole, reduce(whole))
    assert equivalent(whole, combine(*reversed(parts)))
    assert equivalent(whole, combine(extract(whole, name), condition(whole, name)))
    assert not len(extract(condition(whole, name), name))
    # Theorem 4: the earlier observations may be summed up on the variables that they share with the last.
    earlier = combine(*parts[:-1])
    summary = reduce(extract(earlier, *(earlier.dims.keys() & parts[-1].dims.keys())))
    assert equivalent(extract(whole, name), extract(combine(summary, parts[-1]), name))


def test_the_canonical_blocks_restate_the_observation():
    original = Observation(
        [1, 2, 4, 8], {"x": [[1, 0, 0], [1, 1, 0], [0, 1, 1], [2, 1, 1]]}, G=[[1, 0], [1, 0], [0, 2], [1, 1]]
    )
    form = canonical(original)
    noisy, exact = Observation(form.y1, {"x": form.M1}, sigma=1), Observation(form.y2, {"x": form.M2}, sigma=0)
    assert equivalent(original, combine(noisy, exact))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_equivalence_notices_each_kind_of_difference(unit):
    def reading(z=(1, 2), A=((1, 0, 0), (0, 1, 1)), sigma=(1, 0)):
        return Observation(z, {"x": np.array(A) * unit}, sigma=sigma)

    assert equivalent(reading(), reading(z=(4, -6), A=((2, 1, 1), (0, -3, -3)), sigma=(2, 0)))
    assert not equivalent(reading(), reading(z=(1.00001, 2)))
    assert not equivalent(reading(), reading(z=(1, 2.00001)))
    assert not equivalent(reading(), reading(sigma=(1.00001, 0)))
    assert not equivalent(reading(), reading(sigma=(1, 1e-12)))
    assert not equivalent(reading(), reading(A=((1, 0, 0), (0, 1, 2))))
    assert not equivalent(reading(), reading(z=(None, 2)))
    assert not equivalent(reading(), Observation([1, 2], {"x": [[1, 0, 0], [1, 0, 0]]}, sigma=0))


def test_a_factor_is_never_squared():
    nearly_shared = Observation([1, 1], {"a": [[1], [0]], "b": [[0], [1]]}, G=[[1, 0], [1, 1e-9]])
    pinned = combine(nearly_shared, Observation(0, {"a": 1}, sigma=0))
    assert estimate(pinned, "b").sd == pytest.approx([1e-9], rel=1e-6)


def test_misuse_is_explained():
    one = Observation([1], {"level": [[1, 0]]}, sigma=0)
    with pytest.raises(xograph.ModelError, match="Did you mean 'level'"):
        extract(one, "levle")
    with pytest.raises(xograph.ModelError, match="'level' has size 2 in one observation and 1"):
        combine(one, Observation([1], {"level": [[1]]}, sigma=1))
    with pytest.raises(xograph.ModelError, match="contradict"):
        estimate(combine(one, Observation([2], {"level": [[1, 0]]}, sigma=0)))
    assert repr(one).splitlines()[1].strip() == "+1 level[0] = 1 exactly"
