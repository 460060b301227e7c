"""`xograph restore`"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from imaging import deep_png, saved, waves
from oracles.surfaces import posterior
from xograph.models.image_priors import PRIORS
from xostudio.cli import main
from xostudio.readers.image import read_image

GREY = waves(20, 24).round()
HOLE = np.hypot(*(np.indices(GREY.shape) - 9)) < 4


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.png").write_bytes(saved(GREY.astype(np.uint8)))


@pytest.fixture
def restore(capsys):
    def run(line, status=0):
        assert main(["restore", *line.split()]) == status
        printed = capsys.readouterr()
        return {line[:12].strip(): line[12:] for line in printed.out.splitlines()}, printed.err

    return run


def pixels(name):
    return np.array(Image.open(name))


@pytest.mark.parametrize("prior", PRIORS)
def test_alpha_and_a_mask_give_the_direct_solve(restore, prior):
    Image.fromarray(np.dstack([GREY * ~HOLE, 255 * ~HOLE]).astype(np.uint8)).save("clear.png")
    Image.fromarray(HOLE).save("mask.png")
    mean, covariance = posterior(np.where(HOLE, np.nan, GREY), prior, 3, 8)
    for source in "clear.png", "in.png --mask mask.png":
        lines, _ = restore(f"{source} --out out.png --errors sd.tif --prior {prior} --noise 3 --roughness 8")
        assert abs(pixels("out.png") - mean).max() <= 0.501 and int(lines["holes"]) == HOLE.sum()
        assert pixels("sd.tif").ravel() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-6)
        assert "PSNR" not in lines


def test_the_defaults_denoise_and_keep_size_colour_and_depth(restore):
    truth = 200 * np.dstack([waves(40, 50), 255 - waves(40, 50), waves(50, 40).T])
    Path("deep.png").write_bytes(deep_png(truth + np.random.default_rng(0).normal(0, 1000, truth.shape)))
    lines, _ = restore("deep.png --out out.tif --errors sd.png --sample draw.png")
    found = read_image(Path("out.tif").read_bytes(), lambda shape: shape)
    assert float(lines["noise"]) == pytest.approx(1000, rel=0.15) and found.depth == 16
    assert (found.values - truth).std() < 500
    assert pixels("sd.png").shape == pixels("draw.png").shape == truth.shape and "yellow" in lines["colours"]
    assert "only 8 bits" in restore("deep.png --out out.jpg")[1]


def test_a_coarse_file_is_fused_as_the_images_own_means_are(restore):
    Image.fromarray(GREY.astype(np.float32)).save("fine.tif")
    Image.fromarray(GREY.reshape(5, 4, 6, 4).mean(axis=(1, 3)).astype(np.float32)).save("coarse.tif")
    sparse = "fine.tif --keep 0.05 --seed 2 --noise 1 --roughness 3"
    alone, own = restore(f"{sparse} --out a.tif")[0], restore(f"{sparse} --fuse 4 --out b.tif")[0]
    restore(f"{sparse} --coarse coarse.tif --out c.tif")
    assert pixels("c.tif") == pytest.approx(pixels("b.tif"))
    assert float(own["PSNR"].split()[0]) > float(alone["PSNR"].split()[0]) + 5


def test_a_large_image_is_scaled_down_with_a_note(restore, monkeypatch):
    monkeypatch.setitem(PRIORS, "membrane", PRIORS["membrane"]._replace(most_pixels=121))
    assert "scaled down from 24" in restore("in.png --out out.png --prior membrane --add-noise 5")[1]
    assert pixels("out.png").shape == (10, 12)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("in.png --out ./in.png", "would overwrite in.png"),
        ("in.png --out out.png --errors out.png", "would overwrite"),
        ("in.png --out out.gif", "End it in .png"),
        ("in.png --out nowhere/out.png", "folder that exists"),
        ("absent.png --out out.png", "absent.png cannot be read"),
        ("in.png --out out.png --keep 0", "every pixel is a hole"),
        ("in.png --out out.png --keep 0.01", "Give --noise and --roughness"),
        ("in.png --out out.png --mask horse", "the same size"),
        ("in.png --out out.png --coarse in.png", "2 to 16 times as small"),
        ("in.png --out out.png --noise 1e30 --roughness 1e-30", "raise the roughness"),
    ],
)
def test_refusals_write_nothing(restore, line, words):
    assert words in restore(line, status=2)[1]
    assert [path.name for path in Path().iterdir()] == ["in.png"] and np.array_equal(pixels("in.png"), GREY)


def test_the_command_needs_no_page():
    code = "import sys, xostudio.commands.restore; assert not {'panel', 'bokeh', 'skimage'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_fit_that_finds_no_noise_says_so(restore):
    Path("smooth.tif").write_bytes(saved(waves(40, 40).astype(np.float32), "TIFF"))
    assert "finds no noise" in restore("smooth.tif --out out.tif")[1]
    assert not restore("smooth.tif --out out.tif --add-noise 10")[1]
