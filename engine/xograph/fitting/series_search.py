"""Maximum-likelihood search for the parameters of a time-series model.

Scaling all the variances alike has a known effect, so only their ratios are searched for. The likelihood is flat where
a variance is too small to show, and may have several peaks. So a climb alternates with a scan of each parameter over
its whole range, zero included.
"""

from contextlib import nullcontext, suppress
from contextvars import copy_context
from math import inf, isfinite, log
from typing import NamedTuple

import numpy as np
import scipy

from ..arrays import Floats
from ..cholesky.route import CholeskyProblem
from ..cholesky.rows import RouteDeclined
from ..compiling import forced
from ..errors import ModelError, counted
from ..graph.model import Model
from ..models.series.building import check_parameters, initial_parameters, parameters_of, series_model
from ..models.series.dynamics import Dynamics, NoiseParameter, Parameters, SeriesSpec
from ..models.series.readings import SeriesReadings
from ..progress import report, watched
from ..sweeps.solving import LikelihoodTerms, likelihood_terms, suits_quick_route

ROUNDS = 4
GAIN = 1e-3  # in log-likelihood, that is worth another climb
TIE = 1e-6  # the loss in log-likelihood at which zero is still preferred
HOPELESS = 30.0  # the loss at which a scan turns back
STRIDE = 30.0  # between the variances of a scan
NUDGE = 1e-3  # for central differences: wide, since a long series' likelihood has few digits to spare
SLACK = 16.0  # times the rounding errors that a solve would put up with
WORTH_COMPILING = 1000  # times by parameters cubed: each sweep is small, but a search takes many
NOISELESS = 2.0**-48  # of the readings' size: a misfit this small is their rounding
EXACT_NOTE = "The readings follow the model exactly, so every variance is zero."
JOINED_NOTE = "The fit finds no noise in the readings, so the estimate joins them. To smooth them, try another model."


class FittedParameters(NamedTuple):
    parameters: dict[str, float]
    note: str = ""  # a sentence, if the result needs one


