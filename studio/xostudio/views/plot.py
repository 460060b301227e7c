"""The estimates and their error bands, in step with the timeline."""

from pathlib import Path

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, CustomJS, CustomJSTickFormatter, FixedTicker, PlainText, Range1d
from bokeh.plotting import figure

from ..assets import text
from ..state import bands
from ..state.session import Session
from ..wording import shortened
from .theme import COLOURS, FONT, select

HERE = Path(__file__).parent
MOST_TICKS = 16


class Figure:
    """HoloViews draws what stands still. A step only refills Bokeh's sources, which takes a few milliseconds."""

    def __init__(self, session: Session, choice: str) -> None:
        self.show = session.show
        self.axis = axis = bands.axis(self.show, choice)
        self.layers = bands.layer(self.show, axis, False), bands.layer(self.show, axis, True)
        data = bands.readings(self.show, axis)
        dots = hv.Scatter((data["x"], data["y"])).opts(
            backend="bokeh", color=COLOURS["muted"], size=float(np.interp(len(axis.x), [20, 100, 600], [8, 5, 2.5])), alpha=0.75, responsive=True, default_tools=[]
        )
        self.plot: figure = hv.render(dots, backend="bokeh")
        self._frame(*bands.extent(*self.layers, data["y"]))
        self._add_layers()
        self.pointer = ColumnDataSource({"x": axis.x, "node": axis.variable}, tags=[-1])
        pointing = CustomJS(args={"slots": self.pointer}, code=text(HERE / "pointer.js"))
        for event in "mousemove", "mouseleave", "tap":
            self.plot.js_on_event(event, pointing)
        self.pointer.on_change("tags", lambda attr, old, new: session.param.update(hovered=int(new[0])))

    def step(self, position: int) -> None:
        for source, layer, half_width in zip(self._bands, self.layers, (0.34, 0.2), strict=True):
            _fill(source, bands.bands(self.axis, layer, position, half_width))
        for source, columns in zip((self._exact, self._unknown), bands.marks(self.axis, *self.layers, position), strict=True):
            _fill(source, columns)
        _fill(self._now, {"x": self.axis.x[(self.layers[0].frame == position) | (self.layers[1].frame == position)]})

    def point(self, variables: list[int]) -> None:
        _fill(self._pointed, {"x": self.axis.x[np.isin(self.axis.variable, variables)]})

    def _frame(self, low: float, high: float) -> None:
        plot, axis = self.plot, self.axis
        first, last = (axis.x[0], axis.x[-1]) if len(axis.x) else (0, 0)
        margin = max(0.6 * axis.step, 0.015 * (last - first))
        self._low, self._high = low, high
        plot.update(x_range=Range1d(first - margin, last + margin), y_range=Range1d(low, high), toolbar_location=None)
        plot.update(sizing_mode="stretch_both", outline_line_color=None, min_border_right=14, name="estimates", output_backend="canvas")
        plot.xaxis.axis_label, plot.yaxis.axis_label = (
            PlainText(shortened(label, 50)) if label else None for label in (axis.x_label, axis.y_label)
        )
        for side in plot.axis:
            side.update(major_label_text_font=FONT, major_label_text_font_size="14px", major_label_text_color=COLOURS["muted"])
            side.update(axis_label_text_font=FONT, axis_label_text_font_size="14px", axis_label_text_color=COLOURS["muted"])
            side.update(axis_label_text_font_style="normal", minor_tick_line_color=None)
            side.update(axis_line_color=COLOURS["wire"], major_tick_line_color=COLOURS["wire"], major_tick_in=0)
        plot.ygrid.update(grid_line_color=COLOURS["line"], grid_line_alpha=0.7, visible=True)
        if not axis.numbered:
            names = [shortened(name, 14) for name in axis.names]
            ticks = list(range(0, len(names), -(-len(names) // MOST_TICKS) or 1))
            plot.xaxis.ticker = FixedTicker(ticks=ticks)
            plot.xaxis.formatter = CustomJSTickFormatter(args={"names": names}, code="return names[tick] ?? ''")
            if len(ticks) * max(map(len, names), default=0) > 40:
                plot.xaxis.major_label_orientation = 0.9

    def _add_layers(self) -> None:
        plot, width = self.plot, self.axis.step * (1 if self.axis.series else 0.86)
        self._now, self._pointed, self._unknown = (ColumnDataSource({"x": []}, name=name) for name in ("now", "pointed", "unknown"))
        column = {"x": "x", "width": width, "bottom": self._low, "top": self._high, "line_color": None, "level": "underlay"}
        plot.vbar(**column, source=self._now, fill_color=COLOURS["wire"], fill_alpha=0.18)
        plot.vbar(**column, source=self._pointed, fill_color=COLOURS["pointer"], fill_alpha=0.5)
        plot.vbar(**column, source=self._unknown, fill_color=None, hatch_pattern="/", hatch_color=COLOURS["wire"], hatch_alpha=0.6)
        if len(self.axis.x) <= 30:
            style = {"text_align": "center", "text_baseline": "middle", "text_font_size": "22px", "text_font_style": "bold"}
            plot.text("x", 0.05 * self._low + 0.95 * self._high, text={"value": "?"}, source=self._unknown, text_color=COLOURS["ink"], **style)
        self._bands = [ColumnDataSource({"xs": [], "ys": [], "line_xs": [], "line_ys": []}, name=n) for n in ("filtered", "smoothed")]
        for source, colour, alpha, dash in zip(self._bands, ("filter", "smooth"), (0.17, 0.36), ("dashed", "solid"), strict=True):
            plot.patches("xs", "ys", source=source, fill_color=COLOURS[colour], fill_alpha=alpha, line_color=None, level="underlay")
            plot.multi_line("line_xs", "line_ys", source=source, line_color=COLOURS[colour], line_width=3 if dash == "solid" else 2, line_dash=dash)
        self._exact = ColumnDataSource({"x": [], "y": []}, name="exact")
        plot.scatter("x", "y", source=self._exact, marker="diamond", size=20 if len(self.axis.x) <= 30 else 11, color=COLOURS["ink"])


def _fill(source: ColumnDataSource, columns: bands.Columns) -> None:
    lists = {name: list(values) for name, values in columns.items()}
    if lists != source.data:
        source.data = lists


class Plot(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        self.chooser = select("Plot", 11)
        self.chooser.css_classes = ["unlabelled"]
        self._figure: Figure
        self._open()
        self.chooser.param.watch(lambda _: self._draw(), "value")
        session.param.watch(lambda _: self._open(), "show")
        session.param.watch(lambda _: self._figure.step(session.position), "position")
        session.param.watch(lambda _: self._figure.point(session.hovered_variables), "hovered")

    def __panel__(self) -> pn.viewable.Viewable:
        return self._pane

    def _open(self) -> None:
        options, before = bands.choices(self._session.show), self.chooser.value
        self.chooser.param.update(options=options, value=before if before in options else options[0], visible=len(options) > 1)
        self._draw()

    def _draw(self) -> None:
        wanted = self._session.show, self.chooser.value
        if wanted != getattr(self, "_drawn", None):
            self._drawn, self._figure = wanted, Figure(self._session, self.chooser.value)
            self._figure.step(self._session.position)
            self._pane.object = self._figure.plot
