"""The page `/signals`."""

from pathlib import Path
from typing import ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from ...assets import bundle, text
from ...canvas.component import CONTROL_STYLE
from ...views.theme import HERE as VIEWS
from ..page import lab_page
from ..session import LabSession
from .lab import LAB, Result, State

HERE = Path(__file__).parent


class SignalStage(JSComponent):
    picture = param.String(doc="JSON; null while a file awaits an answer, and nothing at first")

    _esm = bundle(HERE / "stage.js")
    _stylesheets: ClassVar = [CONTROL_STYLE, text(VIEWS / "marks.css"), text(HERE / "stage.css")]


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
    return lab_page(LAB, _stage, text(HERE / "controls.css") + text(HERE / "asking.css"))
