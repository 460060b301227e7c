"""The colours, as they look with each kind of colour blindness, and against what they are drawn on."""

from itertools import combinations

import numpy as np
import pytest

from xoexamples import EXAMPLES
from xostudio.assets.palette import PALETTES
from xostudio.graphs.documents.solved import solved_example
from xostudio.graphs.plots.bands import Axis
from xostudio.graphs.plots.choices import choices

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "typical": np.eye(3),
    "protan": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deutan": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    "tritan": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
}
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
TOGETHER = [
    ("filter", "smooth", "merge", "backward"),  # messages
    ("filter", "smooth", "truth", "merge"),  # plots
    ("filter", "smooth", "danger"),
    ("model", "triangulate", "aggregate"),  # neighbours on the timeline
    ("aggregate", "filter", "smooth"),
    ("selection", "triangulate", "pointer"),  # rings round a node
]
WORDS = ("ink", "muted", "triangulate", "aggregate", "filter", "smooth", "danger", "selection")
LINES = ("wire", "merge", "backward", "truth")


def linear(colour):
    shares = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)


def cielab(colour, vision):
    shares = XYZ @ np.clip(VISIONS[vision] @ linear(colour), 0, 1) / XYZ.sum(axis=1)
    x, y, z = np.where(shares > (6 / 29) ** 3, np.cbrt(shares), shares * 841 / 108 + 4 / 29)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def difference(one, other, vision):
    return np.linalg.norm(cielab(one, vision) - cielab(other, vision))


def contrast(one, other):
    dark, light = sorted(XYZ[1] @ linear(colour) + 0.05 for colour in (one, other))
    return light / dark


def test_the_measures_give_known_answers():
    assert contrast("#000000", "#ffffff") == pytest.approx(21) and round(contrast("#767676", "#ffffff"), 2) == 4.54
    assert cielab("#ff0000", "typical") == pytest.approx([53.2, 80.1, 67.2], abs=0.1)
    assert difference("#d62728", "#2ca02c", "deutan") < 10 < 100 < difference("#d62728", "#2ca02c", "typical")


@pytest.mark.parametrize("theme", PALETTES)
def test_colours_that_appear_together_differ_for_everyone(theme):
    palette, pairs = PALETTES[theme], {pair for group in TOGETHER for pair in combinations(group, 2)}
    gaps = {(a, b, vision): difference(palette[a], palette[b], vision) for a, b in pairs for vision in VISIONS}
    assert {key: round(gap) for key, gap in gaps.items() if gap < 15} == {}


@pytest.mark.parametrize("theme", PALETTES)
def test_contrast_meets_wcag_aa(theme):
    palette = PALETTES[theme]
    least = {(name, paper): 4.5 for name in WORDS for paper in ("card", "well")}
    least |= {(name, "card"): 3 for name in LINES} | {("muted", "page"): 4.5, ("danger", "danger-tint"): 4.5}
    least |= {("ink", fill): 4.5 for fill in ("filter-tint", "smooth-tint", "observation", "group", "shading")}
    ratios = {pair: contrast(*map(palette.get, pair)) for pair in least}
    assert {pair: round(ratio, 2) for pair, ratio in ratios.items() if ratio < least[pair]} == {}


def test_no_plot_tells_its_entries_apart_by_colour_alone():
    alike = []
    for name in EXAMPLES:
        for title, choice in choices(solved_example(name)).items():
            view = None if isinstance(choice, Axis) else choice() if callable(choice) else choice
            for chart in view.charts if view else ():
                kinds = {}
                for mark in chart.marks:
                    kinds.setdefault(mark.label, set()).add(mark.kind)
                pairs = combinations(filter(None, kinds), 2)
                alike += [(name, title, a, b) for a, b in pairs if kinds[a] == kinds[b]]
    assert alike == []
