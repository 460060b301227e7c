"""Whether the engine's solution of a nearly singular model is right, withheld or wrong.

- The truth is the exact answer for the floats as given: statuses and counts as they are, a mean to 1e-6 of
  `|mean| + sd`, a covariance to 1e-6 of `sd_i sd_j`, the chi-square and log-likelihood to 1e-6 of `1 + |value|`.
- Within rounding of a singular model (a gap below 1e-13, or singular in fractions or before a rotation), that
  neighbour's answer is right too. So is that of the model before it was rounded: truths.py lists them.
- A covariance that has a gap and is singular besides may be indefinite in floats, and then has no exact answer. Its
  last digits are a share of the gap, and that share is added to the tolerance.
- In that band a covariance's least eigenvalues may be kept or dropped. So unless the gap is zero, the scale of the
  model's noise is added to each `sd`, exact and estimated count alike, and only the sum of the counts is judged. An
  answer that lacks some of the neighbour's parity checks is not judged on its chi-square and likelihood.
- Simulated data are consistent, unless the neighbour drops a gap that they show. If they miss a parity check by
  rounding, the truth is only as sharp as their last digits allow, and that much is added to the tolerance.
  So it is for an exact mean, which has no deviation to be measured by.
- An exact mean may also err by 1e-12 of the noise's scale, and an `sd` below 1e-130 of it counts as zero.
- A solution that warns is withheld if all that it still gives is right, the rest being NaN and unknown. Anything
  else is wrong, and so is an exception.
"""

import random
import warnings
from typing import NamedTuple

import numpy as np

import xograph

from .high_precision import ESTIMATED, EXACT, UNKNOWN, Answer, Estimates, padded
from .systems import Chain
from .truths import FLOATS, MEANT, MEANT_NOISE, jiggled, sources, truth

TOLERANCE = 1e-6
LAST_DIGITS = 2.0**-50
LITERAL = "only for the floats as given: the model was singular before it was rounded"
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


def judge(case, route, oracle=truth):
    """Solve by `route`, and give the verdict. `oracle` is `truth`, or a cache of it."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", xograph.AccuracyWarning)
            solution = xograph.solve(case.system.model(), *route)
            got = read(solution, case.system)
    except Exception as error:
        return Verdict("wrong", np.inf, repr(error))
    issued = [str(each.message) for each in caught if each.category is xograph.AccuracyWarning]
    return verdict(case, got, [*solution.warnings, *issued], route.method == "filter", oracle)


def read(solution, system):
    """The solution as an `Answer`."""
    names = ["x"] if isinstance(system, Chain) else [f"x{k}" for k in range(len(system.dims))]
    codes = [np.vectorize(STATUSES.get)(solution.status(name)) for name in names]
    moments = [(solution.means(name), solution.covariances(name)) for name in names]
    found = Estimates(codes[0], *moments[0]) if isinstance(system, Chain) else padded(codes, moments)
    shown = solution.to_dict() if solution.warnings else {"dof": solution.dof, "parity_checks": solution.parity_checks}
    counts = solution.consistent, shown["dof"], shown["parity_checks"]
    return Answer(found, *counts, solution.chi_square, solution.log_likelihood)


def verdict(case, got, warned=(), filtered=False, oracle=truth):
    """`got` must match one of the right answers throughout. `warned` holds the texts of its warnings."""
    misses = []
    for source in sources(case):
        if known := oracle(case, source, filtered):
            tolerance = TOLERANCE + (
                LAST_DIGITS / case.gap if source == MEANT and case.loose and not case.closed else 0
            )
            error, reason = max(_errors(got, bool(warned), known, [known.answer], case))
            if tolerance < error < np.inf:
                error, reason = max(_errors(got, bool(warned), known, [*jiggled(case, source, filtered)], case))
            if error <= tolerance and warned:
                return Verdict("withheld", error, warned[0])
            if error <= tolerance:
                return Verdict("right", error, LITERAL * (not case.gap and source in (FLOATS, MEANT_NOISE)))
            misses.append((error, f"{reason} by {source}"))
    return Verdict("wrong", min(misses)[0], "; ".join(why for _, why in misses) + "; with a warning" * bool(warned))


def _errors(got, warned, known, others, case):
    """Each error with its description. A wrong status or count is an infinite one. `others` give the slack."""
    want = known.answer
    yield 0.0, ""
    if got.consistent not in known.consistent and not (warned and np.isnan(got.chi_square)):
        yield np.inf, f"consistent is {got.consistent}, not {not got.consistent}"
        return
    counts, right = (got.dof, got.parity_checks), (want.dof, want.parity_checks)
    withheld = warned and counts == (None, None)
    if counts != right and not withheld and not (case.loose and None not in counts and sum(counts) == sum(right)):
        yield np.inf, f"dof and parity checks are {counts}, not {right}"
    if not got.consistent or True not in known.consistent:
        if (np.isfinite(got.estimates.mean) & (got.estimates.mean != 0)).any():
            yield np.inf, "contradictory data have estimates"
        return
    partly_dropped = case.loose and not withheld and got.parity_checks < want.parity_checks
    for key in () if partly_dropped else ("chi_square", "log_likelihood"):
        a, b, *c = (getattr(each, key) for each in (got, want, *(others if known.blurred else [want])))
        if not (warned and np.isnan(a)):
            yield _worst(a - b, max(abs(each - b) for each in c), 1 + abs(b))[0], f"{key} is {a:.9g}, not {b:.9g}"
    slack = np.max([abs(each.estimates.mean - want.estimates.mean) for each in others], axis=0)
    slack = slack * (known.blurred | (want.estimates.status == EXACT))
    yield from _estimate_errors(got.estimates, want.estimates, slack, warned, case.loose, case.units)


def _estimate_errors(got, want, slack, warned, loose, units):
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
    error, at = _worst(got.mean - want.mean, slack, scale, given)
    yield error, f"the mean of x{list(at)} is {got.mean[at]:.9g}, not {want.mean[at]:.9g} ± {want.sd[at]:.3g}"
    error, at = _worst(got.covariance - want.covariance, 0, sd[:, :, None] * sd[:, None, :], pairs)
    yield error, f"the covariance at {list(at)} is {got.covariance[at]:.9g}, not {want.covariance[at]:.9g}"


def _worst(difference, slack, scale, among=True):
    with np.errstate(all="ignore"):
        errors = np.where(among, np.maximum(abs(difference) - slack, 0) / scale, 0)
    errors[np.isnan(errors)] = np.inf
    return float(errors.max()), tuple(map(int, np.unravel_index(errors.argmax(), errors.shape)))
