"""Fusing coarse and fine sensors on a dyadic tree, and the steady state of the filter that does it."""

from dataclasses import replace
from typing import Any

import numpy as np

from xograph import Model
from xograph.models import multiscale
from xograph.theory.multiscale import SteadyState, by_scale, riccati, stability, steady_state, sweeps

from .charts import SDS, Chart, Mark, Moment, View, band
from .example import Control, Example, Figures, Solved, Values, ratios, steps

TITLE = "Sensor fusion"
NOTE = (
    "Each node holds a level and its trend from scale to scale. A fine sensor reads the leaves, but has a gap. Coarse "
    "sensors read every node above."
)
SCALES, LEAVES, NODES = 4, 8, 15
HIGHER = 3  # scales above the root, to which the Riccati equation is carried on
B, C, P0 = np.diag([0.5, 0.4]), [[1, 0]], np.diag([1, 0.25])
UNIT_NOISES = np.random.default_rng(5).standard_normal((NODES, 3))


def _move(kept: float) -> np.ndarray:
    return np.array([[1, 1], [0, kept]])


def _states(kept: float) -> np.ndarray:
    x = UNIT_NOISES[:, :2] @ B
    x[0] = np.sqrt(P0) @ UNIT_NOISES[0, :2]
    for node in range(1, NODES):
        x[node] += _move(kept) @ x[(node - 1) // 2]
    return x


def _readings(values: Values) -> list[np.ndarray]:
    sd = np.repeat([values["coarse"], values["fine"]], [NODES - LEAVES, LEAVES])
    y = by_scale(_states(values["kept"])[:, 0] + sd * UNIT_NOISES[:, 2])
    y[-1][LEAVES // 2 :][: values["gap"]] = np.nan
    return y


def _system(values: Values, scales: int = SCALES) -> dict[str, Any]:
    sd = np.repeat([values["coarse"], values["fine"]], [scales - 1, 1])
    return {"A": _move(values["kept"]), "B": B, "C": C, "R": sd[:, None, None] ** 2}


def build(coarse: float = 0.5, fine: float = 0.3, gap: int = 4, kept: float = 0.6) -> Model:
    values = {"coarse": coarse, "fine": fine, "gap": gap, "kept": kept}
    model = multiscale(_readings(values), **_system(values), P0=P0)
    model.title, model.note = TITLE, NOTE
    return model


def _fine_alone(values: Values) -> tuple[np.ndarray, np.ndarray]:
    """The leaves' levels and their standard deviations, without the coarse sensors."""
    alone = sweeps([*[None] * (SCALES - 1), _readings(values)[-1]], **_system(values), P0=P0).smoothed
    return alone.means[-LEAVES:, 0], np.sqrt(alone.covariances[-LEAVES:, 0, 0])


def _steady(values: Values) -> SteadyState:
    return steady_state(**_system(values) | {"R": values["coarse"] ** 2})


def _figures(solved: Solved) -> Figures:
    return {
        "fine alone": _fine_alone(solved.values)[1][-1],
        "steady sd": _steady(solved.values).covariance[0, 0] ** 0.5,
    }


def _signal(solved: Solved) -> View:
    y, at = _readings(solved.values), np.arange(LEAVES) + 1
    leaves = [f"x[{node}]" for node in range(NODES - LEAVES, NODES)]
    mean, sd = solved.smoothed.means("x")[-LEAVES:, 0], np.sqrt(solved.smoothed.covariances("x")[-LEAVES:, 0, 0])
    own_mean, own_sd = _fine_alone(solved.values)
    done = [Moment(leaf, "smoothed") for leaf in leaves]
    marks = [replace(mark, after=done) for mark in band(at, mean, sd, "smooth", "fused")]
    marks += [Mark("dashed", at, own_mean + side * SDS * own_sd, "merge", "fine alone") for side in (-1, 1)]
    for level in y[:-1]:
        ends = np.linspace(0.5, LEAVES + 0.5, len(level) + 1)
        spans = np.column_stack([ends[:-1] + 0.1, ends[1:] - 0.1, level * np.nan])
        marks.append(Mark("thin", spans.ravel(), np.repeat(level, 3), "muted", "coarse"))
    marks.append(Mark("dots", at, y[-1], "muted", "fine"))
    marks.append(Mark("crosses", at, _states(solved.values["kept"])[-LEAVES:, 0], "truth", "truth"))
    chart = Chart(marks, "Leaf", "Level", places=dict(zip(leaves, zip(at, mean, strict=True), strict=True)))
    words = "A bar is a coarse reading, as wide as its node. Fusion narrows the 95% band, most of all in a gap."
    return View("The fused signal", [chart], words)


def _settling(solved: Solved) -> View:
    steady, up = _steady(solved.values), np.arange(SCALES + HIGHER)
    variance = riccati(**_system(solved.values, len(up)), scales=len(up)).updated[::-1, 0, 0]
    with_prior = riccati(**_system(solved.values), P0=P0, scales=SCALES).smoothed[::-1, 0, 0]
    marks = [
        Mark("thin", up[[0, -1]], [steady.covariance[0, 0]] * 2, "ink", "steady"),
        Mark("dashed", up, variance, "filter", "filter"),
        Mark("line", up[:SCALES], with_prior, "smooth", "smooth"),
    ]
    for height in range(SCALES):
        node = f"x[{2 ** (SCALES - 1 - height) - 1}]"
        marks.append(Mark("rings", [height], [variance[height]], "filter", after=[Moment(node, "filtered")]))
        marks.append(Mark("dots", [height], [with_prior[height]], "smooth", after=[Moment(node, "smoothed")]))
    ticks, top = {float(height): str(height) for height in up}, 1.15 * variance.max()
    scales = Chart(marks, "Scales up", "Level's variance", x_ticks=ticks, y_range=(0, top))
    words = "With no gap, the filter's variance settles. Its gain keeps the errors' eigenvalues within radius 1/√2."
    return View("The steady state", [scales, _eigenvalues(_move(solved.values["kept"]), steady.dynamics)], words)


def _eigenvalues(A: np.ndarray, dynamics: np.ndarray) -> Chart:
    free, filtered = stability(np.linalg.inv(A) / 2), stability(dynamics)
    circle = filtered.limit * np.exp(2j * np.pi * np.linspace(0, 1, 73))
    marks = [
        Mark("area", circle.real, circle.imag, "wire"),
        Mark("thin", circle.real, circle.imag, "muted"),
        Mark("crosses", free.eigenvalues.real, free.eigenvalues.imag, "danger", "no gain"),
        Mark("dots", filtered.eigenvalues.real, filtered.eigenvalues.imag, "filter", "gain"),
    ]
    return Chart(marks, "Real part", "Imaginary part", square=True, x_ticks={-1: "−1", 0: "0", 1: "1"})


EXAMPLE = Example(
    "sensor-fusion",
    TITLE,
    build,
    root="x[0]",
    controls=[
        Control("coarse", "Coarse noise", ratios(0.1, 3)),
        Control("fine", "Fine noise", ratios(0.1, 3)),
        Control("gap", "Leaves in the gap", steps(0, 4)),
        Control("kept", "Share of trend kept", steps(0.4, 1, 0.1)),
    ],
    truth=lambda values: {"x": _states(values["kept"])},
    views=lambda solved: [_signal(solved), _settling(solved)],
    figures=_figures,
)
