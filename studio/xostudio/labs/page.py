"""A lab's page: its menu above, its stage, and its controls beside that."""

import json
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from ..assets import esm, text
from ..shell.frame import framed, resend
from .lab import Lab, R, S
from .session import LabSession


class LabMenu(JSComponent):
    about = param.String(doc="JSON: what the lab offers")
    status = param.String(doc="JSON")
    theme = param.String("light", doc="Set by the browser")

    _esm = esm("labs/menu.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/menu.css", "labs/menu.css")]


class Controls(JSComponent):
    sheet = param.String(doc="JSON")

    _esm = esm("labs/controls.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/markup.css")]


def lab_page(lab: Lab[S, R], stage: Callable[[LabSession[S, R]], Any], style: str = "") -> pn.Template:
    """`stage` makes the view that fills the large card. `style` is CSS for the lab's own markup in the controls."""
    session = LabSession(lab, pn.state.curdoc.session_context if pn.state.curdoc else None)
    files = {"limit": lab.most_bytes, "accepts": lab.accepts, "pastesText": lab.pastes_text}
    about = {"name": lab.name, "samples": lab.samples, "exports": list(lab.exports), "help": lab.help, **files}
    menu = LabMenu(about=json.dumps(about), status=session.bench.status, margin=0, sizing_mode="stretch_width")
    controls = Controls(sheet=session.bench.sheet, stylesheets=[style], margin=0, sizing_mode="stretch_both")

    def publish(_: object) -> None:
        bench = session.bench
        resend(controls, sheet=bench.sheet)
        resend(menu, status=bench.status)
        if bench.cues:
            menu._send_msg(dict(bench.cues))

    async def receive(event: Any) -> None:
        if "piece" in event.data:
            session.take(event.data["start"], event.data["piece"])
        else:
            await session.receive(event)
        if "receipt" in event.data:
            menu._send_msg({"receipt": event.data["receipt"]})

    session.param.watch(publish, "bench")
    menu.on_msg(receive)
    controls.on_msg(session.receive)
    panels = {"toolbar": menu, "stage": stage(session), "controls": controls}
    return framed(lab.name.title(), session, "labs/page.html", ["labs/page.css"], panels)
