"""A series with the user's model, levels, marks and view, and the checked edits that each return a new one.

Places along the time axis are those of `Clock.axis`, as the browser knows them. Its arguments are checked here.
"""

from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

import numpy as np

from xoexamples.signals import SAMPLES, Sample
from xograph import ModelError
from xograph.internal.series import (
    EXACT_NOTE,
    KINDS,
    MAX_FORECAST,
    Estimates,
    FittedParameters,
    Parameters,
    SeriesReadings,
    SeriesSpec,
    TooFewReadings,
    check_parameters,
    checked_count,
    fit_parameters,
    initial_parameters,
    most_harmonics,
    parameters_of,
    series_readings,
    series_spec,
)
from xograph.internal.support import quote

from ..readers.series import Series, read_series
from ..shell.jobs import heavy
from .presets import PRESETS
from .slider_steps import slider_values

LAYERS = ("filtered", "smoothed", "samples", "components", "innovations")
MOST_MARKS = 200  # hidden ranges, and pins
QUICK_FIT = 60_000  # the work of a sweep times the levels searched for, that takes about a second
FITTED = "These levels have the greatest likelihood."
ROUGH = "These levels are a rough start, from the first part of the series."
BY_HAND = "If you know the levels, set a slider to see the bands."


@dataclass(frozen=True, eq=False)
class Study:
    series: Series
    given: SeriesReadings  # all of the series' own
    form: SeriesSpec
    levels: Parameters
    note: str = ""  # on where the levels came from
    made_up: bool = False  # neither fitted nor set by the user, so nothing may rest on them
    forecast: int = 0  # steps
    hidden: tuple[tuple[float, float], ...] = ()
    pins: tuple[tuple[float, float], ...] = ()  # each a place and a value
    layers: frozenset[str] = frozenset({"smoothed"})
    window: tuple[float, float] | None = None  # None is the whole
    seed: int = 0
    sample: Sample | None = None

    @property
    def label(self) -> str:
        return self.sample.label if self.sample else self.series.name

    @property
    def problem(self) -> tuple[object, ...]:
        """All that the estimates depend on."""
        return self.given, self.form, self.levels, self.forecast, self.hidden, self.pins

    def readings(self) -> SeriesReadings:
        """On the line that is drawn. A pin takes the place of a reading that it agrees with."""
        readings = self.given.on(self.given.line.extended(self.forecast))
        if not (self.hidden or self.pins):
            return readings
        clock, values = self.series.clock, readings.values.copy()
        places = clock.axis(self.series.times)
        for start, end in self.hidden:
            values[np.searchsorted(places, start) : np.searchsorted(places, end, "right")] = np.nan
        pins = np.array(self.pins).reshape(-1, 2)
        pinned_at = readings.line.nearest(clock.times(pins[:, 0]))
        for at, value in zip(pinned_at, pins[:, 1], strict=True):
            rows = values[np.searchsorted(readings.at, at) : np.searchsorted(readings.at, at, "right")]
            rows[np.flatnonzero(rows == value)[:1]] = np.nan
        return replace(readings, values=values, pinned_at=pinned_at, pins=pins[:, 1])


def readings_of(series: Series) -> SeriesReadings:
    return series_readings(series.times, series.values, series.clock.calendar_periods)


def of_sample(name: str) -> Study:
    series, (kind, levels, forecast, layers, harmonics) = read_series(SAMPLES[name].data()), PRESETS[name]
    given = readings_of(series)
    study = Study(series, given, series_spec(given, kind, harmonics=harmonics), levels, forecast=forecast)
    return replace(study, layers=study.layers.union(layers), sample=SAMPLES[name])


def of_series(series: Series, kind: str = "level") -> Study:
    return with_model(Study(series, readings_of(series), SeriesSpec(), {}), kind)


def with_model(study: Study, kind: str) -> Study:
    """With levels fitted to as much of the series as can be done at once."""
    form = series_spec(study.given, kind)
    if study.sample and PRESETS[study.sample.name].kind == kind:
        preset = of_sample(study.sample.name)
        return replace(study, form=preset.form, levels=preset.levels, note="", made_up=False)
    readings = study.readings().compact()
    guess, count = initial_parameters(readings, form), len(readings.line.times)
    most = QUICK_FIT * count // (Estimates(readings, form, guess).work * (len(guess) - 1))
    study = replace(study, form=form, levels=guess, made_up=False)
    if most < count:
        return replace(study, levels=_from_start(readings, form, most, guess), note=ROUGH)
    try:
        levels, note = _fit(readings, form)
    except TooFewReadings as error:
        return replace(study, note=f"{error} {BY_HAND}", made_up=True)
    return replace(study, levels=levels, note=note or FITTED)


def _fit(readings: SeriesReadings, form: SeriesSpec) -> FittedParameters:
    if not len(readings.known):
        raise TooFewReadings("There is no reading to fit. Show some again.")
    return fit_parameters(readings, form)


def _from_start(readings: SeriesReadings, form: SeriesSpec, count: int, guess: Parameters) -> Parameters:
    """Fitted to so many times. No variance is left at zero, which the later readings might contradict."""
    first = int(readings.at[np.argmax(~np.isnan(readings.values))])
    try:
        levels, note = _fit(readings.part(first, first + max(count, 1)), form)
    except TooFewReadings:
        return guess
    return guess if note == EXACT_NOTE else {name: value or guess[name] / 100 for name, value in levels.items()}


