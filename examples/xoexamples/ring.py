"""Example 3 of the xo-graph paper: a two-point boundary condition."""

import numpy as np

from xograph import Model, stack

from .example import Example

TITLE = "A ring"
NOTE = (
    "Example 3 of the xo-graph paper. Each of o1 to o7 holds a step and a reading, one of them missing, and o0 says "
    "that the end equals the start. Layers grown from o0 fold the ring into the chain of the paper's Fig. 9."
)
READINGS = (1.6, 2.7, None, 0.9, -1.1, -1.8, 0.2)


def build() -> Model:
    def seat(turn: float) -> tuple[float, float]:
        angle = np.pi * (1 + turn / 4)
        return round(1.3 * np.cos(angle), 3), round(np.sin(angle), 3)

    model = Model(TITLE, NOTE)
    x = [model.variable(f"x{k}", position=seat(k + 0.5)) for k in range(8)]
    model.observe(x[7] - x[0], sigma=0, name="o0", position=seat(0))
    for k, reading in enumerate(READINGS, 1):
        step_and_reading = stack([x[k] - 0.9 * x[k - 1], x[k]])
        z = [0, np.nan if reading is None else reading]
        model.observe(step_and_reading, z, sigma=[0.8, 0.7], name=f"o{k}", position=seat(k))
    return model


EXAMPLE = Example("ring", TITLE, build, root="o0")
