"""The signals page without a browser: its actions, its pictures, and what it keeps and exports."""

import base64
import csv
import io
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xograph
from xoexamples.signals import SAMPLES
from xograph import ModelError
from xograph.compiling import forced
from xograph.internal.series import KINDS, Estimates, SeriesSpec
from xostudio.readers.series import Series
from xostudio.signals import study as studies
from xostudio.signals.actions import ACTIONS
from xostudio.signals.exports import window_model
from xostudio.signals.state import Inputs, SignalState
from xostudio.signals.view import new_session


@pytest.fixture(autouse=True)
def compiled():
    with forced(True):
        yield


def acted(page, *actions):
    for name, *arguments in actions:
        page = ACTIONS[name](page, *arguments)
    controls(page)  # which must not fail either
    return page


def opened(text, choices=None):
    return SignalState().open_file("mine.csv", text.encode(), "key", choices)


def controls(page):
    return new_session(page).markup["controls"]


def picture(result):
    def unpacked(entry):
        arrays = entry.keys() & {"x", "y", "mean", "sd"}
        return entry | {key: np.frombuffer(base64.b64decode(entry[key])) for key in arrays}

    return json.loads(result.picture, object_hook=unpacked)


def exported(page):
    data = acted(page, ["export_csv"]).effects["download"]["data"]
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


ALL_LAYERS = [("layer", name, True) for name in studies.LAYERS]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_opens_near_its_best_levels(name):
    study = SignalState().read_sample(name).study
    before, after = (
        Estimates(study.given, study.form, each.levels).evidence for each in (study, studies.with_fit(study))
    )
    assert 0 < after.log_likelihood - before.log_likelihood < 0.025 * before.dof


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "text",
    [
        "t,v\n2020-01-05,3.5\n",
        "t,v\n1,0\n2,5\n",
        "t,v\n" + "".join(f"{k},7\n" for k in range(12)),
        "t,v\n" + "".join(f"5,{k % 4}\n" for k in range(12)),
        "t,v\n" + "".join(f"{1.7e15 + k * k},{1e-9 * (k * 7 % 5)}\n" for k in range(20)),
        "t,v\n" + "".join(f"2024-03-01 10:00:{k * 1.37:06.3f},{1e12 + k * 7 % 5}\n" for k in range(20)),
    ],
    ids=["one", "two", "constant", "one time", "tiny", "offset"],
)
def test_every_model_draws_exports_and_graphs_an_awkward_series(kind, text):
    page = acted(opened(text), ("model", kind), *ALL_LAYERS, ("forecast", "3"))
    if page.inputs.study.made_up:
        assert not picture(page.result)["panels"][0]["bands"] and "cannot tell" in controls(page)
        with pytest.raises(ModelError, match="no estimates"):
            exported(page)
        page = acted(page, ("slide", "reading", "20"))
    series, shown = page.inputs.study.series, picture(page.result)
    main = shown["panels"][0]
    assert sorted(main["dots"][0]["y"]) == sorted(series.values)
    assert main["range"][0] < series.values.min() <= series.values.max() < main["range"][1]
    assert shown["window"][0] < shown["window"][1]
    assert len(exported(page)) == len(series.values) + page.inputs.study.forecast
    assert xograph.solve(window_model(page.inputs.study)).consistent
    nothing = acted(page, ("hide", 0, *shown["whole"]), ("zoom", shown["whole"][0], shown["whole"][0] + 1e-300))
    assert np.isnan(picture(nothing.result)["panels"][0]["bands"][-1]["mean"]).all()
    assert {row["estimate"] for row in exported(nothing)} == {""}


def test_hiding_is_leaving_out_and_a_pin_is_exact():
    lines = SAMPLES["nile"].data().decode().splitlines(keepends=True)
    levels = ("level", "reading", "15099"), ("level", "level", "1469,1")
    without = acted(opened("".join(lines[:31] + lines[51:])), *levels)
    hidden = acted(SignalState().open_sample("nile"), *levels, ("hide", 0, 1920, 1901))
    short, whole = ({row["time"]: float(row["sd"]) for row in exported(each)} for each in (without, hidden))
    assert short == pytest.approx({time: whole[time] for time in short}) and whole["1910"] > 1.9 * whole["1890"]
    bands = [picture(each.result)["panels"][0]["bands"][-1]["sd"][:100] for each in (without, hidden)]
    assert_allclose(*bands)  # the band swells over skipped rows too

    pinned = acted(hidden, ("pin", 1912.8, 456), ("pin", 1e9, 700))
    rows = {row["time"]: (float(row["estimate"]), row["sd"]) for row in exported(pinned)}
    assert (rows["1913"], rows["1980"]) == ((456, "0"), (700, "0"))
    assert acted(pinned, ("forecast", "0")).inputs.study.pins == ((1913, 456),)
    assert acted(pinned, ("pin", 1913, 0)).inputs.study.pins == ((1980, 700),)
    clash = acted(pinned, ("slide", "level", "0"))
    assert "contradict" in controls(clash) and {row["estimate"] for row in exported(acted(clash, *ALL_LAYERS))} == {""}
    assert acted(clash, ("fit",)).result.estimates.solution.consistent


