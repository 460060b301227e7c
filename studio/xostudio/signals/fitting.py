"""The levels of greatest likelihood.

Scaling all the variances alike has a known effect, so only their ratios are searched for. The likelihood is flat where
a variance is too small to show, and may have several peaks. So a climb alternates with a scan of each level over its
whole range, zero included.
"""

from contextlib import nullcontext, suppress
from contextvars import copy_context
from math import inf, isfinite, log
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from xograph import Model, ModelError
from xograph.arrays import Floats
from xograph.cholesky.route import Problem
from xograph.cholesky.rows import Irregular
from xograph.compiling import forced
from xograph.errors import counted, quote, suggest
from xograph.progress import report, watched
from xograph.sweeps.solving import Evidence, evidence, suits_quick_route

from .dynamics import Form, Laws, Levels
from .models import Level, Readings, build, levels_of

ROUNDS = 4
GAIN = 1e-3  # in log-likelihood, that is worth another climb
TIE = 1e-6  # the loss in log-likelihood at which zero is still preferred
HOPELESS = 30.0  # the loss at which a scan turns back
STRIDE = 30.0  # between the variances of a scan
NUDGE = 1e-3  # for central differences: wide, since a long series' likelihood has few digits to spare
SLACK = 16.0  # times the rounding errors that a solve would put up with
WORTH_COMPILING = 1000  # times by levels cubed: each sweep is small, but a search takes many
NOISELESS = 2.0**-48  # of the readings' size: a misfit this small is their rounding
EXACT = "The readings follow the model exactly, so every variance is zero."
JOINED = "The fit finds no noise in the readings, so the estimate joins them. To smooth them, try another model."


class Fitted(NamedTuple):
    levels: dict[str, float]
    note: str = ""  # a sentence, if the result needs one


class TooFew(ModelError):
    pass


class Contradiction(ModelError):
    def __init__(self) -> None:
        super().__init__("With so little noise, the exact values contradict each other. Raise a variance.")


def guessed(readings: Readings, form: Form) -> dict[str, float]:
    """Levels of about the right size, with no sweep."""
    specs = levels_of(form, readings.line)
    levels = {name: level.start * (1 if level.bounds else readings.change) for name, level in specs.items()}
    if form.kind == "autoregressive" and len(readings.known) > 2 * form.order and np.ptp(readings.known):
        partials, variance = _burg(readings.known - readings.known.mean(), form.order)
        least = -1.0 if readings.line.cells is not None else 0.0
        levels |= {f"lag{k + 1}": max(partial, least) for k, partial in enumerate(partials)}
        levels |= {"reading": 0.1 * variance, "shock": 0.7 * variance}
    return levels


def _burg(values: Floats, order: int) -> tuple[list[float], float]:
    """Partial autocorrelations and the variance of a shock, if there were no gaps and no noise in the readings."""
    ahead, behind, partials, variance = values[1:], values[:-1], [], float(values.var())
    for _ in range(order):
        partial = float(np.clip(2 * ahead @ behind / (ahead @ ahead + behind @ behind or 1), -0.999, 0.999))
        ahead, behind = (ahead - partial * behind)[1:], (behind - partial * ahead)[:-1]
        partials.append(partial)
        variance *= 1 - partial**2
    return partials, variance


def given_laws(found: Evidence, laws: Laws) -> Evidence:
    """That of the readings alone. A ring's laws have a likelihood of their own, which must not sway the fit."""
    if laws.closure is None:
        return found
    return Evidence(found.log_likelihood - laws.closure, found.chi_square, found.dof - 1)


def fit(readings: Readings, form: Form, held: Levels | None = None) -> Fitted:
    """Levels in `held` keep their values. Costs 30 to 500 inward sweeps, and reports its progress."""
    specs, held = levels_of(form, readings.line), dict(held or {})
    check_levels(held, specs)
    search = _Search(readings, form, {name: level for name, level in specs.items() if name not in held}, held)
    if not search.free:
        return Fitted(search.best)
    first = search.evidence(search.best)
    if first.log_likelihood == -inf:
        raise Contradiction
    rounding = (NOISELESS * abs(readings.known).max(initial=0)) ** 2
    if search.scalable and first.dof and first.chi_square * readings.change <= rounding * first.dof:
        still = {name: 0.0 for name, level in search.free.items() if not level.bounds}
        return Fitted(search.best | still, EXACT)
    if (short := len(search.free) - first.dof) > 0:
        if not len(readings.known):
            raise TooFew("There is no reading to fit. Show some again.")
        raise TooFew(
            f"{counted(len(readings.known), 'reading')} cannot tell the noise levels of this model. "
            f"It takes at least {short} more."
        )
    with forced(True) if len(readings.line.times) * len(specs) ** 3 > WORTH_COMPILING else nullcontext():
        search.run()
    return Fitted(search.best, JOINED if "reading" in search.free and not search.best["reading"] else "")


def check_levels(levels: Levels, specs: dict[str, Level]) -> None:
    for name, value in levels.items():
        if name not in specs:
            raise ModelError(f"This model has no level {quote(name)}. {suggest(name, specs)}")
        low, high = specs[name].bounds or (0, 1e130)
        if not (isinstance(value, int | float) and low <= value <= high):
            raise ModelError(f"The level {quote(name)} is {quote(value)}. Give a number from {low:g} to {high:g}.")


