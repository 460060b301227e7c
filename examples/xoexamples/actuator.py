"""A pump that fails while an unknown demand disturbs the plant."""

import numpy as np
from numpy.typing import NDArray

from xograph import Model
from xograph.theory.detection import Detection, Diagnosis, Failure, glr

from .alarms import alarm_chart, alarm_figures
from .charts import Chart, Mark, View
from .example import Control, Example, Figures, Solved, Values, ratios, steps

TITLE = "A pump fails"
NOTE = (
    "A pump fills tank 1, which feeds tank 2, from which an unknown demand d draws. Both levels are read, and a test "
    "looks for a fault in what d cannot explain."
)
STEPS, ONSET, STIR, GAUGE = 16, 9, 0.05, 0.1
A = np.array([[0.8, 0.15], [0.15, 0.8]])
# A step reads 0 = x[k+1] - A x[k] + what is lost.
FAILURES = {"pump": Failure({"step": [1, 0]}), "gauge 1": Failure({"y": [1, 0]}), "leak": Failure({"step": [0, 1]})}
NOISES = np.random.default_rng(3).normal(size=(STEPS, 5))


def run(part: str, size: float, demand: float) -> tuple[NDArray[np.float64], ...]:
    """The levels, measured from their usual ones; the demand; and the readings."""
    fault, d = size * (np.arange(STEPS) >= ONSET), demand * (np.sin(np.arange(STEPS) / 1.5) + NOISES[:, 4] / 2)
    lost, x = np.column_stack([fault * (part == "pump"), d + fault * (part == "leak")]), np.zeros((STEPS, 2))
    for k in range(STEPS - 1):
        x[k + 1] = A @ x[k] - lost[k] + STIR * NOISES[k, :2]
    return x, d[:-1], x + GAUGE * NOISES[:, 2:4] + np.outer(fault * (part == "gauge 1"), [1, 0])


def build(part: str = "pump", size: float = 0.5, demand: float = 3, rate: float = 0.001) -> Model:
    def row(count: int, start: float, height: float) -> NDArray[np.float64]:
        return np.column_stack([start + 2 * np.arange(count), np.full(count, height)])

    model = Model(TITLE, NOTE)
    d = model.variable("d", shape=STEPS - 1, label="Demand", position=row(STEPS - 1, 1, -1))
    x = model.variable("x", 2, shape=STEPS, label="Level", position=row(STEPS, 0, 0))
    model.observe(x, run(part, size, demand)[2], sigma=GAUGE, name="y", position=row(STEPS, 0, 1))
    model.observe(x[1:] - A @ x[:-1] + [[0], [1]] @ d, sigma=STIR, name="step", position=row(STEPS - 1, 1, 0))
    return model


def truth(values: Values) -> dict[str, NDArray[np.float64]]:
    x, d, _ = run(values["part"], values["size"], values["demand"])
    return {"x": x, "d": d}


def _tested(solved: Solved) -> Detection:
    return glr(solved.model, FAILURES, window=8, false_alarm=solved.values["rate"])


def views(solved: Solved) -> list[View]:
    values, time = solved.values, np.arange(float(STEPS))
    found = _tested(solved)
    y = run(values["part"], values["size"], values["demand"])[2]
    marks = [Mark("line", time, y[:, 0], "ink", "Tank 1"), Mark("thin", time, y[:, 1], "muted", "Tank 2")]
    if values["size"]:
        marks.append(Mark("dashed", [ONSET, ONSET], [y.min(), y.max()], "truth", "Fault"))
    places = {f"x[{k}]": (time[k], y[k, 0]) for k in range(STEPS)}
    charts = Chart(marks, "Step", "Level, less the usual", places=places), alarm_chart(found, time, "Step")
    if len(found.alarms) and (last := found.diagnose(found.alarms[-1])):
        words = f"First alarm at step {found.alarms[0]}. {verdict(last)}"
    else:
        words = "No alarm." + " The demand hides a leak of any size." * (values["part"] in found.hidden)
    return [View("Levels and alarms", charts, words)]


def verdict(found: Diagnosis) -> str:
    if found.size is None or found.margin < 6:
        return "The data do not show clearly which part has failed."
    size = f"{found.size.mean[0]:.2f} ± {found.size.sd[0]:.2f}"
    return f"The diagnosis: {found.failure}, off by {size} since step {found.onset}."


def figures(solved: Solved) -> Figures:
    return {**alarm_figures(_tested(solved), np.arange(float(STEPS))), "fault begins": ONSET}


CONTROLS = (
    Control("part", "Fault", tuple(FAILURES)),
    Control("size", "Size of the fault", steps(0, 1, 0.05)),
    Control("demand", "Unknown demand", steps(0, 5, 0.5)),
    Control("rate", "False alarms a step", ratios(0.0001, 0.1)),
)
EXAMPLE = Example("actuator-fault", TITLE, build, controls=CONTROLS, truth=truth, views=views, figures=figures)
