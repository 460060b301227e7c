"""`fit_series` and `fit_image` as a user calls them: their results, their ordinary models and their refusals."""

import doctest
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xograph
from imaging import waves
from xograph import ModelError, fit_image, fit_series
from xograph.models.image_priors import PRIORS
from xograph.models.series.kinds import KINDS

RNG = np.random.default_rng(0)
TIMES = np.cumsum(RNG.choice([0, 1, 1, 1, 1, 4], 40))
Y = 900 + RNG.normal(size=40).cumsum() + RNG.normal(size=40)
IMAGE = waves(9, 10) + RNG.normal(0, 20, (9, 10))


@pytest.mark.parametrize("function", [fit_series, fit_image])
def test_the_example_in_the_docstring_runs(function):
    (test,) = doctest.DocTestFinder().find(function, globs={})
    assert test.examples and not doctest.DocTestRunner().run(test).failed


def test_importing_the_engine_loads_no_optimiser():
    code = "import sys, xograph; print({'scipy.optimize', 'scipy.ndimage', 'scipy.special'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"


@pytest.mark.parametrize("kind", KINDS)
def test_a_series_fit_gives_an_ordinary_model_and_an_entry_for_each_row(kind):
    fit = fit_series(Y, kind, times=TIMES, forecast=3)
    assert_allclose(fit.times, [*TIMES, *(TIMES[-1] + np.arange(1, 4))])
    solution = xograph.solve(model := xograph.loads(xograph.dumps(fit.model)))
    for row in 0, 17, 39:
        (node,) = model.observation(f"y[{row}]").dims
        found = solution[node].mean[0], solution[node].sd[0]
        assert_allclose(found, [fit.smoothed.mean[row], fit.smoothed.sd[row]], rtol=1e-6, atol=1e-9)
    if kind != "cyclic":  # whose ring has a likelihood of its own
        assert solution.log_likelihood == pytest.approx(fit.log_likelihood)
    assert {len(each) for band in (fit.smoothed, *fit.components.values()) for each in band} == {43}
    assert fit.residuals.shape == (43,) and np.isnan(fit.residuals[40:]).all()
    again = fit_series(Y, fit.kind, times=TIMES, forecast=3, fixed=fit.parameters, **fit.settings)
    assert np.array_equal(pickle.loads(pickle.dumps(again)).smoothed, fit.smoothed)


def test_the_filtered_band_is_the_kalman_filters_and_draws_have_the_smoothed_one():
    fit = fit_series(Y, fixed={"reading": np.float32(2), "level": np.int64(1)})
    kalman = xograph.solve(xograph.models.state_space(Y, A=1, C=1, Q=1, R=2), "filter")
    assert_allclose(fit.filtered, [kalman.means("x")[:, 0], kalman.covariances("x")[:, 0, 0] ** 0.5])
    draws = fit.sample(count=400, seed=1)
    assert ((draws - fit.smoothed.mean) / fit.smoothed.sd).std() == pytest.approx(1, abs=0.05)
    assert np.array_equal(draws, fit.sample(count=400, seed=1))
    with pytest.raises(ModelError, match="no filtered band"):
        _ = fit_series(Y, "cyclic").filtered


def test_the_signal_passes_through_exact_readings():
    y, exact = Y.copy(), np.isin(np.arange(40), [5, 20, 30])
    y[30] = np.nan
    fit = fit_series(y, exact=exact, fixed={"reading": 4})
    assert_allclose(fit.smoothed.mean[[5, 20]], Y[[5, 20]])
    assert np.flatnonzero(fit.smoothed.sd == 0).tolist() == [5, 20]


