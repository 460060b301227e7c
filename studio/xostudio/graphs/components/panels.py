"""The menu and the tabs, which scripts draw."""

import json
from typing import ClassVar

import param
from panel.custom import JSComponent

from ...assets import esm, text
from ..actions.files import MAX_UPLOAD, file_stem
from ..documents.persistence import document_text
from ..lessons.context import own_work
from ..state import GraphState


class Menu(JSComponent):
    status = param.String(doc="JSON")
    bookmark = param.String(doc="JSON")
    limit = param.Integer(MAX_UPLOAD)
    resumes = param.Boolean(doc="Whether a new tab opens the work that the browser has kept")
    requested = param.String(doc="The example that the request for this page named")
    theme = param.String("light", doc="Set by the browser")

    _esm = esm("graphs/components/menu.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/menu.css")]


class Side(JSComponent):
    sheet = param.String(doc="JSON")

    _esm = esm("graphs/components/tabs.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/markup.css")]


class Charts(JSComponent):
    view = param.String(doc="JSON")
    numbers = param.String("null", doc="JSON: what is known of the node under the pointer")
    spotlight = param.Integer(-1, doc="A variable to light up")
    hovered = param.Integer(-1, doc="Set by the browser: the variable under the pointer")

    _esm = esm("graphs/components/charts.js")
    _stylesheets: ClassVar = [text("charts/marks.css", "charts/charts.css")]


def menu_status(state: GraphState) -> str:
    document, work = state.solved.document, None
    if document.example is None:
        about = {"id": document.work, "name": document.name, "title": document.title, "empty": not state.sketch.nodes}
        work = about | {"text": document_text(*own_work(state))}
    history = {"past": bool(state.past), "future": bool(state.future)}
    return json.dumps({"example": document.example, "work": work, "stem": file_stem(document.title), **history})
