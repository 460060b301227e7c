"""The stages of `fit_series`, for a page that redoes only those that an action touches."""

from ..fitting.series_estimates import Band, Estimates
from ..fitting.series_search import EXACT_NOTE, Contradiction, FittedParameters, TooFewReadings, fit_parameters
from ..models.series.building import (
    check_parameters,
    checked_count,
    initial_parameters,
    parameters_of,
    series_model,
    series_spec,
)
from ..models.series.dynamics import MAX_ORDER, NoiseParameter, Parameters, SeriesSpec, most_harmonics
from ..models.series.kinds import KINDS, ar_coefficients
from ..models.series.readings import SeriesReadings, series_readings
from ..models.series.timeline import MAX_FORECAST

__all__ = [
    "EXACT_NOTE",
    "KINDS",
    "MAX_FORECAST",
    "MAX_ORDER",
    "Band",
    "Contradiction",
    "Estimates",
    "FittedParameters",
    "NoiseParameter",
    "Parameters",
    "SeriesReadings",
    "SeriesSpec",
    "TooFewReadings",
    "ar_coefficients",
    "check_parameters",
    "checked_count",
    "fit_parameters",
    "initial_parameters",
    "most_harmonics",
    "parameters_of",
    "series_model",
    "series_readings",
    "series_spec",
]
