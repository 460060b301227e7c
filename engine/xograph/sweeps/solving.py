"""From a model to its solution: aggregate, sweep inward, sweep outward, read."""

from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple, TypeVar

from ..arrays import offsets
from ..errors import ModelError, quote, suggest
from ..graph.families import Tables
from ..graph.model import Model, check_model
from ..progress import Watcher, report, watched
from ..quick.route import Fit, quick_fit
from ..structure.pattern import pattern_of
from ..structure.strategies import Root, aggregate, root_names
from ..structure.tree import XoTree, graph_node
from . import likelihood, schedule
from .accuracy import doubt, inward_doubt, spoilt_nodes, warn
from .decoding import Decoding
from .filtering import filter_tree
from .gaussian import BROKEN, Sweep, sweep_inward, sweep_outward
from .limits import check_size
from .marginals import Marginals, first_disagreement, read_marginals, unknown
from .packing import Packed, pack
from .residuals import Innovations, residuals
from .solution import Findings, Solution

QUICK_FROM = 256  # unknowns
METHODS = ("auto", "rts", "two-filter", "filter")
T = TypeVar("T")


class Run(NamedTuple):
    """The sweeps of one method, with their messages."""

    sweep: Sweep
    outward: schedule.Outward | None
    marginals: Marginals
    doubtful_nodes: list[int]
    decoding: Decoding | None


class Evidence(NamedTuple):
    """The log-likelihood, with what tells how it changes when all the noise is scaled alike."""

    log_likelihood: float
    chi_square: float
    dof: int


def solve(
    model: Model,
    method: str = "auto",
    strategy: str | XoTree = "auto",
    root: Root = None,
    *,
    progress: Watcher | None = None,
) -> Solution:
    """Estimate every variable.

    `method` is `"two-filter"`, `"rts"`, or `"filter"`: each variable given only what the inward sweep has seen, which
    `Solution.seen` lists. On a time series, with no strategy or root named, that is the Kalman filter.
    `"auto"` is a quick form of the RTS sweep on a large model where that proves safe, and otherwise the first.
    `strategy` and `root` are as in `aggregate`; a ready tree may stand for the strategy. The time is proportional to
    the tree's `cost`. An `AccuracyWarning` says when rounding has spoilt a result.

    `progress(stage, share)` is called as the work goes on, and can cancel it by raising an exception.
    """
    with watched(progress):
        request = _Request(model, method, strategy, root)
        if method in ("auto", "rts") and (fit := request.quick_fit(covariances=True)):
            return _fitted(request, fit)
        if _is_tables_alone(model):
            return _decoded(request.checked_tree(), method)
        solution = run_method(request.checked_tree(), method)[0]
    for message in solution.warnings:
        warn(message)
    return solution


def log_likelihood(model: Model, strategy: str | XoTree = "auto") -> float:
    """That of `solve(model)`, from the inward sweep and with no covariances: what a search for noise levels needs."""
    return evidence(model, strategy).log_likelihood


def evidence(model: Model, strategy: str | XoTree = "auto") -> Evidence:
    request = _Request(model, "auto", strategy, None)
    if fit := request.quick_fit(covariances=False):
        return Evidence(fit.log_likelihood, fit.chi_square, fit.dof)
    tree, packed = request.checked_tree(), pack(model)
    sweep = sweep_inward(tree, schedule.inward(tree), packed.blocks)
    finite, totals = Decoding(tree).log_weight if model._has_finite else 0.0, sweep.totals
    warn(inward_doubt(sweep, model))
    if not sweep.consistent:
        return Evidence(-inf, inf, int(totals.innovations))
    value = likelihood.log_likelihood(tree, packed, totals) + finite
    return Evidence(value, totals.chi_square, int(totals.innovations))


def filtered(model: Model) -> tuple[Solution, Innovations]:
    """`solve(model, "filter")` and its `innovations`, from one sweep instead of two."""
    solution, run = run_method(prepared_tree(model, "filter", "auto", None), "filter")
    return solution, residuals(run.sweep, solution._packed)[0]


def suits_quick_route(model: Model) -> bool:
    """Whether it is worth trying."""
    return not model._has_finite and model._unknowns >= QUICK_FROM


