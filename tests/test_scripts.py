"""The scripts in examples/ run on the engine alone, and print the right numbers."""

import itertools
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(capsys):
    def running(name):
        names = runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")
        return capsys.readouterr().out, names

    return running


def numbers(text):
    return np.array(re.findall(r"-?\d+\.\d*|(?<=: )\d+", text), float)


def test_each_script_is_tested_and_needs_no_studio():
    for path in FOLDER.glob("*.py"):
        assert f"test_{path.stem}" in globals() and "xostudio" not in path.read_text(encoding="utf-8")


def test_two_readings(run):
    assert "length: 10.360 ± 0.240\nweight of the caliper: 0.64\nweight of the tape: 0.36" in run("two_readings")[0]


def test_levelling(run):
    printed, _ = run("levelling")
    assert f"no datum: unknown\nchurch above bridge: 3.2000 ± {0.1 * (2 / 3) ** 0.5:.4f}" in printed
    assert re.search(r"bridge +exact +50 +0\nmill +estimated +51.1000", printed)


def test_kalman(run):
    printed, names = run("kalman")
    y, steps = np.array(names["readings"]), np.tri(8, k=-1)
    seen, positions = ~np.isnan(y), np.column_stack([np.ones(8), steps])  # of the start and the eight speeds
    rows = np.vstack([positions[seen] / 0.2, np.diff(np.eye(9)[1:], axis=0) / 0.1])
    covariance = np.linalg.inv(rows.T @ rows)
    mean = covariance @ rows.T @ np.append(y[seen] / 0.2, np.zeros(7))
    smoothed = np.array([numbers(line.partition("smoothed")[2]) for line in printed.splitlines()])
    assert smoothed[:, 0] == pytest.approx(positions @ mean, abs=6e-4)
    assert smoothed[:, 3] == pytest.approx(np.diag(covariance)[1:] ** 0.5, abs=6e-4)
    assert printed.startswith("x[0]  filtered (0.100 ± 0.200, unknown)")


def test_fitting(run):
    assert numbers(run("fitting")[0]) == pytest.approx([15099, 1469.1, -632.55], rel=2e-4)  # Durbin and Koopman's


def test_inpainting(run):
    means, sds = numbers(run("inpainting")[0]).reshape(2, 3, 3)
    assert (means == np.add.outer([3, 4, 5], [3, 4, 5])).all()  # a plane is harmonic
    line = 2 * np.eye(3) - np.eye(3, k=1) - np.eye(3, k=-1)
    laplacian = np.kron(line, np.eye(3)) + np.kron(np.eye(3), line)
    assert sds.ravel() == pytest.approx(np.diag(np.linalg.inv(laplacian)) ** 0.5, abs=0.006)


def test_weather(run):
    printed, names = run("weather")

    def chance(days):
        return np.where(np.diff(days), 0.2, 0.8).prod() * names["chances"][days, names["umbrella"]].prod()

    best = max(itertools.product((0, 1), repeat=6), key=chance)
    assert re.findall(r"rain|sun", printed) == [("rain", "sun")[day] for day in best]
