"""`method="filter"` is the Kalman filter on a series however it is written, and leaves other graphs alone."""

import itertools
import json
import pickle
import re
from math import inf

import numpy as np
import pytest
from statsmodels.tsa.statespace.mlemodel import MLEModel

import xograph
from oracles.rational import Problem, Relation, assert_same_estimate, assert_solves, fractions
from xoexamples import EXAMPLES
from xograph import Model, ModelError, models, solve, stack
from xograph.structure.series import MAX_OPEN

N = 9


class Writer:
    """Writes a model, and notes the step of each variable as its author means it."""

    def __init__(self, seed):
        self.rng, self.model, self.steps, self._waiting = np.random.default_rng(seed), Model(), {}, []

    def declare(self, **families):
        """Each is the steps of its members, or those and the options of `variable`. The order is shuffled."""
        for name in map(str, self.rng.permutation(list(families))):
            steps, options = families[name] if isinstance(families[name], tuple) else (families[name], {})
            known = set(self.model.variable_names)
            self.model.variable(name, shape=np.shape(steps), **options)
            self.steps |= zip([v for v in self.model.variable_names if v not in known], np.ravel(steps), strict=True)
        return [self.model[name] for name in families]

    def numbers(self, *shape):
        return self.rng.choice([-6, -3, -2, -1, 1, 2, 3, 5], shape) / 4

    def law(self, expression, name):
        self._waiting.append((expression, 0, self.rng.choice([0, 0.5, 1, 2]), name))

    def read(self, expression, name="y"):
        z = self.numbers(*expression.shape, expression.dim)
        z[self.rng.random(z.shape) < 0.15] = np.nan
        self._waiting.append((expression, z, self.rng.choice([0.5, 1]), name))

    def finish(self):
        for k in self.rng.permutation(len(self._waiting)):
            expression, z, sigma, name = self._waiting[k]
            self.model.observe(expression, z, sigma=sigma, name=name)
        return self.model


def walk(w, x, name="step"):
    w.law(x[1:] - x[:-1], name)
    if w.rng.random() < 0.5:
        w.read(x[0], f"{name} prior")


def regression(w):
    x, b = w.declare(x=range(N), b=inf)
    walk(w, x)
    w.read(x + w.numbers(N, 1, 1) @ b.spread(N))


def family_of_coefficients(w):
    x, b, b1, b2, mean = w.declare(x=range(N), b=[inf] * 3, c1=inf, c2=inf, mean=inf)
    walk(w, x)
    w.read(x + sum(w.numbers(N, 1, 1) @ each.spread(N) for each in (b[0], b[1], b[2], b1, b2)))
    w.read(b - mean, "shrink")
    w.read(stack([mean, b1, b2]), "prior")


def fixed_seasons(w):
    x, s = w.declare(x=range(N), s=[inf] * 3)
    walk(w, x)
    w.law(s[0] + s[1] + s[2], "sum")
    w.read(x + s[np.arange(N) % 3])


def level_and_slope(w):
    level, slope = w.declare(level=range(N), slope=range(N - w.rng.integers(2)))
    w.law(level[1:] - level[:-1] - slope[: N - 1], "step")
    walk(w, slope, "drift")
    w.read(level)


def autoregression(w):
    (x,), p = w.declare(x=range(N)), w.rng.integers(2, 7)
    w.law(x[p:] - sum(w.numbers() * x[p - j : N - j] for j in range(1, p + 1)), "step")
    if w.rng.random() < 0.5:
        w.read(stack([x[j] for j in range(p)]), "prior")
    w.read(x)


def seasonal_lag(w):
    (x,), s = w.declare(x=range(N)), w.rng.integers(2, 7)
    w.law(x[s:] - x[:-s], "season")
    [lambda: None, lambda: walk(w, x), lambda: walk(w, x[:s])][w.rng.integers(3)]()
    w.read(x)


def level_and_season(w):
    x, s = w.declare(x=range(N), s=range(N))
    walk(w, x)
    w.law(s[3:] + s[2:-1] + s[1:-2] + s[:-3], "season")
    w.read(x + s)


