"""`fit_series`: fit a time-series model to plain arrays, and smooth and forecast with it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers, vector
from ..algebra.conversion import floats
from ..arrays import Flags, Floats
from ..caching import cached_property
from ..errors import ModelError, quote
from ..graph.model import Model
from ..models.series.building import checked_count, kind_named, series_model, series_spec
from ..models.series.dynamics import SeriesSpec
from ..models.series.kinds import KINDS
from ..models.series.readings import SeriesReadings, series_readings
from ..models.series.timeline import MAX_FORECAST, Timeline
from ..progress import Watcher, watched
from .series_estimates import Band, Estimates
from .series_search import Contradiction, FittedParameters, fit_parameters

PLACE = "fit_series"


class SeriesFit:
    """A fitted time-series model and its estimates, as `fit_series` returns them.

    Arrays have an entry for each reading, missing or not, and then one for each step of the forecast. What is unknown
    is NaN. A band is a pair of such arrays, `mean` and `sd`, and takes the parameters as known.

    Attributes
    ----------
    kind : str
    settings : dict
        Those of `period`, `harmonics` and `order` that the kind has, whether given or chosen.
    parameters : dict
        The variances, each for one `step`, and the kind's other numbers.
    step : float
        The spacing of the lattice that the times lie on, or else their median gap.
    times : ndarray
    smoothed : Band
        The signal given all the readings. It leaves out the noise of a future reading.
    notes, warnings : tuple of str
        What is unusual about the fit or the solve, and which numbers are withheld.

    Examples
    --------
    >>> import xograph
    >>> fit = xograph.fit_series([1.0, 3.0, 2.0, 6.0, 5.0], forecast=1)
    >>> fit.kind, fit.smoothed.mean.shape
    ('level', (6,))
    """

    def __init__(self, readings: SeriesReadings, spec: SeriesSpec, fitted: FittedParameters, forecast: int) -> None:
        self._readings, self._forecast = readings, readings.line.ahead(forecast)
        self._estimates = Estimates(readings.on(readings.line.extended(forecast)), spec, fitted.parameters)
        solution, times = self._estimates.solution, self._estimates.readings.line.times
        if not solution.consistent:
            raise Contradiction
        self._rows = self._estimates.rows
        self.kind, self.parameters = spec.kind, dict(fitted.parameters)
        self.settings: dict[str, float] = {name: getattr(spec, name) for name in KINDS[spec.kind].settings}
        self.times, self.step = times[self._rows], readings.line.step
        self.smoothed = self._by_row(self._estimates.smoothed)
        self.notes = (fitted.note, *solution.notes) if fitted.note else solution.notes
        self.warnings = solution.warnings

    @property
    def log_likelihood(self) -> float:
        """The diffuse log-likelihood of the readings, given the dynamics."""
        return self._estimates.evidence.log_likelihood

    @cached_property
    def model(self) -> Model:
        """The ordinary model at the fitted parameters. The signal is the first component of its family `"x"`."""
        line = Timeline(np.union1d(self._readings.line.times, self._forecast), self.step)
        return series_model(self._readings.on(line), self._estimates.spec, self._estimates.parameters)[0]

    @property
    def filtered(self) -> Band:
        """The signal given the readings up to each time. Costs one more sweep."""
        if not KINDS[self.kind].in_order:
            raise ModelError(
                f"The model {quote(self.kind)} is not swept in order of time, so it has no filtered band. Use smoothed."
            )
        return self._by_row(self._estimates.filtered)

    @property
    def components(self) -> dict[str, Band]:
        """The smoothed parts of the signal by name, such as `"trend"`, `"season"` and `"slope"`."""
        return {name: self._by_row(band) for name, band in self._estimates.parts.items()}

    @property
    def residuals(self) -> Floats:
        """Each noisy reading's prediction error, in standard deviations; NaN where there is none.

        A reading is predicted from those before it, or in the cyclic and multiscale models from all the others.
        """
        found = self._estimates.surprises
        return np.append(found, np.full(len(self._rows) - len(found), np.nan))

    def sample(self, *, count: int = 1, seed: int | None = None) -> Floats:
        """Draw signals from the posterior.

        Parameters
        ----------
        count : int, default 1
            The number of draws.
        seed : int, optional
            Fixes the result.

        Returns
        -------
        ndarray, shape (count, len(times))
        """
        return self._estimates.sample(count, seed)[:, self._rows]

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in (self.settings | self.parameters).items())
        return f"SeriesFit({self.kind}: {values})"

    def _by_row(self, band: Band) -> Band:
        return Band(band.mean[self._rows], band.sd[self._rows])


def fit_series(
    y: ArrayLike,
    kind: str = "level",
    *,
    times: ArrayLike | None = None,
    period: float | None = None,
    likely_periods: ArrayLike = (),
    harmonics: int | None = None,
    order: int | None = None,
    fixed: Mapping[str, float] | None = None,
    exact: ArrayLike | None = None,
    forecast: int = 0,
    progress: Watcher | None = None,
) -> SeriesFit:
    """Fit a time-series model by maximum likelihood, and smooth and forecast the series with it.

    No level, slope, season or mean has a prior, and any variance may come out as zero. A fit costs 30 to 500 inward
    sweeps, each in proportion to the length of the series.

    Parameters
    ----------
    y : array_like, shape (N,)
        The readings. NaN is a missing one, whose time still gets an estimate.
    kind : {"level", "trend", "season", "autoregressive", "cyclic", "multiscale"}
        The model. docs/signals.md describes each, with the names of its parameters.
    times : array_like, shape (N,), optional
        Ascending numbers, which may be uneven or repeat. By default 0, 1, 2, ...
    period : float, optional
        Of a season or a cycle, in the unit of the times. By default a season's is found from the spectrum, and a
        cycle's is the whole series.
    likely_periods : array_like, optional
        Candidates for a season's period, such as a calendar's, the likeliest first. One of them is taken unless the
        readings clearly show another.
    harmonics : int, optional
        Of a season, from 1 to 12. By default 3, or as many as the period and the length allow.
    order : int, optional
        Of an autoregression, from 1 to 12. By default 2, or 1 on uneven times.
    fixed : mapping of str to float, optional
        Parameters that keep these values. If all are given, nothing is fitted.
    exact : array_like of bool, shape (N,), optional
        True for the readings that have no noise, through which the signal must pass.
    forecast : int
        Steps to estimate after the last time, up to 100,000.
    progress : callable, optional
        `progress(stage, share)` is called as the work goes on, and can cancel it by raising an exception.

    Returns
    -------
    SeriesFit
        The `parameters`, the `smoothed` signal and the ordinary `model`, among others.

    Raises
    ------
    ModelError
        If an argument is wrong, the readings are too few to fit, or exact values contradict each other.

    Examples
    --------
    >>> import xograph
    >>> fit = xograph.fit_series([1.0, 3.0, 2.0, None, 6.0, 5.0, 8.0, 7.0], "trend", forecast=2)
    >>> fit.times[-2:], fit.smoothed.mean[-2:].round(1)
    (array([8., 9.]), array([8.7, 9.6]))
    """
    _check_settings(kind, {"period": period, "harmonics": harmonics, "order": order})
    values = _values(y)
    readings = series_readings(_times(times, len(values)), values, _likely(likely_periods))
    spec = series_spec(readings, kind, _period(period), harmonics, order)
    steps = checked_count("The forecast", forecast, 0, MAX_FORECAST)
    if exact is not None:
        pinned = _flags(exact, len(values)) & ~np.isnan(values)
        noisy = np.where(pinned, np.nan, values)
        readings = replace(readings, values=noisy, pinned_at=readings.at[pinned], pins=values[pinned])
    with watched(progress):
        return SeriesFit(readings, spec, fit_parameters(readings, spec, _fixed(fixed)), steps)


def _check_settings(kind: str, settings: dict[str, object]) -> None:
    read = kind_named(kind).settings
    for name, value in settings.items():
        if value is not None and name not in read:
            others = " or ".join(quote(other) for other, each in KINDS.items() if name in each.settings)
            raise ModelError(f"{PLACE}: the model {quote(kind)} has no {name}. Leave it out, or use {others}.")


def _period(period: float | None) -> float | None:
    if period is None:
        return None
    if (given := floats(period, PLACE, "period")).ndim:
        raise ModelError(f"{PLACE}: period is {describe(given.shape)}. Give one number, or use likely_periods.")
    return float(given)


def _likely(periods: ArrayLike) -> list[float]:
    given = numbers(periods, PLACE, "likely_periods")
    if given.ndim > 1 or (given <= 0).any():
        raise ModelError(f"{PLACE}: likely_periods is {quote(given.tolist())}. Give a list of numbers above 0.")
    return given.ravel().tolist()


def _values(y: ArrayLike) -> Floats:
    values = vector(np.array(floats(y, PLACE, "y"), float))
    if values.ndim != 1:
        raise ModelError(f"{PLACE}: y is {describe(values.shape)}. Give one series, as a list of numbers.")
    if np.isnan(values).all():
        raise ModelError(f"{PLACE}: y has no reading. Give at least one number.")
    if (infinite := np.isinf(values)).any():
        raise ModelError(f"{PLACE}: y[{infinite.argmax()}] is infinite. Give a number, or NaN for a missing reading.")
    return values


def _times(times: ArrayLike | None, count: int) -> Floats:
    if times is None:
        return np.arange(float(count))
    if getattr(getattr(times, "dtype", None), "kind", "") in ("M", "m"):
        raise ModelError(
            f'{PLACE}: times holds dates. Count them in one unit, as in (times - times[0]) / np.timedelta64(1, "D").'
        )
    given = vector(np.array(floats(times, PLACE, "times"), float))
    if given.shape != (count,):
        raise ModelError(f"{PLACE}: times is {describe(given.shape)}. Give one for each of y's {count:,}.")
    if not (finite := np.isfinite(given)).all():
        raise ModelError(f"{PLACE}: times[{finite.argmin()}] is missing or infinite. Give a number, or drop the row.")
    if (back := np.flatnonzero(given[1:] < given[:-1])).size:
        raise ModelError(f"{PLACE}: times[{back[0] + 1}] is earlier than the one before. Sort the readings by time.")
    return given


def _flags(exact: ArrayLike, count: int) -> Flags:
    try:
        flags = vector(np.asarray(exact))
    except ValueError:  # uneven rows
        flags = np.zeros(0)
    if flags.dtype != bool or flags.shape != (count,):
        raise ModelError(f"{PLACE}: exact is {quote(exact)}. Give True or False for each of y's {count:,}.")
    return flags


def _fixed(fixed: Mapping[str, float] | None) -> dict[str, float]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise ModelError(f"{PLACE}: fixed is {quote(fixed)}. Give values by name, as in {{'reading': 100}}.")
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in fixed.items()}
