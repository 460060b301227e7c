"""The plot's place on the page, in step with the model."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ...formatting import estimate_text, listed, shortened
from ...shell.session import Session
from ...shell.theme import select
from ..documents.solved import SolvedModel
from ..plots.bands import Axis
from ..plots.charts import bands_data, view_data
from ..plots.choices import Choice, choices, first_choice
from .figure import Figure
from .panels import Charts


def _locked(change: Callable[[], None]) -> None:
    """The figure needs its document's lock. Panel reports a change in the browser without it, if a message follows."""
    pn.state.execute(change, schedule=True)


class Plot(pn.viewable.Viewer):
    """Bands along an axis go to the figure, and every other view to the charts, which then cover it.

    The charts get the bands too, and draw them while presenting: Bokeh cannot follow a change in the size of type.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.figure = session, Figure()
        self._pane = pn.pane.Bokeh(self.figure.plot, sizing_mode="stretch_both", margin=0)
        self.charts, self.chooser = Charts(session), select("Plot", 13)
        self.chooser.css_classes = ["unlabelled"]
        self._solved: SolvedModel | None = None
        self._choices: dict[str, Choice] = {}
        self._drawn: Choice | None = None
        self._addressed = [title.decode(errors="replace") for title in pn.state.session_args.get("plot", ())]
        self._open()
        self.chooser.param.watch(lambda _: _locked(self._draw), "value")
        session.param.watch(lambda _: self._open(), "state")
        session.param.watch(lambda _: _locked(self._point), "hovered")
        session.param.watch(lambda *_: self._read(), ["state", "hovered", "position"])
        self.charts.param.watch(lambda event: session.param.update(hovered=event.new), "hovered")
        self.figure.pointer.on_change("tags", self._pointed)
        self.figure.clicks.on_change("tags", self._clicked)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._pane

    def paint(self, theme: str) -> None:
        _locked(partial(self.figure.paint, theme))

    def _open(self) -> None:
        """Another model opens on its own first plot. An edit leaves the choice as it is, and so does a reload."""
        before, state = self._solved, self._session.state
        solved, wanted = state.solved, [state.effects.get("plot")]
        if before is not solved:
            self._solved, self._choices = solved, choices(solved)
        if before and before.document.name == solved.document.name:
            wanted.append(self.chooser.value)
        wanted += [] if any(state.history) else self._addressed
        options = list(self._choices)
        value = next((title for title in wanted if title in options), first_choice(solved, options))
        self.chooser.param.update(options=options, value=value, visible=len(options) > 1)
        self._draw()

    def _draw(self) -> None:
        title, solved = self.chooser.value, self._session.state.solved
        if (choice := self._choices[title]) is self._drawn:
            return
        self._drawn = choice
        if isinstance(choice, Axis):
            self.figure.draw(solved, choice)
            data = bands_data(title, choice, solved)
        else:
            data = view_data(choice() if callable(choice) else choice, solved)
        data |= {"title": title, "chosen": title != first_choice(solved, self._choices)}
        self.charts.view = json.dumps(data, separators=(",", ":"), allow_nan=False)

    def _read(self) -> None:
        self.charts.numbers = json.dumps(_numbers(self._session) if _hovered_variables(self._session) else None)

    def _point(self) -> None:
        self.charts.spotlight = self._session.hovered
        if isinstance(self._drawn, Axis):
            self.figure.point(_hovered_variables(self._session))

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


def _hovered_variables(session: Session) -> list[int]:
    """The variable under the pointer, or those of the observation under it."""
    graph, node = session.state.solved.document.graph, session.hovered
    return [node] if 0 <= node < graph.variables else [x for x, o in graph.edges if o == node]


def _numbers(session: Session) -> list[Any]:
    """The arguments of `nodeNumbers` in key.js."""
    solved, node = session.state.solved, session.hovered
    graph, solution = solved.document.graph, solved.trace.solution
    seen = [each for each in solved.animation.reveals if each.variable == node and each.frame <= session.position]
    values = [(each.smoothed, estimate_text(each.estimate)) for each in seen]
    if graph.kind(node) == "x" and session.position == 0 and session.state.shows_answer and solution.consistent:
        values = [(True, estimate_text(solution[graph.names[node]]))]
    about = {"name": shortened(graph.names[node]), "kind": graph.kind(node), "time": graph.times.get(node)}
    return [about, values, [listed([shortened(graph.names[each]) for each in _hovered_variables(session)])]]
