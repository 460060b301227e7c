"""`aggregate` and `merge_nodes`: turning any xo-graph into a tree, by a named strategy or by hand."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from ..arrays import Ints, integers, joined
from ..errors import ModelError, quote, suggest
from ..graph.families import Registry
from ..graph.model import Model, check_model
from . import orders
from .cache import cached_structure
from .cutset import cutset
from .forest import own_tree
from .junction import junction_tree
from .layers import layers
from .pattern import Pattern, as_lists, components, last_of_each, pattern_of, undirected
from .rooting import root_skeleton
from .skeleton import grouped_nodes
from .tree import XoTree, graph_node

STRATEGIES = ("auto", "layers", "min-fill", "min-degree", "dissection", "cutset")
SMALL = 500  # variables, up to which `auto` affords min-fill
Root = str | Sequence[str] | None
_ORDERS = {"min-fill": orders.min_fill, "min-degree": orders.min_degree, "dissection": orders.dissection}


def aggregate(model: Model, strategy: str = "auto", root: Root = None) -> XoTree:
    """Triangulate and aggregate a model's graph into a junction tree. A graph without cycles is its own tree.

    Parameters
    ----------
    model : Model
    strategy : {"auto", "layers", "min-fill", "min-degree", "dissection", "cutset"}, default "auto"
        `"layers"` is the xo-graph paper's aggregation by distance from the root. The next three are elimination orders,
        among which `"auto"` chooses. `"cutset"` carries a few variables in every node.
    root : str or sequence of str, optional
        The variable or observation where the sweeps turn, by default the last variable. `"layers"` also grows from
        there, and takes several names to grow from all of them, such as a grid's first column.

    Returns
    -------
    XoTree
        It can be passed to `solve` as the strategy, for any model with this graph.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.Model()
    >>> x = model.variable("x", shape=3)
    >>> model.observe(x[[1, 2, 0]] - x, sigma=1, name="step")
    >>> xograph.aggregate(model, "layers")
    XoTree(layers: 4 nodes, largest 3, cost 36)
    """
    if not isinstance(strategy, str) or strategy not in STRATEGIES:
        raise ModelError(f"There is no strategy {quote(strategy)}. {suggest(strategy, STRATEGIES)}")
    check_model(model)
    chosen = integers([graph_node(model, name) for name in root_names(root)])
    tree = cached_structure(
        model, (strategy, *chosen.tolist()), lambda: replace(_build_tree(model, strategy, chosen), _model=Model())
    )
    return replace(tree, _model=model.copy())


def _build_tree(model: Model, strategy: str, chosen: Ints) -> XoTree:
    pattern = pattern_of(model)
    n, size = pattern.variables, len(pattern.component)
    roots = joined([last_of_each(pattern.component, joined([np.arange(n, size), np.arange(n)])), chosen])
    if strategy == "layers" and (pattern.cycle_count or len(chosen) > 1):
        return root_skeleton(strategy, model, pattern, layers(pattern, _start(pattern, roots, chosen)), roots, True)
    if not pattern.cycle_count:
        return own_tree(strategy, model, pattern, roots)
    if strategy == "cutset":
        return root_skeleton(strategy, model, pattern, cutset(pattern), roots, False)
    if strategy == "auto" and n > SMALL:
        strategy, order, _ = orders.cheapest(as_lists(pattern.touches), pattern.node_size)
    else:
        strategy = "min-fill" if strategy == "auto" else strategy
        order = _ORDERS[strategy](pattern)
    return root_skeleton(strategy, model, pattern, junction_tree(pattern, order), roots, False)


def merge_nodes(
    model: Model, *, variables: Sequence[Sequence[str]] = (), observations: Sequence[Sequence[str]] = ()
) -> XoTree:
    """Aggregate a model's graph by hand: the xo-graph paper's x- and o-aggregation.

    Parameters
    ----------
    model : Model
    variables, observations : sequence of sequence of str, optional
        Each list of names becomes one node.

    Returns
    -------
    XoTree

    Raises
    ------
    ModelError
        If the result is not a tree. The message names a cycle that remains.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.Model()
    >>> x = model.variable("x", shape=3)
    >>> model.observe(x[[1, 2, 0]] - x, sigma=1, name="step")
    >>> xograph.merge_nodes(model, variables=[["x[1]", "x[2]"]], observations=[["step[0]", "step[2]"]]).largest
    3
    """
    check_model(model)
    model, pattern = model.copy(), pattern_of(model)
    n, size = pattern.variables, len(pattern.component)
    links = _links(model._x, variables, 0) + _links(model._o, observations, n)
    ends = integers(links).reshape(-1, 2)
    group = components(undirected(ends[:, 0], ends[:, 1], size))
    skeleton = grouped_nodes(pattern, group)
    with suppress(nx.NetworkXNoCycle):
        cycle = nx.find_cycle(nx.Graph(zip(*skeleton.edges, strict=True)))
        names = model.variable_names + model.observation_names
        through = ", ".join(names[np.argmax(group == node)] for node, _ in cycle[:12])
        raise ModelError(f"A cycle remains, through {through}{', ...' * (len(cycle) > 12)}. Merge more of its nodes.")
    tree = root_skeleton("by hand", model, pattern, skeleton, joined([np.arange(n, size), np.arange(n)]), True)
    if ((tree._entries > 0) & (tree._widths > 0)).any():
        raise ModelError("Finite and continuous variables cannot share a node. Merge each kind apart.")
    return tree


def _links(registry: Registry[Any], groups: Sequence[Sequence[str]], first: int) -> list[tuple[int, int]]:
    """Pairs of the graph's nodes that join each group. The register's nodes are numbered from `first`."""
    links = []
    for listed in groups if isinstance(groups, Iterable) else [groups]:
        if isinstance(listed, str) or not isinstance(listed, Iterable):
            raise ModelError(f"Give each group of {registry.noun}s as a list of names, as in [[{quote(listed)}, ...]].")
        members = [first + number for name in listed for number in registry.numbers(name)]
        links += [(members[0], member) for member in members]
    return links


def root_names(root: Root) -> list[str]:
    return [] if root is None else [root] if isinstance(root, str) or not isinstance(root, Sequence) else list(root)


def _start(pattern: Pattern, roots: Ints, chosen: Ints) -> Ints:
    if len(set((chosen < pattern.variables).tolist())) > 1:
        raise ModelError("The layers must start from nodes of one kind. Name only variables, or only observations.")
    return joined([roots[~np.isin(pattern.component[roots], pattern.component[chosen])], np.unique(chosen)])
