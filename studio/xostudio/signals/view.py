"""The page `/signals`."""

from typing import ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from ..assets import esm, text
from ..labs.page import lab_page
from ..labs.session import LabSession
from .lab import LAB, Result, State


class SignalStage(JSComponent):
    picture = param.String(doc="JSON; null while a file awaits an answer, and nothing at first")

    _esm = esm("signals/stage.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "charts/marks.css", "signals/stage.css")]


def _stage(session: LabSession[State, Result]) -> SignalStage:
    stage = SignalStage(margin=0, sizing_mode="stretch_both")

    def show(*_: object) -> None:
        """A space at the end tells of a refusal, after which a box that was ticked in vain is put back."""
        if session.result:
            stage.picture = session.result.picture + " " * bool(session.problem)

    session.param.watch(show, ["result", "problem"])
    stage.on_msg(session.receive)
    return stage


def page() -> pn.Template:
    return lab_page(LAB, _stage, text("signals/controls.css", "signals/import_dialog.css"))
