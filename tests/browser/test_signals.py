"""The signals page, used as a teacher and a student would, with the numbers checked against dense algebra."""

import csv
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from driving import click, downloaded, drag, enter, role, upload
from figures import expect_words, plotted
from oracles.kriging import posterior, prior
from xoexamples.signals import SAMPLES

YEARS, FLOWS = np.loadtxt(SAMPLES["nile"].data().decode().splitlines()[1:], delimiter=",").T
LEVELS = {"reading": 15099, "level": 1469}


def arrive(page, address="/signals"):
    page.goto(address)
    expect(page.locator("[data-panel].drawn").first).to_be_visible()


def spot(page, time, value):
    """On the page, of a point of the first panel."""
    shows(page, "plots.scene.frames.length")
    box = role(page, "plots").bounding_box()
    x, y = role(page, "plots").evaluate("({scene: {frames: [{X, Y}]}}, [t, v]) => [X(t), Y(v)]", [time, value])
    return box["x"] + x, box["y"] + y


def shows(page, test):
    """Waits until the picture, `p`, passes a test."""
    plots = role(page, "plots").element_handle()
    page.wait_for_function(f"(plots) => {{ const p = plots.scene.picture; return {test} }}", arg=plots)


def nile(hidden=(0, 0), pins=None):
    """The means and standard deviations from 1871 to 1980."""
    pins = pins or {}
    at = np.flatnonzero(~((hidden[0] <= YEARS) & (hidden[1] >= YEARS)) & ~np.isin(YEARS, list(pins)))
    noise = [LEVELS["reading"]] * len(at) + [0] * len(pins)
    at, values = [*at, *(year - 1871 for year in pins)], [*FLOWS[at], *pins.values()]
    mean, covariance, _ = posterior(*prior(np.arange(110.0), "level", LEVELS), at, values, noise)
    return mean, np.sqrt(np.diag(covariance).clip(0))


def reads(page, year, expected):
    mean, sd = (each[year - 1871] for each in expected)
    page.mouse.move(*spot(page, year, 1000))
    expect(role(page, "readout")).to_contain_text(re.compile(f"{year} .*smoothed {mean:.0f} ± {sd:.0f} "))


def test_a_lesson_on_the_nile(page):
    arrive(page)
    click(page, "Fit")
    expect(role(page, "levels")).to_have_text(re.compile(r"reading15099.*step1469\.2"))
    expect(role(page, "figures")).to_contain_text("−632.55")
    page.get_by_text("Type the levels").click()
    for name, value in LEVELS.items():
        enter(page, f"Level {name}", str(value))
    expect(page.get_by_label("Variance of a step")).to_have_attribute("aria-valuetext", "1469")
    reads(page, 1930, nile())

    drag(page, spot(page, 1920.5, 900), spot(page, 1940.5, 900))
    expect(role(page, "figures")).to_contain_text("innovations79")
    reads(page, 1930, nile((1921, 1940)))
    click(page, "Pin")
    page.mouse.click(*spot(page, 1913, 456))
    expect(role(page, "readout")).to_contain_text(re.compile("pinned 456 .*smoothed exactly 456"))
    page.get_by_label("samples").check()
    shows(page, "p.panels[0].draws.length === 5 && p.panels[0].draws.every(({y}) => Math.abs(y[42] - 456) < 1e-6)")

    page.reload()
    plotted(page, "sample", "data.x.length === 5")
    with downloaded(page, "Export", "Estimates as CSV").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    found = [[float(row[name]) for row in rows] for name in ("estimate", "sd")]
    assert_allclose(found, nile((1921, 1940), {1913: 456}), atol=1e-4)
    assert [row["time"] for row in rows] == [str(year) for year in range(1871, 1981)]

    click(page, "Remove pins")
    click(page, "Show all readings")
    shows(page, "!p.pins.length && !p.hidden.length")
    plots = role(page, "plots")
    page.mouse.move(0, 0)
    for key in "Home", "ArrowRight", *["Shift+ArrowRight"] * 3, "h", "ArrowRight", "p":
        plots.press(key)
    shows(page, "p.pins.length")
    reads(page, 1873, nile((1872, 1875), {1876: FLOWS[5]}))
    click(page, "Undo")
    reads(page, 1873, nile((1872, 1875)))

    for kind, parts in ("multiscale", "Scale of 16 steps"), ("cyclic", "Standardised residuals"):
        page.get_by_label("Model", exact=True).select_option(kind)
        page.get_by_label("components").check()
        expect_words(page, parts)
        expect(page.get_by_label("filtered")).to_be_disabled()
    expect(page.get_by_label("Period")).to_have_value("100")
    click(page, "Graph and sweeps")
    expect(role(page.frame_locator("iframe"), "caption")).to_contain_text("1 cycle")


@pytest.mark.parametrize("touch", [True])
def test_co2_by_touch_and_a_long_file_of_ones_own(page, tmp_path):
    arrive(page, "/signals?sample=co2")
    plots, fingers = role(page, "plots"), page.context.new_cdp_session(page)
    expect_words(page, "CO₂", "Trend", "Season", "1970")

    def swipe(*days):
        places = [spot(page, np.datetime64(day, "ms").astype(float).item(), 325) for day in days]
        for kind, points in ("touchStart", places[:1]), *(("touchMove", [each]) for each in places), ("touchEnd", []):
            fingers.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]}
            )

    click(page, "Zoom")
    swipe("1969-01-01", "1971-01-01", "1972-01-01")
    expect_words(page, "Jan 1970", "Jan 1971")
    page.touchscreen.tap(*spot(page, 2 * 86_400_000, 325))
    expect(role(page, "readout")).to_contain_text(re.compile(r"1970-01-03 reading 324\.7 smoothed 324\.\d\d ± 0\.14"))
    click(page, "Hide")
    swipe("1969-07-02", "1970-01-01", "1970-07-01")
    expect(role(page, "figures")).to_contain_text("innovations2,167")  # 52 fewer

    values = np.random.default_rng(0).normal(size=20_000).round(3)
    values[12_345] = 25
    (path := tmp_path / "<b>mine.csv").write_text("time,<i>v\n" + "".join(f"{k},{v}\n" for k, v in enumerate(values)))
    upload(page, path)
    expect(role(page, "series")).to_have_text("<b>mine.csv with 95% bands (thinned)")
    shows(page, "p.panels[0].dots[0].y.includes(25) && p.panels[0].dots[0].y.length < 10000")
    page.mouse.move(*spot(page, 12_345, 10))
    for _ in range(7):
        page.mouse.wheel(0, -150)
    shows(page, "p.window[1] - p.window[0] < 2000")
    dots = plots.evaluate("({scene}) => scene.picture.panels[0].dots[0]")
    assert 25 in dots["y"] and dots["y"] == values[int(dots["x"][0]) : int(dots["x"][-1]) + 1].tolist()
