"""A trace tells the truth about the sweeps."""

import pytest

import xograph
from oracles.problems import random_problem
from oracles.rational import assert_same_estimate
from xoexamples import EXAMPLES
from xograph import combine, equivalent, extract


@pytest.mark.parametrize("method", ["filter", "rts", "two-filter"])
@pytest.mark.parametrize("seed", range(15))
def test_each_step_is_its_inputs_combined_and_extracted(seed, method):
    model = random_problem(seed, units=2).model()
    trace = xograph.trace(model, method, xograph.STRATEGIES[1 + seed % 5], "o0" if seed % 2 else None)
    latest, sent, working = {}, set(), {step.node for step in trace.steps}
    for step in trace.steps:
        stack = combine(*step.inputs)
        assert equivalent(step.output, extract(stack, *(step.output.dims.keys() & stack.dims.keys())), rtol=1e-7)
        if method != "rts" or step.kind != "smooth":  # each message was sent before it is used
            assert all((source, step.node) in sent or source not in working for source in step.sources)
        sent.add((step.node, step.target))
        for name, estimate in step.estimates.items():
            assert_same_estimate(estimate, xograph.estimate(step.output, name), 1e-7)
        latest |= step.estimates
    solution = xograph.solve(model, method, trace.tree)
    assert {name: each.to_dict() for name, each in latest.items()} == solution.to_dict()["variables"]


def test_filters_start_at_every_extremity_and_meet_in_the_centre():
    model = EXAMPLES["dyadic-tree"].build()
    trace = xograph.trace(model, "rts", xograph.aggregate(model).centred())
    rounds = {}
    for step in trace.steps:
        rounds.setdefault(step.round, set()).update(step.estimates)
    top, high, middle, leaves = ({f"x{k}" for k in range(2**m - 1, 2 ** (m + 1) - 1)} for m in range(4))
    assert trace.tree.nodes[0].members == ("o0",)
    assert list(rounds.values()) == [top | leaves, middle, high, set(), top | high, middle, leaves]
    assert [trace.tree.nodes[step.node].members for step in trace.steps if step.kind == "merge"][-1] == ("o0",)
    assert sum(step.kind == "merge" for step in trace.steps) == 7


def test_a_trace_holds_the_structural_steps():
    trace = xograph.trace(EXAMPLES["five-variables"].build(), "two-filter", "layers")
    assert trace.cycles == (("x1", "o1", "x2", "o2"),)
    assert trace.fill_edges == (("x", "x1", "x2"),)
    assert [node.members for node in trace.aggregates] == [("x1", "x2")]
    assert {step.kind for step in trace.steps} == {"filter", "backward", "smooth"}
