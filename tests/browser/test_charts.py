"""What every plot offers: axes that tell their values apart, hover, zoom, pan and a picture to save."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import xograph
from driving import click, downloaded, drag, role, upload, visit
from figures import VIEWS, WORDS, expect_words, pixel, plotted

RANGE = f"[{VIEWS}[0].model.x_range.start, {VIEWS}[0].model.x_range.end]"


def test_hover_zoom_pan_and_save(page):
    visit(page, "/?example=nile")
    click(page, "Go to the end")
    plotted(page, "smoothed", "data.line_ys[0]?.length === 100")
    whole = page.evaluate(RANGE)
    page.mouse.move(*pixel(page, 1913, 456), steps=4)
    expect(page.get_by_text("reading: (1913, 456)")).to_be_visible()

    page.get_by_title("Box Zoom").click()
    drag(page, pixel(page, 1890, 1200), pixel(page, 1910, 700))
    page.wait_for_function(f"{RANGE}[1] < 1920")
    assert page.evaluate(RANGE) == pytest.approx([1890, 1910], abs=1)
    page.get_by_title("Pan", exact=True).click()
    drag(page, pixel(page, 1905, 900), pixel(page, 1895, 900))
    page.wait_for_function(f"{RANGE}[1] > 1918")
    click(page, "Previous step")
    plotted(page, "smoothed", "data.line_ys[0]?.length === 99")
    assert page.evaluate(RANGE) == pytest.approx([1900, 1920], abs=2)  # a step keeps the view

    role(page, "plot").hover()
    page.get_by_title("Reset", exact=True).click()
    page.wait_for_function(f"{RANGE}.join() === '{whole[0]},{whole[1]}'")
    with page.expect_download() as download:
        role(page, "plot").get_by_title("Save").click()
    assert (7, 129, 84) in map(tuple, np.array(Image.open(download.value.path()).convert("RGB")).reshape(-1, 3))


def test_dollar_signs_in_labels_are_not_tex(page, tmp_path):
    model = xograph.Model()
    model.observe(model.variable("$$a$$", label="$$\\alpha$$"), 1, sigma=1)
    xograph.save(model, tmp_path / "dollars.json")
    visit(page)
    upload(page, tmp_path / "dollars.json")
    expect_words(page, "$$a$$", "$$\\alpha$$")


@pytest.mark.parametrize(
    ("first", "step", "words"),
    [
        (1e12 + 0.5, 0.25, ""),
        (-1e-9, 1e-9, ""),
        (np.datetime64("1969-08-15"), np.timedelta64(20, "D"), "Jan 1970"),
        (np.datetime64("2024-02-29T11:00"), np.timedelta64(2, "h"), "29 Feb 2024"),
    ],
)
def test_the_ticks_of_a_signal_tell_each_other_apart(page, tmp_path, first, step, words):
    rows = (f"{first + k * step},{1e9 + k % 3}\n" for k in range(14))
    (tmp_path / "own.csv").write_text("time,mine\n" + "".join(rows))
    page.goto("/signals")
    expect_words(page, "Flow")
    upload(page, tmp_path / "own.csv")
    expect_words(page, "mine", words)
    ticks = [each for each in page.evaluate(WORDS).split(" | ") if any(map(str.isdigit, each))]
    assert len(set(ticks)) == len(ticks) > 5
    assert Image.open(downloaded(page, "Save as a picture")).width > 800
