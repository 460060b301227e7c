"""The page's words for each time-series model and parameter. One that has no entry here goes by its name."""

import re
from typing import NamedTuple

from xograph.internal.series import NoiseParameter


class Description(NamedTuple):
    title: str
    about: str = ""
    states: str = ""  # what the graph of a window says of its variables


MODELS = {
    "level": Description("Level", "The signal takes a random step at a time."),
    "trend": Description(
        "Trend", "The signal follows a slope, and both wander.", "Each state holds the signal and its slope."
    ),
    "season": Description(
        "Trend with season",
        "A trend, plus a pattern that repeats and slowly changes.",
        "Each state holds the signal, its slope, and the turning pairs of the season.",
    ),
    "autoregressive": Description(
        "Autoregressive",
        "The signal follows from its last few values, and returns to a mean.",
        "Each state holds the latest values of the signal, and their mean.",
    ),
    "cyclic": Description(
        "Cyclic (reciprocal)", "A random walk round a ring: after one period it is back where it began."
    ),
    "multiscale": Description(
        "Multiscale",
        "A tree from coarse to fine: each half of a stretch adds a detail to the whole.",
        "The leaves come first in x, and the root last.",
    ),
}
PARAMETERS = {
    "reading": "Variance of a reading",
    "level": "Variance of a step",
    "shock": "Variance of a shock",
    "detail": "Variance of a detail",
    "growth": "Growth with each scale",
}


def description(kind: str) -> Description:
    return MODELS.get(kind) or Description(kind.capitalize())


def parameter_label(name: str, parameter: NoiseParameter) -> str:
    """As in "Variance of the slope" or "Lag 2"."""
    words = re.sub(r"(?=\d)", " ", name, count=1)
    return PARAMETERS.get(name) or (words.capitalize() if parameter.bounds else f"Variance of the {words}")
