"""Moving an example's controls."""

from dataclasses import replace

from xograph import ModelError

from ..editing.fields import whole_number
from ..editing.sketch import Sketch
from ..state.desk import Desk
from ..state.document import Document
from .registry import action

KEPT = ("note", "group", "fill")


@action
def tune(desk: Desk, name: str, place: str) -> Desk:
    """What the user has moved, noted or merged stays, for as long as the nodes do."""
    old, settings = desk.show.document, desk.show.settings
    if old.origin is None:
        raise ModelError("This model's numbers are your own now. Open the example again to use its controls.")
    origin = old.origin.tuned(name, whole_number(place, "The control's place", 0, 9999))
    chosen = settings.strategy, settings.root
    if origin.picks_tree(name) or chosen == old.origin.tree != origin.tree:
        settings = replace(settings, strategy=origin.tree[0], root=origin.tree[1], centred=False, sent=())
    if origin.values == old.origin.values and settings == desk.show.settings:
        return desk
    new = Document(origin.model, old.name, old.example, old.work, origin, origin)
    if new.same_graph(old):
        new = replace(new, places=old.points)
        new = new if old.example else new.edited(_dressed(new.sketch, old.sketch))
    tuned = replace(desk.revised(new, settings), tuned=True)
    return tuned if new.same_graph(old) else tuned.cued(fit=True)


def _dressed(fresh: Sketch, worn: Sketch) -> Sketch:
    nodes = (node.marked(**{mark: worn[key].marks.get(mark) for mark in KEPT}) for key, node in fresh.nodes.items())
    return worn.only(nodes)
