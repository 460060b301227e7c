"""A plot of bands in words, for those who cannot see it."""

from xograph.internal.support import counted

from ...charts.data import describe_axes
from ...formatting import shortened, value_text
from ..documents.solved import SolvedModel
from .bands import Axis

MOST_LISTED = 12


def describe_bands(title: str, axis: Axis, solved: SolvedModel) -> str:
    """A few estimates one by one, and of many the ends and the extremes."""
    solution, names, count = solved.trace.solution, solved.document.graph.names, len(axis.x)
    start = f"Plot of {title}{describe_axes(axis.x_label, axis.y_label)}: {counted(count, 'estimate')} with 95% bands."
    if not solution.consistent:
        return f"Plot of {title}. The data contradict each other, so there are no estimates."
    slots = [(solution[names[v]], index) for v, index in zip(axis.variable.tolist(), axis.index.tolist(), strict=True)]
    known = {
        k: estimate.mean[index] for k, (estimate, index) in enumerate(slots) if estimate.status[index] != "unknown"
    }

    def told(slot: int) -> str:
        return f"{shortened(axis.names[slot])} is {value_text(*slots[slot])}"

    if not known:
        return f"{start} None is known."
    if count <= MOST_LISTED:
        return f"{start} With all the data, {'; '.join(map(told, range(count)))}."
    lowest, highest = (pick(known, key=known.__getitem__) for pick in (min, max))
    unknown = f" Unknown: {count - len(known):,} of them." * (len(known) < count)
    return (
        f"{start} With all the data, first {told(0)}; last {told(count - 1)}; "
        f"lowest {told(lowest)}; highest {told(highest)}.{unknown}"
    )
