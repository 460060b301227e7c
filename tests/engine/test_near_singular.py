"""Models from exactly singular to plainly regular, against answers in hundreds of digits.

tests/benchmarks/accuracy.py runs the same sweep at length, and `--replay` shows any one model.
"""

import numpy as np
import pytest
from scipy.linalg import block_diag

import xograph
from oracles.near_singular import KINDS, case
from oracles.verdict import judge, route_for
from xograph.compiling import forced
from xograph.models import state_space

HARD = {  # each of these needs another of the engine's safeguards
    "reading-columns": [323, 335, 35224],
    "reading-cov": [101192, 102542],
    "reading-rows": [1301],
    "loop-rows": [124983],
    "reading-G": [11308],
    "loop-columns": [408],
    "loop-cov": [450],
    "loop-G": [620, 3337],
    "network": [4773],
    "ring": [108, 473],
    "chain-G": [826],
    "chain-rows": [1343],
    "restart": [2947],
    "hidden-mode": [890],
    "late-reading": [4980],
    "near-twins": [14556, 15682],
    "long-near-twins": [744],
    "long-twins": [1182],
}
WITHHELD = {  # the last digits of their readings decide the answer
    "reading-columns": [762],
    "loop-G": [13],
    "network": [0, 2295],
    "chain-rows": [13],
    "chain-columns": [34222],
}
WRONG = {"rotated-twins": [0]}  # docs/numerics.md has them under "Known limits"
SWEPT = {kind: range(1 if kind.startswith("long") else 16) for kind in KINDS}


def verdict_on(kind, seed):
    model = case(kind, seed)
    with forced(True):
        return judge(model, route_for(model))


def pairs(seeds):
    return [(kind, seed) for kind in seeds for seed in seeds[kind]]


@pytest.mark.parametrize(
    ("kind", "seed"), [each for each in pairs(SWEPT) if each not in pairs(WITHHELD) + pairs(WRONG)]
)
def test_every_kind_is_right_across_the_range(kind, seed):
    found = verdict_on(kind, seed)
    assert found.outcome == "right", found.reason


@pytest.mark.parametrize(("kind", "seed"), pairs(HARD))
def test_hard_models(kind, seed):
    found = verdict_on(kind, seed)
    assert found.outcome == "right", found.reason


@pytest.mark.parametrize(("kind", "seed"), pairs(WITHHELD))
def test_an_answer_that_hangs_on_the_last_digits_is_withheld(kind, seed):
    found = verdict_on(kind, seed)
    assert found.outcome == "withheld" and "hangs on the last digits" in found.reason


@pytest.mark.xfail(strict=True, reason="the answer is that of a neighbour that the judge does not list")
@pytest.mark.parametrize(("kind", "seed"), pairs(WRONG))
def test_known_faults(kind, seed):
    assert verdict_on(kind, seed).outcome != "wrong"


@pytest.mark.parametrize("added", [0, *10.0 ** np.arange(-17, 1)])
def test_one_reading_of_everything_comes_back_as_it_is(added):
    rng = np.random.default_rng(0)
    for _ in range(10):
        g, h = rng.normal(size=(2, 3))
        model, cov = xograph.Model(), np.outer(g, g) + added * np.outer(h, h)
        model.observe(model.variable("x", 3), [1, 5, -2], cov=cov)
        found = xograph.solve(model)["x"]
        assert found.status == ("estimated",) * 3
        np.testing.assert_allclose(found.mean, [1, 5, -2], rtol=1e-9)
        np.testing.assert_allclose(found.covariance, cov, rtol=1e-9)


@pytest.mark.parametrize("added", [0, 1e-14, 1e-12, 1e-10, 1e-6])
@pytest.mark.parametrize("length", [0.1, 0.3, 1])
def test_a_gaussian_process_with_or_without_jitter(length, added):
    t = np.linspace(0, 1, 30)
    K, y = np.exp(-((t[:, None] - t) ** 2) / (2 * length**2)) + added * np.eye(30), np.sin(7 * t)
    model = xograph.Model()
    f = model.variable("f", 30)
    model.observe(f, cov=K)
    model.observe(f, y, sigma=0.1)
    found, gain = xograph.solve(model)["f"], np.linalg.solve(K + 0.01 * np.eye(30), K).T
    np.testing.assert_allclose(found.mean, gain @ y, atol=1e-9 * abs(y).max())
    np.testing.assert_allclose(found.variance, np.diag(K - gain @ K), rtol=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_filter_restarted_from_its_own_covariance_goes_on_as_before(seed):
    rng = np.random.default_rng(seed)
    b, y = rng.normal(size=4), rng.normal(size=60)
    system = {
        "A": 0.4 * rng.normal(size=(4, 4)),
        "C": rng.normal(size=(1, 4)),
        "Q": np.outer(b, b) * (seed % 2),
        "R": 1,
    }
    whole = xograph.solve(state_space(y, **system, P0=np.eye(4)), "filter")
    last, rest = whole["x[29]"], np.append(np.nan, y[30:])
    again = xograph.solve(state_space(rest, **system, x0=last.mean, P0=last.covariance), "filter")
    means, covariances = whole.means("x")[29:], whole.covariances("x")[29:]
    np.testing.assert_allclose(again.means("x"), means, atol=1e-7 * abs(means).max())
    np.testing.assert_allclose(again.covariances("x"), covariances, atol=1e-7 * abs(covariances).max())


@pytest.mark.parametrize("method", xograph.METHODS)
@pytest.mark.parametrize("steps", [50, 600])
def test_twin_states_are_unknown_and_the_rest_are_as_if_they_were_one(steps, method):
    y = np.random.default_rng(steps).normal(size=steps)
    twins, single = (
        xograph.solve(
            state_space(y, A=np.diag([0.95, 0.9, 0.4, 0.4][:n]), C=[[1] * n], Q=np.diag([1, 1, 0, 0][:n]), R=1), method
        )
        for n in (4, 3)
    )
    assert (twins.status("x")[..., 2:] == "unknown").all()
    assert (twins.dof, twins.chi_square) == pytest.approx((single.dof, single.chi_square), rel=1e-9)
    np.testing.assert_allclose(twins.means("x")[:, :2], single.means("x")[:, :2], rtol=1e-7)
    np.testing.assert_allclose(twins.covariances("x")[:, :2, :2], single.covariances("x")[:, :2, :2], rtol=1e-7)


@pytest.mark.parametrize("offset", [0, 1e6, 1e9, 1e12, 1e14])
def test_an_exact_season_on_a_large_offset_is_given(offset):
    angles = 2 * np.pi / 5 * np.array([1, 2])
    turns = [[[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]] for angle in angles]
    A, C, season = block_diag([[1, 1], [0, 1]], *turns), [[1, 0, 1, 0, 1, 0]], np.arange(16) * 7 % 5 - 2.0
    solution = xograph.solve(xograph.models.state_space(offset + season, A=A, C=C, Q=np.zeros((6, 6)), R=0))
    means = solution.means("x")
    assert (solution.status("x") == "exact").all() and solution.parity_checks == 10
    assert means[:, 0] == pytest.approx(offset, rel=1e-12, abs=1e-12)
    assert means[:, 2] + means[:, 4] == pytest.approx(season, abs=1e-7)
