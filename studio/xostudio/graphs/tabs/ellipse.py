"""The error ellipse of two numbers, as SVG."""

from math import ceil, floor, log10

import numpy as np

from xograph import Estimate
from xograph.internal.support import Floats

from ...formatting import number_text, shortened
from ...shell.markup import Child, Element, tag
from ..plots.plane import RADIUS, correlation, outline

HALF = np.array([110.0, 75.0])  # of the frame
FLIP = np.array([1, -1])


def ellipse(estimate: Estimate, labels: tuple[str, str], truth: Floats | None) -> Element:
    reach = np.maximum(RADIUS * estimate.sd, 0 if truth is None else abs(truth - estimate.mean))
    reach = np.where(reach > 0, reach, reach.max() or abs(estimate.mean).max() or 1)
    scale = HALF / reach / 1.15
    if scale.max() < 4 * scale.min():  # equal scales show the true shape, where that leaves it visible
        scale[:] = scale.min()
    marks: list[Child] = [tag("rect.frame", x=-HALF[0], y=-HALF[1], width=2 * HALF[0], height=2 * HALF[1])]
    for value, text in _ticks(estimate.mean[0], HALF[0] / scale[0]):
        x = round((value - estimate.mean[0]) * scale[0], 1)
        marks += [tag("path.grid", d=f"M{x} {-HALF[1]}V{HALF[1]}"), tag("text", text, x=x, y=HALF[1] + 12)]
    for value, text in _ticks(estimate.mean[1], HALF[1] / scale[1]):
        y = round((estimate.mean[1] - value) * scale[1], 1)
        marks += [tag("path.grid", d=f"M{-HALF[0]} {y}H{HALF[0]}"), tag("text.end", text, x=-HALF[0] - 5, y=y)]
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in outline(estimate) * scale * FLIP)
    marks += [tag("polygon", points=points), tag("circle", r=3.5)]
    if truth is not None:
        x, y = (truth - estimate.mean) * scale * FLIP
        marks.append(tag("path.truth", d=f"M{x - 5:.1f} {y - 5:.1f}l10 10m0 -10l-10 10"))
    marks.append(tag("text.label", shortened(labels[0], 24), y=HALF[1] + 28))
    marks.append(tag("text.label", shortened(labels[1], 18), y=-HALF[0] - 52, transform="rotate(-90)"))
    rho = correlation(estimate)
    words = "The ellipse holds the truth with probability 95%. "
    words += (
        "At least one of the two is exact."
        if rho is None
        else f"The errors have correlation {number_text(round(rho, 3))}."
    )
    picture = tag("svg", *marks, viewBox="-172 -78 296 192", role="img", aria_label="The error ellipse")
    return tag("figure.ellipse", picture, tag("figcaption", words), data_role="ellipse")


def _ticks(middle: float, reach: float) -> list[tuple[float, str]]:
    power = floor(log10(reach / 2))
    step = next(k * 10.0**power for k in (1, 2, 5, 10) if k * 10.0**power >= reach / 2)
    digits = max(1, floor(log10(abs(middle) + reach)) - power + 1)
    first = ceil((middle - reach) / step)
    values = [k * step for k in range(first, first + 5) if abs(k * step - middle) <= reach]
    return [(value, number_text(value, max(digits, 5))) for value in (values[:1] if digits > 7 else values)]
