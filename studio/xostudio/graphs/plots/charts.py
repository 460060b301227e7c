"""A view for the browser: each mark with the frames in which it shows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xoexamples.charts import Chart, Mark, Moment, View

from ...formatting import shortened
from ..documents.solved import SolvedModel
from . import bands
from .descriptions import describe_bands, describe_view

NEVER = 10**9  # the frame of a moment that does not come, as when messages are sent by hand


def view_data(view: View, solved: SolvedModel) -> dict[str, Any]:
    graph = solved.document.graph
    frames: dict[Moment, int] = {}
    for reveal in solved.animation.reveals:
        for phase in ("filtered", "smoothed") if reveal.smoothed else ("filtered",):
            frames.setdefault(Moment(graph.names[reveal.variable], phase), reveal.frame)

    def frame(moments: Sequence[Moment]) -> int | None:
        return max((frames.get(moment, NEVER) for moment in moments), default=None)

    def mark_data(mark: Mark) -> dict[str, Any]:
        style = {"kind": mark.kind, "colour": mark.colour, "opacity": mark.opacity, "texts": list(mark.texts)}
        return style | {
            "label": mark.label,
            "x": _listed(mark.x),
            "y": _listed(mark.y),
            "after": frame(mark.after),
            "until": frame(mark.until),
        }

    def chart_data(chart: Chart) -> dict[str, Any]:
        return {
            "marks": list(map(mark_data, chart.marks)),
            "labels": (chart.x_label, chart.y_label),
            "ticks": [
                None if ticks is None else [(float(at), text) for at, text in ticks.items()]
                for ticks in (chart.x_ticks, chart.y_ticks)
            ],
            "range": chart.y_range and _listed(chart.y_range),
            "grid": chart.grid,
            "square": chart.square,
            "places": [(graph.node("x", name), *_listed(place)) for name, place in chart.places.items()],
        }

    charts = list(map(chart_data, view.charts))
    return {"title": view.title, "description": describe_view(view), "words": view.words, "charts": charts}


def bands_data(title: str, axis: bands.Axis, solved: SolvedModel) -> dict[str, Any]:
    """The plot of bands as a view, for where there is no Bokeh. layers.js makes most of its marks from `table`."""
    table, readings = bands.table(solved, axis), bands.readings(solved, axis)
    extent = bands.extent(table, readings["y"])
    low, high = extent or (-1.0, 1.0)
    chart = Chart(
        [Mark("dots", readings["x"], readings["y"], "muted", "reading" * bool(len(readings["x"])), opacity=0.75)],
        shortened(axis.x_label, 50),
        shortened(axis.y_label, 50),
        x_ticks=None if axis.numbered else {k: shortened(name, 14) for k, name in enumerate(axis.names)},
        y_ticks=None if extent else {},
        y_range=(low, high),
    )
    data = view_data(View(title, [chart]), solved)
    places = [(v, x, low) for v, x in zip(axis.variable.tolist(), table["x"], strict=True)]
    data["charts"][0] |= {"table": table | {"low": low, "high": high}, "across": axis.span, "places": places}
    return data | {"description": describe_bands(title, axis, solved)}


def _listed(values: ArrayLike) -> list[float | None]:
    return [float(f"{value:.10g}") if abs(value) < 1e200 else None for value in np.ravel(values).tolist()]
