"""Solving by the quick route, and deciding whether its answer can be trusted.

Forming the information matrix `J` changes each entry by a rounding error of `d[i] d[j]`, where `d` is the root of its
diagonal. So all depends on `M = d inv(J) d`, which is blind to units: variance `i` errs by `|M e_i|^2 / M[i, i]`
rounding errors. A random probe `g` estimates that for every `i` at once, since `(M g)[i]` has the variance `|M e_i|^2`.
The trace of `M` bounds it for certain. Where that is too large, `M` is applied again, which finds its largest
eigenvalue even if the probe has all but missed that direction.

Many equal terms in one sum round alike, so `d` grows with the number of rows that an unknown is in.
"""

from contextlib import suppress
from copy import copy
from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np

from ..algebra.drift import ROUNDING
from ..algebra.estimate import ESTIMATED, EXACT
from ..arrays import Floats, Ints, Lists, diagonals, integers, joined, offsets, spans, totals
from ..errors import ModelError
from ..graph.batches import Batch, batches
from ..graph.model import Model
from ..progress import report
from ..structure import orders
from ..structure.cache import cached_structure
from ..structure.cliques import MAX_EDGES, cliques
from ..structure.fronts import plan
from ..structure.tree import XoTree
from .factor import CholeskyFactor, Layout
from .rows import RouteDeclined, weighted

MAX_INFLATION = 2.0**20  # the most that any M[i, i] may be
MAX_AMPLIFICATION = 2.0**23  # the most that the probe may find; over many unknowns it overestimates about twentyfold
TERMS_PER_ROUNDING = 32  # terms in a sum that count as one rounding error
REFINE_ABOVE = 2.0**-36  # the error in a mean, in standard deviations, below which it is not refined
STATIONARY = 2.0**-38  # the most that the gradient may be, as a share of its largest term
GOOD_ORDER = 40_000  # multiplications an unknown, which take about as long as looking for a better order
MAX_WORK = 2e12  # multiplications
MAX_NUMBERS = 600_000_000  # that are kept between the sweeps


class CholeskyFit(NamedTuple):
    """All the unknowns, end to end. Without the outward sweep, `covariance` is empty."""

    status: Ints
    mean: Floats
    covariance: Floats
    chi_square: float
    dof: int
    log_likelihood: float


def quick_fit(model: Model, tree: XoTree | None, covariances: bool = True) -> CholeskyFit | None:
    """None if the model is irregular, ill-conditioned or too large. Without a tree it finds its own order."""
    with suppress(RouteDeclined), np.errstate(all="ignore"):
        order = None if tree is None else np.argsort(-tree._home, kind="stable")
        return CholeskyProblem(model, order).fit(covariances)
    return None


def quick_combinations(model: Model, columns: Ints, weights: Floats) -> Floats | None:
    """The covariance of `weights @ x[columns]`, in a model that `quick_fit` has accepted."""
    with suppress(RouteDeclined), np.errstate(all="ignore"):
        return CholeskyProblem(model).covariance_of(columns, weights)
    return None


def quick_draws(model: Model, count: int, rng: np.random.Generator) -> Floats | None:
    """`(count, unknowns)` from the posterior, or None where `quick_fit` gives that."""
    with suppress(RouteDeclined), np.errstate(all="ignore"):
        problem = CholeskyProblem(model)
        return problem.fit(covariances=True).mean + problem.errors(count, rng)
    return None


