"""What every page has: the header, and the notices of work and of failure."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.resources import LOCAL_DIST

from ..assets import esm, import_map, scripts_in, text
from .session import Visit
from .theme import PALETTE

PAGES = {"Graphs": "./", "Signals": "signals", "Images": "images"}  # relative, so that a proxy may add a prefix


class Notices(JSComponent):
    busy = param.String()
    problem = param.String()

    _esm = esm("shell/notices.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/notices.css")]


def framed(here: str, visit: Visit, main: str, styles: Sequence[str], panels: Mapping[str, Any]) -> pn.Template:
    """`main` embeds the panels by name, except for "toolbar", which goes in the header."""
    if pn.state.curdoc:  # else a page that another process sent would fetch Panel's styles from the internet
        pn.state.curdoc.template_variables["dist_url"] = LOCAL_DIST
    template = pn.Template(text("shell/frame.html").replace("<!-- main -->", text(main)))
    style = PALETTE + text("shell/frame.css", *styles)
    modules = import_map(*scripts_in("."))
    variables = {"style": style, "modules": modules, "logo": text("assets/logo.svg"), "pages": PAGES, "here": here}
    for name, value in variables.items():
        template.add_variable(name, value)
    for name, panel in {"notices": _notices(visit), **panels}.items():
        template.add_panel(name, panel)
    return template


def resend(component: JSComponent, **texts: str) -> None:
    """Sets JSON parameters so that the page hears even of an equal one, and puts back what was changed in vain."""
    component.param.update({name: text + " " * (getattr(component, name) == text) for name, text in texts.items()})


def _notices(visit: Visit) -> Notices:
    notices = Notices(busy=visit.busy, problem=visit.problem, margin=0, sizing_mode="stretch_width")

    async def receive(event: Any) -> None:
        if event.data == "Cancel":
            visit.cancel()
        else:
            await visit.do("dismiss")

    visit.param.watch(lambda *_: notices.param.update(busy=visit.busy, problem=visit.problem), ["busy", "problem"])
    notices.on_msg(receive)
    return notices