def with_fit(study: Study) -> Study:
    readings = study.readings().compact()
    if Estimates(readings, study.form, study.levels).work * len(study.levels) > QUICK_FIT:
        heavy()
    levels, note = _fit(readings, study.form)
    return replace(study, levels=levels, note=note or FITTED, made_up=False)


def with_setting(study: Study, name: str, typed: object) -> Study:
    """The levels stay, so that the effect of the setting alone is seen."""
    form, line = study.form, study.given.line
    if name not in KINDS[form.kind].settings:
        return study
    value = parse_number(typed, f"The {name}")
    if name == "period":
        form = series_spec(study.given, form.kind, value, 1)
        form = replace(form, harmonics=min(study.form.harmonics, most_harmonics(value, line)))
    else:
        form = series_spec(study.given, form.kind, form.period, int(value), int(value))
    levels = {each: study.levels.get(each, 0.0) for each in parameters_of(form, line)}
    return study if form == study.form else _outdated(study, form=form, levels=levels)


def with_level(study: Study, name: str, typed: object) -> Study:
    level = {str(name): parse_number(typed, "The level")}
    check_parameters(level, parameters_of(study.form, study.given.line))
    return replace(study, levels={**study.levels, **level}, note="", made_up=False)


def with_slider(study: Study, name: str, place: object) -> Study:
    spec = parameters_of(study.form, study.given.line).get(str(name))
    if spec is None:  # a slider of the model before
        return study
    values = slider_values(spec, study.given)
    return with_level(study, name, values[int(np.clip(parse_number(place, "The place"), 0, len(values) - 1))])


def horizons(study: Study) -> list[int]:
    """The forecasts on offer: up to half as long as the series."""
    longest = np.clip((study.given.line.places[-1] + 1) / 2, 20, MAX_FORECAST)
    return sorted({round(steps) for steps in np.linspace(0, longest, 21)})


def with_horizon(study: Study, place: object) -> Study:
    steps = horizons(study)
    return with_forecast(study, steps[int(np.clip(parse_number(place, "The place"), 0, len(steps) - 1))])


def with_forecast(study: Study, steps: object) -> Study:
    """Pins beyond it go. A view of the end goes on showing the end."""
    steps, line, clock = checked_count("The forecast", steps, 0, MAX_FORECAST), study.given.line, study.series.clock
    old, end = clock.axis(line.times[-1] + line.step * np.array([study.forecast, steps])).tolist()
    pins, window = tuple(pin for pin in study.pins if pin[0] <= end), study.window
    if window and window[1] >= min(old, end):
        window = (window[0], window[1] + end - old) if window[0] < min(end, window[1] + end - old) else None
    return replace(study, forecast=steps, pins=pins, window=window)


def with_hidden_range(study: Study, kept: object, start: object, end: object) -> Study:
    """After the first `kept` ranges, so that a drag keeps replacing its own."""
    low, high = sorted([parse_number(start, "The start"), parse_number(end, "The end")])
    return _marked(study, hidden=(*study.hidden[: int(parse_number(kept, "The count"))], (low, high)))


def without_hidden_range(study: Study, place: object) -> Study:
    at = parse_number(place, "The time")
    return _marked(study, hidden=tuple(each for each in study.hidden if not each[0] <= at <= each[1]))


def with_pin_toggled(study: Study, place: object, value: object) -> Study:
    """At the nearest time that is drawn. If that is pinned already, it is set free."""
    line, clock = study.given.line.extended(study.forecast), study.series.clock
    wanted = np.clip(parse_number(place, "The time"), *clock.axis(line.times[[0, -1]]))
    at = float(clock.axis(line.times[line.nearest(clock.times([wanted]))])[0])
    others = tuple(pin for pin in study.pins if pin[0] != at)
    return _marked(study, pins=others if others != study.pins else (*others, (at, parse_number(value, "The value"))))


def without_marks(study: Study, what: str) -> Study:
    return _marked(study, pins=()) if what == "pins" else _marked(study, hidden=())


def with_layer(study: Study, name: str, on: object) -> Study:
    named = {layer for layer in LAYERS if layer == name}
    return replace(study, layers=study.layers | named if on else study.layers - named)


def with_next_seed(study: Study) -> Study:
    return replace(study, seed=study.seed + 1)


def with_window(study: Study, start: object = None, end: object = None) -> Study:
    if start is None:
        return replace(study, window=None)
    window = parse_number(start, "The start"), parse_number(end, "The end")
    return replace(study, window=window if window[0] < window[1] else None)


def parse_number(typed: object, words: str) -> float:
    """A decimal comma will do, unless it might separate thousands."""
    text = str(typed).strip().replace("−", "-")
    whole, comma, rest = text.partition(",")
    if comma and (len(rest) != 3 or whole.lstrip("-") == "0"):
        text = f"{whole}.{rest}"
    try:
        value = float(text)
    except ValueError:
        value = float("nan")
    if not (isfinite(value) and abs(value) < 1e130):
        raise ModelError(f"{words} is {quote(typed)}. Give a plain number, such as 1500 or 52.18.")
    return value


def _marked(study: Study, **marks: Any) -> Study:
    if any(len(each) > MOST_MARKS for each in marks.values()):
        raise ModelError(f"There can be {MOST_MARKS} hidden ranges and {MOST_MARKS} pins. Clear some first.")
    same = all(getattr(study, name) == each for name, each in marks.items())
    return study if same else _outdated(study, **marks)


def _outdated(study: Study, **changes: Any) -> Study:
    """After these changes the levels are no longer those fitted."""
    return replace(study, note=study.note if study.made_up else "", **changes)
