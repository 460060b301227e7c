"""The Question tab: a linear combination's estimate, the observations' weights in it, and error ellipses."""

import numpy as np

import xograph
from xograph import Linear, ModelError
from xograph.internal.graph import variables_of

from ...formatting import estimate_text, number_text
from ...readers.combination import read_combination
from ...shell.markup import Child, bar, button, buttons, entry, hint, row, table, tag
from ..editing import marks
from ..state import GraphState
from .content import TabContent, node_link
from .ellipse import ellipse

MAX_ROWS = 12


def question_tab(state: GraphState) -> TabContent:
    if not state.solved.trace.solution.consistent:
        return TabContent(
            [hint("Contradictory data give no estimates."), buttons(button("See why", "tab", "Diagnose"))]
        )
    if state.sketch.variables and all(node.states for node in state.sketch.variables):
        words = "Finite variables have no combinations or ellipses. Inspect one to see how its states compare."
        return TabContent([hint(words), buttons(button("See the closest calls", "tab", "Diagnose"))])
    content = TabContent([])
    field = entry(state, "Combination", state.question, "ask", live=True, placeholder="such as x2 - x1")
    answer: list[Child] = [row("Estimate of", field)]
    first, second = (
        entry(state, f"{side} axis", text, "pair", k, live=True, placeholder=side.lower())
        for k, (side, text) in enumerate(zip(("Horizontal", "Vertical"), state.pair, strict=True))
    )
    joint: list[Child] = [row("Ellipse of", first, tag("span.label", "and"), second)]
    try:
        answer += (
            _answer(state, content)
            if state.question
            else [hint("Type a combination, or click an estimate in the plot.")]
        )
    except ModelError as error:  # an edit has taken away one of its variables
        answer.append(tag("p.mistake", str(error)))
    try:
        joint.append(
            _joint(state) if all(state.pair) else hint("Select two variables, or Shift-click a second estimate.")
        )
    except ModelError as error:
        joint.append(tag("p.mistake", str(error)))
    parts = [tag("section", *answer, key="answer"), tag("section", *joint, key="joint")]
    content.body += parts[::-1] if all(state.pair) and not state.question else parts
    return content


def _answer(state: GraphState, content: TabContent) -> list[Child]:
    solution, combination = state.solved.trace.solution, read_combination(state.question, state.solved.document.model)
    weights = xograph.weights(solution, combination) if combination.dim == 1 else None
    estimate, truth = weights.estimate if weights else solution.estimate(combination), _truth(state, combination)
    figures = [f"variance {number_text(estimate.variance[0])}"] if estimate.status == ("estimated",) else []
    figures += [] if truth is None else [f"truth {', '.join(map(number_text, truth[:4]))}"]
    headline = tag(
        "p.headline", tag("b", estimate_text(estimate)), tag("small", "; ".join(figures)), data_role="answer"
    )
    if weights is None:
        return [headline, hint("Pick one component, as in v[0], to see what it rests on.")]
    if estimate.status == ("unknown",):
        return [
            headline,
            hint("It changes along a direction that no observation notices."),
            buttons(button("Show the free directions", "tab", "Diagnose")),
        ]
    ranked = sorted(weights.gains, key=lambda name: (-weights.shares[name], -abs(weights.gains[name]).max()))
    top = max(weights.shares.values(), default=0) or 1
    content.shades = {f"o:{name}": 0.15 + 0.85 * (weights.shares[name] / top) ** 0.5 for name in ranked}
    content.badges = {f"o:{name}": f"{share:.0%}" for name, share in weights.shares.items() if share >= 0.005}
    rows = [
        (
            node_link(f"o:{name}"),
            ", ".join(number_text(gain, 3) for gain in weights.gains[name][:4])
            + ", …" * (len(weights.gains[name]) > 4),
            "exact" if state.sketch.relation(name).exact else bar(weights.shares[name], f"{weights.shares[name]:.1%}"),
        )
        for name in ranked[:MAX_ROWS]
    ]
    rest = sum(weights.shares[name] for name in ranked[MAX_ROWS:])
    return [
        headline,
        table(("It rests on", "weight of z", "share of the variance"), rows, "weights") if rows else None,
        hint(f"{len(ranked) - MAX_ROWS:,} more have {rest:.1%} between them.") if len(ranked) > MAX_ROWS else None,
    ]


def _joint(state: GraphState) -> Child:
    both = xograph.stack([read_combination(text, state.solved.document.model) for text in state.pair])
    if both.dim != 2:
        raise ModelError("An ellipse takes two single numbers. Pick one component of a vector, as in v[0].")
    estimate = state.solved.trace.solution.estimate(both)
    if "unknown" in estimate.status:
        return hint(f"There is no ellipse, since {state.pair[estimate.status.index('unknown')]} is unknown.")
    return ellipse(estimate, state.pair, _truth(state, both))


def _truth(state: GraphState, combination: Linear) -> np.ndarray | None:
    total, register = combination.constant[0], variables_of(state.solved.document.model)
    for term in combination.terms:
        truth = marks.truth(state.sketch.variable(register.find(term.variable)[0].member(term.members[0])))
        if truth is None:
            return None
        total = total + term.A[0] @ truth
    return total
