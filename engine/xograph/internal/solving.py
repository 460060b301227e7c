"""Solving on a tree that is already made, and the details of trees, solutions and steps that pictures need."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ..algebra.estimate import STATUSES
from ..algebra.table import Decision, Table
from ..arrays import Floats
from ..graph.model import Model
from ..printing import Block
from ..structure.pattern import pattern_of
from ..structure.strategies import Root, root_names
from ..structure.time_tree import TIME
from ..structure.tree import XoTree
from ..sweeps.filtering import filter_tree, is_in_time, is_out_of_time_order, seen_summary, seen_text
from ..sweeps.limits import check_size
from ..sweeps.schedule import NONE
from ..sweeps.solution import Solution
from ..sweeps.solving import run_method, unchecked_rts
from ..sweeps.tracing import Step, trace_tree

__all__ = [
    "STATUSES",
    "TIME",
    "Root",
    "all_means",
    "back_pointers",
    "check_size",
    "estimate_lines",
    "fill_by_node",
    "filter_tree",
    "fits_model",
    "free_count",
    "is_finite_step",
    "is_out_of_time_order",
    "is_partition",
    "root_names",
    "seen_lines",
    "seen_text",
    "solve_tree",
    "step_sources",
    "totals_withheld",
    "trace_tree",
    "tree_for",
    "tree_model",
    "unchecked_rts",
]


def solve_tree(tree: XoTree, method: str) -> Solution:
    """Solve the tree's model by the careful route. Warnings stay in the solution, and are not raised."""
    return run_method(tree, method)[0]


def tree_model(tree: XoTree) -> Model:
    """The model whose numbers the tree is solved with."""
    return tree._model


def fits_model(tree: XoTree, model: Model) -> bool:
    """Whether the model has the graph that the tree was made for."""
    return pattern_of(model).same_as(tree._pattern)


def tree_for(tree: XoTree, model: Model) -> XoTree:
    """The same tree for a model that it fits, which is not checked."""
    return replace(tree, _model=model)


def is_partition(tree: XoTree) -> bool:
    """Whether the tree was made by merging nodes alone, so that each node of the graph is in one of its nodes."""
    return tree._disjoint


def fill_by_node(tree: XoTree) -> list[tuple[int, list[tuple[int, int]]]]:
    """Each tree node that needs fill edges, with those edges. The graph's nodes are numbered variables first."""
    return [(node, [(a, b) for _, a, b in edges]) for node, edges in groupby(tree._fill(), lambda edge: edge[0])]


def totals_withheld(solution: Solution) -> bool:
    """Whether the self-check withheld the chi-square. Then no count of the solution is to be shown either."""
    return solution._totals_withheld


def free_count(solution: Solution) -> int:
    """The number of free directions, without the sweep that finds them."""
    return solution._free


def all_means(solution: Solution) -> Floats:
    """The means of all continuous variables, end to end."""
    return solution._marginals.mean


def estimate_lines(solution: Solution) -> list[str]:
    """The table that printing a solution gives, with every row and more digits."""
    rows = [solution._heads]
    for name in solution._model.variable_names:
        estimate = solution[name]
        if isinstance(estimate, Decision):
            rows.append((name, *estimate._cells(0)))
            continue
        for k, (status, mean, sd) in enumerate(zip(estimate.status, estimate.mean, estimate.sd, strict=True)):
            numbers = ("-", "-") if status == "unknown" else (f"{mean:.10g}", f"{sd:.6g}")
            rows.append((name + f"[{k}]" * (len(estimate.mean) > 1), status, *numbers))
    return Block(rows, numeric=2).lines()


def seen_lines(tree: XoTree) -> list[str]:
    """What the filter's estimates are given: a summary, and a table unless the filter runs in order of time."""
    if is_in_time(tree):
        return [seen_summary(tree)]
    rows = [(name, seen_text(tree, v)) for v, name in enumerate(tree._model.variable_names)]
    return [seen_summary(tree), "", *Block([("variable", "has seen"), *rows]).lines()]


class StepSources(NamedTuple):
    """Where a step's `inputs` come from, in their order."""

    model: Model
    messages: int  # how many of the inputs are messages
    senders: list[int]  # the step's `sources`, less the leaf o-nodes, whose rows arrive as observations
    observations: list[str]
    set_aside: bool  # whether the last input is what the inward sweep set aside


def step_sources(step: Step) -> StepSources:
    tree = step._tree
    senders = [source for source in step.sources if not tree._is_reading[source]]
    names = [tree._model._o.name(k) for k in step._observations]
    return StepSources(tree._model, len(step._messages), senders, names, step._recall != NONE)


def is_finite_step(step: Step) -> bool:
    """Whether the step works on tables of finite variables."""
    return step._decoding is not None


def back_pointers(step: Step) -> Table:
    """Of an inward step on tables: the best states of what it eliminates, for each state of what it keeps."""
    assert step._decoding
    return step._decoding.back_pointers(step._output)
