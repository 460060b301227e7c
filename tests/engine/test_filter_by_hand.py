"""Textbook series, in each style that people write them in, against a dense solve of the rows up to each step."""

import itertools

import numpy as np
import pytest

from xograph import Model, solve, stack

STYLES = ["families", "loop", "named loop", "loop by kind", "singles"]


def regression(N):
    """Each law is its terms, as `(variable, lag, coefficient)`. A lag of None is a static variable."""
    return {"step": [("level", 0, 1), ("level", 1, -1)], "y": [("level", 0, 1), ("beta", None, np.cos(np.arange(N)))]}


def trend(N):
    return {
        "step": [("level", 0, 1), ("level", 1, -1), ("slope", 1, -1)],
        "drift": [("slope", 0, 1), ("slope", 1, -1)],
        "y": [("level", 0, 1)],
    }


def drifting_regression(N):
    walks = {f"{name} step": [(name, 0, 1), (name, 1, -1)] for name in ("level", "gain")}
    return walks | {"y": [("level", 0, 1), ("gain", 0, np.cos(np.arange(N)))]}


def lags(*each):
    return lambda N: {
        "step": [("x", 0, 1), *(("x", lag, (-0.6) ** k) for k, lag in enumerate(each, 1))],
        "y": [("x", 0, 1)],
    }


def structural(N):
    season = [("season", lag, 1) for lag in range(4)]
    return trend(N) | {"cycle": season, "y": [*regression(N)["y"], ("season", 0, 1)]}


SERIES = {
    "regression": regression,
    "trend": trend,
    "drifting regression": drifting_regression,
    "structural": structural,
    **{f"AR({p})": lags(*range(1, p + 1)) for p in (1, 2, 3, 5)},
    "lag 4": lags(4),
    "lags 1 and 4": lags(1, 4),
    "lags 2 and 3": lags(2, 3),
    "airline": lags(1, 4, 5),
}


def written(laws, N, style, prior, rng):
    """The model, a map from `(variable, step)` to its name, and each row as `(step, terms, z, sigma)`."""
    model, names, rows = Model(), {}, []
    variables = {name: lag is None for terms in laws.values() for name, lag, _ in terms}
    for name in map(str, rng.permutation(list(variables))):
        if variables[name]:
            names[name, None] = name
            model.variable(name)
            continue
        names |= {(name, k): f"{name}{k}" if style == "singles" else f"{name}[{k}]" for k in range(N)}
        for each in [names[name, k] for k in range(N)] if style == "singles" else [name]:
            model.variable(each, shape=() if style == "singles" else N)
    for key in (key for key in names if prior and key[1] in (0, None)):
        rows.append((0, {key: 1}, 1.0, 2.0, "prior " + key[0]))
        model.observe(model[names[key]], 1, sigma=2)
    looped = []
    for law in map(str, rng.permutation(list(laws))):
        terms = [(name, lag, np.broadcast_to(c, N)) for name, lag, c in laws[law]]
        steps, sigma = np.arange(max(lag or 0 for _, lag, _ in terms), N), rng.uniform(0.3, 1)
        z = np.where(rng.random(N) < 0.2, np.nan, rng.normal(size=N)) if law == "y" else np.zeros(N)
        own = [
            (k, {(v, lag if lag is None else k - lag): c[k] for v, lag, c in terms}, z[k], sigma, law) for k in steps
        ]
        rows, looped = rows + own, looped + own
        if style == "families" and len(steps):
            parts = (
                c[steps] * (model[v].spread(len(steps)) if lag is None else model[v][steps - lag])
                for v, lag, c in terms
            )
            model.observe(sum(parts), z[steps], sigma=sigma)
    if style != "loop by kind":
        looped.sort(key=lambda row: row[0])
    for k, terms, z, sigma, law in looped if style != "families" else ():
        if style == "named loop" or not np.isnan(z):
            expression = sum(c * model[names[key]] for key, c in terms.items())
            model.observe(expression, z, sigma=sigma, name=f"{law}{k}" if style == "named loop" else None)
    return model, names, [row[:4] for row in rows if not np.isnan(row[2])]


