"""Times the images page from a slider's move to the end of the paint, for each prior and size.

python run.py test --collect-only -q     (once, to fill .venv)
.venv/bin/python tests/benchmarks/images.py
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

import chromium
from driving import role, upload
from imaging import saved, waves
from serving import studio
from xograph.models.image_priors import PRIORS

# Until the estimate's canvas is drawn anew, and then until the frame has been painted.
SLIDE = """async (slider, [canvas, step]) => {
    const drawn = new Promise((done) => new MutationObserver(done).observe(canvas, { attributeFilter: ["width"] }));
    const began = performance.now();
    slider.value = Number(slider.value) + step;
    slider.dispatchEvent(new Event("change", { bubbles: true }));
    await drawn;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""


def choose(page, label, value):
    """Each choice is fitted, so the Fit button, which the last slider enabled, tells when it is done."""
    page.get_by_label(label, exact=True).select_option(value)
    expect(page.get_by_role("button", name="Fit", exact=True)).to_be_disabled()


def slides(page, label, steps=(3, -3) * 3):
    canvas = role(page, "estimate-image").element_handle()
    return [page.get_by_label(label, exact=True).evaluate(SLIDE, [canvas, step]) for step in steps]


def measure(page, title, sizes):
    for size, prior in product(sizes, PRIORS):
        for label, value in ("Size", str(size)), ("Prior", prior):
            slides(page, "Roughness", [2])
            choose(page, label, value)
        times = slides(page, "Roughness") + slides(page, "Added noise")
        print(f"{title}, {size}, {prior}: median {np.median(times):.0f} ms, worst {max(times):.0f}", flush=True)


if __name__ == "__main__":
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright, studio("--no-browser") as server:
        browser = playwright.chromium.launch(executable_path=chromium.find(playwright), args=chromium.FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{server.address}images")
        expect(role(page, "psnr")).to_be_visible()
        page.wait_for_timeout(30_000)  # for the background compiler to finish
        measure(page, "grey", [128, 256, 512])
        page.get_by_label("Coarse image").select_option("4")
        expect(page.get_by_label("Pixels kept")).to_have_attribute("aria-valuetext", "5%")
        measure(page, "fused", [128, 256])
        noisy = waves(512, 512)[..., None] + np.random.default_rng(0).uniform(-20, 20, (512, 512, 3))
        upload(page, {"name": "colour.png", "mimeType": "image/png", "buffer": saved(noisy.astype(np.uint8))})
        expect(role(page, "note")).to_contain_text("colour")
        measure(page, "colour", [128, 256])
