"""The thin plate, and what large images ask of the quick route."""

import numpy as np
import pytest

import xograph
from oracles.surfaces import posterior
from xograph.analysis import draws
from xograph.models import membrane, thin_plate


def holed(shape):
    rng = np.random.default_rng(0)
    return np.where(rng.random(shape) < 0.3, np.nan, rng.normal(size=shape))


@pytest.mark.parametrize("shape", [(1, 9), (2, 5), (7, 6), (20, 17)])
def test_a_thin_plate_is_the_direct_solve(shape):
    solution = xograph.solve(thin_plate(holed(shape), noise=0.5, roughness=0.3))
    mean, covariance = posterior(holed(shape), "thin-plate", 0.5, 0.3)
    assert solution.means("x")[..., 0] == pytest.approx(mean, abs=1e-9)
    assert solution.covariances("x").ravel() == pytest.approx(np.diag(covariance), rel=1e-9)


def test_three_pixels_fix_a_plane_and_two_only_their_line():
    plane, image = np.add.outer(2.0 * np.arange(4), -np.arange(5)), np.full((4, 5), np.nan)
    image[0, :2] = plane[0, :2]
    means = xograph.solve(thin_plate(image, noise=1, roughness=1)).means("x")[..., 0]
    assert means[0] == pytest.approx(plane[0], abs=1e-12) and np.isnan(means[1:]).all()
    image[3, 2] = plane[3, 2]
    assert xograph.solve(thin_plate(image, noise=1, roughness=1)).means("x")[..., 0] == pytest.approx(plane, abs=1e-12)


def test_quick_draws_have_the_joint_posterior_and_obey_pins(monkeypatch):
    monkeypatch.delattr(draws, "gaussian_draws")
    image, noise = holed((16, 16)), np.full((16, 16), 0.5)
    image[0, 0], noise[0, 0] = 3.0, 0.0
    model = membrane(image, noise=noise, roughness=1)
    solution, drawn = xograph.solve(model), xograph.sample(model, count=601, seed=0)["x"]
    assert (drawn[:, 0, 0] == 3).all()
    covariance = solution.estimate(model["x"][1:]).covariance
    white = np.linalg.solve(np.linalg.cholesky(covariance), (drawn - solution.means("x"))[:, 1:].reshape(601, -1).T)
    assert white.mean() == pytest.approx(0, abs=0.01) and white.var() == pytest.approx(1, abs=0.015)
    assert abs(np.corrcoef(white.T) - np.eye(601)).max() < 0.4
    assert xograph.sample(model, count=3, seed=0)["x"] == pytest.approx(drawn[:3], abs=1e-12)


def test_dissection_cuts_between_wide_observations():
    model = membrane(np.zeros((64, 64)), noise=1, roughness=1)
    x = model["x"]
    model.observe(sum(x[i::8, j::8] for i in range(8) for j in range(8)), sigma=1)
    assert xograph.aggregate(model, "dissection").largest <= 3 * 64
