"""The Inspect tab: the numbers of what is selected."""

from xograph import Decision
from xograph.internal.solving import seen_text
from xograph.internal.support import counted

from ...formatting import estimate_text, listed, number_text, shortened
from ...readers.combination import written
from ...readers.matrix import matrix_text
from ...shell.markup import Child, Element, button, buttons, entry, hint, row, switch, tag
from ..documents.solved import BY_HAND
from ..editing import marks
from ..editing.sketch import Key, Node, Relation, TableNode, Variable
from ..state import GraphState
from . import mathml, tables
from .about import title_fields
from .content import TabContent, node_link
from .diagnosis import effect

NOISES = {"sigma": "σ", "cov": "cov", "G": "G"}
MAX_MATRICES = 24


def inspector_tab(state: GraphState) -> TabContent:
    nodes = [state.sketch[key] for key in state.selection]
    if not nodes:
        return TabContent([hint("Click a node to edit its numbers."), *title_fields(state)])
    if len(nodes) > 1:
        return TabContent(_several(state, nodes))
    node = nodes[0]
    body = _variable(state, node) if isinstance(node, Variable) else _relation(state, state.sketch.relation(node.name))
    body.append(
        row("Note", entry(state, "Note", node.marks.get("note", ""), "annotate", node.key, style="words.lines"))
    )
    if node.family and node.family.count > 1:
        members = [key for key, other in state.sketch.nodes.items() if other.family is node.family]
        body.append(buttons(button(f"Select all {len(members):,} of {shortened(node.family.name)}", "select", members)))
    return TabContent([tag("div", *body, key=node.key, data_role="inspector")])


def _name(state: GraphState, node: Node) -> Element:
    return entry(state, "Name", node.name, "rename", node.key, style="words", focus=state.renaming or None)


def _variable(state: GraphState, node: Variable) -> list[Child]:
    solution, truth = state.solved.trace.solution, marks.truth(node)
    size = entry(state, "Size (dim)", str(node.dim), "set_dim", node.name, style="short", inputmode="numeric")
    observers = [relation.key for relation in state.sketch.relations if node.name in relation.A]
    kind, estimate = switch("Finite", bool(node.states), "make_finite", node.name), solution[node.name]
    if isinstance(estimate, Decision):
        return [
            row("Variable", _name(state, node), kind),
            tables.states_field(state, node),
            row("Estimate", tag("b", estimate_text(estimate), data_role="estimate")),
            tables.scores(estimate),
            _observers(observers),
            _filtered(state, node),
        ]
    return [
        row("Variable", _name(state, node), tag("span.label", "dim"), size, kind),
        row("Estimate", tag("b", estimate_text(solution[node.name]), data_role="estimate")),
        None if truth is None else row("Truth", tag("span", ", ".join(map(number_text, truth[:8])))),
        _observers(observers),
        _filtered(state, node),
        buttons(button("What does it rest on?", "ask", written(node.name) + "[0]" * (node.dim > 1))),
    ]


def _filtered(state: GraphState, node: Variable) -> Element | None:
    solved = state.solved
    if solved.settings.method == BY_HAND:
        return None
    given = seen_text(solved.trace.tree, solved.document.graph.node("x", node.name))
    return row("Filter has seen", tag("span", given, data_role="seen"))


def _observers(keys: list[Key]) -> Element:
    if not keys:
        return hint("Nothing observes it yet. Drag it onto another node, or press Observation.")
    return row("Seen by", tag("span.links", *map(node_link, keys[:12]), " …" * (len(keys) > 12)))


def _disconnect_button(variable: str, node: Relation) -> Element:
    about = {"aria_label": f"Disconnect {variable}", "title": "Disconnect"}
    return tag("button.cut", "×", type="button", do=("disconnect", variable, node.name), **about)


def _table_rows(state: GraphState, node: TableNode) -> list[Child]:
    links = (tag("span", node_link(f"x:{name}"), _disconnect_button(name, node)) for name in node.A)
    return [
        row("Observation", _name(state, node)),
        *tables.table_fields(state, node),
        row("On", tag("span.links", *links)),
    ]


def _relation(state: GraphState, node: Relation) -> list[Child]:
    return [
        *(_table_rows(state, node) if isinstance(node, TableNode) else _rows(state, node)),
        hint("These numbers are made up. Type or paste your own.") if node.marks.get("draft") else None,
        *(effect(state) if marks.withheld(node) is not None else []),
    ]


def _rows(state: GraphState, node: Relation) -> list[Child]:
    kind, values = node.noise
    rows = entry(state, "Rows", str(len(node.z)), "set_rows", node.name, style="short", inputmode="numeric")
    z = entry(state, "Readings z", matrix_text(node.z), "set_readings", node.name, live=True)
    matrices = [
        row(
            tag("span", "A for ", node_link(f"x:{name}")),
            entry(state, f"A for {name}", matrix_text(A), "set_matrix", node.name, name, live=True),
            _disconnect_button(name, node),
        )
        for name, A in list(node.A.items())[:MAX_MATRICES]
    ]
    options = (tag("option", text, value=key) for key, text in NOISES.items())
    chooser = tag("select", *options, value=kind, do=("restate", node.name), aria_label="Noise given as")
    same = kind == "sigma" and len(set(values.tolist())) == 1
    noise = entry(
        state, "Noise", matrix_text(values[:1] if same else values), "set_noise", [node.name], kind, live=True
    )
    return [
        row("Observation", _name(state, node), tag("span.label", "rows"), rows),
        row("z", z, switch("Missing", node.missing, "switch_off", [node.name])),
        *matrices,
        hint("Edit its other matrices in the Text tab.") if len(node.A) > MAX_MATRICES else None,
        row(tag("span", "Noise ", chooser), noise, switch("Exact", node.exact, "make_exact", [node.name])),
        tag("div.headline", mathml.equation(node.z, node.A, node.noise)),
    ]


def _several(state: GraphState, nodes: list[Node]) -> list[Child]:
    relations = [node for node in nodes if isinstance(node, Relation)]
    counts = (len(nodes) - len(relations), "variable"), (len(relations), "observation")
    body: list[Child] = [
        tag("h2", listed([counted(*count) for count in counts if count[0]])),
        hint(listed([shortened(node.name) for node in nodes], 8)),
    ]
    names = [node.name for node in relations]
    missing = switch("Missing", all(node.missing for node in relations), "switch_off", names)
    if any(isinstance(node, TableNode) for node in relations):
        body.append(missing)
    elif relations:
        noises = [node.noise for node in relations]
        shared = {sd for kind, values in noises for sd in (values.tolist() if kind == "sigma" else [None])}
        text = matrix_text(noises[0].values[:1]) if len(shared) == 1 and None not in shared else ""
        noise = entry(state, "Noise", text, "set_noise", names, "sigma", live=True, placeholder="one σ for all")
        exact = switch("Exact", all(node.exact for node in relations), "make_exact", names)
        body.append(row("Noise σ", noise, exact, missing))
    ellipse = sum(node.dim for node in nodes if isinstance(node, Variable)) == 2
    body.append(
        buttons(button("Merge into one node", "merge"), button("Error ellipse", "tab", "Question") if ellipse else None)
    )
    return body
