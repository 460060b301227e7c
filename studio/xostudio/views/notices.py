"""The words round the plot. Every piece of users' text is escaped here."""

from html import escape

import panel as pn

from xoexamples.charts import View

from ..editing import marks
from ..session import Session
from ..state.show import Show
from ..wording import estimate_text, listed, shortened
from .theme import markup

KEY = {
    "reading": "reading",
    "filtered": "filtered",
    "smoothed": "smoothed",
    "exact": "exact",
    "unknown": "unknown",
    "truth": "truth",
    "before": "all on",
}
ICONS = {
    "arrow": "M1 7H19l-6 -4M19 7l-6 4",
    "area": "M0 0H21V14H0Z",
    "dots": "M7 7a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0",
    "rings": "M5.5 7a5 5 0 1 0 10 0a5 5 0 1 0 -10 0",
    "crosses": "M6.5 3l8 8m0 -8l-8 8",
    "text": "",
}


class Readout(pn.viewable.Viewer):
    """The plot's key, which gives way to the numbers of the node under the pointer."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._pane = session, markup()
        self._update()
        session.param.watch(lambda *_: self._update(), ["desk", "hovered", "position", "view"])

    def __panel__(self) -> pn.viewable.Viewable:
        return self._pane

    def _update(self) -> None:
        session = self._session
        body = (
            _numbers(session)
            if session.hovered_variables
            else _marks(session.view)
            if session.view
            else _key(session.desk.show)
        )
        self._pane.object = f'<div class="readout" data-role="readout">{body}</div>'


def _key(show: Show) -> str:
    present = {"reading", "filtered", "smoothed"}.union(*(reveal.estimate.status for reveal in show.film.reveals))
    present |= {"truth" for node in show.document.sketch.variables if marks.truth(node) is not None}
    present |= {"before"} if show.all_on else set()
    return "".join(f'<span><i class="{mark}"></i>{words}</span>' for mark, words in KEY.items() if mark in present)


def _marks(view: View) -> str:
    """Marks that share a label share an entry."""
    icons: dict[str, dict[str, str]] = {}
    for mark in (mark for chart in view.charts for mark in chart.marks if mark.label):
        style = f'class="mark {mark.kind}" style="color: var(--{mark.colour})"'
        icons.setdefault(mark.label, {})[mark.kind] = f'<path {style} d="{ICONS.get(mark.kind, "M1 7H20")}"/>'
    return "".join(
        f'<span><svg viewBox="0 0 21 14">{"".join(paths.values())}</svg>{escape(label)}</span>'
        for label, paths in icons.items()
    )


def _numbers(session: Session) -> str:
    show, node = session.desk.show, session.hovered
    graph = show.document.graph
    time = f" ({graph.times[node]})" if node in graph.times else ""
    name = f"<b>{escape(shortened(graph.names[node]))}{time}</b>"
    if graph.kind(node) == "o":
        observed = listed([shortened(graph.names[v]) for v in session.hovered_variables])
        return f"{name}<span>observes {escape(observed)}</span>"
    latest = {
        "smoothed" if reveal.smoothed else "filtered": reveal.estimate
        for reveal in show.film.reveals
        if reveal.variable == node and reveal.frame <= session.position
    }
    consistent = show.trace.solution.consistent
    if session.position == 0 and session.desk.shows_answer and consistent:
        latest = {"smoothed": show.trace.solution[graph.names[node]]}
    parts = [f'<span><i class="{phase}"></i>{phase} {estimate_text(each)}</span>' for phase, each in latest.items()]
    return name + ("".join(parts) or "<span>no estimate yet</span>" * consistent)
