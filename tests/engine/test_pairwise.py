"""The pairwise builder against rational arithmetic, and the paper's filter against the engine."""

import numpy as np
import pytest

import xograph
from oracles.trees import (
    assert_close,
    assert_close_covariances,
    draw,
    eighths,
    lineage,
    random_parents,
    regular_parents,
    stacked,
    tree_problem,
    wild_units,
)
from xograph import ModelError
from xograph.models import multiscale, pairwise_tree
from xograph.theory import pairwise

F, Q = np.array([[0.6, 0.4], [0.3, 0.5]]), np.array([[1, 0.4], [0.4, 0.8]])
SMALL = {"y": [1.0, 0.5, 2, -1], "parents": [-1, 0, 0, 1], "F": F, "Q": Q, "P0": np.eye(2)}
DYADIC = regular_parents(3, 2)[0]


class Case:
    """Any branching and order, singular and correlated noise, missing readings and wild units."""

    def __init__(self, seed, most=6):
        rng = np.random.default_rng(seed)
        N, self.n, p = rng.integers(1, [most + 1, 3, 3])
        size, self.parents = self.n + p, random_parents(rng, N)
        self.units = wild_units(rng, size)
        u, count = self.units[:, None], N if seed % 2 else 1
        self.F = np.broadcast_to(u * eighths(rng, count, size, size) / u.T, (N, size, size))
        self.G = np.broadcast_to(u * eighths(rng, count, size, size + 1 - seed % 3), (N, size, size + 1 - seed % 3))
        self.S, self.z0 = u * eighths(rng, size, size + 1 - seed % 4 // 2), self.units * eighths(rng, size)
        self.y = self.units[self.n :] * np.where(rng.random((N, p)) < 0.3 * (seed % 5 > 0), np.nan, eighths(rng, N, p))
        pick = [0, slice(None), 0, slice(1, None)][seed % 4]
        self.matrices = {"F": self.F[pick], "Q": (self.G @ self.G.mT)[pick], "z0": self.z0, "P0": self.S @ self.S.T}

    def solve(self, y=None):
        return xograph.solve(pairwise_tree(self.y if y is None else y, parents=self.parents, **self.matrices))

    def problem(self):
        """The whole pair is unknown, and its second part is read exactly."""
        N, p = self.y.shape
        sensors = [np.eye(self.n + p)[self.n :]] * N
        return tree_problem(self.parents, self.y, self.F, self.G, sensors, np.zeros((N, p, 1)), self.S, self.z0)


@pytest.mark.parametrize("seed", range(36))
def test_the_builder_agrees_with_rational_arithmetic(seed):
    case = Case(seed)
    solution, problem, n = case.solve(), case.problem(), case.n
    assert solution.consistent == problem.consistent
    assert (solution.dof, solution.parity_checks) == problem.counts
    if not problem.consistent:
        return
    assert_close(solution.means("x"), solution.covariances("x"), *stacked(problem, slice(n)), case.units[:n])
    if not solution.parity_checks:
        assert solution.log_likelihood == pytest.approx(problem.log_likelihood)
    if (gaps := np.isnan(case.y).any(axis=1)).any():
        means, covariances = stacked(problem, slice(n, None))
        assert_close(solution.means("gap"), solution.covariances("gap"), means[gaps], covariances[gaps], case.units[n:])


@pytest.mark.parametrize("seed", range(40))
def test_the_filter_is_the_smoother_on_the_tree_cut_off_below(seed):
    case = Case(seed, most=9)
    if not case.solve().consistent:
        with pytest.raises(ModelError, match="contradicts"):
            pairwise.filter_generations(case.y, parents=case.parents, **case.matrices)
        return
    got = pairwise.filter_generations(case.y, parents=case.parents, **case.matrices)
    depth = np.array([len(lineage(case.parents, s)) - 1 for s in range(len(case.y))])
    for g, nodes in enumerate(pairwise.generations(case.parents)):
        assert list(nodes) == list(np.flatnonzero(depth == g))
        want = case.solve(np.where(depth[:, None] > g, np.nan, case.y))
        means, covariances = want.means("x")[nodes], want.covariances("x")[nodes]
        assert_close(got.means[nodes], got.covariances[nodes], means, covariances, case.units[: case.n])


def test_readings_may_arrive_node_by_node_in_any_order():
    rng = np.random.default_rng(0)
    moves, gains = rng.standard_normal((2, 4, 4))
    law, y, parents = {"F": moves, "Q": gains @ gains.T}, rng.standard_normal((8, 2)), [-1, 0, 0, 0, 3, 1, 3, 3]
    y[3, 0] = np.nan
    known = pairwise.update(pairwise.start(n=2, P0=np.eye(4)), y[0])
    known = pairwise.update(pairwise.predict(known, parents=[0, 0, 0], **law), y[1:4])
    known = before = pairwise.predict(known, parents=[2, 0, 2, 2], **law)
    arrived = np.vstack([y[:4], np.full((4, 2), np.nan)])
    for node in 2, 0, 3, 1:
        known, arrived[4 + node] = pairwise.update(known, y[4 + node], nodes=node), y[4 + node]
        model = pairwise_tree(arrived, parents=parents, **law, P0=np.eye(4))
        solution = xograph.solve(model)
        want = solution.estimate(model["x"][4:])
        assert_close(known.means.ravel(), known.joint_covariance, want.mean.ravel(), want.covariance)
        unread = np.isnan(arrived[4:, 0])
        assert np.allclose(known.readings[unread], solution.means("gap")[1:])
    at_once = pairwise.update(before, y[4:])
    assert_close(known.means, known.covariances, at_once.means, at_once.covariances)


def test_on_a_chain_the_filter_is_the_engines():
    y = np.random.default_rng(0).standard_normal(40)
    y[[7, 8, 39]] = np.nan
    chain = SMALL | {"y": y, "parents": np.arange(-1, 39)}
    got, want = pairwise.filter_generations(**chain), xograph.solve(pairwise_tree(**chain), "filter")
    assert_close(got.means, got.covariances, want.means("x"), want.covariances("x"))


def test_a_hidden_markov_tree_is_a_pairwise_one():
    rng = np.random.default_rng(1)
    (A, B), C, y = rng.standard_normal((2, 2, 2)), [[1, -0.5]], np.array([1, np.nan, 0.3, 2, -1, np.nan, 0.5])
    pair = vars(pairwise.from_hidden(A=A, C=C, Q=B @ B.T, R=0.4, P0=np.eye(2)))
    model = pairwise_tree(y, parents=DYADIC, **pair)
    got, want = map(xograph.solve, (model, multiscale(np.split(y, [1, 3]), A=A, B=B, C=C, R=0.4, P0=np.eye(2))))
    assert_close(got.means("x"), got.covariances("x"), want.means("x"), want.covariances("x"))
    assert got.log_likelihood == pytest.approx(want.log_likelihood)
    assert not xograph.cycles(model)
    assert pairwise.markov_test(n=2, parents=DYADIC, **pair) == pairwise.MarkovTest(True, True, True, 0, None)


def test_without_a_prior_the_root_is_told_by_its_children():
    none, vague = (xograph.solve(pairwise_tree(**SMALL | {"P0": P0})) for P0 in (None, 1e12 * np.eye(2)))
    assert_close(none.means("x"), none.covariances("x"), vague.means("x"), vague.covariances("x"))
    assert xograph.solve(pairwise_tree([1.0], parents=[-1], F=F, Q=Q))["x[0]"].status == ("unknown",)


def test_an_exact_relation_among_readings_holds_to_within_rounding():
    tree = {"parents": [-1, 0], "F": [[1, 0], [0, 0.1]], "Q": np.diag([1, 0]), "P0": np.eye(2)}
    assert xograph.solve(pairwise_tree([3, 0.3], **tree)).consistent
    assert np.isfinite(pairwise.filter_generations([3, 0.3], **tree).means).all()
    assert not xograph.solve(pairwise_tree([3, 0.31], **tree)).consistent
    with pytest.raises(ModelError, match="y at node 1 contradicts"):
        pairwise.filter_generations([3, 0.31], **tree)


def test_the_bands_cover_95_percent():
    rng, inside = np.random.default_rng(0), []
    for _ in range(16):
        parents = random_parents(rng, 150)
        x, y = draw(rng, parents, [F] * 150, [np.linalg.cholesky(Q)] * 150, rng.standard_normal(2)).T
        tree = SMALL | {"y": np.where(rng.random(150) < 0.2, np.nan, y), "parents": parents}
        smoothed, filtered = xograph.solve(pairwise_tree(**tree)), pairwise.filter_generations(**tree)
        estimates = (smoothed.means("x"), smoothed.covariances("x")), (filtered.means, filtered.covariances)
        inside.append([abs(mean.ravel() - x) < 1.96 * np.sqrt(variance.ravel()) for mean, variance in estimates])
    assert (abs(np.mean(inside, axis=(0, 2)) - 0.95) < 0.015).all()


def has_the_trees_zeros(parents, moves, noise, P0):
    """Whether the inverse covariance of a scalar x is zero between all nodes but parent and child."""
    N = len(parents)
    links = np.zeros((N, N))
    links[np.arange(1, N), parents[1:]] = 1
    spread = np.linalg.inv(np.eye(2 * N) - np.kron(links, moves))
    sources = np.kron(np.eye(N), noise)
    sources[:2, :2] = P0
    information = np.linalg.inv((spread @ sources @ spread.T)[::2, ::2])
    return bool((abs(information[links + links.T + np.eye(N) == 0]) < 1e-9).all())


@pytest.mark.parametrize("seed", range(40))
def test_the_markov_test_agrees_with_the_inverse_covariance_in_any_units(seed):
    rng = np.random.default_rng(seed)
    parents, moves = random_parents(rng, rng.integers(1, 8)), eighths(rng, 2, 2, sparse=0.3)
    noise, u = Q if seed % 2 else np.eye(2), wild_units(rng, 2)[:, None]
    got = pairwise.markov_test(n=1, parents=parents, F=u * moves / u.T, Q=u * noise * u.T, P0=u * Q * u.T)
    assert got.markov == has_the_trees_zeros(parents, moves, noise, Q) == (got.nodes is None) == (not got.correlation)
    assert got.autonomous == (moves[0, 1] == 0 or len(parents) == 1)


def test_condition_3_is_needed_by_twins_and_not_by_a_chain():
    law = {"n": 1, "F": [[0.5, 1], [0, 0]], "Q": np.eye(2), "P0": np.eye(2)}  # y is white noise that drives x
    chain, twins = (pairwise.markov_test(parents=parents, **law) for parents in (np.arange(-1, 5), [-1, 0, 0]))
    assert (chain.markov, chain.autonomous, chain.independent_noise) == (True, False, False)
    assert (twins.markov, twins.autonomous, twins.nodes) == (False, False, (1, 2))
    assert twins.correlation == pytest.approx(1 / 2)  # they share one of their two unit noises
    coloured = pairwise.markov_test(parents=DYADIC, **law | {"F": [[0.5, 0], [1, 0.5]]})
    assert (coloured.markov, coloured.autonomous, coloured.independent_noise) == (True, True, False)


def test_a_pull_from_a_y_that_x_determines_leaves_x_markov():
    copy = np.outer([1, 0.3], [1, 0.3])  # y = 0.3 x at every node
    result = pairwise.markov_test(n=1, parents=DYADIC, F=np.outer([1, 0.3], [0.7, 0.9]), Q=copy, P0=copy)
    assert result == pairwise.MarkovTest(True, True, True, 0, None)
    known = pairwise.update(pairwise.start(n=1, P0=copy), 0.6)
    assert_close_covariances(known.covariances, np.zeros((1, 1, 1)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"y": []}, "y is"),
        ({"y": np.ones((4, 2))}, "F is 2 x 2, which leaves no room"),
        ({"parents": [-1, 0, 0]}, "parents is a list of 3"),
        ({"parents": [[-1, 0], [0, 1]]}, "parents is 2 x 2"),
        ({"parents": [0, 0, 0, 1]}, r"parents\[0\] is 0"),
        ({"parents": [-1, -1, 0, 1]}, r"parents\[1\] is -1"),
        ({"parents": [-1, 0, 4, 1]}, r"parents\[2\] is 4"),
        ({"parents": [-1, 0, 0.5, 1]}, r"parents\[2\] is 0.5"),
        ({"parents": [-1, 0, 3, 2]}, "node 3 its own ancestor"),
        ({"parents": [-1, 1, 0, 1]}, "node 1 its own ancestor"),
        ({"F": np.ones((2, 3))}, "F is 2 x 3"),
        ({"F": np.ones((2, 2, 2))}, "F is 2 x 2 x 2"),
        ({"F": F * np.nan}, "F has a null"),
        ({"Q": [[1, 2], [2, 1]]}, "Q is not positive"),
        ({"Q": [Q * np.nan, Q, -Q, Q]}, r"Q\[2\] is not positive"),
        ({"P0": 1}, "P0 is one number"),
        ({"z0": [1, 2, 3]}, "z0 is a list of 3"),
        ({"z0": [1, 2], "P0": None}, "P0"),
    ],
)
@pytest.mark.parametrize("function", [pairwise_tree, pairwise.filter_generations])
def test_bad_arguments_are_named(function, change, words):
    with pytest.raises(ModelError, match=f"^{function.__name__}: .*{words}"):
        function(**SMALL | change)


