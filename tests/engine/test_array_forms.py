"""Arrays as people hold them give the same result as clean ones, in every function that takes them."""

import subprocess
import sys
from dataclasses import fields, is_dataclass

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import xograph
from xograph import Model, ModelError, Observation, models, solve
from xograph.theory import descriptor, multiscale, pairwise, reciprocal

nan, inf = np.nan, np.inf
Y = np.array([[1, 2], [nan, nan], [0.5, nan], [3, -1]])
A, C = np.array([[0.5, 0.25], [0, 0.75]]), np.array([[1, 0], [0.5, 2]])
Q, R, EYE = np.array([[1, 0.5], [0.5, 2]]), np.array([[0.5, 0.25], [0.25, 1]]), np.eye(2)
X0, LEVELS, IMAGE = np.array([1.0, -2]), [Y[:1], Y[1:3], Y], np.stack([Y, Y[::-1], Y + 1])
PAIR = {"F": np.kron(A, A), "Q": np.kron(Q, R), "P0": np.kron(R, Q), "parents": [-1, 0, 0, 1]}
SERIES, SCALES = {"A": A, "C": C, "Q": Q, "R": R}, {"A": A, "B": Q, "C": C, "R": R}
DESCRIPTOR = {"y": Y, "E": EYE, **SERIES, "x0": X0, "P0": Q, "S": EYE / 8, "B": C, "u": np.ones((3, 2))}
GRID = {"y": IMAGE, "C": C, "Q": Q, "R": R, "edges": X0, "edge_cov": R}
RING = reciprocal.second_order(4, M0=4 * Q, Mplus=A)


def times(C, x):
    """The `@` of pandas never yields to its right operand."""
    return (C.to_numpy() if isinstance(C, pd.DataFrame) else list(C) if isinstance(C, pd.Series) else C) @ x


def observed(y, C, R):
    model = Model()
    model.observe(times(C, model.variable("x", 2, shape=4)), y, cov=R)
    return model


def observed_once(x0, C, R):
    model = Model()
    model.observe(times(C, model.variable("x", 2)) + x0, x0, cov=R)
    return model


def drawn(x0, R):
    graph = nx.Graph()
    graph.add_nodes_from("ab", dim=2)
    graph.add_edge("a", "b", z=x0, cov=R)
    return xograph.from_networkx(graph)


def bounded(x0, C, P0):
    return models.descriptor(Y, E=EYE, **SERIES, boundary=models.Boundary(x0, last=C, cov=P0))


def updated(y, x0, P0):
    first = pairwise.start(n=2, z0=np.tile(np.ravel(x0), 2), P0=P0)
    return pairwise.update(pairwise.predict(first, parents=[0] * 4, F=PAIR["F"], Q=PAIR["Q"]), y).means


