"""Example 2 of the xo-graph paper: a descriptor system."""

import numpy as np

from xograph import Model
from xograph.models import Boundary, descriptor

from .charts import SDS, Chart, Mark, Moment, View
from .example import Control, Example, Solved, ratios, steps

TITLE = "Known only in hindsight"
NOTE = (
    "Example 2 of the xo-graph paper. Component 0 is a tank's level, exact at the start and gauged at each step. "
    "Component 1 is the inflow, which has no law."
)
LEVELS = (2.2, 3.1, 4.4, 4.1, 2.6)


def build(gauge: float = 0.3, spill: float = 0.1, kept: float = 0.8) -> Model:
    start = Boundary(2.0, first=[1, 0])
    model = descriptor(LEVELS, E=[1, 0], A=[kept, 1], C=[1, 0], Q=spill**2, R=gauge**2, boundary=start)
    model.title, model.note = TITLE, NOTE
    return model


def views(solved: Solved) -> list[View]:
    readings = Mark("dots", range(len(LEVELS)), LEVELS, "muted", "reading")
    charts = [_chart(solved, 0, "Level", [readings]), _chart(solved, 1, "Inflow", [])]
    words = "Bars hold 95%. A question mark has no estimate: an inflow is known only once the next level is."
    return [View("Level and inflow", charts, words)]


def _chart(solved: Solved, component: int, label: str, data: list[Mark]) -> Chart:
    marks, places = [], {}
    middle = float(np.nanmean(solved.smoothed.means("x")[:, component]))
    for k, name in enumerate(solved.model.variable_names):
        first, last = Moment(name, "filtered"), Moment(name, "smoothed")
        for solution, now, at in (solved.filtered, first, k - 0.17), (solved.smoothed, last, k + 0.17):
            mean, spread = solution[name].mean[component], SDS * solution[name].sd[component]
            if np.isnan(mean):
                continue
            bar = [at, at], [mean - spread, mean + spread]
            if now is first:
                marks += [Mark("dashed", *bar, "filter", now.phase, after=[now])]
                marks += [Mark("rings", [at], [mean], "filter", after=[now])]
            else:
                marks += [Mark("line", *bar, "smooth", now.phase, after=[now])]
                marks += [Mark("dots", [at], [mean], "smooth", after=[now])]
        best = solved.smoothed[name].mean[component]
        places[name] = k, middle if np.isnan(best) else best
        if np.isnan(solved.filtered[name].mean[component]):
            until = [] if np.isnan(best) else [last]
            marks.append(Mark("text", [k], [middle], texts=["?"], after=[first], until=until))
    return Chart(marks + data, "Step", label, x_ticks={k: str(k) for k in range(len(LEVELS))}, places=places)


CONTROLS = (
    Control("gauge", "Gauge noise", ratios(0.03, 1)),
    Control("spill", "Noise in a step", (0, *ratios(0.05, 1))),
    Control("kept", "Share of water kept", steps(0, 1, 0.1)),
)
EXAMPLE = Example("descriptor", TITLE, build, controls=CONTROLS, views=views)
