"""Analytical redundancy: reject the states too, which leaves relations among the readings and the failure alone."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...algebra.checks import whole
from ...algebra.observation import Observation
from ...algebra.primitives import combine, condition, extract, mutate
from ...arrays import Floats, grouped
from ...errors import ModelError, quote
from ...graph.model import Model
from .failures import Failure, checked_failure, checked_model, schedule, size_of, with_constant, with_nuisance

SIZE = "size"
MAX_NAMED = 1000  # readings; the relations have a weight for each pair of them
MAX_CARRIED = 500  # unknowns


def redundancy(
    model: Model, failure: Failure, *, onset: int, step: int | None = None, named: str | Iterable[str] = ()
) -> Observation:
    """Eliminate every state and nuisance, which leaves relations among the readings and the failure alone.

    The cost is linear in the steps, or quadratic with `named`.

    Parameters
    ----------
    model : Model
        A series of continuous variables. Each family has one index, the step, and step `k` uses the observations that
        hold no later member.
    failure : Failure
    onset : int
        The step at which the failure starts.
    step : int, optional
        The last step whose data are used. By default all are.
    named : str or iterable of str, optional
        Families of observations whose readings become measurements, such as `"y[3]"`, with their weights in `E`.

    Returns
    -------
    Observation
        Its one unknown is the failure's `"size"`, and `signal_test` of that gives the ratio that `glr` does.

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> model = xograph.models.state_space([0, 0, 0, 0, 9, 9, 9], A=1, C=1, Q=0, R=1)
    >>> print(xograph.estimate(detection.redundancy(model, detection.Failure({"y": 1}), onset=4)))
    9.000 ± 0.764
    """
    place = "redundancy"
    steps, _ = schedule(checked_model(model, place), place)
    stacks, count = checked_failure(model, failure, place, "failure"), int(steps.max(initial=0)) + 1
    onset = whole(onset, place, "onset", 0, count - 1)
    step = count - 1 if step is None else whole(step, place, "step", 0, count - 1)
    names = _checked_names(model, named)
    failed = with_constant(
        model, {name: _from_onset(model, name, stacks[name], failure, onset) for name in stacks}, SIZE
    )
    for name in names:
        failed = _with_readings_named(failed, name)
    by_step, every = grouped(steps, np.arange(len(steps)), count), model.observation_names
    stream = [[_observation(failed, every[b], names) for b in by_step.of(k)] for k in range(step + 1)]
    return _without_states(stream, size_of(stacks))


def _without_states(stream: list[list[Observation]], size: int) -> Observation:
    last = {name: k for k, observations in enumerate(stream) for each in observations for name in each.dims}
    last[SIZE] = len(stream)
    carried, relations = Observation([], {SIZE: np.zeros((0, size))}, sigma=0), []
    for k, observations in enumerate(stream):
        joint = combine(carried, *observations)
        if sum(joint.dims.values()) > MAX_CARRIED:
            raise ModelError(
                f"redundancy: step {k:,} holds more than {MAX_CARRIED:,} unknowns. "
                "Number the members of each family in order of time, or use glr."
            )
        ahead = extract(joint, *(name for name in joint.dims if last[name] > k))
        carried = condition(ahead, SIZE)
        relations.append(extract(ahead, SIZE))
    return combine(*relations)


def _checked_names(model: Model, named: str | Iterable[str]) -> list[str]:
    names, readings = [], 0
    for name in [named] if isinstance(named, str) or not isinstance(named, Iterable) else named:
        family, index = model._o.find(name, "redundancy, in named")
        if index is not None or not family.shape:
            raise ModelError(f"redundancy: named holds {quote(name)}. Name a whole family of observations.")
        if name not in names:
            names.append(name)
            readings += family.z.size
    if readings > MAX_NAMED:
        raise ModelError(f"redundancy: named holds {readings:,} readings. Name {MAX_NAMED:,} at most.")
    if taken := [SIZE] if SIZE in names else [name for name in (SIZE, *names) if name in model._x]:
        raise ModelError(f"redundancy: the result needs the name {quote(taken[0])}. Rename it in the model.")
    return names


def _from_onset(model: Model, name: str, stack: Floats, failure: Failure, onset: int) -> Floats:
    member = np.arange(model._o.find(name)[0].count)[:, None, None]
    return np.asarray(stack * (member >= onset if failure.lasting else member == onset))


def _with_readings_named(model: Model, name: str) -> Model:
    """`z = A x + noise` becomes `0 = A x - y + noise`, where the new family `y` has the observations' name."""
    result = with_nuisance(model, {name: -np.eye(model._o.find(name)[0].z.shape[1])}, name=name)
    result._o.families = [replace(f, z=0 * f.z) if f.name == name else f for f in result._o.families]
    return result


def _observation(model: Model, name: str, named: list[str]) -> Observation:
    observation = model.observation(name)
    return mutate(observation, name) if model._o.find(name)[0].name in named else observation
