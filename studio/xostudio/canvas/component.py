"""The player as a Panel component."""

from pathlib import Path
from typing import ClassVar

import param
from panel.custom import JSComponent

from ..assets import bundle, text

HERE = Path(__file__).parent


class Player(JSComponent):
    """The canvas, the caption and the timeline. Each parameter is set by one side only, so none can race."""

    film = param.String()
    spotlight = param.Integer(-1, doc="The graph node that the pointer is on elsewhere in the page")
    position = param.Integer(0, doc="Set by the browser")
    hovered = param.Integer(-1, doc="Set by the browser: the graph node under the pointer")

    _debounce = 0  # Panel would wait 50 ms before passing on each step
    _esm = bundle(HERE / "player.js", drawing_style=text(HERE / "drawing.css"))
    _stylesheets: ClassVar = [text(HERE / "player.css")]
