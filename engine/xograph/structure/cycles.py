"""Finding a basis of short cycles in a model's graph."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from ..graph.model import Model, check_model
from .pattern import Pattern, breadth_first, last_of_each, pattern_of


def cycles(model: Model) -> list[tuple[str, ...]]:
    """Find a basis of short cycles in a model's graph.

    Parameters
    ----------
    model : Model

    Returns
    -------
    list of tuple of str
        Each cycle alternates variables and observations, a variable first. A tree has none.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.Model()
    >>> x = model.variable("x", shape=3)
    >>> model.observe(x[[1, 2, 0]] - x, sigma=1, name="step")
    >>> xograph.cycles(model)
    [('x[0]', 'step[0]', 'x[1]', 'step[1]', 'x[2]', 'step[2]')]
    """
    check_model(model)
    names = model.variable_names + model.observation_names
    return [tuple(names[node] for node in cycle) for cycle in short_cycles(pattern_of(model))]


def short_cycles(pattern: Pattern) -> Iterator[tuple[int, ...]]:
    """Each edge that a breadth-first forest leaves out closes the shortest cycle among the edges before it."""
    if not pattern.cycle_count:
        return
    nodes = np.arange(len(pattern.component))
    order, before = breadth_first(pattern.graph, last_of_each(pattern.component, nodes[::-1]))
    rank = np.argsort(order)
    graph = nx.Graph((node, above) for node, above in enumerate(before.tolist()) if above >= 0)
    o, x = pattern.touches.nonzero()
    o = o + pattern.variables
    for k in np.argsort(np.maximum(rank[x], rank[o]), kind="stable"):
        ends = int(x[k]), int(o[k])
        if not graph.has_edge(*ends):
            path = nx.bidirectional_shortest_path(graph, *ends)
            lowest = path.index(min(path))
            first, *rest = path[lowest:] + path[:lowest]
            yield (first, *min(rest, rest[::-1], key=lambda way: (way[1], way[0])))
            graph.add_edge(*ends)
