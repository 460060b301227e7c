"""The estimates that an animation reveals, looked up by variable."""

from typing import Literal

from xograph import Estimate

from ..documents.solved import SolvedModel

Phase = Literal["filtered", "smoothed"]


def phases(solved: SolvedModel) -> dict[Phase, dict[int, Estimate]]:
    """Each variable's first filtered estimate, and its final one. Contradictory data give none."""
    solution, graph = solved.trace.solution, solved.document.graph
    return {
        "filtered": {r.variable: r.estimate for r in reversed(solved.animation.reveals) if not r.smoothed},
        "smoothed": {v: solution[graph.names[v]] for v in range(graph.variables) if solution.consistent},
    }