def season_with_presample(w):
    x, s = w.declare(x=range(N), s=range(-2, N))
    walk(w, x)
    w.law(s[2:] + s[1:-1] + s[:-2], "season")
    w.read(x + s[2:])


def disturbance(w):
    x, u = w.declare(x=(range(N), {"dim": 2}), u=range(N - 1))
    w.law(x[1:] - w.numbers(2, 2) @ x[:-1] - w.numbers(2, 1) @ u, "step")
    w.read(u, "input")
    w.read(w.numbers(1, 2) @ x)


def moving_average(w):
    x, e = w.declare(x=range(N), e=range(N))
    w.law(x[1:] - x[:-1] / 2 - e[1:] - e[:-1] / 4, "step")
    w.read(e, "shock")
    w.read(x)


def delayed_input(w):
    x, u = w.declare(x=range(N), u=range(N))
    w.law(x[3:] - x[2:-1] - u[:-3], "step")
    w.read(u, "input")
    w.read(x)


def cross_lags(w):
    a, b = w.declare(a=range(N), b=range(N))
    w.law(a[1:] - b[:-1] / 2, "there")
    w.law(b[1:] + a[:-1] / 2, "back")
    w.read(a)
    w.read(b, "z")


def two_rates(w):
    fast, slow = np.cumsum(w.rng.integers(1, 4, N)) + 1990.0, [1995.5, 2000.0, 2003.0]
    x, q, e = w.declare(x=(fast, {"times": fast}), q=(slow, {"times": slow}), e=fast[:-1])
    w.law(x[1:] - x[:-1] - e, "step")
    w.read(e, "shock")
    walk(w, q, "slow")
    w.read(x + q[np.arange(N) // 3])


def quarterly(w):
    x, q = w.declare(x=range(N), q=[0, 3, 6])
    walk(w, x)
    walk(w, q, "slow")
    w.read(x + q[np.arange(N) // 3])


def sums_and_late_readings(w):
    (x,) = w.declare(x=range(N))
    walk(w, x)
    w.read(x[0::3] + x[1::3] + x[2::3], "total")
    w.read(x[[3, 5, 8]] - x[[2, 1, 2]], "change")


def broken_chain(w):
    x, b = w.declare(x=range(N), b=inf)
    k = np.array([1, 2, 3, 4, 6, 7, 8])
    w.law(x[k] - x[k - 1], "step")
    if w.rng.random() < 0.5:
        w.law(x[3:] - x[:-3], "season")
    w.read(x + w.numbers(N, 1, 1) @ b.spread(N))


def unconnected(w):
    a, b, c, d = w.declare(a=range(N), b=range(6), c=inf, d=inf)
    walk(w, a)
    w.law(b[2:] - b[1:-1] + b[:-2] / 2, "other")
    for name, each in {"ya": a, "yb": b, "yc": c, "yd": d, "cd": c - d}.items():
        w.read(each, name)


def shared_coefficient(w):
    a, b, c = w.declare(a=range(N), b=range(6), c=inf)
    walk(w, a)
    walk(w, b, "other")
    w.read(a + w.numbers(N, 1, 1) @ c.spread(N))
    w.read(b + w.numbers(6, 1, 1) @ c.spread(6), "z")


def columns(w):
    (x,) = w.declare(x=np.repeat(np.arange(N), 2).reshape(N, 2))
    w.law(x[1:, 0] - x[:-1, 0] - x[:-1, 1], "step")
    w.law(x[1:, 1] - x[:-1, 1], "drift")
    w.read(x[:, 0] + x[:, 1])


def rows(w):
    x, common = w.declare(x=np.tile(np.arange(6), (2, 1)), common=range(6))
    w.law(x[:, 1:] - x[:, :-1] / 2, "step")
    walk(w, common, "trend")
    w.read(x + common)


def no_dynamics(w):
    e, b = w.declare(e=range(N), b=[inf] * 2)
    w.read(e, "noise")
    w.read(e + b[0] + w.numbers(N, 1, 1) @ b[1].spread(N))


SERIES = [
    *(regression, family_of_coefficients, fixed_seasons, level_and_slope, autoregression, seasonal_lag),
    *(level_and_season, disturbance, moving_average, delayed_input, cross_lags, two_rates, quarterly),
    *(sums_and_late_readings, broken_chain, unconnected, shared_coefficient, columns, rows, no_dynamics),
    season_with_presample,
]


def written(series, seed):
    writer = Writer(seed)
    series(writer)
    return writer.finish(), writer.steps


def problem_of(model):
    relations = {}
    for name in model.observation_names:
        o = model.observation(name)
        blocks = {v: fractions(A) for v, A in o.A.items()}
        relations[name] = Relation(list(fractions(o.z)), blocks, fractions(np.diag(o.variance**0.5)))
    return Problem({name: model[name].dim for name in model.variable_names}, relations)


def due(touched, steps):
    return max((steps[v] for v in touched if steps[v] < inf), default=-inf)


def assert_kalman(model, steps):
    solution, whole = solve(model, "filter"), problem_of(model)
    assert solution.consistent
    for step in set(steps.values()):
        past = [name for name, each in whole.relations.items() if due(each.A, steps) <= step]
        truncated = whole.only(past)
        for name in (name for name in steps if steps[name] == step):
            assert_same_estimate(solution[name], truncated.variables[name], scale=1e-6)
            assert set(solution.seen(name)) <= set(past)
    return solution, whole


def split(model, rename, rng):
    """The same model with single variables and observations, declared in any order."""
    singles = Model()
    x = {v: singles.variable(rename(v), model[v].dim) for v in map(str, rng.permutation(model.variable_names))}
    for name in map(str, rng.permutation(model.observation_names)):
        family, k = model._member(name)
        members = [(model._x.find(t.variable)[0].member(t.members[k]), t.A[k % len(t.A)]) for t in family.terms]
        noise = {family.noise.kind: family.noise.values[k % len(family.noise.values)]}
        singles.observe(sum(A @ x[v] for v, A in members), family.z[k], **noise, name=rename(name))
    return singles


def plain(name):
    return re.sub(r"[\[\]]", "", name).replace(",", "_")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("series", SERIES)
def test_each_member_is_given_the_observations_up_to_its_step(series, seed):
    model, steps = written(series, seed)
    solution, whole = assert_kalman(model, steps)
    assert solution.log_likelihood == pytest.approx(whole.log_likelihood)
    assert solution.to_dict() == solve(xograph.loads(xograph.dumps(model)), "filter").to_dict()
    assert_solves(solve(model, "two-filter", solution.tree), whole)

    innovations = solution.innovations
    when = np.array([due(whole.relations[name].A, steps) for name in innovations.source])
    assert (when[1:] >= when[:-1]).all()
    middle = when[len(when) // 2] if len(when) else inf
    past = whole.only([name for name, each in whole.relations.items() if due(each.A, steps) <= middle])
    assert (innovations.standardised[when <= middle] ** 2).sum() == pytest.approx(past.chi_square)


@pytest.mark.parametrize("rename", [str, plain])
@pytest.mark.parametrize("series", [each for each in SERIES if each not in (two_rates, cross_lags, no_dynamics)])
def test_single_variables_are_ordered_by_the_numbers_in_their_names(series, rename):
    model, steps = written(series, 7)
    assert_kalman(split(model, rename, np.random.default_rng(1)), {rename(v): step for v, step in steps.items()})


def test_numbers_in_names_may_start_anywhere():
    model, steps = written(regression, 0)

    def year(name):
        return re.sub(r"\[(\d)\]", lambda found: f" in {1995 + 5 * int(found[1])} AD", name)

    assert_kalman(split(model, year, np.random.default_rng(0)), {year(v): step for v, step in steps.items()})


@pytest.mark.parametrize("length", [2, 3, 4])
def test_the_shortest_series(length):
    for order in range(1, length):
        w = Writer(length)
        x, b = w.declare(x=range(length), b=[inf] * 3)
        w.law(x[order:] - sum(x[order - j : length - j] / 2 for j in range(1, order + 1)), "step")
        w.read(b, "prior")
        w.read(x + b[0] + b[1] + w.numbers(length, 1, 1) @ b[2].spread(length))
        assert_kalman(w.finish(), w.steps)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("length", [12, 3000])
def test_estimates_and_innovations_are_those_of_statsmodels(order, length):
    """An AR(2) and a regression, with the prior, the law and the readings declared in every order."""
    rng = np.random.default_rng(0)
    y, u = rng.normal(size=(2, length))
    y[[0, 5]] = np.nan
    model = Model()
    b, x = model.variable("b"), model.variable("x", shape=length)
    parts = [
        lambda: model.observe(stack([x[1], x[0], b]), [1, 2, 3], sigma=2, name="prior"),
        lambda: model.observe(x[2:] - 0.5 * x[1:-1] + 0.3 * x[:-2], sigma=0.7, name="step"),
        lambda: model.observe(x + u[:, None, None] @ b.spread(length), y, sigma=1.5, name="y"),
    ]
    for k in order:
        parts[k]()
    judge = MLEModel(y[1:], 3, k_posdef=1)
    judge["design"] = np.stack([1 + 0 * u, 0 * u, u])[None, :, 1:]
    judge["transition"], judge["selection"] = [[0.5, -0.3, 0], [1, 0, 0], [0, 0, 1]], [[1], [0], [0]]
    judge["obs_cov"], judge["state_cov"] = [[1.5**2]], [[0.7**2]]
    judge.ssm.initialize_known(np.array([1.0, 2, 3]), 4 * np.eye(3))
    want, got, read = judge.ssm.filter(), solve(model, "filter"), ~np.isnan(y[1:])
    assert np.allclose(got.means("x")[1:, 0], want.filtered_state[0])
    assert np.allclose(got.covariances("x")[1:, 0, 0], want.filtered_state_cov[0, 0])
    assert np.allclose(got.means("b"), want.filtered_state[2, -1])
    assert got.innovations.source == tuple(f"y[{k}]" for k in np.flatnonzero(~np.isnan(y)))
    assert np.allclose(got.innovations.value, want.forecasts_error[0, read])
    assert np.allclose(got.innovations.variance, want.forecasts_error_cov[0, 0, read])


@pytest.mark.parametrize("rename", [None, str, plain])
def test_an_innovation_is_traced_to_the_reading_and_not_to_a_shock_declared_after_it(rename):
    y, model = np.array([0.0, 2, 0, 1]), Model()
    e = model.variable("e", shape=5)
    model.observe(e[1:] + 0.5 * e[:-1], y, sigma=0, name="y")
    model.observe(e, sigma=1, name="shock")
    model = split(model, rename, np.random.default_rng(0)) if rename else model
    root = np.linalg.cholesky(1.25 * np.eye(4) + 0.5 * (np.eye(4, k=1) + np.eye(4, k=-1)))
    innovations = solve(model, "filter").innovations
    assert [plain(name) for name in innovations.source] == ["y0", "y1", "y2", "y3"]
    assert np.allclose(innovations.value, np.linalg.solve(root, y) * np.diag(root))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["second order", "factorial", "switch"])
def test_finite_states_against_every_path_so_far(kind, seed):
    w = Writer(seed)
    two = {"states": 2}
    a, b = w.declare(a=(range(5), two), b=(range(5) if kind == "factorial" else inf, two))
    tables = {
        "second order": lambda: [[a[:-2], a[1:-1], a[2:]], [a], [b]],
        "factorial": lambda: [[a[:-1], a[1:]], [b[:-1], b[1:]], [a, b]],
        "switch": lambda: [[a[:-1], a[1:], b], [a]],
    }[kind]()
    for over in tables:
        w.model.weigh(over, log_table=w.rng.normal(size=(*over[0].shape, *[2] * len(over))))
    solution, names = solve(w.model, "filter"), w.model.variable_names
    paths = np.array(list(itertools.product(range(2), repeat=len(names))))
    for v, name in enumerate(names):
        total = np.zeros(len(paths))
        for table in map(w.model.table, w.model.observation_names):
            if due(table.dims, w.steps) <= w.steps[name]:
                total += table.log_table[tuple(paths[:, names.index(each)] for each in table.dims)]
        best = np.array([total[paths[:, v] == state].max() for state in range(2)])
        assert np.allclose(solution[name].scores, best - best.max())
        assert solution.states(name) == best.argmax()


def network(count, first, second, times=None, together=True):
    model, rng = Model(), np.random.default_rng(0)
    x = model.variable("x", shape=count, times=times)
    model.observe(x, rng.normal(size=count), sigma=1, name="y")
    model.observe(x[np.array(second)] - x[np.array(first)], sigma=1, name="edge")
    if not together:
        model.observe(x[1:] - x[:-1], sigma=1, name="step")
    return model


def others():
    rng, one = np.random.default_rng(0), [[1.0]]
    for depth in 2, 3, 5:
        yield models.multiscale([rng.normal(size=(2**m, 1)) for m in range(depth)], A=one, B=one, C=one, R=one, P0=one)
    for parents in [-1, 0, 0], [-1, 0, 0, 1, 2, 3], [-1, 0, 1, 1, 3, 4], [-1, 0, 0, 0, 0], [-1, 2, 0, 1]:
        y, F = rng.normal(size=(len(parents), 1)), np.full((2, 2), 0.3)
        y[1] = np.nan
        yield models.pairwise_tree(y, parents=parents, F=F, Q=np.eye(2), z0=[0, 0], P0=np.eye(2))
    for count in 3, 4, 30:
        yield models.reciprocal(rng.normal(size=(count, 1)), M0=[[3.0]], Mplus=one, H=one, V=one)
    yield models.membrane(rng.normal(size=(3, 4)), noise=1, roughness=1)
    for count in 6, 30, 400:
        path, extra = np.arange(count), rng.integers(count, size=(2, count // 2))
        yield network(count, [*path[:-1], *extra[0]], [*path[1:], *extra[1]])
        yield network(count, [rng.integers(k) for k in path[1:]], path[1:])
        yield network(count, [0], [count - 1], together=False)
    grid, cells = Model(), np.arange(20).reshape(4, 5)
    x = grid.variable("x", shape=20)
    grid.observe(x[cells[:, 1:].ravel()] - x[cells[:, :-1].ravel()], 1, sigma=1)
    grid.observe(x[5:] - x[:-5], 1, sigma=1)
    yield grid
    scales = Model()
    levels = [scales.variable(name, shape=2**m) for m, name in enumerate("abcd")]
    for above, below in itertools.pairwise(levels):
        scales.observe(below - above[np.arange(below.shape[0]) // 2], sigma=1)
    scales.observe(levels[-1], np.arange(8), sigma=1)
    yield scales
    fit = Model()
    b = fit.variable("b", shape=3)
    fit.observe(sum(rng.normal(size=(7, 1, 1)) @ b[j].spread(7) for j in range(3)), rng.normal(size=7), sigma=1)
    yield fit


@pytest.mark.parametrize("model", list(others()))
def test_trees_rings_and_networks_keep_the_usual_tree(model):
    for each in model, split(model, str, np.random.default_rng(0)):
        solution = solve(each, "filter")
        assert solution.to_dict() == solve(each, "filter", xograph.aggregate(each)).to_dict()
        assert "Filtered along the tree" in str(solution)


@pytest.mark.parametrize("name", ["five-variables", "dyadic-tree", "grid", "ring"])
def test_numbered_variables_with_no_rule_from_step_to_step_are_no_series(name):
    model = EXAMPLES[name].build()
    assert solve(model, "filter").tree.nodes == xograph.aggregate(model).nodes


def test_a_pairwise_tree_with_gaps_is_filtered_toward_its_last_node():
    rng = np.random.default_rng(0)
    for count in [*range(3, 9)] * 20:
        parents = [-1, *(rng.integers(max(0, k - 3), k) for k in range(1, count))]
        y = np.where(rng.random(count) < 0.3, np.nan, rng.normal(size=count))
        model = models.pairwise_tree(y, parents=parents, F=np.full((2, 2), 0.3), Q=np.eye(2), P0=np.eye(2))
        if all(parents[lag:] != list(range(count - lag)) for lag in range(1, count - 1)):  # else it is a series too
            assert solve(model, "filter").tree.nodes == xograph.aggregate(model).nodes, (parents, y)


def test_times_make_a_series_of_any_graph():
    ring = [0, 1, 2, 3, 4], [1, 2, 3, 4, 0]
    assert solve(network(5, *ring), "filter").tree.strategy != "time"
    assert_kalman(network(5, *ring, times=range(5)), {f"x[{k}]": k for k in range(5)})  # no kept tree will do


@pytest.mark.parametrize("extra", [0, 1])
def test_a_series_may_have_only_so_many_stray_links_open_at_once(extra):
    k = np.arange(MAX_OPEN + extra)
    solution = solve(network(120, 1 + k, 118 - k, together=False), "filter")
    assert solution.to_dict()["seen"]["in_time"] == (not extra)


def test_a_ring_beside_a_series_is_left_as_it_was():
    model, steps = written(level_and_slope, 0)
    ring = model.variable("ring", shape=5)
    model.observe(ring - ring[np.arange(5) - 1], 1, sigma=1, name="round")
    model.observe(ring, np.arange(5), sigma=1, name="at")
    solution, alone = solve(model, "filter"), assert_kalman(written(level_and_slope, 0)[0], steps)[0]
    assert np.allclose(solution.means("level"), alone.means("level"), equal_nan=True)
    assert np.allclose(solution.means("ring"), solve(model, "filter", xograph.aggregate(model)).means("ring"))
    assert "In no series" in str(solution)
    assert solution.log_likelihood == pytest.approx(solve(model).log_likelihood)


@pytest.mark.parametrize("settings", [{}, {"root": "x[4]"}, *({"strategy": s} for s in xograph.STRATEGIES[1:])])
@pytest.mark.parametrize("series", [regression, autoregression, seasonal_lag])
def test_seen_lists_what_an_estimate_was_given(series, settings):
    model, _ = written(series, 4)
    solution, whole = solve(model, "filter", **settings), problem_of(model)
    seen = json.loads(json.dumps(solution.to_dict()))["seen"]
    assert seen["in_time"] == (not settings)
    assert seen["summary"] in str(solution)
    ideal = solve(model, "filter")
    differs = any(solution.seen(name) != ideal.seen(name) for name in model.variable_names if "[" in name)
    assert ("not in order of time" in seen["summary"]) == differs
    for name in model.variable_names:
        assert_same_estimate(solution[name], whole.only(solution.seen(name)).variables[name], scale=1e-6)
        assert sorted(seen["observations"][slice(*seen["ranges"][name])]) == sorted(solution.seen(name))


def test_a_smoother_has_seen_everything():
    model, _ = written(regression, 0)
    solution = solve(model)
    assert solution.seen("x[0]") == tuple(model.observation_names)
    assert "seen" not in solution.to_dict()
    with pytest.raises(ModelError, match=r"is a family. Name one member, as in 'x\[0\]'"):
        solution.seen("x")


@pytest.mark.parametrize("series", [regression, autoregression, disturbance])
def test_a_trace_and_a_copy_give_the_same_filter(series):
    model, _ = written(series, 0)
    solution, trace = solve(model, "filter"), xograph.trace(model, "filter")
    assert trace.tree.nodes == solution.tree.nodes
    given = {name: estimate.to_dict() for step in trace.steps for name, estimate in step.estimates.items()}
    assert given == solution.to_dict()["variables"]
    assert pickle.loads(pickle.dumps(solution)).to_dict() == solution.to_dict()


def lagged(length, lag):
    model = Model()
    b, x = model.variable("b"), model.variable("x", shape=length)
    model.observe(x[lag:] - 0.5 * x[lag - 1 : -1] - 0.2 * x[:-lag], sigma=1)
    model.observe(x + b, np.sin(np.arange(length)), sigma=1)
    return model


def test_a_long_series_carries_no_more_than_its_state():
    solution = solve(lagged(100_000, 2), "filter")
    assert solution.tree.largest == 4
    assert len(solution.tree) < 300_000
    assert np.allclose(solution.means("x")[:50], solve(lagged(50, 2), "filter").means("x"), equal_nan=True)


@pytest.mark.parametrize("length", [2_000, 50_000])
def test_a_state_too_large_to_carry_is_refused(length):
    with pytest.raises(ModelError, match="too large to filter in order of time"):
        solve(lagged(length, 500), "filter")
