"""The chart and the figures that the examples of failure detection share."""

import numpy as np
from numpy.typing import NDArray

from xograph.theory.detection import Detection

from .charts import Chart, Mark, Moment
from .example import Figures


def alarm_chart(found: Detection, times: NDArray[np.float64], time_label: str) -> Chart:
    """The statistic against its threshold, drawn as far as the filter of the family `x` has come."""
    ratio, level = found.statistic, found.threshold
    marks = [Mark("dashed", times[[0, -1]], [level, level], "ink", "Threshold")]
    for k in range(1, len(times)):
        reached = [Moment(f"x[{k}]", "filtered")]
        marks.append(Mark("line", times[k - 1 : k + 1], ratio[k - 1 : k + 1], "merge", after=reached))
        if ratio[k] > level:
            marks.append(Mark("rings", [times[k]], [ratio[k]], "danger", "Alarm", after=reached))
    return Chart(marks, time_label, "2 log likelihood ratio", y_range=(0, 1.1 * max(np.nanmax(ratio), level)))


def alarm_figures(found: Detection, times: NDArray[np.float64]) -> Figures:
    first = f"{times[found.alarms[0]]:.0f}" if len(found.alarms) else "never"
    return {
        "threshold": found.threshold,
        "peak": np.nanmax(found.statistic),
        "alarms": len(found.alarms),
        "first alarm": first,
    }
