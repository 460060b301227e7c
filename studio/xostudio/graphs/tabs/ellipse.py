"""The error ellipse of two numbers."""

import json

import numpy as np

from xoexamples.charts import Chart, Mark, View
from xograph import Estimate
from xograph.internal.support import Floats

from ...charts.data import view_json
from ...formatting import number_text, shortened
from ...shell.markup import Element, tag
from ..plots.plane import RADIUS, correlation, outline


def ellipse(estimate: Estimate, labels: tuple[str, str], truth: Floats | None) -> Element:
    centre = estimate.mean
    reach = np.maximum(RADIUS * estimate.sd, 0 if truth is None else abs(truth - centre))
    reach = 1.15 * np.where(reach > 0, reach, reach.max() or abs(centre).max() or 1)
    x, y = (centre + outline(estimate)).T
    marks = [Mark("area", x, y, "smooth"), Mark("thin", x, y, "smooth"), Mark("dots", centre[:1], centre[1:], "smooth")]
    marks += [] if truth is None else [Mark("crosses", truth[:1], truth[1:], "truth", "truth")]
    across, up = zip(centre - reach, centre + reach, strict=True)
    square = bool(reach.max() < 4 * reach.min())  # equal scales show the true shape, where that leaves it visible
    chart = Chart(marks, shortened(labels[0], 24), shortened(labels[1], 18), square, x_range=across, y_range=up)
    rho = correlation(estimate)
    words = "At least one of the two is exact." if rho is None else "The errors have correlation {}."
    caption = "The ellipse holds the truth with probability 95%. " + words.format(number_text(round(rho or 0, 3)))
    picture = tag("xo-view", view=json.dumps(view_json(View("The error ellipse", [chart])), allow_nan=False))
    return tag("figure.ellipse", picture, tag("figcaption", caption), data_role="ellipse")
