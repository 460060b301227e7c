"""The interaction graph of a set of observations, and the compilation of a tree of them to a directed tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Generic

import networkx as nx

from ..errors import ModelError, quote, suggest
from .observation import Observation
from .primitives import Factor, K, combine, condition, extract, is_impossible, reduce, shared
from .table import Table


@dataclass(frozen=True, eq=False)
class DirectedTree(Generic[K]):
    """A tree of conditionals, as `compile_tree` returns it.

    Its observations together say what the original ones did, and each is an innovation for its parent. The roots keep
    the whole complement.

    Attributes
    ----------
    parents : dict of str to str or None
        Each observation's parent, listed from the roots out, with None for a root.
    observations : dict of str to Observation or Table
        Each observation's conditional.
    conflict : str or None
        The first observation, from the leaves in, at which nothing is possible.

    Examples
    --------
    >>> import xograph
    >>> reading = xograph.Observation([1.0], {"a": [[1]]}, sigma=3)
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> tree = xograph.compile_tree({"reading": reading, "step": step})
    >>> print(xograph.estimate(tree.smoothed()["step"], "b"))
    3.00 ± 5.00
    """

    parents: dict[str, str | None]
    observations: dict[str, K]
    conflict: str | None  # the first observation, from the leaves in, at which nothing is possible

    @property
    def arrows(self) -> list[tuple[str, str]]:
        """The `(parent, child)` pairs: the way that estimates flow."""
        return [(parent, child) for child, parent in self.parents.items() if parent is not None]

    def smoothed(self) -> dict[str, K]:
        """Run the RTS sweep from the roots out.

        Returns
        -------
        dict of str to Observation or Table
            For each observation, all that the whole tree says about its unknowns.

        Raises
        ------
        ModelError
            If there is a `conflict`.
        """
        if self.conflict is not None:
            raise ModelError(
                f"At {quote(self.conflict)} the observations contradict each other, so there is no estimate. "
                "Correct it, or one of those below it."
            )
        beliefs: dict[str, K] = {}
        for name, parent in self.parents.items():
            own = self.observations[name]
            above = [] if parent is None else [extract(beliefs[parent], *shared(beliefs[parent], own))]
            beliefs[name] = reduce(combine(*above, own))
        return beliefs


def interaction_graph(observations: Mapping[str, Factor]) -> nx.Graph:
    """Find which observations share unknowns.

    Parameters
    ----------
    observations : mapping of str to Observation or Table
        The observations, by name.

    Returns
    -------
    networkx.Graph
        A node for each observation. An edge joins two that share unknowns, which its attribute `shared` lists.

    Examples
    --------
    >>> import xograph
    >>> reading = xograph.Observation([1.0], {"a": [[1]]}, sigma=3)
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> xograph.interaction_graph({"reading": reading, "step": step}).edges["reading", "step"]
    {'shared': ('a',)}
    """
    graph = nx.Graph()
    for variable, names in _holders(observations).items():
        for pair in combinations(names, 2):
            graph.add_edge(*pair, shared=(*graph.get_edge_data(*pair, {}).get("shared", ()), variable))
    graph.add_nodes_from(observations)
    return graph


def compile_tree(observations: Mapping[str, K], root: str | None = None) -> DirectedTree[K]:
    """Compile a tree of observations to a directed tree of conditionals.

    From the leaves in, each observation is replaced by its conditional, and its extraction is combined into its parent.
    A cycle of the interaction graph does no harm where each unknown can pass along a tree through observations that all
    hold it, as when three share one variable.

    Parameters
    ----------
    observations : mapping of str to Observation or Table
        The observations, by name, all of one kind.
    root : str, optional
        The observation to put at the root. By default it is the last.

    Returns
    -------
    DirectedTree

    Raises
    ------
    ModelError
        If some unknown closes a cycle.

    Examples
    --------
    >>> import xograph
    >>> reading = xograph.Observation([1.0], {"a": [[1]]}, sigma=3)
    >>> step = xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=4)
    >>> xograph.compile_tree({"reading": reading, "step": step}).arrows
    [('step', 'reading')]
    """
    graph = interaction_graph(observations)
    if root is not None and root not in graph:
        raise ModelError(f"compile_tree: there is no observation {quote(root)}. {suggest(root, observations)}")
    nx.set_edge_attributes(graph, {(a, b): len(names) for a, b, names in graph.edges(data="shared")}, "weight")
    tree = nx.maximum_spanning_tree(graph)
    for variable, names in _holders(observations).items():
        if tree.subgraph(names).number_of_edges() < len(names) - 1:
            raise ModelError(
                f"compile_tree: {quote(variable)} closes a cycle among the observations. Combine those on the cycle, "
                "or put them in a Model, which solve aggregates into a tree."
            )
    parents: dict[str, str | None] = {}
    for top in (*([] if root is None else [root]), *reversed(list(observations))):
        if top not in parents:
            parents |= {top: None} | {child: parent for parent, child in nx.bfs_edges(tree, top)}
    compiled, conflict = dict(observations), None
    for name, parent in reversed(parents.items()):
        if conflict is None and is_impossible(compiled[name]):
            conflict = name
        if parent is not None:
            whole, kept = compiled[name], shared(compiled[name], compiled[parent])
            compiled[name] = condition(whole, *kept)
            compiled[parent] = combine(compiled[parent], extract(whole, *kept))
    return DirectedTree(parents, compiled, conflict)


def _holders(observations: Mapping[str, Factor]) -> dict[str, list[str]]:
    if not isinstance(observations, Mapping) or not all(
        isinstance(o, Observation | Table) for o in observations.values()
    ):
        raise ModelError(f"{quote(observations)} does not name observations. Give a dict, as in {{'step': step}}.")
    holders: dict[str, list[str]] = {}
    for name, observation in observations.items():
        for variable in observation.dims:
            holders.setdefault(variable, []).append(name)
    return holders
