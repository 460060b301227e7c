"""A view as the plain data that view.js draws."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xoexamples.charts import Chart, Mark, Moment, View

from ..formatting import listed, shortened

Data = dict[str, Any]


def view_json(
    view: View, frame: Callable[[Sequence[Moment]], int | None] = lambda _: None, node: Callable[[str], int] = int
) -> Data:
    """`frame` says when the last of some moments comes, and `node` gives a variable's number in the graph."""

    def mark_data(mark: Mark) -> Data:
        style = {"kind": mark.kind, "colour": mark.colour, "opacity": mark.opacity, "label": mark.label}
        times = {"after": frame(mark.after), "until": frame(mark.until)}
        return style | times | {"x": _listed(mark.x), "y": _listed(mark.y), "texts": list(mark.texts)}

    def chart_data(chart: Chart) -> Data:
        return {
            "marks": list(map(mark_data, chart.marks)),
            "labels": (chart.x_label, chart.y_label),
            "ticks": [_ticks(chart.x_ticks), _ticks(chart.y_ticks)],
            "ranges": [each and _listed(each) for each in (chart.x_range, chart.y_range)],
            "grid": chart.grid,
            "square": chart.square,
            "places": [(node(name), 0, *_listed(place)) for name, place in chart.places.items()],  # 0 is a component
        }

    labels = list(dict.fromkeys(mark.label for chart in view.charts for mark in chart.marks if mark.label))
    axes = "".join(describe_axes(chart.x_label, chart.y_label) for chart in view.charts)
    description = f"Plot: {view.title}{axes}." + (f" It shows {listed(labels, 8)}." if labels else "")
    charts = list(map(chart_data, view.charts))
    return {"title": view.title, "description": description, "words": view.words, "charts": charts}


def describe_axes(x_label: str, y_label: str) -> str:
    named = " against ".join(shortened(label, 50) for label in (y_label, x_label) if label)
    return f" ({named})" if named else ""


def _ticks(ticks: Mapping[float, str] | None) -> list[tuple[float, str]] | None:
    """In ascending order, which Bokeh's test for overlapping labels assumes."""
    return None if ticks is None else sorted((float(at), text) for at, text in ticks.items())


def _listed(values: ArrayLike) -> list[float | None]:
    """Short, unless the values lie so close together that they need all their digits."""
    numbers = [value if abs(value) < 1e200 else None for value in np.ravel(values).tolist()]
    known = [value for value in numbers if value is not None]
    if not known or max(known) - min(known) < 1e-4 * abs(known[0]):
        return numbers
    return [value and float(f"{value:.10g}") for value in numbers]
