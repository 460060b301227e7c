"""Whether the engine's solution of a nearly singular model is right, withheld or wrong.

- The truth is the exact answer for the floats as given: statuses and counts as they are, a mean to 1e-6 of
  `|mean| + sd`, a covariance to 1e-6 of `sd_i sd_j`, the chi-square and log-likelihood to 1e-6 of `1 + |value|`.
- Within rounding of a singular model (a gap below 1e-13, or singular in fractions or before a rotation), that
  neighbour's answer is right too. When the gap is zero in `A`, it is the only right one.
- In that band a covariance's least eigenvalues may be kept or dropped. So unless the gap is zero, the scale of the
  model's noise is added to each `sd`, exact and estimated count alike, and the counts are not judged; nor is the fit,
  if dropping makes a parity check.
- Simulated data are consistent, unless the neighbour drops a gap that they show. If they miss a parity check by
  rounding, the truth is only as sharp as their last digits allow, and that much is added to the tolerance.
- An exact mean may also err by 1e-12 of the noise's scale, and an `sd` below 1e-130 of it counts as zero.
- A solution with `warnings` is withheld if all that it still gives is right, the rest being NaN and unknown. Anything
  else is wrong, and so is an exception.
"""

import random
import warnings
from typing import NamedTuple

import numpy as np

import xograph

from .high_precision import ESTIMATED, EXACT, UNKNOWN, Answer, Estimates, padded
from .systems import Chain
from .truths import truths

TOLERANCE = 1e-6
STATUSES = {"estimated": ESTIMATED, "exact": EXACT, "unknown": UNKNOWN}


class Verdict(NamedTuple):
    """`error` is the largest among the numbers given, on the scales above."""

    outcome: str
    error: float
    reason: str = ""


class Route(NamedTuple):
    method: str = "auto"
    strategy: str = "auto"
    root: str | None = None

    def __str__(self):
        return "/".join(filter(None, self))


def route_for(case, methods=xograph.METHODS, strategies=xograph.STRATEGIES, roots=True):
    """A seeded choice. Half keep the default tree, as the filter always does; only a chain is filtered."""
    rng, chain = random.Random(f"{case.kind} {case.seed}"), isinstance(case.system, Chain)
    method = rng.choice([each for each in methods if chain or each != "filter"] or ["auto"])
    if method == "filter" or ("auto" in strategies and rng.random() < 0.4):
        return Route(method)
    k = rng.randrange(len(case.system.dims))
    root = (f"x[{k}]" if chain else f"x{k}") if roots and rng.random() < 0.5 else None
    return Route(method, rng.choice(strategies), root)


def judge(case, route, known=None):
    """Solve by `route`, and give the verdict. `known` is `truths(case)`, if that is at hand."""
    known = known or truths(case)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xograph.AccuracyWarning)
            solution = xograph.solve(case.system.model(), *route)
            got, warned = read(solution, case.system), solution.warnings
    except Exception as error:
        return Verdict("wrong", np.inf, repr(error))
    return verdict(got, warned, known, case.units)


def read(solution, system):
    """The solution as an `Answer`. A filter's estimates stand in the place of the filtered ones."""
    names = ["x"] if isinstance(system, Chain) else [f"x{k}" for k in range(len(system.dims))]
    codes = [np.vectorize(STATUSES.get)(solution.status(name)) for name in names]
    moments = [(solution.means(name), solution.covariances(name)) for name in names]
    found = Estimates(codes[0], *moments[0]) if isinstance(system, Chain) else padded(codes, moments)
    both = (None, found) if solution.method == "filter" else (found, None)
    counts = solution.consistent, solution.dof, solution.parity_checks
    return Answer(*both, *counts, solution.chi_square, solution.log_likelihood)


def verdict(got, warned, known, units):
    worst = [(max(_errors(got, bool(warned), truth, units)), truth.name) for truth in known]
    (error, reason), name = min(worst)
    if error <= TOLERANCE:
        return Verdict("withheld", error, warned[0]) if warned else Verdict("right", error)
    if len(worst) > 1 and error == np.inf:
        return Verdict("wrong", error, "; ".join(f"{why} by {name}" for (_, why), name in worst))
    return Verdict("wrong", error, f"{reason} by {name}" + ", with a warning" * bool(warned))


def _errors(got, warned, truth, units):
    """Each error with its description. A wrong status or count is an infinite one."""
    want, jiggled = truth.answer, truth.jiggled or truth.answer
    which = "smoothed" if got.filtered is None else "filtered"
    yield 0.0, ""
    if got.consistent not in truth.consistent:
        yield np.inf, f"consistent is {got.consistent}, not {not got.consistent}"
        return
    for key in () if truth.loose else ("dof", "parity_checks"):
        if getattr(got, key) != getattr(want, key) and not (warned and getattr(got, key) is None):
            yield np.inf, f"{key} is {getattr(got, key)}, not {getattr(want, key)}"
    if not got.consistent:
        if (np.isfinite(getattr(got, which).mean) & (getattr(got, which).mean != 0)).any():
            yield np.inf, "contradictory data have estimates"
        return
    for key in () if truth.loose and want.parity_checks else ("chi_square", "log_likelihood"):
        a, b, c = (getattr(each, key) for each in (got, want, jiggled))
        if not (warned and np.isnan(a)):
            yield _worst(a - b, abs(c - b), 1 + abs(b))[0], f"{key} is {a:.9g}, not {b:.9g}"
    yield from _estimate_errors(*(getattr(each, which) for each in (got, want, jiggled)), warned, truth.loose, units)


def _estimate_errors(got, want, jiggled, warned, loose, units):
    given, floor = got.status != UNKNOWN, units * (1 if loose else 1e-130 / TOLERANCE)
    alike = given & (want.status != UNKNOWN) & (loose | ((want.status == ESTIMATED) & (want.sd < 1e-130 * units)))
    if (differs := (got.status != want.status) & ~alike & (given | (not warned))).any():
        at, names = tuple(np.argwhere(differs)[0].tolist()), list(STATUSES)
        yield np.inf, f"x{list(at)} is {names[got.status[at]]}, not {names[want.status[at]]}"
        return
    pairs = given[:, :, None] & given[:, None, :]
    own = np.diagonal(got.covariance, axis1=1, axis2=2)
    if not (np.isnan(got.mean[~given]).all() and np.isnan(own[~given]).all()):
        yield np.inf, "an unknown component has a number"
    sd = want.sd + floor
    scale = abs(want.mean) + sd + 1e-12 / TOLERANCE * units * (want.status == EXACT)
    error, at = _worst(got.mean - want.mean, abs(jiggled.mean - want.mean), scale, given)
    yield error, f"the mean of x{list(at)} is {got.mean[at]:.9g}, not {want.mean[at]:.9g} ± {want.sd[at]:.3g}"
    error, at = _worst(got.covariance - want.covariance, 0, sd[:, :, None] * sd[:, None, :], pairs)
    yield error, f"the covariance at {list(at)} is {got.covariance[at]:.9g}, not {want.covariance[at]:.9g}"


def _worst(difference, slack, scale, among=True):
    with np.errstate(all="ignore"):
        errors = np.where(among, np.maximum(abs(difference) - slack, 0) / scale, 0)
    errors[np.isnan(errors)] = np.inf
    return float(errors.max()), tuple(map(int, np.unravel_index(errors.argmax(), errors.shape)))
