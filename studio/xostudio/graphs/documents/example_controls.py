"""An example with one of its controls moved."""

from dataclasses import replace

from xograph import ModelError

from ...readers.lesson import with_lesson
from ..editing.sketch import Sketch
from .document import Document
from .origin import Origin
from .solved import Settings

KEPT = ("note", "group", "fill")


def tunable(document: Document) -> Origin:
    if document.origin is None:
        raise ModelError("This model's numbers are your own now. Open the example again to use its controls.")
    return document.origin


def tuned(old: Document, settings: Settings, name: str, place: int) -> tuple[Document, Settings]:
    """What the user has moved, noted or merged stays, for as long as the nodes do. The lesson stays in any case."""
    before = tunable(old)
    origin = before.tuned(name, place)
    if origin.picks_tree(name) or (settings.strategy, settings.root) == before.tree != origin.tree:
        settings = replace(settings, strategy=origin.tree[0], root=origin.tree[1], centred=False, sent=())
    if origin.values == before.values:
        return old, settings
    as_built = old.model is before.model
    model = origin.model if as_built else with_lesson(origin.model, old.lesson_text)
    new = replace(old, model=model, origin=origin, lineage=origin, places=None, start=old.start or old)
    if new.same_graph(old):
        new = replace(new, places=old.points)
        new = (
            new if as_built else new.edited(_dressed(new.sketch, old.sketch)).with_(example=old.example, work=old.work)
        )
    return new, settings


def _dressed(fresh: Sketch, worn: Sketch) -> Sketch:
    nodes = (node.marked(**{mark: worn[key].marks.get(mark) for mark in KEPT}) for key, node in fresh.nodes.items())
    return worn.only(nodes)
