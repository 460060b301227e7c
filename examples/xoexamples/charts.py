"""Plots as plain data. The studio draws them, in step with its timeline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

SDS = 1.96  # a band's half-width, for 95%
Kind = Literal[
    "line",
    "dashed",
    "dotted",
    "thin",
    "arrow",
    "area",
    "hatched",
    "dots",
    "rings",
    "crosses",
    "diamonds",
    "spots",
    "text",
]
Colour = Literal["ink", "muted", "wire", "line", "filter", "smooth", "merge", "aggregate", "truth", "danger"]


class Moment(NamedTuple):
    """The step at which a variable, named as in `"x[3]"`, gets its filtered or its smoothed estimate."""

    variable: str
    phase: Literal["filtered", "smoothed"]


@dataclass(frozen=True, eq=False)
class Mark:
    """Points, a line through them, or the area that they enclose. NaN leaves a point out and breaks a line."""

    kind: Kind
    x: ArrayLike
    y: ArrayLike
    colour: Colour = "ink"
    label: str = ""  # in the key, once for all marks that share it
    texts: Sequence[str] = ()  # for the kind "text": one a point, centred on it
    opacity: float | None = None
    after: Sequence[Moment] = ()  # it appears once all these have come
    until: Sequence[Moment] = ()  # and goes once all these have


@dataclass(frozen=True, eq=False)
class Chart:
    """Later marks lie on top. The axes fit all marks, whatever the step, unless they are given a range."""

    marks: Sequence[Mark]
    x_label: str = ""
    y_label: str = ""
    square: bool = False  # a unit is as long on one axis as on the other
    x_ticks: Mapping[float, str] | None = None  # in place of numbers; empty hides the axis
    y_ticks: Mapping[float, str] | None = None
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    grid: bool = True
    places: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # links variables with the canvas


@dataclass(frozen=True, eq=False)
class View:
    """One chart, or two side by side, and a sentence on what to see in them."""

    title: str
    charts: Sequence[Chart]
    words: str = ""


def band(x: ArrayLike, mean: ArrayLike, sd: ArrayLike, colour: Colour, label: str = "") -> list[Mark]:
    """An estimate with its 95% band. What is unknown leaves a gap."""
    at, middle, spread = np.asarray(x, float), np.asarray(mean, float), SDS * np.asarray(sd, float)
    known = np.flatnonzero(np.isfinite(middle))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    xs = np.concatenate([[*at[run], *at[run][::-1], np.nan] for run in runs])
    ys = np.concatenate([[*(middle[run] + spread[run]), *(middle[run] - spread[run])[::-1], np.nan] for run in runs])
    return [Mark("area", xs, ys, colour), Mark("line", at, middle, colour, label)]
