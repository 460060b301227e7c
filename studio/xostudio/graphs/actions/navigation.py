"""Actions that leave the model as it is: tabs, selections, questions and the solver's settings."""

from dataclasses import replace
from typing import Any

from xograph import ModelError
from xograph.internal.support import counted

from ...readers.combination import read_combination, written
from ..documents.solved import BY_HAND, solve_document
from ..editing.sketch import Key, Variable
from ..state import TABS, GraphState


def tab(state: GraphState, name: str) -> GraphState:
    state = replace(state, tab=name if name in TABS else state.tab, renaming=0)
    return _asking(state) if name == "Question" else state


def select(state: GraphState, keys: list[Key], on_canvas: int = 0) -> GraphState:
    """The canvas numbers its own selections from 1. It has shown them already, and may have a newer one by now."""
    chosen = replace(state.selecting(keys), renaming=0)
    if chosen.selection and state.tab == "Model":
        chosen = replace(chosen, tab="Inspect")
    if state.tab == "Question" and on_canvas:
        chosen = _asking(chosen)
    elif not on_canvas and state.tab != "Structure":
        chosen = replace(chosen, tab="Inspect")
    return replace(chosen, effects={}, selections=on_canvas) if on_canvas else chosen


def pick(state: GraphState, nodes: list[int], keys: list[Key], number: int = 1) -> GraphState:
    """A click in the tree, on a node or a message."""
    chosen = select(state, keys, number)
    if not all(0 <= node < len(state.solved.trace.tree) for node in nodes):
        return chosen
    return replace(chosen, picked=tuple(nodes), tab="Maths" if state.tab == "Model" or not keys else chosen.tab)


def start_renaming(state: GraphState) -> GraphState:
    if len(state.selection) != 1:
        raise ModelError("Renaming takes one node. Click it first.")
    return replace(state, tab="Inspect", renaming=state.renaming + 1)


def ask(state: GraphState, text: str) -> GraphState:
    if text.strip():
        read_combination(text, state.solved.document.model)
    return replace(state, tab="Question", question=text.strip())


def pair(state: GraphState, axis: int, text: str) -> GraphState:
    if text.strip():
        read_combination(text, state.solved.document.model)
    return replace(state, pair=(state.pair[0], text.strip()) if axis else (text.strip(), state.pair[1]))


def ask_about(state: GraphState, number: int, index: int, also: bool) -> GraphState:
    """A click on an estimate in the plot. With Shift it is paired with the one before."""
    if not 0 <= number < state.solved.document.graph.variables:
        return state
    node, before = state.sketch.variables[number], state.question or state.pair[0]
    if node.states:
        return replace(state.selecting([node.key]), tab="Inspect")
    text = _components(node)[min(index, node.dim - 1)]
    if also and before:
        return replace(
            state.selecting([*state.selection[:1], node.key]), tab="Question", question="", pair=(before, text)
        )
    return replace(state.selecting([node.key]), tab="Question", question=text, pair=("", ""))


def show_direction(state: GraphState, number: int) -> GraphState:
    return replace(state, direction=max(number, 0))


def hint(state: GraphState) -> GraphState:
    return replace(state.selecting(state.solved.document.aggregation.hint()), hinted=True).at(0)


def change(state: GraphState, changes: dict[str, Any]) -> GraphState:
    """Another strategy, smoother or root."""
    document, settings = state.solved.document, replace(state.solved.settings, **changes, sent=())
    if settings.strategy == BY_HAND and (cycles := document.aggregation.cycle_count):
        problem = f"The graph made by hand still has {counted(cycles, 'cycle')}. Merge nodes until it is a tree."
        return replace(state.at(0), tab="Structure", problem=problem * bool(document.aggregation.merged))
    state = state.showing(solve_document(document, settings.fitted(document)))
    return state.at(len(state.solved.animation.frames) - 1) if changes.get("method") == BY_HAND else state


def sweep_by_hand(state: GraphState) -> GraphState:
    state = change(state.selecting(()), {"strategy": BY_HAND})
    stages = [frame.stage for frame in state.solved.animation.frames]
    return (
        state.at(stages.index("Filter") - 1)
        if state.solved.settings.strategy == BY_HAND and "Filter" in stages
        else state
    )


def start_sending(state: GraphState) -> GraphState:
    return change(state, {"method": BY_HAND})


def send(state: GraphState, source: int, target: int) -> GraphState:
    """After stepping back, it takes the place of the later messages."""
    solved, frames = state.solved, state.solved.animation.frames
    if (source, target) not in frames[state.position].offers:
        raise ModelError("That message cannot be sent yet. Choose one of the hollow arrows.")
    earlier = tuple((move.source, move.target) for frame in frames[: state.position + 1] for move in frame.moves)
    solved = solve_document(solved.document, replace(solved.settings, sent=(*earlier, (source, target))), like=solved)
    return replace(state, solved=solved, position=state.position + 1, picked=()).with_effects(animate=True)


def _asking(state: GraphState) -> GraphState:
    """One selected number is asked about, and two get their ellipse."""
    nodes = [state.sketch[key] for key in state.selection]
    texts = [text for node in nodes if isinstance(node, Variable) for text in _components(node)]
    if len(texts) == 2:
        return replace(state, question="", pair=(texts[0], texts[1]))
    return replace(state, question=texts[0], pair=("", "")) if texts and len(nodes) == 1 else state


def _components(node: Variable) -> list[str]:
    return [written(node.name) + f"[{k}]" * (node.dim > 1) for k in range(node.dim)]
