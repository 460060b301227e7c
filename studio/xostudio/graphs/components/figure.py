"""Estimates with their error bands."""

import json
from math import ceil
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.properties import value
from bokeh.models import BasicTicker, ColumnDataSource, CustomJS, CustomJSTickFormatter, FixedTicker, PlainText, Range1d
from bokeh.models.glyphs import MultiLine, Patches, Scatter, Text, VBar
from holoviews.plotting.bokeh import BokehRenderer

from ...assets import text
from ...formatting import shortened
from ...shell.theme import FONT, PALETTES
from ..documents.solved import SolvedModel
from ..plots import bands

MOST_TICKS = 16
FEW = 30  # slots, up to which marks are drawn large
AXIS_STYLE = {
    **dict.fromkeys(["major_label_text_font", "axis_label_text_font"], FONT),
    **dict.fromkeys(["major_label_text_font_size", "axis_label_text_font_size"], "0.875rem"),
    "axis_label_text_font_style": "normal",
    "minor_tick_line_color": None,
    "major_tick_in": 0,
}
COLUMNS = ("x", "width", "low", "high")
REFILL = 'export { default } from "xostudio/graphs/components/refill.js";'
LAYERS: tuple[tuple[str, str, float, Any, int], ...] = (
    ("filtered", "filter", 0.17, "dashed", 2),
    ("smoothed", "smooth", 0.36, "solid", 3),
)
BANDS = ("xs", "ys", "line_xs", "line_ys")


