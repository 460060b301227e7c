"""Ratios against exact arithmetic, and what the detector says when it cannot know."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chi2

import xograph
from oracles.problems import hidden_and_seen, random_problem
from oracles.rational import Problem, Relation, assert_same_estimate
from xograph import Model, ModelError
from xograph.compiling import forced
from xograph.models import hidden_markov, state_space
from xograph.theory.detection import Failure, glr, parity_test, redundancy, signal_test, with_nuisance

STEPS, WINDOW = 5, 3


class Plant:
    """A random system in fractions and wild units, with a nuisance, exact rows, gaps and perhaps a failure."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        n, p, q, units = rng.randint(1, 2), rng.randint(1, 3), rng.randint(1, 2), rng.choice([0, 8])
        x_unit, y_unit, f_unit = (
            np.array([[Fraction(10) ** rng.randint(-units, units)] for _ in range(size)]) for size in (n, p, q)
        )
        self.A, self.C = x_unit * self.matrix(n, n) / x_unit.T, y_unit * self.matrix(p, n) / x_unit.T
        self.B, self.D = x_unit * self.matrix(n, rng.randint(1, n)), y_unit * self.matrix(p, rng.choice([1, p, p + 1]))
        self.G = x_unit * self.matrix(n, 1) * (rng.random() < 0.5)
        self.F, self.H = (
            unit * self.matrix(len(unit), q) * (rng.random() < 0.7) / f_unit.T for unit in (x_unit, y_unit)
        )
        if rng.random() < 0.2:
            self.F[:, :1] = self.G / 3
        self.lasting, self.y = rng.random() < 0.7, []
        x, onset, size = x_unit * self.matrix(n, 1), rng.randint(1, 2 * STEPS), 50 * f_unit * self.matrix(q, 1)
        for k in range(STEPS):
            failure = size * self.acts(k, onset)
            reading = self.C @ x + self.D @ self.matrix(self.D.shape[1], 1) + self.H @ failure
            self.y.append([None if rng.random() < 0.15 else value for value in reading[:, 0]])
            x = self.A @ x + self.B @ self.matrix(self.B.shape[1], 1) + self.G @ self.matrix(1, 1) + self.F @ failure
        self.failure = Failure({"step": -self.F.astype(float), "y": self.H.astype(float)}, lasting=self.lasting)

    def matrix(self, rows, columns):
        entries = [Fraction(self.rng.randint(-15, 15), 10) * (self.rng.random() > 0.2) for _ in range(rows * columns)]
        return np.array(entries, dtype=object).reshape(rows, columns)

    def acts(self, k, onset):
        return k >= onset if self.lasting else k == onset

    def model(self):
        model = Model()
        x = model.variable("x", len(self.A), shape=STEPS)
        model.observe(self.C.astype(float) @ x, self.y, G=self.D.astype(float), name="y")
        model.observe(x[1:] - self.A.astype(float) @ x[:-1], G=self.B.astype(float), name="step")
        return with_nuisance(model, {"step": -self.G.astype(float)})

    def problem(self, step, onset):
        n, relations = len(self.A), {}
        dims = {f"x{k}": n for k in range(step + 1)} | {f"d{k}": 1 for k in range(step)} | {"size": self.F.shape[1]}
        for k in range(step + 1):
            relations[f"y{k}"] = Relation(self.y[k], {f"x{k}": self.C, "size": self.H * self.acts(k, onset)}, self.D)
        for k in range(step):
            A = {f"x{k + 1}": np.eye(n, dtype=int).astype(object), f"x{k}": -self.A, f"d{k}": -self.G}
            relations[f"step{k}"] = Relation([0] * n, A | {"size": -self.F * self.acts(k, onset)}, self.B)
        return Problem(dims, relations)


def exact_ratio(healthy, failed):
    if healthy.counts == failed.counts:
        return np.nan
    if healthy.consistent:
        return healthy.chi_square - failed.chi_square
    return np.inf if failed.consistent else -np.inf


