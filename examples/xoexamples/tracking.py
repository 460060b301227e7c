"""A boat tracked by radar through a sharp turn, which a rectangular `E` lets the model leave open."""

import numpy as np
from numpy.typing import NDArray

from xograph import Model
from xograph.models import descriptor

from .example import Control, Example, Values, ratios, steps

Floats = NDArray[np.float64]
TITLE = "Tracking a boat"
NOTE = (
    "A radar at (0, 0) reads range and bearing. The state is position and velocity. At the sharp turn a rectangular E "
    "can leave the velocity free."
)
N, TURN, GAP = 12, 6, 3  # fixes; the last before the turn; the first that may be lost
RANGE_SD = 0.2
A = np.kron([[1, 1], [0, 1]], np.eye(2))
PUSH = np.kron([[0.5], [1]], np.eye(2))  # what an acceleration does in one step
GUSTS, ERRORS = np.random.default_rng(3).standard_normal((2, N, 2))


def track(gusts: float) -> Floats:
    x = np.zeros((N, 4))
    x[0] = -6, 0.8, 1, 0.85
    for k in range(N - 1):
        x[k + 1] = A @ x[k] + PUSH @ (gusts * GUSTS[k])
        if k + 1 == TURN:
            x[k + 1, 2:] = 1.1, -0.75
    return x


def build(bearing: float = 5, gusts: float = 0.1, lost: int = 0, turn: str = "left free") -> Model:
    where = track(gusts)[:, :2]
    beam = where / np.linalg.norm(where, axis=1, keepdims=True)
    G = np.stack([RANGE_SD * beam, np.radians(bearing) * where[:, ::-1] * [-1, 1]], axis=2)
    y = where + (G @ ERRORS[..., None])[..., 0]
    y[GAP : GAP + lost] = np.nan
    E = [np.eye(2 if k + 1 == TURN and turn == "left free" else 4, 4) for k in range(N - 1)]
    Q = [gusts**2 * rows @ PUSH @ PUSH.T @ rows.T for rows in E]
    model = descriptor(y, E=E, A=[rows @ A for rows in E], C=np.eye(2, 4), Q=Q, R=G @ G.swapaxes(1, 2))
    model.title, model.note = TITLE, NOTE
    return model


def truth(values: Values) -> dict[str, Floats]:
    return {"x": track(values["gusts"])}


CONTROLS = (
    Control("bearing", "Bearing error (°)", ratios(1, 10)),
    Control("gusts", "Gusts", (0, *ratios(0.02, 0.2))),
    Control("lost", "Fixes lost", steps(0, 3)),
    Control("turn", "The turn is", ("left free", "ignored")),
)
EXAMPLE = Example("tracking", TITLE, build, controls=CONTROLS, truth=truth, plot="x, in the plane")
