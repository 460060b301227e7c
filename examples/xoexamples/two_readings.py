"""The smallest problem of estimation: one number, read twice."""

import numpy as np
from numpy.typing import NDArray

from xograph import Model

from .charts import Chart, Mark, Moment, View
from .example import Control, Example, Solved, ratios, steps

TITLE = "Two noisy readings"
NOTE = (
    "One length x, in metres, is measured twice: y1 with a tape and y2 by pacing. The best estimate leans toward the "
    "better reading."
)
TAPED = 10.0


def build(tape: float = 1, pacing: float = 2, paced: float = 13) -> Model:
    model = Model(TITLE, NOTE)
    x = model.variable("x", label="Length (m)", position=(1, 0))
    model.observe(x, TAPED, sigma=tape, name="y1", position=(0, 0.7))
    model.observe(x, paced, sigma=pacing, name="y2", position=(2, 0.7))
    return model


def bell(mean: float, sd: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    away = np.linspace(-3.5, 3.5, 71)
    return mean + sd * away, np.exp(-(away**2) / 2) / sd


def views(solved: Solved) -> list[View]:
    values, best, known = solved.values, solved.smoothed["x"], [Moment("x", "filtered")]
    at, height = bell(best.mean[0], best.sd[0])
    marks = [
        Mark("area", at, height, "smooth", after=known),
        Mark("dashed", *bell(TAPED, values["tape"]), "ink", "y1, the tape"),
        Mark("thin", *bell(values["paced"], values["pacing"]), "ink", "y2, pacing"),
        Mark("line", at, height, "smooth", "both", after=known),
        Mark("dots", [TAPED, values["paced"]], [0, 0], "muted"),
    ]
    chart = Chart(marks, "Length (m)", y_ticks={}, places={"x": (best.mean[0], height.max())})
    return [View("Two bells make one", [chart], "Each curve shows how well each length fits. A narrow one is precise.")]


CONTROLS = (
    Control("tape", "Noise of the tape", ratios(0.2, 5)),
    Control("pacing", "Noise of pacing", ratios(0.2, 10)),
    Control("paced", "Paced length", steps(4, 20)),
)
EXAMPLE = Example("two-readings", TITLE, build, controls=CONTROLS, views=views)
