"""The theme: the palette, which only palette.css sets, and Panel's select styled with it."""

import panel as pn

from ..assets import text

PALETTE = text("assets/palette.css")
SELECT_STYLE = text("shell/select.css")


def select(label: str, rems: float) -> pn.widgets.Select:
    return pn.widgets.Select(
        label=label, width=None, margin=0, styles={"width": f"{rems}rem"}, stylesheets=[SELECT_STYLE]
    )
