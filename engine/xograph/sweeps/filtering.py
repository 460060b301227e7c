"""Support for `method="filter"`: its tree, the data that each estimate is given, and the innovations' order."""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..arrays import Flags, Ints, grouped, integers
from ..compiling import Loop
from ..errors import ModelError, quote
from ..graph.families import Tables
from ..graph.model import Model
from ..printing import GAP, few
from ..structure.pattern import as_lists
from ..structure.series import groups_of, varies
from ..structure.time_axis import STATIC, observation_times
from ..structure.time_tree import TIME, TooWide, time_tree
from ..structure.tree import XoTree, cached_on_tree
from .limits import excess
from .residuals import Residuals
from .schedule import NONE, Inward, inward

R = TypeVar("R", bound=Residuals)


class Seen(NamedTuple):
    """The filter's estimate of variable `v` is given `observations[start[v]:stop[v]]`."""

    observations: Ints
    start: Ints
    stop: Ints


def filter_tree(model: Model) -> XoTree:
    """The filter's tree when no strategy or root is named."""
    try:
        tree = time_tree(model)
        if tree.strategy != TIME or not (reason := excess(tree)):
            return tree
        reason = f"its tree has {reason}"
    except TooWide as error:
        reason = str(error)
    raise ModelError(
        f"This series is too large to filter in order of time: {reason}. Shorten it or its longest lag, or smooth it "
        "with method 'auto'. Naming a strategy gives a filter in another order."
    )


@cached_on_tree
def seen(tree: XoTree) -> Seen:
    """An estimate has seen the observations at and below its home. Listed depth first, they lie side by side."""
    total, start = np.bincount(tree._o_node, minlength=len(tree)), np.zeros(len(tree), np.int64)
    _lay_out.sized(10 * len(tree))(tree._parent, total, start, np.zeros(len(tree) + 1, np.int64))
    order = np.argsort((start + total)[tree._o_node], kind="stable")
    return Seen(order, start[tree._home], (start + total)[tree._home])


def seen_by(tree: XoTree, v: int) -> Ints:
    observations, start, stop = seen(tree)
    return observations[start[v] : stop[v]]


def seen_names(model: Model, name: str, tree: XoTree | None) -> tuple[str, ...]:
    """For `Solution.seen`. A smoother passes no tree."""
    family, index = model._x.find(name)
    if family.shape and index is None:
        raise ModelError(f"{quote(name)} is a family. Name one member, as in {quote(name + '[0]')}.")
    if tree is None:
        return tuple(model.observation_names)
    return tuple(map(model._o.name, np.sort(seen_by(tree, model._x.numbers(name)[0])).tolist()))


def seen_text(tree: XoTree, v: int, most: int = 8) -> str:
    """What one estimate has seen, in the order of the sweep. Its cost does not grow with their number."""
    chosen, name = seen_by(tree, v), tree._model._o.name
    if len(chosen) <= most:
        return ", ".join(map(name, chosen.tolist())) or "nothing"
    first, last = (", ".join(map(name, part.tolist())) for part in (chosen[:2], chosen[2 - most :]))
    return f"{first}, {GAP}, {last} ({len(chosen):,} in all)"


def is_in_time(tree: XoTree) -> bool:
    return tree._times is not None and not np.isnan(tree._times).any()


def is_out_of_time_order(tree: XoTree) -> bool:
    """Whether the model has a series, some member of which this tree's filter gives other than the data so far."""
    if tree._times is not None:
        return False
    try:
        ideal = time_tree(tree._model)
    except TooWide:
        return True
    if ideal._times is None:
        return False
    hashes = np.random.default_rng(0).integers(2**63, size=tree._pattern.observations, dtype=np.uint64)

    def checksums(observations: Ints, start: Ints, stop: Ints) -> np.ndarray:
        totals = np.cumsum(np.append(np.uint64(0), hashes[observations]))
        return totals[stop] - totals[start]

    return bool((checksums(*seen(tree)) != checksums(*seen(ideal)))[ideal._times < STATIC].any())


