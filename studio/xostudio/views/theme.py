"""The page's colours and controls. palette.css is the one place where the colours are set."""

import re
from pathlib import Path

import panel as pn

from ..assets import text

HERE = Path(__file__).parent
PALETTE = text(HERE / "palette.css")
PANEL_STYLE = text(HERE / "panels.css") + text(HERE / "marks.css")
PALETTES = {
    theme: {name: pair[k] for name, *pair in re.findall(r"--([\w-]+): light-dark\((#\w+), (#\w+)\);", PALETTE)}
    for k, theme in enumerate(("light", "dark"))
}
FONT = "system-ui, sans-serif"


def select(label: str, rems: float) -> pn.widgets.Select:
    return pn.widgets.Select(
        label=label, width=None, margin=0, styles={"width": f"{rems}rem"}, stylesheets=[PANEL_STYLE]
    )


def markup() -> pn.pane.HTML:
    """A pane for HTML that we write. Users' text must be escaped; it is never taken for mathematics."""
    return pn.pane.HTML(margin=0, sizing_mode="stretch_width", disable_math=True, stylesheets=[PANEL_STYLE])