def test_other_refusals():
    root, wide = pairwise.start(n=1, P0=Q), np.append(-1, np.zeros(5000))
    refusals = {
        "start: n is 2": lambda: pairwise.start(n=2, P0=Q),
        "predict: generation is 3": lambda: pairwise.predict(3, parents=[0], F=F, Q=Q),
        r"predict: parents\[1\] is 1": lambda: pairwise.predict(root, parents=[0, 1], F=F, Q=Q),
        "predict: .* limit": lambda: pairwise.predict(root, parents=wide[1:], F=F, Q=Q),
        "update: y is a list of 2": lambda: pairwise.update(root, [1, 2]),
        "update: nodes names a node twice": lambda: pairwise.update(root, [1, 2], nodes=[0, 0]),
        "update: y at node 0 contradicts": lambda: pairwise.update(pairwise.update(root, 1), 2),
        "filter_generations: .* limit": lambda: pairwise.filter_generations(**SMALL | {"y": wide, "parents": wide}),
        "markov_test: .* limit": lambda: pairwise.markov_test(n=1, parents=wide, F=F, Q=Q, P0=Q),
        "from_hidden: C is 1 x 2": lambda: pairwise.from_hidden(A=1, C=[[1, 2]], Q=1, R=1, P0=1),
    }
    for words, call in refusals.items():
        with pytest.raises(ModelError, match=words):
            call()
