"""What the course's own examples claim, against independent answers."""

import numpy as np
import pytest

import xograph
from xoexamples import EXAMPLES, blunder, coffee, double_counting, smallest_tree
from xograph.sweeps.solving import unchecked_rts


def passed_round(link, hops):
    """Gaussian belief propagation on the loop itself, as precisions and precision-weighted means."""
    own = np.array([np.ones(3), list(double_counting.READINGS.values())]) / double_counting.NOISE**2
    heard = {way: np.zeros((2, 3)) for way in (1, -1)}
    for _ in range(hops):
        for way, messages in heard.items():
            known = own + messages
            heard[way] = np.roll(known / (1 + link**2 * known[0]), way, axis=1)
    precision, weighted = (own + heard[1] + heard[-1])[:, 0]
    return weighted / precision, precision**-0.5


@pytest.mark.parametrize("link", EXAMPLES["double-counting"].controls[0].values)
def test_messages_round_the_loop_find_the_mean_and_claim_too_much(link):
    right = xograph.solve(double_counting.build(link))["a"]
    for hops in 0, 1, 3, 18:
        belief = double_counting.gossip(link, hops)
        assert (belief.mean[0], belief.sd[0]) == pytest.approx(passed_round(link, hops))
        assert hops < 3 or (belief.sd < right.sd and abs(belief.mean - right.mean) < right.sd / 2)


@pytest.mark.parametrize("kept", EXAMPLES["unstable-rts"].controls[0].values)
def test_the_two_filter_smoother_finds_the_coffees_least_squares_curve(kept):
    decay = kept ** np.arange(coffee.N)
    best = coffee.ROOM + decay * (decay @ (coffee.readings(kept) - coffee.ROOM)) / (decay @ decay)
    assert xograph.solve(coffee.build(kept), "two-filter").means("x")[:, 0] == pytest.approx(best, rel=1e-13)


def test_the_rts_sweep_misses_the_coffee_by_many_standard_deviations_and_solve_does_not():
    right = xograph.solve(coffee.build(), "two-filter")["x[0]"]
    assert abs(unchecked_rts(xograph.aggregate(coffee.build()))["x[0]"].mean - right.mean) > 50 * right.sd
    solution = xograph.solve(coffee.build(), "rts")
    assert solution["x[0]"].mean == right.mean
    assert "RTS sweep is unstable" in solution.notes[0]


def test_the_blunder_has_the_largest_standardised_residual_and_nearly_the_smallest_plain_one():
    solution = xograph.solve(blunder.build())
    standardised = xograph.standardised_residuals(solution)
    plain = {line: rise - solution[line[1]].mean + solution[line[0]].mean for line, (rise, _) in blunder.LINES.items()}
    assert max(plain, key=lambda line: abs(standardised[line])) == "CE"
    assert sorted(plain, key=lambda line: abs(plain[line])).index("CE") == 1


def test_layers_from_any_root_miss_the_smallest_tree():
    model = smallest_tree.build()
    roots = model.variable_names + model.observation_names
    assert min(xograph.aggregate(model, "layers", root).largest for root in roots) == 5


def test_the_contradiction_names_no_bystander():
    assert xograph.solve(EXAMPLES["contradiction"].build()).conflicts == ("ya", "yb", "yc", "sum")
    assert xograph.solve(EXAMPLES["contradiction"].build(third=70))["d"].mean == 110
