"""A solve notices a fault in its own arithmetic, mends it in a surer way, and otherwise withholds the numbers."""

import json

import numpy as np
import pytest

import xograph
from oracles.doubt import forbid_surer_ways
from xograph.algebra.decorrelation import MIN_SHARE
from xograph.cholesky.factor import CholeskyFactor
from xograph.models import state_space
from xograph.sweeps import float_run, packing


def tracker(steps=12, Q=((0.25, 0.5), (0.5, 1))):
    y = np.random.default_rng(0).normal(size=(steps, 2))
    return state_space(y, A=[[1, 1], [0, 1]], C=np.eye(2), Q=Q, R=[[2, 1], [1, 2]])


def assert_same(got, want, tolerance=1e-10):
    np.testing.assert_allclose(got.means("x"), want.means("x"), rtol=tolerance)
    np.testing.assert_allclose(got.covariances("x"), want.covariances("x"), rtol=tolerance)
    assert (got.chi_square, got.log_likelihood) == pytest.approx((want.chi_square, want.log_likelihood), rel=tolerance)


def spoil_sweep(monkeypatch, key, error):
    """The float sweep misreads one number of the model."""
    real = float_run.recorded_sweep

    def sweep(tree, filters, blocks, *rest):
        values = getattr(blocks, key).copy()
        values[np.flatnonzero(values)[-1]] *= 1 + error
        return real(tree, filters, blocks._replace(**{key: values}), *rest)

    monkeypatch.setattr(float_run, "recorded_sweep", sweep)


@pytest.mark.parametrize("method", xograph.METHODS)
@pytest.mark.parametrize("error", [1, 1e-5])
@pytest.mark.parametrize("key", ["a", "z", "v"])
def test_a_fault_in_the_sweep_is_mended(monkeypatch, key, error, method):
    want = xograph.solve(tracker(), method)
    spoil_sweep(monkeypatch, key, error)
    got = xograph.solve(tracker(), method)
    assert not want.notes and "solved again in 96 digits" in got.notes[0]
    assert_same(got, want)


def test_an_error_in_the_last_digits_is_let_pass(monkeypatch):
    spoil_sweep(monkeypatch, "a", 1e-12)
    assert not xograph.solve(tracker()).notes


def test_the_check_reads_the_model_and_not_its_factored_noise(monkeypatch):
    """With a wrong factor every precision agrees on a wrong answer, so it is withheld."""
    real = packing.pack

    def pack(model, *rest):
        return real(tracker(Q=[[0.25, -0.5], [-0.5, 1]]), *rest)

    monkeypatch.setattr("xograph.sweeps.escalation.pack", pack)
    with pytest.warns(xograph.AccuracyWarning):
        assert np.isnan(xograph.solve(tracker()).means("x")).all()


@pytest.mark.parametrize(("error", "method"), [(1e-3, "two-filter"), (1e-8, "two-filter"), (1e-14, "rts")])
def test_the_quick_route_declines_a_mean_that_is_not_the_best(monkeypatch, error, method):
    model, real = tracker(200, np.eye(2)), CholeskyFactor.solved
    want = xograph.solve(model)
    monkeypatch.setattr(CholeskyFactor, "solved", lambda *arguments: np.asarray(real(*arguments)) * (1 + error))
    got = xograph.solve(model)
    assert (want.method, got.method) == ("rts", method)
    assert_same(got, want, 1e-8)


@pytest.mark.parametrize(("times", "status"), [(0, "exact"), (0.25, "exact"), (8, "estimated")])
@pytest.mark.parametrize("form", ["cov", "G"])
def test_noise_within_rounding_of_singular_is_singular(form, times, status):
    share = times * MIN_SHARE[form]
    noise = {"cov": [[1, 1], [1, 1 + 2 * share]], "G": [[1, 0], [1, (2 * share) ** 0.5]]}[form]
    model = xograph.Model()
    model.observe([[1, 0], [1, 1]] @ model.variable("x", 2), [1, 3], **{form: noise})
    found = xograph.solve(model)["x"]
    assert found.status == ("estimated", status)
    assert (*found.mean, found.variance[1]) == pytest.approx((1, 2, 2 * share * (status != "exact")), rel=1e-9, abs=0)


@pytest.mark.parametrize("method", xograph.METHODS)
def test_with_no_surer_way_the_numbers_are_withheld(monkeypatch, method):
    spoil_sweep(monkeypatch, "a", 1e-3)
    forbid_surer_ways(monkeypatch)
    with pytest.warns(xograph.AccuracyWarning, match="Withheld, because of rounding: the estimate of 'x") as caught:
        solution = xograph.solve(tracker(), method)
    assert [(str(each.message), each.filename) for each in caught] == [(*solution.warnings, __file__)]
    assert "too large to solve in enough digits" in solution.warnings[0] and not solution.notes
    assert np.isnan(solution.means("x")[-1]).all() and (solution.status("x")[-1] == "unknown").all()
    assert np.isnan([solution.chi_square, solution.log_likelihood]).all()
    plain = json.loads(json.dumps(solution.to_dict(), allow_nan=False))
    assert [plain[key] for key in ("chi_square", "dof", "parity_checks", "log_likelihood")] == [None] * 4
    assert "chi-square withheld" in str(solution) and solution.warnings[0] in " ".join(str(solution).split())


def test_the_likelihood_alone_is_withheld_too(monkeypatch):
    want = xograph.log_likelihood(tracker())
    spoil_sweep(monkeypatch, "z", 1e-3)
    assert xograph.log_likelihood(tracker()) == pytest.approx(want, rel=1e-10)
    forbid_surer_ways(monkeypatch)
    with pytest.warns(xograph.AccuracyWarning, match="the likelihood"):
        assert np.isnan(xograph.log_likelihood(tracker()))