class _Request:
    """What to solve, and on which tree. The quick route can do without the tree, unless a strategy is named."""

    def __init__(self, model: Model, method: str, strategy: str | XoTree, root: Root) -> None:
        if not isinstance(method, str) or method not in METHODS:
            raise ModelError(f"There is no method {quote(method)}. {suggest(method, METHODS)}")
        check_model(model)
        self.model, self._strategy, self._root = model.copy(), strategy, root_names(root)
        self._tree: XoTree | None = None
        self._in_time = method == "filter" and isinstance(strategy, str) and strategy == "auto" and not self._root
        for name in self._root:
            graph_node(model, name)

    def tree(self) -> XoTree:
        if self._tree is None:
            report("Aggregating", 0.0)
            self._tree = (
                self._given(self._strategy)
                if isinstance(self._strategy, XoTree)
                else filter_tree(self.model)
                if self._in_time
                else aggregate(self.model, self._strategy, self._root)
            )
        return self._tree

    def checked_tree(self) -> XoTree:
        check_size(self.tree())
        return self.tree()

    def quick_fit(self, covariances: bool) -> Fit | None:
        if not suits_quick_route(self.model):
            return None
        any_order = isinstance(self._strategy, str) and self._strategy == "auto"
        return quick_fit(self.model, None if any_order else self.checked_tree(), covariances)

    def _given(self, tree: XoTree) -> XoTree:
        if not pattern_of(self.model).same_as(tree._pattern):
            raise ModelError("The tree was made for a different graph. Make it again with aggregate(model).")
        tree = replace(tree, _model=self.model)
        for name in self._root:
            tree = tree.rooted_at(name)
        return tree


def prepared_tree(model: Model, method: str, strategy: str | XoTree, root: Root) -> XoTree:
    return _Request(model, method, strategy, root).checked_tree()


def run_method(tree: XoTree, method: str, set_aside: bool = False) -> tuple[Solution, Run]:
    method, packed, notes = "two-filter" if method == "auto" else method, pack(tree._model), []
    decoding = Decoding(tree) if tree._model._has_finite else None
    run = checked = _sweeps(tree, packed, decoding, method, set_aside)
    if method == "rts":  # nothing in the RTS sweep itself tells when it has failed
        checked = _sweeps(tree, packed, decoding, "two-filter", False)
        if (v := first_disagreement(checked.marginals, run.marginals)) is not None:
            notes.append(
                f"The RTS sweep is unstable on this model: at {quote(tree._model._x.name(v))} it has drifted from the "
                "two-filter smoother. Use the two-filter smoother instead."
            )
    if spoilt := doubt(tree, checked.doubtful_nodes, tree._model):
        notes.append(spoilt)
    totals = run.sweep.totals
    found = Findings(
        run.marginals,
        totals.chi_square,
        int(totals.innovations),
        partial(_itself, tree),
        partial(likelihood.log_likelihood, tree, packed, totals),
        consistent=run.sweep.consistent,
        parity_checks=int(totals.parity_checks),
        free=len(run.marginals.mean) - int(totals.pivots),
        decoding=decoding,
        warnings=tuple(notes),
        doubt=spoilt,
        packed=packed,
    )
    return Solution(tree._model, method, found), run


def _fitted(request: _Request, fit: Fit) -> Solution:
    dims, value = request.model._dims(), partial(_itself, fit.log_likelihood)
    marginals = Marginals(offsets(dims), offsets(dims**2), fit.status, fit.mean, fit.covariance)
    return Solution(request.model, "rts", Findings(marginals, fit.chi_square, fit.dof, request.tree, value, quick=True))


def _is_tables_alone(model: Model) -> bool:
    return model._has_finite and not model._dims().any() and all(isinstance(f, Tables) for f in model._o.families)


def _decoded(tree: XoTree, method: str) -> Solution:
    """A model of tables alone needs no Gaussian sweep."""
    decoding = Decoding(tree)
    found = Findings(
        unknown(tree._pattern.dims),
        0.0,
        0,
        partial(_itself, tree),
        partial(_itself, 0.0),
        consistent=decoding.inward.consistent,
        decoding=decoding,
    )
    return Solution(tree._model, "two-filter" if method == "auto" else method, found)


def _itself(value: T) -> T:
    """Unlike a lambda, this lets a solution be sent to another process."""
    return value


def _sweeps(tree: XoTree, packed: Packed, decoding: Decoding | None, method: str, set_aside: bool) -> Run:
    filters = schedule.inward(tree)
    outward = None if method == "filter" else (schedule.rts if method == "rts" else schedule.two_filter)(tree, filters)
    sweep = sweep_inward(tree, filters, packed.blocks, then=outward, set_aside=set_aside or method == "rts")
    if decoding and not decoding.inward.consistent:  # then nothing is estimated, of either kind
        sweep.flags[0] |= BROKEN
    doubtful = spoilt_nodes(filters.program, sweep.flags)
    if outward:
        doubtful += spoilt_nodes(outward.program, sweep_outward(sweep, outward))
    return Run(sweep, outward, read_marginals(sweep, outward.belief if outward else filters.up), doubtful, decoding)
