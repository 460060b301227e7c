"""How a signal moves: each function adds the family "x", whose first component is the signal, and its laws.

Variances are per step, and grow with each gap as they do in continuous time. Every law is written as independent
rows, and no start has a prior unless the process is stationary.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isqrt, log, pi
from typing import NamedTuple

import numpy as np
from scipy.special import cosdg, sindg

from xograph import Linear, Model, ModelError
from xograph.arrays import Floats, Ints, offsets

from .timeline import Timeline

Levels = Mapping[str, float]  # the variances and the other numbers that Fit finds, by name
Labels = tuple[str, str]  # of the signal and of time, for pictures
MOST_WORK = 10_000_000  # nodes times (state size + 1) squared
LEAVES = 4  # of the multiscale tree in a step, where the times lie on no lattice
SAME_PHASE = 1e-7  # steps, within which two times share a node of the ring


@dataclass(frozen=True)
class Form:
    """A model, with the settings that are chosen and not fitted."""

    kind: str = "level"
    period: float = 0.0  # in the clock's unit
    harmonics: int = 1
    order: int = 1


class Part(NamedTuple):
    """At each time, `weights @ x[nodes]`."""

    nodes: Ints
    weights: Floats
    in_level: bool = False  # whether it moves when a constant is added to the readings


class Laws(NamedTuple):
    x: Linear
    nodes: Ints  # for each time, the member of `x` that holds the signal
    parts: dict[str, Part]
    closure: float | None = None  # round a loop: the log-likelihood of the laws alone, which have one innovation


def level(model: Model, line: Timeline, form: Form, levels: Levels, labels: Labels) -> Laws:
    x, gaps = _states(model, line.times, 1, labels), _gaps(line.places)
    _link(model, x, np.eye(1), np.eye(1), levels["level"] * gaps[:, None])
    return Laws(x, np.arange(len(line.times)), {})


def trend(model: Model, line: Timeline, form: Form, levels: Levels, labels: Labels) -> Laws:
    """The level and its slope both wander. A season is a sum of turning pairs, which wander too.

    The state is the signal, the slope and the pairs, so the level is the signal less the first of each pair.
    """
    period = form.period / line.step
    turns = range(1, form.harmonics + 1) if form.kind == "season" else range(0)
    # At two steps a turn, a lattice never sees the second of the pair.
    size = 2 + 2 * len(turns) - (len(turns) > 0 and abs(period / turns[-1] - 2) < 1e-3 and line.cells is not None)
    x, h = _states(model, line.times, size, labels), _gaps(line.places)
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
            before[:, k, k] = before[:, k + 1, k + 1] = cosdg(degrees)
            before[:, k, k + 1], before[:, k + 1, k] = sindg(degrees), -sindg(degrees)
    rates = [levels["level"], levels["slope"], *[levels.get("season", 0.0)] * (size - 2)]
    variances = h[:, None] * rates
    variances[:, 0] += levels["slope"] * h**3 / 12
    _link(model, x, after, before, variances)
    nodes = np.arange(len(line.times))
    parts = {"trend": Part(nodes, unit[0] - season, True), "season": Part(nodes, season)} if turns else {}
    return Laws(x, nodes, parts | {"slope": Part(nodes, unit[1])})


def autoregressive(model: Model, line: Timeline, form: Form, levels: Levels, labels: Labels) -> Laws:
    """Stationary about an unknown mean. The state is the latest `order` values, and the mean."""
    order, cells = form.order, line.cells
    partials = np.array([levels[f"lag{k + 1}"] for k in range(order)])
    fits, kept = predictors(partials), 1 - partials**2
    if order == 1:  # in continuous time
        x, nodes = _states(model, line.times, 2, labels), np.arange(len(line.times))
        gaps = _gaps(line.places if cells is None else cells.astype(float))
        weights = partials ** gaps[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = np.where(gaps > 0, -np.expm1(2 * gaps * np.log(abs(partials))) / kept, 0.0)
    elif cells is None:
        raise ModelError(
            f"An autoregression of order {order} needs times a whole number of steps apart, and these are uneven. "
            "Use order 1, or any other model: they take any times."
        )
    else:
        _check_work(int(cells[-1]) + 1, order + 1)
        x = _states(model, line.times[0] + line.step * np.arange(cells[-1] + 1), order + 1, labels)
        nodes, weights, growth = cells, fits[-1][None], np.ones(1)
    unit = np.eye(order + 1)
    departures = unit[:-1] - unit[-1]
    start = [departures[order - 1 - k] - fits[k] @ departures[order - k :] for k in range(order)]
    model.observe(np.array(start) @ x[0], sigma=np.sqrt(levels["shock"] / np.cumprod(kept[::-1])[::-1]), name="start")
    after, before = unit.copy(), np.tile(np.eye(order + 1, k=-1), (len(weights), 1, 1))
    after[0], before[:, 0], before[:, -1] = departures[0], weights @ departures, unit[-1]
    _link(model, x, after, before, levels["shock"] * growth[:, None] * unit[0])
    return Laws(x, nodes, {"mean": Part(nodes, unit[-1], True), "departure": Part(nodes, departures[0])})


def predictors(partials: Floats) -> list[Floats]:
    """From partial autocorrelations, the coefficients of each order from 0, by Levinson's recursion."""
    fits = [np.zeros(0)]
    for partial in partials:
        fits.append(np.append(fits[-1] - partial * fits[-1][::-1], partial))
    return fits


