"""The Model tab, and the Text tab."""

from xograph.internal.solving import free_count, totals_withheld
from xograph.internal.support import counted

from ...formatting import number_text, shortened
from ...shell.markup import Child, Element, button, buttons, entry, hint, row, slider, tag
from ..documents.lesson_progress import unstaged
from ..documents.origin import Origin
from ..documents.solved import Settings
from ..editing.sketch import TableNode
from ..lessons.context import hidden_quantities, original
from ..state import GraphState
from .content import TabContent

MAX_TEXT = 2_000_000  # characters
FIRST_STEPS = (
    "Double-click the canvas for each variable.",
    "Drag one variable onto another: an observation joins them. Drag a third onto that observation to join it too.",
    "Click a node to change its numbers.",
    "Press Play to watch it being solved.",
)


def model_tab(state: GraphState) -> TabContent:
    """Beside a lesson, which says more than the note, the controls and figures come first."""
    document, own, solution = state.solved.document, unstaged(state.solved).document, state.solved.trace.solution
    source = document.lineage if document.lineage and document.lineage.example.controls else None
    reset, controls = None, None
    if source and not (own.origin and own.origin.values == source.example.defaults):
        afresh = "open_example", state.gallery.place(document) or source.example.name
        reset = tag("button.link", "Reset", type="button", do=("put_back",) if original(state) else afresh)
    if source:
        whose = "the lesson's" if own.origin else "your own"
        off = hint(f"The example's controls are off while the numbers are {whose}.")
        controls = _controls(source, state.solved.settings) if document.origin else off
    free = 0 if totals_withheld(solution) else free_count(solution)
    loose = f"The data leave {counted(free, 'direction')} free." if free else ""
    note = tag("p.note", shortened(document.model.note, 5000) or loose)
    figures = _figures(state) if document.graph.names else tag("ol", *(tag("li", step) for step in FIRST_STEPS))
    taught = bool(document.lesson.paragraphs)
    offer = tag("button.link", "Write a lesson", type="button", do=("edit_lesson",))
    body = [controls, figures, note] if taught else [note, controls, figures]
    rename = tag("button.link", "Title", type="button", do=("select", []), title="Change the title and the note")
    links = None if document.example or reset else rename, None if taught else offer, reset
    title = tag("div.title", tag("h2", shortened(document.title, 120)), *links)
    return TabContent([tag("div", title, *body, data_role="facts")])


def _figures(state: GraphState) -> Element:
    solution, tree = state.solved.trace.solution, state.solved.trace.tree
    figures = [
        ("fill edges", f"{tree.fill_count:,}", "Edges that triangulation adds"),
        ("largest node", f"{tree.largest:,}", "The most scalar unknowns that one node handles at once"),
        ("cost", f"{tree.cost:,}", "The sum over nodes of their unknowns cubed, or of their tables' entries"),
        ("rounds", f"{tree.rounds:,}", "Rounds of the filter when independent branches move at once"),
    ]
    fitted = solution.consistent and not totals_withheld(solution)
    if fitted:
        figures += [("log-likelihood", _number(solution.log_likelihood, 4), "Of all the data")]
    sketch = state.solved.document.sketch
    finite = any(x.states for x in sketch.variables) or any(isinstance(o, TableNode) for o in sketch.relations)
    if fitted and (any(x.dim for x in sketch.variables) or not finite):
        figures += [
            ("chi-square", _number(solution.chi_square, 2), f"About {solution.dof:,} is to be expected"),
            ("innovations", f"{solution.dof:,}", "The degrees of freedom"),
            ("parity checks", f"{solution.parity_checks:,}", "Exact relations that the data must obey"),
        ]
    hidden = {name.replace("dof", "innovations") for name in hidden_quantities(state)}
    cells = (
        tag("div", tag("dt", name), tag("dd", "?" if name in hidden else value), title=tip)
        for name, value, tip in figures
    )
    return tag("dl.figures", *cells)


def _controls(origin: Origin, settings: Settings) -> Child:
    rows = []
    for name, label, values in origin.example.controls:
        value, key = origin.values[name], f"{origin.example.name} {name}"
        if isinstance(value, str):
            common = {"key": key, "do": ("tune", name), "value": str(values.index(value))}
            options = [tag("option", str(text), value=str(k)) for k, text in enumerate(values)]
            if origin.picks_tree(name):
                trees = {origin.with_control(name, k).tree: str(k) for k in range(len(values))}
                root = settings.root if settings.strategy == "layers" else None
                common["value"] = "" if settings.centred else trees.get((settings.strategy, root), "")
                options += [tag("option", "as in the toolbar", value="", disabled=True)] * (not common["value"])
            rows.append(tag("label", tag("span", label), tag("select", *options, aria_label=label, **common)))
        else:
            rows.append(slider(label, number_text(value, 6), values.index(value), len(values), "tune", name, key=key))
    return tag("div.controls", *rows, data_role="controls")


def title_fields(state: GraphState) -> list[Child]:
    model = state.solved.document.model
    return [
        row("Title", entry(state, "Title", model.title, "describe", "title", style="words")),
        row("Note", entry(state, "Note", model.note, "describe", "note", style="words.lines")),
    ]


def text_tab(state: GraphState) -> TabContent:
    text = state.solved.document.text
    if len(text) > MAX_TEXT:
        words = "This model's text is too long to edit here. Save it, and use an editor."
        return TabContent([hint(words), buttons(button("Save the file", "save"))])
    field = entry(state, "The model as text", text, "retype", style="lines.source", live=True, data_role="text")
    return TabContent([field])


def _number(value: float, places: int) -> str:
    places = min(places, 7 - len(f"{abs(value):.0f}"))  # seven digits fit
    return (f"{round(value, places) + 0:.{places}f}" if abs(value) < 1e6 else f"{value:.3g}").replace("-", "−")
