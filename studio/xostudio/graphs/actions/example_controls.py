"""The action that moves an example's control."""

from dataclasses import replace

from ..documents.example_controls import with_control
from ..editing.fields import whole_number
from ..state import GraphState
from .registry import action


@action
def tune(state: GraphState, name: str, place: str) -> GraphState:
    old = state.solved.document
    new, settings = with_control(old, state.solved.settings, name, whole_number(place, "The control's place", 0, 9999))
    if new is old and settings == state.solved.settings:
        return state
    moved = replace(state.revised(new, settings), tuned=True)
    return moved if new.same_graph(old) else moved.with_effects(fit=True)
