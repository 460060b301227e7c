"""`solve` and `log_likelihood`: choose the route and the tree, run the sweeps, and make the `Solution`."""

from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple, TypeVar

from ..arrays import offsets
from ..cholesky.route import CholeskyFit, quick_fit
from ..errors import ModelError, quote, suggest
from ..graph.families import Tables
from ..graph.model import Model, check_model
from ..progress import Watcher, report, watched
from ..structure.pattern import pattern_of
from ..structure.strategies import Root, aggregate, root_names
from ..structure.tree import XoTree, graph_node
from .accuracy import warn
from .decoding import Decoding
from .escalation import AGREEMENT, CheckedRun, checked_run
from .filtering import filter_tree
from .float_run import FloatRun
from .limits import check_size
from .marginals import Marginals, disagreements, unknown
from .packing import pack
from .residuals import Innovations, residuals
from .runs import RunOptions
from .solution import Solution, SolveResult

QUICK_FROM = 256  # unknowns
METHODS = ("auto", "rts", "two-filter", "filter")
T = TypeVar("T")


class LikelihoodTerms(NamedTuple):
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
    """Estimate every variable of a model, with its error covariance.

    The time is proportional to the tree's `cost`. The result is tested against the model, and worked out again in more
    digits if need be. Numbers that are still in doubt are withheld, with an `AccuracyWarning`.

    Parameters
    ----------
    model : Model
    method : {"auto", "rts", "two-filter", "filter"}, default "auto"
        `"rts"` and `"two-filter"` are smoothers, which use all the data. `"auto"` is a quick form of the first on a
        large model where that proves safe, and otherwise the second. `"filter"` gives each variable only what the
        inward sweep has seen, which `Solution.seen` lists. On a time series, with no strategy or root named, that is
        the Kalman filter.
    strategy : str or XoTree, default "auto"
        How to make the tree, as in `aggregate`, or a tree that is already made for this graph.
    root : str or sequence of str, optional
        The variable or observation where the sweeps turn, as in `aggregate`.
    progress : callable, optional
        `progress(stage, share)` is called as the work goes on, and can cancel it by raising an exception.

    Returns
    -------
    Solution
        Contradictory data raise nothing: see its `consistent`.

    Raises
    ------
    ModelError
        If an argument is wrong, or the tree is past the size limits.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.solve(model).means("x").ravel()
    array([1.625, 2.25 , 3.125])
    >>> xograph.solve(model, "filter").means("x").ravel().round(3)
    array([1.   , 1.667, 3.125])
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
    """Compute a model's log-likelihood from the inward sweep alone, as a search for noise levels needs.

    Parameters
    ----------
    model : Model
    strategy : str or XoTree, default "auto"
        How to make the tree, as in `aggregate`, or a tree that is already made for this graph.

    Returns
    -------
    float
        That of `solve(model)`, without the cost of the covariances.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> round(xograph.log_likelihood(model), 4)
    -4.0651
    """
    return likelihood_terms(model, strategy).log_likelihood


def likelihood_terms(model: Model, strategy: str | XoTree = "auto") -> LikelihoodTerms:
    request = _Request(model, "auto", strategy, None)
    if fit := request.quick_fit(covariances=False):
        return LikelihoodTerms(fit.log_likelihood, fit.chi_square, fit.dof)
    tree = request.checked_tree()
    checked = checked_run(tree, RunOptions(likelihood=True), subject="the likelihood")
    warn(checked.warning, depth=2)
    found = checked.outcome
    if not found.consistent or found.log_likelihood is None:
        return LikelihoodTerms(-inf, inf, found.dof)
    finite = Decoding(tree).log_weight if model._has_finite else 0.0
    return LikelihoodTerms(found.log_likelihood + finite, found.chi_square, found.dof)


def filter_with_innovations(model: Model) -> tuple[Solution, Innovations]:
    """`solve(model, "filter")` and its `innovations`, from one sweep instead of two."""
    solution, checked = run_method(prepared_tree(model, "filter", "auto", None), "filter")
    return solution, residuals(checked)[0]


def suits_quick_route(model: Model) -> bool:
    """Whether the model is continuous, and large enough for the Cholesky route to pay."""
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

    def quick_fit(self, covariances: bool) -> CholeskyFit | None:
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


def run_method(tree: XoTree, method: str, traced: bool = False) -> tuple[Solution, CheckedRun]:
    """Leaves warnings in the solution without raising them. A run that is `traced` has the filtered estimates too."""
    method = "two-filter" if method == "auto" else method
    smoothed = method != "filter"
    checked = checked_run(
        tree, RunOptions(smoothed, traced or not smoothed, set_aside=method == "rts", messages=traced)
    )
    run, found, note = checked.run, checked.outcome, checked.note
    if method == "rts" and isinstance(run, FloatRun) and found.smoothed and not (checked.warning or note):
        rts = run.rts_estimates()
        if (drifted := disagreements(found.smoothed, rts, AGREEMENT)).any():
            note = (
                f"The RTS sweep is unstable on this model: at {quote(tree._model._x.name(int(drifted.argmax())))} it "
                "magnifies rounding errors. These estimates are the two-filter smoother's."
            )
        else:
            found = found._replace(smoothed=rts)
    decoding = Decoding(tree) if tree._model._has_finite else None
    if decoding and not decoding.inward.consistent:  # then nothing is estimated, of either kind
        nothing = unknown(tree._pattern.dims)
        found = found._replace(consistent=False, smoothed=nothing, filtered=nothing)
    checked = replace(checked, outcome=found)
    return _solution(tree, checked, method, decoding, note), checked


def unchecked_rts(tree: XoTree) -> Solution:
    """What the RTS sweep gives in floats, right or wrong: for showing how it fails."""
    run = FloatRun(tree, pack(tree._model), RunOptions(set_aside=True))
    checked = CheckedRun(run, run.outcome._replace(smoothed=run.rts_estimates()))
    return _solution(tree, checked, "rts", Decoding(tree) if tree._model._has_finite else None, None)


def _solution(tree: XoTree, checked: CheckedRun, method: str, decoding: Decoding | None, note: str | None) -> Solution:
    found = checked.outcome
    findings = SolveResult(
        found.smoothed or found.filtered or unknown(tree._pattern.dims),
        found.chi_square,
        found.dof,
        partial(_itself, tree),
        found.log_likelihood,
        consistent=found.consistent,
        parity_checks=found.parity_checks,
        free=found.free,
        decoding=decoding,
        warnings=(checked.warning,) if checked.warning else (),
        notes=(note,) if note else (),
        decisions=checked.decisions,
        digits=checked.run.digits,
        packed=None if checked.free else checked.run.packed,
    )
    return Solution(tree._model, method, findings)


def _fitted(request: _Request, fit: CholeskyFit) -> Solution:
    dims, value = request.model._dims(), fit.log_likelihood
    marginals = Marginals(offsets(dims), offsets(dims**2), fit.status, fit.mean, fit.covariance)
    return Solution(
        request.model, "rts", SolveResult(marginals, fit.chi_square, fit.dof, request.tree, value, quick=True)
    )


def _is_tables_alone(model: Model) -> bool:
    return model._has_finite and not model._dims().any() and all(isinstance(f, Tables) for f in model._o.families)


def _decoded(tree: XoTree, method: str) -> Solution:
    """A model of tables alone needs no Gaussian sweep."""
    decoding = Decoding(tree)
    found = SolveResult(
        unknown(tree._pattern.dims),
        0.0,
        0,
        partial(_itself, tree),
        0.0,
        consistent=decoding.inward.consistent,
        decoding=decoding,
    )
    return Solution(tree._model, "two-filter" if method == "auto" else method, found)


def _itself(value: T) -> T:
    """Unlike a lambda, this lets a solution be sent to another process."""
    return value
