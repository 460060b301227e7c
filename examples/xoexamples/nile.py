"""The local level model of the Nile's annual flow."""

from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from xograph import Model

from .example import Control, Example, ratios

TITLE = "The Nile at Aswan"
NOTE = (
    "The river's level takes a random step each year, and each year's flow is a noisy reading of it. There is no "
    "prior. Data: Cobb (1978), public domain."
)
READING, STEP = 15099, 1469.1  # the variances that fit best


def flows() -> NDArray[np.float64]:
    """Two rows: the years, and their flows."""
    lines = (files(__package__) / "data" / "nile.csv").read_text(encoding="utf-8").splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)


def build(reading: float = READING, step: float = STEP) -> Model:
    year, flow = flows()
    model = Model(TITLE, NOTE)
    x = model.variable("x", shape=len(year), label="Flow (10⁸ m³ a year)", times=year, time_label="Year")
    model.observe(x, flow, cov=reading, name="y")
    model.observe(x[1:] - x[:-1], cov=step, name="step")
    return model


CONTROLS = (
    Control("reading", "Reading variance", (*ratios(100, 10_000), READING, *ratios(20_000, 100_000))),
    Control("step", "Step variance", (0, *ratios(10, 1000), STEP, *ratios(2000, 100_000))),
)
EXAMPLE = Example("nile", TITLE, build, controls=CONTROLS)
