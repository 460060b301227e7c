"""The lesson's column, which a script draws."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from ..assets import bundle, text
from ..canvas.component import CONTROL_STYLE
from .theme import HERE


class LessonColumn(JSComponent):
    sheet = param.String(doc="JSON")

    _esm = bundle(HERE / "lesson.js")
    _stylesheets: ClassVar = [CONTROL_STYLE, text(HERE / "lesson.css")]
