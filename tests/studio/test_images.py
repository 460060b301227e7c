"""The images lab's answers against direct solves, and its state."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import xograph
from imaging import saved, waves
from oracles import surfaces
from xograph import ModelError
from xostudio.images.damage import Damage, Holes
from xostudio.images.fitting import fit_levels
from xostudio.images.lab import LAB
from xostudio.images.models import PRIORS, Levels, Readings
from xostudio.images.replay import ORDERS, replay
from xostudio.images.restoring import NO_DATA, TOO_FEW, restore, scores
from xostudio.images.scene import ACTIONS
from xostudio.labs.bench import Bench

BOUNDS = 0.1, 255


def judged(readings, channel=0):
    return {"coarse": None if readings.coarse is None else readings.coarse[..., channel], "block": readings.block}


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize(("shape", "block"), [((11, 18), 1), ((1, 13), 2), ((12, 8), 4), ((19, 21), 8)])
def test_each_channel_has_the_posterior_of_a_direct_solve(prior, shape, block):
    colour = np.dstack([waves(*shape), 255 - waves(*shape), np.zeros(shape)])
    readings = Damage(added=5, kept=0.6, block=block).done_to(colour)
    restored = restore(readings, prior, Levels(5, 3))
    for channel in range(3):
        mean, covariance = surfaces.posterior(readings.fine[..., channel], prior, 5, 3, **judged(readings, channel))
        assert restored.mean[..., channel] == pytest.approx(mean, abs=1e-4)
    assert restored.sd.ravel() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-6)


def test_a_stiff_plate_held_by_one_corner_keeps_four_digits():
    fine = np.full((96, 96), np.nan)
    fine[:8, :8] = waves(8, 8)
    restored, pixels = restore(Readings(fine[..., None]), "thin-plate", Levels(100, 0.5)), np.array([0, 4000, 9215])
    mean, covariance = surfaces.posterior(fine, "thin-plate", 100, 0.5, pixels=pixels)
    assert restored.sd.ravel()[pixels] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)
    assert (abs(restored.mean[..., 0] - mean) < 1e-4 * restored.sd[..., 0]).all()


@pytest.mark.parametrize("side", [5, 60])
def test_what_cannot_be_estimated_gets_no_number(side):
    fine = np.full((side, side, 1), np.nan, np.float32)
    cases = [(fine.copy(), prior, NO_DATA) for prior in PRIORS]
    fine[np.arange(side), np.arange(side)] = 7
    for values, prior, problem in [*cases, (fine, "thin-plate", TOO_FEW)]:
        restored = restore(Readings(values), prior, Levels(2, 3), seed=1)
        assert restored.problem == problem and np.isnan([restored.mean, restored.sd]).all() and restored.sample is None


def test_a_sample_strays_by_its_standard_deviation_in_each_channel_apart():
    readings = Damage(added=5, kept=0.5).done_to(np.dstack([waves(60, 60)] * 3))
    restored = restore(readings, "membrane", Levels(5, 10), seed=1)
    errors = ((restored.sample - restored.mean) / restored.sd).reshape(-1, 3)
    assert np.cov(errors.T) == pytest.approx(np.eye(3), abs=0.1)


@pytest.mark.parametrize(("prior", "block"), [("membrane", 1), ("thin-plate", 1), ("quadtree", 1), ("thin-plate", 2)])
def test_the_fit_is_the_maximum_of_the_readings_likelihood(prior, block):
    readings = Damage(added=30, kept=0.8, block=block).done_to(waves(11, 12)[..., None])

    def cost(levels):
        return -surfaces.log_likelihood(readings.fine[..., 0], prior, *levels, **judged(readings))

    for given in {}, {"noise": 20.0}, {"roughness": 4.0}:
        levels = fit_levels(readings, prior, BOUNDS, **given)
        limits = [(given[key],) * 2 if key in given else BOUNDS for key in Levels._fields]
        assert levels._replace(**given) == levels
        assert cost(levels) < minimize(cost, levels, bounds=limits).fun + 0.01


def test_tiles_find_the_levels_that_made_a_large_image_and_noise_that_was_added_is_never_denied():
    flat = np.full((200, 180, 1), np.nan)
    flat[:2, :2] = 0
    truth = restore(Readings(flat), "thin-plate", Levels(1, 4), seed=0).sample
    noise, roughness = fit_levels(Damage(added=9).done_to(truth), "thin-plate", (0.1, 1e4))
    assert noise == pytest.approx(9, rel=0.02) and 0.8 * 4 < roughness < 4  # a tile's free edges hide some stiffness
    edges = Damage(added=20).done_to(255.0 * (waves(40, 40)[..., None] > 128))
    assert fit_levels(edges, "membrane", BOUNDS).noise < 20 == fit_levels(edges, "membrane", BOUNDS, 20).noise


def test_damage_is_seeded_and_scored():
    truth = waves(100, 100)[..., None].astype(np.float32)
    few, many = (Damage(added=25.5, kept=share, seed=3).done_to(truth) for share in (0.2, 0.7))
    assert few.count == pytest.approx(2000, abs=150) and np.array_equal(few.fine == many.fine, ~np.isnan(few.fine))
    restored = restore(many, "thin-plate", Levels(25.5, 3))
    found = scores(truth, 255, many, restored)
    assert found.input_psnr == pytest.approx(20, abs=0.2)
    assert found.covered == pytest.approx((abs(restored.mean - truth) < 1.96 * restored.sd).mean(), abs=1e-3)
    assert found.psnr == pytest.approx(10 * np.log10(255**2 / ((restored.mean - truth) ** 2).mean()))
    assert scores(truth, 255, Damage().done_to(truth), restored) == (False, None, None, None)


def test_a_stroke_covers_the_pixels_within_its_radius_at_any_size():
    holes = Holes().painted((20, 30), np.array([[-9, 10], [12, 10]]), 2)
    i, j = np.indices((20, 30)) + 0.5
    assert np.array_equal(holes.mask((20, 30)), np.hypot(i - 10, (j - 12).clip(0)) <= 2)
    assert np.array_equal(holes.mask((40, 60))[::2, ::2], holes.mask((20, 30)))
    assert holes.painted((20, 30), np.array([[5, 10]]), 15, erase=True) == Holes()


@pytest.mark.parametrize(("prior", "order"), [*(("membrane", order) for order in ORDERS), ("quadtree", "rings")])
def test_a_replay_ends_on_the_estimate_and_its_filter_has_seen_less(prior, order):
    readings = Damage(added=5).done_to(waves(5, 6)[..., None])
    played, final = replay(readings, prior, Levels(5, 8), order), restore(readings, prior, Levels(5, 8))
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


def bench_of(values):
    return Bench(LAB).opening("a.png", "key", None, saved(values.astype(np.uint8)))


def acted(bench, *actions):
    for name, *arguments in actions:
        bench = bench.acted(name, tuple(arguments), "", False)
    return bench


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (30, 1), (2, 2), (9, 9)])
def test_a_constant_image_of_any_shape_comes_back_under_every_model(shape):
    bench = bench_of(np.full(shape, 77))
    for action in ["choose_prior", "membrane"], ["choose_prior", "quadtree"], ["fuse", "4"], ["sweep", "columns"]:
        bench = acted(bench, action)
        assert bench.result.restored.mean == pytest.approx(77) and (bench.result.restored.sd > 0).all()
    assert xograph.solve(LAB.graph(bench.now.state)).means("x") == pytest.approx(77)


def test_choices_survive_a_reload_and_a_glance_solves_nothing():
    plain = bench_of(waves(70, 90))
    changes = ["resize", "64"], ["choose_prior", "quadtree"], ["add_noise", "30"], ["fuse", "2"], ["reseed"]
    bench = acted(plain, *changes, ["paint", [[9, 9], [30, 20]], 4, False], ["set_level", "roughness", "40"])
    assert bench.now.state.levels.noise == pytest.approx(30, rel=0.01) and bench.now.state.damage.kept == 0.05
    pointed = acted(bench, ["point", [1, 0.25]])
    assert pointed.result.restored is bench.result.restored
    again = LAB.restored(plain.now.state, json.loads(json.dumps(LAB.kept(pointed.now.state))))
    assert replace(again, picture=None, fitted=None) == replace(pointed.now.state, picture=None, fitted=None)
    assert np.array_equal(LAB.solved(again, None).restored.mean, bench.result.restored.mean)


def test_nothing_that_a_browser_sends_is_trusted():
    scene = bench_of(waves(9, 9)).now.state
    for bad in None, -1, "x", 1e300, "9" * 5000, [[np.nan, 1]], {"a": 1}, [[1, 2], [3]]:
        for name in "resize", "choose_prior", "add_noise", "keep", "fuse", "draw", "point", "sweep":
            with pytest.raises(ModelError):
                ACTIONS[name](scene, bad)
        for name, *arguments in ("paint", bad, 1, 0), ("paint", [[1, 1]], bad, 0), ("set_level", bad, 1):
            with pytest.raises(ModelError):
                ACTIONS[name](scene, *arguments)
        for key in LAB.kept(scene).keys() - {"fitted"}:
            assert LAB.restored(scene, LAB.kept(scene) | {key: bad}) is scene


@pytest.mark.parametrize("name", LAB.samples)
def test_each_sample_opens_well_restored(name):
    found = LAB.solved(LAB.start(name), None).scores
    assert found.psnr > 20 and 0.85 < found.covered < 0.99
