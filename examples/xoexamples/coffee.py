"""A cooling cup of coffee: contracting, noise-free dynamics on which the RTS sweep is unstable."""

import numpy as np
from numpy.typing import NDArray

from xograph import Model
from xograph.internal.solving import unchecked_rts

from .charts import Chart, Mark, Moment, View
from .example import Control, Example, Solved, Values, steps

TITLE = "When RTS goes unstable"
NOTE = (
    "A cup of coffee cools toward the room's temperature by an exact law, and is read at each step. The RTS sweep runs "
    "that law backward, and magnifies its own rounding errors. The two-filter smoother does not."
)
N, ROOM, POURED, NOISE = 36, 21.0, 81.0, 2.0
ERRORS = NOISE * np.random.default_rng(1).standard_normal(N)
AXIS = (0, 110)


def temperatures(kept: float) -> NDArray[np.float64]:
    return ROOM + (POURED - ROOM) * kept ** np.arange(N)


def readings(kept: float) -> NDArray[np.float64]:
    return (temperatures(kept) + ERRORS).round(1)


def build(kept: float = 0.3, draught: float = 0) -> Model:
    model = Model(TITLE, NOTE)
    x = model.variable("x", shape=N, label="Temperature (°C)")
    model.observe(x, readings(kept), sigma=NOISE, name="y")
    model.observe(x[1:] - kept * x[:-1], (1 - kept) * ROOM, sigma=draught, name="step")
    return model


def truth(values: Values) -> dict[str, NDArray[np.float64]]:
    return {"x": temperatures(values["kept"])}


def views(solved: Solved) -> list[View]:
    # `solve` would put the RTS sweep's numbers right, and their failure is what the plot is for.
    rts, safe = (each.means("x")[:, 0] for each in (unchecked_rts(solved.smoothed.tree), solved.smoothed))
    at, gap = np.arange(N), abs(rts - safe)
    digits = np.log10(np.where(gap > 0, gap, np.nan))
    drawn = rts.clip(AXIS[0] - 1000, AXIS[1] + 1000)  # far enough off the plot
    left, right = [Mark("dots", at, readings(solved.values["kept"]), "muted")], []
    for k in range(N):
        leg, done = at[k : k + 2], [Moment(f"x[{k}]", "smoothed")]
        left.append(Mark("line", leg, safe[leg], "smooth", "two-filter", after=done))
        left.append(Mark("dashed", leg, drawn[leg], "danger", "RTS", after=done))
        right.append(Mark("dots", [k], [digits[k]], "danger", "gap", after=done))
    top = max(5, np.log10(gap.max() or 1) + 1)
    ticks = {float(power): f"1e{power}".replace("-", "−") if power else "1" for power in range(-15, int(top) + 1, 5)}
    right.append(Mark("thin", at[[0, -1]], [np.log10(NOISE)] * 2, "ink", "noise"))
    charts = [
        Chart(left, "Step", "Temperature (°C)", y_range=AXIS, places={f"x[{k}]": (k, safe[k]) for k in range(N)}),
        Chart(right, "Step", "Gap (°C)", y_ticks=ticks, y_range=(-16, top)),
    ]
    words = f"Both sweeps run from right to left. At step 0, RTS says {rts[0]:.4g} and two-filter {safe[0]:.4g}."
    return [View("The two smoothers", charts, words.replace(" -", " −"))]


CONTROLS = (
    Control("kept", "Share of heat kept", steps(0.1, 0.9, 0.1)),
    Control("draught", "Noise in a step", (0, 0.001, 0.01, 0.1, 1)),
)
EXAMPLE = Example("unstable-rts", TITLE, build, method="two-filter", controls=CONTROLS, truth=truth, views=views)
