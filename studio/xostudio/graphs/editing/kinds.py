"""Switching variables between finite and continuous. A connected component is all of one kind."""

from collections.abc import Sequence
from dataclasses import replace

import networkx as nx

from xograph import ModelError
from xograph.internal.support import quote
from xograph.internal.validation import mixed_kinds_error

from .drafts import anchored, drafted
from .sketch import Sketch
from .tables import FIRST_STATES


def converted(sketch: Sketch, name: str, finite: bool) -> Sketch:
    """Changes every variable that this one is joined to, which is allowed while their observations are drafts."""
    if bool(sketch.variable(name).states) == finite:
        return sketch
    graph = nx.Graph((node.key, f"x:{each}") for node in sketch.relations for each in node.A)
    graph.add_node(f"x:{name}")
    component = nx.node_connected_component(graph, f"x:{name}")
    relations = [node for node in sketch.relations if node.key in component]
    if typed := [node.name for node in relations if not node.marks.get("draft")]:
        raise ModelError(
            f"{quote(name)} is joined to {quote(typed[0])}, whose numbers would be lost. Disconnect it, or add a new "
            "variable and change that."
        )
    before, states = sketch.only(()), FIRST_STATES * finite
    variables = [node for node in sketch.variables if node.key in component]
    sketch = sketch.with_nodes(
        *(replace(node, dim=int(not finite), states=states).marked(truth=None) for node in variables)
    )
    sketch = sketch.with_nodes(*(drafted(sketch, relation, {}) for relation in relations))
    return anchored(sketch, [relation.name for relation in relations], {}, before)


def matched(sketch: Sketch, names: Sequence[str]) -> Sketch:
    """Prepares variables to share an observation: beside a finite one, any that is unobserved becomes finite."""
    variables = list(map(sketch.variable, names))
    states = next((node.states for node in variables if node.states), ())
    observed = {name for relation in sketch.relations for name in relation.A}
    continuous = [node for node in variables if states and not node.states]
    if fixed := [node.name for node in continuous if node.name in observed or node.dim > 1]:
        raise mixed_kinds_error("These cannot be joined", fixed[0], finite=False)
    return sketch.with_nodes(*(replace(node, dim=0, states=states).marked(truth=None) for node in continuous))
