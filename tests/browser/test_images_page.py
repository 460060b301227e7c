"""The images page, with real files and their numbers."""

import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from driving import click, downloaded, drag, role, upload, wait_until
from imaging import deep_png, png, saved, waves
from oracles.surfaces import posterior

SHAPE = 24, 32
GREY = (waves(*SHAPE) + np.random.default_rng(0).normal(0, 4, SHAPE)).round()
HOLE = np.hypot(*(np.indices(SHAPE) - 9)) < 4
PIXELS = "(canvas) => [...canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data]"


def send(page, name, data):
    upload(page, {"name": name, "mimeType": "application/octet-stream", "buffer": data})


def opened(page, name, data):
    send(page, name, data)
    expect(role(page, "side-panel").locator("h2")).to_have_text(name)


def drawn(page, name):
    canvas = role(page, f"{name}-image")
    return np.reshape(canvas.evaluate(PIXELS), (-1, int(canvas.get_attribute("width")), 4))


def spot(page, row, column, name="input"):
    box = role(page, f"{name}-image").bounding_box()
    return box["x"] + box["width"] * (column + 0.5) / SHAPE[1], box["y"] + box["height"] * (row + 0.5) / SHAPE[0]


def readouts(page, row, column):
    page.mouse.move(*spot(page, row, column))
    expect(role(page, "pixel")).to_have_text(f"row {row}, column {column}")
    return [role(page, f"{name}-value").inner_text() for name in ("input", "estimate", "error")]


def slide(page, label, place, text):
    page.get_by_label(label, exact=True).fill(str(place))
    expect(page.get_by_label(label, exact=True)).to_have_attribute("aria-valuetext", text)


def test_an_upload_is_restored_painted_swept_exported_and_kept(page):
    page.goto("/images?sample=microaneurysms")
    expect(role(page, "psnr")).to_have_text(re.compile(r"3\d\.\d dB"), timeout=120_000)  # the compiler may be at work
    opened(page, "clear.png", saved(np.dstack([GREY * ~HOLE, 255 * ~HOLE]).astype(np.uint8)))
    expect(role(page, "psnr")).to_have_count(0)
    slide(page, "Noise", 41, "5.05")
    slide(page, "Roughness", 41, "5.05")
    level = (0.1 * 255) ** 0.5
    mean, covariance = posterior(np.where(HOLE, np.nan, GREY), "thin-plate", level, level)
    sd = np.sqrt(np.diag(covariance)).reshape(SHAPE)
    wait_until(page, lambda: abs(drawn(page, "estimate")[..., 0] - mean).max() < 0.501)
    assert np.array_equal(drawn(page, "input")[..., 3] == 0, HOLE)
    assert readouts(page, 9, 9) == ["no reading", f"{mean[9, 9]:.1f}", f"± {sd[9, 9]:.1f}"]
    assert readouts(page, 20, 3) == [f"{GREY[20, 3]:.1f}", f"{mean[20, 3]:.1f}", f"± {sd[20, 3]:.1f}"]
    assert abs(np.array(Image.open(downloaded(page, "Export", "Estimate"))) - mean).max() < 0.501
    assert np.array(Image.open(downloaded(page, "Export", "Error map, as numbers"))) == pytest.approx(sd, rel=1e-5)

    page.mouse.click(*spot(page, 18, 20, "error"))
    expect(role(page, "profile")).to_have_attribute("aria-label", re.compile("Row 18 "))
    click(page, "Zoom in")
    drag(page, spot(page, 12, 16), spot(page, 14, 19))
    places = [
        role(page, f"{name}-image").evaluate("(c) => getComputedStyle(c.parentNode).translate")
        for name in ("input", "error")
    ]
    assert places[0] == places[1] != "-50% -50%"
    click(page, "Fit to view")
    click(page, "Brush")
    drag(page, spot(page, 18, 15), spot(page, 18, 26))
    expect(role(page, "psnr")).to_contain_text("dB")
    reading, _, error = readouts(page, 18, 20)
    assert reading == "no reading" and float(error[2:]) > 1.3 * sd[18, 20]
    click(page, "Eraser")
    page.mouse.click(*spot(page, 18, 15))
    expect(role(page, "input-value")).to_have_text(f"{GREY[18, 15]:.1f}")
    painted = drawn(page, "estimate")
    click(page, "Posterior sample")
    expect(role(page, "estimate-image")).to_have_attribute("aria-label", "Sample 1")
    assert 1 < (drawn(page, "estimate") - painted)[..., 0].std() < 6

    page.reload()
    expect(role(page, "profile")).to_have_attribute("aria-label", re.compile("Row 18 "))
    assert np.array_equal(drawn(page, "estimate"), painted)
    click(page, "Sweep")
    expect(role(page, "caption")).to_contain_text("ring", timeout=120_000)
    click(page, "Columns")
    expect(role(page, "caption")).to_contain_text("column")
    page.get_by_label("Timeline").fill("3")
    assert (drawn(page, "estimate")[..., 3] > 0).any(axis=0).tolist() == [True] * 5 + [False] * 27
    click(page, "Go to the end")
    assert abs(drawn(page, "estimate") - painted).max() <= 1
    click(page, "Restore")
    slide(page, "Pixels kept", 0, "0%")
    expect(role(page, "unknown")).to_contain_text("No pixel is left")
    assert readouts(page, 2, 2) == ["no reading", "unknown", "unknown"] and not drawn(page, "error").any()


@pytest.mark.parametrize("touch", [True])
def test_other_files_open_or_are_refused_and_a_finger_paints(page, touch):
    page.goto("/images?sample=microaneurysms")
    expect(role(page, "psnr")).to_be_visible(timeout=120_000)
    for name, data, words in [
        ("bomb.png", png(40_000, 40_000, 1, 0, bytes(10**6)), "limit for this kind of file is 64 megapixels"),
        ("phone.heic", b"\0\0\0\x18ftypheic" + bytes(99), "Export it as JPEG"),
        ("half.png", saved(GREY.astype(np.uint8))[:300], "cut short"),
    ]:
        send(page, name, data)
        expect(page.get_by_text(re.compile(f"{name} was not opened.*{words}"))).to_be_visible()

    deep = (np.dstack([GREY, GREY[::-1], GREY[:, ::-1]]) * 2 + 30_001).astype(np.uint16)
    opened(page, "deep.png", deep_png(deep))
    assert readouts(page, 5, 7)[0] == ", ".join(map(str, deep[5, 7]))
    click(page, "Brush")
    page.touchscreen.tap(*spot(page, 5, 7))
    wait_until(page, lambda: not drawn(page, "input")[5, 7, 3])

    (exif := Image.Exif())[274] = 6
    photograph = Image.fromarray(GREY.astype(np.uint8)).resize((4000, 3000), Image.NEAREST)
    opened(page, "phone.jpg", saved(photograph, "JPEG", exif=exif))
    expect(role(page, "note")).to_contain_text("Scaled down from 3000 × 4000")
    corners = drawn(page, "input")[[1, 1, -2], [1, -2, -2], 0]
    assert corners == pytest.approx([GREY[-1, 0], GREY[0, 0], GREY[0, -1]], abs=2)
