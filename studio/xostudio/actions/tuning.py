"""Moving an example's controls."""

from dataclasses import replace

from ..editing.fields import whole_number
from ..state.desk import Desk
from ..state.tuning import tuned
from .registry import action


@action
def tune(desk: Desk, name: str, place: str) -> Desk:
    old = desk.show.document
    new, settings = tuned(old, desk.show.settings, name, whole_number(place, "The control's place", 0, 9999))
    if new is old and settings == desk.show.settings:
        return desk
    moved = replace(desk.revised(new, settings), tuned=True)
    return moved if new.same_graph(old) else moved.cued(fit=True)
