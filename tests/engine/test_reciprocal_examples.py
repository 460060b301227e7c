"""The heated ring and the ship, at their defaults and at every corner of their controls."""

from itertools import product

import numpy as np
import pytest

import xograph
from xoexamples import heated_ring, ship
from xoexamples.example import Solved
from xograph.theory import reciprocal


@pytest.mark.parametrize("example", [heated_ring.EXAMPLE, ship.EXAMPLE], ids=lambda example: example.name)
def test_every_setting_is_one_ring_with_plots(example):
    assert all(example.defaults[control.name] in control.values for control in example.controls)
    corners = product(*[(control.values[0], control.values[-1]) for control in example.controls])
    for values in [example.defaults, *(dict(zip(example.defaults, corner, strict=True)) for corner in corners)]:
        model = example.build(**values)
        assert len(xograph.cycles(model)) == 1
        filtered, smoothed = (xograph.solve(model, how, example.strategy, example.root) for how in ("filter", "rts"))
        sd = np.sqrt(np.diagonal(smoothed.covariances("x"), axis1=1, axis2=2))
        assert (abs(smoothed.means("x") - example.truth(values)["x"]) < 4 * sd).all()
        for view in example.views(Solved(values, model, filtered, smoothed)):
            marks = [mark for chart in view.charts for mark in chart.marks]
            assert all(np.isfinite([mark.x, mark.y]).all() for mark in marks if mark.kind != "dots")


def test_the_destination_makes_the_voyage_reciprocal():
    free = reciprocal.from_markov(ship.N, A=ship.A, Q=ship.Q, P0=ship.START)
    kinds = [reciprocal.classify(reciprocal.covariance(each), dim=4) for each in (free, ship.voyage(2, 1))]
    assert kinds == ["markov", "reciprocal"]