def seen_summary(tree: XoTree) -> str:
    """What the filter's estimates have seen, in a sentence or two."""
    times, names = tree._times, tree._model._x.name

    def listed(chosen: Flags) -> str:
        variables = np.flatnonzero(chosen)
        return few(len(variables), 4, lambda k: names(variables[k]))

    is_last = np.zeros(tree._pattern.variables, bool)
    is_last[fully_informed(tree)] = True
    if times is None:
        whole = f" All of them reach {listed(is_last)}." if is_last.any() else ""
        order = ", and not in order of time" if is_out_of_time_order(tree) else ""
        side = "each estimate has seen only the observations on its side of the root"
        return f"Filtered along the tree{order}: {side}.{whole}"
    words = "Filtered in order of time: each estimate has seen the observations up to its own step."
    if (times == STATIC).any():
        words += f" Static, and given them all: {listed(times == STATIC)}."
    if np.isnan(times).any():
        words += f" In no series, and given only those on their side of the tree's root: {listed(np.isnan(times))}."
    return words


def fully_informed(tree: XoTree) -> Ints:
    """The variables whose filtered estimates have seen every observation that is connected to them."""
    _, start, stop = seen(tree)
    component, n = tree._pattern.component, tree._pattern.variables
    return np.flatnonzero(stop - start == np.bincount(component[n:], minlength=len(component))[component[:n]])


def seen_dict(tree: XoTree) -> dict[str, Any]:
    """For `Solution.to_dict`. Ranges into one list keep it linear in the model's size."""
    observations, start, stop = seen(tree)
    names = tree._model.observation_names
    return {
        "in_time": is_in_time(tree),
        "summary": seen_summary(tree),
        "observations": [names[k] for k in observations.tolist()],
        "ranges": dict(zip(tree._model.variable_names, np.column_stack([start, stop]).tolist(), strict=True)),
    }


def residual_schedule(tree: XoTree) -> Inward:
    """The inward sweep to take residuals from. In order of time, a step's laws go before its readings."""
    schedule = inward(tree)
    if tree._times is None:
        return schedule
    rank, parent = _ranks(tree), tree._parent
    owner = np.where(tree._is_reading[tree._o_node], parent[tree._o_node], tree._o_node)
    # What must go before an observation of the link that leads to its step joins that link.
    link, latest = np.full(len(tree), NONE), np.full(len(tree) + 1, -1)
    links = np.flatnonzero(~tree._is_x & ~tree._is_reading & (parent >= 0))
    link[parent[links]] = links
    np.maximum.at(latest, owner, rank)
    early = (rank < latest[link[owner]]) & ~np.isnan(observation_times(tree._pattern, tree._times))
    order = np.argsort(rank)
    return schedule._replace(owned=grouped(np.where(early, link[owner], owner)[order], order, len(tree)))


def in_time_order(tree: XoTree, found: R) -> R:
    """The sweep takes unconnected series in turns that have nothing to do with their times."""
    if tree._times is None:
        return found
    when = np.append(observation_times(tree._pattern, tree._times), np.nan)
    order = np.argsort(when[found._observation], kind="stable")
    return replace(
        found,
        row=found.row[order],
        value=found.value[order],
        variance=found.variance[order],
        _observation=found._observation[order],
    )


def _ranks(tree: XoTree) -> Ints:
    """The order within a step: priors and laws before data, and what reaches further back before what does not.

    A row that comes after the others is the one that an innovation is traced to. Laws are told from data by their
    right-hand sides, which do not change from step to step.
    """
    assert tree._times is not None
    model, scopes = tree._model, as_lists(tree._pattern.touches)
    groups, is_law = groups_of(model), np.zeros(len(model._o), bool)
    sizes = np.bincount(groups.of)
    for family, start in zip(model._o.families, model._o.starts, strict=False):
        if family.count and not isinstance(family, Tables):
            is_constant = family.count == sizes[groups.of[start]] and (family.z == family.z[0]).all()
            is_law[start : start + family.count] = is_constant or not family.z.any()
    in_family = groups.is_family[groups.of]
    alike = in_family | ~varies(scopes.sizes(), groups.of)[groups.of]  # a reading of zero among others is no law
    is_law &= ~alike | (np.bincount(groups.of, ~is_law) == 0)[groups.of]
    earliest = np.full(len(is_law), np.inf)
    np.fmin.at(earliest, scopes.owners(), tree._times[scopes.items])
    when = observation_times(tree._pattern, tree._times)
    keys = np.where(np.isnan(when), 0, [in_family, earliest, ~is_law, when])
    return integers(np.argsort(np.lexsort(keys)))


@Loop.lean
def _lay_out(parent: Ints, total: Ints, start: Ints, filled: Ints) -> None:
    """Turns each node's count into its subtree's, and gives the subtree its place. A node's own come last."""
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] >= 0:
            total[parent[node]] += total[node]
    for node in range(len(parent)):
        start[node] = filled[node] = filled[parent[node]]  # the roots share the last entry
        filled[parent[node]] += total[node]
