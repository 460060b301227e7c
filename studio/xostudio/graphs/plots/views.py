"""A solved model's plots as data for the browser, with the frames in which each mark shows."""

from collections.abc import Sequence

from xoexamples.charts import Moment, View

from ...charts.data import Data, view_json
from ..documents.solved import SolvedModel
from . import bands
from .choices import Choice
from .descriptions import describe_bands

NEVER = 10**9  # the frame of a moment that does not come, as when messages are sent by hand


def view_data(title: str, choice: Choice, solved: SolvedModel) -> Data:
    if isinstance(choice, bands.Axis):
        return _bands_data(title, choice, solved)
    graph = solved.document.graph
    frames: dict[Moment, int] = {}
    for reveal in solved.animation.reveals:
        for phase in ("filtered", "smoothed") if reveal.smoothed else ("filtered",):
            frames.setdefault(Moment(graph.names[reveal.variable], phase), reveal.frame)

    def frame(moments: Sequence[Moment]) -> int | None:
        return max((frames.get(moment, NEVER) for moment in moments), default=None)

    view = choice() if callable(choice) else choice
    return view_json(view, frame, lambda name: graph.node("x", name)) | {"title": title}


def _bands_data(title: str, axis: bands.Axis, solved: SolvedModel) -> Data:
    """bands.js makes all but the readings from `table`."""
    table, readings = bands.table(solved, axis), bands.readings(solved.document.model, axis)
    data = view_json(View(title, [bands.chart(axis, [], readings, bands.extent(table, readings["y"]))]))
    places = [
        (v, index, x, 0) for v, index, x in zip(axis.variable.tolist(), axis.index.tolist(), table["x"], strict=True)
    ]
    data["charts"][0] |= {"table": table, "places": places}
    return data | {"description": describe_bands(title, axis, solved)}