class TooFewReadings(ModelError):
    """The readings have fewer innovations than there are `free` parameters."""

    def __init__(self, message: str, free: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.free = free


class Contradiction(ModelError):
    """Values that the variances make exact cannot all hold."""

    def __init__(self) -> None:
        super().__init__("With so little noise, the exact values contradict each other. Raise a variance.")


def given_dynamics(found: LikelihoodTerms, dynamics: Dynamics) -> LikelihoodTerms:
    """That of the readings alone. A ring's dynamics have a likelihood of their own, which must not sway the fit."""
    if dynamics.closure is None:
        return found
    return LikelihoodTerms(found.log_likelihood - dynamics.closure, found.chi_square, found.dof - 1)


def fit_parameters(readings: SeriesReadings, spec: SeriesSpec, fixed: Parameters | None = None) -> FittedParameters:
    """Those in `fixed` keep their values. Costs 30 to 500 inward sweeps, and reports its progress."""
    wanted, fixed = parameters_of(spec, readings.line), dict(fixed or {})
    check_parameters(fixed, wanted)
    search = _Search(readings, spec, {name: each for name, each in wanted.items() if name not in fixed}, fixed)
    if not search.free:
        return FittedParameters(search.best)
    first = search.evidence(search.best)
    if first.log_likelihood == -inf:
        raise Contradiction
    rounding = (NOISELESS * abs(readings.known).max(initial=0)) ** 2
    if search.scalable and first.dof and first.chi_square * readings.change <= rounding * first.dof:
        still = {name: 0.0 for name, each in search.free.items() if not each.bounds}
        return FittedParameters(search.best | still, EXACT_NOTE)
    if (short := len(search.free) - first.dof) > 0:
        raise TooFewReadings(
            f"{counted(len(readings.known), 'reading')} cannot tell the noise levels of this model. "
            f"It takes at least {short} more.",
            tuple(search.free),
        )
    with forced(True) if len(readings.line.times) * len(wanted) ** 3 > WORTH_COMPILING else nullcontext():
        search.run()
    joined = "reading" in search.free and not search.best["reading"]
    return FittedParameters(search.best, JOINED_NOTE if joined else "")


def _evidence(model: Model) -> LikelihoodTerms:
    """A search needs fewer digits than a solve, so it stays on the quick route for stiffer models."""
    if suits_quick_route(model):
        with suppress(RouteDeclined), np.errstate(all="ignore"):
            found = CholeskyProblem(model, slack=SLACK).fit(covariances=False)
            return LikelihoodTerms(found.log_likelihood, found.chi_square, found.dof)
    return likelihood_terms(model)


class _Search:
    """`best` holds the likeliest parameters so far."""

    def __init__(
        self, readings: SeriesReadings, spec: SeriesSpec, free: dict[str, NoiseParameter], fixed: Parameters
    ) -> None:
        self._readings, self._spec, self.free = readings, spec, free
        self._variances = [name for name, each in free.items() if not each.bounds]
        wanted = parameters_of(spec, readings.line)
        self.scalable = not any(value for name, value in fixed.items() if not wanted[name].bounds)
        self.best, self._highest = initial_parameters(readings, spec) | dict(fixed), -inf
        self._tried, self._outside = 0, copy_context()

    def evidence(self, parameters: Parameters) -> LikelihoodTerms:
        self._tried += 1
        share = self._tried / (self._tried + 15 * len(self.free))  # how many it will take is not known
        report("Fitting", share)
        with watched(lambda *_: self._outside.run(report, "Fitting", share)):
            model, dynamics = series_model(self._readings, self._spec, parameters, self._readings.centre)
            return given_dynamics(_evidence(model), dynamics)

    def run(self) -> None:
        self._try(self.best)
        self._scan(zero=False)
        for _ in range(ROUNDS):
            self._climb()
            before = self._highest
            self._scan(zero=True)
            if self._highest < before + GAIN:
                break

    def _try(self, parameters: Parameters, slack: float = 0.0) -> float:
        """The log-likelihood at the best scale."""
        if self.scalable and not any(parameters[name] for name in self._variances):
            return -inf
        log_likelihood, chi_square, dof = self.evidence(parameters)
        if not isfinite(log_likelihood):  # impossible, or withheld
            return -inf
        scale = 1.0
        if self.scalable and chi_square > 0:
            scale = chi_square / dof
            log_likelihood += (chi_square - dof - dof * log(scale)) / 2
        if log_likelihood > self._highest - slack:
            self.best = dict(parameters) | {name: parameters[name] * scale for name in self._variances}
            self._highest = log_likelihood
        return log_likelihood

    def _range(self, name: str) -> tuple[float, float]:
        """Where a variance can make a difference."""
        steps = max(self._readings.line.places[-1], len(self._readings.values), 10)
        top = max(self.best[each] for each in self._variances) or self._readings.change
        return top * steps ** -float(self.free[name].memory), top * 10

    def _scan(self, zero: bool) -> None:
        """Each way from the best value, until the likelihood has fallen too far to come back."""
        for name, each in self.free.items():
            if each.bounds:
                values = np.linspace(*each.bounds, 9)[1::2]
            else:
                low, high = self._range(name)
                values = np.geomspace(low, high, 2 + int(log(high / low, STRIDE)))
            before, floor = self.best, self._highest - HOPELESS
            above, below = values[values > before[name]], values[values < before[name]][::-1]
            reached = [
                all(self._try(before | {name: value}, -TIE) >= floor for value in side.tolist())
                for side in (above, below)
            ]
            if zero and reached[1] and not each.bounds and self.best[name]:
                self._try(self.best | {name: 0.0}, TIE)

    def _climb(self) -> None:
        """On the logarithms of the variances that are not zero. The largest stands still, if the scale is free."""
        start, moving = self.best, [name for name, each in self.free.items() if each.bounds or self.best[name]]
        if self.scalable:
            moving.remove(max(self._variances, key=start.__getitem__))
        if not moving:
            return
        axes = [_Axis(self.free[name].bounds) for name in moving]
        ends = [self.free[name].bounds or (self._range(name)[0] / 1e3, self._range(name)[1] * 1e6) for name in moving]
        limits = np.array([[axis.place(end) for end in pair] for axis, pair in zip(axes, ends, strict=True)])
        places = np.clip([axis.place(start[name]) for axis, name in zip(axes, moving, strict=True)], *limits.T)
        size, floor = 1 + len(self._readings.known) / 10, self._highest

        def depth(point: Floats) -> float:
            moved = {name: axis.value(place) for name, axis, place in zip(moving, axes, point, strict=True)}
            return min(floor - self._try(start | moved), 1e30) / size

        def gradient(point: Floats) -> Floats:
            nudges = NUDGE * np.eye(len(point))
            pairs = ((np.clip(point + nudge, *limits.T), np.clip(point - nudge, *limits.T)) for nudge in nudges)
            return np.array([(depth(up) - depth(down)) / (up - down).sum() for up, down in pairs])

        options = {"ftol": 1e-10, "gtol": 1e-6, "maxiter": 60, "maxls": 8, "maxcor": 20}
        scipy.optimize.minimize(depth, places, jac=gradient, method="L-BFGS-B", bounds=limits, options=options)


class _Axis(NamedTuple):
    """Stretches a parameter so that the likelihood is about as steep everywhere."""

    bounds: tuple[float, float] | None

    def place(self, value: float) -> float:
        return float(np.arctanh(value) if self.bounds and self.bounds[1] < 1 else np.log(value))

    def value(self, place: float) -> float:
        value = np.tanh(place) if self.bounds and self.bounds[1] < 1 else np.exp(place)
        return float(np.clip(value, *self.bounds) if self.bounds else value)
