"""The examples of descriptor systems show what their notes say."""

from itertools import product

import numpy as np
import pytest

import xograph
from xoexamples import descriptor, three_sweeps, tracking
from xoexamples.example import Solved


@pytest.mark.parametrize("module", [descriptor, tracking, three_sweeps], ids=lambda module: module.EXAMPLE.name)
def test_the_extremes_of_the_controls_solve_and_plot(module):
    example = module.EXAMPLE
    assert all(example.defaults[control.name] in control.values for control in example.controls)
    for chosen in product(*((control.values[0], control.values[-1]) for control in example.controls)):
        values = dict(zip(example.defaults, chosen, strict=True))
        model = example.build(**values)
        tree = xograph.aggregate(model, *(example.tree(values) if example.tree else ()))
        solved = Solved(values, model, *(xograph.solve(model, method, tree) for method in ("filter", example.method)))
        assert solved.smoothed.consistent and len(model.note) <= 260
        for view in example.views(solved) if example.views else ():
            assert all(np.isfinite([mark.x, mark.y]).all() for chart in view.charts for mark in chart.marks)


def test_only_the_smoother_knows_the_inflow():
    model, levels = descriptor.build(), np.array([2, *descriptor.LEVELS[1:]])
    assert (xograph.solve(model, "filter").status("x")[:, 1] == "unknown").all()
    inflows = np.append(levels[1:] - 0.8 * levels[:-1], np.nan)
    np.testing.assert_allclose(xograph.solve(model).means("x"), np.column_stack([levels, inflows]))


def test_the_ellipses_hold_the_boat_unless_the_turn_is_ignored(monkeypatch):
    def held(turn, seed):
        gusts, errors = np.random.default_rng(seed).standard_normal((2, tracking.N, 2))
        monkeypatch.setattr(tracking, "GUSTS", gusts)
        monkeypatch.setattr(tracking, "ERRORS", errors)
        solution = xograph.solve(tracking.build(turn=turn))
        error = (solution.means("x") - tracking.truth(tracking.EXAMPLE.defaults)["x"])[:, :2, None]
        miss = (error * np.linalg.solve(solution.covariances("x")[:, :2, :2], error)).sum(axis=(1, 2))
        return miss < -2 * np.log(0.05)

    assert np.mean([held("left free", seed) for seed in range(60)]) == pytest.approx(0.95, abs=0.03)
    assert not any(held("ignored", seed)[tracking.TURN] for seed in range(3))


@pytest.mark.parametrize("side", [4, 5])
def test_rings_columns_and_dissection_agree_at_different_costs(side):
    model = three_sweeps.build(side=side)
    trees = [xograph.aggregate(model, *three_sweeps.tree({"sweep": s, "side": side})) for s in three_sweeps.SWEEPS]
    rings, columns = ({frozenset(node.members) for node in tree.nodes if node.kind == "x"} for tree in trees[:2])

    def groups(label):
        return {frozenset(f"x[{a},{b}]" for a, b in np.argwhere(label == value)) for value in label.ravel()}

    i, j = np.indices((side, side))
    assert rings == groups(np.maximum(abs(2 * i - side + 1), abs(2 * j - side + 1))) and columns == groups(j)
    assert len({tree.cost for tree in trees}) == 3
    first, *others = (xograph.solve(model, strategy=tree) for tree in trees)
    for other in others:
        np.testing.assert_allclose(other.means("x"), first.means("x"), atol=1e-12)
        np.testing.assert_allclose(other.covariances("x"), first.covariances("x"))
