"""The words and figures round the plot. Every piece of users' text is escaped here."""

from html import escape

import panel as pn

from xograph.errors import counted

from ..report import contradiction
from ..state.session import Session
from ..state.show import Show
from ..wording import estimate_text, listed, shortened
from .theme import PANEL_STYLE, markup

KEY = (
    ("reading", "reading"),
    ("filtered", "filtered"),
    ("smoothed", "smoothed"),
    ("exact", "exact"),
    ("unknown", "unknown"),
)


class Readout(pn.viewable.Viewer):
    """The plot's key, which gives way to the numbers of the node under the pointer."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._pane = session, markup()
        self._update()
        session.param.watch(lambda *_: self._update(), ["show", "position", "hovered"])

    def __panel__(self) -> pn.viewable.Viewable:
        return self._pane

    def _update(self) -> None:
        session, show = self._session, self._session.show
        body = _key(show) if not session.hovered_variables else _numbers(session)
        self._pane.object = f'<div class="readout" data-role="readout">{body}</div>'


def _key(show: Show) -> str:
    present = {"reading", "filtered", "smoothed"}.union(*(reveal.estimate.status for reveal in show.film.reveals))
    return "".join(f'<span><i class="{mark}"></i>{words}</span>' for mark, words in KEY if mark in present)


def _numbers(session: Session) -> str:
    graph, node = session.show.document.graph, session.hovered
    time = f" ({graph.times[node]})" if node in graph.times else ""
    name = f"<b>{escape(shortened(graph.names[node]))}{time}</b>"
    if graph.kind(node) == "o":
        observed = listed([shortened(graph.names[v]) for v in session.hovered_variables])
        return f"{name}<span>observes {escape(observed)}</span>"
    parts = [
        f'<span><i class="{phase}"></i>{phase} {estimate_text(reveal.estimate)}</span>'
        for reveal in session.show.film.reveals
        if reveal.variable == node and reveal.frame <= session.position
        for phase in ["smoothed" if reveal.smoothed else "filtered"]
    ]
    return name + ("".join(parts) or "<span>no estimate yet</span>" * session.show.trace.solution.consistent)


class Facts(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._pane = markup()
        self._pane.object = _facts(session.show)
        session.param.watch(lambda event: self._pane.param.update(object=_facts(event.new)), "show")

    def __panel__(self) -> pn.viewable.Viewable:
        return self._pane


def _facts(show: Show) -> str:
    solution, tree, model = show.trace.solution, show.trace.tree, show.document.model
    alerts = [*([] if solution.consistent else [contradiction(solution)]), *solution.warnings]
    figures = [
        ("fill edges", f"{tree.fill_count:,}", "Edges that triangulation adds"),
        ("largest node", f"{tree.largest:,}", "The most scalar unknowns that one node handles at once"),
        ("cost", f"{tree.cost:,}", "The sum over nodes of their unknowns cubed"),
        ("rounds", f"{tree.rounds:,}", "Rounds of the filter when independent branches move at once"),
    ]
    if solution.consistent:
        figures += [
            ("log-likelihood", _number(solution.log_likelihood, 4), "Of all the data"),
            ("chi-square", _number(solution.chi_square, 2), f"About {solution.dof:,} is to be expected"),
            ("innovations", f"{solution.dof:,}", "The degrees of freedom"),
            ("parity checks", f"{solution.parity_checks:,}", "Exact relations that the data must obey"),
        ]
    cells = "".join(f'<div title="{hint}"><dt>{name}</dt><dd>{value}</dd></div>' for name, value, hint in figures)
    free = solution.tree._pattern.dims.sum() - solution._totals.pivots
    loose = f"The data leave {counted(int(free), 'direction')} free." if free and not model.note else ""
    return (
        f'<div data-role="facts"><h2>{escape(shortened(show.document.title, 120))}</h2>'
        + "".join(f'<p class="alert" role="alert">{escape(alert)}</p>' for alert in alerts)
        + f'<p class="note">{escape(shortened(model.note, 5000)) or loose}</p>'
        + (f"<dl>{cells}</dl></div>" if show.document.graph.names else "</div>")
    )


def _number(value: float, places: int) -> str:
    return (f"{round(value, places) + 0:.{places}f}" if abs(value) < 1e6 else f"{value:.4g}").replace("-", "−")


class Problem(pn.viewable.Viewer):
    """Why the last request failed, or that one is being worked on."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._text, self._bar = session, markup(), markup()
        dismiss = pn.widgets.Button(label="Dismiss", margin=0, align="center", stylesheets=[PANEL_STYLE])
        dismiss.on_click(lambda _: setattr(session, "problem", ""))
        self._row = pn.Row(
            self._text, dismiss, css_classes=["problem"], sizing_mode="stretch_width", stylesheets=[PANEL_STYLE]
        )
        self._update()
        session.param.watch(lambda *_: self._update(), ["problem", "busy"])

    def __panel__(self) -> pn.viewable.Viewable:
        return pn.Column(self._bar, self._row, sizing_mode="stretch_width")

    def _update(self) -> None:
        problem = self._session.problem
        self._text.object = f'<div role="alert" data-role="problem">{escape(problem)}</div>' if problem else ""
        self._row.visible = bool(problem)
        self._bar.object = '<div class="busy" role="status">Working…</div>' if self._session.busy else ""