def _evidence(model: Model) -> Evidence:
    """A search needs fewer digits than a solve, so it stays on the quick route for stiffer models."""
    if suits_quick_route(model):
        with suppress(Irregular), np.errstate(all="ignore"):
            found = Problem(model, slack=SLACK).fit(covariances=False)
            return Evidence(found.log_likelihood, found.chi_square, found.dof)
    return evidence(model)


class _Search:
    """`best` holds the likeliest levels so far."""

    def __init__(self, readings: Readings, form: Form, free: dict[str, Level], held: Levels) -> None:
        self._readings, self._form, self.free = readings, form, free
        self._variances = [name for name, level in free.items() if not level.bounds]
        specs = levels_of(form, readings.line)
        self.scalable = not any(value for name, value in held.items() if not specs[name].bounds)
        self.best, self._height = guessed(readings, form) | dict(held), -inf
        self._tried, self._outside = 0, copy_context()

    def evidence(self, levels: Levels) -> Evidence:
        self._tried += 1
        share = self._tried / (self._tried + 15 * len(self.free))  # how many it will take is not known
        report("Fitting", share)
        with watched(lambda *_: self._outside.run(report, "Fitting", share)):
            model, laws = build(self._readings, self._form, levels, self._readings.centre)
            return given_laws(_evidence(model), laws)

    def run(self) -> None:
        self._try(self.best)
        self._scan(zero=False)
        for _ in range(ROUNDS):
            self._climb()
            before = self._height
            self._scan(zero=True)
            if self._height < before + GAIN:
                break

    def _try(self, levels: Levels, slack: float = 0.0) -> float:
        """The log-likelihood at the best scale."""
        if self.scalable and not any(levels[name] for name in self._variances):
            return -inf
        height, chi_square, dof = self.evidence(levels)
        if not isfinite(height):  # impossible, or withheld
            return -inf
        scale = 1.0
        if self.scalable and chi_square > 0:
            scale = chi_square / dof
            height += (chi_square - dof - dof * log(scale)) / 2
        if height > self._height - slack:
            self.best = dict(levels) | {name: levels[name] * scale for name in self._variances}
            self._height = height
        return height

    def _range(self, name: str) -> tuple[float, float]:
        """Where a variance can make a difference."""
        steps = max(self._readings.line.places[-1], len(self._readings.values), 10)
        top = max(self.best[each] for each in self._variances) or self._readings.change
        return top * steps ** -float(self.free[name].memory), top * 10

    def _scan(self, zero: bool) -> None:
        """Each way from the best value, until the likelihood has fallen too far to come back."""
        for name, level in self.free.items():
            if level.bounds:
                values = np.linspace(*level.bounds, 9)[1::2]
            else:
                low, high = self._range(name)
                values = np.geomspace(low, high, 2 + int(log(high / low, STRIDE)))
            before, floor = self.best, self._height - HOPELESS
            above, below = values[values > before[name]], values[values < before[name]][::-1]
            reached = [
                all(self._try(before | {name: value}, -TIE) >= floor for value in side.tolist())
                for side in (above, below)
            ]
            if zero and reached[1] and not level.bounds and self.best[name]:
                self._try(self.best | {name: 0.0}, TIE)

    def _climb(self) -> None:
        """On the logarithms of the variances that are not zero. The largest stands still, if the scale is free."""
        start, moving = self.best, [name for name, level in self.free.items() if level.bounds or self.best[name]]
        if self.scalable:
            moving.remove(max(self._variances, key=start.__getitem__))
        if not moving:
            return
        axes = [_Axis(self.free[name].bounds) for name in moving]
        ends = [self.free[name].bounds or (self._range(name)[0] / 1e3, self._range(name)[1] * 1e6) for name in moving]
        limits = np.array([[axis.place(end) for end in pair] for axis, pair in zip(axes, ends, strict=True)])
        places = np.clip([axis.place(start[name]) for axis, name in zip(axes, moving, strict=True)], *limits.T)
        size, floor = 1 + len(self._readings.known) / 10, self._height

        def depth(point: Floats) -> float:
            moved = {name: axis.value(place) for name, axis, place in zip(moving, axes, point, strict=True)}
            return min(floor - self._try(start | moved), 1e30) / size

        def gradient(point: Floats) -> Floats:
            nudges = NUDGE * np.eye(len(point))
            pairs = ((np.clip(point + nudge, *limits.T), np.clip(point - nudge, *limits.T)) for nudge in nudges)
            return np.array([(depth(up) - depth(down)) / (up - down).sum() for up, down in pairs])

        options = {"ftol": 1e-10, "gtol": 1e-6, "maxiter": 60, "maxls": 8, "maxcor": 20}
        minimize(depth, places, jac=gradient, method="L-BFGS-B", bounds=limits, options=options)


class _Axis(NamedTuple):
    """Stretches a level so that the likelihood is about as steep everywhere."""

    bounds: tuple[float, float] | None

    def place(self, value: float) -> float:
        return float(np.arctanh(value) if self.bounds and self.bounds[1] < 1 else np.log(value))

    def value(self, place: float) -> float:
        value = np.tanh(place) if self.bounds and self.bounds[1] < 1 else np.exp(place)
        return float(np.clip(value, *self.bounds) if self.bounds else value)
