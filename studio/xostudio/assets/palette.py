"""The colours of the light and the dark theme, read from palette.css, which is the one place where they are set."""

import re

from . import text

_PAIRS = re.findall(r"--([\w-]+): light-dark\((#\w+), (#\w+)\);", text("assets/palette.css"))
PALETTES = {theme: {name: pair[k] for name, *pair in _PAIRS} for k, theme in enumerate(("light", "dark"))}
