"""A challenge: one wrong line in a levelling network."""

from xograph import Model

from .example import Example
from .survey import survey

TITLE = "Find the blunder"
NOTE = (
    "Eight lines of a survey join five marks, and a benchmark fixes A. One rise was written down wrongly. The fit "
    "spreads its error over the honest lines around it."
)
MARKS = {"A": (0, 0), "B": (4, 0), "C": (4, 2.4), "D": (0, 2.4), "E": (2, 1.2)}
LINES = {  # the rise and its noise, in centimetres
    "AB": (31.0, 2),
    "BC": (-11.0, 2),
    "DC": (44.0, 3),
    "AD": (-26.0, 2),
    "AE": (11.0, 2),
    "BE": (-17.0, 3),
    "CE": (9.0, 1),
    "DE": (38.0, 2),
}


def build() -> Model:
    model = survey(TITLE, NOTE, MARKS, LINES)
    model.observe(model["A"], 100, sigma=0, name="fix", position=(-1.1, 0))
    return model


EXAMPLE = Example("blunder", TITLE, build)
