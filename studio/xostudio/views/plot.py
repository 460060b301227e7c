"""The plot's place on the page, in step with the model."""

from functools import partial
from typing import Any

import panel as pn

from ..plots.bands import Axis
from ..plots.charts import view_json
from ..plots.choices import Choice, choices
from ..session import Session
from ..state.show import Show
from .components import Charts
from .figure import Figure
from .theme import select


class Plot(pn.viewable.Viewer):
    """Bands along an axis go to the figure, and every other view to the charts, which then cover it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.figure = session, Figure()
        self._pane = pn.pane.Bokeh(self.figure.plot, sizing_mode="stretch_both", margin=0)
        self.charts, self.chooser = Charts(sizing_mode="stretch_both", margin=0), select("Plot", 13)
        self.chooser.css_classes = ["unlabelled"]
        self._show: Show | None = None
        self._choices: dict[str, Choice] = {}
        self._drawn: Choice | None = None
        self._open()
        self.chooser.param.watch(lambda _: self._draw(), "value")
        session.param.watch(lambda _: self._open(), "desk")
        session.param.watch(lambda _: self._point(), "hovered")
        self.charts.param.watch(lambda event: session.param.update(hovered=event.new), "hovered")
        self.figure.pointer.on_change("tags", self._pointed)
        self.figure.clicks.on_change("tags", self._clicked)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._pane

    def _open(self) -> None:
        """Another model opens on its own first plot. An edit leaves the choice as it is."""
        before, show = self._show, self._session.desk.show
        if before is show:
            return
        self._show, self._choices = show, choices(show)
        origin, options = show.document.origin, list(self._choices)
        same = before is not None and before.document.name == show.document.name
        wanted = [self.chooser.value if same else None, origin and origin.example.plot, options[0]]
        value = next(title for title in wanted if title in options)
        self.chooser.param.update(options=options, value=value, visible=len(options) > 1)
        self._draw()

    def _draw(self) -> None:
        choice, show = self._choices[self.chooser.value], self._session.desk.show
        if choice is self._drawn:
            return
        self._drawn = choice
        if isinstance(choice, Axis):
            self.figure.draw(show, choice)
            self.charts.view, self._session.view = "", None
        else:
            view = choice() if callable(choice) else choice
            self.charts.view, self._session.view = view_json(view, show), view

    def _point(self) -> None:
        self.charts.spotlight = self._session.hovered
        if isinstance(self._drawn, Axis):
            self.figure.point(self._session.hovered_variables)

    def _pointed(self, attr: str, old: Any, new: Any) -> None:
        if isinstance(self._drawn, Axis):
            variables = self._drawn.variable
            self._session.hovered = int(variables[new[0]]) if 0 <= new[0] < len(variables) else -1

    def _clicked(self, attr: str, old: Any, new: Any) -> None:
        (slot, also, _), axis = new, self._drawn
        if isinstance(axis, Axis) and slot < len(axis.x):
            pn.state.execute(
                partial(self._session.do, "ask_about", int(axis.variable[slot]), int(axis.index[slot]), also)
            )
