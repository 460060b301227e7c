"""A show as one HTML file that needs no server and no network."""

import json
import re
from functools import cache
from html import escape
from pathlib import Path
from urllib.parse import quote

from ..assets import bundle, text
from ..state.reading import unstaged
from ..state.show import Show
from ..wording import shortened
from .scenes import handout_data

HERE = Path(__file__).parent
CANVAS, VIEWS = HERE.parent / "canvas", HERE.parent / "views"
THEMES = ("light", "dark")


def handout(show: Show, theme: str = "") -> str:
    """The page follows the reader's theme unless it is given one. Like a saved file, it lacks a paragraph's changes."""
    show = unstaged(show)
    document, data = show.document, json.dumps(handout_data(show), separators=(",", ":"), allow_nan=False)
    parts = {
        **_assets(),
        "theme": theme if theme in THEMES else "",
        "title": _escaped(shortened(document.title, 120)),
        "note": _escaped(shortened(document.model.note, 5000)),
        # With no "<", nothing in the data can end its element or start a comment.
        "data": data.replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{ (\w+) \}\}", lambda match: parts[match[1]], text(HERE / "handout.html"))


@cache
def _assets() -> dict[str, str]:
    sheets = [VIEWS / "palette.css", CANVAS / "controls.css", CANVAS / "player.css", VIEWS / "marks.css"]
    sheets += [VIEWS / "charts.css", VIEWS / "readout.css", HERE / "handout.css", VIEWS / "presenting.css"]
    lesson_style = text(CANVAS / "controls.css") + text(VIEWS / "lesson.css")
    script = bundle(HERE / "handout.js", drawing_style=text(CANVAS / "drawing.css"), lesson_style=lesson_style)
    return {"style": "".join(map(text, sheets)), "script": script, "logo": quote(text(VIEWS / "logo.svg"))}


def _escaped(words: str) -> str:
    """In ASCII, so that it survives any encoding."""
    return escape(words).encode("ascii", "xmlcharrefreplace").decode()
