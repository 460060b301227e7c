"""A show as one HTML file that needs no server and no network."""

import json
import re
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..assets import bundle, text
from ..plots.bands import Axis
from ..plots.charts import bands_data, view_data
from ..plots.choices import choices, first_choice
from ..state.show import Show
from ..wording import estimate_text, shortened

HERE = Path(__file__).parent
CANVAS, VIEWS = HERE.parent / "canvas", HERE.parent / "views"
THEMES = ("light", "dark")


def handout(show: Show, theme: str = "") -> str:
    """The page follows the reader's theme unless it is given one."""
    document = show.document
    data = {
        "plots": _plots(show),
        "values": [(r.frame, r.variable, r.smoothed, estimate_text(r.estimate)) for r in show.film.reveals],
    }
    body = json.dumps(data, separators=(",", ":"), allow_nan=False)
    parts = {
        **_assets(),
        "theme": theme if theme in THEMES else "",
        "title": _escaped(shortened(document.title, 120)),
        "note": _escaped(shortened(document.model.note, 5000)),
        # With no "<", nothing in the data can end its element or start a comment.
        "data": f'{body[:-1]},"film":{show.as_json}}}'.replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{ (\w+) \}\}", lambda match: parts[match[1]], text(HERE / "handout.html"))


def _plots(show: Show) -> list[dict[str, Any]]:
    offered = choices(show)
    first = first_choice(show, offered)
    return [
        (
            bands_data(title, each, show)
            if isinstance(each, Axis)
            else view_data(each() if callable(each) else each, show)
        )
        | {"title": title, "first": title == first}
        for title, each in offered.items()
    ]


@cache
def _assets() -> dict[str, str]:
    sheets = [VIEWS / "palette.css", CANVAS / "controls.css", CANVAS / "player.css", VIEWS / "marks.css"]
    sheets += [VIEWS / "charts.css", HERE / "handout.css", VIEWS / "presenting.css"]
    script = bundle(HERE / "handout.js", drawing_style=text(CANVAS / "drawing.css"))
    return {"style": "".join(map(text, sheets)), "script": script, "logo": quote(text(VIEWS / "logo.svg"))}


def _escaped(words: str) -> str:
    """In ASCII, so that it survives any encoding."""
    return escape(words).encode("ascii", "xmlcharrefreplace").decode()
