"""The descriptor builder, judged by rational arithmetic and by simulation."""

import numpy as np
import pytest

import xograph
from oracles.descriptors import random_descriptor
from oracles.rational import assert_same_estimate
from xograph import ModelError
from xograph.models import Boundary, descriptor, state_space

I2 = np.eye(2)
PLAIN = {"E": I2, "A": [[0.9, 0.2], [0, 0.7]], "C": [[1, 0.5]], "Q": 0.3 * I2, "R": 0.5}
Y = [0.3, 1.2, np.nan, -0.4, 0.8]
SEEDS = range(12)


@pytest.mark.parametrize("lag", [None, 0, 1])
@pytest.mark.parametrize("changing", [False, True])
def test_the_smoother_and_the_filter_agree_with_rationals(lag, changing):
    for seed in SEEDS:
        two_point = seed % 4 == 3
        case = random_descriptor(seed, lag=lag, changing=changing, two_point=two_point)
        model, whole = descriptor(case.y, **case.arguments, lag=lag or 0), case.problem()
        smoothed, filtered = xograph.solve(model), xograph.solve(model, "filter")
        assert smoothed.consistent and (smoothed.dof, smoothed.parity_checks) == whole.counts, seed
        assert smoothed.chi_square == pytest.approx(whole.chi_square, rel=1e-7, abs=1e-9), seed
        if not smoothed.parity_checks:
            assert smoothed.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-7), seed
        for k, name in enumerate(case.dims):
            assert_same_estimate(smoothed[name], whole.variables[name])
            if not two_point:
                assert_same_estimate(filtered[name], case.problem(until=k).variables[name])


@pytest.mark.parametrize("y", [Y, Y[:2], Y[:1]])
@pytest.mark.parametrize("extra", [{}, {"S": [[0], [0]]}, {"S": [[0], [0]], "lag": 0}])
def test_the_identity_for_e_gives_the_state_space_model(y, extra):
    prior = {"x0": [1, -1], "P0": I2}
    ours = xograph.solve(descriptor(y, **PLAIN, **prior, **extra))
    theirs = xograph.solve(state_space(y, **{key: PLAIN[key] for key in "ACQR"}, **prior))
    np.testing.assert_allclose(ours.means("x"), theirs.means("x"))
    np.testing.assert_allclose(ours.covariances("x"), theirs.covariances("x"), atol=1e-15)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood)


def test_a_model_in_innovations_form_is_predicted_exactly():
    gain, R = np.array([[0.3, 0.7], [0.1, -0.6]]), np.array([[0.7, 0.2], [0.2, 0.3]])
    noise = {"Q": gain @ R @ gain.T, "S": gain @ R, "R": R, "lag": 0}
    y = np.random.default_rng(0).normal(size=(6, 2))
    solution = xograph.solve(descriptor(y, **(PLAIN | noise | {"C": I2}), x0=[1, 2], P0=0 * I2), "filter")
    x = solution.means("x")
    assert (solution.status("x") == "exact").all()
    np.testing.assert_allclose(x[1:], x[:-1] @ np.transpose(PLAIN["A"]) + (y - x)[:-1] @ gain.T)


def test_sizes_that_change_give_single_variables():
    lists = {"E": [I2, 1], "A": [[[1], [1]], [[1, 1]]], "C": [1, I2, np.zeros((0, 1))], "Q": [I2, 0]}
    model = descriptor([[1], [2, 3], []], **lists, R=[1, I2, []])
    assert model.variable_names == ["x[0]", "x[1]", "x[2]"]
    assert model.observation_names == ["y[0]", "y[1]", "step[0]", "step[1]"]
    solution = xograph.solve(xograph.loads(xograph.dumps(model)))
    assert solution.means("x[2]") == pytest.approx(solution.means("x[1]").sum())