class Figure:
    """One Bokeh plot for the whole visit, since making another would take longer than an edit may.

    The server sets `table`, the player sets `clock`, and refill.js draws the one at the other.
    """

    def __init__(self) -> None:
        dots = hv.Scatter([]).opts(backend="bokeh", alpha=0.75, responsive=True, default_tools=[], shared_axes=False)
        self.plot = plot = BokehRenderer.get_plot(dots).state
        self._dots = plot.renderers[0]
        self._dots.update(nonselection_glyph=None, selection_glyph=None, muted_glyph=None)
        self._coloured: list[tuple[Any, dict[str, str]]] = [
            (self._dots.glyph, {"fill_color": "muted", "line_color": "muted"})
        ]
        self._sources: dict[str, ColumnDataSource] = {}
        self._style()
        self._add_layers()
        self._table, clock = ColumnDataSource(name="table"), ColumnDataSource(name="clock", syncable=False)
        self.pointer, self.clicks = ColumnDataSource(tags=[-1]), ColumnDataSource()
        refilled = [source for name, source in self._sources.items() if name != "pointed"]
        refill = CustomJS(args={"clock": clock, "table": self._table, "sources": refilled}, code=REFILL, module=True)
        for source in clock, self._table:
            source.js_on_change("tags", refill)
        pointing = CustomJS(
            args={"table": self._table, "pointer": self.pointer, "clicks": self.clicks},
            code=text("graphs/components/pointer.js"),
        )
        for event in "mousemove", "mouseleave", "tap":
            plot.js_on_event(event, pointing)
        self.paint("light")

    def draw(self, solved: SolvedModel, axis: bands.Axis) -> None:
        plot, table, readings = self.plot, bands.table(solved, axis), bands.readings(solved, axis)
        self.axis, extent = axis, bands.extent(table, readings["y"])
        low, high = extent or (-1.0, 1.0)
        plot.yaxis[0].visible = plot.ygrid[0].visible = extent is not None
        plot.x_range.update(start=axis.span[0], end=axis.span[1])
        plot.y_range.update(start=low, end=high)
        self._table.tags = [json.dumps(table | {"low": low, "high": high}, separators=(",", ":"), allow_nan=False)]
        self._dots.data_source.data = readings
        self._dots.glyph.size = float(np.interp(len(axis.x), [20, 100, 600], [8, 5, 2.5]))
        few = len(axis.x) <= FEW
        self._query.visible, self._diamonds.size, self._crosses.size = few, 20 if few else 11, 12 if few else 6
        self._label(axis)

    def point(self, variables: list[int]) -> None:
        x, span = self.axis.x[np.isin(self.axis.variable, variables)].tolist(), self.plot.y_range
        values = self.axis.step * (1 if self.axis.series else 0.86), span.start, span.end
        data = dict(zip(COLUMNS, (x, *([each] * len(x) for each in values)), strict=True))
        if data != self._sources["pointed"].data:
            self._sources["pointed"].data = data

    def paint(self, theme: str) -> None:
        palette = PALETTES.get(theme, PALETTES["light"])
        for model, colours in self._coloured:
            model.update(**{key: palette[name] for key, name in colours.items()})

    def _style(self) -> None:
        plot = self.plot
        plot.update(x_range=Range1d(), y_range=Range1d(), sizing_mode="stretch_both", output_backend="canvas")
        plot.update(toolbar_location=None, outline_line_color=None, border_fill_color=None, min_border_right=14)
        plot.ygrid.update(grid_line_alpha=0.7, visible=True)
        self._coloured.append((plot, {"background_fill_color": "card"}))
        self._coloured.append((plot.ygrid[0], {"grid_line_color": "line"}))
        for side in plot.xaxis[0], plot.yaxis[0]:
            side.update(axis_label=PlainText(text=""), **AXIS_STYLE)
            words = dict.fromkeys(["major_label_text_color", "axis_label_text_color"], "muted")
            self._coloured.append((side, words | dict.fromkeys(["axis_line_color", "major_tick_line_color"], "wire")))
        self._numbers = BasicTicker(), plot.xaxis[0].formatter
        self._names = FixedTicker(), CustomJSTickFormatter(args={"names": []}, code="return names[tick] ?? ''")

    def _label(self, axis: bands.Axis) -> None:
        below = self.plot.xaxis[0]
        for side, label in (below, axis.x_label), (self.plot.yaxis[0], axis.y_label):
            if side.axis_label.text != shortened(label, 50):
                side.axis_label = PlainText(text=shortened(label, 50))
        names = [] if axis.numbered else [shortened(name, 14) for name in axis.names]
        ticks = list(range(0, len(names), ceil(len(names) / MOST_TICKS) or 1))
        # In place, since a new model makes Bokeh go through the whole document. The tags have the axis drawn again.
        self._names[0].ticks, self._names[1].args, below.tags = ticks, {"names": names}, list(names)
        below.ticker, below.formatter = self._numbers if axis.numbered else self._names
        below.major_label_orientation = 0.9 if len(ticks) * max(map(len, names), default=0) > 40 else "horizontal"

    def _add_layers(self) -> None:
        """By `add_glyph`: the figure's own methods make three glyphs for each, which every visitor would wait for."""
        source = self._source

        def add(glyph: Any, data: ColumnDataSource, level: str = "glyph", **colours: str) -> Any:
            self._coloured.append((glyph, colours))
            return self.plot.add_glyph(data, glyph, level=level)

        def column(name: str, colours: dict[str, str], **style: Any) -> None:
            glyph = VBar(x="x", width="width", bottom="low", top="high", line_color=None, **style)
            add(glyph, source(name, *COLUMNS), "underlay", **colours)

        column("now", {"fill_color": "wire"}, fill_alpha=0.18)
        column("pointed", {"fill_color": "pointer"}, fill_alpha=0.5)
        column("unknown", {"hatch_color": "wire"}, fill_color=None, hatch_pattern="/", hatch_alpha=0.6)
        font: dict[str, Any] = {"text_align": "center", "text_baseline": "top", "text_font_size": "1.3rem"}
        query = Text(x="x", y="high", text=value("?"), y_offset=4, **font)
        self._query = add(query, source("unknown"), text_color="ink")
        for name, colour, alpha, dashes, weight in LAYERS:
            band = Patches(xs="xs", ys="ys", fill_alpha=alpha, line_color=None)
            add(band, source(name, *BANDS), "underlay", fill_color=colour)
            line = MultiLine(xs="line_xs", ys="line_ys", line_width=weight, line_dash=dashes)
            add(line, source(name), line_color=colour)
        ghost = Patches(xs="xs", ys="ys", fill_color=None, line_width=1.5, line_dash="dotted")
        add(ghost, source("before", *BANDS), line_color="ink")
        self._diamonds = Scatter(x="x", y="y", marker="diamond", line_color=None)
        self._crosses = Scatter(x="x", y="y", marker="x", line_width=2)
        add(self._diamonds, source("exact", "x", "y"), fill_color="ink")
        add(self._crosses, source("truth", "x", "y"), line_color="truth")

    def _source(self, name: str, *columns: str) -> ColumnDataSource:
        if name not in self._sources:
            self._sources[name] = ColumnDataSource({column: [] for column in columns}, name=name, syncable=False)
        return self._sources[name]
