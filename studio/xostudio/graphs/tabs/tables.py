"""Markup that shows and edits weight tables and the scores of finite variables."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np

from xograph import Decision, Table

from ...formatting import number_text, shortened
from ...readers.matrix import matrix_text
from ...shell.markup import Child, Element, bar, entry, hint, row, switch, table, tag
from ..editing import marks, tables
from ..editing.sketch import TableNode, Variable
from ..state import GraphState
from . import mathml

MAX_COLUMNS, MAX_ROWS = 8, 16  # beyond which a table is a heat map
MAX_SCORES = 8
MAX_TYPED = 4096  # entries


def weights(whole: Table, scaled: bool = False) -> Element:
    """A message's weights have an arbitrary factor, so `scaled` makes the largest 1."""
    logs = whole.log_table
    logs = logs - logs.max() if scaled and logs.max() > -np.inf else logs
    if not _fits(logs):
        shares = np.exp(logs - max(logs.max(), -1e300))
        return tag(
            "div", mathml.heat_map(tables.matrix_of(shares)), hint(f"on {', '.join(map(shortened, whole.states))}")
        )
    return _grid(
        whole.states, lambda k: tag("span" if logs.flat[k] > -np.inf else "span.zero", weight_text(logs.flat[k]))
    )


def weight_text(log: float) -> str:
    return number_text(np.exp(log), 3) if abs(log) < 600 or log == -np.inf else f"exp({number_text(log)})"


def scores(decision: Decision) -> Child:
    if decision.state is None:
        return None
    ranked = sorted(np.argsort(-decision.scores, kind="stable")[:MAX_SCORES].tolist())
    rows = [
        (shortened(decision.states[k]), bar(float(np.exp(decision.scores[k])), weight_text(decision.scores[k])))
        for k in ranked
    ]
    return table(("State", "best weight with it, over the best of all"), rows, "scores")


def states_field(state: GraphState, node: Variable) -> Element:
    return row("States", entry(state, "States", ", ".join(node.states), "set_states", node.name, style="words"))


def table_fields(state: GraphState, node: TableNode) -> list[Child]:
    """While it is switched off, the table that it keeps is shown."""
    values, states = tables.switched(node, on=True).table, {name: state.sketch.variable(name).states for name in node.A}
    typed = np.where(values > -np.inf, values, np.nan)
    labels = list(map(", ".join, product(*states.values()))) if _fits(values) else []

    def cell(k: int) -> Child:
        text = matrix_text(typed.ravel()[k : k + 1])
        return entry(state, f"Weight of {labels[k] or 'nothing'}", text, "set_weight", node.name, k, live=True)

    meaning = (
        "The logarithm of each weight; ? forbids" if node.logarithmic else "A weight for each combination; 0 forbids"
    )
    return [
        tag(
            "div.row",
            tag("span.hint.wide", f"{meaning} it."),
            switch("Missing", marks.withheld(node) is not None, "switch_off", [node.name]),
        ),
        _grid(states, cell) if labels else None,
        row(
            "As a matrix",
            entry(state, "Table", matrix_text(tables.matrix_of(typed)), "set_table", node.name, live=True),
        )
        if values.size <= MAX_TYPED
        else hint("Edit so large a table in the Text tab."),
    ]


def _fits(values: np.ndarray) -> bool:
    rows, columns = tables.matrix_of(values).shape
    return rows <= MAX_ROWS and columns <= MAX_COLUMNS


def _grid(states: Mapping[str, Sequence[str]], cell: Callable[[int], Child]) -> Element:
    """The last variable's states head the columns, and each combination of the others has a row."""
    if not states:
        return tag("div", cell(0))
    (*others, last), body = states, []
    width = len(states[last])
    for k, combination in enumerate(product(*(states[name] for name in others))):
        heads = (tag("th", shortened(state, 12), scope="row") for state in combination)
        body.append(tag("tr", *heads, *(tag("td", cell(k * width + j)) for j in range(width))))
    top = tag("tr", *(tag("td") for _ in others), tag("th.axis", shortened(last, 18), colspan=width))
    names = (tag("th.axis", shortened(name, 12)) for name in others)
    heads = (tag("th", shortened(state, 12), scope="col") for state in states[last])
    return tag("table.weights", top, tag("tr", *names, *heads), *body, data_role="weight-table")
