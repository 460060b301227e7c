"""The estimate of any linear combination of the variables."""

import numpy as np

from ..algebra.estimate import Estimate
from ..errors import ModelError
from ..graph.linear import Linear
from ..graph.model import Model
from ..structure.strategies import aggregate
from .gaussian import sweep_inward
from .limits import check_size
from .marginals import read_marginals
from .packing import pack
from .schedule import inward

MAX_COMPONENTS = 1000


def estimate_combination(model: Model, expression: Linear) -> Estimate:
    """Make the combination a variable of its own, and filter toward it.

    Substituting back through the rows set aside would be cheaper, but it is as unstable as the RTS sweep.
    Running sums keep each new observation small, however many variables the combination has.
    """
    model._check_expression(expression, "The combination")
    count, dim = int(np.prod(expression.shape)), expression.dim
    if not 0 < count * dim <= MAX_COMPONENTS:
        raise ModelError(f"The combination has {count * dim:,} components. Ask for 1 to {MAX_COMPONENTS:,} at a time.")
    parts: dict[int, np.ndarray] = {}
    for term in expression.terms:
        for k, v in enumerate((model._x.first(term.variable) + term.members).tolist()):
            part = parts.setdefault(v, np.zeros((count, dim, term.A.shape[2])))
            part[k] += term.A[k % len(term.A)]

    extended = model.copy()
    name = "+" * (1 + max(len(family.name) for family in (*model._x.families, *model._o.families)))
    sums = extended.variable(name, count * dim, shape=len(parts) + 1)
    extended.observe(sums[0], np.broadcast_to(expression.constant, (count, dim)).ravel(), sigma=0, name=name)
    for k, v in enumerate(sorted(parts)):
        added = parts[v].reshape(count * dim, -1) @ model[model._x.name(v)]
        extended.observe(sums[k + 1] - sums[k] - added, sigma=0, name=f"{name}{k}")
    tree = aggregate(extended)
    check_size(tree)
    schedule = inward(tree)
    return read_marginals(sweep_inward(tree, schedule, pack(extended).blocks), schedule.up).of(len(extended._x) - 1)
