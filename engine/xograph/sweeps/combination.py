"""The estimate of any linear combination of the variables."""

from collections.abc import Mapping
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import numbers
from ..algebra.estimate import ESTIMATED, EXACT, Estimate, as_estimate
from ..arrays import Floats, joined
from ..cholesky.route import quick_combinations
from ..errors import ModelError, quote
from ..graph.linear import Linear
from ..graph.model import Model
from ..structure.strategies import aggregate
from .escalation import CheckedRun, checked_run
from .limits import check_size
from .marginals import Marginals, unknown
from .runs import RankDecisions, RunOptions

MAX_COMPONENTS = 1000


def as_expression(model: Model, combination: Linear | Mapping[str, ArrayLike]) -> Linear:
    if isinstance(combination, Mapping):
        given = {name: numbers(c, "The combination", quote(name)) for name, c in combination.items()}
        terms = [c @ model[name] if c.ndim else model[name] * c for name, c in given.items()]
        if not terms:
            raise ModelError("The combination is empty. Give a coefficient for at least one variable.")
        combination = sum(terms[1:], terms[0])
    model._check_expression(combination, "The combination")
    return combination


def quick_estimate(model: Model, expression: Linear, marginals: Marginals) -> Estimate | None:
    """For a model that the quick route has solved. Costs its inward sweep."""
    parts, size = _parts(model, expression), prod(expression.shape) * expression.dim
    columns = joined([np.arange(marginals.first[v], marginals.first[v + 1]) for v in parts])
    weights = np.hstack([np.zeros((size, 0)), *(part.reshape(size, -1) for part in parts.values())])
    covariance = quick_combinations(model, columns, weights)
    if covariance is None:
        return None
    constant = np.broadcast_to(expression.constant, (size // expression.dim, expression.dim)).ravel()
    status = np.where(weights[:, marginals.status[columns] == ESTIMATED].any(axis=1), ESTIMATED, EXACT)
    return as_estimate(status, weights @ marginals.mean[columns] + constant, covariance)


def _parts(model: Model, expression: Linear) -> dict[int, Floats]:
    """For each variable in it, its matrix in each member."""
    count, dim = prod(expression.shape), expression.dim
    if not 0 < count * dim <= MAX_COMPONENTS:
        raise ModelError(f"The combination has {count * dim:,} components. Ask for 1 to {MAX_COMPONENTS:,} at a time.")
    parts: dict[int, Floats] = {}
    for term in expression.terms:
        for k, v in enumerate((model._x.first(term.variable) + term.members).tolist()):
            part = parts.setdefault(v, np.zeros((count, dim, term.A.shape[2])))
            part[k] += term.A[k % len(term.A)]
    return parts


def filter_toward(
    model: Model, expression: Linear, possible: bool, decisions: RankDecisions | None
) -> tuple[CheckedRun, Estimate]:
    """Make the combination a variable of its own, the last of a longer model, and filter toward it.

    Substituting back through the rows set aside would be cheaper, but it is as unstable as the RTS sweep.
    Running sums keep each new observation small, however many variables the combination has. Unless the data are
    `possible`, which tables too have a say in, the estimate is unknown.
    """
    count, dim = prod(expression.shape), expression.dim
    parts, extended = _parts(model, expression), model.copy()
    name = "+" * (1 + max(len(family.name) for family in (*model._x.families, *model._o.families)))
    sums = extended.variable(name, count * dim, shape=len(parts) + 1)
    extended.observe(sums[0], np.broadcast_to(expression.constant, (count, dim)).ravel(), sigma=0, name=name)
    for k, v in enumerate(sorted(parts)):
        added = parts[v].reshape(count * dim, -1) @ model[model._x.name(v)]
        extended.observe(sums[k + 1] - sums[k] - added, sigma=0, name=f"{name}{k}")
    tree = aggregate(extended)
    check_size(tree)
    checked = checked_run(tree, RunOptions(last=True, decisions=decisions), subject="the combination")
    found = checked.outcome.filtered if possible else None
    return checked, (found or unknown(tree._pattern.dims)).of(len(extended._x) - 1)
