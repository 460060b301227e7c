"""`Graph`: a model's numbered nodes, variables first, with their edges and positions, for layout and drawing."""

from dataclasses import dataclass

import numpy as np

from xograph import Model, XoTree
from xograph.internal.graph import Observations, Tables, observations_of, pattern_of, variables_of
from xograph.internal.support import Flags, Floats, cached_property


@dataclass(frozen=True, eq=False)
class Graph:
    names: list[str]
    variables: int
    edges: list[tuple[int, int]]  # (variable, observation)
    positions: Floats  # NaN where the model gives none
    times: dict[int, str]  # for members of a series
    missing: frozenset[int]  # observations with no reading left

    def kind(self, node: int) -> str:
        return "x" if node < self.variables else "o"

    def node(self, kind: str, name: str) -> int:
        return self._numbers[kind, name]

    @cached_property
    def _numbers(self) -> dict[tuple[str, str], int]:
        return {(self.kind(node), name): node for node, name in enumerate(self.names)}


def tree_neighbours(tree: XoTree) -> list[list[int]]:
    beside: list[list[int]] = [[] for _ in tree.nodes]
    for node, (_, _, parent) in enumerate(tree.nodes):
        if parent is not None:
            beside[node].append(parent)
            beside[parent].append(node)
    return beside


def _missing(family: Observations) -> Flags:
    """A table is missing if every weight is 1."""
    if isinstance(family, Tables):
        logs = family.weighting.logs
        return np.broadcast_to(~logs.reshape(len(logs), -1).any(axis=1), family.count)
    return np.asarray(np.isnan(family.z).all(axis=1) & bool(family.z.shape[1]))


def graph_of(model: Model) -> Graph:
    pattern = pattern_of(model)
    o, x = pattern.touches.nonzero()
    positions = [
        np.full((family.count, 2), np.nan) if family.position is None else family.position.reshape(-1, 2)
        for family in (*variables_of(model).families, *observations_of(model).families)
    ]
    times = {
        first + index: f"{time:.10g}"
        for family, first in zip(variables_of(model).families, variables_of(model).starts, strict=False)
        if family.times is not None
        for index, time in enumerate(family.times)
    }
    missing = np.concatenate([np.zeros(0, bool), *map(_missing, observations_of(model).families)])
    return Graph(
        names=model.variable_names + model.observation_names,
        variables=pattern.variables,
        edges=list(zip(x.tolist(), (o + pattern.variables).tolist(), strict=True)),
        positions=np.concatenate([np.zeros((0, 2)), *positions]),
        times=times,
        missing=frozenset((np.flatnonzero(missing) + pattern.variables).tolist()),
    )
