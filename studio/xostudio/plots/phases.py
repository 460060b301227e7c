"""The estimates that a film reveals, looked up by variable."""

from typing import Literal

from xograph import Estimate

from ..state.show import Show

Phase = Literal["filtered", "smoothed"]


def phases(show: Show) -> dict[Phase, dict[int, Estimate]]:
    """Each variable's first filtered estimate, and its final one. Contradictory data give none."""
    solution, graph = show.trace.solution, show.document.graph
    return {
        "filtered": {r.variable: r.estimate for r in reversed(show.film.reveals) if not r.smoothed},
        "smoothed": {v: solution[graph.names[v]] for v in range(graph.variables) if solution.consistent},
    }
