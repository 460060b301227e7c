"""The two examples on trees, at their defaults and at every corner of their controls."""

from itertools import product

import numpy as np
import pytest

import xograph
from xoexamples import pairwise, sensors
from xoexamples.example import Solved


def shown(example, **changes):
    values = example.defaults | changes
    model = example.build(**values)
    solved = Solved(values, model, *(xograph.solve(model, method, root=example.root) for method in ("filter", "rts")))
    return solved, example.views(solved)


def labelled(chart):
    return {mark.label: mark for mark in chart.marks}


@pytest.mark.parametrize("example", [sensors.EXAMPLE, pairwise.EXAMPLE], ids=lambda example: example.name)
def test_every_corner_builds_and_plots(example):
    names = [control.name for control in example.controls]
    assert all(example.defaults[control.name] in control.values for control in example.controls)
    for corner in product(*((control.values[0], control.values[-1]) for control in example.controls)):
        solved, views = shown(example, **dict(zip(names, corner, strict=True)))
        assert example.truth(solved.values)["x"].shape == solved.smoothed.means("x").shape
        assert max(len(view.words) for view in views) <= 130
        for mark in (mark for view in views for chart in view.charts for mark in chart.marks):
            assert np.shape(mark.x) == np.shape(mark.y)
            assert np.isfinite(mark.y).any()


def test_the_variances_by_scale_are_those_of_the_model_on_show():
    solved, (_, settling) = shown(sensors.EXAMPLE, gap=0)
    variances, eigenvalues = map(labelled, settling.charts)
    assert np.allclose(variances["filter"].y[:3], solved.filtered.covariances("x")[[7, 3, 1], 0, 0])
    assert np.allclose(variances["smooth"].y, solved.smoothed.covariances("x")[[7, 3, 1, 0], 0, 0])
    assert variances["filter"].y[-1] == pytest.approx(variances["steady"].y[0], rel=0.01)
    assert max(np.hypot(eigenvalues["gain"].x, eigenvalues["gain"].y)) < 0.5**0.5


def test_the_two_trees_agree_when_the_controls_are_zero():
    beside, errors = shown(pairwise.EXAMPLE, pull=0, echo=0, correlation=0)[1]
    assert "is Markov" in beside.words
    marks = labelled(errors.charts[0])
    assert np.allclose(marks["hidden tree"].y, marks["pairwise, smoothed"].y)
    assert "is not Markov" in shown(pairwise.EXAMPLE)[1][0].words
