"""The three-block filter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...algebra.checks import LARGEST
from ...arrays import Floats
from ...errors import ModelError
from ...graph.model import Model
from ...models.arguments import add_prior
from ...models.descriptor_system import Boundary, Condition, PerStep, checked_conditions, checked_system
from .bordered import Rows, inverse, plain_rows, predicted_rows, stacked_rows

PLACE = "three_block_filter"
Part = tuple[Rows, Floats, Floats]  # rows, their readings, and the size of the terms in each reading


@dataclass(frozen=True, eq=False)
class Filtered:
    """Each `x[k]` given the readings up to `y[k]`: `(N, n)` and `(N, n, n)`, or lists if the state's size changes."""

    means: Floats | list[Floats]
    covariances: Floats | list[Floats]


def three_block_filter(
    y: PerStep,
    *,
    E: PerStep,
    A: PerStep,
    C: PerStep,
    Q: PerStep,
    R: PerStep,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    B: PerStep | None = None,
    u: PerStep | None = None,
    S: PerStep | None = None,
    boundary: Boundary | Sequence[Boundary] | None = None,
) -> Filtered:
    """The filter (5.7) with its Riccati equation (5.8), for the model that `descriptor` builds from these arguments.

    Every state must be estimable from the past: `E` above the rows of `C` that are read has full column rank, and
    so has `C[0]` with the prior and the conditions on `x[0]`. `S` is at lag 1, and the boundary conditions are
    separate ones. A step costs O((m + p)^3).
    """
    system = checked_system(PLACE, y, u, 1, E=E, A=A, C=C, Q=Q, R=R, B=B, S=S)
    at_ends = _end_parts(checked_conditions(PLACE, boundary, system.dims), len(system.dims))
    means: list[Floats] = []
    errors: list[Floats] = []
    terms = np.zeros(0)
    for k, n in enumerate(system.dims):
        reading = system.reading(k)
        if k == 0:
            parts = [_part(reading.y, reading.C, reading.R), *_prior(x0, P0, n)]
        else:
            step = system.step(k - 1)
            z = np.append(step.A @ means[-1] + step.drive, reading.y)
            size = np.append(abs(step.A) @ terms + abs(step.drive), abs(reading.y))
            parts = [(predicted_rows(errors[-1], step, reading), z, size)]
        mean, P, terms = _estimate(parts + [part for at, part in at_ends if at == k], f"x[{k}]")
        means.append(mean)
        errors.append(P)
    return Filtered(np.array(means), np.array(errors)) if len(set(system.dims)) == 1 else Filtered(means, errors)


def _estimate(parts: list[Part], state: str) -> tuple[Floats, Floats, Floats]:
    """The mean, its covariance, and its size."""
    each, readings, sizes = zip(*parts, strict=True)
    z, size = np.concatenate(readings), np.concatenate(sizes)
    read = ~np.isnan(z)
    z, size = z[read], size[read]
    solved = inverse(stacked_rows(list(each)).only(read), PLACE, state, size)
    if solved.contradicts(z, size):
        raise ModelError(
            f"{PLACE}: the exact relations up to {state} contradict each other. "
            "solve(descriptor(...)).conflicts names them; correct one, or give it noise."
        )
    mean = solved.gain @ z
    if (abs(mean) > LARGEST).any():
        raise ModelError(f"{PLACE}: {state} grows past {LARGEST:g}. Shorten the series, or make the dynamics stable.")
    return mean, solved.covariance, solved.size(z)


def _part(z: Floats, H: Floats, W: Floats) -> Part:
    return plain_rows(H, W), z, abs(z)


def _prior(x0: ArrayLike | None, P0: ArrayLike | None, n: int) -> list[Part]:
    model = Model()
    add_prior(model, model.variable("x", n), x0, P0, PLACE)
    return [_part(prior.z[0], np.eye(n), prior.noise.values[0]) for prior in model._o.families]


def _end_parts(conditions: list[Condition], N: int) -> list[tuple[int, Part]]:
    """Each condition, and the state that it holds."""
    if any(each.first is not None and each.last is not None for each in conditions):
        raise ModelError(
            f"{PLACE}: a two-point boundary closes the chain, so it has no past to filter. Use solve(descriptor(...))."
        )
    return [
        (k, _part(z, V, cov))
        for z, first, last, cov in conditions
        for k, V in ((0, first), (N - 1, last))
        if V is not None
    ]
