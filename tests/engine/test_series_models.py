"""The time-series models and their fit, against dense algebra and statsmodels."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

from oracles.kriging import posterior, prior
from xoexamples.signals import SAMPLES
from xograph import ModelError, fit_series
from xograph.compiling import forced
from xograph.fitting.series_estimates import Estimates
from xograph.fitting.series_search import TooFewReadings, fit_parameters
from xograph.models.series.building import parameters_of, series_spec
from xograph.models.series.kinds import KINDS
from xograph.models.series.readings import series_readings
from xograph.models.series.timeline import timeline_of
from xostudio.readers.series import Clock, Series, read_series

SPACINGS = ("even", "skipped", "uneven")


@pytest.fixture(autouse=True)
def compiled():
    with forced(True):
        yield


def sample(name):
    return read_series(SAMPLES[name].data())


def readings_of(series):
    return series_readings(series.times, series.values, series.clock.calendar_periods)


def spec_for(series, kind, **settings):
    return series_spec(readings_of(series), kind, **settings)


def fitted(series, kind, **options):
    return fit_series(series.values, kind, times=series.times, **options)


def made_up(rng, spacing, count=36):
    """With missing values and, unless it is even, repeated times."""
    gaps = {"even": np.ones(count), "skipped": rng.choice([0, 1, 1, 1, 1, 2, 5], count)}.get(spacing)
    steps = np.cumsum(rng.exponential(size=count) * (rng.random(count) > 0.1) if gaps is None else gaps)
    values = 50 + rng.normal(size=count).cumsum() + 2 * np.sin(steps * np.pi / 3) + rng.normal(size=count)
    return Series(1990 + 0.1 * steps, np.where(rng.random(count) < 0.1, np.nan, values))


def usual_spec(series, kind):
    line = timeline_of(series.times)
    return spec_for(series, kind, period=6 * line.step, harmonics=3, order=1 if line.cells is None else 3)


def dense_prior(line, spec, levels):
    steps = np.round((line.times - line.times[0]) / line.step, 9)
    return prior(steps, spec.kind, levels, round(spec.period / line.step, 9), spec.harmonics, spec.order)


def dense(readings, spec, levels, rows=slice(None)):
    at, values = readings.at[rows], readings.values[rows]
    at, values = at[~np.isnan(values)], values[~np.isnan(values)]
    variances = np.append(np.full(len(at), levels["reading"]), 0 * readings.pins)
    at, values = np.append(at, readings.pinned_at), np.append(values, readings.pins)
    return posterior(*dense_prior(readings.line, spec, levels), at, values, variances)


def drawn_levels(rng, spec, line):
    wanted = parameters_of(spec, line)
    return {name: rng.uniform(*np.multiply(each.bounds or (0.05, 1), 0.8)) + 0.1 for name, each in wanted.items()}


@pytest.mark.parametrize("spacing", SPACINGS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_bands_and_likelihood_are_those_of_dense_algebra(kind, spacing, seed):
    """With a forecast; then with a pin too; then with a variance of zero instead."""
    rng = np.random.default_rng(seed)
    series = made_up(rng, spacing)
    given, spec = readings_of(series), usual_spec(series, kind)
    readings, levels = given.on(given.line.extended(5)), drawn_levels(rng, spec, given.line)
    if seed == 1:
        readings = replace(readings, pinned_at=np.array([len(readings.line.times) - 2]), pins=np.array([45.0]))
    if seed == 2:
        levels[list(levels)[1]] = 0.0
    found, (mean, covariance, height) = Estimates(readings, spec, levels), dense(readings, spec, levels)
    assert_allclose(found.smoothed.mean, mean, rtol=1e-6)
    assert_allclose(found.smoothed.sd**2, np.diag(covariance), rtol=1e-5, atol=1e-7)
    assert found.evidence.log_likelihood == pytest.approx(height, abs=1e-5)
    if seed == 1:
        assert (found.smoothed.mean[-2], found.smoothed.sd[-2]) == (pytest.approx(45), 0)
        assert_allclose(found.draws(0)[:, -2], 45)
    if sums := [found.parts[name].mean for name in ("trend", "season", "mean", "departure") if name in found.parts]:
        assert_allclose(sum(sums), mean, rtol=1e-6)


@pytest.mark.parametrize("spacing", SPACINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_surprises_and_the_filter_use_only_the_readings_that_they_should(kind, spacing):
    rng = np.random.default_rng(5)
    series = made_up(rng, spacing)
    readings, spec = readings_of(series), usual_spec(series, kind)
    levels, rows = drawn_levels(rng, spec, readings.line), np.arange(len(series.values))
    found, in_order = Estimates(readings, spec, levels), KINDS[kind].in_order
    for row, at in list(enumerate(readings.at))[20:]:
        mean, covariance, _ = dense(readings, spec, levels, rows < row if in_order else rows != row)
        surprise = (series.values[row] - mean[at]) / np.sqrt(covariance[at, at] + levels["reading"])
        assert_allclose(found.surprises[row], surprise, atol=1e-6)
        if in_order:
            mean, covariance, _ = dense(readings, spec, levels, readings.at <= at)
            assert_allclose([found.filtered.mean[at], found.filtered.sd[at] ** 2], [mean[at], covariance[at, at]], 1e-6)
    if in_order:
        assert np.nansum(found.surprises**2) == pytest.approx(found.evidence.chi_square)


def test_co2_is_smoothed_as_statsmodels_does():
    """A slope that wanders in continuous time is one that does so in steps, with a sixth of it taken from the level."""
    series = sample("co2")
    spec = spec_for(series, "season", harmonics=2)
    found = Estimates(readings_of(series), spec, {"reading": 0.09, "level": 0.02, "slope": 6e-5, "season": 1e-4})
    season = [{"period": spec.period, "harmonics": 2}]
    peer = UnobservedComponents(series.values, "lltrend", freq_seasonal=season, use_exact_diffuse=True)
    peer = peer.smooth([0.09, 0.02 - 1e-5, 6e-5, 1e-4])
    late = slice(100, None)  # its exact diffuse start loses digits
    assert_allclose(found.parts["trend"].mean[late], peer.level.smoothed[late], rtol=1e-6)
    assert_allclose(found.parts["trend"].sd[late] ** 2, peer.level.smoothed_cov[late], rtol=1e-4)
    assert_allclose(found.parts["season"].mean[late], peer.freq_seasonal[0].smoothed[late], atol=1e-4)
    innovations = np.where(np.isnan(series.values), np.nan, peer.standardized_forecasts_error[0])
    assert_allclose(found.surprises[late], innovations[late], atol=1e-3)


@pytest.mark.parametrize(("unit", "offset"), [(1, 0), (1e-9, 0), (1e12, 0), (1, 1e12), (2.0**-20, 1e6)])
def test_the_nile_gives_the_textbook_levels_in_any_units(unit, offset):
    series = sample("nile")
    series = replace(series, times=series.times / unit, values=series.values * unit + offset)
    fit = fitted(series, "level")
    assert {name: round(value / unit**2) for name, value in fit.parameters.items()} == {"reading": 15099, "level": 1469}
    assert (fit.smoothed.mean[42] - offset) / unit == pytest.approx(799.45, abs=0.01)
    assert fit.smoothed.sd[42] / unit == pytest.approx(48.24, abs=0.01)


def test_sunspots_are_fitted_as_statsmodels_does():
    series = sample("sunspots")
    levels = fitted(series, "autoregressive", order=2).parameters
    with warnings.catch_warnings(action="ignore"):
        peer = SARIMAX(series.values, np.ones(309), (2, 0, 0), measurement_error=True).fit(disp=False, maxiter=500)
    _, first, second, reading, shock = peer.params  # it fits the mean where we integrate it out, which costs a reading
    wanted = {"reading": reading, "shock": shock, "lag1": first / (1 - second), "lag2": second}
    assert levels == pytest.approx(wanted, rel=0.02)


def test_a_variance_that_is_best_at_zero_is_zero():
    series = sample("nile")
    assert fitted(series, "trend").parameters["slope"] == 0
    series = sample("sunspots")
    levels = fitted(series, "level").parameters
    assert levels == {"reading": 0, "level": pytest.approx(np.mean(np.diff(series.values) ** 2))}


def dense_peak(readings, spec, starts, held=()):
    wanted = {name: each for name, each in parameters_of(spec, readings.line).items() if name not in held}
    bounds = [np.clip(each.bounds, -0.999, 8) if each.bounds else (-18, 6) for each in wanted.values()]

    def depth(point):
        levels = {name: x if each.bounds else np.exp(x) for (name, each), x in zip(wanted.items(), point, strict=True)}
        return -dense(readings, spec, dict(held) | levels)[2]

    points = ([start[name] if wanted[name].bounds else np.log(start[name]) for name in wanted] for start in starts)
    return -min(minimize(depth, point, bounds=bounds).fun for point in points)


@pytest.mark.parametrize("spacing", SPACINGS[1:])
@pytest.mark.parametrize("kind", KINDS)
def test_no_dense_search_finds_likelier_levels(kind, spacing):
    rng = np.random.default_rng(7)
    series = made_up(rng, spacing, 60)
    readings, spec = readings_of(series), usual_spec(series, kind)
    starts = [drawn_levels(rng, spec, readings.line) for _ in range(2)]
    held = {"reading": 0.5} if spacing == "uneven" and kind in ("level", "trend") else {}
    levels = fit_parameters(readings, spec, held).parameters
    assert levels.items() >= held.items()
    assert dense(readings, spec, levels)[2] > dense_peak(readings, spec, starts, held) - 2e-3


@pytest.mark.parametrize("kind", KINDS)
def test_a_skipped_row_is_a_missing_value(kind):
    whole = made_up(np.random.default_rng(1), "even")
    present = ~np.isnan(whole.values)
    assert present[0] and not present.all()
    short, spec = Series(whole.times[present], whole.values[present]), usual_spec(whole, kind)
    held = drawn_levels(np.random.default_rng(2), spec, timeline_of(whole.times))
    settings = {name: getattr(spec, name) for name in KINDS[kind].settings}
    bands = (fitted(series, kind, fixed=held, **settings).smoothed for series in (short, whole))
    for skipped, missing in zip(*bands, strict=True):
        assert_allclose(skipped, missing[present])


@pytest.mark.parametrize("kind", KINDS)
def test_a_constant_series_is_exact_and_a_short_one_cannot_be_fitted(kind):
    series = Series(np.arange(30.0), np.full(30, 0.1))
    fit = fitted(series, kind, forecast=2)
    assert (fit.smoothed.mean == 0.1).all() and not fit.smoothed.sd.any() and "exactly" in fit.notes[0]
    for count in 1, 2:
        series = Series(np.arange(count, dtype=float), np.array([3.0, 5.0])[:count])
        with pytest.raises(TooFewReadings, match=f"{count} readings? cannot tell"):
            fitted(series, kind)


def test_a_straight_line_is_continued_exactly():
    series = Series(np.arange(500.0), 7 + 0.1 * np.arange(500))
    fit = fitted(series, "trend", forecast=3)
    assert_allclose(fit.smoothed.mean, 7 + 0.1 * fit.times)
    assert not any(fit.parameters.values())


def test_what_the_readings_cannot_tell_has_no_number():
    series = Series(np.array([0.0, 1, 2]), np.array([np.nan, 4, np.nan]))
    fit = fitted(series, "trend", fixed={"reading": 9, "level": 1, "slope": 1})
    assert_allclose([fit.smoothed.mean, fit.smoothed.sd], [[np.nan, 4, np.nan], [np.nan, 3, np.nan]])


@pytest.mark.parametrize(
    ("times", "step", "lattice"),
    [
        (np.round(1958 + (np.arange(300) + 0.5) / 12, 3), 1 / 12, True),
        (1.7e9 + 0.01 * np.array([0, 1, 2, 2, 3, 7, 8]), 0.01, True),
        (np.array([0.0, 2, 5, 7, 10]), 1, True),
        (np.array([0, 1, 2.3, 3.3, 4.01, 5.77]), 1, False),
    ],
)
def test_the_step_is_that_of_the_lattice_if_there_is_one(times, step, lattice):
    line = timeline_of(times)
    assert (line.step, line.cells is not None) == (pytest.approx(step, rel=1e-3), lattice)


def test_a_period_is_proposed_from_the_calendar_or_the_data():
    periods = {name: spec_for(sample(name), "season").period for name in ("co2", "elnino", "sunspots")}
    assert periods == {"co2": pytest.approx(365.25 / 7), "elnino": 12, "sunspots": pytest.approx(11, abs=0.3)}
    times, noise = np.arange(1000.0), np.random.default_rng(0).normal(size=1000)
    for unit, period in ("hour", 24), ("day", 7), ("", 17), ("day", 29.53):
        series = Series(times, 0.2 * noise.cumsum() + 2 * np.sin(2 * np.pi * times / period) + noise, Clock(unit))
        assert spec_for(series, "season").period == pytest.approx(period, rel=3e-3)


def test_what_a_model_cannot_take_is_refused_with_a_cure():
    uneven, long = made_up(np.random.default_rng(0), "uneven"), Series(np.arange(3e5), np.arange(3e5) % 7)
    far = Series(np.array([0, 1, 2, 3, 1e9]), np.arange(5.0))
    for series, settings, held, words in [
        (uneven, {"kind": "autoregressive", "order": 2}, {}, "uneven. Use order 1"),
        (far, {"kind": "autoregressive", "order": 2}, {}, "1,000,000,001 states"),
        (long, {"kind": "season", "period": 7, "harmonics": 3}, {}, "300,000 states of size 8.* Use a part"),
        (long, {"kind": "season", "period": 1}, {}, "at least two steps"),
        (long, {"kind": "season", "period": 7, "harmonics": 4}, {}, "from 1 to 3"),
        (uneven, {"kind": "levle"}, {}, "level"),
        (uneven, {"kind": "level"}, {"reading": -1}, "from 0"),
        (uneven, {"kind": "level"}, {"reading": 0}, "contradict"),
        (replace(far, values=far.values * 1e200), {"kind": "level"}, {}, "Rescale"),
    ]:
        with pytest.raises(ModelError, match=words):
            fitted(series, **settings, fixed=held)


def test_a_long_series_is_offered_a_model_that_can_take_it():
    series = Series(np.arange(7e5), np.arange(7e5) % 7)
    assert spec_for(series, "autoregressive").order == 1
    assert spec_for(Series(series.times[:150_000], series.values[:150_000]), "season", period=7).harmonics == 2


def test_a_fit_reports_steady_progress_and_can_be_cancelled():
    series, heard = sample("nile"), []

    def hear(stage, share):
        heard.append((stage, share))
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fitted(series, "level", progress=hear)
    assert heard == sorted(heard) and {stage for stage, _ in heard} == {"Fitting"}
