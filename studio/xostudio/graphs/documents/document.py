"""`Document`: an open model with its layout, its lesson and the example that it came from."""

from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import uuid4

import numpy as np

import xograph
from xograph import Model, ModelError
from xograph.internal.graph import extra_of, node_count, observations_of, pattern_of
from xograph.internal.support import Floats, cached_property

from ...player.graph import Graph, graph_of
from ...player.scene import kept_points, model_points
from ...readers.lesson import Lesson, lesson_text, read_lesson
from ..editing.aggregation import Aggregation
from ..editing.conversion import model_marks, model_of, sketch_of
from ..editing.sketch import Sketch
from .origin import Origin

MAX_NODES = 4000
MAX_EDGES = 20_000  # for the graph's edges, the fill edges and the copies of variables alike
MAX_UNPLACED = 100  # nodes without a position, beyond which the whole graph is laid out again


@dataclass(frozen=True, eq=False)
class Document:
    """`example` names an example that has not been edited. `work` stays the same through a model's edits.

    `lineage` stays through them too, and is the `origin` whenever the model has that example's numbers.
    `start` is what challenges start from, if not this: the document as opened, or as its lesson was last written.
    """

    model: Model
    name: str  # stands in for a title
    example: str | None = None
    work: str = field(default_factory=lambda: uuid4().hex)
    origin: Origin | None = None
    lineage: Origin | None = None
    places: Floats | None = None  # a layout that is known already
    start: "Document | None" = None
    attempt: int | None = None  # the paragraph at whose challenge the latest edit was made

    def __post_init__(self) -> None:
        nodes = node_count(self.model)
        if nodes > MAX_NODES or pattern_of(self.model).touches.nnz > MAX_EDGES:
            raise ModelError(
                f"This model has {nodes:,} nodes, and the studio draws up to {MAX_NODES:,} nodes and {MAX_EDGES:,} "
                "edges. Take a part of it, or run 'xograph solve' on it."
            )

    @property
    def title(self) -> str:
        return self.model.title or self.name

    @property
    def modified(self) -> bool:
        """Whether it has a lesson, and has been changed since its `start`."""
        return self.start is not None and self.start.model is not self.model

    @cached_property
    def text(self) -> str:
        return xograph.dumps(self.model)

    @cached_property
    def lesson_text(self) -> str:
        return lesson_text(extra_of(self.model)) or ""

    @cached_property
    def lesson(self) -> Lesson:
        return read_lesson(self.lesson_text)

    @cached_property
    def points(self) -> Floats:
        if self.places is not None:
            return self.places
        unplaced = np.isnan(self.bare_graph.positions[:, 0])
        if model_marks(self.model).get("placed") and not unplaced.all() and unplaced.sum() <= MAX_UNPLACED:
            return kept_points(self.bare_graph)
        return self._laid_out(self.bare_graph)

    @cached_property
    def sketch(self) -> Sketch:
        return sketch_of(self.model, self.points)

    @cached_property
    def graph(self) -> Graph:
        times = {k: f"{x.marks['time']:.10g}" for k, x in enumerate(self.sketch.variables) if "time" in x.marks}
        return replace(self.bare_graph, times=times)

    @cached_property
    def aggregation(self) -> Aggregation:
        return Aggregation(self.sketch)

    def tidy_points(self) -> Floats:
        return self._laid_out(replace(self.bare_graph, positions=np.full_like(self.bare_graph.positions, np.nan)))

    def edited(self, change: Sketch | Model) -> "Document":
        model = model_of(change) if isinstance(change, Sketch) else change
        document = Document(model, self.name) if self.example else Document(model, self.name, work=self.work)
        start = (self.start or self) if self.lesson_text and self.lesson_text == document.lesson_text else None
        return document.with_(start=start).with_origin(self.lineage)

    def with_origin(self, origin: Origin | None) -> "Document":
        if origin is None:
            return self
        fits = len(observations_of(self.model)) == len(observations_of(origin.model)) and origin.fits(self.sketch)
        return self.with_(origin=origin if fits else None, lineage=origin)

    def with_(self, **about: Any) -> "Document":
        """The same model and drawing, with all that has been worked out for them."""
        document = copy(self)
        vars(document).update(about)
        return document

    def same_graph(self, other: "Document") -> bool:
        same_names = self.bare_graph.names == other.bare_graph.names
        return same_names and pattern_of(self.model).same_as(pattern_of(other.model))

    @cached_property
    def bare_graph(self) -> Graph:
        """The graph as the model gives it. Unlike `graph`, it needs no layout."""
        return graph_of(self.model)

    def _laid_out(self, graph: Graph) -> Floats:
        root = self.origin.tree[1] if self.origin else None
        return model_points(
            graph, None if pattern_of(self.model).cycle_count else xograph.aggregate(self.model, root=root)
        )
