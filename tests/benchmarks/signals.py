"""Times the signals page on the CO2 sample: from a slider's move to the end of the paint, and Fit. Then long series.

python run.py test --collect-only -q     (once, to fill .venv)
.venv/bin/python tests/benchmarks/signals.py [page] [long]
"""

import sys
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

import chromium
from driving import click, role
from serving import studio
from xostudio.readers.series import Series
from xostudio.signals import study
from xostudio.signals.actions import ACTIONS
from xostudio.signals.precompile import exercise
from xostudio.signals.state import Inputs, SignalState

SLIDE = """async (slider, [plots, place]) => {
    const [before, began] = [plots.scene.picture, performance.now()];
    slider.value = place;
    slider.dispatchEvent(new Event("change", { bubbles: true }));
    const painted = ({ view }) => new Promise((done) => view.repainted.connect(() => plots.scene.picture !== before && done()));
    await Promise.all(plots.scene.figures.map(painted));
    await new Promise((done) => setTimeout(done)); // Bokeh paints within a frame, which ends before this
    return performance.now() - began;
}"""  # noqa: E501


def slides(page, label, sliders):
    """Each slider goes out five notches and back."""
    plots, times = role(page, "plots").element_handle(), []
    for slider in sliders:
        start = int(slider.input_value())
        for offset in 1, 2, 3, 4, 5, 3, 1, 0:
            times.append(slider.evaluate(SLIDE, [plots, start + offset]))
            page.wait_for_timeout(100)
    print(f"CO2 slider, {label}: median {np.median(times):.0f} ms, worst {max(times):.0f}")


def page():
    with sync_playwright() as playwright, studio("--no-browser") as server:
        browser = playwright.chromium.launch(executable_path=chromium.find(playwright), args=chromium.FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{server.address}signals?sample=co2")
        page.locator("[data-panel]").first.wait_for(timeout=120_000)
        page.wait_for_timeout(20_000)  # for the server to load its compiled loops
        sliders, others = role(page, "levels").locator("input").all(), ("filtered", "samples", "innovations")
        slides(page, "as it opens", sliders)
        for name in others:
            page.get_by_label(name).check()
        expect(page.locator("[data-panel]")).to_have_count(5, timeout=60_000)
        slides(page, "every plot on", sliders)
        for name in others:
            page.get_by_label(name).uncheck()
        expect(page.locator("[data-panel]")).to_have_count(4, timeout=60_000)
        sliders[-1].fill("0")
        expect(sliders[-1]).to_have_attribute("aria-valuetext", "0", timeout=60_000)
        slides(page, "a variance at zero", sliders[:-1])
        began = time.perf_counter()
        click(page, "Fit")
        expect(role(page, "fit-note")).to_have_text(study.FITTED, timeout=120_000)
        print(f"CO2 fit: {time.perf_counter() - began:.1f} s")


def long():
    """The server's share alone, with the level model."""
    for count in 100_000, 1_000_000:
        rng = np.random.default_rng(0)
        series = Series(np.arange(float(count)), 0.1 * rng.normal(size=count).cumsum() + rng.normal(size=count))
        moments, inputs = [time.perf_counter()], Inputs("long", study.of_series(series))
        state = SignalState(inputs=inputs, result=SignalState().solve(inputs))
        for action in ("slide", "reading", 30), ("zoom", 0, count / 2), ("fit",):
            moments.append(time.perf_counter())
            state = ACTIONS[action[0]](state, *action[1:])
        spans = np.diff([*moments, time.perf_counter()])
        print("{:,} rows: open {:.2f} s, slider {:.2f}, zoom {:.2f}, fit {:.1f}".format(count, *spans))


if __name__ == "__main__":
    exercise()
    for benchmark in page, long:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
