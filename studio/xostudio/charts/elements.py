"""The HoloViews element and the style of each kind of mark, and of the axes.

A notebook gets an element for each of a chart's marks. A page gets one for each kind, rendered once by Bokeh, and
figure.js fills their data sources: HoloViews takes longer to build a plot than a step of the animation may.
"""

import json
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.properties import field
from bokeh.embed import json_item
from bokeh.models import BoxZoomTool, HoverTool, NoOverlap, PanTool, PlainText, ResetTool, SaveTool, WheelZoomTool
from holoviews.plotting.bokeh import BokehRenderer

from xoexamples.charts import Chart, Kind, Mark

from ..assets import text
from ..assets.palette import PALETTES

# From the bottom up. Sizes are in pixels, beside type of 14.
KINDS: dict[Kind, tuple[Any, dict[str, Any]]] = {
    "area": (hv.Polygons, {"alpha": 0.24, "line_color": None}),
    "hatched": (hv.Polygons, {"alpha": 0.6, "line_color": None, "fill_color": None}),
    "spots": (hv.Points, {"size": 22, "alpha": 0.55}),
    "thin": (hv.Path, {"line_width": 1.1}),
    "dotted": (hv.Path, {"line_width": 1.5, "line_dash": "2 3"}),
    "dashed": (hv.Path, {"line_width": 2, "line_dash": "6 5"}),
    "line": (hv.Path, {"line_width": 2.8, "line_cap": "round"}),
    "dots": (hv.Points, {"size": 6.2, "line_color": None}),
    "rings": (hv.Points, {"size": 10, "line_width": 1.6, "fill_color": None}),
    "crosses": (hv.Points, {"size": 9, "line_width": 1.8, "marker": "x"}),
    "diamonds": (hv.Points, {"size": 16, "line_color": None, "marker": "diamond"}),
    "text": (hv.Labels, {"text_font_size": "13px"}),
}
_AXIS = {"axis_label_text_font_style": "normal", "minor_tick_line_color": None, "major_tick_in": 0, "major_tick_out": 4}
_COLOURS = {"color": "colour", "alpha": "opacity"}


def element(mark: Mark) -> Any:
    """One mark, in the light theme."""
    (kind, style), colour = KINDS["line" if mark.kind == "arrow" else mark.kind], PALETTES["light"][mark.colour]
    points = np.column_stack([mark.x, mark.y]).astype(float)
    if kind is hv.Labels:
        return kind((*points.T, list(mark.texts)), vdims="text").opts(backend="bokeh", text_color=colour, **style)
    style = style | {"color": colour, "alpha": style.get("alpha", 1) if mark.opacity is None else mark.opacity}
    style |= {"hooks": [partial(_hatch, colour)]} if mark.kind == "hatched" else {}
    last = np.flatnonzero(np.isfinite(points.sum(axis=1)))[-1]  # a polygon may not end on a gap
    data = points if kind is hv.Points else [points[: last + 1]]
    return kind(data, label=mark.label).opts(backend="bokeh", show_legend=True, **style)


def overlay(chart: Chart, title: str = "") -> Any:
    """All of a chart's marks, on its axes."""

    def style_axes(plot: Any, _: object) -> None:
        figure, sides = plot.state, ((chart.x_label, chart.x_ticks), (chart.y_label, chart.y_ticks))
        figure.outline_line_color = figure.toolbar.logo = None
        figure.xgrid.visible, figure.ygrid.visible, figure.ygrid.grid_line_alpha = False, chart.grid, 0.7
        for axis, (label, ticks) in zip((figure.xaxis[0], figure.yaxis[0]), sides, strict=True):
            axis.update(axis_label=PlainText(text=label), major_label_policy=NoOverlap(), **_AXIS)
            axis.formatter.update(power_limit_high=6, power_limit_low=-4)
            if ticks is not None:
                axis.update(ticker=list(ticks), major_label_overrides={k: PlainText(text=ticks[k]) for k in ticks})
        figure.yaxis.update(axis_line_color=None, major_tick_line_color=None, major_tick_out=0)

    limits = {name: ends for name, ends in (("xlim", chart.x_range), ("ylim", chart.y_range)) if ends}
    drawn = [mark for mark in chart.marks if np.isfinite(np.add(mark.x, mark.y)).any()]
    return hv.Overlay(list(map(element, drawn))).opts(
        backend="bokeh", width=640, height=340, legend_position="top", hooks=[style_axes, titled(title)], **limits
    )


def titled(title: str) -> Callable[[Any, Any], None]:
    """A hook. Users' words go in as plain text, since Bokeh would read a string with dollar signs as TeX."""
    return lambda plot, _: plot.state.title.update(text=PlainText(text=title))


@cache
def figure_template() -> str:
    """JSON for figure.js, with no "<": the palettes, and an empty plot whose rows set their own colour and size."""
    marks = [Mark(kind, [0, 1, 1], [0, 0, 1], texts=[""] * 3) for kind in KINDS]
    figure = BokehRenderer.get_plot(overlay(Chart(marks))).state
    for (kind, (_, style)), renderer in zip(KINDS.items(), figure.renderers, strict=True):
        _bind(renderer.glyph)
        renderer.update(name=kind, nonselection_glyph=None, selection_glyph=None, muted_glyph=None)
        renderer.tags = [{"opacity": style.get("alpha", 1), "size": style.get("size", style.get("line_width"))}]
        renderer.data_source.data = {column: [] for column in [*renderer.data_source.data, "colour", "opacity", "size"]}
    tips = figure.scatter(source={"x": [], "y": [], "text": []}, size=18, color=None, name="tips")
    hover = HoverTool(renderers=[tips], tooltips="@text", limit=1, visible=False)
    pan, wheel = PanTool(), WheelZoomTool()
    figure.tools = [pan, BoxZoomTool(), wheel, ResetTool(), SaveTool(filename="plot"), hover]
    figure.toolbar.update(autohide=True, active_drag=pan, active_scroll=None, stylesheets=[text("charts/toolbar.css")])
    figure.update(sizing_mode="stretch_both", output_backend="canvas", toolbar_location="above", toolbar_inner=True)
    figure.update(width=None, height=None, lod_threshold=None, min_border_top=4, min_border_bottom=4)
    return json.dumps({"item": json_item(figure), "palettes": PALETTES}).replace("<", "\\u003c")


def _hatch(colour: str, plot: Any, _: object) -> None:
    plot.handles["glyph"].update(hatch_pattern="/", hatch_color=colour, hatch_scale=9, hatch_weight=1.2)


def _bind(glyph: Any) -> None:
    """Each row of the glyph's source sets whichever colours the glyph has, their opacity, and its size or width."""
    for name, value in glyph.properties_with_values().items():
        part, _, quality = name.partition("_")
        if part in ("fill", "line", "hatch", "text") and quality in _COLOURS and value is not None:
            setattr(glyph, name, field(_COLOURS[quality]))
    if "size" in glyph.properties():
        glyph.size = field("size")
    elif "line_cap" in glyph.properties() and glyph.line_color is not None:
        glyph.line_width = field("size")
