"""A challenge: a graph whose best aggregation no layers find."""

from xograph import Model

from .example import Example
from .survey import survey

TITLE = "The smallest tree"
NOTE = (
    "Seven marks and nine lines between them, with a benchmark at g. Many ways of merging make this graph a tree. The "
    "best keeps the largest node small, and layers from any root miss it."
)
MARKS = {"a": (0, 1), "b": (1.5, 0), "c": (1.5, 2), "d": (3.3, 1), "e": (4, 0), "f": (4, 2), "g": (5.8, 1)}
RISES = {"ab": 1.2, "ac": -0.7, "bc": -2.1, "bd": 0.9, "be": 2.2, "cf": 1.4, "dg": 1.1, "eg": -0.4, "fg": 2.3}


def build() -> Model:
    model = survey(TITLE, NOTE, MARKS, {line: (rise, 0.3) for line, rise in RISES.items()})
    model.observe(model["g"], 10, sigma=0, name="fix", position=(6.8, 1))
    return model


EXAMPLE = Example("smallest-tree", TITLE, build)