def assert_kalman(model, names, rows):
    solution, keys = solve(model, "filter"), list(names)
    steps = np.array([row[0] for row in rows])
    A = np.array([[terms.get(key, 0) / sigma for key in keys] for _, terms, _, sigma in rows])
    b = np.array([z / sigma for *_, z, sigma in rows])
    for step in {key[1] for key in keys}:
        past = (steps <= (np.inf if step is None else step))[:, None]
        weights = np.linalg.pinv(A * past, rcond=1e-10)
        for j in (j for j, key in enumerate(keys) if key[1] == step):
            got, estimable = solution[names[keys[j]]], np.isclose(weights[j] @ (A * past)[:, j], 1, rtol=0, atol=1e-9)
            want = [weights[j] @ b, weights[j] @ weights[j]] if estimable else [np.nan] * 2
            np.testing.assert_allclose([*got.mean, *got.variance], want, rtol=1e-6, atol=1e-9, err_msg=names[keys[j]])
    assert solution.to_dict()["seen"]["in_time"]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("series", SERIES)
def test_the_filter_is_the_kalman_filter(series, style):
    rng = np.random.default_rng(0)
    for N in 6, 7, 8, 11, 20:
        for prior in True, False:
            assert_kalman(*written(SERIES[series](N), N, style, prior, rng))


USES = {
    "all": lambda k, N, p: range(p),
    "seasonal dummies": lambda k, N, p: [k % p],
    "intercept and dummies": lambda k, N, p: {0, k % p},
    "regimes": lambda k, N, p: [k * p // N],
    "interventions": lambda k, N, p: range(1 + k * p // N),
    "withdrawals": lambda k, N, p: range(k * p // N, p),
    "scattered": lambda k, N, p: [j for j in range(p) if (k * k + 3 * j * k + j) % 5 < 3],
}


def with_coefficients(use, N, p, as_family, prior, rng):
    """A level, and fixed coefficients that only some of the readings use."""
    model, rows = Model(), []
    model.variable("x", shape=N)
    for name in ["b"] if as_family else [f"b{j}" for j in range(p)]:
        model.variable(name, shape=p if as_family else ())
    names = {("x", k): f"x[{k}]" for k in range(N)} | {(j, None): f"b[{j}]" if as_family else f"b{j}" for j in range(p)}
    if prior:
        rows += [(0, {(j, None): 1}, 0.0, 2.0) for j in range(p)]
        model.observe(stack([model[names[j, None]] for j in range(p)]), sigma=2)
    for k in range(N):
        reading = {("x", k): 1} | {(j, None): rng.normal() for j in use(k, N, p)}
        for terms, z in [({("x", k): 1, ("x", k - 1): -1}, 0.0)] * (k > 0) + [(reading, rng.normal())]:
            rows.append((k, terms, z, 1.0))
            model.observe(sum(c * model[names[key]] for key, c in terms.items()), z, sigma=1)
    return model, names, rows


@pytest.mark.parametrize("as_family", [True, False])
@pytest.mark.parametrize("use", USES)
def test_coefficients_may_come_and_go(use, as_family):
    rng = np.random.default_rng(0)
    for N, p, prior in itertools.product([8, 13], [2, 3, 4], [True, False]):
        assert_kalman(*with_coefficients(USES[use], N, p, as_family, prior, rng))


def test_effects_that_are_each_read_once_belong_to_their_steps_unless_they_share_a_prior():
    def once(k, N, p):
        return [k // 3] * (k % 3 == 1)

    def timed(key):
        return ("b", 3 * key[0] + 1) if key[1] is None else key

    assert_kalman(*with_coefficients(once, 9, 3, True, True, np.random.default_rng(0)))
    model, names, rows = with_coefficients(once, 9, 3, True, False, np.random.default_rng(0))
    rows = [(step, {timed(key): c for key, c in terms.items()}, z, sigma) for step, terms, z, sigma in rows]
    assert_kalman(model, {timed(key): name for key, name in names.items()}, rows)
