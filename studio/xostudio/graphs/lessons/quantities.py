"""The quantities that a lesson's formulas can use, such as `sd(x)` and `chi-square`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import isnan
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

import xograph
from xoexamples.example import Solved
from xograph import STRATEGIES, Decision, Estimate, Linear, ModelError, Solution, Weights
from xograph.internal.graph import observations_of, pattern_of, variables_of
from xograph.internal.solving import STATUSES, all_means, free_count, solve_tree, totals_withheld, unchecked_rts
from xograph.internal.support import quote

from ...formatting import estimate_text, listed
from ...player.animation import status_class
from ...readers.combination import read_combination
from ..documents.solved import SolvedModel
from . import naming

T = TypeVar("T")
UNKNOWN = "unknown"
SOURCES = ("smoothed", "filtered", "rts", "two-filter")
NEGLIGIBLE = 1e-11  # standard deviations


@dataclass(frozen=True)
class Word:
    text: str
    choices: tuple[str, ...] = ()  # all that it could have been


Value = int | float | Word | None  # a count is an int, and None is unknown


class Query(NamedTuple):
    solved: SolvedModel
    argument: str
    source: str


_cache: WeakKeyDictionary[SolvedModel, dict[object, Any]] = WeakKeyDictionary()


def cached(solved: SolvedModel, key: object, work: Callable[[], T]) -> T:
    """Caches a value for the life of the solved model. Visitors share an example's, so each is computed once."""
    known = _cache.setdefault(solved, {})
    if key not in known:
        known[key] = work()
    return known[key]


def evaluate(solved: SolvedModel, name: str, argument: str, source: str) -> Value:
    if source and name not in _OF_ESTIMATES:
        raise ModelError(f"{quote(source)} goes with an estimate, as in {source} sd(x). Remove it.")
    if argument and name in _OF_MODELS:
        raise ModelError(f"{quote(name)} is of the whole model. Remove the brackets after it.")
    if not argument and name not in _OF_MODELS and name not in _OF_TREES:
        raise ModelError(f"{quote(name)} does not say of what. Write it as {name}(...).")
    value = QUANTITIES[name](Query(solved, argument, source))
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool):
        return Word("yes" if value else "no", ("yes", "no"))
    return Word(value) if isinstance(value, str) else None if isinstance(value, float) and isnan(value) else value


def _solution(solved: SolvedModel, source: str = "") -> Solution:
    """By default the one on show. A lesson that names the RTS sweep gets its own numbers, even where it fails."""
    shown, tree = solved.trace.solution, solved.trace.tree
    if source == "rts":
        return cached(solved, source, lambda: unchecked_rts(tree))
    method = {"filtered": "filter", "": shown.method, "smoothed": shown.method}.get(source, source)
    return shown if method == shown.method else cached(solved, method, lambda: solve_tree(tree, method))


def _estimate(query: Query) -> Estimate:
    return cached(query.solved, query[1:], lambda: _computed_estimate(*query))


def _computed_estimate(solved: SolvedModel, text: str, source: str) -> Estimate:
    model, solution, name = solved.document.model, _solution(solved, source), naming.unquoted(text)
    if f"x:{name}" in solved.document.sketch.nodes:
        return solution[name]
    combination = read_combination(text, model)
    if part := _component(combination):
        whole, k = solution[variables_of(model).find(part[0])[0].member(part[1])], slice(part[2], part[2] + 1)
        return Estimate(whole.status[k], whole.mean[k], whole.covariance[k, k])
    if source not in ("", "smoothed"):
        raise ModelError(f"{quote(source)} takes one variable or one component, not a combination. Remove it.")
    return solution.estimate(combination)


def _component(combination: Linear) -> tuple[str, int, int] | None:
    """The family, the member and the index, if it is just one component."""
    if combination.dim != 1 or len(combination.terms) != 1 or combination.constant.any():
        return None
    family, members, A = combination.terms[0]
    return (family, int(members[0]), int(A.argmax())) if np.count_nonzero(A) == 1 == A.max() else None


def _scalar(query: Query) -> Estimate:
    estimate = _estimate(query)
    if isinstance(estimate, Decision):
        raise ModelError(f"{quote(query.argument)} is finite. Ask for its state, status or odds.")
    if len(estimate.status) > 1:
        raise ModelError(f"{quote(query.argument)} has several components. Pick one, as in {query.argument}[0].")
    return estimate


def _decision(query: Query) -> Decision:
    estimate = _estimate(query)
    if not isinstance(estimate, Decision):
        raise ModelError(f"{quote(query.argument)} is continuous. Ask for its mean, sd or status.")
    return estimate


def _chopped(value: float, scale: float = 1.0) -> float:
    return 0.0 if abs(value) < NEGLIGIBLE * scale else value


def _status(query: Query) -> Word:
    estimate = _estimate(query)
    partly = ("partly exact", "partly unknown") * (len(estimate.status) > 1)
    return Word(status_class(estimate).replace("-", " "), (*sorted(STATUSES), *partly))


def _state(query: Query) -> Word:
    decision = _decision(query)
    state = UNKNOWN if decision.state is None or decision.status == (UNKNOWN,) else decision.state
    return Word(state, tuple(dict.fromkeys((*decision.states, UNKNOWN))))


