"""The component that draws the charts."""

from typing import ClassVar

import param

from ...assets import esm, text
from ...shell.components import Component


class Charts(Component):
    view = param.String(doc="JSON")
    numbers = param.String("null", doc="JSON: what is known of the node under the pointer")
    spotlight = param.Integer(-1, doc="A variable to light up")
    hovered = param.Integer(-1, doc="Set by the browser: the variable under the pointer")

    _esm = esm("graphs/components/charts.js")
    _stylesheets: ClassVar = [text("charts/marks.css", "charts/charts.css")]
