"""The Structure tab: aggregating by hand, comparing strategies, and sending messages by hand."""

from collections.abc import Sequence

import xograph
from xograph.internal.graph import factor_of
from xograph.internal.support import counted

from ...formatting import braced
from ...player.captions import Captions
from ...player.messages import uninformative
from ...shell.markup import Child, Element, button, buttons, hint, table, tag
from ..documents.solved import BY_HAND
from ..editing.sketch import Key, names_of
from ..state import GraphState
from . import mathml
from .content import TabContent
from .tables import weights

MAX_CYCLES, MAX_STACKS, MAX_OFFERS = 3, 4, 12


def structure_tab(state: GraphState) -> TabContent:
    if not state.sketch.nodes:
        return TabContent([hint("Draw a graph first.")])
    content, sending = TabContent([]), tag("section", *_manual_messages(state), key="relay")
    parts = [tag("section", *_by_hand(state, content), key="hand"), tag("section", *_comparison(state), key="compare")]
    content.body += [sending, *parts] if state.solved.settings.method == BY_HAND else [*parts, sending]
    return content


def _by_hand(state: GraphState, content: TabContent) -> list[Child]:
    aggregation, chosen = state.solved.document.aggregation, state.selection
    content.cycles = [list(cycle) for cycle in aggregation.cycles]
    grouped = any(len(aggregation.groups[key]) > 1 for key in chosen)
    apart = any(len({aggregation.groups[key] for key in chosen if key[0] == kind}) > 1 for kind in "xo")
    if aggregation.cycles:
        status = (
            f"{counted(len(aggregation.cycles), 'cycle')} {'remains' if len(aggregation.cycles) == 1 else 'remain'}. "
        )
        status += f"Hint: merge {_name(chosen)}." if state.hinted else "Select x-nodes, or o-nodes, and merge them."
    else:
        status = (
            "No cycle remains: it is a tree."
            if aggregation.merged or aggregation.fill_edges
            else "This graph is a tree already."
        )
    routes = [
        " – ".join(map(_name, [*cycle[:10], cycle[0]]))
        if len(cycle) <= 10
        else " – ".join(map(_name, cycle[:6])) + " – …"
        for cycle in aggregation.cycles[:MAX_CYCLES]
    ]
    return [
        tag("h3", "Aggregate by hand"),
        tag("p", status, data_role="cycles", role="status"),
        buttons(
            button("Merge", "merge", enabled=apart, main=state.hinted),
            button("Add a fill edge", "add_fill_edge", enabled=apart and len(chosen) == 2),
            button("Merge along fill edges", "merge_fill_edges") if aggregation.fill_edges else None,
            button("Split", "split", enabled=grouped),
            button("Hint", "hint") if aggregation.cycles else button("Sweep on this tree", "sweep_by_hand", main=True),
        ),
        tag("ul.routes", *(tag("li", route) for route in routes)) if routes else None,
        *(_stacks(state, aggregation.groups[chosen[0]]) if grouped and not apart else []),
    ]


def _stacks(state: GraphState, group: Sequence[Key]) -> list[Child]:
    """The matrices of this o-node, or of the o-nodes beside this x-node."""
    sketch, groups, model = state.sketch, state.solved.document.aggregation.groups, state.solved.document.model
    own = set(names_of(group, "x"))
    stacks = list(
        dict.fromkeys(groups[node.key] for node in sketch.relations if node.key in group or own & node.A.keys())
    )
    shown: list[Child] = []
    for stack in stacks[:MAX_STACKS]:
        rows = xograph.combine(*(factor_of(model, name) for name in names_of(stack, "o")))
        columns = [names_of(each, "x") for each in dict.fromkeys(groups[f"x:{name}"] for name in rows.dims)]
        whole = xograph.combine(rows, uninformative(model, (name for each in columns for name in each)))
        picture = weights(whole) if isinstance(whole, xograph.Table) else mathml.rows(whole, columns)
        shown.append(tag("div.labelled", tag("span", _name(stack)), picture))
    return [tag("div", *shown, data_role="stacked")]


def _name(keys: Sequence[Key]) -> str:
    return braced([key[2:] for key in keys])


def _comparison(state: GraphState) -> list[Child]:
    solved = state.solved
    figures = {
        name: (tree.fill_count, tree.largest, tree.cost, tree.rounds) for name, tree in solved.trees_by_strategy.items()
    }
    best = [min(column) for column in zip(*figures.values(), strict=True)]
    rows: list[Sequence[Child]] = [
        [_chooser(name, name == solved.trace.tree.strategy)]
        + [tag("b" if value == least else "span", f"{value:,}") for value, least in zip(values, best, strict=True)]
        for name, values in figures.items()
    ]
    if BY_HAND not in figures:
        rows.append([BY_HAND, *["–"] * 4])
    heads = "", "fill edges", "largest node", "cost", "rounds"
    return [tag("h3", "Compare the strategies"), table(heads, rows, "comparison")]


def _chooser(strategy: str, current: bool) -> Element:
    return tag(
        "button.link", strategy, type="button", do=("change", {"strategy": strategy}), aria_current=current and "true"
    )


def _manual_messages(state: GraphState) -> list[Child]:
    solved, title = state.solved, tag("h3", "Send messages by hand")
    if solved.settings.method != BY_HAND:
        return [title, buttons(button("Start sending", "start_sending"))]
    captions, frame = Captions(solved.document.graph, solved.trace), solved.animation.frames[state.position]
    offers = [button(f"{captions.name(a)} → {captions.name(b)}", "send", a, b) for a, b in frame.offers[:MAX_OFFERS]]
    return [
        title,
        hint(
            "A node may send to a neighbour once it has heard from all its others. Click a hollow arrow, or choose:"
            if offers
            else "No message is waiting at this step."
        ),
        tag("div.buttons", *offers, data_role="offers"),
        buttons(button("Start again", "start_sending"), button("Stop sending", "change", {"method": "two-filter"})),
    ]
