"""The page's colours and controls. palette.css is the one place where the colours are set."""

import re

import panel as pn

from ..assets import text

PALETTE = text("assets/palette.css")
SELECT_STYLE = text("shell/select.css")
PALETTES = {
    theme: {name: pair[k] for name, *pair in re.findall(r"--([\w-]+): light-dark\((#\w+), (#\w+)\);", PALETTE)}
    for k, theme in enumerate(("light", "dark"))
}
FONT = "system-ui, sans-serif"


def select(label: str, rems: float) -> pn.widgets.Select:
    return pn.widgets.Select(
        label=label, width=None, margin=0, styles={"width": f"{rems}rem"}, stylesheets=[SELECT_STYLE]
    )
