"""Building models in Python, and being told clearly what is wrong."""

import numpy as np
import pytest

import xograph
from xograph import Model, ModelError, Observation, equivalent
from xograph.models import state_space


def test_expressions_mean_what_they_say():
    model = Model()
    p, q = model.variable("p", 2), model.variable("q")
    model.observe(np.array([[1, 2], [0, 1]]) @ p / 2 - [1, 1] + [[1], [3]] @ q, [5, 6], sigma=[1, 2], name="both")
    model.observe(xograph.stack([2 - p[1], p * [1, 10] + p]), [1, None, 3], sigma=1, name="stacked")
    both = Observation([6, 7], {"p": [[0.5, 1], [0, 0.5]], "q": [[1], [3]]}, sigma=[1, 2])
    assert equivalent(model.observation("both"), both)
    assert equivalent(model.observation("stacked"), Observation([-1, 3], {"p": [[0, -1], [0, 11]]}, sigma=1))


def test_families_broadcast_and_keep_their_shape():
    model = Model()
    x, bias = model.variable("x", 2, shape=(2, 3)), model.variable("bias", 2)
    z = np.arange(12.0).reshape(2, 3, 2)
    model.observe(x + bias, z, sigma=np.arange(1, 13).reshape(6, 2), name="y")
    model.observe(bias, [1, 2], sigma=0)
    solution = xograph.solve(model)
    assert solution.means("x") == pytest.approx(z - [1, 2])
    assert solution.covariances("x").shape == (2, 3, 2, 2) and solution.status("x").shape == (2, 3, 2)
    assert solution["x[1,0]"].sd == pytest.approx([7, 8]) and solution.means("x[1, 0]") == pytest.approx([5, 5])
    assert solution.estimate(x[0, :2][..., 1]).covariance == pytest.approx(np.diag([4, 16]))


def test_terms_that_cancel_say_nothing():
    model = Model()
    x = model.variable("x", shape=2)
    model.observe(0.1 * x[0] + 0.2 * x[0] - 0.3 * x[0], 1, sigma=1)
    model.observe(x[[0, 1]] - x[[1, 1]], 1, sigma=1, name="gap")
    assert xograph.trace(model).solution.dof == 2
    assert xograph.solve(model)["x[0]"].status == ("unknown",)
    assert not model.observation("gap[1]").A["x[1]"].any()


def test_a_solution_is_not_changed_by_later_edits():
    y = np.array([1.0, 4.0])
    model = state_space(y, A=1, C=1, Q=1, R=1)
    y[:] = 0
    solution = xograph.solve(model)
    model.observe(model.variable("later") + model["x[0]"], sigma=0)
    solution.means("x")[:] = 0
    assert solution.means("x").ravel() == pytest.approx([2, 3])
    assert list(solution.to_dict()["variables"]) == ["x[0]", "x[1]"]


