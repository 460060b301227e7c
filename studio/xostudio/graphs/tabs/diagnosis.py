"""The Diagnose tab: contradictions, free directions, misfits, and the effect of switching observations off."""

import numpy as np

from xograph import Decision
from xograph.internal.support import Floats, counted

from ...formatting import component, decision_text, estimate_text, listed, number_text, shortened, value_text
from ...shell.markup import Child, bar, button, buttons, hint, switch, table, tag
from ..editing import marks
from ..editing.sketch import TableNode
from ..state import GraphState
from .content import TabContent, node_link
from .tables import weight_text

MAX_ROWS = 8
FULL_SHADE = 3.0  # standard deviations


def diagnosis_tab(state: GraphState) -> TabContent:
    if not state.sketch.nodes:
        return TabContent([hint("There is nothing to diagnose yet.")])
    content, off = TabContent([]), [node for node in state.sketch.relations if marks.withheld(node) is not None]
    kinds, consistent = {bool(node.states) for node in state.sketch.variables}, state.solved.trace.solution.consistent
    continuous = kinds != {True} and not state.solved.trace.solution.warnings
    if state.solved.trace.solution.warnings:
        content.body.append(hint("Free directions and residuals are withheld too."))
    if continuous:
        _directions(state, content)
    if not consistent:
        _conflicts(state, content)
    if consistent and continuous:
        _residuals(state, content)
    if consistent and True in kinds:
        _margins(state, content)
    if off:
        rows = [(node_link(node.key), _off(state, node.name)) for node in off[:MAX_ROWS]]
        content.body += [tag("h3", "Switched off"), table(("Observation", ""), rows, "switched-off"), *effect(state)]
        content.body.append(buttons(button("Switch all on", "switch_off", [node.name for node in off], False)))
    return content


def effect(state: GraphState) -> list[Child]:
    """The estimates that change most, for their errors, when everything is switched on again."""
    now, before = state.solved.trace.solution, state.solved.all_on
    if before is None or not now.consistent:
        return []
    if not before.consistent:
        return [hint("With everything on, the data contradict each other.")]
    changes = []
    for name in state.solved.document.model.variable_names:
        old, new = before[name], now[name]
        if isinstance(old, Decision) and decision_text(old) != estimate_text(new):
            changes.append((np.inf, shortened(name), decision_text(old), estimate_text(new)))
        for k, (sd, then) in enumerate(zip(new.sd.tolist(), old.sd.tolist(), strict=True)):
            size = 0.0 if old.status[k] == new.status[k] else np.inf
            if old.status[k] == new.status[k] == "estimated":
                size = (abs(new.mean[k] - old.mean[k]) + abs(sd - then)) / (sd or 1)
            if size > 0.005:  # less would not show in the digits
                changes.append(
                    (size, shortened(component(name, k, len(new.mean))), value_text(old, k), value_text(new, k))
                )
    rows = [change[1:] for change in sorted(changes, key=lambda change: -change[0])[:5]]
    return [
        table(("Most affected", "with all on", "now"), rows, "effect")
        if rows
        else hint("Switching off has changed no estimate visibly.")
    ]


def _off(state: GraphState, name: str) -> Child:
    return switch("Off", state.sketch.relation(name).missing, "switch_off", [name])


def _conflicts(state: GraphState, content: TabContent) -> None:
    names = state.solved.trace.solution.conflicts
    rows = [
        (
            node_link(f"o:{name}"),
            _off(state, name),
            button("Edit its table", "select", [f"o:{name}"])
            if isinstance(node := state.sketch.relation(name), TableNode)
            else button("Give it noise", "make_exact", [name], False, enabled=node.exact),
        )
        for name in names[: 2 * MAX_ROWS]
    ]
    content.body[:0] = [tag("h3", "Contradiction"), table(("Observation", "", ""), rows, "conflicts")]