def test_separate_conditions_keep_the_chain_and_a_two_point_one_closes_it():
    separate = [Boundary(1, first=[1, 0]), Boundary(2, first=[0, 1], cov=1), Boundary([0, np.nan], last=I2)]
    chain = descriptor(Y, **PLAIN, boundary=separate)
    assert chain.observation_names[:3] == ["start", "start2", "end"] and not xograph.cycles(chain)
    ring = descriptor(Y, **PLAIN, boundary=Boundary([0, 0], first=I2, last=-I2))
    means = xograph.solve(ring).means("x")
    assert len(xograph.cycles(ring)) == 1 and means[0] == pytest.approx(means[-1])
    assert xograph.solve(descriptor([1], **PLAIN, boundary=Boundary(4, first=[1, 0], last=[1, 0]))).means("x")[
        0
    ] == pytest.approx([2, -2])


@pytest.mark.parametrize("lag", [0, 1])
def test_the_bands_cover_95_percent(lag):
    """Component 1 is an unknown input, which need not be random."""
    rng, N, W = np.random.default_rng(lag), 1500, np.array([[0.5, 0.4], [0.4, 0.6]])
    w, v = rng.multivariate_normal([0, 0], W, N).T
    x, u = np.column_stack([np.zeros(N), 5 * np.sin(np.arange(N))]), rng.normal(size=N - 1)
    for k in range(N - 1):
        x[k + 1, 0] = 0.8 * x[k, 0] + x[k, 1] + 2 * u[k] + w[k + lag]
    y = np.where(rng.random(N) < 0.05, np.nan, x[:, 0] + v)
    model = descriptor(y, E=[1, 0], A=[0.8, 1], C=[1, 0], Q=W[0, 0], R=W[1, 1], S=W[0, 1], lag=lag, B=2, u=u)
    solution = xograph.solve(model)
    error = (solution.means("x") - x) / np.sqrt(np.diagonal(solution.covariances("x"), axis1=1, axis2=2))
    for each in error.T:
        assert np.mean(abs(each[~np.isnan(each)]) < 1.96) == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"E": np.eye(3)}, "E is 3 x 3"),
        ({"E": np.ones((3, 2))}, "E is 3 x 2"),
        ({"A": np.ones((2, 3))}, "A is 2 x 3"),
        ({"A": np.ones((5, 2, 2))}, "A is 5 x 2 x 2.*stack of 4"),
        ({"A": [[1, 2], [3]]}, "rows of A are uneven"),
        ({"A": None}, "A has a null"),
        ({"E": [[1, np.nan], [0, 1]]}, "E.* has a null"),
        ({"E": "I"}, "E holds 'I'"),
        ({"C": [[1, 2, 3]]}, "C is 1 x 3"),
        ({"Q": 1}, "Q is one number"),
        ({"Q": [[1, 2], [2, 1]]}, "Q is not positive"),
        ({"R": -1}, "R is not positive"),
        ({"S": I2}, "S is 2 x 2"),
        ({"S": [[1], [0]]}, "S is too large for Q and R:"),
        ({"S": [[[0], [0]]] * 3 + [[[1], [0]]]}, "S is too large for Q and R at step 3"),
        ({"lag": 2}, "lag is 2"),
        ({"B": I2}, "both B and u"),
        ({"B": [[1], [0]], "u": Y[:2]}, "u is a list of 2 numbers. Give it 4 rows"),
        ({"B": I2, "u": [1, 2, 3, 4]}, "B is 2 x 2"),
        ({"B": [[1], [0]], "u": Y[:4]}, "u.* has a null"),
        ({"x0": [1, 2]}, "x0 needs"),
        ({"P0": 1}, "P0 is one number"),
        ({"boundary": [1]}, r"boundary\[0\] is 1"),
        ({"boundary": Boundary(1)}, "boundary holds no state"),
        ({"boundary": Boundary(1, last=I2)}, "boundary.last is 2 x 2"),
        ({"boundary": Boundary(I2, last=I2)}, "boundary.z is 2 x 2"),
        ({"boundary": Boundary(1, first=[1, 0], cov=-1)}, "boundary.cov is not positive"),
        ({"E": [I2, np.ones((1, 2))]}, "E has length 2. Give it 4"),
        ({"E": [I2, I2, np.ones((1, 2)), I2]}, r"E\[2\] is 1 x 2"),
        ({"y": [[1], [1, 2], [1], [1], [1]]}, r"C\[1\] is 1 x 2"),
        ({"y": []}, "y is a list of 0"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ModelError, match=f"^descriptor: .*{words}"):
        descriptor(**({"y": Y} | PLAIN | change))
