"""What the plot shows, as plain data. The estimates are the trace's; none is computed here."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xoexamples.charts import SDS, Chart, Mark
from xograph import Estimate, Model, Solution
from xograph.internal.graph import dims_of, observations_of, pattern_of, variables_of
from xograph.internal.support import Floats, Ints

from ...formatting import component, shortened
from ..documents.solved import SolvedModel
from ..editing import marks
from ..editing.sketch import Variable

Columns = dict[str, Any]
Band = tuple[str, float | None, float | None]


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

    @property
    def span(self) -> tuple[float, float]:
        first, last = (self.x[0], self.x[-1]) if len(self.x) else (0, 0)
        margin = max(0.6 * self.step, 0.015 * (last - first))
        return float(first - margin), float(last + margin)


def views(solved: SolvedModel) -> dict[str, Axis]:
    return axes(solved.document.model, solved.document.sketch.variables)


def axes(model: Model, nodes: Sequence[Variable] = (), without: Collection[str] = ()) -> dict[str, Axis]:
    """One for each component of each series, then one for all other variables but the families in `without`."""
    names = list(model.variable_names)
    dims, views, rest = dims_of(model), {}, []
    for family, first in zip(variables_of(model).families, variables_of(model).starts, strict=False):
        members = first + np.arange(family.count)
        if len(family.shape) != 1 or family.count < 2:
            rest += members.tolist() * (not family.states and family.name not in without)
            continue
        x = np.arange(family.count, dtype=float) if family.times is None else family.times
        joined = family.times is not None or in_sequence(model, members.tolist())  # the nodes of a tree are not
        for index in range(family.dim):
            axis = _series(members, index, x, names, dims, True, family.time_label, family.label)
            views[title(family.name, index, family.dim)] = replace(axis, series=joined)
    if len(timed := [v for v in rest if nodes and "time" in nodes[v].marks]) > 1:  # a series that an edit has broken up
        x = np.array([nodes[v].marks["time"] for v in timed], float)
        if (np.diff(x) > 0).all() and len(set(dims[timed])) == 1:
            rest, first_node = sorted(set(rest) - set(timed)), nodes[timed[0]]
            for index in range(first_node.dim):
                name = title(first_node.name.partition("[")[0], index, first_node.dim)
                views[name] = _series(np.array(timed), index, x, names, dims, True, "", first_node.label)
    if _is_chain(model, names, rest):
        members, stem = np.array(rest), names[rest[0]].rstrip("0123456789")
        for index in range(dims[rest[0]]):
            name = title(f"{stem}…", index, dims[rest[0]])
            views[name] = _series(members, index, np.arange(len(rest), dtype=float), names, dims, False, "", "")
    elif rest or not len(dims):
        slots = np.array([(v, index) for v in rest for index in range(dims[v])], int).reshape(-1, 2)
        labels = [component(names[v], index, dims[v]) for v, index in slots]
        measures = {variables_of(model).locate(v)[0].label for v in rest}
        y_label = measures.pop() if len(measures) == 1 else ""
        views["other variables" if views else "all components"] = Axis(
            slots[:, 0], slots[:, 1], np.arange(len(slots), dtype=float), labels, False, False, "", y_label
        )
    return views


def title(name: str, index: int, dim: int) -> str:
    return name if dim == 1 else f"{name}, component {index}"


def _series(members: Ints, index: int, x: Floats, names: list[str], dims: Ints, numbered: bool, *labels: str) -> Axis:
    return Axis(members, np.full(len(members), index), x, [names[v] for v in members], True, numbered, *labels)


def _is_chain(model: Model, names: list[str], variables: list[int]) -> bool:
    """Variables written out one by one, as x0, x1, ..., each sharing an observation with the next."""
    dims = dims_of(model)
    stems = {(match[1] if (match := re.fullmatch(r"(.*?)\d+\]?", names[v])) else v, dims[v]) for v in variables}
    if len(stems) != 1 or len(variables) * dims[variables[0]] < 6:
        return False
    return in_sequence(model, variables)


def in_sequence(model: Model, variables: Sequence[int]) -> bool:
    """Whether each shares an observation with the next."""
    touching = pattern_of(model).touches.T.tocsr()[list(variables)]
    return bool(touching[:-1].multiply(touching[1:]).sum(axis=1).all())


def table(solved: SolvedModel, axis: Axis) -> Columns:
    """Every estimate that the plot may show, each as its status, mean and spread. bands.js picks those of a step."""
    sketch, names, solution = solved.document.sketch, solved.document.graph.names, solved.trace.solution
    scalars = list(zip(axis.variable.tolist(), axis.index.tolist(), strict=True))
    slots: dict[int, list[int]] = {}
    for slot, (v, _) in enumerate(scalars):
        slots.setdefault(v, []).append(slot)

    def final(source: Solution | None) -> list[Band]:
        return [_band(source[names[v]], index) for v, index in scalars] if source and source.consistent else []

    truths = [marks.truth(node) for node in sketch.variables]
    return {
        "x": axis.x.tolist(),
        "step": axis.step,
        "series": axis.series,
        "reveals": [
            (reveal.frame, slot, reveal.smoothed, *_band(reveal.estimate, scalars[slot][1]))
            for reveal in solved.animation.reveals
            for slot in slots.get(reveal.variable, ())
        ],
        "answer": final(solution),
        "before": final(solved.all_on),
        "truth": [None if (truth := truths[v]) is None else float(truth[index]) for v, index in scalars],
    }


def _band(estimate: Estimate, index: int) -> Band:
    mean, sd = float(estimate.mean[index]), float(estimate.sd[index])
    if not abs(mean) + sd < 1e200:  # unknown, or too large to draw
        return estimate.status[index], None, None
    return estimate.status[index], mean, SDS * sd


def direct_readings(model: Model) -> Iterator[tuple[int, int, float]]:
    """Each row that measures one scalar by itself, as the variable, the component and the value."""
    for family in observations_of(model).families:
        for k, z in enumerate(family.z):
            blocks = [
                (variables_of(model).first(term.variable) + term.members[k], term.A[k % len(term.A)])
                for term in family.terms
            ]
            direct = ~np.isnan(z) & (sum(np.count_nonzero(A, axis=1) for _, A in blocks) == 1)
            for v, A in blocks:
                for row, index in np.argwhere((A != 0) & direct[:, None]):
                    if abs(value := float(z[row]) / float(A[row, index])) < 1e200:
                        yield int(v), int(index), value


def readings(model: Model, axis: Axis) -> Columns:
    places = dict(zip(zip(axis.variable.tolist(), axis.index.tolist(), strict=True), axis.x, strict=True))
    points = [(places[v, index], value) for v, index, value in direct_readings(model) if (v, index) in places]
    x, y = np.reshape(points, (-1, 2)).T
    return {"x": x, "y": y}


def chart(axis: Axis, estimates: list[Mark], readings: Columns, extent: tuple[float, float] | None) -> Chart:
    """With nothing known, it has no vertical scale."""
    dots = Mark("dots", readings["x"], readings["y"], "muted", "reading" * bool(len(readings["x"])), opacity=0.75)
    return Chart(
        [*estimates, dots],
        shortened(axis.x_label, 50),
        shortened(axis.y_label, 50),
        x_ticks=None if axis.numbered else {k: shortened(name, 14) for k, name in enumerate(axis.names)},
        y_ticks=None if extent else {},
        x_range=axis.span,
        y_range=extent or (-1.0, 1.0),
    )


def extent(table: Columns, data: Floats) -> tuple[float, float] | None:
    """A range that holds still while the frames play, if anything has a value. Very wide early bands may run off it."""

    def ends(bands: list[Any]) -> Floats:
        return np.array([mean + side * spread for *_, mean, spread in bands if mean is not None for side in (-1, 1)])

    core = np.concatenate([ends(table["answer"]), data, [value for value in table["truth"] if value is not None]])
    if not len(core):
        return None
    span = np.ptp(core) or abs(core[0]) or 1.0
    both = np.concatenate([core, ends(table["reveals"] + table["before"]).clip(core.min() - span, core.max() + span)])
    margin = 0.07 * np.ptp(both) or span / 2
    return float(both.min() - margin), float(both.max() + margin)
