"""The smoothed and filtered signal of a time-series model, its components, residuals and posterior draws."""

from typing import NamedTuple

import numpy as np

from ..analysis.draws import sample
from ..arrays import Floats, Ints
from ..caching import cached_property
from ..models.series.building import series_model
from ..models.series.dynamics import Component, Parameters, SeriesSpec
from ..models.series.kinds import KINDS
from ..models.series.readings import SeriesReadings
from ..sweeps.residuals import Innovations
from ..sweeps.solution import Solution
from ..sweeps.solving import LikelihoodTerms, filter_with_innovations, solve
from .series_search import given_dynamics

DRAWS = 5
UNCHECKED = 1e-9  # the share of a reading's variance below which its residual is rounding


class Band(NamedTuple):
    """A series of estimates with their errors.

    Attributes
    ----------
    mean, sd : ndarray, shape (len(times),)
        The estimates and their standard deviations, both NaN where unknown.
    """

    mean: Floats
    sd: Floats


class Estimates:
    """Each is worked out when first asked for. Bands and draws have an entry for each of `readings.line.times`."""

    def __init__(self, readings: SeriesReadings, spec: SeriesSpec, parameters: Parameters) -> None:
        self.readings, self.spec, self.parameters = readings, spec, parameters
        self.model, self.dynamics = series_model(readings, spec, parameters, readings.centre)
        self._signal = Component(self.dynamics.nodes, np.eye(self.dynamics.x.dim)[0], True)
        self._draws: tuple[int, Floats] | None = None

    @property
    def work(self) -> int:
        """What the time and the memory of a sweep grow with."""
        return max(self.dynamics.x.shape[0], len(self.readings.values)) * (self.dynamics.x.dim + 1) ** 2

    @property
    def rows(self) -> Ints:
        """Among the times: that of each reading, missing or not, and then those of the forecast."""
        at = self.readings.at
        return np.append(at, np.arange(at[-1] + 1, len(self.readings.line.times)))

    @cached_property
    def solution(self) -> Solution:
        return solve(self.model)

    @cached_property
    def evidence(self) -> LikelihoodTerms:
        solution = self.solution
        return given_dynamics(
            LikelihoodTerms(solution.log_likelihood, solution.chi_square, solution.dof), self.dynamics
        )

    @cached_property
    def smoothed(self) -> Band:
        return self._band(self.solution, self._signal)

    @cached_property
    def filtered(self) -> Band:
        """From the readings up to each time. Only for a model that is `in_order`."""
        return self._band(self._filter[0], self._signal)

    @cached_property
    def parts(self) -> dict[str, Band]:
        return {name: self._band(self.solution, part) for name, part in self.dynamics.components.items()}

    @cached_property
    def surprises(self) -> Floats:
        """For each reading, its error when predicted, in standard deviations; NaN if nothing predicts it.

        It is predicted from those before it if the model is `in_order`, and otherwise from all the others.
        """
        values, at = self.readings.values, self.readings.at
        if not KINDS[self.spec.kind].in_order:
            left = self.parameters["reading"] - self.smoothed.sd[at] ** 2
            left = np.where(left > UNCHECKED * self.parameters["reading"], left, np.nan)
            return (values - self.smoothed.mean[at]) / np.sqrt(left)
        (solution, found), result = self._filter, np.full(len(values), np.nan)
        row = found._observation - self.model._o.numbers("y").start
        own = (row >= 0) & (row < len(values)) & solution.consistent
        result[row[own]] = found.standardised[own]
        return result

    def sample(self, count: int, seed: int | None) -> Floats:
        """Signals from the posterior, one a row."""
        return sample(self.model, count=count, seed=seed)["x"][:, self.dynamics.nodes, 0] + self.readings.centre

    def draws(self, seed: int) -> Floats:
        """A sample of `DRAWS`, which is kept until another seed is asked for. Contradictory data have none."""
        if not self.solution.consistent:
            return np.zeros((0, len(self.dynamics.nodes)))
        if not self._draws or self._draws[0] != seed:
            self._draws = seed, self.sample(DRAWS, seed)
        return self._draws[1]

    @cached_property
    def _filter(self) -> tuple[Solution, Innovations]:
        return filter_with_innovations(self.model)

    def _band(self, solution: Solution, part: Component) -> Band:
        used = np.flatnonzero(part.weights)
        weights, covariances = part.weights[used], solution.covariances("x")[:, used[:, None], used]
        mean = solution.means("x")[:, used] @ weights + part.in_level * self.readings.centre
        return Band(mean[part.nodes], np.sqrt(np.maximum(covariances @ weights @ weights, 0))[part.nodes])
