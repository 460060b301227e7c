"""The images page without a browser: its degradation, scores, replays and state."""

import json
from dataclasses import replace

import numpy as np
import pytest

import xograph
from imaging import saved, waves
from oracles import surfaces
from xograph import ModelError
from xograph.internal.images import PRIORS, ImageLevels, ImageReadings
from xostudio.images.actions import ACTIONS, EDITS
from xostudio.images.controls import panel
from xostudio.images.degradation import Degradation, Holes
from xostudio.images.replay import ORDERS, replay
from xostudio.images.restoration import NO_DATA, TOO_FEW, restore, scores
from xostudio.images.result import window_model
from xostudio.images.state import ImageState


@pytest.mark.parametrize("side", [5, 60])
def test_what_cannot_be_estimated_gets_no_number(side):
    fine = np.full((side, side, 1), np.nan, np.float32)
    cases = [(fine.copy(), prior, NO_DATA) for prior in PRIORS]
    fine[np.arange(side), np.arange(side)] = 7
    for values, prior, problem in [*cases, (fine, "thin-plate", TOO_FEW)]:
        restored = restore(ImageReadings(values), prior, ImageLevels(2, 3), seed=1)
        assert restored.problem == problem and np.isnan([restored.mean, restored.sd]).all() and restored.sample is None


def test_damage_is_seeded_and_scored():
    truth = waves(100, 100)[..., None].astype(np.float32)
    few, many = (Degradation(added=25.5, kept=share, seed=3).apply(truth) for share in (0.2, 0.7))
    assert few.count == pytest.approx(2000, abs=150) and np.array_equal(few.fine == many.fine, ~np.isnan(few.fine))
    restored = restore(many, "thin-plate", ImageLevels(25.5, 3))
    found = scores(truth, 255, many, restored)
    assert found.input_psnr == pytest.approx(20, abs=0.2)
    assert found.covered == pytest.approx((abs(restored.mean - truth) < 1.96 * restored.sd).mean(), abs=1e-3)
    assert found.psnr == pytest.approx(10 * np.log10(255**2 / ((restored.mean - truth) ** 2).mean()))
    assert scores(truth, 255, Degradation().apply(truth), restored) == (False, None, None, None)


def test_a_stroke_covers_the_pixels_within_its_radius_at_any_size():
    holes = Holes().painted((20, 30), np.array([[-9, 10], [12, 10]]), 2)
    i, j = np.indices((20, 30)) + 0.5
    assert np.array_equal(holes.mask((20, 30)), np.hypot(i - 10, (j - 12).clip(0)) <= 2)
    assert np.array_equal(holes.mask((40, 60))[::2, ::2], holes.mask((20, 30)))
    assert holes.painted((20, 30), np.array([[5, 10]]), 15, erase=True) == Holes()


@pytest.mark.parametrize(("prior", "order"), [*(("membrane", order) for order in ORDERS), ("quadtree", "rings")])
def test_a_replay_ends_on_the_estimate_and_its_filter_has_seen_less(prior, order):
    readings = Degradation(added=5).apply(waves(5, 6)[..., None])
    played, final = replay(readings, prior, ImageLevels(5, 8), order), restore(readings, prior, ImageLevels(5, 8))
    turn = max(frame.end for frame in played.frames if frame.stage == "Filter")
    assert played.frames[-1].end == len(played.patches) == 2 * turn
    filtered, smoothed = (
        np.array(sorted(part[part[:, 2] == 1].tolist()))[:, 3:].reshape(5, 6, 2) for part in np.split(played.patches, 2)
    )
    assert smoothed == pytest.approx(np.dstack([final.mean, final.sd]), rel=1e-5)
    assert not (filtered[..., 1] < 0.99999 * smoothed[..., 1]).any()
    if order == "columns":
        left = surfaces.posterior(readings.fine[:, :3, 0], prior, 5, 8)[0]
        assert filtered[:, 2, 0] == pytest.approx(left[:, 2], rel=1e-5)


def opened_on(values):
    return ImageState().open_file("a.png", saved(values.astype(np.uint8)), "key")


def acted(page, *actions):
    for name, *arguments in actions:
        page = ACTIONS[name](page, *arguments)
        assert panel(*page.loaded)
    return page


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (30, 1), (2, 2), (9, 9)])
def test_a_constant_image_of_any_shape_comes_back_under_every_model(shape):
    page = opened_on(np.full(shape, 77))
    for action in ["choose_prior", "membrane"], ["choose_prior", "quadtree"], ["fuse", "4"], ["sweep", "columns"]:
        page = acted(page, action)
        assert page.result.restored.mean == pytest.approx(77) and (page.result.restored.sd > 0).all()
    assert xograph.solve(window_model(page.inputs)).means("x") == pytest.approx(77)


def test_choices_survive_a_reload_and_pointing_solves_nothing():
    plain = opened_on(waves(70, 90))
    changes = ["resize", "64"], ["choose_prior", "quadtree"], ["add_noise", "30"], ["fuse", "2"], ["reseed"]
    page = acted(plain, *changes, ["paint", [[9, 9], [30, 20]], 4, False], ["set_level", "roughness", "40"])
    assert page.inputs.levels.noise == pytest.approx(30, rel=0.01) and page.inputs.degradation.kept == 0.05
    pointed = acted(page, ["point", [1, 0.25]])
    assert pointed.result.restored is page.result.restored
    again = ImageState.with_choices(plain.inputs, json.loads(json.dumps(ImageState.choices(pointed.inputs))))
    assert replace(again, picture=None, fitted=None) == replace(pointed.inputs, picture=None, fitted=None)
    assert np.array_equal(ImageState().solve(again).restored.mean, page.result.restored.mean)


def test_nothing_that_a_browser_sends_is_trusted():
    scene = opened_on(waves(9, 9)).inputs
    for bad in None, -1, "x", 1e300, "9" * 5000, [[np.nan, 1]], {"a": 1}, [[1, 2], [3]]:
        for name in "resize", "choose_prior", "add_noise", "keep", "fuse", "draw", "point", "sweep":
            with pytest.raises(ModelError):
                EDITS[name](scene, bad)
        for name, *arguments in ("paint", bad, 1, 0), ("paint", [[1, 1]], bad, 0), ("set_level", bad, 1):
            with pytest.raises(ModelError):
                EDITS[name](scene, *arguments)
        for key in ImageState.choices(scene).keys() - {"fitted"}:
            assert ImageState.with_choices(scene, ImageState.choices(scene) | {key: bad}) is scene


@pytest.mark.parametrize("name", ImageState.samples)
def test_each_sample_opens_well_restored(name):
    found = ImageState().open_sample(name).result.scores
    assert found.psnr > 20 and 0.85 < found.covered < 0.99
