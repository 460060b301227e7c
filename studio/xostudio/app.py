"""The page: one session, and the views that follow it."""

from pathlib import Path

import panel as pn

from xograph import ModelError

from .assets import text
from .canvas.component import Player
from .state.session import Session
from .state.show import Show, example_show
from .views.facts import Facts, Problem, Readout
from .views.plot import Plot
from .views.theme import PAGE_STYLE
from .views.toolbar import Toolbar

VIEWS = Path(__file__).parent / "views"


def page(first: Show) -> pn.Template:
    """Opens on the example that the address names, or else on `first`."""
    session = Session(first)
    if names := pn.state.session_args.get("example"):
        try:
            session = Session(example_show(names[0].decode(errors="replace")))
        except ModelError as error:
            session.problem = str(error)

    plot = Plot(session)
    template = pn.Template(text(VIEWS / "page.html"))
    template.add_variable("style", PAGE_STYLE)
    template.add_variable("logo", text(VIEWS / "logo.svg"))
    panels = {
        "toolbar": Toolbar(session),
        "problem": Problem(session),
        "player": _player(session),
        "chooser": plot.chooser,
        "readout": Readout(session),
        "plot": plot,
        "facts": Facts(session),
    }
    for name, panel in panels.items():
        template.add_panel(name, panel)
    return template


def _player(session: Session) -> Player:
    player = Player(film=session.show.as_json(0), sizing_mode="stretch_both", margin=0)
    session.param.watch(lambda event: player.param.update(film=event.new.as_json(session.position)), "show")
    session.param.watch(lambda event: player.param.update(spotlight=event.new), "hovered")
    for name in "position", "hovered":
        player.param.watch(lambda event: session.param.update({event.name: event.new}), name)
    return player
