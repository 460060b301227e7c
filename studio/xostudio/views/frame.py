"""What every page has: the header, and the notices of work and of failure."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.resources import LOCAL_DIST

from ..assets import bundle, text
from ..canvas.component import CONTROL_STYLE
from ..visit import Visit
from .theme import HERE, PALETTE

PAGES = {"Graphs": "./", "Signals": "signals", "Images": "images"}  # relative, so that a proxy may add a prefix


class Notices(JSComponent):
    busy = param.String()
    problem = param.String()

    _esm = bundle(HERE / "notices.js")
    _stylesheets: ClassVar = [CONTROL_STYLE, text(HERE / "notices.css")]


def framed(here: str, visit: Visit, main: Path, styles: Sequence[Path], panels: Mapping[str, Any]) -> pn.Template:
    """`main` embeds the panels by name, except for "toolbar", which goes in the header."""
    if pn.state.curdoc:  # else a page that another process sent would fetch Panel's styles from the internet
        pn.state.curdoc.template_variables["dist_url"] = LOCAL_DIST
    template = pn.Template(text(HERE / "frame.html").replace("<!-- main -->", text(main)))
    style = PALETTE + "".join(map(text, [HERE / "frame.css", *styles]))
    for name, value in {"style": style, "logo": text(HERE / "logo.svg"), "pages": PAGES, "here": here}.items():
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
