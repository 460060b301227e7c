"""Detecting time series: variables that are numbered along one axis, and linked as steps in time are."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, Lists, integers
from ..graph.model import Model
from .pattern import Pattern, as_lists

MAX_OPEN = 32  # irregular links that may span one step
_MEMBER = re.compile(r"(.+)\[(\d{1,9}(?:, ?\d{1,9})*)\]", re.DOTALL | re.ASCII)
_NUMBER = re.compile(r"\d{1,9}", re.ASCII)


class Groups(NamedTuple):
    """Observations that were written together: a family, split or not, or single ones named `y0`, `y1` and so on."""

    of: Ints  # for each observation
    is_family: Flags  # for each group


class Reach(NamedTuple):
    """For each observation that touches a series, the places of the members that it touches."""

    observation: Ints
    first: Ints
    last: Ints
    lag: Ints  # from the last back to the one before it, or 0 if there is no other
    size: Ints  # how many places

    @property
    def links(self) -> "Reach":
        return Reach(*(each[self.lag > 0] for each in self))


class Series(NamedTuple):
    """A family, or single variables whose names differ only in a number."""

    variables: Ints
    place: Ints  # of each variable along the axis, from 0
    numbers: Ints  # of each place, as its name has it
    times: Floats | None  # of each place, if the model gives them
    is_family: bool  # split or not
    is_vector: bool  # a one-dimensional one
    reach: Reach


def groups_of(model: Model) -> Groups:
    keys: dict[tuple[str, bool], int] = {}
    numbers = []
    for family in model._o.families:
        member = _MEMBER.fullmatch(family.name)
        stem = family.name if family.shape else member[1] if member else _NUMBER.sub("0", family.name)
        numbers.append(keys.setdefault((stem, bool(family.shape or member)), len(keys)))
    return Groups(np.repeat(integers(numbers), np.diff(model._o.starts)), np.array([key[1] for key in keys], bool))


def series_of(model: Model, pattern: Pattern, groups: Groups) -> tuple[list[Series], list[Ints]]:
    """The series, and the variables of each grid, which is linked along several axes and so has no one order."""
    readers, found, grids = as_lists(pattern.touches.T), [], []
    for variables, indices, times, is_family in _numbered(model):
        axes = []
        for index in indices:
            numbers, place = np.unique(index, return_inverse=True)
            is_vector, reach = is_family and len(indices) == 1, _reach(readers.take(variables), place)
            axes.append(Series(variables, place, numbers, times, is_family, is_vector, reach))
        linked = [axis for axis in axes if len(axes) > 1 and _slides(axis.reach.links, groups)]
        if len(linked) > 1:
            grids.append(variables)
        else:
            found.append(max(linked or axes, key=lambda axis: len(axis.numbers)))
    return found, grids


def linked_steps(series: Series) -> int:
    """How many members are linked to earlier ones. Coefficients that are read together, again and again, count none."""
    links = series.reach.links
    count = len(np.unique(links.last))
    return 0 if count == 1 and len(links.last) > 1 else count


def runs_in_time(series: Series, groups: Groups) -> bool:
    """Whether each member follows from those before it by one lag, unlike the nodes of a tree, ring or network."""
    links, count = series.reach.links, len(series.numbers)
    if series.times is not None or not linked_steps(series):
        return True
    span = links.last - links.first
    is_ring = (span == count - 1) & (_members_touched(links, count) < count)
    # Trees are numbered too, and so are variables that have nothing to do with time.
    may_be_tree = (links.size - 1).sum() < count and (links.size <= span).any()
    is_doubtful = may_be_tree or (not series.is_family and (span > 1).any())
    if is_ring.any() or (is_doubtful and not _has_one_rule(links, count, groups)):
        return False
    group = np.unique(groups.of[links.observation], return_inverse=True)[1]
    mixed = varies(links.lag, group)[group]
    is_edge_list = mixed & groups.is_family[groups.of[links.observation]]
    is_law = ~mixed & (np.bincount(group)[group] > 1)  # one rule, written for many steps
    irregular = ~_recurs(span, links.last, count)
    opened = np.bincount(links.first[irregular], minlength=count) - np.bincount(links.last[irregular], minlength=count)
    if np.cumsum(opened).max() > MAX_OPEN or (not is_law.any() and (irregular & (2 * links.lag > count)).any()):
        return False
    return _has_one_lag(Reach(*(each[~is_edge_list] for each in links)), is_law[~is_edge_list])


def _has_one_rule(links: Reach, count: int, groups: Groups) -> bool:
    """Whether one family, or the single observations, have links of one span at every step where they could."""
    group = groups.of[links.observation]
    rows = np.column_stack([np.where(groups.is_family[group], group, -1), links.last - links.first, links.last])
    rules, steps = np.unique(np.unique(rows, axis=0)[:, :2], axis=0, return_counts=True)
    return bool((steps == count - rules[:, 1]).any())


def _has_one_lag(links: Reach, is_law: Flags) -> bool:
    """Whether every member that is linked to earlier ones has the nearest of them at the same distance."""
    if not len(links.last):
        return False
    steps, step = np.unique(links.last, return_inverse=True)
    nearest = np.full(len(steps), links.lag.max())
    np.minimum.at(nearest, step, links.lag)
    lag = links.lag[is_law].min() if is_law.any() else nearest[-1]
    odd = (steps >= lag) & (nearest != lag)  # the first steps start the series off as they please
    if not odd.any():
        return bool(lag == 1 or (steps >= lag).sum() > 1)
    # A seasonal law may bridge a break in the main one. A break in every season is the edge of a grid.
    is_grid = odd.sum() > 1 and (np.diff(steps[odd]) == nearest[odd][1:]).all()
    lawful = np.bincount(step[is_law], minlength=len(steps)) > 0
    return bool((lawful | (nearest < lag))[odd].all() and not is_grid)


def _members_touched(links: Reach, count: int) -> Ints:
    """At most, since the last two leave out those between them."""
    return np.minimum(links.last - links.first + 2 - links.lag, count)


def _recurs(span: Ints, last: Ints, count: int) -> Flags:
    """Whether links of that span end at several steps, and at most of those where they could."""
    steps = np.bincount(np.unique(span * count + last) // count, minlength=count)[span]
    return (steps > 1) & (2 * steps > count - span)


def varies(values: Ints, group: Ints) -> Flags:
    """For each group, whether its values differ."""
    some = np.zeros(group.max(initial=-1) + 1, np.int64)
    some[group] = values
    return np.bincount(group[values != some[group]], minlength=len(some)) > 0


def _slides(links: Reach, groups: Groups) -> bool:
    return bool(varies(links.last, groups.of[links.observation]).any())


def _reach(readers: Lists, place: Ints) -> Reach:
    count = place.max() + 1
    observation, at = np.divmod(np.unique(readers.items * count + place[readers.owners()]), count)
    begin = np.flatnonzero(np.diff(observation, prepend=-1))
    end = np.flatnonzero(np.diff(observation, append=-1))
    return Reach(observation[begin], at[begin], at[end], at[end] - at[np.maximum(end - 1, begin)], end - begin + 1)


def _numbered(model: Model) -> list[tuple[Ints, Ints, Floats | None, bool]]:
    """Each set of variables, their indices as `(axes, count)`, their times, and whether they are a family."""
    found: list[tuple[Ints, Ints, Floats | None, bool]] = []
    singles: defaultdict[tuple[str, int, bool, bool], list[list[int]]] = defaultdict(list)
    for family, start in zip(model._x.families, model._x.starts, strict=False):
        if family.shape and (family.count > 1 or (family.count and family.times is not None)):
            indices = np.indices(family.shape).reshape(len(family.shape), -1)
            found.append((start + np.arange(family.count), indices, family.times, True))
        elif not family.shape:
            member = _MEMBER.fullmatch(family.name)
            if index := [int(number) for number in _NUMBER.findall(member[2] if member else family.name)]:
                stem = member[1] if member else _NUMBER.sub("0", family.name)
                singles[stem, len(index), bool(family.states), bool(member)].append([start, *index])
    for (*_, is_family), rows in singles.items():
        if len(rows) > 1:
            table = integers(rows).T
            found.append((table[0], table[1:], None, is_family))
    return found
