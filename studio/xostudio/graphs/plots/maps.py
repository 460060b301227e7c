"""A grid of variables as two maps: the estimate, and its standard deviation."""

from math import floor, log10

import numpy as np

from xoexamples.charts import Chart, Mark, Moment, View

from ...formatting import number_text
from ..documents.solved import SolvedModel
from .phases import phases
from .plane import COLOURS

MOST_WRITTEN = 7  # cells along a side that have room for their numbers
CORNERS = 0.48 * np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])


def map_view(solved: SolvedModel, title: str, members: range, width: int, index: int) -> View:
    names, known, charts = solved.document.graph.names, phases(solved), []
    places = {names[v]: (float(k % width), -float(k // width)) for k, v in enumerate(members)}
    written = max(width, len(members) // width) <= MOST_WRITTEN
    for field, label in ("mean", "Estimate"), ("sd", "Standard deviation"):
        values = {
            (phase, v): float(getattr(estimates[v], field)[index])
            for phase, estimates in known.items()
            for v in members
            if v in estimates
        }
        final = [value for (phase, _), value in values.items() if phase == "smoothed" and np.isfinite(value)]
        low, high = min(final, default=0.0), max(final, default=0.0)
        decimals = max(0, 1 - floor(log10(max(high, -low) or 1)))
        drawn = [Mark("thin", x + CORNERS[0], y + CORNERS[1], "wire", opacity=0.5) for x, y in places.values()]
        for (phase, v), value in values.items():
            (x, y), after = places[names[v]], [Moment(names[v], phase)]
            until = [Moment(names[v], "smoothed")] if phase == "filtered" else []
            if np.isfinite(value):
                share = np.clip((value - low) / (high - low), 0, 1) if high - low > 1e-9 * abs(high) else 0.5
                shade = round(0.06 + 0.64 * float(share), 3)
                drawn.append(
                    Mark("area", x + CORNERS[0], y + CORNERS[1], COLOURS[phase], phase, (), shade, after, until)
                )
            if np.isfinite(value) and phase == "filtered":
                drawn.append(Mark("dashed", x + CORNERS[0], y + CORNERS[1], "filter", phase, after=after, until=until))
            if written or not np.isfinite(value):
                text = number_text(round(value, decimals), 3)
                drawn.append(Mark("text", [x], [y], texts=[text], after=after, until=until))
        scale = f", {number_text(low, 2)} to {number_text(high, 2)}" if final and not written else ""
        charts.append(Chart(drawn, label + scale, square=True, x_ticks={}, y_ticks={}, places=places))
    return View(title, charts, "A stronger colour is a larger value.")
