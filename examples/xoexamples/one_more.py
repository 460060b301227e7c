"""A challenge: as many readings as unknowns, and still a free direction."""

import numpy as np

from xograph import Model

from .example import Example

TITLE = "One more observation"
NOTE = (
    "Six parcels are weighed in pairs, six times. Each square is named for what it reads: a sum on the scale, or a "
    "difference on a balance. Not one weight can be worked out."
)
WEIGHINGS = {"a+b": 8.1, "b+c": 8.9, "c-d": 2.1, "d-e": -4.0, "e-f": -1.1, "f-a": 3.9}


def build() -> Model:
    def seat(turn: float) -> tuple[float, float]:
        angle = np.pi * (1 + turn / 3)
        return round(1.5 * np.cos(angle), 3), round(np.sin(angle), 3)

    model = Model(TITLE, NOTE)
    x = {name: model.variable(name, label="Weight (kg)", position=seat(k)) for k, name in enumerate("abcdef")}
    for k, (name, reading) in enumerate(WEIGHINGS.items()):
        sign = 1 if name[1] == "+" else -1
        model.observe(x[name[0]] + sign * x[name[2]], reading, sigma=0.2, name=name, position=seat(k + 0.5))
    return model


EXAMPLE = Example("one-more", TITLE, build)