CALLS = {
    "observe": (observed, {"y": Y, "C": C, "R": R}),
    "observe once": (observed_once, {"x0": X0, "C": C, "R": R}),
    "Observation": (lambda x0, C, R: Observation(x0, {"x": C}, cov=R), {"x0": X0, "C": C, "R": R}),
    "given": (lambda x0: xograph.given(Observation(0, {"x": C}, cov=R, E={"y": EYE}), {"y": x0}), {"x0": X0}),
    "from_networkx": (drawn, {"x0": X0, "R": R}),
    "state_space": (models.state_space, {"y": Y, **SERIES, "x0": X0, "P0": Q}),
    "descriptor": (models.descriptor, DESCRIPTOR),
    "Boundary": (bounded, {"x0": X0, "C": C, "P0": Q}),
    "descriptor_2d": (models.descriptor_2d, {**GRID, "A0": EYE, "A1": A, "A2": A, "A3": Q}),
    "roesser": (models.roesser, {**GRID, "A": A, "horizontal": 1}),
    "fornasini_marchesini": (models.fornasini_marchesini, {**GRID, "up": A, "left": A, "diagonal": EYE}),
    "nearest_neighbour": (models.nearest_neighbour, {**GRID, "up": A, "down": A, "left": A, "right": A}),
    "membrane": (models.membrane, {"image": Y, "noise": np.ones((4, 2)), "roughness": 1}),
    "thin_plate": (models.thin_plate, {"image": IMAGE[:, :, 0], "noise": 1, "roughness": 1}),
    "multiscale": (models.multiscale, {"y": LEVELS, **SCALES, "P0": Q}),
    "quadtree": (models.quadtree, {"y": [Y[:1, None], Y.reshape(2, 2, 2)], **SCALES, "P0": Q}),
    "pairwise_tree": (models.pairwise_tree, {"y": Y, **PAIR, "z0": np.arange(4.0)}),
    "reciprocal": (models.reciprocal, {"y": Y, "M0": 4 * Q, "Mplus": A, "H": C, "V": R, "Pb": PAIR["Q"], "b": A}),
    "hidden_markov": (models.hidden_markov, {"start": X0**2, "transition": Q, "log_emission": Y[[0, 1, 3]]}),
    "three_block_filter": (descriptor.three_block_filter, DESCRIPTOR),
    "riccati": (descriptor.riccati, {"P": Q, "E": EYE, **SERIES, "S": EYE / 8, "steps": 2}),
    "steady_state": (descriptor.steady_state, {"E": EYE, **SERIES}),
    "sweeps": (multiscale.sweeps, {"y": LEVELS, **SCALES, "P0": Q}),
    "scale riccati": (multiscale.riccati, {**SCALES, "P0": Q, "scales": 3}),
    "scale steady_state": (multiscale.steady_state, SCALES),
    "lyapunov": (multiscale.lyapunov, {"A": A, "B": Q, "P0": R, "scales": 3}),
    "reachability": (multiscale.reachability, {"F": A, "G": C, "Q": Q, "depth": 2}),
    "reconstructibility": (multiscale.reconstructibility, {"F": A, "C": C, "R": R, "depth": 2}),
    "update": (updated, {"y": Y, "x0": X0, "P0": PAIR["P0"]}),
    "filter_generations": (pairwise.filter_generations, {"y": Y, **PAIR, "z0": np.arange(4.0)}),
    "from_hidden": (pairwise.from_hidden, {**SERIES, "P0": Q}),
    "markov_test": (pairwise.markov_test, {"n": 2, **PAIR}),
    "from_markov": (reciprocal.from_markov, {"N": 4, "A": A, "Q": Q, "P0": R}),
    "from_covariance": (reciprocal.from_covariance, {"R": Q}),
    "smooth": (reciprocal.smooth, {"process": RING, "y": Y, "H": C, "V": R}),
    "interpolate": (reciprocal.interpolate, {"process": RING, "first": 0, "last": 3, "b": A, "Pb": PAIR["Q"]}),
    "Process.model": (RING.model, {"y": Y, "H": C, "V": R}),
    "Markov model": (reciprocal.from_markov(4, A=A, Q=Q, P0=R).model, {"y": Y, "H": C, "V": R}),
}


def numbers_in(result):
    """Every number of a result, in one flat list."""
    if isinstance(result, Model):
        return numbers_in(solve(result).to_dict())
    if isinstance(result, Observation):
        return numbers_in([result.z, dict(result.A), result.variance])
    if is_dataclass(result):
        return numbers_in([getattr(result, each.name) for each in fields(result) if each.name[0] != "_"])
    if isinstance(result, dict | list | tuple):
        return [n for part in (result.values() if isinstance(result, dict) else result) for n in numbers_in(part)]
    return [] if isinstance(result, str) else np.ravel(np.array(result, complex)).tolist()


def assert_same(got, want):
    assert numbers_in(want)
    np.testing.assert_allclose(numbers_in(got), numbers_in(want), rtol=1e-9, atol=1e-12)


def masked(array):
    return np.ma.masked_equal(np.nan_to_num(array, nan=-9999), -9999)


def listed(array, depth, leaf, kind=list):
    return kind(listed(part, depth - 1, leaf, kind) for part in array) if depth and array.ndim else leaf(array)


def with_gaps(array, gap):
    """Nested lists, in which `gap` stands for a missing number and for a whole missing row."""
    if array.ndim <= 1 and np.isnan(array).all():
        return gap
    return [with_gaps(part, gap) for part in array] if array.ndim else float(array)


def only_2d(convert):
    return lambda array: convert(array) if array.ndim == 2 else array


def object_rows(array):
    rows = np.empty(len(array), object)
    rows[:] = [masked(row) for row in array]
    return rows


FORMS = {
    "masked": masked,
    "masked rows": lambda array: listed(array, 1, masked),
    "masked at depth": lambda array: listed(array, 2, masked, tuple),
    "masked constants": lambda array: listed(array, 9, lambda entry: masked(entry)[()]),
    "masked rows as objects": only_2d(object_rows),
    "None": lambda array: with_gaps(array, None),
    "NaN for a row": lambda array: with_gaps(array, nan),
    "pd.NA": lambda array: with_gaps(array, pd.NA),
    "nullable frame": lambda array: pd.array(array) if array.ndim == 1 else only_2d(nullable)(array),
    "series of rows": only_2d(lambda array: pd.Series(list(array))),
    "float32": lambda array: array.astype(np.float32),
    "csr_array": only_2d(sparse.csr_array),
    "coo_matrix": only_2d(sparse.coo_matrix),
    "dia_matrix": only_2d(sparse.dia_matrix),
    "columns": lambda array: array[:, None] if array.ndim == 1 else array,
}


