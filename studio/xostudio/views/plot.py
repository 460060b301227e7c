"""The plot's place on the page, in step with the timeline."""

import panel as pn

from ..state import bands
from ..state.session import Session
from .figure import Figure
from .theme import select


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
        self.chooser.param.update(
            options=options, value=before if before in options else options[0], visible=len(options) > 1
        )
        self._draw()

    def _draw(self) -> None:
        wanted = self._session.show, self.chooser.value
        if wanted != getattr(self, "_drawn", None):
            self._drawn, self._figure = wanted, Figure(self._session, self.chooser.value)
            self._figure.step(self._session.position)
            self._pane.object = self._figure.plot
