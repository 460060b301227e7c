"""What the plot shows at each frame, as plain columns. The estimates are the trace's; none is computed here."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from xograph.algebra.estimate import ESTIMATED, EXACT, STATUSES, UNKNOWN
from xograph.arrays import Floats, Ints

from ..wording import component
from .show import Show

SDS = 1.96  # a band's half-width, for 95%
Columns = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Axis:
    """One slot for each scalar on show. In a series, neighbouring slots are joined."""

    variable: Ints
    index: Ints
    x: Floats
    names: list[str]
    series: bool
    numbered: bool  # the ticks are numbers, not names
    x_label: str = ""
    y_label: str = ""

    @property
    def step(self) -> float:
        return float(np.diff(self.x).min()) if len(self.x) > 1 else 1.0


@dataclass(frozen=True, eq=False)
class Layer:
    """The filter's or the smoother's estimate for each slot, and the frame that reveals it."""

    frame: Floats
    status: Ints
    mean: Floats
    spread: Floats


def choices(show: Show) -> list[str]:
    """The views of a model: one for each component of each series, then one for all other variables."""
    return list(_views(show))


def axis(show: Show, choice: str) -> Axis:
    return _views(show)[choice]


def _views(show: Show) -> dict[str, Axis]:
    model, names = show.document.model, show.document.graph.names
    dims, views, rest = model._dims(), {}, []
    for family, first in zip(model._x.families, model._x.starts, strict=False):
        members = first + np.arange(family.count)
        if len(family.shape) != 1 or family.count < 2:
            rest += members.tolist()
            continue
        x = np.arange(family.count, dtype=float) if family.times is None else family.times
        for index in range(family.dim):
            views[_title(family.name, index, family.dim)] = _series(
                members, index, x, names, dims, True, family.time_label, family.label
            )
    if _is_chain(show, rest):
        members, stem = np.array(rest), names[rest[0]].rstrip("0123456789")
        for index in range(dims[rest[0]]):
            title = _title(f"{stem}…", index, dims[rest[0]])
            views[title] = _series(members, index, np.arange(len(rest), dtype=float), names, dims, False, "", "")
    elif rest or not views:
        slots = np.array([(v, index) for v in rest for index in range(dims[v])], int).reshape(-1, 2)
        labels = [component(names[v], index, dims[v]) for v, index in slots]
        measures = {model._x.locate(v)[0].label for v in rest}
        y_label = measures.pop() if len(measures) == 1 else ""
        views["other variables"] = Axis(
            slots[:, 0], slots[:, 1], np.arange(len(slots), dtype=float), labels, False, False, "", y_label
        )
    return views


def _title(name: str, index: int, dim: int) -> str:
    return name if dim == 1 else f"{name}, component {index}"


def _series(members: Ints, index: int, x: Floats, names: list[str], dims: Ints, numbered: bool, *labels: str) -> Axis:
    return Axis(members, np.full(len(members), index), x, [names[v] for v in members], True, numbered, *labels)


def _is_chain(show: Show, variables: list[int]) -> bool:
    """Variables written out one by one, as x0, x1, ..., each sharing an observation with the next."""
    graph, dims = show.document.graph, show.document.model._dims()
    stems = {(match[1] if (match := re.fullmatch(r"(.*?)\d+\]?", graph.names[v])) else v, dims[v]) for v in variables}
    if len(stems) != 1 or len(variables) * dims[variables[0]] < 6:
        return False
    touching: dict[int, set[int]] = {v: set() for v in variables}
    for x, o in graph.edges:
        touching.get(x, set()).add(o)
    return all(touching[a] & touching[b] for a, b in pairwise(variables))


def layer(show: Show, axis: Axis, smoothed: bool) -> Layer:
    reveals = {reveal.variable: reveal for reveal in show.film.reveals if reveal.smoothed == smoothed}
    size = len(axis.x)
    result = Layer(np.full(size, np.inf), np.full(size, UNKNOWN), np.full(size, np.nan), np.full(size, np.nan))
    for slot, (v, index) in enumerate(zip(axis.variable.tolist(), axis.index.tolist(), strict=True)):
        if reveal := reveals.get(v):
            estimate = reveal.estimate
            result.frame[slot], result.status[slot] = reveal.frame, STATUSES.index(estimate.status[index])
            if abs(estimate.mean[index]) + estimate.sd[index] < 1e200:  # an unstable RTS sweep can overflow
                result.mean[slot], result.spread[slot] = estimate.mean[index], SDS * estimate.sd[index]
    return result


def readings(show: Show, axis: Axis) -> Columns:
    """The rows that measure one plotted scalar directly."""
    model = show.document.model
    slots = {key: slot for slot, key in enumerate(zip(axis.variable.tolist(), axis.index.tolist(), strict=True))}
    points = []
    for family in model._o.families:
        for k, z in enumerate(family.z):
            blocks = [
                (model._x.first(term.variable) + term.members[k], term.A[k % len(term.A)]) for term in family.terms
            ]
            direct = ~np.isnan(z) & (sum(np.count_nonzero(A, axis=1) for _, A in blocks) == 1)
            for v, A in blocks:
                for row, index in np.argwhere((A != 0) & direct[:, None]):
                    if (v, index) in slots:
                        points.append((axis.x[slots[v, index]], float(z[row]) / float(A[row, index])))
    x, y = np.reshape([point for point in points if abs(point[1]) < 1e200], (-1, 2)).T
    return {"x": x, "y": y}


def extent(filtered: Layer, smoothed: Layer, data: Floats) -> tuple[float, float]:
    """A range that holds still while the frames play. A few very wide early bands may run off it."""
    core = np.concatenate([smoothed.mean - smoothed.spread, smoothed.mean + smoothed.spread, data])
    wide = np.concatenate([filtered.mean - filtered.spread, filtered.mean + filtered.spread])
    core, wide = core[np.isfinite(core)], wide[np.isfinite(wide)]
    if not len(core):
        return -1.0, 1.0
    span = np.ptp(core) or abs(core[0]) or 1.0
    both = np.concatenate([core, wide.clip(core.min() - span, core.max() + span)])
    margin = 0.07 * np.ptp(both) or span / 2
    return float(both.min() - margin), float(both.max() + margin)


def bands(axis: Axis, layer: Layer, position: int, half_width: float) -> Columns:
    """Outlines and centre lines. A slot with no neighbour on show is a bar `half_width` steps to each side."""
    shown = np.flatnonzero((layer.frame <= position) & np.isfinite(layer.mean))
    runs = np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1 if axis.series else np.arange(1, len(shown)))
    columns: Columns = {"xs": [], "ys": [], "line_xs": [], "line_ys": []}
    for run in filter(len, runs):
        x = axis.x[run] if len(run) > 1 else axis.x[run] + np.array([-half_width, half_width]) * axis.step
        mean, spread = (np.broadcast_to(values[run], x.shape) for values in (layer.mean, layer.spread))
        outline = np.concatenate([x, x[::-1]]), np.concatenate([mean + spread, (mean - spread)[::-1]])
        for column, values in zip(columns.values(), (*outline, x, mean), strict=True):
            column.append(values.tolist())
    return columns


def marks(axis: Axis, filtered: Layer, smoothed: Layer, position: int) -> tuple[Columns, Columns]:
    """The slots that are exact, and those that are unknown, by the latest estimate of each."""
    later = smoothed.frame <= position
    status = np.where(later, smoothed.status, np.where(filtered.frame <= position, filtered.status, ESTIMATED))
    exact = status == EXACT
    return {"x": axis.x[exact], "y": np.where(later, smoothed.mean, filtered.mean)[exact]}, {
        "x": axis.x[status == UNKNOWN]
    }
