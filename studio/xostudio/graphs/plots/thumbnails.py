"""A model in miniature: its graph beside its answer, as SVG paths."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from xoexamples.charts import SDS, Chart, Mark, band
from xograph.internal.support import Floats

from ...player.animation import status_class
from ..documents.gallery import Entry
from ..documents.solved import SolvedModel
from . import bands
from .choices import choices

WIDTH, HEIGHT, MARGIN = 300, 116, 12
SPLIT = 132  # where the graph ends and the plot begins
LONG, WINDOW = 4.5, 5.3  # a graph this many times as wide as it is high shows a window this many nodes wide
MOST_NODES = 400
_painter = ThreadPoolExecutor(1, "thumbnail")  # one for all visitors, so that pictures never crowd out their actions


class Path(NamedTuple):
    style: str  # its CSS classes
    colour: str
    d: str


@cache
def thumbnail(entry: Entry) -> Future[list[Path]]:
    """Drawn once, when it is first asked for."""
    return _painter.submit(lambda: miniature(entry.solved()))


def miniature(solved: SolvedModel) -> list[Path]:
    chart = _answer(solved)
    graph = _graph(solved, _box(0, SPLIT if chart else WIDTH))
    return [*graph, *(_plot(chart, _box(SPLIT, WIDTH)) if chart else ())]


def _box(left: float, right: float) -> Floats:
    return np.array([(left + MARGIN, MARGIN), (right - MARGIN, HEIGHT - MARGIN)], float)


def _graph(solved: SolvedModel, box: Floats) -> Iterator[Path]:
    graph, points, solution = solved.document.graph, solved.document.points, solved.trace.solution
    if not len(points):
        return
    shown = np.zeros(len(points), bool)
    shown[np.argsort(abs(points - points.min(axis=0)).max(axis=1), kind="stable")[:MOST_NODES]] = True
    if np.ptp(points[:, 0]) > LONG * max(np.ptp(points[:, 1]), 200):
        shown &= points[:, 0] < points[:, 0].min() + 90 * WINDOW
    low, high = points[shown].min(axis=0) - 24, points[shown].max(axis=0) + 24
    scale = min(*(np.ptp(box, axis=0) / (high - low)), 0.34)
    at = box.mean(axis=0) + scale * (points - (low + high) / 2)
    yield Path("edge", "wire", "".join(_line(at[[x, o]]) for x, o in graph.edges if shown[x] and shown[o]))
    styles: dict[str, list[int]] = {}
    for node in np.flatnonzero(shown).tolist():
        if graph.kind(node) == "o":
            style = (
                "o conflict" if node in solved.animation.conflicts else "o missing" if node in graph.missing else "o"
            )
        else:
            style = f"x {status_class(solution[graph.names[node]]) if solution.consistent else 'unknown'}"
        styles.setdefault(style, []).append(node)
    for style, nodes in styles.items():
        yield Path(
            style, "ink", _circles(at[nodes], 25 * scale) if style[0] == "x" else _squares(at[nodes], 19 * scale)
        )


def _answer(solved: SolvedModel) -> Chart | None:
    """The first chart of the plot that the model opens on, unless that would be empty or a row of bars."""
    plots, origin = choices(solved), solved.document.origin
    choice = plots.get(origin.example.plot or "") if origin else None
    choice = choice or next(iter(plots.values()))
    if not isinstance(choice, bands.Axis):
        return (choice() if callable(choice) else choice).charts[0]
    if not (choice.series and solved.trace.solution.consistent):
        return None
    estimates = [solved.trace.solution[name] for name in choice.names]
    mean, sd = np.array([(each.mean[k], each.sd[k]) for each, k in zip(estimates, choice.index, strict=True)]).T
    if not (abs(mean) + SDS * sd < 1e200).any():
        return None
    readings = bands.readings(solved.document.model, choice)
    return Chart([Mark("dots", readings["x"], readings["y"], "muted"), *band(choice.x, mean, sd, "smooth")])


def _plot(chart: Chart, box: Floats) -> Iterator[Path]:
    """As it is at the last step, without its words."""
    marks = [mark for mark in chart.marks if mark.kind != "text" and not mark.until]
    series = [np.column_stack([np.ravel(mark.x), np.ravel(mark.y)]).astype(float) for mark in marks]
    every = np.vstack([np.zeros((0, 2)), *series])
    every = every[(abs(every) < 1e200).all(axis=1)]
    if not len(every):
        return
    low, high = every.min(axis=0), every.max(axis=0)
    if chart.y_range:
        low[1], high[1] = chart.y_range
    scale = np.ptp(box, axis=0) / np.where(high > low, high - low, 1)
    scale = (scale.min() if chart.square else scale) * np.array([1, -1])
    for mark, points in zip(marks, series, strict=True):
        at = box.mean(axis=0) + scale * (np.where(abs(points) < 1e200, points, np.nan) - (low + high) / 2)
        if mark.kind in ("dots", "rings", "crosses"):
            style, d = "dots", _circles(at[np.isfinite(at).all(axis=1)], 1.1 if len(at) > 30 else 1.7)
        else:
            style, d = mark.kind, _line(at.clip(-10 * WIDTH, 10 * WIDTH))
        yield Path(f"mark {style}", mark.colour, d)


def _line(points: Floats) -> str:
    """NaN breaks it."""
    known = np.isfinite(points.sum(axis=1))
    joined = np.append(False, known[:-1])
    return "".join(f"{'ML'[int(on)]}{x:.1f} {y:.1f}" for (x, y), on in zip(points[known], joined[known], strict=True))


def _circles(centres: Floats, r: float) -> str:
    halves = "".join(f"a{r:.1f} {r:.1f} 0 1 0 {side * 2 * round(r, 1):.1f} 0" for side in (1, -1))
    return "".join(f"M{x - r:.1f} {y:.1f}{halves}" for x, y in centres)


def _squares(centres: Floats, r: float) -> str:
    return "".join(f"M{x - r:.1f} {y - r:.1f}h{2 * r:.1f}v{2 * r:.1f}h{-2 * r:.1f}z" for x, y in centres)
