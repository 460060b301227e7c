"""The view of the signals page."""

from typing import ClassVar

import panel as pn
import param

from ..assets import esm, text
from ..readers.series import MAX_BYTES
from ..shell.components import Component
from ..shell.data_page import DataMenu, data_page
from ..shell.markup import Child, tag
from ..shell.session import Session
from ..shell.upload import Upload
from .actions import ACTIONS
from .controls import controls
from .import_dialog import import_panel
from .state import SignalState

ACCEPT = ".csv,.tsv,.txt,.dat,.xlsx,.xlsm"
EXPORTS = {"Estimates as CSV": ("export_csv",)}
HELP = {
    "Your own data": "Open or drop a CSV, text or Excel file, or paste cells from a spreadsheet.",
    "Hide readings": "With Hide, drag across them. Click a hidden range to show it again.",
    "Pin a point": "With Pin, click a reading, or anywhere that the signal must pass. Click it again to free it.",
    "Zoom": "Turn the wheel, or with Zoom drag across a range. Shift and the wheel move along.",
    "By keyboard": "Tab to the plot. ← and → move, and with Shift they select. H hides or shows, and P pins. "
    "+ and − zoom, and 0 shows the whole.",
    "Graph and sweeps": "Shows the same model on the first few times on view.",
}


class SignalStage(Component):
    picture = param.String(doc="JSON; null while a file awaits an answer, and nothing at first")

    _esm = esm("signals/stage.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "charts/marks.css", "signals/stage.css")]

    def sync(self, session: Session) -> None:
        if result := session.state.result:
            self.picture = result.picture


def new_session(state: SignalState) -> Session[SignalState]:
    return Session(state, ACTIONS, lambda state: {"controls": _controls(state)}, Upload(MAX_BYTES, ACCEPT))


def page() -> pn.Template:
    session = new_session(SignalState())
    menu = DataMenu(session, store="signals", exports=EXPORTS, help=HELP, pastes_text=True)
    return data_page(session, menu, SignalStage(session), text("signals/controls.css", "signals/import_dialog.css"))


def _controls(state: SignalState) -> list[Child]:
    if state.source is None:
        return []
    inputs, result = state.loaded
    if inputs.question:
        return import_panel(inputs.name, inputs.question.reading, problem=inputs.question.problem)
    assert inputs.study and result.estimates
    sample, series = inputs.study.sample, inputs.study.series
    if sample:
        about: list[Child] = [tag("p.hint.about", f"{sample.note} Data: {sample.credit}.")]
    else:
        about = import_panel(inputs.name, series.reading, series.notes)
    return about + controls(inputs.study, result.estimates)
