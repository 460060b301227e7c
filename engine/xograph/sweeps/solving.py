"""From a model to its solution: aggregate, sweep inward, sweep outward, read."""

import warnings
from dataclasses import replace
from typing import NamedTuple

from ..errors import AccuracyWarning, ModelError, quote, suggest
from ..graph.model import Model
from ..structure.pattern import pattern_of
from ..structure.strategies import Root, aggregate, check_model, root_names
from ..structure.tree import XoTree
from . import schedule
from .accuracy import doubt, spoilt_nodes
from .decoding import Decoding
from .gaussian import BROKEN, Sweep, sweep_inward, sweep_outward
from .limits import check_size
from .marginals import Marginals, first_disagreement, read_marginals
from .packing import Packed, pack
from .solution import Solution

METHODS = ("auto", "rts", "two-filter", "filter")


class Run(NamedTuple):
    """The sweeps of one method, with their messages."""

    sweep: Sweep
    outward: schedule.Outward | None
    marginals: Marginals
    doubtful_nodes: list[int]
    decoding: Decoding | None


def solve(model: Model, method: str = "auto", strategy: str | XoTree = "auto", root: Root = None) -> Solution:
    """Estimate every variable.

    `method` is `"two-filter"` (which `"auto"` means), `"rts"`, or `"filter"`: each variable given only what the
    inward sweep has seen. `strategy` and `root` are as in `aggregate`; a ready tree may stand for the strategy.
    The time is proportional to the tree's `cost`. An `AccuracyWarning` says when rounding has spoilt a result.
    """
    solution = run_method(prepared_tree(model, method, strategy, root), method)[0]
    for message in solution.warnings:
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return solution


def prepared_tree(model: Model, method: str, strategy: str | XoTree, root: Root) -> XoTree:
    if method not in METHODS:
        raise ModelError(f"There is no method {quote(method)}. {suggest(method, METHODS)}")
    if isinstance(strategy, XoTree):
        check_model(model)
        if not pattern_of(model).same_as(strategy._pattern):
            raise ModelError("The tree was made for a different graph. Make it again with aggregate(model).")
        tree = replace(strategy, _model=model.copy())
        for name in root_names(root):
            tree = tree.rooted_at(name)
    else:
        tree = aggregate(model, strategy, root)
    check_size(tree)
    return tree


def run_method(tree: XoTree, method: str, set_aside: bool = False) -> tuple[Solution, Run]:
    method, packed, notes = "two-filter" if method == "auto" else method, pack(tree._model), []
    filters = schedule.inward(tree)
    decoding = Decoding(tree, filters) if tree._model._has_finite else None
    run = checked = _sweeps(tree, filters, packed, decoding, method, set_aside)
    if method == "rts":  # nothing in the RTS sweep itself tells when it has failed
        checked = _sweeps(tree, filters, packed, decoding, "two-filter", False)
        if (v := first_disagreement(checked.marginals, run.marginals)) is not None:
            notes.append(
                f"The RTS sweep is unstable on this model: at {quote(tree._model._x.name(v))} it has drifted from the "
                "two-filter smoother. Use the two-filter smoother instead."
            )
    if spoilt := doubt(tree, checked.doubtful_nodes, tree._model):
        notes.append(spoilt)
    return Solution(run.sweep, packed, run.marginals, decoding, method, tuple(notes), spoilt), run


def _sweeps(
    tree: XoTree, filters: schedule.Inward, packed: Packed, decoding: Decoding | None, method: str, set_aside: bool
) -> Run:
    outward = None if method == "filter" else (schedule.rts if method == "rts" else schedule.two_filter)(tree, filters)
    sweep = sweep_inward(tree, filters, packed.blocks, then=outward, set_aside=set_aside or method == "rts")
    if decoding and not decoding.inward.consistent:  # then nothing is estimated, of either kind
        sweep.flags[0] |= BROKEN
    doubtful = spoilt_nodes(filters.program, sweep.flags)
    if outward:
        doubtful += spoilt_nodes(outward.program, sweep_outward(sweep, outward))
    return Run(sweep, outward, read_marginals(sweep, outward.belief if outward else filters.up), doubtful, decoding)
