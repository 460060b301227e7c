"""Rebuilding an example's model when one of its controls changes."""

from dataclasses import replace

from xograph import ModelError

from ...readers.lesson import with_lesson
from ..editing.sketch import Sketch
from .document import Document
from .origin import Origin
from .solved import Settings

USER_MARKS = ("note", "group", "fill")


def controlled_origin(document: Document) -> Origin:
    if document.origin is None:
        raise ModelError("This model's numbers are your own now. Open the example again to use its controls.")
    return document.origin


def with_control(old: Document, settings: Settings, name: str, place: int) -> tuple[Document, Settings]:
    """Sets a control. Positions, notes and merges are kept if the graph is unchanged, and the lesson always is."""
    before = controlled_origin(old)
    origin = before.with_control(name, place)
    if origin.picks_tree(name) or (settings.strategy, settings.root) == before.tree != origin.tree:
        settings = replace(settings, strategy=origin.tree[0], root=origin.tree[1], centred=False, sent=())
    if origin.values == before.values:
        return old, settings
    as_built = old.model is before.model
    model = origin.model if as_built else with_lesson(origin.model, old.lesson_text)
    new = replace(old, model=model, origin=origin, lineage=origin, places=None, start=old.start or old)
    if new.same_graph(old):
        new = replace(new, places=old.points)
        if not as_built:
            new = new.edited(_with_user_marks(new.sketch, old.sketch)).with_(example=old.example, work=old.work)
    return new, settings


def _with_user_marks(new: Sketch, old: Sketch) -> Sketch:
    nodes = (node.marked(**{mark: old[key].marks.get(mark) for mark in USER_MARKS}) for key, node in new.nodes.items())
    return old.only(nodes)