def nullable(array):
    return pd.DataFrame(array).astype("Float64")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("call", CALLS)
def test_every_holder_gives_the_clean_result(call, form):
    function, clean = CALLS[call]
    held = {key: FORMS[form](value) for key, value in clean.items() if isinstance(value, np.ndarray)}
    if isinstance(clean.get("y"), list):
        held["y"] = [FORMS[form](level) for level in clean["y"]]
    assert_same(function(**clean | held), function(**clean))


COVARIANCES = ("Q", "R", "V", "P", "P0", "Pb", "M0", "edge_cov")


@pytest.mark.parametrize("call", [call for call, (_, clean) in CALLS.items() if set(clean) & set(COVARIANCES)])
def test_every_covariance_may_be_asymmetric_by_rounding_and_no_more(call):
    function, clean = CALLS[call]
    for key in set(clean) & set(COVARIANCES):
        twist = np.triu(np.ones_like(clean[key]), 1) - np.tril(np.ones_like(clean[key]), -1)
        assert_same(function(**clean | {key: clean[key] + np.pi * 1e-9 * twist}), function(**clean))
        with pytest.raises(ModelError, match="not symmetric"):
            function(**clean | {key: clean[key] + np.pi * 1e-5 * twist})


def test_a_masked_number_is_never_a_reading():
    rows = [np.ma.masked_equal([k], -9999) for k in (1, -9999, 3)]
    solution = solve(models.state_space(rows, A=1, C=1, Q=1, R=1))
    assert solution.means("x").ravel() == pytest.approx([1.5, 2, 2.5])
    with pytest.raises(ModelError, match="A has a null or NaN entry"):
        models.state_space([1, 2], A=[np.ma.masked_equal([-9999], -9999)], C=1, Q=1, R=1)


def test_a_stack_may_be_a_list_of_sparse_matrices():
    stacks = {key: [sparse.csc_array(M)] * (4 if key in "CR" else 3) for key, M in SERIES.items()}
    assert_same(models.state_space(Y, **stacks), models.state_space(Y, **SERIES))


def spoilt(y, C, R):
    """One `C` and one `R` for each reading, with NaN wherever they belong to a missing one."""
    gap = np.isnan(y)
    return np.where(gap[..., None], nan, C), np.where(gap[..., None] | gap[..., None, :], nan, R)


WITH_SENSORS = [call for call, (_, clean) in CALLS.items() if "y" in clean and ("C" in clean or "H" in clean)]


def sensor_keys(clean):
    return "CR" if "C" in clean else "HV"


@pytest.mark.parametrize("call", [call for call in WITH_SENSORS if call != "sweeps"])
def test_what_belongs_to_a_missing_reading_may_be_missing(call):
    function, clean = CALLS[call]
    y = np.concatenate([level.reshape(-1, 2) for level in clean["y"]]) if isinstance(clean["y"], list) else clean["y"]
    for key, holed in zip(sensor_keys(clean), spoilt(y, C, R), strict=True):
        assert_same(function(**clean | {key: holed}), function(**clean))
        assert_same(function(**clean | {key: with_gaps(holed, None)}), function(**clean))
        holed[(0,) * holed.ndim] = nan
        with pytest.raises(ModelError, match="null or NaN"):
            function(**clean | {key: holed})


@pytest.mark.parametrize("call", WITH_SENSORS)
def test_a_sensor_that_is_never_read_or_infinitely_noisy_needs_no_numbers(call):
    function, clean = CALLS[call]
    (sensor, noise), y = sensor_keys(clean), clean["y"]
    unread = {"y": [level * [1, nan] for level in y] if isinstance(y, list) else y * [1, nan]}
    want = function(**clean | unread)
    holed = dict(zip((sensor, noise), spoilt(np.array([0, nan]), C, R), strict=True))
    assert_same(function(**clean | unread | holed), want)
    assert_same(function(**clean | {noise: np.diag([R[0, 0], inf])}), want)


@pytest.mark.parametrize("noise", [{"sigma": [1, nan]}, {"G": [[1], [nan]]}, {"cov": [[1, nan], [nan, nan]]}])
def test_each_form_of_noise_may_be_missing_with_its_reading(noise):
    model = Model()
    x = model.variable("x")
    model.observe([[2], [nan]] @ x, [3, None], **noise)
    assert_same(solve(xograph.loads(xograph.dumps(model)))["x"].mean, 1.5)
    assert_same(Observation([3, None], {"x": [[2], [nan]]}, **noise), Observation(3, {"x": 2}, sigma=1))
    assert not len(Observation(None, {"x": [[2], [1]]}, **noise).z)
    with pytest.raises(ModelError, match=r"null or NaN entry in row .*only where its reading is missing"):
        model.observe([[2], [1]] @ x, [3, 4], **noise)