def _residual(query: Query) -> float | None:
    name = naming.node(query.argument, query.solved.document, "o")
    rows = query.solved.residuals.get(name, np.zeros(0)) if query.solved.trace.solution.consistent else np.zeros(0)
    return _chopped(rows[np.nanargmax(abs(rows))]) if np.isfinite(rows).any() else None


def _weights(query: Query) -> tuple[str, Weights | None]:
    solved, parts = query.solved, naming.split(query.argument, ",")
    if len(parts) != 2:
        raise ModelError("A weight or a share takes an observation and an estimate. Write it as share(o1, x1).")
    name, combination = naming.node(parts[0], solved.document, "o"), read_combination(parts[1], solved.document.model)
    found = cached(solved, f"weights of {parts[1]}", lambda: xograph.weights(_solution(solved), combination))
    return name, None if found.estimate.status == (UNKNOWN,) else found


def _weight(query: Query) -> float | None:
    name, weights = _weights(query)
    if len(query.solved.document.sketch.relation(name).z) != 1:
        raise ModelError(f"{quote(name)} has several readings, each with its own weight. Ask for its share.")
    return weights.gains.get(name, [0.0])[0] if weights else None


def _share(query: Query) -> float | None:
    name, weights = _weights(query)
    return weights.shares.get(name, 0.0) if weights else None


def _gap(solved: SolvedModel) -> float | None:
    gaps = abs(all_means(_solution(solved, "rts")) - all_means(_solution(solved, "two-filter")))
    return None if np.isnan(gaps).all() else np.nanmax(gaps)


def _fit(solved: SolvedModel, figure: Callable[[Solution], float]) -> float | None:
    value = figure(solved.trace.solution) if solved.trace.solution.consistent else np.nan
    return None if np.isnan(value) else value


def _count(solved: SolvedModel, count: Callable[[Solution], int]) -> int | None:
    return None if totals_withheld(solved.trace.solution) else count(solved.trace.solution)


def _of_tree(figure: str, query: Query) -> int:
    solved, strategy = query.solved, query.argument and naming.one_of(query.argument, STRATEGIES, "strategy")
    tree = xograph.aggregate(solved.document.model, strategy, solved.settings.root) if strategy else solved.trace.tree
    return int(getattr(tree.centred() if strategy and solved.settings.centred else tree, figure))


def _control(query: Query) -> Any:
    document = query.solved.document
    control = naming.control(query.argument, document)
    assert document.lineage
    value = document.lineage.values[control.name]
    return Word(value, tuple(map(str, control.values))) if isinstance(value, str) else value


def _figure(query: Query) -> Any:
    solved, origin = query.solved, query.solved.document.origin
    if origin is None or origin.example.figures is None:
        raise ModelError("A figure is an example's own, and needs that example's numbers. Open the example again.")
    found = Solved(origin.values, solved.document.model, _solution(solved, "filtered"), solved.trace.solution)
    figures = cached(solved, "figures", partial(origin.example.figures, found))
    return figures[naming.one_of(query.argument, figures, "figure")]


_OF_ESTIMATES: dict[str, Callable[[Query], Any]] = {
    "estimate": lambda query: estimate_text(_estimate(query)),
    "mean": lambda query: _chopped(_scalar(query).mean[0], _scalar(query).sd[0]),
    "sd": lambda query: _scalar(query).sd[0],
    "variance": lambda query: _scalar(query).variance[0],
    "status": _status,
    "state": _state,
    "odds": lambda query: np.inf if _decision(query).margin > 700 else np.exp(_decision(query).margin),
}
_OF_MODELS: dict[str, Callable[[Query], Any]] = {
    "chi-square": lambda query: _fit(query.solved, lambda fit: _chopped(fit.chi_square, NEGLIGIBLE)),
    "log-likelihood": lambda query: _fit(query.solved, lambda fit: _chopped(fit.log_likelihood)),
    "dof": lambda query: _count(query.solved, lambda fit: fit.dof),
    "parity checks": lambda query: _count(query.solved, lambda fit: fit.parity_checks),
    "free directions": lambda query: _count(query.solved, free_count),
    "consistent": lambda query: query.solved.trace.solution.consistent,
    "conflicts": lambda query: listed(query.solved.trace.solution.conflicts, 8) or "none",
    "variables": lambda query: len(variables_of(query.solved.document.model)),
    "observations": lambda query: len(observations_of(query.solved.document.model)),
    "cycles": lambda query: pattern_of(query.solved.document.model).cycle_count,
    "smoother gap": lambda query: _gap(query.solved),
}
_OF_TREES = {"fill edges": "fill_count", "largest node": "largest", "cost": "cost", "rounds": "rounds"}
QUANTITIES: dict[str, Callable[[Query], Any]] = {
    **_OF_ESTIMATES,
    **_OF_MODELS,
    **{name: partial(_of_tree, figure) for name, figure in _OF_TREES.items()},
    **{"residual": _residual, "weight": _weight, "share": _share, "control": _control, "figure": _figure},
}
