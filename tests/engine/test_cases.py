"""Small models with known answers."""

import json
from pathlib import Path

import numpy as np
import pytest

import xograph
from xoexamples import EXAMPLES

TESTS = Path(__file__).parents[1]
ANSWERS = sorted([*TESTS.glob("cases/*.expected.json"), *TESTS.glob("released/*/*.expected.json")])


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda path: f"{path.parent.name}/{path.name.split('.')[0]}")
def test_every_method_and_strategy_gives_the_known_answer(answer):
    want = json.loads(answer.read_text())
    model = xograph.load(answer.with_name(answer.name.replace(".expected", "")))
    tolerance = want.pop("tolerance", 1e-9)
    for method in "auto", "rts":
        for strategy in xograph.STRATEGIES:
            got = json.loads(json.dumps(xograph.solve(model, method, strategy).to_dict(), allow_nan=False))
            assert bool(got["conflicts"]) != got["consistent"]
            assert got["conflicts"] == want.get("conflicts", got["conflicts"])
            for key in want.keys() - {"variables", "conflicts"}:
                assert got[key] == pytest.approx(want[key], rel=tolerance, abs=1e-12)
            for name, expected in want.get("variables", {}).items():
                for key in expected.keys() & {"status", "state"}:
                    assert got["variables"][name][key] == expected[key]
                for key in expected.keys() & {"mean", "covariance"}:
                    values = np.array(got["variables"][name][key], float), np.array(expected[key], float)
                    np.testing.assert_allclose(*values, rtol=tolerance)


@pytest.mark.parametrize("method", ["auto", "rts"])
def test_the_nile_has_its_published_figures(method):
    solution = xograph.solve(EXAMPLES["nile"].build(), method)
    assert round(solution.log_likelihood, 4) == -632.5456
    assert round(solution.means("x")[0, 0], 3) == 1111.668
    assert round(solution.covariances("x")[0, 0, 0], 2) == 4032.16


def test_a_difference_is_estimable_where_no_height_is(cases):
    model = xograph.load(cases / "no-anchor.json")
    solution = xograph.solve(model)
    for combination in model["x2"] - model["x0"], {"x2": 1, "x0": [-1]}:
        difference = solution.estimate(combination)
        assert (*difference.mean, *difference.variance) == pytest.approx((3.2, 2 / 3))
    assert solution.estimate({"x2": 1, "x0": 1}).status == ("unknown",)
    (direction,) = solution.free_directions
    assert {name: step.item() for name, step in direction.items()} == pytest.approx({"x0": 1, "x1": 1, "x2": 1})


def test_what_the_filter_cannot_estimate_the_smoother_can(cases):
    model = xograph.load(cases / "known-from-the-future.json")
    assert xograph.solve(model, "filter")["x1"].status == ("estimated", "unknown")
    assert xograph.solve(model, "rts")["x1"].status == ("estimated", "estimated")


@pytest.mark.parametrize("strategy", xograph.STRATEGIES)
def test_empty_and_disconnected_parts(strategy):
    assert xograph.solve(xograph.Model(), strategy=strategy).to_dict()["variables"] == {}
    model = xograph.loads(
        """{"format": "xograph/1", "variables": [{"name": "alone", "dim": 2}, {"name": "a", "dim": 1},
        {"name": "b", "dim": 1}], "observations": [{"name": "of nothing", "z": [2], "A": {}, "sigma": 1},
        {"name": "no rows", "z": [], "A": {"a": []}, "sigma": 1},
        {"name": "sum", "z": [3], "A": {"a": [[1]], "b": [[1]]}, "sigma": 1},
        {"name": "gap", "z": [1], "A": {"a": [[1]], "b": [[-1]]}, "sigma": 1}]}"""
    )
    for method in xograph.METHODS:
        solution = xograph.trace(model, method, strategy).solution
        assert solution["alone"].status == ("unknown", "unknown")
        assert (*solution.means("b"), solution.chi_square, solution.dof) == pytest.approx((1, 4, 1))
        assert solution.innovations.source == ("of nothing",)
