"""Actions that leave the model as it is."""

from dataclasses import replace
from typing import Any

from xograph import ModelError
from xograph.errors import counted

from ..editing.sketch import Key, Variable
from ..readers.combination import read_combination, written
from ..state.desk import TABS, Desk
from ..state.show import BY_HAND, make_show
from .registry import action


@action
def dismiss(desk: Desk) -> Desk:
    return replace(desk, problem="")


@action
def tab(desk: Desk, name: str) -> Desk:
    desk = replace(desk, tab=name if name in TABS else desk.tab, renaming=0)
    return _asking(desk) if name == "Question" else desk


@action
def select(desk: Desk, keys: list[Key], on_canvas: int = 0) -> Desk:
    """The canvas numbers its own selections from 1. It has shown them already, and may have a newer one by now."""
    chosen = replace(desk.selecting(keys), renaming=0)
    if chosen.selection and desk.tab == "Model":
        chosen = replace(chosen, tab="Inspect")
    if desk.tab == "Question" and on_canvas:
        chosen = _asking(chosen)
    elif not on_canvas and desk.tab != "Structure":
        chosen = replace(chosen, tab="Inspect")
    return replace(chosen, cues={}, heard=on_canvas) if on_canvas else chosen


@action
def pick(desk: Desk, nodes: list[int], keys: list[Key], number: int = 1) -> Desk:
    """A click in the tree, on a node or a message."""
    chosen = select(desk, keys, number)
    if not all(0 <= node < len(desk.show.trace.tree) for node in nodes):
        return chosen
    return replace(chosen, picked=tuple(nodes), tab="Maths" if desk.tab == "Model" or not keys else chosen.tab)


@action
def start_renaming(desk: Desk) -> Desk:
    if len(desk.selection) != 1:
        raise ModelError("Renaming takes one node. Click it first.")
    return replace(desk, tab="Inspect", renaming=desk.renaming + 1)


@action
def ask(desk: Desk, text: str) -> Desk:
    if text.strip():
        read_combination(text, desk.show.document.model)
    return replace(desk, tab="Question", question=text.strip())


@action
def pair(desk: Desk, axis: int, text: str) -> Desk:
    if text.strip():
        read_combination(text, desk.show.document.model)
    return replace(desk, pair=(desk.pair[0], text.strip()) if axis else (text.strip(), desk.pair[1]))


@action
def ask_about(desk: Desk, number: int, index: int, also: bool) -> Desk:
    """A click on an estimate in the plot. With Shift it is paired with the one before."""
    if not 0 <= number < desk.show.document.graph.variables:
        return desk
    node, before = desk.sketch.variables[number], desk.question or desk.pair[0]
    if node.states:
        return replace(desk.selecting([node.key]), tab="Inspect")
    text = _components(node)[min(index, node.dim - 1)]
    if also and before:
        return replace(
            desk.selecting([*desk.selection[:1], node.key]), tab="Question", question="", pair=(before, text)
        )
    return replace(desk.selecting([node.key]), tab="Question", question=text, pair=("", ""))


@action
def show_direction(desk: Desk, number: int) -> Desk:
    return replace(desk, direction=max(number, 0))


@action
def hint(desk: Desk) -> Desk:
    return replace(desk.selecting(desk.show.document.aggregation.hint()), hinted=True).at(0)


@action
def change(desk: Desk, changes: dict[str, Any]) -> Desk:
    """Another strategy, smoother or root."""
    document, settings = desk.show.document, replace(desk.show.settings, **changes, sent=())
    if settings.strategy == BY_HAND and (cycles := document.aggregation.cycle_count):
        problem = f"The graph made by hand still has {counted(cycles, 'cycle')}. Merge nodes until it is a tree."
        return replace(desk.at(0), tab="Structure", problem=problem * bool(document.aggregation.merged))
    desk = desk.showing(make_show(document, settings.fitted(document)))
    return desk.at(len(desk.show.film.frames) - 1) if changes.get("method") == BY_HAND else desk


@action
def sweep_by_hand(desk: Desk) -> Desk:
    desk = change(desk.selecting(()), {"strategy": BY_HAND})
    stages = [frame.stage for frame in desk.show.film.frames]
    return (
        desk.at(stages.index("Filter") - 1) if desk.show.settings.strategy == BY_HAND and "Filter" in stages else desk
    )


@action
def start_sending(desk: Desk) -> Desk:
    return change(desk, {"method": BY_HAND})


@action
def send(desk: Desk, source: int, target: int) -> Desk:
    """After stepping back, it takes the place of the later messages."""
    show, frames = desk.show, desk.show.film.frames
    if (source, target) not in frames[desk.position].offers:
        raise ModelError("That message cannot be sent yet. Choose one of the hollow arrows.")
    earlier = tuple((move.source, move.target) for frame in frames[: desk.position + 1] for move in frame.moves)
    show = make_show(show.document, replace(show.settings, sent=(*earlier, (source, target))), like=show)
    return replace(desk, show=show, position=desk.position + 1, picked=()).cued(animate=True)


def _asking(desk: Desk) -> Desk:
    """One selected number is asked about, and two get their ellipse."""
    nodes = [desk.sketch[key] for key in desk.selection]
    texts = [text for node in nodes if isinstance(node, Variable) for text in _components(node)]
    if len(texts) == 2:
        return replace(desk, question="", pair=(texts[0], texts[1]))
    return replace(desk, question=texts[0], pair=("", "")) if texts and len(nodes) == 1 else desk


def _components(node: Variable) -> list[str]:
    return [written(node.name) + f"[{k}]" * (node.dim > 1) for k in range(node.dim)]
