"""The examples of failure detection say what their notes promise."""

from itertools import product

import numpy as np
import pytest

import xograph
from xoexamples import actuator, nile, nile_drop
from xoexamples.example import Solved
from xograph.compiling import forced


@forced(True)
def view(module, **changes):
    example = module.EXAMPLE
    values = example.defaults | changes
    model = example.build(**values)
    return example.views(Solved(values, model, xograph.solve(model, "filter"), xograph.solve(model)))[0]


def test_the_nile_drops_in_1899_unless_its_level_may_wander():
    assert all(words in view(nile_drop).words for words in ("a drop of", "began in 1899"))
    assert "chance" in view(nile_drop, wander=50).words


def test_the_fault_is_found_whatever_the_demand_and_a_leak_never():
    for part in "pump", "gauge 1":
        calm, wild = (view(actuator, part=part, demand=demand).words for demand in (0, 5))
        assert calm == wild and f": {part}," in calm and calm.endswith(f"since step {actuator.ONSET}.")
    assert view(actuator, size=0).words == "No alarm."
    assert "hides a leak" in view(actuator, part="leak", size=1).words


@pytest.mark.parametrize("module", [actuator, nile_drop])
def test_the_controls_can_go_to_their_ends(module):
    ends = {control.name: (control.values[0], control.values[-1]) for control in module.EXAMPLE.controls}
    for values in product(*ends.values()):
        shown = view(module, **dict(zip(ends, values, strict=True)))
        assert len(shown.words) <= 130 and np.isfinite(shown.charts[1].y_range).all()


@pytest.mark.parametrize("module", [actuator, nile, nile_drop])
def test_the_defaults_are_among_the_controls_values(module):
    assert all(module.EXAMPLE.defaults[control.name] in control.values for control in module.EXAMPLE.controls)