class CholeskyProblem:
    """A factored model. It raises `RouteDeclined` where `quick_fit` would decline.

    `order` is that in which to eliminate the variables, if a good one is known. `slack` multiplies the rounding errors
    that are put up with, for a caller that needs fewer than nine digits.
    """

    def __init__(self, model: Model, order: Ints | None = None, slack: float = 1.0) -> None:
        self._dims, found = model._dims(), list(batches(model))
        self._inflation, self._amplification = slack * MAX_INFLATION, slack * MAX_AMPLIFICATION
        size = self._size = int(self._dims.sum())
        self._layout = (
            cached_structure(model, "fronts", lambda: _layout(found, self._dims, None))
            if order is None
            else _layout(found, self._dims, order)
        )
        self._read(found)
        diagonal = sum((rows.diagonal(size) for rows in self._rows), np.zeros(size))
        diagonal *= self._layout.rounding_count
        self._pin_scale = np.sqrt(diagonal[self._pinned])
        diagonal[self._pinned] = 1.0
        if not 1e-280 < diagonal.min() <= diagonal.max() < 1e280:
            raise RouteDeclined
        self._factor = CholeskyFactor(self._layout, self._rows, diagonal / self._inflation, self._pinned)
        self._scale = np.sqrt(diagonal)

    def with_readings(self, model: Model) -> "CholeskyProblem":
        """The same factor, for a model that differs in nothing but the values of the readings that are present."""
        duplicate = copy(self)
        duplicate._read(list(batches(model)))
        return duplicate

    def fit(self, covariances: bool) -> CholeskyFit:
        probe, scale = self._layout.probe, self._scale
        step, response = self._factor.solved(
            self._normal_rhs(self._start if self._pinned.any() else None), scale * probe
        )
        x, response = self._start + step, scale * response
        covariance, amplification, bound = np.zeros(0), (response**2).sum() / (probe * response).sum(), np.inf
        if covariances and 0 < amplification <= self._amplification:
            covariance = self._factor.covariances(int((self._dims**2).sum()))
            inflation = self._variances(covariance) * scale**2
            if not 0 < inflation.min() <= inflation.max() <= self._inflation:
                raise RouteDeclined
            amplification, bound = max((response**2 / inflation).max(), inflation.max()), inflation.sum()
        rough = ROUNDING * sqrt(abs(amplification)) * abs(scale * step).max() > REFINE_ABOVE
        if 0 < amplification <= self._amplification and (rough or bound > self._amplification):
            step, again = self._factor.solved(self._normal_rhs(x) if rough else 0 * x, scale * response)
            x, amplification = x + step, max(amplification, sqrt(((scale * again) ** 2).sum() / (response**2).sum()))
        if not 0 < amplification <= self._amplification:
            raise RouteDeclined
        chi_square = self._checked_chi_square(x)
        dof = sum(rows.noisy for rows in self._rows) + int(self._pinned.sum()) - self._size
        chi_square *= dof > 0
        volume = sum(rows.log_variance for rows in self._rows) + self._factor.log_determinant + self._log_pins
        if covariances and self._pinned.any():
            covariance[diagonals(self._dims)[self._pinned]] = 0.0
        status = np.where(self._pinned, EXACT, ESTIMATED)
        return CholeskyFit(status, x, covariance, chi_square, dof, -(dof * log(2 * pi) + volume + chi_square) / 2)

    def covariance_of(self, columns: Ints, weights: Floats) -> Floats:
        right_sides = (totals(columns, row, self._size) * ~self._pinned for row in weights)
        result = np.array([weights @ self._factor.solved(normal_rhs)[0][columns] for normal_rhs in right_sides])
        return (result + result.T) / 2

    def errors(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws of the estimate's error, `(count, unknowns)`: each is the fit to fresh noise alone."""

        def normal_rhs() -> Floats:
            total = sum((rows.normal_rhs(rows.noise(rng), self._size) for rows in self._rows), np.zeros(self._size))
            return total * ~self._pinned

        result = np.empty((count, self._size))
        for k in range(0, count, 2):
            report("Sampling", k / count)
            result[k : k + 2] = self._factor.solved(normal_rhs(), normal_rhs() if k + 1 < count else 0.0)[: count - k]
        return result

    def _read(self, found: list[Batch]) -> None:
        parts = [weighted(batch, self._layout.columns.of(k).reshape(len(batch.z), -1)) for k, batch in enumerate(found)]
        self._rows, pins = [rows for rows, _ in parts], [each for _, each in parts]
        self._pinned, self._start = np.zeros(self._size, bool), np.zeros(self._size)
        for column, a, z in pins:
            self._pinned[column], self._start[column] = True, z / a
        self._log_pins = sum(2 * float(np.log(abs(each.a)).sum()) for each in pins)
        if self._pinned.sum() < sum(len(each.a) for each in pins):
            raise RouteDeclined

    def _checked_chi_square(self, x: Floats) -> float:
        """The self-check, which uses nothing of the factor: at the best fit, the gradient `A' W (z - A x)` vanishes."""
        chi_square, gradient = 0.0, np.zeros(self._size)
        for rows in self._rows:
            residuals = rows.residuals(x)
            chi_square += float((residuals * rows.weight * residuals).sum())
            gradient += rows.normal_rhs(residuals, self._size)
        gradient[self._pinned] = 0.0
        terms = 1 + sqrt(chi_square) + abs(self._pin_scale * x[self._pinned]).max(initial=abs(self._scale * x).max())
        if not abs(gradient / self._scale).max() <= STATIONARY * terms < np.inf:
            raise RouteDeclined
        return chi_square

    def _normal_rhs(self, x: Floats | None) -> Floats:
        """`A' W (z - A x)`, where None stands for zero."""
        total = np.zeros(self._size)
        for rows in self._rows:
            if x is not None or rows.z.any():
                total += rows.normal_rhs(rows.z if x is None else rows.residuals(x), self._size)
        total[self._pinned] = 0.0
        return total

    def _variances(self, covariance: Floats) -> Floats:
        return covariance if len(covariance) == self._size else covariance[diagonals(self._dims)]


def _layout(found: list[Batch], dims: Ints, order: Ints | None) -> Layout:
    counts, arities = (integers([batch.variables.shape[axis] for batch in found]) for axis in (0, 1))
    scopes = Lists(offsets(np.repeat(arities, counts)), joined([batch.variables.ravel() for batch in found]))
    if order is None:
        _, order, eliminated = orders.cheapest(scopes, dims, GOOD_ORDER)
    else:
        eliminated = cliques(scopes, order)
    own, whole = eliminated.sizes(dims[order]) if eliminated else np.full((2, 1), np.inf)
    if eliminated is None or (own * whole * whole).sum() > MAX_WORK:  # far beyond the careful route too
        raise ModelError(
            f"The graph is so densely connected that its tree takes over {MAX_WORK:.0e} multiplications, or "
            f"{MAX_EDGES:.0e} edges, which are the limits. Use a smaller model, or fewer long-range observations."
        )
    if (own * whole).sum() + 3 * whole.max() ** 2 > MAX_NUMBERS:
        raise RouteDeclined
    fronts, first = plan(eliminated, order, dims), offsets(dims)
    if fronts.fronts.kept_at[-1] + fronts.stack > MAX_NUMBERS:
        raise RouteDeclined
    columns = scopes.items if first[-1] == len(dims) else spans(first[scopes.items], dims[scopes.items])
    block = np.zeros((first[-1], 2), np.int64)
    block[first[:-1], 0], block[first[:-1], 1] = dims, offsets(dims**2)[:-1]
    by_batch = Lists(offsets(counts * integers([batch.A.shape[2] for batch in found])), columns)
    probe = np.random.default_rng(0).standard_normal(first[-1])
    rows = sum(
        (batch.z.shape[1] * np.bincount(by_batch.of(k), minlength=first[-1]) for k, batch in enumerate(found)),
        np.zeros(first[-1]),
    )
    return Layout(
        fronts,
        by_batch,
        np.repeat(np.arange(len(found)), counts),
        block,
        probe,
        np.maximum(rows / TERMS_PER_ROUNDING, 1),
    )
