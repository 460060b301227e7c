"""The tree whose inward sweep is the Kalman filter: a chain of steps, each of which carries what later ones read."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, joined, spans
from ..errors import ModelError
from ..graph.model import Model
from .cache import cached_structure
from .cliques import MAX_EDGES
from .forest import own_tree
from .pattern import Pattern, as_lists, components, last_of_each, pattern_of, relation, rooted, undirected
from .rooting import with_scopes
from .strategies import aggregate
from .time_axis import STATIC, observation_times, variable_times
from .tree import XoTree

TIME = "time"  # the tree's `strategy`


class TooWide(ModelError):
    """Too many variables would have to be carried from step to step."""


class Steps(NamedTuple):
    """Steps are numbered in order of time, one component after another."""

    component: Ints  # of each step
    variables: Ints  # those of the components that are series
    own: Ints  # for each of them, the step at which it is estimated
    enters: Ints  # the first step that holds it
    leaves: Ints  # and the last
    observations: Ints  # those of the same components
    taken: Ints  # for each of them, the step that takes it in


def time_tree(model: Model) -> XoTree:
    """In order of time on each component that is a series, and `aggregate(model)` on the others.

    Takes the time of sorting the graph's edges, and of listing each step's variables.
    """
    if _is_plain_chain(model):
        return replace(aggregate(model), _times=np.arange(len(model._x), dtype=float))
    times = tuple(None if family.times is None else family.times.tobytes() for family in model._x.families)
    tree = cached_structure(model, (TIME, times), lambda: _build_tree(model))
    return aggregate(model) if tree is None else replace(tree, _model=model.copy())


def _is_plain_chain(model: Model) -> bool:
    """One family, with one link from each member to the next. Its own tree is in order of time already."""
    if len(model._x.families) != 1 or len((x := model._x.families[0]).shape) != 1 or x.count < 2:
        return False
    links = [family for family in model._o.families if len(family.terms) != 1]
    if len(links) != 1 or len(links[0].terms) != 2:
        return False
    one, other = (term.members for term in links[0].terms)
    return np.array_equal(np.minimum(one, other), np.arange(x.count - 1)) and bool((abs(one - other) == 1).all())


def _build_tree(model: Model) -> XoTree | None:
    pattern = pattern_of(model)
    times = variable_times(model, pattern)
    if np.isnan(times).all():
        return None
    steps = _steps(pattern, times)
    count = len(steps.component) + 1
    held = np.cumsum(np.bincount(steps.enters, minlength=count) - np.bincount(steps.leaves + 1, minlength=count))
    if (held.astype(float) ** 2).sum() > MAX_EDGES:
        raise TooWide(f"a step holds {held.max():,} variables")
    if held.max() == 1 and not pattern.cycle_count:
        n, size = pattern.variables, len(pattern.component)
        roots = joined([np.arange(n, size), np.arange(n), steps.variables[np.argsort(steps.own)]])
        return replace(own_tree("auto", Model(), pattern, roots), _times=times)
    return replace(_chains(model, pattern, steps), _times=times)


def _steps(pattern: Pattern, times: Floats) -> Steps:
    n, when = pattern.variables, observation_times(pattern, times)
    variables, observations = np.flatnonzero(~np.isnan(times)), np.flatnonzero(~np.isnan(when))
    component, is_static = pattern.component[variables], times[variables] == STATIC
    axis = np.unique(times[variables])
    keys = component * len(axis) + np.searchsorted(axis, times[variables])
    # Static variables are estimated at their component's last step. With nothing else, they make its only one.
    made = np.unique(keys[~is_static | ~np.isin(component, component[~is_static])])
    own = np.searchsorted(made, keys, side="right") - 1
    taken = np.searchsorted(
        made, pattern.component[n + observations] * len(axis) + np.searchsorted(axis, when[observations])
    )

    scopes, enters, leaves = as_lists(pattern.touches).take(observations), *np.zeros((2, n), np.int64)
    enters[variables] = leaves[variables] = own
    np.minimum.at(enters, scopes.items, taken[scopes.owners()])
    np.maximum.at(leaves, scopes.items, taken[scopes.owners()] - 1)
    return Steps(made // len(axis), variables, own, enters[variables], leaves[variables], observations, taken)


def _chains(model: Model, pattern: Pattern, steps: Steps) -> XoTree:
    """Step `k` has x-node `k`, an o-node that leads to it from the step before, and a leaf with its readings."""
    n, count = pattern.variables, len(steps.component)
    later = np.flatnonzero(steps.component[1:] == steps.component[:-1]) + 1
    link = np.full(count, -1)
    link[later] = count + np.arange(len(later))

    scopes, leaves = as_lists(pattern.touches).take(steps.observations), np.zeros(n, np.int64)
    leaves[steps.variables] = steps.leaves
    is_reading = np.minimum.reduceat(leaves[scopes.items], scopes.start[:-1]) >= steps.taken
    hosts, leaf = np.unique(steps.taken[is_reading], return_inverse=True)
    first_leaf, o_nodes = count + len(later), link[steps.taken]
    o_nodes[is_reading] = first_leaf + leaf

    size, lives = first_leaf + len(hosts), steps.leaves - steps.enters + 1
    is_x, roots = np.arange(size) < count, [last_of_each(steps.component, np.arange(count))]
    below, above = [later - 1, link[later], first_leaf + np.arange(len(hosts))], [link[later], later, hosts]
    holder, held = [spans(steps.enters, lives)], [np.repeat(steps.variables, lives)]
    o_node, home = np.zeros(pattern.observations, np.int64), np.zeros(n, np.int64)

    if len(steps.variables) + len(steps.observations) < len(pattern.component):  # the other components keep their trees
        rest = aggregate(model)
        part = components(rest._graph)
        kept = ~np.isin(part, part[rest._home[steps.variables]])
        renumbered, parent = size + np.cumsum(kept) - 1, rest._parent[kept]
        nodes, theirs = renumbered[kept], rest._scopes.take(np.flatnonzero(kept & rest._is_x))
        below, above = [*below, nodes[parent >= 0]], [*above, renumbered[parent[parent >= 0]]]
        holder, held = [*holder, renumbered[kept & rest._is_x][theirs.owners()]], [*held, theirs.items]
        is_x, roots = np.append(is_x, rest._is_x[kept]), [*roots, nodes[parent < 0]]
        o_node, home = renumbered[rest._o_node], renumbered[rest._home]
    o_node[steps.observations], home[steps.variables] = o_nodes, steps.own

    order, parent, number = rooted(undirected(joined(below), joined(above), len(is_x)), joined(roots))
    holds = relation(number[joined(holder)], joined(held), len(is_x), n)
    tree = with_scopes(TIME, Model(), pattern, is_x[order], parent, holds, number[o_node], False)
    return replace(tree, _homes=number[home])
