"""From a time-series model's name, settings and parameters to an ordinary `Model`."""

from dataclasses import replace
from math import isfinite

from ...algebra.checks import is_whole
from ...errors import ModelError, quote, suggest
from ...graph.model import Model
from .dynamics import MAX_ORDER, Dynamics, Labels, NoiseParameter, Parameters, SeriesSpec, most_harmonics
from .kinds import KINDS, Kind
from .readings import MAX_STEPS, SeriesReadings
from .timeline import Timeline


def kind_named(name: object) -> Kind:
    if not isinstance(name, str) or name not in KINDS:
        raise ModelError(f"There is no model {quote(name)}. {suggest(name, KINDS)}")
    return KINDS[name]


def series_spec(
    readings: SeriesReadings,
    kind: str,
    period: float | None = None,
    harmonics: int | None = None,
    order: int | None = None,
) -> SeriesSpec:
    """Checks the settings that this kind of model reads, and gives those that are None their defaults."""
    defaults, line, spec = kind_named(kind).settings, readings.line, SeriesSpec(kind)
    if "period" in defaults:
        period = defaults["period"](readings, spec) if period is None else period
        if not (isfinite(period) and 2 - 1e-3 <= period / line.step < MAX_STEPS):
            raise ModelError(f"The period is {period:g}. Make it at least two steps, which is {2 * line.step:g}.")
        spec = replace(spec, period=float(period))
    if "harmonics" in defaults:
        count = defaults["harmonics"](readings, spec) if harmonics is None else harmonics
        most = most_harmonics(spec.period, line)
        spec = replace(spec, harmonics=checked_count("The number of harmonics", count, 1, most))
    if "order" in defaults:
        count = defaults["order"](readings, spec) if order is None else order
        spec = replace(spec, order=checked_count("The order", count, 1, MAX_ORDER))
    return spec


def checked_count(words: str, value: object, least: int, most: int) -> int:
    if not is_whole(value) or not least <= value <= most:
        raise ModelError(f"{words} is {quote(value)}. Give a whole number from {least} to {most:,}.")
    return int(value)


def parameters_of(spec: SeriesSpec, line: Timeline) -> dict[str, NoiseParameter]:
    kind = KINDS[spec.kind]
    return {"reading": NoiseParameter(memory=1), **kind.parameters, **kind.more_parameters(spec, line)}


def initial_parameters(readings: SeriesReadings, spec: SeriesSpec) -> dict[str, float]:
    """Values of about the right size, with no sweep."""
    wanted = parameters_of(spec, readings.line)
    starts = {name: each.start * (1 if each.bounds else readings.change) for name, each in wanted.items()}
    return {**starts, **KINDS[spec.kind].initial(readings, spec)}


def check_parameters(values: Parameters, wanted: dict[str, NoiseParameter]) -> None:
    for name, value in values.items():
        if name not in wanted:
            raise ModelError(f"This model has no level {quote(name)}. {suggest(name, wanted)}")
        low, high = wanted[name].bounds or (0, 1e130)
        if not (isinstance(value, int | float) and low <= value <= high):
            raise ModelError(f"The level {quote(name)} is {quote(value)}. Give a number from {low:g} to {high:g}.")


def series_model(
    readings: SeriesReadings, spec: SeriesSpec, parameters: Parameters, centre: float = 0.0, labels: Labels = ("", "")
) -> tuple[Model, Dynamics]:
    """The model of the readings less `centre`. They are its last observations, "y" and then "pin"."""
    model = Model()
    made = KINDS[spec.kind].dynamics(model, readings.line, spec, parameters, labels)
    signal, noise = made.x[..., 0], parameters["reading"] ** 0.5
    model.observe(signal[made.nodes[readings.at]], readings.values - centre, sigma=noise, name="y")
    if len(readings.pins):
        model.observe(signal[made.nodes[readings.pinned_at]], readings.pins - centre, sigma=0, name="pin")
    return model, made
