"""A solution's estimates and bands as a HoloViews object."""

from typing import Any

import holoviews as hv
import numpy as np

from xoexamples.charts import SDS, Mark, band
from xograph import ModelError, Solution
from xograph.internal.graph import dims_of, variables_of
from xograph.internal.solving import tree_model
from xograph.internal.support import Floats, quote

from ...charts.elements import overlay, titled
from ..plots import bands

MOST_BARS = 400  # pixels of a grid, beyond which it is shown as images alone


def solution_plot(solution: Solution) -> Any:
    if not isinstance(solution, Solution):
        raise ModelError(f"{quote(solution)} is not a solution. Give what xograph.solve(model) returns.")
    if not solution.consistent:
        raise ModelError("The data contradict each other, so there are no estimates. See solution.conflicts.")
    model = tree_model(solution.tree)
    families = [family for family in variables_of(model).families if not family.states]
    if not families:
        raise ModelError("The model has no continuous variable to plot. xostudio.show(model) draws a trellis.")
    means = [solution.means(family.name) for family in families]
    sds = [np.sqrt(np.diagonal(solution.covariances(family.name), axis1=-2, axis2=-1)) for family in families]
    mean, sd = (np.concatenate([each.ravel() for each in both]) for both in (means, sds))
    first = np.cumsum(dims_of(model)) - dims_of(model)
    grids = [k for k, family in enumerate(families) if len(family.shape) == 2 and family.count > MOST_BARS]
    plots = [
        _image(values[k][..., index], f"{bands.title(families[k].name, index, families[k].dim)}: {words}", colours)
        for k in grids
        for index in range(families[k].dim)
        for values, words, colours in ((means, "estimate", "gray"), (sds, "standard deviation", "viridis"))
    ]
    for title, axis in bands.axes(model, without={families[k].name for k in grids}).items():
        slots, readings = first[axis.variable] + axis.index, bands.readings(model, axis)
        ends = np.column_stack([mean[slots], SDS * sd[slots]])[np.isfinite(mean[slots])].tolist()
        extent = bands.extent({"answer": ends, "truth": [], "reveals": [], "before": []}, readings["y"])
        marks = _marks(axis, mean[slots], sd[slots], extent or (-1, 1), solution.method == "filter")
        plots.append(overlay(bands.chart(axis, marks, readings, extent), title))
    return plots[0] if len(plots) == 1 else hv.Layout(plots).cols(2).opts(backend="bokeh", shared_axes=False)


def _marks(axis: bands.Axis, mean: Floats, sd: Floats, extent: tuple[float, float], filtered: bool) -> list[Mark]:
    """An estimate that is joined to no other is a bar: its two ends, and a gap."""
    known = np.isfinite(mean)
    alone = known & ~(axis.series & (np.append(known[1:], False) | np.append(False, known[:-1])))
    slots = np.repeat(np.arange(len(mean)), np.where(alone, 3, 1))
    x, middle = axis.x[slots].astype(float), mean[slots]
    x[alone[slots]] += np.tile([-0.2, 0.2, 0], alone.sum()) * axis.step
    middle[alone[slots]] *= np.tile([1, 1, np.nan], alone.sum())
    marks = band(x, middle, sd[slots], "filter" if filtered else "smooth", "filtered" if filtered else "smoothed")
    corners = axis.x[~known, None] + axis.step * (0.5 if axis.series else 0.43) * np.array([-1, 1, 1, -1, np.nan])
    heights = np.tile([extent[0], extent[0], extent[1], extent[1], np.nan], len(corners))
    marks.append(Mark("hatched", corners.ravel(), heights, "wire", "unknown"))
    marks.append(Mark("diamonds", axis.x[sd == 0], mean[sd == 0], "ink", "exact"))
    return marks


def _image(values: Floats, title: str, colours: str) -> Any:
    rows, columns = map(np.arange, values.shape)
    style = {"cmap": colours, "colorbar": True, "invert_yaxis": True, "data_aspect": 1, "tools": ["hover"]}
    image = hv.Image((columns, rows, values), ["column", "row"], "value")
    return image.opts(backend="bokeh", frame_width=320, hooks=[titled(title)], **style)
