"""A level that wanders, read once a year."""

from importlib.resources import files

import numpy as np

from xograph import Model

from .example import Example

TITLE = "The Nile at Aswan"
NOTE = (
    "The river's level takes a random step each year, and each year's flow is a noisy reading of it. There is no "
    "prior. The graph is a chain, so the sweeps are the Kalman filter and its smoother. Data: Cobb (1978), public "
    "domain."
)


def build() -> Model:
    lines = (files(__package__) / "data" / "nile.csv").read_text(encoding="utf-8").splitlines()
    year, flow = np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)
    model = Model(TITLE, NOTE)
    x = model.variable("x", shape=len(year), label="Flow (10⁸ m³ a year)", times=year, time_label="Year")
    model.observe(x, flow, cov=15099, name="y")
    model.observe(x[1:] - x[:-1], cov=1469.1, name="step")
    return model


EXAMPLE = Example("nile", TITLE, build)
