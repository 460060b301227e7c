"""Simulations, drawn without the engine, of false alarms and of failures."""

import numpy as np
import pytest
from scipy.stats import chi2, multivariate_normal

from xograph import Model, Observation
from xograph.compiling import forced
from xograph.models import state_space
from xograph.theory.detection import Failure, glr, parity_test, signal_test, with_nuisance

A, G = np.array([[0.8, 0.2, 0], [0, 0.7, 0.2], [0.1, 0, 0.6]]), np.array([1.0, 0, 1])
FAILURES = {
    "actuator": Failure({"step": [0, -1, 0]}),
    "sensor": Failure({"y": [1, 0, 0]}),
    "outlier": Failure({"y": [[1, 0], [0, 1], [0, 0]]}, lasting=False),
}


def record(rng, steps, sd, gaps=0.1, push=0.0, bias=0.0):
    """No prior, a wild disturbance, and gaps. Any failure lasts from step 40 to step 47 of each 50."""
    x, failed = np.full((steps, 3), 1e3), np.arange(steps) % 50 // 8 == 5
    inputs = 0.3 * rng.normal(size=(steps, 3)) + np.outer(100 * rng.standard_cauchy(steps), G)
    inputs[failed, 1] += push
    for k in range(steps - 1):
        x[k + 1] = A @ x[k] + inputs[k]
    y = x + sd * rng.normal(size=(steps, 3))
    y[failed, 0] += bias
    y[rng.random(y.shape) < gaps] = np.nan
    return with_nuisance(state_space(y, A=A, C=np.eye(3), Q=0.09 * np.eye(3), R=np.diag(np.square(sd))), {"step": G})


@forced(True)
@pytest.mark.parametrize(("rate", "sd"), [(0.1, [1, 1, 1]), (0.02, [1, 0, 0.5])])
def test_the_detector_keeps_its_false_alarm_rate(rate, sd):
    found = glr(record(np.random.default_rng(0), 60_000, sd), FAILURES, window=8, false_alarm=rate)
    shares = (found.statistic > found.threshold).reshape(100, -1).mean(axis=1)  # alarms come in runs
    error = shares.std() / 10
    assert abs(shares.mean() - rate) < 3 * error < 0.3 * rate


def white_noise(steps):
    model = Model()
    model.observe(0 * model.variable("x", shape=steps), sigma=1, name="y")
    return model


@pytest.mark.parametrize("rate", [0.5, 1e-3, 1e-12])
def test_the_threshold_is_tight_for_equal_and_for_independent_tests(rate):
    equal = glr(white_noise(3), {name: Failure({"y": 1}) for name in "abcde"}, window=1, false_alarm=rate)
    assert equal.threshold == pytest.approx(chi2.isf(rate, 1))
    apart = glr(white_noise(12), {"outlier": Failure({"y": 1}, lasting=False)}, window=12, false_alarm=rate)
    chances = -np.expm1(np.arange(1, 13) * np.log1p(-chi2.sf(apart.threshold, 1)))
    assert chances.mean() == pytest.approx(rate, rel=0.03, abs=0)


def test_the_threshold_is_tight_for_correlated_tests():
    found = glr(white_noise(6), {"bias": Failure({"y": 1})}, window=6, false_alarm=0.02)
    chances = []
    for count in range(1, 7):
        length, edge = np.arange(1, count + 1), np.full(count, found.threshold**0.5)
        correlation = np.sqrt(np.minimum.outer(length, length) / np.maximum.outer(length, length))
        chances.append(1 - multivariate_normal(cov=correlation, seed=0).cdf(edge, lower_limit=-edge))
    assert np.mean(chances) == pytest.approx(0.02, rel=0.03)


@forced(True)
@pytest.mark.parametrize(("name", "truth"), [("actuator", {"push": 8.0}), ("sensor", {"bias": 8.0})])
def test_a_failure_is_isolated_and_dated_and_the_band_of_its_size_covers(name, truth):
    detection = glr(record(np.random.default_rng(1), 25_000, [0.5] * 3, gaps=0, **truth), FAILURES, window=8)
    onsets = range(40, 25_000, 50)
    found = [detection.diagnose(onset + 5) for onset in onsets]
    assert [(each.failure, each.onset) for each in found] == [(name, onset) for onset in onsets]
    assert np.mean([abs(each.size.mean - 8) < 1.96 * each.size.sd for each in found]) == pytest.approx(0.95, abs=0.03)


def test_the_tests_on_all_the_data_keep_their_rate():
    rng, alarms = np.random.default_rng(2), []
    signal, nuisance, noise = rng.normal(size=(3, 5, 2))
    noise = np.hstack([noise, np.eye(5)[:, :2]])
    for _ in range(600):
        z = nuisance @ rng.normal(0, 100, 2) + noise @ rng.normal(size=4)
        parity = parity_test(Observation(z, {"nuisance": nuisance}, G=noise), false_alarm=0.2)
        seen = signal_test(Observation(z, {"x": signal, "nuisance": nuisance}, G=noise), "x", false_alarm=0.2)
        alarms.append([parity.alarm, seen.alarm])
    assert np.mean(alarms, axis=0) == pytest.approx([0.2, 0.2], abs=0.045)
