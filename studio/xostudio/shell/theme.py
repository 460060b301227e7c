"""The page's colours and controls. palette.css is the one place where the colours are set."""

import panel as pn

from ..assets import text

PALETTE = text("assets/palette.css")
SELECT_STYLE = text("shell/select.css")


def select(label: str, rems: float) -> pn.widgets.Select:
    return pn.widgets.Select(
        label=label, width=None, margin=0, styles={"width": f"{rems}rem"}, stylesheets=[SELECT_STYLE]
    )
