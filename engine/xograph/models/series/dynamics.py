"""The parts that time-series models are built from: settings, parameters, states and the steps between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import floor, isqrt
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import ModelError
from ...graph.linear import Linear
from ...graph.model import Model
from .timeline import Timeline

Parameters = Mapping[str, float]  # the variances and the other numbers that a fit finds, by name
Labels = tuple[str, str]  # of the signal and of time, for plots
MAX_WORK = 10_000_000  # nodes times (state size + 1) squared
MAX_HARMONICS = 12
MAX_ORDER = 12


@dataclass(frozen=True)
class SeriesSpec:
    """A kind of model, with the settings that are chosen and not fitted."""

    kind: str = "level"
    period: float = 0.0  # in the unit of the times; zero in a model that has none
    harmonics: int = 1
    order: int = 1


class NoiseParameter(NamedTuple):
    """A number that a fit finds: a variance, unless it has `bounds`.

    Bounds lie either strictly between -1 and 1, as a correlation's do, or above zero.
    """

    start: float = 0.3  # for a variance, as a share of the mean square change from one reading to the next
    memory: int = 2  # over n steps, a variance shows when it is about n^-memory of the others
    bounds: tuple[float, float] | None = None


class Component(NamedTuple):
    """At each time, `weights @ x[nodes]`."""

    nodes: Ints
    weights: Floats
    in_level: bool = False  # whether it moves when a constant is added to the readings


class Dynamics(NamedTuple):
    """Where a model keeps the signal and its components."""

    x: Linear
    nodes: Ints  # for each time, the member of `x` that holds the signal
    components: dict[str, Component]
    closure: float | None = None  # round a loop: the log-likelihood of the dynamics alone, which have one innovation


def most_harmonics(period: float, line: Timeline) -> int:
    """One that turned faster than once in two steps would pass for a slower one."""
    return max(1, min(floor(period / line.step / 2 + 1e-3), MAX_HARMONICS))


def largest_state(nodes: int) -> int:
    return isqrt(MAX_WORK // nodes) - 1


def add_states(model: Model, times: Floats, size: int, labels: Labels) -> Linear:
    """The family "x", with a state of that size at each time."""
    check_size(len(times), size)
    return model.variable("x", size, shape=len(times), label=labels[0], times=times, time_label=labels[1])


def check_size(nodes: int, size: int) -> None:
    if nodes > (most := MAX_WORK // (size + 1) ** 2):
        raise ModelError(
            f"This model would have {nodes:,} states of size {size}, and takes up to {most:,}. "
            "Use a part of the series, or a smaller model: the level takes the most."
        )


def gaps_of(places: Floats) -> Floats:
    """The steps from each time to the next. Just one if all are alike, so that the steps share their matrices."""
    gaps = np.diff(places)
    return gaps[:1] if (gaps == gaps[:1]).all() else gaps


def add_steps(model: Model, x: Linear, after: Floats, before: Floats, variances: Floats) -> None:
    """`after @ x[k + 1] = before @ x[k]` + independent noises. A stack has one entry for all, or one a gap."""
    if x.shape[0] > 1:
        sigma = np.sqrt(variances[0] if len(variances) == 1 else variances)
        after, before = (each[0] if each.shape[:-2] == (1,) else each for each in (after, before))
        model.observe(after @ x[1:] - before @ x[:-1], sigma=sigma, name="step")
