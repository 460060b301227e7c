"""The toolbar of the graphs page: the gallery, the menu, and the selects for example, strategy, smoother and root."""

from typing import Any

import panel as pn
import param

from xograph import STRATEGIES

from ..assets import esm
from ..formatting import shortened
from ..shell.components import Menu, action_select, with_own
from ..shell.session import Session
from .actions.bookmarks import bookmark, open_work
from .components.gallery import GalleryButton
from .documents.solved import BY_HAND, SolvedModel
from .state import GraphState

SMOOTHERS = {"RTS": "rts", "two-filter": "two-filter", BY_HAND: BY_HAND}
LAST, CENTRE, SEVERAL = "last", "centre", "several"  # a named root's value is its name after a colon
EXPORTS = {
    "Animation as one HTML file": ("export", "html"),
    "Graph as SVG": ("export", "svg"),
    "Graph as PNG": ("export", "png"),
    "Graph as TikZ": ("export", "tikz"),
    "Estimates as CSV": ("export", "csv"),
    "Model as a Python script": ("export", "python"),
}
HELP = {
    "Add a variable": "Double-click the canvas, or V",
    "Observe the selected variables": "O",
    "Connect": "Drag a node onto another, or select both and press C",
    "Move": "Drag, or Shift and an arrow",
    "Select": "Click; Shift-click adds; Shift-drag draws a box; Ctrl+A",
    "Go through the nodes": "↑ and ↓ on the canvas; Enter selects, Shift+Enter adds",
    "Rename, duplicate, delete": "F2, Ctrl+D, Delete",
    "Merge by hand, lay out": "M, L",
    "Pan": "Drag the canvas, or Ctrl and an arrow",
    "Zoom": "Wheel, pinch, + and −; F fits, 0 resets",
    "Step and play": "← and →, Home, End, Space; 1 to 5 go to a stage",
    "Turn a lesson's paragraphs": "N, Shift+N",
    "Present": "P or Shift+F5. Then Page Up, Page Down or the arrows go on and back, by one step with Shift; "
    "B blanks; G hides the plot; Escape ends it",
    "Undo, redo, save": "Ctrl+Z, Ctrl+Y, Ctrl+S",
}


class GraphMenu(Menu):
    opened = param.Dict(doc="The open example's name, or else the work for the browser to store")
    bookmark = param.Dict(doc="The place in it, for the browser to store")
    resumes = param.Boolean(doc="Whether a new tab opens the work that the browser has stored")
    requested = param.String(doc="The example that the request for this page named")

    effects = ("download", "link", "picture")
    _esm = esm("graphs/menu.js")
    _solved: SolvedModel | None = None

    def sync(self, session: Session) -> None:
        super().sync(session)
        if session.state.solved is not self._solved:
            self._solved, self.opened = session.state.solved, open_work(session.state)
        self.bookmark = bookmark(session.state)


def toolbar(session: Session[GraphState], resumes: bool, requested: str) -> list[Any]:
    def setting(label: str, rems: float, name: str, options: Any) -> pn.widgets.Select:
        def current(state: GraphState) -> tuple[Any, str]:
            return options, getattr(state.solved.settings, name)

        return action_select(session, label, rems, current, lambda value: ("change", {name: value}))

    example = action_select(session, "Example", 9, _examples, lambda name: ("open_example", name))
    example.styles |= {"flex": "99 1 auto", "max-width": "16rem"}  # it takes what room there is
    return [
        GalleryButton(session, sizing_mode=None, align="end"),
        example,
        GraphMenu(session, exports=EXPORTS, help=HELP, resumes=resumes, requested=requested),
        pn.Spacer(margin=0, styles={"flex": "1"}),
        setting("Strategy", 7.6, "strategy", [*STRATEGIES, BY_HAND]),
        setting("Smoother", 7, "method", SMOOTHERS),
        action_select(session, "Root", 9.2, _roots, _change_root),
    ]


def _examples(state: GraphState) -> tuple[dict[str, str], str | None]:
    document, options = state.solved.document, dict[str, str]()
    for name, entry in state.gallery.entries.items():
        options[entry.title + f" ({name})" * (entry.title in options)] = name
    if document.example in state.gallery.entries:
        return options, document.example
    return with_own(shortened(document.title, 40), options)


def _roots(state: GraphState) -> tuple[dict[str, str], str]:
    settings, options = state.solved.settings, {"(last variable)": LAST, "(centre of the tree)": CENTRE}
    options |= {f"{name} ": f":{name}" for name in state.solved.document.graph.names}
    value = LAST if settings.root is None else f":{settings.root}"
    if isinstance(settings.root, tuple):
        options[f"({len(settings.root):,} nodes)"] = value = SEVERAL
    return options, CENTRE if settings.centred else value


def _change_root(value: str) -> tuple[str, dict[str, Any]]:
    root = {} if value in (CENTRE, SEVERAL) else {"root": None if value == LAST else value[1:]}
    return "change", {"centred": value == CENTRE, **root}
