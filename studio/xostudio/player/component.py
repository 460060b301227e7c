"""The canvas and its timeline, as one Panel component."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from ..assets import esm, text


class Player(JSComponent):
    """The browser has the whole animation, so a step needs no server. It reports its step and the hovered node."""

    animation = param.String(doc="JSON, which crosses faster than a dictionary")
    overlay = param.String(doc="JSON: what the open tab points out")
    spotlight = param.Integer(-1, doc="A graph node to light up")
    position = param.Integer(0, doc="Set by the browser")
    hovered = param.Integer(-1, doc="Set by the browser: the graph node under the pointer")

    _debounce = 0  # Panel would wait 50 ms before passing on each step
    _esm = esm("player/component.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "player/player.css")]
