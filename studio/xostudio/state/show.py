"""A model with its settings, solved and cut into frames. Immutable, so visitors can share one."""

import json
from dataclasses import dataclass
from functools import cache, cached_property

import xograph
from xoexamples import EXAMPLES
from xograph import Model, ModelError, Trace, XoTree
from xograph.arrays import Floats
from xograph.errors import quote, suggest
from xograph.structure.pattern import pattern_of
from xograph.sweeps.tracing import trace_tree

from ..canvas.film import Film, film
from ..canvas.graph import Graph, graph_of
from ..canvas.scene import Data, model_points, scene

MAX_NODES = 4000
MAX_EDGES = 20_000  # for the graph's edges, the fill edges and the copies of variables alike
MAX_COST = 2_000_000_000
BLANK = "blank"


@dataclass(frozen=True, eq=False)
class Document:
    """An open model. `example` is None for one from a file."""

    model: Model
    title: str
    example: str | None

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.model)

    @cached_property
    def points(self) -> Floats:
        return model_points(self.graph, None if pattern_of(self.model).cycle_count else xograph.aggregate(self.model))


@dataclass(frozen=True)
class Settings:
    """`centred` moves the root to where the filters from all extremities meet, on the tree grown from `root`."""

    strategy: str = "auto"
    method: str = "two-filter"
    root: str | None = None
    centred: bool = False


@dataclass(frozen=True, eq=False)
class Show:
    document: Document
    settings: Settings
    trace: Trace
    film: Film
    scene: Data

    def as_json(self, start: int) -> str:
        data = {**self.scene, **self.film.data(), "start": start, "example": self.document.example}
        return json.dumps(data, separators=(",", ":"), allow_nan=False)


def make_show(document: Document, settings: Settings) -> Show:
    model = document.model
    nodes = len(model._x) + len(model._o)
    if nodes > MAX_NODES or pattern_of(model).touches.nnz > MAX_EDGES:
        raise ModelError(
            f"This model has {nodes:,} nodes, and the studio draws up to {MAX_NODES:,} nodes and {MAX_EDGES:,} edges. "
            "Open a part of it, or run 'xograph solve' on it."
        )
    tree = xograph.aggregate(model, settings.strategy, settings.root)
    tree = tree.centred() if settings.centred else tree
    _check_drawable(tree)
    trace = trace_tree(tree, settings.method)
    return Show(
        document,
        settings,
        trace,
        film(document.graph, trace, document.points),
        scene(document.graph, tree, document.points),
    )


def file_show(file_name: str, model: Model) -> Show:
    return make_show(Document(model, model.title or file_name, None), Settings())


@cache
def example_show(name: str) -> Show:
    if name == BLANK:
        return make_show(Document(Model(), "An empty model", BLANK), Settings())
    if name not in EXAMPLES:
        raise ModelError(f"There is no example {quote(name)}. {suggest(name, EXAMPLES)}")
    example = EXAMPLES[name]
    return make_show(
        Document(example.build(), example.title, name), Settings(example.strategy, example.method, example.root)
    )


def _check_drawable(tree: XoTree) -> None:
    glyphs = sum(len(node.members) for node in tree.nodes)
    if tree.cost > MAX_COST or glyphs > MAX_EDGES or tree.fill_count > MAX_EDGES:
        raise ModelError(
            f"Strategy '{tree.strategy}' gives a tree too large to draw, with {tree.largest:,} unknowns in one node. "
            "Try another strategy, or run 'xograph solve' on the model."
        )
