"""The plot's place on the page, in step with the model."""

import json
from typing import Any

import panel as pn
import param

from ...assets import esm
from ...formatting import estimate_text, listed, shortened
from ...shell.components import Component
from ...shell.session import Session
from ...shell.theme import select
from ..documents.solved import SolvedModel
from ..plots.choices import Choice, choices, first_choice
from ..plots.views import view_data


class Charts(Component):
    view = param.String(doc="JSON, which crosses faster than a dictionary")
    numbers = param.List(doc="What is known of the node under the pointer, if there is one")
    spotlight = param.List(item_type=int, doc="The variables to light up")
    hovered = param.Integer(-1, doc="Set by the browser: the variable under the pointer")

    _esm = esm("graphs/components/charts.js")


class Plot:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.charts, self.chooser = Charts(session), select("Plot", 13)
        self.chooser.css_classes = ["unlabelled"]
        self._solved: SolvedModel | None = None
        self._choices: dict[str, Choice] = {}
        self._drawn: Choice | None = None
        self._addressed = [title.decode(errors="replace") for title in pn.state.session_args.get("plot", ())]
        self._open()
        self.chooser.param.watch(lambda _: self._draw(), "value")
        session.param.watch(lambda _: self._open(), "state")
        session.param.watch(lambda *_: self._point(), ["state", "hovered", "position"])
        self.charts.param.watch(lambda event: session.param.update(hovered=event.new), "hovered")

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
        data = view_data(title, choice, solved) | {"chosen": title != first_choice(solved, self._choices)}
        self.charts.view = json.dumps(data, separators=(",", ":"), allow_nan=False)

    def _point(self) -> None:
        variables = _hovered_variables(self._session)
        self.charts.param.update(spotlight=variables, numbers=_numbers(self._session) if variables else [])


def _hovered_variables(session: Session) -> list[int]:
    """The variable under the pointer, or those of the observation under it."""
    graph, node = session.state.solved.document.graph, session.hovered
    return [node] if 0 <= node < graph.variables else [x for x, o in graph.edges if o == node]


def _numbers(session: Session) -> list[Any]:
    """The arguments of `nodeNumbers` in legend.js."""
    solved, node = session.state.solved, session.hovered
    graph, solution = solved.document.graph, solved.trace.solution
    seen = [each for each in solved.animation.reveals if each.variable == node and each.frame <= session.position]
    values = [(each.smoothed, estimate_text(each.estimate)) for each in seen]
    if graph.kind(node) == "x" and session.position == 0 and session.state.shows_answer and solution.consistent:
        values = [(True, estimate_text(solution[graph.names[node]]))]
    about = {"name": shortened(graph.names[node]), "kind": graph.kind(node), "time": graph.times.get(node)}
    return [about, values, [listed([shortened(graph.names[each]) for each in _hovered_variables(session)])]]
