"""The menu and the tabs, which scripts draw."""

import json
from pathlib import Path
from typing import ClassVar

import param
from panel.custom import JSComponent

from ..actions.keeping import MAX_UPLOAD, file_stem
from ..assets import bundle, text
from ..canvas.component import CONTROL_STYLE
from ..lessons.present import own_work
from ..state.desk import Desk
from ..state.keeping import document_text

HERE = Path(__file__).parent


class Menu(JSComponent):
    status = param.String(doc="JSON")
    bookmark = param.String(doc="JSON")
    limit = param.Integer(MAX_UPLOAD)
    resumes = param.Boolean(doc="Whether a new tab opens the work that the browser has kept")
    requested = param.String(doc="The example that the request for this page named")
    theme = param.String("light", doc="Set by the browser")

    _esm = bundle(HERE / "menu.js")
    _stylesheets: ClassVar = [CONTROL_STYLE, text(HERE / "menu.css")]


class Side(JSComponent):
    sheet = param.String(doc="JSON")

    _esm = bundle(HERE / "side.js")
    _stylesheets: ClassVar = [CONTROL_STYLE, text(HERE / "side.css")]


class Charts(JSComponent):
    view = param.String(doc="JSON")
    numbers = param.String("null", doc="JSON: what is known of the node under the pointer")
    spotlight = param.Integer(-1, doc="A variable to light up")
    hovered = param.Integer(-1, doc="Set by the browser: the variable under the pointer")

    _esm = bundle(HERE / "charts.js")
    _stylesheets: ClassVar = [text(HERE / "marks.css"), text(HERE / "charts.css")]


def menu_status(desk: Desk) -> str:
    document, work = desk.show.document, None
    if document.example is None:
        about = {"id": document.work, "name": document.name, "title": document.title, "empty": not desk.sketch.nodes}
        work = about | {"text": document_text(*own_work(desk))}
    history = {"past": bool(desk.past), "future": bool(desk.future)}
    return json.dumps({"example": document.example, "work": work, "stem": file_stem(document.title), **history})
