"""The view of the graphs page: its session, and the components that follow it."""

from dataclasses import replace
from typing import Any, ClassVar

import panel as pn
import param

from xograph import ModelError

from ..assets import esm, text
from ..shell.components import Component, Controls
from ..shell.frame import frame
from ..shell.session import Session
from ..shell.upload import Upload
from .actions import ACTIONS
from .components.plot import Plot
from .documents.solved import SolvedModel
from .plots.choices import own_views
from .state import GraphState
from .tabs.registry import markup
from .toolbar import toolbar

MAX_UPLOAD = 10 * 2**20
PLAYER_EFFECTS = "select", "seek", "fit", "look", "animate"


class Player(Component):
    """The canvas and its timeline. The browser has the whole animation, so a step needs no server."""

    animation = param.String(doc="JSON, which crosses faster than a dictionary. A message says when to `load` it")
    start = param.Integer(0, doc="The step to show it at")
    overlay = param.String(doc="JSON: what the open tab points out")
    spotlight = param.Integer(-1, allow_refs=True, doc="A graph node to light up")
    position = param.Integer(0, doc="Set by the browser")
    hovered = param.Integer(-1, doc="Set by the browser: the graph node under the pointer")

    _debounce = 0  # Panel would wait 50 ms before passing on each step
    _esm = esm("player/component.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "player/player.css")]
    _solved: SolvedModel | None = None

    def __init__(self, session: Session) -> None:
        super().__init__(session, spotlight=session.param.hovered)
        self.param.watch(lambda event: session.param.update(hovered=event.new), "hovered")
        self.param.watch(self._stepped, "position")

    def sync(self, session: Session) -> None:
        state, load = session.state, session.state.solved is not self._solved
        if load:
            self._solved, self.animation, self.start = state.solved, state.solved.as_json, state.position
            session.hovered = -1
        self.overlay = session.markup["overlay"]
        effects = {name: each for name, each in state.effects.items() if name in PLAYER_EFFECTS}
        if load or effects:
            self._send_msg(effects | {"load": load, "selections": state.selections})

    async def _stepped(self, event: param.parameterized.Event) -> None:
        self._session.position = event.new
        if self._session.state.tab in ("Maths", "Structure"):  # which depend on the step
            await self._session.refresh()


class TabPanel(Controls):
    _esm = esm("graphs/components/tabs.js")


class LessonColumn(Component):
    lesson = param.String(doc="JSON")

    _esm = esm("graphs/components/lesson.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "graphs/components/lesson.css")]

    def sync(self, session: Session) -> None:
        self.lesson = session.markup["lesson"]


def new_session(state: GraphState) -> Session[GraphState]:
    return Session(state, ACTIONS, _render, Upload(MAX_UPLOAD, advice="Run 'xograph solve' on it."))


def _render(state: GraphState) -> dict[str, Any]:
    _ = state.solved.as_json, state.solved.all_on, own_views(state.solved)  # cached here, off the server's own thread
    return markup(state)


def page(first: GraphState) -> pn.Template:
    """Opens on the example that the address names, or else on `first`."""
    state = replace(first, effects={})
    if requested := pn.state.session_args.get("example", [b""])[0].decode(errors="replace"):
        try:
            state = GraphState(first.gallery.solved(requested), gallery=first.gallery)
        except ModelError as error:
            state = replace(state, problem=str(error))
    session = new_session(state)
    player, plot = Player(session), Plot(session)
    panels = {
        "lesson": LessonColumn(session),
        "player": player,
        "chooser": plot.chooser,
        "charts": plot.charts,
        "side": TabPanel(session),
    }
    styles = ["charts/marks.css", "charts/legend.css", "graphs/view.css", "player/presenting.css"]
    tools = toolbar(session, first.effects.get("resume", False), requested)
    return frame(session, tools, panels, "graphs/view.html", styles)