@pytest.mark.parametrize("seed", range(40))
def test_the_ratios_and_sizes_are_the_rational_ones(seed):
    plant, step = Plant(seed), STEPS - 1 - seed % 2
    found, healthy = glr(plant.model(), {"f": plant.failure}, window=WINDOW), plant.problem(step, STEPS)
    if not plant.problem(step - WINDOW, STEPS).consistent:  # the detector has forgotten these checks
        assert found.statistic[step - WINDOW] == np.inf
        return
    failed = [plant.problem(step, step - age) for age in range(WINDOW)]
    want = [exact_ratio(healthy, each) for each in failed]
    assert found.ratios["f"][step] == pytest.approx(want, rel=1e-7, abs=1e-8, nan_ok=True)
    assert (found.statistic[step] == np.inf) == (not healthy.consistent)
    if (diagnosis := found.diagnose(step)) and diagnosis.size:
        assert_same_estimate(diagnosis.size, failed[step - diagnosis.causes[0][1]].variables["size"], 1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_the_parity_and_signal_tests_are_the_rational_ones(seed):
    problem = random_problem(seed, variables=4, blunders=0.1)
    dim, model = problem.dims["x0"], problem.model()
    zero = Relation([0] * dim, {"x0": np.eye(dim, dtype=int).astype(object)}, np.zeros((dim, 1), dtype=object))
    silence = Problem(problem.dims, problem.relations | {"zero": zero})
    nothing = xograph.Observation([np.nan], {"x0": np.zeros((1, dim))}, sigma=1)
    for subject in model, xograph.combine(nothing, *map(model.observation, model.observation_names)):
        verdict = parity_test(subject)
        assert (verdict.dof, verdict.parity_checks) == problem.counts
        if not problem.consistent:
            assert (verdict.statistic, verdict.p_value, verdict.alarm) == (np.inf, 0, True)
            with pytest.raises(ModelError, match="contradict"):
                signal_test(subject, "x0")
            continue
        assert verdict.statistic == pytest.approx(problem.chi_square if any(problem.counts) else np.nan, nan_ok=True)
        verdict = signal_test(subject, "x0", "x0")
        assert [verdict.dof, verdict.parity_checks] == np.subtract(silence.counts, problem.counts).tolist()
        assert verdict.statistic == pytest.approx(exact_ratio(silence, problem), abs=1e-8, nan_ok=True)


@pytest.mark.parametrize("seed", range(25))
def test_analytical_redundancy_gives_the_same_ratio(seed):
    plant, step = Plant(seed), STEPS - 1 - seed % 2
    model, readings = plant.model(), {f"y[{k}]": y for k, y in enumerate(plant.y)}
    for age, ratio in enumerate(glr(model, {"f": plant.failure}, window=STEPS).ratios["f"][step, : step + 1]):
        relations = redundancy(model, plant.failure, onset=step - age, step=step, named="y" if age % 2 else ())
        assert (list(relations.dims), len(relations.E)) == (["size"], (step + 1) * (age % 2))
        relations = xograph.given(relations, readings)
        if parity_test(relations).statistic == np.inf:  # even with the failure
            assert not ratio > -np.inf
        else:
            assert signal_test(relations, "size").statistic == pytest.approx(ratio, rel=1e-7, abs=1e-8, nan_ok=True)


@forced(True)
def test_analytical_redundancy_agrees_along_a_long_record():
    rng, failure = np.random.default_rng(0), Failure({"step": [0, 1, 0]})
    model = state_space(rng.normal(size=(400, 2)), A=rng.normal(size=(3, 3)), C=np.eye(2, 3), Q=np.eye(3), R=np.eye(2))
    model = with_nuisance(model, {"step": [1, 1, 1]})
    ratio = glr(model, {"f": failure}).ratios["f"][399, 9]
    assert signal_test(redundancy(model, failure, onset=390), "size").statistic == pytest.approx(ratio, rel=1e-9)


def test_a_nuisance_weakens_a_signal_or_hides_it():
    def verdict(nuisance):
        readings = xograph.Observation([1, 2, 6], {"signal": [[0], [0], [1]], "nuisance": nuisance}, sigma=1)
        return signal_test(readings, "signal", false_alarm=0.001)

    assert verdict(np.zeros((3, 1))).statistic == pytest.approx(6**2)
    offset = verdict(np.ones((3, 1)))
    assert (offset.statistic, offset.dof, offset.alarm) == (pytest.approx(4.5**2 / 1.5), 1, True)
    assert (offset.threshold, offset.p_value) == pytest.approx((chi2.isf(0.001, 1), chi2.sf(offset.statistic, 1)))
    hidden = verdict([[0], [0], [1e-30]])
    assert not hidden.testable and not hidden.alarm and np.isnan([hidden.statistic, hidden.p_value]).all()


def level(y, R=1):
    return state_space(y, A=1, C=1, Q=0, R=R)


def test_failures_that_act_alike_are_not_told_apart():
    failures = {"up": Failure({"y": 1}), "down": Failure({"y": -3e7}), "jump": Failure({"step": 1}, lasting=False)}
    found = glr(level([0.1, -0.2, 0.3, 0, 9, 9.5]), failures).diagnose(-1)
    assert found.causes == (("up", 4), ("down", 4), ("jump", 3))
    assert (found.step, found.failure, found.onset, found.size, found.margin) == (5, None, None, None, 0)


def test_the_margin_is_the_lead_over_the_next_failure():
    found = glr(level([0, 0, 0, 0, 9, 12]), {"bias": Failure({"y": 1}), "ramp": Failure({"step": 1})})
    bias, ramp = (np.nanmax(ratios[5]) for ratios in found.ratios.values())
    assert (found.diagnose(5).failure, found.diagnose(5).margin) == ("bias", pytest.approx(bias - ramp))


def test_an_onset_in_a_gap_is_not_given_a_number():
    found = glr(level([0, 0, np.nan, np.nan, 9, 9]), {"bias": Failure({"y": 1})}).diagnose()
    assert (found.causes, found.failure, found.onset) == ((("bias", 2), ("bias", 3), ("bias", 4)), "bias", None)
    assert (found.size.mean, found.size.variance) == (pytest.approx([9]), pytest.approx([1.5]))


def test_a_failure_is_preferred_to_a_wider_one_that_adds_little():
    y = np.repeat([[0, 0], [9, 0.3]], 4, axis=0)
    model = state_space(y, A=np.eye(2), C=np.eye(2), Q=np.zeros((2, 2)), R=np.eye(2))
    assert glr(model, {"any": Failure({"y": np.eye(2)}), "first": Failure({"y": [1, 0]})}).diagnose().failure == "first"


def test_exact_sensors_decide_for_certain_and_a_glitch_is_forgotten():
    y = np.zeros((12, 3))
    y[2], y[8:, 1] = [1, 2, 4], 1e-9
    model = state_space(y, A=1, C=np.ones((3, 1)), Q=1, R=np.zeros((3, 3)))
    found = glr(model, {f"sensor {i}": Failure({"y": np.eye(3)[i]}) for i in range(3)}, window=3)
    assert found.alarms.tolist() == [2, 3, 4, 8, 9, 10, 11]
    assert (found.diagnose().causes, found.diagnose().size, found.diagnose(7)) == ((), None, None)
    bias = found.diagnose(9)
    assert (bias.ratio, bias.failure, bias.onset, bias.size.status) == (np.inf, "sensor 1", 8, ("exact",))
    assert bias.size.mean == pytest.approx([1e-9], abs=0)


@forced(True)
@pytest.mark.parametrize("seed", range(6))
def test_a_failure_stays_hidden_along_a_long_record_and_a_faint_one_does_not(seed):
    rng = np.random.default_rng(seed)
    A, C, G = rng.normal(size=(3, 3)) / 2, rng.normal(size=(3, 3)), rng.normal(size=(3, 2))
    y = np.where(rng.random((2000, 3)) < 0.1, np.nan, rng.normal(size=(2000, 3)))
    model = with_nuisance(state_space(y, A=A, C=C, Q=np.eye(3), R=np.eye(3)), {"step": G})
    inside = G @ [0.3, -0.7]
    found = glr(model, {"inside": Failure({"step": inside}), "faint": Failure({"step": inside + 1e-8})})
    assert found.hidden == ("inside",)


def test_nothing_to_test():
    for model in level([1]), level([np.nan] * 3), with_nuisance(level([1, 50, 3]), {"y": 1}):
        found = glr(model, {"bias": Failure({"y": 1}), "push": Failure({"step": 1})})
        assert (found.hidden, len(found.alarms), found.diagnose()) == (("bias", "push"), 0, None)
        assert np.isnan(found.threshold) and np.isnan(found.statistic).all()


def test_constants_lags_and_effects_that_vary_agree_with_a_solve():
    rng = np.random.default_rng(0)
    y, gain = rng.normal(size=9), rng.normal(size=(9, 1, 1))

    def build(onset):
        model = Model()
        x, slope, size = model.variable("x", shape=9), model.variable("slope"), model.variable("size")
        model.observe(x[2:] - x[1:-1] + 0.5 * x[:-2] - slope, sigma=0.5, name="step")
        model.observe(x + (gain * (np.arange(9) >= onset)[:, None, None]) @ size, y, sigma=1, name="y")
        model.observe(x[8] - x[0], sigma=0)
        return model

    found = glr(build(9), {"gain": Failure({"y": gain})}, window=100)
    assert found.ratios["gain"][8, ::-1] == pytest.approx([signal_test(build(k), "size").statistic for k in range(9)])


def test_compiled_and_interpreted_loops_agree():
    plant, results = Plant(1), []
    for compiled in False, True:
        with forced(compiled):
            found = glr(plant.model(), {"f": plant.failure, "all": Failure({"y": np.eye(len(plant.C))})})
        results.append((found.threshold, found.ratios["f"].tobytes(), found.ratios["all"].tobytes()))
    assert results[0] == results[1]


@forced(True)
def test_a_hidden_mode_that_spoils_floats_changes_no_test():
    model, seen, _ = hidden_and_seen()
    assert glr(model, BIAS).ratios["bias"] == pytest.approx(glr(seen, BIAS).ratios["bias"], abs=1e-7, nan_ok=True)
    got, want = parity_test(model), parity_test(seen)
    assert (got.dof, got.statistic) == (want.dof, pytest.approx(want.statistic))


def irregular(shape, pick):
    model = Model()
    model.observe(pick(model.variable("x", shape=shape)), sigma=1, name="y")
    return model


SHORT, BIAS = level([1, 2, 3]), {"bias": Failure({"y": 1})}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: glr("nile", BIAS), "glr: 'nile' is not a Model"),
        (lambda: glr(SHORT, {}), "glr: failures"),
        (lambda: glr(SHORT, {"bias": {"y": 1}}), r"failures\['bias'\] is .* Give a Failure"),
        (lambda: glr(SHORT, {"bias": Failure([1])}), r"failures\['bias'\].effect is"),
        (lambda: glr(SHORT, {"bias": Failure({"y": 1}, lasting="no")}), "lasting"),
        (lambda: glr(SHORT, {"bias": Failure({"stepp": 1})}), "Did you mean 'step'"),
        (lambda: glr(SHORT, {"bias": Failure({"y[0]": 1})}), "whole one-dimensional family"),
        (lambda: glr(SHORT, {"bias": Failure({"y": np.eye(2)})}), r"effect\['y'\] is 2 x 2"),
        (lambda: glr(SHORT, {"bias": Failure({"y": 1, "step": [1, 2, 3]})}), r"effect\['step'\]"),
        (lambda: glr(SHORT, {"bias": Failure({"y": np.nan})}), "NaN"),
        (lambda: glr(SHORT, {"bias": Failure({"y": []})}), "no columns"),
        (lambda: glr(SHORT, BIAS, window=0), "window"),
        (lambda: glr(SHORT, BIAS, false_alarm=0), "false_alarm"),
        (lambda: glr(SHORT, BIAS, false_alarm=np.nan), "false_alarm"),
        (lambda: glr(SHORT, BIAS).diagnose(3), "diagnose: step"),
        (lambda: glr(level(np.zeros(3000)), BIAS, window=3000), "Shorten the window"),
        (lambda: glr(level(np.zeros(30_000)), BIAS, window=2000), "Shorten the window"),
        (lambda: glr(irregular((2, 2), lambda x: x), BIAS), "not a series"),
        (lambda: glr(irregular(9, lambda x: x[::3]), BIAS), "one a step"),
        (lambda: glr(irregular(9000, lambda x: x[1:] - x[np.arange(8999) // 2]), BIAS), "order of time"),
        (lambda: with_nuisance(SHORT, {"y": 1}, name="x"), "with_nuisance: .* another name"),
        (lambda: redundancy(SHORT, BIAS["bias"], onset=3), "redundancy: onset"),
        (lambda: redundancy(SHORT, BIAS["bias"], onset=1, named="y[0]"), "whole family"),
        (lambda: redundancy(level(np.zeros(2000)), BIAS["bias"], onset=1, named="y"), "1,000 at most"),
        (lambda: redundancy(with_nuisance(SHORT, {"y": 1}, name="size"), BIAS["bias"], onset=1), "the name 'size'"),
        (lambda: parity_test(redundancy(SHORT, BIAS["bias"], onset=1, named="y")), "no value yet"),
        (lambda: parity_test(hidden_markov(start=[1], transition=[[1]], log_emission=[[0]])), "finite"),
        (lambda: parity_test([1, 2]), "parity_test: .* not a Model"),
        (lambda: parity_test(SHORT, false_alarm="5%"), "parity_test: false_alarm"),
        (lambda: signal_test(SHORT), "no variable is named"),
        (lambda: signal_test(SHORT, "y"), "signal_test: there is no variable 'y'"),
        (lambda: signal_test(SHORT.observation("y[0]"), "x"), "signal_test: there is no unknown 'x'"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ModelError, match=words):
        call()
