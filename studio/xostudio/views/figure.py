"""Estimates with their error bands."""

from math import ceil
from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, CustomJSTickFormatter, FixedTicker, PlainText, Range1d
from holoviews.plotting.bokeh import BokehRenderer

from ..assets import text
from ..state import bands
from ..state.session import Session
from ..wording import shortened
from .theme import COLOURS, FONT

MOST_TICKS = 16
FEW = 30  # slots, up to which marks are drawn large
AXIS_STYLE = {
    **dict.fromkeys(["major_label_text_font", "axis_label_text_font"], FONT),
    **dict.fromkeys(["major_label_text_font_size", "axis_label_text_font_size"], "0.875rem"),
    **dict.fromkeys(["major_label_text_color", "axis_label_text_color"], COLOURS["muted"]),
    **dict.fromkeys(["axis_line_color", "major_tick_line_color"], COLOURS["wire"]),
    "axis_label_text_font_style": "normal",
    "minor_tick_line_color": None,
    "major_tick_in": 0,
}
COLUMN_STYLES: dict[str, dict[str, Any]] = {
    "now": {"fill_color": COLOURS["wire"], "fill_alpha": 0.18},
    "pointed": {"fill_color": COLOURS["pointer"], "fill_alpha": 0.5},
    "unknown": {"fill_color": None, "hatch_pattern": "/", "hatch_color": COLOURS["wire"], "hatch_alpha": 0.6},
}
BAND_STYLES = {  # colour, opacity, dashes, line width, and a lone bar's half-width
    "filtered": (COLOURS["filter"], 0.17, "dashed", 2, 0.34),
    "smoothed": (COLOURS["smooth"], 0.36, "solid", 3, 0.2),
}


class Figure:
    """HoloViews draws what stands still. A step only refills Bokeh's sources, which takes a few milliseconds."""

    def __init__(self, session: Session, choice: str) -> None:
        self.axis = axis = bands.axis(session.show, choice)
        self.layers = bands.layer(session.show, axis, False), bands.layer(session.show, axis, True)
        data = bands.readings(session.show, axis)
        size = float(np.interp(len(axis.x), [20, 100, 600], [8, 5, 2.5]))
        dots = hv.Scatter((data["x"], data["y"]))
        dots.opts(backend="bokeh", color=COLOURS["muted"], size=size, alpha=0.75, responsive=True, default_tools=[])
        self.plot = BokehRenderer.get_plot(dots).state
        self._sources: dict[str, ColumnDataSource] = {}
        self._style(*bands.extent(*self.layers, data["y"]))
        self._add_layers()

        slots = ColumnDataSource({"x": axis.x, "node": axis.variable}, tags=[-1])
        pointing = CustomJS(args={"slots": slots}, code=text(Path(__file__).with_name("pointer.js")))
        for event in "mousemove", "mouseleave", "tap":
            self.plot.js_on_event(event, pointing)
        slots.on_change("tags", lambda attr, old, new: setattr(session, "hovered", int(new[0])))

    def step(self, position: int) -> None:
        for (name, style), layer in zip(BAND_STYLES.items(), self.layers, strict=True):
            self._fill(name, bands.bands(self.axis, layer, position, half_width=style[-1]))
        exact, unknown = bands.marks(self.axis, *self.layers, position)
        self._fill("exact", exact)
        self._fill("unknown", unknown)
        self._fill("now", {"x": self.axis.x[(self.layers[0].frame == position) | (self.layers[1].frame == position)]})

    def point(self, variables: list[int]) -> None:
        self._fill("pointed", {"x": self.axis.x[np.isin(self.axis.variable, variables)]})

    def _style(self, low: float, high: float) -> None:
        plot, axis = self.plot, self.axis
        first, last = (axis.x[0], axis.x[-1]) if len(axis.x) else (0, 0)
        margin = max(0.6 * axis.step, 0.015 * (last - first))
        plot.update(x_range=Range1d(start=first - margin, end=last + margin), y_range=Range1d(start=low, end=high))
        plot.update(sizing_mode="stretch_both", output_backend="canvas", toolbar_location=None)
        plot.update(outline_line_color=None, min_border_right=14)
        plot.ygrid.update(grid_line_color=COLOURS["line"], grid_line_alpha=0.7, visible=True)
        for side, label in (plot.xaxis, axis.x_label), (plot.yaxis, axis.y_label):
            side.update(axis_label=PlainText(text=shortened(label, 50)) if label else None, **AXIS_STYLE)
        if not axis.numbered:
            names = [shortened(name, 14) for name in axis.names]
            ticks = list(range(0, len(names), ceil(len(names) / MOST_TICKS) or 1))
            plot.xaxis.ticker = FixedTicker(ticks=ticks)
            plot.xaxis.formatter = CustomJSTickFormatter(args={"names": names}, code="return names[tick] ?? ''")
            if len(ticks) * max(map(len, names), default=0) > 40:
                plot.xaxis.major_label_orientation = 0.9

    def _add_layers(self) -> None:
        plot, few, ink = self.plot, len(self.axis.x) <= FEW, COLOURS["ink"]
        low, high, width = plot.y_range.start, plot.y_range.end, self.axis.step * (1 if self.axis.series else 0.86)
        for name, style in COLUMN_STYLES.items():
            plot.vbar("x", width, low, high, source=self._source(name, "x"), line_color=None, level="underlay", **style)
        if few:
            font = {"text_align": "center", "text_baseline": "top", "text_font_size": "1.3rem", "text_color": ink}
            plot.text("x", high, text={"value": "?"}, y_offset=4, source=self._sources["unknown"], **font)
        for name, (colour, alpha, dashes, weight, _) in BAND_STYLES.items():
            source = self._source(name, "xs", "ys", "line_xs", "line_ys")
            plot.patches("xs", "ys", source=source, color=colour, alpha=alpha, line_width=0, level="underlay")
            plot.multi_line("line_xs", "line_ys", source=source, color=colour, line_width=weight, line_dash=dashes)
        plot.scatter(
            "x", "y", source=self._source("exact", "x", "y"), marker="diamond", size=20 if few else 11, color=ink
        )

    def _source(self, name: str, *columns: str) -> ColumnDataSource:
        self._sources[name] = ColumnDataSource({column: [] for column in columns}, name=name)
        return self._sources[name]

    def _fill(self, name: str, columns: bands.Columns) -> None:
        lists = {column: list(values) for column, values in columns.items()}
        if lists != self._sources[name].data:
            self._sources[name].data = lists
