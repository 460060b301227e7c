"""Times the first picture from a new install, and a step on 200-node graphs, and an edit on a 50-node one.

python run.py test --collect-only -q     (once, to fill .venv)
.venv/bin/python tests/benchmarks/studio.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

import chromium
import xograph
from driving import click, enter, role, select, visit
from serving import studio
from xoexamples import EXAMPLES

ROOT = Path(__file__).parents[2]
# From a click to the end of the first paint: of the caption and canvas, and of the plot once its data have come.
STEP = """async (button) => {
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const data = () => [...Bokeh.index].find((view) => view.frame).model.renderers.map((each) => each.data_source.data);
    const [before, began] = [data(), performance.now()];
    button.click();
    await painted();
    const canvas = performance.now() - began;
    while (data().every((each, k) => each === before[k])) {
        if (performance.now() - began > 1000) return [canvas, null];
        await new Promise((done) => setTimeout(done, 2));
    }
    await painted();
    return [canvas, performance.now() - began];
}"""
SLIDE = """async (slider, place) => {
    const [before, began] = [slider.ariaValueText, performance.now()];
    slider.value = slider.value == place ? place + 1 : place;
    slider.dispatchEvent(new Event("change", { bubbles: true }));
    while (slider.ariaValueText === before) await new Promise((done) => setTimeout(done, 2));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""


def first_pictures(browser, folder):
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([scripts / "python", "-m", "pip", "install", "-q", ROOT], check=True, stderr=subprocess.DEVNULL)
    for label in "new install", "second start":
        page, began = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
        with studio("--no-browser", command=[scripts / "xograph"], cwd=folder) as server:
            listening = time.perf_counter() - began
            page.goto(server.address)
            page.locator('[data-node="x[0]"]').wait_for()
            page.locator('[data-role="plot"] canvas').first.wait_for()
            print(f"first picture, {label}: {time.perf_counter() - began:.1f} s (listening after {listening:.1f} s)")
            page.close()


def graphs():
    rng = np.random.default_rng(0)
    yield "chain", xograph.models.state_space(rng.normal(size=67).cumsum(), A=1, C=1, Q=1, R=1)
    grid = xograph.Model()
    x = grid.variable("x", shape=(6, 9))
    grid.observe(x, rng.normal(size=(6, 9)), sigma=1)
    grid.observe(x[1:] - x[:-1], sigma=1)
    grid.observe(x[:, 1:] - x[:, :-1], sigma=1)
    yield "grid", grid


def steps(browser, folder):
    for label, model in graphs():
        xograph.save(model, folder / "model.json")
        with studio("--no-browser", str(folder / "model.json")) as server:
            page, times = browser.new_page(viewport={"width": 1366, "height": 768}), []
            page.goto(server.address)
            if label == "grid":
                page.locator(".estimates select").select_option(label="all components")
            page.wait_for_timeout(2000)
            for _ in range(int(page.get_by_label("Timeline", exact=True).get_attribute("max"))):
                times.append(page.get_by_role("button", name="Next step").evaluate(STEP))
                page.wait_for_timeout(400)
            nodes = page.locator("[data-node]").count()
            for part, column in zip(("canvas", "plot"), np.array(times, float).T, strict=True):
                middle, most, worst = np.nanquantile(column, [0.5, 0.95, 1])
                print(f"{label}, {nodes} nodes, {part}: median {middle:.0f} ms, 95% {most:.0f}, worst {worst:.0f}")
            page.close()


def sliders(browser, folder):
    """Each example's first slider, one notch at a time, once the loops have been compiled."""
    with studio("--no-browser") as server:
        page, medians = browser.new_page(viewport={"width": 1366, "height": 768}), {}
        visit(page, server.address)
        page.wait_for_timeout(30_000)
        for example in (each for each in EXAMPLES.values() if each.controls):
            page.get_by_label("Example", exact=True).select_option(label=example.title)
            expect(role(page, "facts").locator("h2")).to_have_text(example.title)
            slider = role(page, "controls").locator("input").first
            medians[example.name] = np.median([slider.evaluate(SLIDE, place) for place in (0, 1, 2, 1, 0)])
        worst = max(medians, key=medians.get)
        print(f"slider: median {np.median(list(medians.values())):.0f} ms; slowest {worst}, {medians[worst]:.0f}")


def edits(browser, folder):
    """At once, while the engine's loops are interpreted, and again when they have been compiled."""
    with studio("--no-browser") as server:
        for label, wait in ("interpreted", 0), ("compiled", 60_000):
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{server.address}?example=blank")
            page.wait_for_timeout(wait)
            click(page, "Stamp")
            enter(page, "Size of the ring", "17")
            select(page, "y1")
            times = []
            for _ in range(12):
                times.append(page.get_by_label("Missing").evaluate(STEP)[1])
                page.wait_for_timeout(150)
            nodes = page.locator("[data-node]").count()
            print(f"edit, {nodes} nodes, {label}: median {np.median(times):.0f} ms, worst {max(times):.0f}")
            page.close()


if __name__ == "__main__":
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        instance = playwright.chromium.launch(executable_path=chromium.find(playwright), args=chromium.FLAGS)
        for benchmark in first_pictures, steps, sliders, edits:
            if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
                benchmark(instance, Path(name))
