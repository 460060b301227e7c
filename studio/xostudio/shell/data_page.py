"""The view of a page that works on one sample or file: its toolbar, its plots, and its controls beside them."""

from typing import Any, ClassVar

import panel as pn
import param

from ..assets import esm, text
from .components import Controls, Menu, action_select, with_own
from .data_state import DataState
from .frame import frame
from .session import Session


class DataMenu(Menu):
    """Also stores the open sample or file in the browser, and shows the graph that the action "graph" gives."""

    store = param.String(doc="The key of this page's work in the browser's storage")
    work = param.Dict(None, doc="What to store there")
    samples = param.List(item_type=str)
    has_graph = param.Boolean()
    noun = param.String("a file", doc="What to drop on the page")
    pastes_text = param.Boolean(doc="Whether pasted cells are opened as a file")

    effects = ("download", "graph")
    _esm = esm("shell/data_menu.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/menu.css", "shell/data_menu.css")]

    def sync(self, session: Session) -> None:
        super().sync(session)
        self.param.update(
            work=session.state.work, samples=list(session.state.samples), has_graph="graph" in session.actions
        )


def data_page(session: Session, menu: DataMenu, plots: Any, style: str = "") -> pn.Template:
    """`style` is CSS for the page's own markup in the controls."""
    menu.styles = {"flex": "1 1 20rem"}  # on a phone it takes its own row
    samples = action_select(session, "Sample", 15, _samples, lambda name: ("open_sample", name))
    return frame(session, [samples, menu], {"plots": plots, "controls": Controls(session, stylesheets=[style])})


def _samples(state: DataState) -> tuple[dict[str, str], str]:
    options, (name, key) = {title: name for name, title in state.samples.items()}, state.source or ("", "")
    return (options, name) if name and not key else with_own(name, options)
