"""A hidden Markov model small enough to work by hand."""

import numpy as np

from xograph import Model

from .example import Control, Example, steps

TITLE = "When did it wear out?"
NOTE = (
    "A tool starts new, and never recovers. Each day's work is graded, not always rightly. Click an observation to "
    "edit its table."
)
STATES = ("new", "worn", "broken")
GRADES = (0, 0, 1, 0, 0, 1, 1, 2, 1, 2)


def build(wear: float = 0.3, reliability: float = 0.7) -> Model:
    transition = np.array([[1 - wear, wear, 0], [0, 1 - wear, wear], [0, 0, 1]])
    grading = np.where(np.eye(3), reliability, (1 - reliability) / 2)
    model = Model(TITLE, NOTE)
    x = model.variable("x", states=STATES, shape=len(GRADES))
    model.weigh([x[0]], [1, 0, 0], name="start")
    model.weigh([x], grading[list(GRADES)].round(12), name="y")
    model.weigh([x[:-1], x[1:]], transition.round(12), name="step")
    return model


CONTROLS = (
    Control("wear", "Chance of wear", steps(0.05, 0.6, 0.05)),
    Control("reliability", "Grades that are right", steps(0.4, 1, 0.05)),
)
EXAMPLE = Example("hidden-markov", TITLE, build, controls=CONTROLS)
