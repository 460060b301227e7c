"""The player as a Panel component."""

from pathlib import Path
from typing import ClassVar

import param
from panel.custom import JSComponent

from ..assets import bundle, text

HERE = Path(__file__).parent


class Player(JSComponent):
    """The canvas, the caption and the timeline. Python sets the film; either side may set the rest."""

    film = param.String()
    position = param.Integer(0)
    hovered = param.Integer(-1, doc="The graph node under the pointer, here or in the plot")

    _esm = bundle(HERE / "player.js", drawing_style=text(HERE / "drawing.css"))
    _stylesheets: ClassVar = [text(HERE / "player.css")]
