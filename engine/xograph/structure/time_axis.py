"""Assigning a time to each variable of a series. docs/filtering.md states the rules."""

from collections import deque

import numpy as np

from ..arrays import Flags, Floats, Ints, joined
from ..graph.model import Model
from .pattern import Pattern, as_lists, relation
from .series import MAX_OPEN, Groups, Series, groups_of, linked_steps, runs_in_time, series_of

STATIC = np.inf
MAX_STATIC = 64  # variables, beyond which they must be few beside those of the series
MAX_APART = 16  # the total size of static variables that are solved as one, though no series touches them


def variable_times(model: Model, pattern: Pattern) -> Floats:
    """Each variable's time: `STATIC` if it has none, and NaN throughout a component that is no series."""
    groups = groups_of(model)
    series, grids = series_of(model, pattern, groups)
    axes, refused = _series_times(series, pattern, groups)
    times = np.full(pattern.variables, STATIC)
    for k, axis in axes.items():
        times[series[k].variables] = axis[series[k].place]

    component = pattern.component[: pattern.variables]

    def tally(variables: Ints | Flags) -> Ints:
        return np.bincount(component[variables], minlength=component.max(initial=-1) + 1)

    timed, static = tally(times < STATIC), tally(times == STATIC)
    ordered = (timed > 0) & (static <= np.maximum(MAX_STATIC, timed / 2))
    allowed = tally(joined([series[k].variables for k in refused])) == 0
    if (ordered & allowed).any():
        ordered |= (timed == 0) & (tally(joined(grids)) == 0) & (np.bincount(component, pattern.node_size) <= MAX_APART)
    return np.where((ordered & allowed)[component], times, np.nan)


def _series_times(series: list[Series], pattern: Pattern, groups: Groups) -> tuple[dict[int, Floats], list[int]]:
    """The time of each place of the series that have one, and the series that are trees, rings or networks.

    The plainest series leads, and those that share observations with it take their times from it.
    """
    touched = [each.reach.observation for each in series]
    owner = np.repeat(np.arange(len(series)), [len(each) for each in touched])
    shared = relation(owner, joined(touched), len(series), pattern.observations)
    neighbours, steps = as_lists(shared @ shared.T), [linked_steps(each) for each in series]
    axes = {k: each.times for k, each in enumerate(series) if each.times is not None}
    by_length = {len(axis): axis for axis in axes.values()}
    decided, refused, led = set(axes), [], np.zeros(len(pattern.component), bool)
    for k in sorted(range(len(series)), key=lambda k: (k not in axes, -steps[k], -len(series[k].numbers))):
        leader, count, components_of = series[k], len(series[k].numbers), pattern.component[series[k].variables]
        if leader.times is None:
            is_plain = leader.is_vector and not len(leader.reach.links.last)
            if k in decided or not (steps[k] or (is_plain and (count in by_length or not led[components_of].any()))):
                continue
            decided.add(k)
            if not runs_in_time(leader, groups):
                refused.append(k)
                continue
            axes[k] = by_length.setdefault(count, leader.numbers.astype(float))
        led[components_of], queue = True, deque([k])
        while queue:
            known = queue.popleft()
            for other in neighbours.of(known).tolist():
                if other in decided:
                    continue
                decided.add(other)
                axis, is_regular = _align(series[other], steps[other] > 1, series[known], axes[known])
                is_evident = is_regular or steps[k] > 0 or leader.times is not None
                if not is_evident or (axis is not None and not runs_in_time(series[other], groups)):
                    refused.append(other)
                elif axis is not None:
                    axes[other] = axis
                    queue.append(other)
    return axes, refused


def _align(series: Series, is_linked: bool, known: Series, axis: Floats) -> tuple[Floats | None, bool]:
    """The times of `series`, or None if it is static, and whether it keeps in step with `known` or stands still."""
    _, here, there = np.intersect1d(series.reach.observation, known.reach.observation, True, return_indices=True)
    first, last = series.numbers[series.reach.first[here]], series.numbers[series.reach.last[here]]
    begin, end = known.numbers[known.reach.first[there]], known.numbers[known.reach.last[there]]
    steps, step = np.unique(end, return_inverse=True)
    newest = np.zeros(len(steps), np.int64)  # of the members that each step reads
    np.maximum.at(newest, step, last)
    offsets, counts = np.unique(steps - newest, return_counts=True)
    in_step, moves = 2 * counts.max() > len(steps), np.diff(newest)
    advances = (moves >= 0).all() and moves.any()

    if np.array_equal(series.numbers, known.numbers) and (in_step or (is_linked and len(steps) <= MAX_OPEN)):
        return axis, True
    if in_step and (advances or (is_linked and len(steps) == 1)):
        # Numbers are steps, as with the N - 1 disturbances of N states, unless they never meet.
        meet = 2 * len(np.unique(step[(first <= end) & (begin <= last)])) > len(steps)
        return _times_at(series.numbers + (0 if meet else offsets[counts.argmax()]), known.numbers, axis), True
    retires = first[step == len(steps) - 1].min() > first.min()  # unlike coefficients that join one by one, and stay
    is_whole = series.reach.size.max() == len(series.numbers)  # a joint prior, which must not wait for the last member
    takes_turns = retires and (((is_linked or moves.all()) and not is_whole) or len(series.numbers) > MAX_STATIC)
    if advances and takes_turns:  # at another rate
        first_use = steps[np.searchsorted(newest, series.numbers).clip(max=len(steps) - 1)]
        return _times_at(first_use + (series.numbers - newest[-1]).clip(0), known.numbers, axis), False
    return None, not moves.any()


def _times_at(wanted: Ints, numbers: Ints, axis: Floats) -> Floats:
    """Beyond its ends, the axis goes on at its mean rate."""
    rate = (axis[-1] - axis[0]) / max(numbers[-1] - numbers[0], 1) or 1.0
    return np.interp(wanted, numbers, axis) + rate * (wanted - wanted.clip(numbers[0], numbers[-1]))


def observation_times(pattern: Pattern, times: Floats) -> Floats:
    """That of each observation's latest variable: minus infinity if all are static, and NaN off the time axis."""
    scopes = as_lists(pattern.touches)
    result = np.full(pattern.observations, np.nan)
    some = scopes.sizes() > 0
    result[some] = np.maximum.reduceat(np.where(times == STATIC, -np.inf, times)[scopes.items], scopes.start[:-1][some])
    return result
