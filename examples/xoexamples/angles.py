"""Exact data that cannot all be true: a triangle's angles."""

import numpy as np

from xograph import Model

from .charts import Chart, Kind, Mark, Moment, View
from .example import Control, Example, Solved, ratios, steps

TITLE = "Exact data that disagree"
NOTE = "The angles a, b and c of a triangle add up to 180°, and each is read. So is d, the outside angle at c."
FIRST, SECOND, OUTSIDE = 50.0, 60.0, 109.0  # degrees


def build(third: float = 79, noise: float = 0) -> Model:
    model = Model(TITLE, NOTE)
    places = {"a": (1, 0), "b": (1, 1.6), "c": (3, 0.8), "d": (5, 0.8)}
    a, b, c, d = (model.variable(name, label="Angle (°)", position=at) for name, at in places.items())
    model.observe(a, FIRST, sigma=noise, name="ya", position=(0, 0))
    model.observe(b, SECOND, sigma=noise, name="yb", position=(0, 1.6))
    model.observe(c, third, sigma=noise, name="yc", position=(3, 1.9))
    model.observe(a + b + c, 180, sigma=0, name="sum", position=(2, 0.8))
    model.observe(c + d, 180, sigma=0, name="line", position=(4, 0.8))
    model.observe(d, OUTSIDE, sigma=5, name="yd", position=(5, 1.9))
    return model


def _fan(angles: list[float], kind: Kind, label: str, after: list[Moment]) -> list[Mark]:
    """The angles side by side from the left, on a line that they should just fill."""
    edges = np.radians(np.cumsum([0, *angles]))
    rim, middles = -np.exp(-1j * np.linspace(0, edges[-1], 61)), -0.66 * np.exp(-0.5j * (edges[:-1] + edges[1:]))
    spokes = np.column_stack([np.zeros(4), -np.exp(-1j * edges), np.full(4, np.nan)]).ravel()
    outline, texts = np.concatenate([spokes, rim]), [f"{angle:.3g}°" for angle in angles]
    return [
        Mark(kind, outline.real, outline.imag, "smooth" if after else "ink", label, after=after),
        Mark("text", middles.real, middles.imag, texts=texts, after=after),
    ]


def views(solved: Solved) -> list[View]:
    read, solution = [FIRST, SECOND, solved.values["third"]], solved.smoothed
    fans = [_fan(read, "thin", "as read", [])]
    if solution.consistent:
        done = [Moment(name, "smoothed") for name in "abc"]
        fans.append(_fan([solution[name].mean[0] for name in "abc"], "line", "smoothed", done))
    line = Mark("dashed", [-1.15, 1.15], [0, 0], "danger", "180°")
    charts = [Chart([line, *fan], square=True, x_ticks={}, y_ticks={}) for fan in fans]
    words = f"The readings add up to {sum(read):g}°." + " No triangle has these angles." * (not solution.consistent)
    return [View("The three angles", charts, words)]


CONTROLS = (
    Control("third", "Reading of c (°)", steps(61, 85)),
    Control("noise", "Their noise (°)", (0, *ratios(0.1, 10))),
)
EXAMPLE = Example("contradiction", TITLE, build, controls=CONTROLS, views=views)
