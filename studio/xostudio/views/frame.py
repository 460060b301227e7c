"""What every page has: the header, and the notices of work and of failure."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import panel as pn
from panel.custom import JSComponent
from panel.io.resources import LOCAL_DIST

from ..assets import text
from ..visit import Visit
from .theme import HERE, PALETTE, PANEL_STYLE, markup

PAGES = {"Graphs": "./", "Signals": "signals", "Images": "images"}  # relative, so that a proxy may add a prefix


def framed(here: str, visit: Visit, main: Path, styles: Sequence[Path], panels: Mapping[str, Any]) -> pn.Template:
    """`main` embeds the panels by name, except for "toolbar", which goes in the header."""
    if pn.state.curdoc:  # else a page that another process sent would fetch Panel's styles from the internet
        pn.state.curdoc.template_variables["dist_url"] = LOCAL_DIST
    template = pn.Template(text(HERE / "frame.html").replace("<!-- main -->", text(main)))
    style = PALETTE + "".join(map(text, [HERE / "frame.css", *styles]))
    for name, value in {"style": style, "logo": text(HERE / "logo.svg"), "pages": PAGES, "here": here}.items():
        template.add_variable(name, value)
    for name, panel in {**panels, "problem": Problem(visit)}.items():
        template.add_panel(name, panel)
    return template


def resend(component: JSComponent, **texts: str) -> None:
    """Sets JSON parameters so that the page hears even of an equal one, and puts back what was changed in vain."""
    component.param.update({name: text + " " * (getattr(component, name) == text) for name, text in texts.items()})


class Problem(pn.viewable.Viewer):
    """Why the last request failed, or that one is being worked on."""

    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._text, self._bar = visit, markup(), markup()
        dismiss = pn.widgets.Button(label="Dismiss", margin=0, align="center", stylesheets=[PANEL_STYLE])
        dismiss.on_click(self._dismiss)
        self._row = pn.Row(
            self._text, dismiss, css_classes=["problem"], sizing_mode="stretch_width", stylesheets=[PANEL_STYLE]
        )
        cancel = pn.widgets.Button(label="Cancel", margin=0, align="center", stylesheets=[PANEL_STYLE])
        cancel.on_click(lambda _: visit.cancel())
        self._bar.sizing_mode = None
        self._working = pn.Row(self._bar, cancel, css_classes=["busy"], stylesheets=[PANEL_STYLE])
        self._update()
        visit.param.watch(lambda *_: self._update(), ["problem", "busy"])

    def __panel__(self) -> pn.viewable.Viewable:
        return pn.Column(self._working, self._row, sizing_mode="stretch_width")

    async def _dismiss(self, _: object) -> None:
        await self._visit.do("dismiss")

    def _update(self) -> None:
        problem = self._visit.problem
        self._text.object = f'<div role="alert" data-role="problem">{escape(problem)}</div>' if problem else ""
        self._row.visible = bool(problem)
        self._bar.object = f'<div role="status" data-role="busy">{escape(self._visit.busy)}</div>'
        self._working.visible = bool(self._visit.busy)
