"""The tabs together, as the page gets them."""

import json
from collections.abc import Callable
from dataclasses import replace

from xograph import ModelError

from ..report import alerts
from ..state.desk import TABS, Desk
from .about import model_sheet, text_sheet
from .diagnosis import diagnosis_sheet
from .inspector import inspector_sheet
from .lesson import lesson_column
from .markup import Sheet, notices, tag
from .question import question_sheet
from .structure import structure_sheet
from .working import working_sheet

SHEETS: dict[str, Callable[[Desk], Sheet]] = dict(
    zip(
        TABS,
        (model_sheet, inspector_sheet, working_sheet, question_sheet, diagnosis_sheet, structure_sheet, text_sheet),
        strict=True,
    )
)


def sheet_of(desk: Desk) -> Sheet:
    """The open tab, below whatever is wrong with the solution."""
    try:
        sheet = SHEETS[desk.tab](desk)
    except ModelError as error:
        sheet = Sheet([tag("p.mistake", str(error))])
    solution = desk.show.trace.solution
    top = tag("div", *notices(alerts(solution), solution.notes), data_role="alerts")
    return replace(sheet, body=[top, tag("div.tab", *sheet.body, key=desk.tab)])


def as_json(desk: Desk) -> tuple[str, ...]:
    """For the panel, for the canvas and for the lesson's column."""
    sheet, (column, lit) = sheet_of(desk), lesson_column(desk)
    sheet.lit = dict.fromkeys(lit, "noted") | sheet.lit
    overlay = {key: value for key, value in vars(sheet).items() if key != "body"} | {"answer": desk.shows_answer}
    # A new subject is read from its top.
    follows_selection = desk.tab in ("Inspect", "Maths")
    subject = desk.tab, desk.show.settings.method, desk.selection * follows_selection, desk.picked
    panel = {"tabs": TABS, "tab": desk.tab, "subject": repr(subject), "body": sheet.body}
    return tuple(json.dumps(each, allow_nan=False) for each in (panel, overlay, column))
