"""The tabs together, as the page gets them."""

import json
from collections.abc import Callable
from dataclasses import replace

from xograph import ModelError

from ...report import alerts
from ..state import TABS, GraphState
from .about import model_sheet, text_sheet
from .derivation import working_sheet
from .diagnosis import diagnosis_sheet
from .inspector import inspector_sheet
from .lesson import lesson_column
from .markup import Sheet, notices, tag
from .question import question_sheet
from .structure import structure_sheet

SHEETS: dict[str, Callable[[GraphState], Sheet]] = dict(
    zip(
        TABS,
        (model_sheet, inspector_sheet, working_sheet, question_sheet, diagnosis_sheet, structure_sheet, text_sheet),
        strict=True,
    )
)


def sheet_of(state: GraphState) -> Sheet:
    """The open tab, below whatever is wrong with the solution."""
    try:
        sheet = SHEETS[state.tab](state)
    except ModelError as error:
        sheet = Sheet([tag("p.mistake", str(error))])
    solution = state.solved.trace.solution
    top = tag("div", *notices(alerts(solution), solution.notes), data_role="alerts")
    return replace(sheet, body=[top, tag("div.tab", *sheet.body, key=state.tab)])


def as_json(state: GraphState) -> tuple[str, ...]:
    """For the panel, for the canvas and for the lesson's column."""
    sheet, (column, lit) = sheet_of(state), lesson_column(state)
    sheet.lit = dict.fromkeys(lit, "noted") | sheet.lit
    overlay = {key: value for key, value in vars(sheet).items() if key != "body"} | {"answer": state.shows_answer}
    # A new subject is read from its top.
    follows_selection = state.tab in ("Inspect", "Maths")
    subject = state.tab, state.solved.settings.method, state.selection * follows_selection, state.picked
    panel = {"tabs": TABS, "tab": state.tab, "subject": repr(subject), "body": sheet.body}
    return tuple(json.dumps(each, allow_nan=False) for each in (panel, overlay, column))
