"""The image priors and their fit, against direct solves and dense searches."""

import numpy as np
import pytest
from scipy.optimize import minimize

from imaging import waves
from oracles import surfaces
from xograph import fit_image
from xograph.models.image_priors import PRIORS, ImageLevels
from xostudio.images.degradation import Degradation

BOUNDS = 0.1, 255


def fitted(readings, prior, **levels):
    block = None if readings.coarse is None else readings.block
    return fit_image(readings.fine, prior, coarse=readings.coarse, block=block, **levels)


def judged(readings, channel=0):
    return {"coarse": None if readings.coarse is None else readings.coarse[..., channel], "block": readings.block}


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize(("shape", "block"), [((11, 18), 1), ((1, 13), 2), ((12, 8), 4), ((19, 21), 8)])
def test_each_channel_has_the_posterior_of_a_direct_solve(prior, shape, block):
    colour = np.dstack([waves(*shape), 255 - waves(*shape), np.zeros(shape)])
    readings = Degradation(added=5, kept=0.6, block=block).apply(colour)
    restored = fitted(readings, prior, noise=5, roughness=3)
    for channel in range(3):
        mean, covariance = surfaces.posterior(readings.fine[..., channel], prior, 5, 3, **judged(readings, channel))
        assert restored.mean[..., channel] == pytest.approx(mean, abs=1e-4)
    assert restored.sd.ravel() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-6)


def test_a_stiff_plate_held_by_one_corner_keeps_four_digits():
    fine = np.full((96, 96), np.nan)
    fine[:8, :8] = waves(8, 8)
    restored, pixels = (fit_image(fine, "thin-plate", noise=100, roughness=0.5), np.array([0, 4000, 9215]))
    mean, covariance = surfaces.posterior(fine, "thin-plate", 100, 0.5, pixels=pixels)
    assert restored.sd.ravel()[pixels] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)
    assert (abs(restored.mean - mean) < 1e-4 * restored.sd).all()


def test_a_sample_strays_by_its_standard_deviation_in_each_channel_apart():
    readings = Degradation(added=5, kept=0.5).apply(np.dstack([waves(60, 60)] * 3))
    restored = fitted(readings, "membrane", noise=5, roughness=10)
    errors = ((restored.sample(seed=1)[0] - restored.mean) / restored.sd[..., None]).reshape(-1, 3)
    assert np.cov(errors.T) == pytest.approx(np.eye(3), abs=0.1)


@pytest.mark.parametrize(("prior", "block"), [("membrane", 1), ("thin-plate", 1), ("quadtree", 1), ("thin-plate", 2)])
def test_the_fit_is_the_maximum_of_the_readings_likelihood(prior, block):
    readings = Degradation(added=30, kept=0.8, block=block).apply(waves(11, 12)[..., None])

    def cost(levels):
        return -surfaces.log_likelihood(readings.fine[..., 0], prior, *levels, **judged(readings))

    for given in {}, {"noise": 20.0}, {"roughness": 4.0}:
        fit = fitted(readings, prior, **given)
        levels = ImageLevels(fit.noise, fit.roughness)
        limits = [(given[key],) * 2 if key in given else BOUNDS for key in ImageLevels._fields]
        assert levels._replace(**given) == levels
        assert cost(levels) < minimize(cost, levels, bounds=limits).fun + 0.01


def test_tiles_find_the_levels_that_made_a_large_image_and_noise_that_was_added_is_never_denied():
    flat = np.full((200, 180, 1), np.nan)
    flat[:2, :2] = 0
    truth = fit_image(flat, "thin-plate", noise=1, roughness=4).sample(seed=0)[0]
    fit = fitted(Degradation(added=9).apply(truth), "thin-plate")
    assert fit.noise == pytest.approx(9, rel=0.02)
    assert 0.8 * 4 < fit.roughness < 4  # a tile's free edges hide some stiffness
    edges = Degradation(added=20).apply(255.0 * (waves(40, 40)[..., None] > 128))
    assert fitted(edges, "membrane").noise < 20 == fitted(edges, "membrane", least_noise=20).noise
