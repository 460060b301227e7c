"""The time-series models: level, trend, season, autoregressive, cyclic and multiscale.

A model is a function and an entry in `KINDS`. The function adds the family "x", whose first component is the signal,
and the observations that say how it moves. Variances are per step, and grow with each gap as they do in continuous
time. Every step is written as independent rows, and no start has a prior unless the process is stationary.
"""

from collections.abc import Callable, Mapping
from math import log, pi
from typing import NamedTuple

import numpy as np
import scipy

from ...arrays import Floats, offsets
from ...errors import ModelError
from ...graph.model import Model
from .dynamics import (
    Component,
    Dynamics,
    Labels,
    NoiseParameter,
    Parameters,
    SeriesSpec,
    add_states,
    add_steps,
    check_size,
    gaps_of,
    largest_state,
    most_harmonics,
)
from .periods import proposed_period
from .readings import SeriesReadings
from .timeline import Timeline

USUAL_HARMONICS = 3
SPARE = 3000  # times that a default setting leaves room for, in gaps and in a forecast
CLOSEST = 1 - 1e-6  # that a partial autocorrelation comes to 1
LEAVES = 4  # of the multiscale tree in a step, where the times lie on no lattice
SAME_PHASE = 1e-7  # steps, within which two times share a node of the ring


class Kind(NamedTuple):
    """A time-series model. Each also has the parameter "reading", the variance of a reading's noise."""

    dynamics: Callable[[Model, Timeline, SeriesSpec, Parameters, Labels], Dynamics]
    parameters: Mapping[str, NoiseParameter]
    settings: Mapping[str, Callable[[SeriesReadings, SeriesSpec], float]] = {}  # those that it reads, with defaults
    in_order: bool = True  # whether its inward sweep runs from the first time to the last
    more_parameters: Callable[[SeriesSpec, Timeline], dict[str, NoiseParameter]] = lambda spec, line: {}
    initial: Callable[[SeriesReadings, SeriesSpec], Parameters] = lambda readings, spec: {}  # better than `start`


def level(model: Model, line: Timeline, spec: SeriesSpec, parameters: Parameters, labels: Labels) -> Dynamics:
    """A random walk."""
    x, gaps = add_states(model, line.times, 1, labels), gaps_of(line.places)
    add_steps(model, x, np.eye(1), np.eye(1), parameters["level"] * gaps[:, None])
    return Dynamics(x, np.arange(len(line.times)), {})


def trend(model: Model, line: Timeline, spec: SeriesSpec, parameters: Parameters, labels: Labels) -> Dynamics:
    """The level and its slope both wander. A season is a sum of turning pairs, which wander too.

    The state is the signal, the slope and the pairs, so the level is the signal less the first of each pair.
    """
    period = spec.period / line.step
    turns = range(1, spec.harmonics + 1) if spec.period else range(0)
    # At two steps a turn, a lattice never sees the second of the pair.
    size = 2 + 2 * len(turns) - (len(turns) > 0 and abs(period / turns[-1] - 2) < 1e-3 and line.cells is not None)
    x, h = add_states(model, line.times, size, labels), gaps_of(line.places)
    unit = np.eye(size)
    season = unit[2::2].sum(axis=0)
    after, before = np.tile(unit, (2, len(h), 1, 1))
    after[:, 0] = before[:, 0] = unit[0] - season
    after[:, 0, 1], before[:, 0, 1] = -h / 2, h / 2  # given the slope at both ends, the rise is their mean
    for j in turns:
        degrees, k = 360 * (j * h / period % 1), 2 * j
        if k + 1 == size:
            before[:, k, k] = 1 - 2 * (np.rint(h) % 2)
        else:
            before[:, k, k] = before[:, k + 1, k + 1] = scipy.special.cosdg(degrees)
            before[:, k, k + 1] = scipy.special.sindg(degrees)
            before[:, k + 1, k] = -before[:, k, k + 1]
    rates = [parameters["level"], parameters["slope"], *[parameters.get("season", 0.0)] * (size - 2)]
    variances = h[:, None] * rates
    variances[:, 0] += parameters["slope"] * h**3 / 12
    add_steps(model, x, after, before, variances)
    nodes = np.arange(len(line.times))
    parts = {"trend": Component(nodes, unit[0] - season, True), "season": Component(nodes, season)} if turns else {}
    return Dynamics(x, nodes, parts | {"slope": Component(nodes, unit[1])})


