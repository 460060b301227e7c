"""A solved model as one HTML file that needs no server and no network."""

import json
import re
from functools import cache
from html import escape
from urllib.parse import quote

from bokeh.resources import Resources

from ...assets import import_map, text
from ...charts.elements import figure_template
from ...formatting import shortened
from ..documents.lesson_progress import unstaged
from ..documents.solved import SolvedModel
from .scenes import handout_data

THEMES = ("light", "dark")


def handout(solved: SolvedModel, theme: str = "") -> str:
    """The page follows the reader's theme unless it is given one. Like a saved file, it lacks a paragraph's changes."""
    solved = unstaged(solved)
    document, data = solved.document, json.dumps(handout_data(solved), separators=(",", ":"), allow_nan=False)
    parts = {
        **_assets(),
        "theme": theme if theme in THEMES else "",
        "title": _escaped(shortened(document.title, 120)),
        "note": _escaped(shortened(document.model.note, 5000)),
        # With no "<", nothing in the data can end its element or start a comment.
        "data": data.replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{ (\w+) \}\}", lambda match: parts[match[1]], text("graphs/exports/handout.html"))


@cache
def _assets() -> dict[str, str]:
    sheets = ["assets/palette.css", "assets/controls.css", "player/player.css", "charts/marks.css"]
    sheets += ["charts/legend.css", "graphs/exports/handout.css", "player/presenting.css"]
    modules = import_map("graphs/exports/handout.js")
    bokeh = Resources("inline", components=["bokeh"], minified=True, dev=False).js_raw[0]
    scripts = {"bokeh": bokeh, "template": figure_template(), "modules": modules}
    return {"style": text(*sheets), "logo": quote(text("assets/logo.svg")), **scripts}


def _escaped(words: str) -> str:
    """In ASCII, so that it survives any encoding."""
    return escape(words).encode("ascii", "xmlcharrefreplace").decode()
