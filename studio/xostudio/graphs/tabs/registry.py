"""The table of tabs, and the markup of the open one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xograph import ModelError

from ...report import alerts
from ...shell.markup import notices, tag
from ..state import TABS, GraphState
from .about import model_tab, text_tab
from .content import TabContent
from .derivation import maths_tab
from .diagnosis import diagnosis_tab
from .inspector import inspector_tab
from .lesson import lesson_column
from .question import question_tab
from .structure import structure_tab

BUILDERS: dict[str, Callable[[GraphState], TabContent]] = dict(
    zip(TABS, (model_tab, inspector_tab, maths_tab, question_tab, diagnosis_tab, structure_tab, text_tab), strict=True)
)


def open_tab(state: GraphState) -> TabContent:
    """The open tab, below whatever is wrong with the solution."""
    try:
        content = BUILDERS[state.tab](state)
    except ModelError as error:
        content = TabContent([tag("p.mistake", str(error))])
    solution = state.solved.trace.solution
    top = tag("div", *notices(alerts(solution), solution.notes), data_role="alerts")
    return replace(content, body=[top, tag("div.tab", *content.body, key=state.tab)])


def markup(state: GraphState) -> dict[str, Any]:
    """The open tab, its marks on the canvas, and the lesson's column."""
    content, (column, lit) = open_tab(state), lesson_column(state)
    content.lit = dict.fromkeys(lit, "noted") | content.lit
    overlay = {key: value for key, value in vars(content).items() if key != "body"} | {"answer": state.shows_answer}
    # A new subject is read from its top.
    follows_selection = state.tab in ("Inspect", "Maths")
    subject = state.tab, state.solved.settings.method, state.selection * follows_selection, state.picked
    panel = {"tabs": TABS, "tab": state.tab, "subject": repr(subject), "body": content.body}
    return {"controls": panel, "overlay": overlay, "lesson": column}
