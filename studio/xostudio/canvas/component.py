"""The canvas and its timeline, as one Panel component."""

from pathlib import Path
from typing import ClassVar

import param
from panel.custom import JSComponent

from ..assets import bundle, text

HERE = Path(__file__).parent
CONTROL_STYLE = text(HERE / "controls.css")


class Player(JSComponent):
    """The browser has the whole film, so a step waits for nobody. It reports where it is, and what is pointed at."""

    film = param.String(doc="JSON, which crosses faster than a dictionary")
    overlay = param.String(doc="JSON: what the open tab points out")
    spotlight = param.Integer(-1, doc="A graph node to light up")
    position = param.Integer(0, doc="Set by the browser")
    hovered = param.Integer(-1, doc="Set by the browser: the graph node under the pointer")

    _debounce = 0  # Panel would wait 50 ms before passing on each step
    _esm = bundle(HERE / "player.js", drawing_style=text(HERE / "drawing.css"))
    _stylesheets: ClassVar = [CONTROL_STYLE, text(HERE / "player.css")]
