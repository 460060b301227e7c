"""Drafts: default numbers for observations that the user has drawn but not yet filled in."""

from collections.abc import Mapping
from dataclasses import replace
from math import log10

import numpy as np
from scipy.linalg import qr

from xograph import Estimate, aggregate
from xograph.internal.graph import Noise
from xograph.internal.solving import check_size, solve_tree
from xograph.internal.support import Floats

from . import tables
from .conversion import model_of
from .sketch import Relation, Sketch

Estimates = Mapping[str, Estimate]  # the estimates before the edit
RESIDUALS = (0.3, -0.2, 0.5, -0.4, 0.1)  # in standard deviations


def drafted(sketch: Sketch, relation: Relation, known: Estimates) -> Relation:
    """A reading of one variable, or the last of several less the others, near what is believed so far."""
    dims = {node.name: node.dim for node in sketch.variables if node.name in relation.A}
    if not all(dims.values()):
        return tables.drafted(sketch, relation)
    rows, last = max(dims.values(), default=1), next(reversed(dims), None)
    A = {name: np.eye(rows, dim) * (1 if name == last else -1) + 0.0 for name, dim in dims.items()}
    sigma = _scale([known[name] for name in dims if name in known])
    noise = Noise("sigma", np.full(rows, sigma))
    z, place = _readings(sketch, A, rows, sigma, known), relation.place
    return Relation(z=z, A=A, noise=noise, **place).marked(draft=True)


def anchored(sketch: Sketch, names: list[str], known: Estimates, before: Sketch) -> Sketch:
    """Adds rows to the named drafts, so that a model that was estimable `before` has no free direction now."""
    observed = {name for relation in before.relations for name in relation.A}
    if any("unknown" in known[name].status for name in observed if name in known):
        return sketch
    tree = aggregate(model_of(sketch))
    check_size(tree)
    directions = list(solve_tree(tree, "filter").free_directions)
    for relation in map(sketch.relation, names):
        moving = [k for k, direction in enumerate(directions) if direction.keys() & relation.A.keys()]
        if not moving or not relation.marks.get("draft"):
            continue
        widths = {name: A.shape[1] for name, A in relation.A.items()}
        moves = np.array(
            [np.concatenate([directions[k].get(name, np.zeros(n)) for name, n in widths.items()]) for k in moving]
        )
        pins = np.eye(moves.shape[1])[np.sort(qr(moves, mode="r", pivoting=True)[1][: np.linalg.matrix_rank(moves)])]
        added = dict(zip(widths, np.split(pins, np.cumsum(list(widths.values()))[:-1], axis=1), strict=True))
        sigma = float(relation.noise.values.max(initial=0))
        z = np.append(relation.z, _readings(sketch, added, len(pins), sigma, known))
        A = {name: np.vstack([relation.A[name], added[name]]) for name in widths}
        sketch = sketch.with_nodes(replace(relation, z=z, A=A, noise=Noise("sigma", np.full(len(z), sigma))))
        directions = [direction for k, direction in enumerate(directions) if k not in moving]
    return sketch


def _scale(estimates: list[Estimate]) -> float:
    spreads = [sd for estimate in estimates for sd in estimate.sd if 0 < sd < np.inf]
    power = round(log10(np.median(spreads))) if spreads else 0
    return 1.0 if abs(power) < 2 else float(f"1e{power}")


def _readings(sketch: Sketch, A: Mapping[str, Floats], rows: int, sigma: float, known: Estimates) -> Floats:
    """A variable with no estimate is taken to be its place in the list: 1 for the first, 2 for the second."""
    places = {node.name: k for k, node in enumerate(sketch.variables, 1)}
    z = sigma * np.take(RESIDUALS, len(sketch.nodes) + np.arange(rows), mode="wrap")
    for name, block in A.items():
        guess = sigma * (places[name] + np.arange(block.shape[1]))
        if name in known and len(known[name].mean) == len(guess):
            guess = np.where(np.isfinite(known[name].mean), known[name].mean, guess)
        z += block @ guess
    return np.array([round(value, 1 - round(log10(sigma))) + 0.0 for value in z.tolist()])
