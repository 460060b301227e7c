"""The lesson's column, which a script draws."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from ...assets import esm, text


class LessonColumn(JSComponent):
    sheet = param.String(doc="JSON")

    _esm = esm("graphs/components/lesson.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "graphs/components/lesson.css")]