def test_a_long_series_is_thinned_with_its_extremes_and_a_zoom_brings_back_the_rest():
    rng = np.random.default_rng(0)
    values = rng.normal(size=50_000)
    values[[777, 31_234]], values[20_000:20_040] = (9, -11), np.nan
    series = Series(np.arange(50_000.0), values)
    study = studies.Study(series, studies.readings_of(series), SeriesSpec(), {"reading": 1, "level": 0.1})
    result = SignalState().solve(Inputs("long", study))
    main, band = picture(result)["panels"][0], result.estimates.smoothed
    (dots, _), (drawn,) = main["dots"], main["bands"]
    assert len(dots["x"]) < 8000 and len(main["x"]) < 4000
    for start in range(0, 50_000, 2500):  # whatever is extreme in a stretch has its like drawn within a column of it
        near, stretch = (abs(x - start - 1250) < 1340 for x in (dots["x"], main["x"])), slice(start, start + 2500)
        y, high = (each[kept] for each, kept in zip((dots["y"], drawn["mean"] + 2 * drawn["sd"]), near, strict=True))
        assert y.min() <= np.nanmin(values[stretch]) and y.max() >= np.nanmax(values[stretch])
        assert high.max() >= (band.mean + 2 * band.sd)[stretch].max() - 0.01
    closer = SignalState(result=result).solve(Inputs("long", studies.with_window(study, 29_999.5, 32_000)))
    assert closer.estimates is result.estimates
    assert_allclose(picture(closer)["panels"][0]["dots"][0]["y"], values[30_000:32_000])


def test_a_flat_start_does_not_set_the_levels_of_a_long_series_to_zero():
    values = np.append(np.zeros(16_000), np.random.default_rng(0).normal(size=4000))
    study = studies.of_series(Series(np.arange(20_000.0), values))
    assert study.note == studies.ROUGH and all(study.levels.values())


def test_choices_survive_a_reload_and_nonsense_is_passed_over():
    text = "day,a,b\n" + "".join(f"2021-05-{k + 1:02},{k % 5},{k * k % 7}\n" for k in range(28))
    asked = opened(text)
    assert asked.result.picture == "null" and "Which column" in controls(asked)
    page = acted(asked, ("choose", "column", "b"), ("model", "season"), ("setting", "period", "7,5"), *ALL_LAYERS)
    x = picture(page.result)["panels"][0]["x"].tolist()
    page = acted(page, ("hide", 0, x[3], x[6]), ("pin", x[9], 1.5), ("zoom", x[2], x[20]), ("redraw",))
    kept = json.loads(json.dumps(page.work, allow_nan=False))["choices"]
    again = opened(text, kept)
    assert (again.result.picture, controls(again)) == (page.result.picture, controls(page))
    fresh = acted(asked, ("choose", "column", "b")).inputs
    for key in kept["study"]:
        for junk in None, "x", [[1]], -1:
            state = asked.with_choices(fresh, kept | {"study": kept["study"] | {key: junk}})
            assert picture(SignalState().solve(state))["panels"]


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (("level", "reading", "15,099"), "plain number"),
        (("level", "reading", "-1"), "from 0"),
        (("level", "slope", "1"), "no level 'slope'"),
        (("hide", 0, "nan", 1), "plain number"),
        (("model", ["level"]), "no model"),
    ],
)
def test_a_wrong_argument_is_refused(action, words):
    with pytest.raises(ModelError, match=words):
        acted(SignalState().open_sample("nile"), action)


def test_the_graph_is_the_same_model_on_the_window():
    page = acted(
        SignalState().open_sample("nile"), ("zoom", 1899.5, 1950), ("hide", 0, 1800, 1899), ("hide", 1, 1916, 2000)
    )
    model = window_model(page.inputs.study)
    assert model.title == "Level, 1900 to 1915"
    assert_allclose(xograph.solve(model).means("x")[:, 0], page.result.estimates.smoothed.mean[29:45])


def test_undo_leaves_the_plots_and_the_zoom_as_they_are():
    page = acted(
        SignalState().open_sample("nile"), ("pin", 1900, 800), ("layer", "samples", True), ("zoom", 1880, 1920)
    )
    for back, pins in (page.undo(), 0), (page.undo().redo(), 1):
        study = back.inputs.study
        assert (len(study.pins), "samples" in study.layers, study.window) == (pins, True, (1880, 1920))


def test_a_fit_that_smooths_nothing_says_so_and_plots_no_rounding():
    page = acted(SignalState().open_sample("sunspots"), ("model", "level"), ("layer", "components", True))
    assert page.inputs.study.levels["reading"] == 0 and "try another model" in controls(page)
    assert not picture(page.result)["panels"][-1]["dots"][0]["y"].any()


def test_the_graph_of_a_long_season_spans_a_period_and_finds_its_size():
    model = window_model(SignalState().open_sample("co2").inputs.study)
    states = xograph.solve(model).means("x")
    assert len(states) == 16 and abs(states[:, 1]).max() < 0.1 and 1 < np.hypot(*states[8, 2:4]) < 4  # ppm
