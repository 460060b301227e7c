"""Finding when the Nile fell, with the windowed likelihood ratio."""

import numpy as np

from xograph import Model
from xograph.theory.detection import Detection, Failure, glr

from . import nile
from .alarms import alarm_chart, alarm_figures
from .charts import Chart, Mark, Moment, View
from .example import Control, Example, Figures, Solved, ratios, steps

TITLE = "The Nile's drop"
NOTE = (
    "The model expects a level that hardly moves. Each year, a test asks whether a sudden shift in some recent year "
    "would explain the filter's surprises."
)


def build(wander: float = 10, window: int = 8, rate: float = 0.001) -> Model:
    model = nile.build(reading=125**2, step=wander**2)
    model.title, model.note = TITLE, NOTE
    return model


def _tested(solved: Solved) -> Detection:
    values = solved.values
    return glr(solved.model, {"shift": Failure({"y": 1})}, window=values["window"], false_alarm=values["rate"])


def views(solved: Solved) -> list[View]:
    (year, flow), found = nile.flows(), _tested(solved)
    level, marks = solved.filtered.means("x")[:, 0], [Mark("dots", year, flow, "muted")]
    words = "No year's ratio passes the threshold: the model can put the drop down to chance."
    if (alarm := found.diagnose()) and alarm.onset is not None and alarm.size:
        onset, size, sd = alarm.onset, alarm.size.mean[0], alarm.size.sd[0]
        outline = level[onset - 1] + np.array([0, 0, size, size])
        when = np.array([year[0], year[onset] - 0.5, year[onset] - 0.5, year[-1]])
        marks.append(Mark("line", when, outline, "danger", "Shift", after=[Moment(f"x[{alarm.step}]", "filtered")]))
        words = (
            f"The first alarm comes in {year[alarm.step]:.0f}. It finds a {'drop' if size < 0 else 'rise'} of "
            f"{abs(size):.0f} ± {sd:.0f} that began in {year[onset]:.0f}."
        )
    places = {f"x[{k}]": (year[k], flow[k]) for k in range(len(year))}
    charts = Chart(marks, "Year", "Flow (10⁸ m³ a year)", places=places), alarm_chart(found, year, "Year")
    return [View("Flows and alarms", charts, words)]


def figures(solved: Solved) -> Figures:
    return alarm_figures(_tested(solved), nile.flows()[0])


CONTROLS = (
    Control("wander", "Yearly wander (sd)", steps(0, 50, 5)),
    Control("window", "Window (years)", steps(4, 20, 2)),
    Control("rate", "False alarms a year", ratios(0.0001, 0.05)),
)
EXAMPLE = Example("nile-drop", TITLE, build, controls=CONTROLS, views=views, figures=figures)