def test_a_likely_period_is_taken_unless_the_readings_show_another():
    noise, wave = np.random.default_rng(1).normal(size=200), 3 * np.sin(2 * np.pi * np.arange(200) / 17)
    options = {
        "likely_periods": [12],
        "harmonics": 1,
        "fixed": dict.fromkeys(["reading", "level", "slope", "season"], 1),
    }
    assert [fit_series(y, "season", **options).settings["period"] for y in (noise, noise + wave)] == [12, 17]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"y": []}, "y has no reading"),
        ({"y": [None, np.nan]}, "y has no reading"),
        ({"y": 3}, "y is one number"),
        ({"y": np.ones((5, 2))}, "y is 5 x 2. Give one series"),
        ({"y": [1, np.inf]}, r"y\[1\] is infinite"),
        ({"y": ["a"]}, "not a number"),
        ({"kind": "seasonal"}, "Did you mean 'season'"),
        ({"times": TIMES[1:]}, "one for each of y's 40"),
        ({"times": TIMES[::-1]}, "Sort the readings"),
        ({"times": [np.nan, *TIMES[1:]]}, r"times\[0\] is missing"),
        ({"times": TIMES.astype("M8[D]")}, "holds dates. Count them"),
        ({"period": 12}, "'level' has no period.* 'season' or 'cyclic'"),
        ({"kind": "season", "period": [7, 12]}, "use likely_periods"),
        ({"kind": "season", "period": "week"}, "period holds 'week'"),
        ({"likely_periods": [0]}, "above 0"),
        ({"kind": "autoregressive", "order": True}, "from 1 to 12"),
        ({"fixed": [1, 2]}, "by name"),
        ({"fixed": {"levle": 1}}, "Did you mean 'level'"),
        ({"fixed": {"level": np.nan}}, "from 0"),
        ({"exact": np.arange(40)}, "True or False for each"),
        ({"exact": [[True], []]}, "True or False for each"),
        ({"forecast": 1.5}, "whole number"),
        ({"progress": 1}, "Give a function"),
    ],
)
def test_a_wrong_argument_of_a_series_is_refused_with_a_cure(options, words):
    with pytest.raises(ModelError, match=words):
        fit_series(**{"y": Y} | options)


@pytest.mark.parametrize("prior", PRIORS)
def test_an_image_fit_gives_an_ordinary_model_for_each_channel(prior):
    colour = np.dstack([IMAGE, 255 - IMAGE])
    colour[2:4, 3:6] = np.nan
    fit = fit_image(colour, prior, coarse=np.full((3, 3, 2), 120), block=4)
    assert (fit.prior, fit.sd.shape, fit.sample(count=3).shape) == (prior, (9, 10), (3, 9, 10, 2))
    for channel, model in enumerate(pickle.loads(pickle.dumps(fit)).models):
        solution = xograph.solve(model)
        assert_allclose(solution.means("x")[..., 0], fit.mean[..., channel])
        assert_allclose(solution.covariances("x")[..., 0, 0], fit.sd**2)


@pytest.mark.parametrize(("unit", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e6)])
def test_an_image_is_restored_alike_in_any_units(unit, offset):
    plain, moved = fit_image(IMAGE), fit_image(IMAGE * unit + offset)
    assert_allclose([moved.noise / unit, moved.roughness / unit], [plain.noise, plain.roughness], rtol=1e-6)
    assert_allclose((moved.mean - offset) / unit, plain.mean, rtol=1e-6)


def test_a_constant_image_comes_back_and_one_without_noise_gets_a_note():
    for value in 0, 77:
        assert_allclose(fit_image(np.full((6, 6), value, np.uint8)).mean, value)
    assert "no noise" in fit_image(waves(20, 20), "membrane").notes[0] and not fit_image(IMAGE).notes


def test_an_image_fit_can_be_cancelled():
    def cancel(stage, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit_image(IMAGE, progress=cancel)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"image": [1, 2, 3]}, "rows and columns"),
        ({"image": np.full((4, 4), np.nan)}, "every pixel of image is a hole"),
        ({"image": [[[1, 2], [3, np.nan]]]}, r"image\[0, 1\] is NaN in only some channels"),
        ({"image": [[1, 2], [3, 4]]}, "too few pixels to fit. Give noise and roughness"),
        ({"image": np.where(np.eye(5), 7, np.nan), "noise": 1, "roughness": 1}, "not in a line"),
        ({"image": np.zeros((1100, 1000))}, "up to 1,050,000"),
        ({"image": IMAGE * 1e120}, "Rescale"),
        ({"prior": "thin_plate"}, "Did you mean 'thin-plate'"),
        ({"noise": 0}, "noise is 0. Give one standard deviation"),
        ({"roughness": [1, 2]}, "roughness is"),
        ({"least_noise": -1}, "least_noise is -1"),
        ({"block": 2}, "go together"),
        ({"coarse": np.ones((4, 5)), "block": 2}, "coarse is 4 x 5.* make it 5 x 5"),
        ({"coarse": IMAGE, "block": 1}, "from 2 to 16"),
    ],
)
def test_a_wrong_argument_of_an_image_is_refused_with_a_cure(options, words):
    with pytest.raises(ModelError, match=words):
        fit_image(**{"image": IMAGE} | options)