def test_state_space_takes_data_as_people_have_them():
    want = xograph.solve(state_space([[1], [np.nan], [3]], A=[[1]], C=[[1]], Q=[[1]], R=[[1]])).to_dict()
    for y in [1, None, 3], np.ma.masked_equal([1, 9, 3], 9), (1, np.nan, 3), [np.array([1]), [None], (3,)]:
        assert xograph.solve(state_space(y, A=1, C=[1], Q=np.ones((2, 1, 1)), R=np.eye(1))).to_dict() == want
    one_step = state_space([2], A=np.zeros((0, 1, 1)), C=1, Q=1, R=1, x0=[0], P0=1)
    assert xograph.solve(xograph.loads(xograph.dumps(one_step))).means("x") == pytest.approx(np.array([[1]]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"A": np.ones((2, 3))}, "A is 2 x 3|C is 1 x 2"),
        ({"A": np.ones((4, 2, 2))}, "A is 4 x 2 x 2.*a stack of 3"),
        ({"C": np.ones((2, 2))}, "C is 2 x 2. Give it 1 row of 2"),
        ({"Q": [[1, 2], [2, 1]]}, "Q is not positive semidefinite"),
        ({"Q": [[0, 1], [1, 0]]}, "Q is not positive semidefinite"),
        ({"Q": [[1, 0.5], [0, 1]]}, "Q is not symmetric"),
        ({"R": [[[1]], [[1]], [[-1e-30]], [[1]]]}, r"R\[2\] is not positive"),
        ({"P0": np.eye(3)}, "P0 is 3 x 3"),
        ({"x0": [0, 0]}, "x0 needs its covariance P0"),
        ({"x0": [0, 0, 0], "P0": np.eye(2)}, "x0 is a list of 3"),
        ({"y": [1, np.inf]}, "y has an infinite"),
        ({"y": ["1", "2"]}, "y holds '1'"),
        ({"y": [1j]}, "y holds 1j"),
        ({"y": []}, "y is a list of 0"),
        ({"A": [[1, np.nan], [0, 1]]}, "A has a null or NaN"),
    ],
)
def test_state_space_names_the_bad_argument(change, words):
    arguments = {"y": np.zeros(4), "A": np.eye(2), "C": [[1, 0]], "Q": np.eye(2), "R": 1} | change
    with pytest.raises(ModelError, match=words):
        state_space(**arguments)


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda m: m.variable("x"), "Two variables are named 'x'"),
        (lambda m: m.variable("x[1]"), "Two variables"),
        (lambda m: m.variable("v", 0), "'v': dim is 0"),
        (lambda m: m.variable("v", shape=(10**5, 10**5)), "The limit is"),
        (lambda m: m.variable("v", shape=2, times=[2, 1]), "times must rise"),
        (lambda m: m.observe("x", sigma=1), "no expression"),
        (lambda m: m.observe(m["x"], [1, 2], sigma=1, name="y"), "'y': z is a list of 2"),
        (lambda m: m.observe(m["x"], name="y"), "'y' has no noise"),
        (lambda m: m.observe(Model().variable("x", 2), sigma=1), "another model"),
        (lambda m: m["x"] * m["x"], "not linear"),
        (lambda m: m["x"][1:] + m["x"], "do not match"),
        (lambda m: np.eye(2) @ m["x"], "Give it 1 column"),
        (lambda m: m["x[3]"], r"no variable 'x\[3\]'"),
        (lambda m: xograph.solve(m, "RTS smoother"), "no method"),
        (lambda m: xograph.solve(m, strategy="minfill"), "Did you mean 'min-fill'"),
        (lambda m: xograph.solve(m, root="z"), "no node 'z'"),
        (lambda m: xograph.solve("model.json"), "xograph.load"),
        (lambda m: xograph.solve(m)["x"], "is a family"),
        (lambda m: xograph.solve(m, "filter").estimate(m["x[0]"]), "method='auto'"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_model_alone(action, words):
    model = Model()
    model.variable("x", shape=3)
    before = xograph.dumps(model)
    with pytest.raises(ModelError, match=words):
        action(model)
    assert xograph.dumps(model) == before


@pytest.mark.parametrize(
    ("readings", "named"),
    [((1, 1, 2), 2), ((2, 1, 1), 2), ((1, 2, 3), 3), ((1, 1 + 1e-11), 2), ((1e-30, 2e-30), 2), ((0.3, 0.1 + 0.2), 0)],
)
def test_one_blunder_gives_one_conflict_and_no_estimates(readings, named):
    model = Model()
    x = model.variable("x")
    for reading in readings:
        model.observe(x, reading, sigma=0)
    model.observe(model.variable("elsewhere"), 1, sigma=0)
    solution = xograph.solve(model)
    assert len(solution.conflicts) == named and solution.consistent == (not named)
    if named:
        assert np.isnan(solution.means("elsewhere")).all() and np.isnan(solution.estimate(x).mean).all()
        assert solution.log_likelihood == -np.inf and solution.to_dict()["chi_square"] is None


def test_a_wrong_shape_says_where_the_size_came_from():
    with pytest.raises(xograph.ModelError, match=r"C is 2 x 2.*size 3 is taken from A"):
        xograph.models.state_space([[1, 1]] * 2, A=np.eye(3), C=np.eye(2), Q=np.eye(2), R=np.eye(2))


def test_a_family_with_no_rows_says_nothing():
    model = xograph.Model()
    model.observe(np.zeros((0, 1)) @ model.variable("x", shape=3), np.zeros((3, 0)), sigma=1)
    assert (xograph.solve(model).status("x") == "unknown").all()
