"""`SolvedModel`: a document with its settings, trace and animation. It is immutable, so visitors can share one."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

import xograph
from xograph import STRATEGIES, Model, ModelError, Solution, Trace, XoTree
from xograph.internal.graph import dims_of
from xograph.internal.solving import check_size, filter_tree, root_names, solve_tree, trace_tree, tree_for
from xograph.internal.support import Floats, cached_property

from ...player.animation import Animation, animate, status_class
from ...player.manual_messages import Route
from ...player.scene import Data, scene, with_node_states
from ..editing import fields, marks
from ..editing.conversion import model_of
from .document import MAX_EDGES, Document
from .origin import origin_of

MAX_COST = 2_000_000_000
BLANK, BY_HAND = "blank", "by hand"
METHODS = ("rts", "two-filter", BY_HAND)


@dataclass(frozen=True)
class Settings:
    """`centred` moves the root to where the filters from all extremities meet, on the tree grown from `root`."""

    strategy: str = "auto"
    method: str = "two-filter"
    root: str | tuple[str, ...] | None = None  # layers can grow from several nodes
    centred: bool = False
    sent: tuple[Route, ...] = ()  # if the method is by hand

    def fitted(self, document: Document) -> "Settings":
        """With the default in place of whatever this document does not allow."""
        by_hand = self.strategy == BY_HAND and not document.aggregation.cycle_count
        return replace(
            self,
            strategy=self.strategy if by_hand or self.strategy in STRATEGIES else Settings.strategy,
            method=self.method if self.method in METHODS else Settings.method,
            root=self.root if self.root and set(root_names(self.root)) <= set(document.graph.names) else None,
        )


@dataclass(frozen=True, eq=False)
class SolvedModel:
    document: Document
    settings: Settings
    trace: Trace
    animation: Animation
    scene: Data

    @cached_property
    def as_json(self) -> str:
        """`answer` is each variable's look once all is solved."""
        document, solution = self.document, self.trace.solution
        data = self.scene | self.animation.data()
        data["answer"] = [status_class(solution[name]) for name in document.model.variable_names if solution.consistent]
        data["finite"] = bool(document.graph.variables) and not dims_of(document.model).any()
        data["compiles"] = self.settings.method == "rts"
        data["byHand"] = self.settings.method == BY_HAND
        data["merged"], data["joined"] = document.aggregation.merged, document.aggregation.fill_edges
        return json.dumps(data, separators=(",", ":"), allow_nan=False)

    @cached_property
    def residuals(self) -> dict[str, Floats]:
        return xograph.standardised_residuals(self.trace.solution)

    @cached_property
    def all_on(self) -> Solution | None:
        """The solution if nothing were switched off."""
        sketch = self.document.sketch
        back = [fields.switched(node, on=True) for node in sketch.relations if marks.withheld(node) is not None]
        if not back:
            return None
        return solve_tree(tree_for(self.trace.tree, model_of(sketch.with_nodes(*back))), "auto")

    @cached_property
    def trees_by_strategy(self) -> dict[str, XoTree]:
        """Each strategy's tree from the same root."""
        trees = {}
        for strategy in (*STRATEGIES[1:], BY_HAND):
            with suppress(ModelError):  # cycles remain in the one made by hand
                trees[strategy] = _tree(self.document, replace(self.settings, strategy=strategy))
        return trees


def solve_document(document: Document, settings: Settings, like: SolvedModel | None = None) -> SolvedModel:
    """`like` has the same graph and settings, so its tree is reused, and its scene too unless a node has moved."""
    tree = tree_for(like.trace.tree, document.model) if like else _tree(document, settings)
    _check_drawable(tree)
    by_hand = settings.method == BY_HAND
    trace = trace_tree(tree, "two-filter" if by_hand else settings.method)
    frames = animate(document.graph, trace, document.points, settings.sent if by_hand else None)
    still = like and np.array_equal(like.document.points, document.points)
    drawn = (
        with_node_states(like.scene, document.graph) if like and still else scene(document.graph, tree, document.points)
    )
    return SolvedModel(document, settings, trace, frames, drawn)


@cache
def solved_example(name: str) -> SolvedModel:
    if name == BLANK:
        return solve_document(Document(Model(), "My model", BLANK), Settings())
    origin = origin_of(name)
    settings = Settings(origin.tree[0], origin.example.method, origin.tree[1])
    return solve_document(Document(origin.model, origin.example.title, name, origin=origin, lineage=origin), settings)


def _tree(document: Document, settings: Settings) -> XoTree:
    if settings.strategy == BY_HAND:
        tree = document.aggregation.tree(document.model)
        tree = tree.rooted_at(root_names(settings.root)[-1]) if settings.root else tree
    else:
        if settings.strategy == "auto" and not settings.root and not settings.centred:
            with suppress(ModelError):  # a series is filtered in order of time, if that tree can be drawn
                _check_drawable(tree := filter_tree(document.model))
                return tree
        tree = xograph.aggregate(document.model, settings.strategy, settings.root)
    return tree.centred() if settings.centred else tree


def _check_drawable(tree: XoTree) -> None:
    check_size(tree)
    glyphs = sum(len(node.members) for node in tree.nodes)
    if tree.cost > MAX_COST or glyphs > MAX_EDGES or tree.fill_count > MAX_EDGES:
        raise ModelError(
            f"Strategy '{tree.strategy}' gives a tree too large to draw, with {tree.largest:,} unknowns in one node. "
            "Try another strategy, or run 'xograph solve' on the model."
        )
