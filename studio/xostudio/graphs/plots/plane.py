"""A series of vectors as a track through the plane of its first two components."""

import numpy as np

from xoexamples.charts import Chart, Colour, Mark, Moment, View
from xograph import Estimate
from xograph.internal.support import Floats

from ..documents.solved import SolvedModel
from ..editing import marks
from .bands import direct_readings, in_sequence
from .phases import phases

RADIUS = np.sqrt(-2 * np.log(0.05))  # in standard deviations, for 95% in two dimensions
COLOURS: dict[str, Colour] = {"filtered": "filter", "smoothed": "smooth"}
WORDS = "Each ellipse holds the true point with probability 95%."


def correlation(estimate: Estimate) -> float | None:
    first, second = estimate.sd[:2]
    return float(np.clip(estimate.covariance[0, 1] / first / second, -1, 1)) if first and second else None


def outline(estimate: Estimate, points: int = 73) -> Floats:
    """Points on the 95% ellipse, less the mean. It is a line if the two are tied, or one is exact."""
    angles, rho = np.linspace(0, 2 * np.pi, points), correlation(estimate) or 0.0
    circle = np.column_stack([np.cos(angles), rho * np.cos(angles) + np.sqrt(1 - rho**2) * np.sin(angles)])
    return RADIUS * circle * estimate.sd[:2]


def plane_view(solved: SolvedModel, title: str, members: range) -> View:
    document, drawn, places, joined = solved.document, [], {}, in_sequence(solved.document.model, members)
    for phase, estimates in phases(solved).items():
        known = {v: estimates[v] for v in members if v in estimates and np.isfinite(estimates[v].mean[:2]).all()}
        for v, estimate in known.items():
            now, colour, centre = Moment(document.graph.names[v], phase), COLOURS[phase], estimate.mean[:2]
            x, y = (centre + outline(estimate, 37)).T
            if phase == "filtered":
                drawn.append(
                    Mark("area", x, y, colour, opacity=0.08, after=[now], until=[now._replace(phase="smoothed")])
                )
                drawn.append(Mark("thin", x, y, colour, phase * (not joined), after=[now]))
            else:
                drawn.append(Mark("area", x, y, colour, phase * (not joined), opacity=0.3, after=[now]))
            if joined and v - 1 in known:
                x, y = np.transpose([known[v - 1].mean[:2], centre])
                both = [now, Moment(document.graph.names[v - 1], phase)]
                drawn.append(Mark("dashed" if phase == "filtered" else "line", x, y, colour, phase, after=both))
            places[now.variable] = centre[0], centre[1]
    read = {(v, index): value for v, index, value in direct_readings(document.model)}
    if pairs := [(read[v, 0], read[v, 1]) for v in members if (v, 0) in read and (v, 1) in read]:
        x, y = np.transpose(pairs)
        drawn.append(Mark("dots", x, y, "muted", "reading"))
    nodes = document.sketch.variables
    if truths := [truth[:2] for v in members if (truth := marks.truth(nodes[v])) is not None]:
        x, y = np.transpose(truths)
        drawn.append(Mark("crosses", x, y, "truth", "truth"))
    words = WORDS if places else "No member has an estimate of both components."
    return View(title, [Chart(drawn, "Component 0", "Component 1", square=True, places=places)], words)
