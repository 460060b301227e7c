"""Exact, estimated and unknown answers side by side."""

import numpy as np

from xograph import Model

from .charts import SDS, Chart, Mark, Moment, View
from .example import Control, Example, Solved, ratios

TITLE = "Exact and unknown at once"
NOTE = (
    "A box holds parcels a and b, and its label gives their total exactly. A noisy scale weighs the box together with "
    "parcel c."
)
LABEL, SCALE, ALONE = 10.0, 13.0, 4.0  # kilograms


def build(noise: float = 0.5, alone: str = "no") -> Model:
    model = Model(TITLE, NOTE)
    places = {"a": (1, 0), "b": (1, 1.6), "box": (3, 0.8), "c": (5, 0.8)}
    a, b, box, c = (model.variable(name, label="Weight (kg)", position=at) for name, at in places.items())
    model.observe(box, LABEL, sigma=0, name="label", position=(3, 1.9))
    model.observe(a + b - box, sigma=0, name="sum", position=(2, 0.8))
    model.observe(box + c, SCALE, sigma=noise, name="scale", position=(4, 0.8))
    model.observe(a, ALONE if alone == "yes" else np.nan, sigma=noise, name="alone", position=(0, 0))
    return model


def views(solved: Solved) -> list[View]:
    a, done = solved.smoothed["a"], [Moment("a", "smoothed")]
    marks = [Mark("dashed", [0, LABEL], [LABEL, 0], "ink", "a + b fits the label")]
    words = "Every point of the line fits the data equally well, and no point off it fits at all."
    if np.isfinite(a.mean[0]):
        ends = a.mean[0] + SDS * a.sd[0] * np.array([-1, 1])
        marks.append(Mark("line", ends, LABEL - ends, "smooth", "95% band", after=done))
        marks.append(Mark("dots", a.mean, LABEL - a.mean, "smooth", after=done))
        words = "One reading of a picks out a stretch of the line, and so it gives b too."
    return [View("a against b", [Chart(marks, "a (kg)", "b (kg)", square=True)], words)]


CONTROLS = Control("noise", "Noise of the scale", ratios(0.1, 2)), Control("alone", "Weigh a alone", ("no", "yes"))
EXAMPLE = Example("exact-and-unknown", TITLE, build, controls=CONTROLS, views=views, plot="all components")
