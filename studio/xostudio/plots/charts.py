"""A view for the browser: each mark with the frames in which it shows."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xoexamples.charts import Chart, Mark, Moment, View

from ..state.show import Show

NEVER = 10**9  # the frame of a moment that does not come, as when messages are sent by hand


def view_json(view: View, show: Show) -> str:
    graph = show.document.graph
    frames: dict[Moment, int] = {}
    for reveal in show.film.reveals:
        for phase in ("filtered", "smoothed") if reveal.smoothed else ("filtered",):
            frames.setdefault(Moment(graph.names[reveal.variable], phase), reveal.frame)

    def frame(moments: Sequence[Moment]) -> int | None:
        return max((frames.get(moment, NEVER) for moment in moments), default=None)

    def mark_data(mark: Mark) -> dict[str, Any]:
        style = {"kind": mark.kind, "colour": mark.colour, "opacity": mark.opacity, "texts": list(mark.texts)}
        return style | {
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

    data = {"title": view.title, "words": view.words, "charts": list(map(chart_data, view.charts))}
    return json.dumps(data, separators=(",", ":"), allow_nan=False)


def _listed(values: ArrayLike) -> list[float | None]:
    return [float(f"{value:.10g}") if abs(value) < 1e200 else None for value in np.ravel(values).tolist()]
