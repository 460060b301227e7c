"""Draws have the joint distribution that exact arithmetic gives."""

import numpy as np
import pytest

import xograph
from oracles.problems import random_problem
from xograph import Model, ModelError, sample
from xograph.analysis import draws
from xograph.compiling import forced
from xograph.models import state_space


class Basis(np.random.Generator):
    """Gives no noise to the first draw and a unit noise on one row to each other, which lays bare the linear map."""

    def standard_normal(self, size):
        return np.eye(*size, k=-1)


def moments(model, without=()):
    kept, rng = draws._kept(model, without), Basis(np.random.PCG64())
    drawn = draws.gaussian_draws(xograph.aggregate(draws.only(model, kept)), 80, rng)[0]
    return drawn[0], (drawn - drawn[0]).T @ (drawn - drawn[0])


@pytest.mark.parametrize("seed", range(60))
def test_the_joint_mean_and_covariance_are_the_rational_ones(seed):
    problem = random_problem(seed, variables=5)
    without = list(problem.relations)[1::3] if seed % 2 else []
    rest = problem.only([name for name in problem.relations if name not in without])
    want = rest.estimate(np.eye(problem.n, dtype=int).astype(object))
    mean, covariance = moments(problem.model(), without)
    assert np.array_equal(np.isnan(mean), np.isnan(want.mean))
    size = abs(want.mean) + want.sd
    assert not (abs(mean - want.mean) > 1e-8 * size).any()
    assert not (
        abs(covariance - want.covariance) > 1e-8 * np.outer(size, want.sd) + 1e-8 * np.outer(want.sd, size)
    ).any()


def test_the_prior_is_the_model_without_its_readings():
    model = state_space(np.full(4, 50.0), A=0.5, C=1, Q=3, R=1, x0=8, P0=4)
    x = sample(model, count=20_000, seed=0, without="y")["x"][..., 0]
    assert x.mean(axis=0) == pytest.approx([8, 4, 2, 1], abs=0.05)
    assert np.cov(x.T) == pytest.approx(4 * 0.5 ** abs(np.subtract.outer(range(4), range(4))), abs=0.12)
    assert np.isnan(sample(model, without=["y", "prior"])["x"]).all()
    assert np.isfinite(sample(model, without=["y[0]", "prior"])["x"]).all()


def test_95_percent_of_draws_lie_in_the_bands():
    y = np.random.default_rng(0).normal(size=(20, 2))
    y[5:9] = y[::3, 0] = np.nan
    model = state_space(y, A=[[0.9, 0.2], [0, 0.5]], C=np.eye(2), Q=[[1, 1], [1, 1]], R=[[2, -1], [-1, 1]])
    solution, x = xograph.solve(model), sample(model, count=4000, seed=1)["x"]
    sd = np.sqrt(np.diagonal(solution.covariances("x"), axis1=1, axis2=2))
    assert np.mean(abs(x - solution.means("x")) < 1.96 * sd) == pytest.approx(0.95, abs=0.004)


@forced(True)
def test_contracting_dynamics_without_noise_are_obeyed_from_a_start_of_the_right_spread():
    A = np.array([[0.6, 0.3], [0.3, 0.6]])
    model = state_space(np.zeros(400), A=A, C=[[1, 0]], Q=np.zeros((2, 2)), R=1, P0=np.eye(2))
    x = sample(model, count=2000, seed=0, without="y")["x"]
    assert np.cov(x[:, 0].T) == pytest.approx(np.eye(2), abs=0.1)
    assert (abs(x[:, 1:] - x[:, :-1] @ A) <= 1e-9 * abs(x[:, :-1]).max(axis=2, keepdims=True)).all()


def test_shapes_exact_values_and_unknown_components():
    model = Model()
    grid, pair, _ = model.variable("grid", shape=(2, 3)), model.variable("pair", 3), model.variable("none", shape=0)
    model.observe(grid, sigma=1)
    model.observe(pair[:2], [0.1, 5], sigma=[0, 1])
    drawn = sample(model, count=7, seed=0)
    assert {name: x.shape for name, x in drawn.items()} == {"grid": (7, 2, 3, 1), "pair": (7, 3), "none": (7, 0, 1)}
    assert (drawn["pair"][:, 0] == 0.1).all() and drawn["pair"][:, 1].std() > 0 and np.isnan(drawn["pair"][:, 2]).all()
    assert sample(model, count=0)["grid"].shape == (0, 2, 3, 1)
    assert sample(Model()) == {}


def test_a_seed_fixes_the_draws_whatever_their_count_and_batches(monkeypatch):
    model = random_problem(7, units=0).model()
    model.observe(xograph.stack([model[name] for name in model.variable_names]), sigma=1)
    many = sample(model, count=50, seed=3)["x0"]
    assert many.std(axis=0).any()
    assert not np.array_equal(sample(model)["x0"], sample(model)["x0"])
    for compiled in False, True:
        with forced(compiled):
            assert np.array_equal(sample(model, count=50, seed=3)["x0"], many)
    monkeypatch.setattr(draws, "BATCH", 1)
    assert sample(model, count=3, seed=3)["x0"] == pytest.approx(many[:3], rel=1e-9)


def test_contradictory_data_are_refused_unless_they_are_left_out():
    model = state_space([1, 2], A=1, C=1, Q=0, R=0, P0=1)
    with pytest.raises(ModelError, match=r"sample: .*'y\[0\]', 'y\[1\]', 'step\[0\]', which contradict"):
        sample(model)
    assert (sample(model, without="y[0]")["x"] == 2).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"count": -1}, "count"),
        ({"count": 2.5}, "count"),
        ({"count": 10**30}, "limit"),
        ({"seed": "1"}, "seed"),
        ({"without": "Y"}, "without: there is no observation 'Y'"),
        ({"without": 3}, "without"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ModelError, match=f"sample.*{words}"):
        sample(state_space([1, 2], A=1, C=1, Q=1, R=1), **arguments)
