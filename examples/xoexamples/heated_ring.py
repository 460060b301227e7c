"""The steady temperature round a ring that is heated at random: a cyclic reciprocal process."""

import numpy as np

from xograph import Model
from xograph.theory import reciprocal

from .charts import SDS, Chart, Mark, Moment, View
from .example import Control, Example, Solved, ratios, steps

TITLE = "A heated ring"
NOTE = (
    "Each point of a ring is heated or cooled at random, passes heat to its neighbours and loses some to the air. The "
    "process is reciprocal, and not Markov."
)
N, MIDDLE, SEED = 10, 5, 3  # the gap is centred on MIDDLE
NOISE = np.random.default_rng(SEED + 1).standard_normal(N)


def ring(loss: float) -> reciprocal.Process:
    return reciprocal.second_order(N, M0=2 + loss, Mplus=1)


def readings(loss: float, noise: float, gap: int) -> np.ndarray:
    y = reciprocal.sample(ring(loss), SEED)[:, 0] + noise * NOISE
    y[MIDDLE - gap // 2 :][:gap] = np.nan
    return y


def build(loss: float = 0.1, noise: float = 0.3, gap: int = 3) -> Model:
    model = ring(loss).model(readings(loss, noise, gap), H=1, V=noise**2)
    model.title, model.note = TITLE, NOTE
    return model


def round_the_ring(solved: Solved) -> Chart:
    """A warmer point lies further out. The points run clockwise from the left, as in the graph."""
    truth, y = reciprocal.sample(ring(solved.values["loss"]), SEED)[:, 0], readings(**solved.values)
    mean, spread = solved.smoothed.means("x")[:, 0], SDS * np.sqrt(solved.smoothed.covariances("x")[:, 0, 0])
    nodes, air = np.arange(N), 1.6 * max(4, np.nanmax(abs(np.concatenate([truth, y, abs(mean) + spread]))))

    def polar(at: np.ndarray, temperature: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        angle = np.pi * (1 + (2 * at + 1) / N)
        return (air + temperature) * np.cos(angle), -(air + temperature) * np.sin(angle)

    marks = [Mark("thin", *polar(np.linspace(0, N, 97), 0), "wire", "air")]
    for k in range(N):
        at, both = np.linspace(k, k + 1, 6), [Moment(f"x[{j % N}]", "smoothed") for j in (k, k + 1)]
        middle, half = (np.interp(at, nodes, each, period=N) for each in (mean, spread))
        edge = polar(np.append(at, at[::-1]), np.append(middle + half, (middle - half)[::-1]))
        marks += [Mark("area", *edge, "smooth", after=both)]
        marks += [Mark("line", *polar(at, middle), "smooth", "smoothed", after=both)]
    marks += [Mark("dots", *polar(nodes, y), "muted", "reading")]
    marks += [Mark("crosses", *polar(nodes, truth), "truth", "truth")]
    places = {f"x[{k}]": (east, north) for k, (east, north) in enumerate(zip(*polar(nodes, mean), strict=True))}
    return Chart(marks, square=True, x_ticks={}, y_ticks={}, places=places)


def greens_functions(solved: Solved) -> Chart:
    process, nodes = ring(solved.values["loss"]), np.arange(N)
    error = reciprocal.smooth(process, readings(**solved.values), H=1, V=solved.values["noise"] ** 2).error
    before, after = (reciprocal.green(each, MIDDLE)[:, 0, 0] for each in (process, error))
    marks = [Mark("dashed", nodes, before, "ink", "temperature"), Mark("line", nodes, after, "smooth", "its error")]
    return Chart(marks, "Point", f"Covariance with x[{MIDDLE}]", places={f"x[{k}]": (k, after[k]) for k in range(N)})


def views(solved: Solved) -> list[View]:
    heat = "A warmer point lies further out. The 95% band is widest far from any thermometer."
    green = "The response to heat at one point is also the covariance with it. The error has its own such function."
    return [
        View("Round the ring", [round_the_ring(solved)], heat),
        View("Green's function", [greens_functions(solved)], green),
    ]


EXAMPLE = Example(
    "heated-ring",
    TITLE,
    build,
    root="closure",
    controls=(
        Control("loss", "Heat lost to the air", ratios(0.02, 2)),
        Control("noise", "Thermometer noise", ratios(0.05, 2)),
        Control("gap", "Missing thermometers", steps(0, N)),
    ),
    truth=lambda values: {"x": reciprocal.sample(ring(values["loss"]), SEED)},
    views=views,
)
