"""The template of every page, and the pages' routes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
from panel.io.resources import LOCAL_DIST

from ..assets import import_map, scripts_in, text
from ..charts.elements import figure_template
from .components import Notices
from .session import Session
from .theme import PALETTE


def frame(
    session: Session,
    toolbar: Sequence[Any],
    panels: Mapping[str, Any],
    layout: str = "shell/two_cards.html",
    styles: Sequence[str] = ("shell/two_cards.css",),
) -> pn.Template:
    """A page with the `toolbar` in its header. `layout` embeds the panels by name: by default, plots and controls."""
    if pn.state.curdoc:  # else a page that another process sent would fetch Panel's styles from the internet
        pn.state.curdoc.template_variables["dist_url"] = LOCAL_DIST
    template = pn.Template(text("shell/frame.html").replace("<!-- main -->", text(layout)))
    template.add_variable("style", PALETTE + text("shell/frame.css", *styles))
    template.add_variable("modules", import_map(*scripts_in(".")))
    template.add_variable("figure", figure_template())
    template.add_variable("logo", text("assets/logo.svg"))
    notices = Notices(session, busy=session.param.busy, sizing_mode="stretch_width")
    row = pn.FlexBox(*toolbar, gap="0.4rem 0.45rem", align_items="flex-end", sizing_mode="stretch_width")
    for name, panel in {"notices": notices, "toolbar": row, **panels}.items():
        template.add_panel(name, panel)
    return template


def routes(pages: Mapping[str, Callable[[], pn.Template]]) -> dict[str, Any]:
    """Takes each page's builder by its title. The first is at "/", and each other at its title in lower case."""
    paths = {title: title.lower() if k else "" for k, title in enumerate(pages)}

    def build(title: str) -> pn.Template:
        template = pages[title]()
        template.add_variable("here", title)
        template.add_variable("paths", paths)
        return template

    return {f"/{path}": lambda title=title: build(title) for title, path in paths.items()}  # Panel calls no partial