def test_an_expression_with_a_hole_cannot_be_estimated():
    model = models.state_space([1, 2], A=1, C=1, Q=1, R=1)
    with pytest.raises(ModelError, match="null or NaN"):
        solve(model).estimate(model["x[0]"] * nan)


def observed_scalars(R):
    model = Model()
    model.observe(model.variable("x", shape=4), Y[:, 0], cov=R)
    return model


@pytest.mark.parametrize(
    ("function", "fixed", "counts"),
    [
        (observed_scalars, {}, {"R": 4}),
        (models.state_space, {"y": Y[:, 0], "A": 1, "C": 1}, {"Q": 3, "R": 4}),
        (models.state_space, {"y": Y[:2, 0], "A": A, "C": C[0], "Q": Q, "P0": Q}, {"R": 2}),
        (models.descriptor, {"y": Y[:, 0], "E": 1, "A": 1, "C": 1}, {"Q": 3, "R": 4}),
        (descriptor.three_block_filter, {"y": Y[:, 0], "E": 1, "A": 1, "C": 1}, {"Q": 3, "R": 4}),
        (models.reciprocal, {"y": Y[:, 0], "M0": 3, "Mplus": 1, "H": 1}, {"V": 4}),
        (reciprocal.smooth, {"process": RING, "y": Y[:, 0], "H": C[0]}, {"V": 4}),
        (reciprocal.from_markov, {"N": 4, "P0": 1}, {"A": 3, "Q": 3}),
        (models.multiscale, {"y": [1, [2, 3]], "A": 1, "B": 1, "C": 1, "P0": 1}, {"R": 3}),
        (multiscale.sweeps, {"y": [1, [2, 3]], "A": 1, "B": 1, "C": 1, "P0": 1}, {"R": 2}),
    ],
)
def test_scalar_variances_may_come_in_a_plain_list(function, fixed, counts):
    lists = {key: [0.5 + k for k in range(count)] for key, count in counts.items()}
    stacks = {key: np.reshape(values, (-1, 1, 1)) for key, values in lists.items()}
    assert_same(function(**fixed, **lists), function(**fixed, **stacks))
    with pytest.raises(ModelError):
        function(**fixed, **{key: values * 3 for key, values in lists.items()})


@pytest.mark.parametrize("call", ["state_space", "descriptor", "multiscale", "quadtree", "pairwise_tree"])
def test_an_infinite_variance_is_no_prior(call):
    function, clean = CALLS[call]
    bare, n = {key: value for key, value in clean.items() if key not in ("x0", "z0", "P0")}, len(clean["P0"])
    assert_same(function(**clean | {"P0": np.diag([inf] * n)}), function(**bare))
    want = function(**bare)
    want.observe(want["x[0]"][1], clean.get("x0", clean.get("z0", [0, 0]))[1], cov=3)
    got = function(**clean | {"P0": np.diag([inf, 3, inf, inf][:n])})
    assert_same(got, want)
    for bad in -inf, nan:
        with pytest.raises(ModelError, match="P0"):
            function(**clean | {"P0": np.diag([bad, 3, 1, 1][:n])})


def test_the_recursions_take_an_infinite_variance_or_say_what_does():
    partly = {"P0": np.diag([inf, 3])}
    want = solve(models.descriptor(**DESCRIPTOR | partly), "filter")
    assert_same(descriptor.three_block_filter(**DESCRIPTOR | partly).means, want.means("x"))
    assert_same(multiscale.sweeps(LEVELS, **SCALES, P0=np.diag([inf, inf])), multiscale.sweeps(LEVELS, **SCALES))
    with pytest.raises(ModelError, match=r"P0 has an infinite variance.* solve models.multiscale"):
        multiscale.sweeps(LEVELS, **SCALES, **partly)
    with pytest.raises(ModelError, match="P0 has an infinite or huge entry"):
        models.state_space(Y, **SERIES, P0=np.full((2, 2), inf))


@pytest.mark.parametrize(
    ("y", "words"),
    [([[1, 2], [3]], "uneven"), ([[1, 2], 3], "uneven"), ([[1, "2"]], "not a number"), ([[1, 1j]], "not a number")],
)
def test_what_is_no_array_is_still_refused(y, words):
    with pytest.raises(ModelError, match=words):
        models.state_space(y, **SERIES)


def test_the_engine_does_not_import_pandas():
    code = "import sys, xograph; xograph.models.state_space([1, None], A=1, C=1, Q=1, R=1); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "xograph" in loaded
    assert "pandas" not in loaded