def cyclic(model: Model, line: Timeline, form: Form, levels: Levels, labels: Labels) -> Laws:
    """A random walk that is back where it began after a period. Times a whole number of periods apart share a node."""
    period = form.period / line.step
    each = np.maximum((line.places + SAME_PHASE) % period - SAME_PHASE, 0)
    phases = np.sort(each)
    phases = phases[np.append(True, np.diff(phases) > SAME_PHASE)]
    nodes = np.searchsorted(phases, each, "right") - 1
    x, rate = _states(model, line.times[0] + line.step * phases, 1, labels), levels["level"]
    _link(model, x, np.eye(1), np.eye(1), rate * _gaps(phases)[:, None])
    if not rate or len(phases) == 1:  # closing the ring would say nothing new
        return Laws(x, nodes, {})
    model.observe(x[0] - x[-1], sigma=np.sqrt(rate * (period - phases[-1])), name="closing")
    return Laws(x, nodes, {}, -log(2 * pi * rate * period) / 2)


def multiscale(model: Model, line: Timeline, form: Form, levels: Levels, labels: Labels) -> Laws:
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
    _check_work(int(starts[-1]), 1)
    x, parts, above = model.variable("x", shape=int(starts[-1]), label=labels[0]), {}, nodes
    for m, parent in enumerate(parents):
        variance = levels["detail"] * levels["growth"] ** (m + np.log2(width))
        model.observe(x[starts[m] : starts[m + 1]] - x[starts[m + 1] + parent], sigma=variance**0.5, name=f"detail{m}")
        above = parent[above]
        if m + 1 in (len(parents) // 3, 2 * len(parents) // 3):
            parts[f"scale of {2 ** (m + 1) * width:g} steps"] = Part(starts[m + 1] + above, np.ones(1), True)
    return Laws(x, nodes, dict(reversed(parts.items())))


def largest_state(nodes: int) -> int:
    return isqrt(MOST_WORK // nodes) - 1


def _states(model: Model, times: Floats, size: int, labels: Labels) -> Linear:
    _check_work(len(times), size)
    return model.variable("x", size, shape=len(times), label=labels[0], times=times, time_label=labels[1])


def _check_work(nodes: int, size: int) -> None:
    if nodes > (most := MOST_WORK // (size + 1) ** 2):
        raise ModelError(
            f"This model would have {nodes:,} states of size {size}, and takes up to {most:,}. "
            "Use a part of the series, or a smaller model: the level takes the most."
        )


def _gaps(places: Floats) -> Floats:
    """Just one if all are alike, so that the steps share their matrices."""
    gaps = np.diff(places)
    return gaps[:1] if (gaps == gaps[:1]).all() else gaps


def _link(model: Model, x: Linear, after: Floats, before: Floats, variances: Floats) -> None:
    """`after @ x[k + 1] = before @ x[k]` + independent noises. A stack has one entry for all, or one a gap."""
    if x.shape[0] > 1:
        sigma = np.sqrt(variances[0] if len(variances) == 1 else variances)
        after, before = (each[0] if each.shape[:-2] == (1,) else each for each in (after, before))
        model.observe(after @ x[1:] - before @ x[:-1], sigma=sigma, name="step")
