"""One 2-D descriptor system, aggregated in the three ways of the xo-graph paper's section 3C."""

from functools import cache
from itertools import combinations
from math import dist

import numpy as np
from numpy.typing import NDArray

from xograph import Model, XoTree, aggregate, solve
from xograph.models import descriptor_2d

from .charts import Chart, Kind, Mark, Moment, View
from .example import Control, Example, Figures, Solved, Values, ratios, steps

TITLE = "A grid, three ways"
NOTE = (
    "Each cell ties its four corners together, and each point is read once. Rings, columns and dissection turn the "
    "grid into different trees."
)
SWEEPS: dict[str, Kind] = {"rings": "rings", "columns": "crosses", "dissection": "dots"}  # and their symbols
Floats = NDArray[np.float64]
LARGEST, TWIST = 6, 0.3
SURFACE, ERRORS = np.random.default_rng(5).standard_normal((2, LARGEST, LARGEST))


def surface(side: int) -> Floats:
    """Its top row and left column are an arch, and each cell adds a random twist."""
    arch = np.sin(np.linspace(0, np.pi, side))
    twists = np.pad(SURFACE[: side - 1, : side - 1], ((1, 0), (1, 0)))
    return arch[:, None] + 2 * arch + TWIST * twists.cumsum(axis=0).cumsum(axis=1)


def readings(side: int, noise: float) -> Floats:
    return surface(side) + noise * ERRORS[:side, :side]


def build(sweep: str = "rings", side: int = 5, noise: float = 0.5) -> Model:
    """The model is the same for every `sweep`."""
    model = descriptor_2d(readings(side, noise), A0=1, A1=-1, A2=-1, A3=1, C=1, Q=TWIST**2, R=noise**2)
    model.title, model.note = TITLE, NOTE
    return model


def tree(values: Values) -> tuple[str, str | tuple[str, ...] | None]:
    side, middle = values["side"], (values["side"] - 1) // 2
    if values["sweep"] == "rings":
        return "layers", f"{'x' if side % 2 else 'step'}[{middle},{middle}]"
    if values["sweep"] == "columns":
        return "layers", tuple(f"x[{i},{side - 1}]" for i in range(side))
    return "dissection", None


def views(solved: Solved) -> list[View]:
    side, row = solved.values["side"], solved.values["side"] // 2
    answers = {sweep: _answer(sweep, side, solved.values["noise"]) for sweep in SWEEPS}
    names = [f"x[{row},{j}]" for j in range(side)]
    points = [
        Mark(SWEEPS[sweep], [j], means[row, j], "smooth", sweep, after=[Moment(name, "smoothed")])
        for sweep, (means, _) in answers.items()
        for j, name in enumerate(names)
    ]
    places = {name: (j, answers["rings"][0][row, j, 0]) for j, name in enumerate(names)}
    points.insert(0, Mark("thin", range(side), readings(side, solved.values["noise"])[row], "muted", "readings"))
    same = Chart(points, "Column", f"Row {row}", x_ticks={j: str(j) for j in range(side)}, places=places)
    gap = np.ptp([means for means, _ in answers.values()], axis=0).max()
    words = f"The answers differ by at most {gap:.0e}. Dissection pulls well ahead only on far larger grids."
    costs = {sweep: cost for sweep, (_, cost) in answers.items()}
    bars, about = _bars(costs, solved.smoothed.tree.cost), "Cut 1 is at the root. The filter starts at the highest."
    return [
        View("Answers and costs", [same, bars], words),
        View("Cuts and costs", [_cuts(solved.smoothed.tree, side), bars], about),
    ]


def figures(solved: Solved) -> Figures:
    """Each sweep's cost."""
    return {sweep: _answer(sweep, solved.values["side"], solved.values["noise"])[1] for sweep in SWEEPS}


@cache
def _answer(sweep: str, side: int, noise: float) -> tuple[Floats, int]:
    model = build(sweep, side, noise)
    grown = aggregate(model, *tree({"sweep": sweep, "side": side}))
    return solve(model, strategy=grown).means("x"), grown.cost


def _cuts(tree: XoTree, side: int) -> Chart:
    """Each point belongs to the x-node nearest the root that holds it. Lines join the neighbours in one."""
    places = {f"x[{i},{j}]": (j, -i) for i in range(side) for j in range(side)}
    depths: list[int] = []
    homes: dict[tuple[int, int], int] = {}
    for k, (kind, members, parent) in enumerate(tree.nodes):
        depths.append((0 if parent is None else depths[parent]) + (kind == "x"))
        for name in members if kind == "x" else ():
            homes.setdefault(places[name], k)
    marks = [
        Mark("line", np.linspace(a[0], b[0], 5)[1::2], np.linspace(a[1], b[1], 5)[1::2], "aggregate")
        for a, b in combinations(homes, 2)
        if homes[a] == homes[b] and dist(a, b) == 1
    ]
    x, y = np.transpose(list(homes))
    marks.append(Mark("text", x, y, texts=[str(depths[k]) for k in homes.values()]))
    return Chart(marks, "The grid", square=True, x_ticks={}, y_ticks={}, grid=False, places=dict(places))


def _bars(costs: dict[str, int], chosen: int) -> Chart:
    marks, top = [], max(costs.values())
    for k, (sweep, cost) in enumerate(costs.items()):
        x, y = [0, cost, cost, 0, 0], 0.18 * np.array([-1, -1, 1, 1, -1]) - k
        marks.append(Mark("area", x, y, "aggregate", opacity=0.7 if cost == chosen else 0.25))
        marks += [Mark("line", x, y, "aggregate")] * (cost == chosen)
        marks.append(Mark("text", [top / 2], [0.38 - k], texts=[f"{sweep}: {cost:,}"]))
    return Chart(marks, "Cost", x_ticks={}, y_ticks={}, y_range=(-2.35, 0.65))


CONTROLS = (
    Control("sweep", "Aggregate by", tuple(SWEEPS)),
    Control("side", "Points on a side", steps(3, LARGEST)),
    Control("noise", "Reading noise", ratios(0.1, 2)),
)
EXAMPLE = Example(
    "three-sweeps",
    TITLE,
    build,
    controls=CONTROLS,
    tree=tree,
    truth=lambda values: {"x": surface(values["side"])},
    views=views,
    figures=figures,
)