def _usual_harmonics(readings: SeriesReadings, spec: SeriesSpec) -> int:
    room = largest_state(len(readings.line.times) + SPARE) // 2 - 1
    return max(1, min(USUAL_HARMONICS, most_harmonics(spec.period, readings.line), room))


def autoregressive(model: Model, line: Timeline, spec: SeriesSpec, parameters: Parameters, labels: Labels) -> Dynamics:
    """Stationary about an unknown mean. The state is the latest `order` values, and the mean."""
    order, cells = spec.order, line.cells
    partials = np.array([parameters[f"lag{k + 1}"] for k in range(order)])
    fits, kept = ar_coefficients(partials), 1 - partials**2
    if order == 1:  # in continuous time
        x, nodes = add_states(model, line.times, 2, labels), np.arange(len(line.times))
        gaps = gaps_of(line.places if cells is None else cells.astype(float))
        weights = partials ** gaps[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = np.where(gaps > 0, -np.expm1(2 * gaps * np.log(abs(partials))) / kept, 0.0)
    elif cells is None:
        raise ModelError(
            f"An autoregression of order {order} needs times a whole number of steps apart, and these are uneven. "
            "Use order 1, or any other model: they take any times."
        )
    else:
        check_size(int(cells[-1]) + 1, order + 1)
        x = add_states(model, line.times[0] + line.step * np.arange(cells[-1] + 1), order + 1, labels)
        nodes, weights, growth = cells, fits[-1][None], np.ones(1)
    unit = np.eye(order + 1)
    departures = unit[:-1] - unit[-1]
    start = [departures[order - 1 - k] - fits[k] @ departures[order - k :] for k in range(order)]
    model.observe(
        np.array(start) @ x[0], sigma=np.sqrt(parameters["shock"] / np.cumprod(kept[::-1])[::-1]), name="start"
    )
    after, before = unit.copy(), np.tile(np.eye(order + 1, k=-1), (len(weights), 1, 1))
    after[0], before[:, 0], before[:, -1] = departures[0], weights @ departures, unit[-1]
    add_steps(model, x, after, before, parameters["shock"] * growth[:, None] * unit[0])
    return Dynamics(x, nodes, {"mean": Component(nodes, unit[-1], True), "departure": Component(nodes, departures[0])})


def ar_coefficients(partials: Floats) -> list[Floats]:
    """From partial autocorrelations, the coefficients of each order from 0, by Levinson's recursion."""
    fits = [np.zeros(0)]
    for partial in partials:
        fits.append(np.append(fits[-1] - partial * fits[-1][::-1], partial))
    return fits


def _usual_order(readings: SeriesReadings, spec: SeriesSpec) -> int:
    line = readings.line
    dense = line.cells is not None and line.cells[-1] < 20 * len(line.times)
    return 2 if dense and largest_state(int(line.places[-1]) + SPARE) > 2 else 1


def _lags(spec: SeriesSpec, line: Timeline) -> dict[str, NoiseParameter]:
    bounds = (0.0 if line.cells is None else -CLOSEST, CLOSEST)  # a change of sign takes a whole step
    return {f"lag{k + 1}": NoiseParameter(0.0, bounds=bounds) for k in range(spec.order)}


def _initial_lags(readings: SeriesReadings, spec: SeriesSpec) -> Parameters:
    if len(readings.known) <= 2 * spec.order or not np.ptp(readings.known):
        return {}
    partials, variance = _burg(readings.known - readings.known.mean(), spec.order)
    least = -1.0 if readings.line.cells is not None else 0.0
    lags = {f"lag{k + 1}": max(partial, least) for k, partial in enumerate(partials)}
    return lags | {"reading": 0.1 * variance, "shock": 0.7 * variance}


def _burg(values: Floats, order: int) -> tuple[list[float], float]:
    """Partial autocorrelations and the variance of a shock, if there were no gaps and no noise in the readings."""
    ahead, behind, partials, variance = values[1:], values[:-1], [], float(values.var())
    for _ in range(order):
        partial = float(np.clip(2 * ahead @ behind / (ahead @ ahead + behind @ behind or 1), -0.999, 0.999))
        ahead, behind = (ahead - partial * behind)[1:], (behind - partial * ahead)[:-1]
        partials.append(partial)
        variance *= 1 - partial**2
    return partials, variance


def cyclic(model: Model, line: Timeline, spec: SeriesSpec, parameters: Parameters, labels: Labels) -> Dynamics:
    """A random walk that is back where it began after a period. Times a whole number of periods apart share a node."""
    period = spec.period / line.step
    each = np.maximum((line.places + SAME_PHASE) % period - SAME_PHASE, 0)
    phases = np.sort(each)
    phases = phases[np.append(True, np.diff(phases) > SAME_PHASE)]
    nodes = np.searchsorted(phases, each, "right") - 1
    x, rate = add_states(model, line.times[0] + line.step * phases, 1, labels), parameters["level"]
    add_steps(model, x, np.eye(1), np.eye(1), rate * gaps_of(phases)[:, None])
    if not rate or len(phases) == 1:  # closing the ring would say nothing new
        return Dynamics(x, nodes, {})
    model.observe(x[0] - x[-1], sigma=np.sqrt(rate * (period - phases[-1])), name="closing")
    return Dynamics(x, nodes, {}, -log(2 * pi * rate * period) / 2)


def _whole_span(readings: SeriesReadings, spec: SeriesSpec) -> float:
    return max(readings.line.places[-1] + 1, 2) * readings.line.step


def multiscale(model: Model, line: Timeline, spec: SeriesSpec, parameters: Parameters, labels: Labels) -> Dynamics:
    """Each half of a stretch of time adds a detail to the whole. Only stretches that hold a time get a node."""
    width = 1 if line.cells is not None else 1 / LEAVES
    leaves, nodes = np.unique(np.floor(line.places / width + 0.5), return_inverse=True)
    scales, parents = [leaves], []
    while len(scales[-1]) > 1:
        halved = scales[-1] // 2
        first = np.append(True, np.diff(halved) > 0)
        scales.append(halved[first])
        parents.append(np.cumsum(first) - 1)
    starts = offsets(np.array([len(scale) for scale in scales]))
    check_size(int(starts[-1]), 1)
    x, parts, above = model.variable("x", shape=int(starts[-1]), label=labels[0]), {}, nodes
    for m, parent in enumerate(parents):
        variance = parameters["detail"] * parameters["growth"] ** (m + np.log2(width))
        model.observe(x[starts[m] : starts[m + 1]] - x[starts[m + 1] + parent], sigma=variance**0.5, name=f"detail{m}")
        above = parent[above]
        if m + 1 in (len(parents) // 3, 2 * len(parents) // 3):
            parts[f"scale of {2 ** (m + 1) * width:g} steps"] = Component(starts[m + 1] + above, np.ones(1), True)
    return Dynamics(x, nodes, dict(reversed(parts.items())))


_LEVEL = {"level": NoiseParameter()}
_TREND = _LEVEL | {"slope": NoiseParameter(1e-3, memory=4)}
KINDS = {
    "level": Kind(level, _LEVEL),
    "trend": Kind(trend, _TREND),
    "season": Kind(
        trend,
        _TREND | {"season": NoiseParameter(1e-3)},
        {"period": lambda readings, spec: proposed_period(readings), "harmonics": _usual_harmonics},
    ),
    "autoregressive": Kind(
        autoregressive,
        {"shock": NoiseParameter()},
        {"order": _usual_order},
        more_parameters=_lags,
        initial=_initial_lags,
    ),
    "cyclic": Kind(cyclic, _LEVEL, {"period": _whole_span}, in_order=False),
    "multiscale": Kind(
        multiscale, {"detail": NoiseParameter(), "growth": NoiseParameter(2, bounds=(0.5, 8))}, in_order=False
    ),
}
