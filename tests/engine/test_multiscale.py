"""The multiscale builders against rational arithmetic, and the paper's sweeps against the engine."""

import numpy as np
import pytest

import xograph
from oracles.trees import (
    assert_close,
    assert_close_covariances,
    draw,
    eighths,
    lineage,
    regular_parents,
    stacked,
    tree_problem,
    wild_units,
)
from xograph import ModelError
from xograph.models import multiscale, quadtree
from xograph.theory import multiscale as theory

BUILDERS = {2: multiscale, 4: quadtree}
SCALAR = {"A": 0.9, "B": 0.5, "C": 1, "R": 0.3, "P0": 2}
DATA = [[1.0], [0.5, 1.5], [0.2, np.nan, 1.1, 2.0]]


def levels(y, scale_of, children):
    return [y[scale_of == m].reshape((2**m,) * (children // 2) + (-1,)) for m in range(scale_of.max() + 1)]


class Case:
    """Singular matrices, missing readings and wild units. There is one matrix a scale, or one a node."""

    def __init__(self, seed, by_node=False, exact=False):
        rng = np.random.default_rng(seed)
        self.children = 4 if seed % 4 == 3 else 2
        self.scales = 1 if seed % 13 == 12 else 2 if self.children == 4 or seed % 5 == 0 else 3
        self.parents, self.scale_of = regular_parents(self.scales, self.children)
        N, (n, p, r) = len(self.parents), rng.integers(1, [4, 3, 3])
        count, self.which = (N, np.arange(N)) if by_node else (self.scales, self.scale_of)
        self.units, meters = wild_units(rng, n), wild_units(rng, p)[:, None]
        u = self.units[:, None]
        self.A, self.B = u * eighths(rng, count, n, n) / u.T, u * eighths(rng, count, n, r)
        self.C = meters * eighths(rng, count, p, n) / u.T
        self.V = meters * (np.tril(eighths(rng, count, p, p), -1) + np.eye(p) * (rng.random((count, 1, p)) > exact / 3))
        self.S = u * eighths(rng, n, rng.integers(1, n + 2)) if seed % 3 else None
        self.y = meters.T * np.where(rng.random((N, p)) < 0.3, np.nan, eighths(rng, N, p))
        P0 = None if self.S is None else self.S @ self.S.T
        self.matrices = {"A": self.A[1:], "B": self.B[1:], "C": self.C, "R": self.V @ self.V.mT, "P0": P0}

    def levels(self, nodes=None):
        kept = np.isin(np.arange(len(self.y)), range(len(self.y)) if nodes is None else nodes)
        return levels(np.where(kept[:, None], self.y, np.nan), self.scale_of, self.children)

    def solve(self, nodes=None):
        return xograph.solve(BUILDERS[self.children](self.levels(nodes), **self.matrices))

    def problem(self):
        return tree_problem(self.parents, self.y, *(M[self.which] for M in (self.A, self.B, self.C, self.V)), self.S)

    def subtree(self, top):
        return [s for s in range(len(self.y)) if top in lineage(self.parents, s)]


@pytest.mark.parametrize("seed", range(26))
def test_the_builders_agree_with_rational_arithmetic(seed):
    case = Case(seed, by_node=seed % 2 == 0, exact=True)
    solution, problem = case.solve(), case.problem()
    assert solution.consistent == problem.consistent
    assert (solution.dof, solution.parity_checks) == problem.counts
    if problem.consistent:
        assert_close(solution.means("x"), solution.covariances("x"), *stacked(problem), case.units)


@pytest.mark.parametrize("seed", range(40))
def test_the_downward_sweep_agrees_with_the_engine(seed):
    case = Case(seed)
    got, want = theory.sweeps(case.levels(), **case.matrices, children=case.children).smoothed, case.solve()
    assert_close(got.means, got.covariances, want.means("x"), want.covariances("x"), case.units)


@pytest.mark.parametrize("seed", [seed for seed in range(13) if seed % 3])
def test_each_upward_stage_is_the_engine_given_part_of_the_data(seed):
    case = Case(seed)
    result = theory.sweeps(case.levels(), **case.matrices, children=case.children)
    assert np.isnan(result.predicted.means[0]).all()
    for node in {0, 1 % len(case.y), len(case.y) - 1}:
        below = case.subtree(node)
        with_own, without = case.solve(below), case.solve(below[1:])
        stages = [(result.updated, with_own, node), (result.fused, without, node)]
        for stage, solution, about in stages + [(result.predicted, with_own, case.parents[node])] * (node > 0):
            want = solution[f"x[{about}]"]
            assert_close(stage.means[node], stage.covariances[node], want.mean, want.covariance, case.units)


@pytest.mark.parametrize("seed", range(0, 60, 3))
def test_the_likelihood_filter_is_the_engines_inward_sweep(seed):
    case = Case(seed)
    got = theory.sweeps(case.levels(), **case.matrices, children=case.children).updated
    want = xograph.solve(BUILDERS[case.children](case.levels(), **case.matrices), "filter", root="x[0]")
    assert_close(got.means, got.covariances, want.means("x"), want.covariances("x"), case.units)


@pytest.mark.parametrize("seed", range(13))
def test_the_riccati_recursions_give_the_covariances_of_a_fully_read_tree(seed):
    case = Case(seed)
    case.y = np.nan_to_num(case.y)
    got = theory.riccati(**case.matrices, scales=case.scales, children=case.children)
    want = theory.sweeps(case.levels(), **case.matrices, children=case.children)
    for stage in "fused", "updated", "predicted":
        assert_close_covariances(getattr(got, stage)[case.scale_of], getattr(want, stage).covariances)
    assert_close_covariances(got.smoothed[case.scale_of], case.solve().covariances("x"))


@pytest.mark.parametrize("children", BUILDERS)
def test_the_bands_cover_95_percent(children):
    rng = np.random.default_rng(children)
    parents, scale_of = regular_parents({2: 8, 4: 5}[children], children)
    A, B, C = np.array([[0.8, 0.3], [-0.2, 0.6]]), np.array([[0.7, 0], [0.3, 0.5]]), np.array([[1.0, 0.5]])
    inside = []
    for _ in range(8):
        x = draw(rng, parents, [A] * len(parents), [B] * len(parents), 2 * rng.standard_normal(2))
        y = x @ C.T + 0.6 * rng.standard_normal((len(x), 1))
        y[rng.random(len(y)) < 0.3] = np.nan
        model = BUILDERS[children](levels(y, scale_of, children), A=A, B=B, C=C, R=0.36, P0=4 * np.eye(2))
        solution = xograph.solve(model)
        inside.append(abs(solution.means("x") - x) < 1.96 * np.sqrt(solution.covariances("x").diagonal(0, 1, 2)))
    assert abs(np.mean(inside) - 0.95) < 0.015


@pytest.mark.parametrize("scales", [1, 2, 3])
def test_a_stack_means_the_same_by_scale_by_step_and_by_node(scales):
    A, scale_of = np.array([np.nan, 0.5, -1.5])[:scales, None, None], regular_parents(scales, 2)[1]
    R = np.array([1.0, 2, 3])[:scales, None, None]
    stacks = [(A[1:], R), (A[scale_of][1:], R[scale_of]), (A[scale_of], R[scale_of])]
    results = [xograph.solve(multiscale(DATA[:scales], A=a, B=a, C=1, R=r, P0=1)).to_dict() for a, r in stacks]
    assert results[0] == results[1] == results[2]


def test_a_scale_without_readings_has_no_observations():
    model = multiscale([None, None, DATA[2]], **SCALAR)
    assert [name for name in model.observation_names if name.startswith("y")] == [f"y2[{i}]" for i in range(4)]
    padded = xograph.solve(multiscale([np.nan, [None, None], DATA[2]], **SCALAR))
    assert np.allclose(xograph.solve(xograph.loads(xograph.dumps(model))).means("x"), padded.means("x"))


def test_without_readings_the_engine_solves_the_lyapunov_equation():
    case = Case(1)
    prior = xograph.solve(multiscale([None] * case.scales, **case.matrices)).covariances("x")
    got = theory.lyapunov(A=case.A[1:], B=case.B[1:], P0=case.matrices["P0"], scales=case.scales)
    assert_close_covariances(got[case.scale_of], prior)


def test_a_large_quadtree_is_a_few_families_and_splits_into_images():
    image = np.arange(512.0**2).reshape(512, 512)
    model = quadtree([None] * 9 + [image], **SCALAR)
    assert model.observation("y9[3,500]").z == image[3, 500]
    numbers = theory.by_scale(np.arange(model["x"].shape[0]), children=4)
    assert set(model.observation("step9[3,500]").dims) == {
        f"x[{numbers[9][3, 500]:.0f}]",
        f"x[{numbers[8][1, 250]:.0f}]",
    }


def test_a_vague_prior_gives_nearly_the_likelihood_estimate():
    vague, none = (theory.sweeps(DATA, **SCALAR | {"P0": P0}).smoothed for P0 in (1e16, None))
    assert_close(vague.means, vague.covariances, none.means, none.covariances)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"y": 3}, "y is 3"),
        ({"y": []}, "y is"),
        ({"y": np.array(1.0)}, "y is"),
        ({"y": DATA[::-1]}, r"y\[1\] is|y\[0\] is"),
        ({"y": [[1], [1, 2, 3]]}, r"y\[1\] is a list of 3"),
        ({"y": [[1], [[1, 2], [3, 4]]]}, "Pad"),
        ({"y": [None] * 40}, "limit"),
        ({"y": [[np.inf]]}, r"y\[0\] has an infinite"),
        ({"A": np.ones((3, 1, 1))}, "A is"),
        ({"A": np.ones((2, 3))}, "A is 2 x 3"),
        ({"A": np.nan}, "A has a null"),
        ({"B": np.ones((2, 1))}, "B is 2 x 1"),
        ({"C": [[1, 2]]}, "C is 1 x 2"),
        ({"C": np.ones((2, 1, 1))}, "C is"),
        ({"R": -1}, "R is not positive"),
        ({"P0": np.eye(2)}, "P0 is 2 x 2"),
    ],
)
@pytest.mark.parametrize("function", [multiscale, theory.sweeps])
def test_bad_arguments_are_named(function, change, words):
    with pytest.raises(ModelError, match=f"^{function.__name__}: .*({words})"):
        function(**{"y": DATA} | SCALAR | change)


def test_other_refusals():
    with pytest.raises(ModelError, match=r"quadtree: y\[1\] is 2 x 3. Make it 2 x 2"):
        quadtree([None, np.ones((2, 3))], **SCALAR)
    with pytest.raises(ModelError, match="sweeps: R is singular"):
        theory.sweeps(DATA, **SCALAR | {"R": 0})
    with pytest.raises(ModelError, match="sweeps: children is 3"):
        theory.sweeps(DATA, **SCALAR, children=3)
    with pytest.raises(ModelError, match=r"sweeps: the fusion step .* Leave out P0"):
        theory.sweeps(DATA, A=np.eye(2), B=np.eye(2), C=[1, 1], R=1, P0=1e20 * np.eye(2))
    with pytest.raises(ModelError, match="by_scale: values is a list of 6"):
        theory.by_scale(np.ones(6))
