"""Sizes and labels of nodes and aggregates, in the canvas's units."""

from math import ceil, sqrt
from typing import NamedTuple
from unicodedata import east_asian_width

import numpy as np

from xograph.internal.support import Floats

from ..formatting import shortened

SIDE = {"x": 48.0, "o": 40.0}  # a circle's diameter and a square's side
LETTER, LINE, PADDING = 8.6, 19.0, 7.0
FITS_INSIDE = {"x": (4.0, 5.5), "o": (3.6, 4.5)}  # letters, in ordinary type and in smaller


class Label(NamedTuple):
    text: str
    style: str  # its CSS classes
    room: tuple[float, float]  # for the node and its label


def label(name: str, kind: str) -> Label:
    text = shortened(name, 14)
    letters = sum(
        1.8 if east_asian_width(c) in "WF" else 1.4 if c in "mwMW@" else 0.6 if c in "[],.il" else 1 for c in text
    )
    ordinary, smaller = FITS_INSIDE[kind]
    if letters <= smaller:
        return Label(text, "inside" if letters <= ordinary else "inside tight", (SIDE[kind], SIDE[kind]))
    return Label(text, "outside", (max(SIDE[kind], letters * LETTER), SIDE[kind] + LINE))


def arrange(labels: list[Label], kind: str) -> tuple[Floats, Floats]:
    """Members in columns, as in the paper's figures: their offsets from the centre, and the aggregate's size."""
    if len(labels) < 2:
        return np.zeros((len(labels), 2)), np.array(labels[0].room if labels else (SIDE[kind] / 2,) * 2)
    cell = np.max([each.room for each in labels], axis=0) + PADDING
    columns = ceil(sqrt(len(labels) / 4))
    rows = ceil(len(labels) / columns)
    grid = np.column_stack(np.divmod(np.arange(len(labels)), rows)) - (np.array([columns, rows]) - 1) / 2
    lift = 0 if all(each.style != "outside" for each in labels) else LINE / 2
    return grid * cell - (0, lift), cell * (columns, rows) + PADDING
