"""Example 2 of the xo-graph paper: a descriptor system."""

from xograph import Model

from .example import Example

TITLE = "Exact, estimated and unknown"
NOTE = (
    "Example 2 of the xo-graph paper. Component 0 is a tank's level, known exactly at the start and gauged at each "
    "step. Component 1 is the inflow, which only the next level reveals: the filter never knows it, the smoother "
    "does, and the last one stays unknown."
)
LEVELS = (2.2, 3.1, 4.4, 4.1, 2.6)


def build() -> Model:
    model = Model(TITLE, NOTE)
    x = model.variable("x", dim=2, shape=len(LEVELS), time_label="Step")
    level, inflow = x[..., 0], x[..., 1]
    model.observe(level[0], 2.0, sigma=0, name="start")
    model.observe(level, LEVELS, sigma=0.3, name="y")
    model.observe(level[1:] - 0.8 * level[:-1] - inflow[:-1], sigma=0.1, name="step")
    return model


EXAMPLE = Example("descriptor", TITLE, build)
