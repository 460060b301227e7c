"""The primitives paper's compiler: a tree of observations becomes a directed one."""

import numpy as np

import xograph
from xograph import Model, stack

from .charts import Chart, Mark, Moment, View
from .example import Control, Example, Solved, Values, ratios

TITLE = "Compiling a tree"
NOTE = (
    "Each station reads the flows that meet at it. From the leaves in, each keeps its conditional and hands its "
    "extraction to its parent. That leaves arrows, along which estimates flow outward."
)
STATIONS = {"o1": (0, 2), "o2": (0, 0), "o3": (2, 1), "o4": (4, 1), "o5": (6, 2), "o6": (6, 0)}
HALF = 0.3  # of a station's square


def build(root: str = "o4", noise: float = 0.5) -> Model:
    model = Model(TITLE, NOTE)
    places = (1, -1.5), (1, -0.5), (3, -1), (5, -1.5), (5, -0.5)
    a, b, c, d, e = (model.variable(name, position=at) for name, at in zip("abcde", places, strict=True))
    rows = {"o1": a, "o2": b, "o3": stack([c - a - b, c]), "o4": c - d - e, "o5": d, "o6": e}
    readings = {"o1": [3.2], "o2": [1.9], "o3": [0, 5.6], "o4": [0.0], "o5": [4.1], "o6": [0.8]}
    sigmas = {"o3": [0, noise], "o4": [0.0]}
    for name, (x, y) in STATIONS.items():
        model.observe(rows[name], readings[name], sigma=sigmas.get(name, noise), name=name, position=(x, -y))
    return model


def tree(values: Values) -> tuple[str, str]:
    return "layers", values["root"]


def views(solved: Solved) -> list[View]:
    observations = {name: solved.model.observation(name) for name in STATIONS}
    root = next(node.members[0] for node in solved.smoothed.tree.nodes if node.kind == "o")
    graph, directed = xograph.interaction_graph(observations), xograph.compile_tree(observations, root)
    marks, places = [], {}
    for parent, child in directed.arrows:
        (shared,), ends = graph.edges[parent, child]["shared"], np.array([STATIONS[parent], STATIONS[child]], float)
        x, y = (ends + np.outer([1, -1], (ends[1] - ends[0]) * 1.25 * HALF / 2)).T
        filtered, smoothed = [Moment(shared, "filtered")], [Moment(shared, "smoothed")]
        places[shared] = x.mean(), y.mean() + 0.25
        marks += [
            Mark("thin", x, y, "muted", "shares an unknown", until=filtered),
            Mark("arrow", x, y, "filter", "compiled", after=filtered, until=smoothed),
            Mark("arrow", x, y, "smooth", "estimated", after=smoothed),
            Mark("dots", [x.mean()], [y.mean()], "smooth", "estimated", after=smoothed),
            Mark("text", [x.mean()], [y.mean() + 0.25], texts=[shared]),
        ]
    for name, (across, up) in STATIONS.items():
        marks.append(
            Mark("area", across + HALF * np.array([-1, 1, 1, -1]), up + HALF * np.array([-1, -1, 1, 1]), "wire")
        )
        marks.append(Mark("text", [across], [up], texts=[name]))
    words = "Two observations are joined if they share an unknown. A compiled child says nothing more about its parent."
    return [View("Interaction graph", [Chart(marks, square=True, x_ticks={}, y_ticks={}, places=places)], words)]


CONTROLS = Control("root", "Root", tuple(STATIONS)), Control("noise", "Reading noise", ratios(0.1, 3))
EXAMPLE = Example("compile", TITLE, build, controls=CONTROLS, tree=tree, views=views)
