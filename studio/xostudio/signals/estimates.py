"""What a model says about a signal. Each answer is worked out when it is first asked for."""

from typing import NamedTuple

import numpy as np

import xograph
from xograph import Solution
from xograph.arrays import Floats
from xograph.caching import cached_property
from xograph.sweeps.residuals import Innovations
from xograph.sweeps.solving import Evidence, filtered

from ..readers.series import Series
from .dynamics import Form, Levels, Part
from .fitting import Contradiction, Fitted, fit, given_laws
from .models import KINDS, MOST_FORECAST, Readings, build, counted_setting, readings_of

DRAWS = 5
UNCHECKED = 1e-9  # the share of a reading's variance below which its residual is rounding


class Band(NamedTuple):
    """NaN where unknown."""

    mean: Floats
    sd: Floats


class Estimates:
    """Bands and draws have an entry for each of `readings.line.times`."""

    def __init__(self, readings: Readings, form: Form, levels: Levels) -> None:
        self.readings, self.form, self.levels = readings, form, levels
        self.model, self.laws = build(readings, form, levels, readings.centre)
        self._signal = Part(self.laws.nodes, np.eye(self.laws.x.dim)[0], True)
        self._draws: tuple[int, Floats] | None = None

    @property
    def work(self) -> int:
        """What the time and the memory of a sweep grow with."""
        return max(self.laws.x.shape[0], len(self.readings.values)) * (self.laws.x.dim + 1) ** 2

    @cached_property
    def solution(self) -> Solution:
        return xograph.solve(self.model)

    @cached_property
    def evidence(self) -> Evidence:
        solution = self.solution
        return given_laws(Evidence(solution.log_likelihood, solution.chi_square, solution.dof), self.laws)

    @cached_property
    def smoothed(self) -> Band:
        return self._band(self.solution, self._signal)

    @cached_property
    def filtered(self) -> Band:
        """From the readings up to each time. Only for a model that is `in_order`."""
        return self._band(self._filter[0], self._signal)

    @cached_property
    def parts(self) -> dict[str, Band]:
        return {name: self._band(self.solution, part) for name, part in self.laws.parts.items()}

    @cached_property
    def surprises(self) -> Floats:
        """For each reading, its error when predicted, in standard deviations; NaN if nothing predicts it.

        It is predicted from those before it if the model is `in_order`, and otherwise from all the others.
        """
        values, at = self.readings.values, self.readings.at
        if not KINDS[self.form.kind].in_order:
            left = self.levels["reading"] - self.smoothed.sd[at] ** 2
            left = np.where(left > UNCHECKED * self.levels["reading"], left, np.nan)
            return (values - self.smoothed.mean[at]) / np.sqrt(left)
        (solution, found), result = self._filter, np.full(len(values), np.nan)
        row = found._observation - self.model._o.numbers("y").start
        own = (row >= 0) & (row < len(values)) & solution.consistent
        result[row[own]] = found.standardised[own]
        return result

    def draws(self, seed: int) -> Floats:
        """`DRAWS` signals from the posterior."""
        if not self.solution.consistent:
            return np.zeros((0, len(self.laws.nodes)))
        if not self._draws or self._draws[0] != seed:
            drawn = xograph.sample(self.model, count=DRAWS, seed=seed)["x"]
            self._draws = seed, drawn[:, self.laws.nodes, 0] + self.readings.centre
        return self._draws[1]

    @cached_property
    def _filter(self) -> tuple[Solution, Innovations]:
        return filtered(self.model)

    def _band(self, solution: Solution, part: Part) -> Band:
        used = np.flatnonzero(part.weights)
        weights, covariances = part.weights[used], solution.covariances("x")[:, used[:, None], used]
        mean = solution.means("x")[:, used] @ weights + part.in_level * self.readings.centre
        return Band(mean[part.nodes], np.sqrt(np.maximum(covariances @ weights @ weights, 0))[part.nodes])


class Table(NamedTuple):
    """The rows of the series, and then those of the forecast."""

    times: Floats
    observed: Floats
    places: np.ndarray  # in the estimates


def table_of(series: Series, estimates: Estimates) -> Table:
    times = estimates.readings.line.times
    ahead = np.flatnonzero(times > series.times[-1])
    places = np.append(estimates.readings.at, ahead)
    return Table(times[places], np.append(series.values, np.full(len(ahead), np.nan)), places)


def smooth(
    series: Series, form: Form, forecast: int = 0, held: Levels | None = None
) -> tuple[Floats, dict[str, Floats], Fitted, Solution]:
    """Fits the levels not `held`. Returns the times, the columns of the table, the fit and the solution."""
    readings = readings_of(series)
    line = readings.line.extended(counted_setting("The forecast", forecast, 0, MOST_FORECAST))
    fitted = fit(readings, form, held)
    estimates = Estimates(readings.on(line), form, fitted.levels)
    if not estimates.solution.consistent:
        raise Contradiction
    (times, observed, places), band = table_of(series, estimates), estimates.smoothed
    columns = {"observed": observed, "estimate": band.mean[places], "sd": band.sd[places]}
    return times, columns, fitted, estimates.solution
