"""Loopy message passing on a cycle, which counts the same data twice."""

import numpy as np

from xograph import Estimate, Model, solve

from .charts import SDS, Chart, Mark, View, band
from .example import Control, Example, Figures, Solved, Values, ratios, steps

TITLE = "Why loops need aggregation"
NOTE = (
    "Three neighbours each read a thermometer, and know that their temperatures are close. The plot shows what "
    "passing messages round and round would do."
)
READINGS = {"a": 19.0, "b": 21.5, "c": 21.0}
NOISE = 1.0


def build(link: float = 0.2, laps: int = 3) -> Model:
    """The model is the same for any number of `laps`."""
    model, corners = Model(TITLE, NOTE), np.array([(0, 1.5), (1.4, 0), (2.8, 1.5)])
    x = [model.variable(name, label="Temperature (°C)", position=at) for name, at in zip("abc", corners, strict=True)]
    for k, ((name, reading), at) in enumerate(zip(READINGS.items(), [(-1, 1.5), (2.4, 0), (3.8, 1.5)], strict=True)):
        model.observe(x[k], reading, sigma=NOISE, name=f"y{name}", position=at)
    for k, name in enumerate(["ab", "bc", "ca"]):
        model.observe(x[k - 2] - x[k], sigma=link, name=name, position=(corners[k - 2] + corners[k]) / 2)
    return model


def gossip(link: float, hops: int) -> Estimate:
    """What `a` believes once messages have come this far, both ways round, with no regard for the loop.

    A message cannot tell the loop from the chain ... b c a b c ..., so this is the right answer for that chain.
    """
    chain = Model()
    x = chain.variable("x", shape=2 * hops + 1)
    chain.observe(x, np.take(list(READINGS.values()), np.arange(-hops, hops + 1), mode="wrap"), sigma=NOISE)
    if hops:
        chain.observe(x[1:] - x[:-1], sigma=link)
    return solve(chain)[f"x[{hops}]"]


def _hops(values: Values) -> int:
    return len(READINGS) * values["laps"]


def views(solved: Solved) -> list[View]:
    hops, right = np.arange(_hops(solved.values) + 1), solved.smoothed["a"]
    beliefs = [gossip(solved.values["link"], k) for k in hops.tolist()]
    mean, sd = np.array([(belief.mean[0], belief.sd[0]) for belief in beliefs]).T
    laps, ends = hops / len(READINGS), [0, solved.values["laps"]]
    limits = [Mark("dashed", ends, np.repeat(right.mean + side * SDS * right.sd, 2), "smooth") for side in (-1, 1)]
    claims = [
        Mark("dashed", ends, np.repeat(right.sd, 2), "smooth", "aggregated: right"),
        Mark("line", laps, sd, "danger", "passed round the loop"),
        Mark("dots", laps, sd, "danger"),
    ]
    ticks = {float(lap): str(lap) for lap in range(ends[1] + 1)}
    charts = [
        Chart([*band(laps, mean, sd, "danger"), *limits], "Laps", "a, with 95% band", x_ticks=ticks),
        Chart(claims, "Laps", "Claimed sd of a", x_ticks=ticks, y_range=(0, 1.05 * NOISE)),
    ]
    return [View("Round and round", charts, "The estimate settles in the right place, but claims too small an error.")]


def figures(solved: Solved) -> Figures:
    belief = gossip(solved.values["link"], _hops(solved.values))
    return {"claimed mean": belief.mean[0], "claimed sd": belief.sd[0]}


CONTROLS = Control("link", "Neighbours differ by", (0, *ratios(0.05, 2))), Control("laps", "Laps", steps(1, 6))
EXAMPLE = Example("double-counting", TITLE, build, controls=CONTROLS, views=views, figures=figures)
