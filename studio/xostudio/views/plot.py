"""The plot's place on the page, in step with the model."""

from functools import partial
from typing import Any

import panel as pn

from ..session import Session
from ..state import bands
from ..state.show import Show
from .figure import Figure
from .theme import select


class Plot(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.figure = session, Figure()
        self._pane = pn.pane.Bokeh(self.figure.plot, sizing_mode="stretch_both", margin=0)
        self.chooser = select("Plot", 11)
        self.chooser.css_classes = ["unlabelled"]
        self._show: Show | None = None
        self._views: dict[str, bands.Axis] = {}
        self._drawn: bands.Axis | None = None
        self._open()
        self.chooser.param.watch(lambda _: self._draw(), "value")
        session.param.watch(lambda _: self._open(), "desk")
        session.param.watch(lambda _: self.figure.point(session.hovered_variables), "hovered")
        self.figure.pointer.on_change("tags", self._pointed)
        self.figure.clicks.on_change("tags", self._clicked)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._pane

    def _open(self) -> None:
        if self._show is self._session.desk.show:
            return
        self._show, self._views = self._session.desk.show, bands.views(self._session.desk.show)
        options, before = list(self._views), self.chooser.value
        self.chooser.param.update(
            options=options, value=before if before in options else options[0], visible=len(options) > 1
        )
        self._draw()

    def _draw(self) -> None:
        axis = self._views[self.chooser.value]
        if axis is not self._drawn:
            self._drawn = axis
            self.figure.draw(self._session.desk.show, axis)

    def _pointed(self, attr: str, old: Any, new: Any) -> None:
        variables = self.figure.axis.variable
        self._session.hovered = int(variables[new[0]]) if 0 <= new[0] < len(variables) else -1

    def _clicked(self, attr: str, old: Any, new: Any) -> None:
        (slot, also, _), axis = new, self.figure.axis
        if slot < len(axis.x):
            name = self._session.desk.show.document.graph.names[axis.variable[slot]]
            pn.state.execute(partial(self._session.do, "ask_about", name, int(axis.index[slot]), also))
