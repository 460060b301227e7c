"""The tree of a graph without cycles, which only has to be numbered from the roots."""

import numpy as np

from ..arrays import Ints, Lists
from ..compiling import Loop
from ..graph.model import Model
from .pattern import Pattern, as_lists, last_of_each
from .tree import XoTree


def own_tree(strategy: str, model: Model, pattern: Pattern, roots: Ints) -> XoTree:
    """`roots` are nodes of the graph, the later winning within a component."""
    n, size, variables = pattern.variables, len(pattern.component), as_lists(pattern.touches)
    order, parent, number = np.empty((3, size), np.int64)
    roots = last_of_each(pattern.component, roots)
    order[: len(roots)], parent[: len(roots)] = roots, -1
    scopes = Lists(np.zeros(size + 1, np.int64), np.empty(n + len(variables.items), np.int64))
    _number.sized(10 * size)(variables, as_lists(pattern.touches.T), len(roots), order, parent, number, scopes)
    return XoTree(strategy, model, pattern, order < n, parent, scopes, number[n:].copy(), True)


@Loop.lean
def _number(
    variables: Lists, observations: Lists, count: int, order: Ints, parent: Ints, number: Ints, scopes: Lists
) -> None:
    """Breadth first from the first `count` of `order`. `variables` lists each observation's, and vice versa."""
    n, filled = len(observations.start) - 1, 0
    for place in range(len(order)):
        node, above = order[place], order[parent[place]] if parent[place] >= 0 else -1
        number[node] = place
        if node < n:
            scopes.items[filled], filled = node, filled + 1
            for k in range(observations.start[node], observations.start[node + 1]):
                if n + observations.items[k] != above:
                    order[count], parent[count], count = n + observations.items[k], place, count + 1
        else:
            for k in range(variables.start[node - n], variables.start[node - n + 1]):
                scopes.items[filled], filled = variables.items[k], filled + 1
                if variables.items[k] != above:
                    order[count], parent[count], count = variables.items[k], place, count + 1
        scopes.start[place + 1] = filled