def _margins(state: GraphState, content: TabContent) -> None:
    found = {name: each for name, each in state.known.items() if isinstance(each, Decision)}
    ranked = sorted((name for name, each in found.items() if each.margin < np.inf), key=lambda name: found[name].margin)
    odds = {name: weight_text(found[name].margin) for name in ranked}
    content.badges |= {f"x:{name}": f"{text}:1" for name, text in odds.items()}
    rows = [(node_link(f"x:{name}"), decision_text(found[name]), f"{odds[name]} to 1") for name in ranked[:MAX_ROWS]]
    content.body.append(tag("h3", "Closest calls"))
    if rows:
        content.body.append(
            hint("The odds of the best configuration, against the best in which this variable differs.")
        )
    content.body.append(
        table(("Variable", "", "odds"), rows, "margins") if rows else hint("None: every state is certain.")
    )


def _directions(state: GraphState, content: TabContent) -> None:
    directions = state.solved.trace.solution.free_directions
    content.body.append(tag("h3", "Free directions"))
    if not directions:
        content.body.append(hint("None: the observations notice every move of the variables."))
        return
    chosen = min(state.direction, len(directions) - 1)
    direction = directions[chosen]
    steps = [(name, k, step) for name, steps in direction.items() for k, step in enumerate(steps.tolist()) if step]
    sign = np.sign(steps[0][2])
    parts = [shortened(component(name, k, len(direction[name]))) for name, k, _ in steps]
    content.lit = dict.fromkeys((f"x:{name}" for name in direction), "free")
    content.badges |= {f"x:{name}": _steps(sign * steps) for name, steps in direction.items()}
    if len(steps) == 1:
        words = f"{parts[0]} can take any value, and no observation would notice."
    else:
        alike = len({number_text(step) for *_, step in steps}) == 1
        how = "by the same amount" if alike else "by the steps shown"
        words = f"{listed(parts, 6)} can move together, {how}, and no observation would notice."
    pin = max(range(len(steps)), key=lambda k: round(abs(steps[k][2]), 6))
    words += f" One reading of {parts[pin]}{', or of any of the others,' * (len(steps) > 1)} would pin it."
    turning = [
        button("Back", "show_direction", chosen - 1, enabled=chosen > 0),
        tag("span.hint", f"{chosen + 1} of {len(directions):,}"),
        button("Another direction", "show_direction", (chosen + 1) % len(directions)),
    ]
    content.body.append(tag("p", words, data_role="direction"))
    content.body.append(buttons(button("Add that reading", "pin", *steps[pin][:2]), *turning * (len(directions) > 1)))


def _steps(steps: Floats) -> str:
    return ", ".join("+" * (step > 0) + number_text(step, 2) for step in steps[:3].tolist()) + ", …" * (len(steps) > 3)


def _residuals(state: GraphState, content: TabContent) -> None:
    solution, residuals = state.solved.trace.solution, state.solved.residuals
    worst = {name: rows[np.nanargmax(abs(rows))] for name, rows in residuals.items() if np.isfinite(rows).any()}
    content.body.append(tag("h3", "Standardised residuals"))
    if not worst:
        content.body.append(
            hint("None: no noisy reading is checked by another. Add an observation that closes a loop.")
        )
        return
    ranked = sorted(worst, key=lambda name: -abs(worst[name]))
    content.shades = {f"o:{name}": abs(value) / max(FULL_SHADE, abs(worst[ranked[0]])) for name, value in worst.items()}
    texts = {name: f"{round(worst[name], 1) + 0:+.1f}".replace("-", "−") for name in ranked}
    if not solution.free_directions:  # whose steps have the canvas
        content.badges |= {f"o:{name}": text for name, text in texts.items()}
    rows = [
        (node_link(f"o:{name}"), bar(content.shades[f"o:{name}"], texts[name]), _off(state, name))
        for name in ranked[:MAX_ROWS]
    ]
    fit = f"The chi-square is {number_text(solution.chi_square, 3)} from {counted(solution.dof, 'innovation')}."
    content.body += [
        hint(f"{fit} A residual beyond ±3 is suspect."),
        table(("Observation", "residual", ""), rows, "residuals"),
    ]
