"""A levelling network: differences of height, and no height."""

import numpy as np

from xograph import Estimate, Model

from .charts import SDS, Chart, Mark, Moment, View
from .example import Control, Example, Solved, ratios
from .survey import survey

TITLE = "Levelling with no datum"
NOTE = (
    "A surveyor reads the rise, in centimetres, along five lines between four marks. Raising all the marks together "
    "would change no reading, so no height is known until a benchmark fixes one."
)
MARKS = {"A": (0, 1), "B": (2, 0), "C": (4, 1), "D": (2, 2)}
RISES = {"AB": 23.0, "BC": 14.0, "AC": 33.0, "AD": -8.0, "DC": 44.0}
BENCHMARKS = {"A": (100.0, (-1.1, 1)), "C": (139.0, (5.1, 1))}  # the height, and a place on the canvas
SHIFT = 30  # between the copies of a floating network


def build(datum: str = "none", noise: float = 3) -> Model:
    model = survey(TITLE, NOTE, MARKS, {line: (rise, noise) for line, rise in RISES.items()})
    for name, (height, at) in BENCHMARKS.items():
        model.observe(model[name], height if name in datum else np.nan, sigma=0, name=f"fix{name}", position=at)
    return model


def views(solved: Solved) -> list[View]:
    model, solution, at = solved.model, solved.smoothed, np.arange(len(MARKS))
    ticks, done = dict(zip(map(float, at), MARKS, strict=True)), [Moment(name, "smoothed") for name in MARKS]
    rises = [solution.estimate(model[name] - model["A"]) for name in MARKS]
    shape = np.array([rise.mean[0] for rise in rises])
    if solution.free_directions:
        marks = [Mark("dashed", at, shape + k * SHIFT, "ink", "fits as well") for k in (-1, 0, 1)]
        heights = Chart(marks, "Mark", "Height: unknown", x_ticks=ticks, y_ticks={})
        words = "The network keeps its shape, and floats. Bars hold 95%."
    else:
        heights = _bars([solution[name] for name in MARKS], "Height (cm)", ticks, done)
        words = "A benchmark stops the network floating. Bars hold 95%."
    return [View("Heights and rises", [heights, _bars(rises, "Rise from A (cm)", ticks, done)], words)]


def _bars(estimates: list[Estimate], label: str, ticks: dict[float, str], done: list[Moment]) -> Chart:
    marks = [Mark("dots", list(ticks), [each.mean[0] for each in estimates], "smooth", after=done)]
    for at, each in zip(ticks, estimates, strict=True):
        marks.append(Mark("line", [at, at], each.mean + SDS * each.sd * [-1, 1], "smooth", "smoothed", after=done))
    places = {ticks[at]: (at, each.mean[0]) for at, each in zip(ticks, estimates, strict=True)}
    return Chart(marks, "Mark", label, x_ticks=ticks, places=places)


CONTROLS = (
    Control("datum", "Benchmark at", ("none", "A", "C", "A and C")),
    Control("noise", "Noise of a line (cm)", ratios(0.5, 10)),
)
EXAMPLE = Example("levelling", TITLE, build, controls=CONTROLS, views=views)
