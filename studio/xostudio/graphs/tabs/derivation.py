"""The Maths tab: how a node or a message is worked out."""

import numpy as np

import xograph
from xograph import Observation, Table
from xograph.internal.graph import Factor, factor_of

from ...player.animation import Animation
from ...player.captions import Captions
from ...player.messages import Message, StepOrMessage, destination, message_of
from ...shell.markup import Child, Element, hint, tag
from ..documents.solved import SolvedModel
from ..editing.sketch import Relation
from ..state import GraphState
from . import mathml
from .content import TabContent
from .tables import weight_text, weights

MAX_INPUTS = 8
TITLES = {"filter": "Filter", "merge": "Merge", "backward": "Backward filter", "smooth": "Smoother"}


def maths_tab(state: GraphState) -> TabContent:
    """The derivation of what was clicked, or else of the current step."""
    solved, nodes = state.solved, state.solved.trace.tree.nodes
    captions, work = Captions(solved.document.graph, solved.trace), None
    feeders: list[StepOrMessage] = []
    if state.picked:
        work = _picked(solved.animation, state.picked, state.position)
        if work is None and nodes[state.picked[0]].kind == "o" and nodes[state.picked[0]].members:
            return _observations(solved, nodes[state.picked[0]].members)
        if work is None:
            return TabContent([hint("No message has passed here yet.")])
    elif len(state.selection) == 1:
        node = solved.document.sketch[state.selection[0]]
        if isinstance(node, Relation):
            return _observations(solved, (node.name,))
        work = next(step for step in reversed(solved.trace.steps) if node.name in step.estimates)
    elif steps := solved.animation.frames[state.position].steps:
        work = max(steps, key=lambda step: (nodes[step.node].kind == "x", step.kind == "smooth", step.kind == "merge"))
        feeders = [step for step in steps if step.target == work.node and nodes[step.node].kind == "o"][:1]
    if work is None:
        return TabContent([hint("Click any node or message to see its mathematics, or step through the sweeps.")])
    messages = [message_of(step, captions.name) for step in (*feeders, work)]
    if feeders and len(messages[-1].inputs) < 2:  # it only passes the first one on
        messages.pop()
    return TabContent(
        [tag("div", *(tag("section", *_derivation(each, captions, solved)) for each in messages), data_role="maths")]
    )


def _picked(animation: Animation, picked: tuple[int, ...], position: int) -> StepOrMessage | None:
    """The latest step that fits, or the first one if the timeline has not reached any."""
    steps = [(k, step) for k, frame in enumerate(animation.frames) for step in frame.steps]
    if len(picked) == 1:
        fitting = [(k, step) for k, step in steps if picked[0] in (step.node, destination(step))]
    else:
        fitting = [(k, step) for k, step in steps if (step.node, step.target) == picked]
        # In the RTS sweep an x-node passes on its own smoothed estimate.
        fitting = fitting or [
            (k, step) for k, step in steps if step.kind == "smooth" and destination(step) == picked[0]
        ]
    reached = [step for k, step in fitting if k <= position]
    return reached[-1] if reached else fitting[0][1] if fitting else None


def _observations(solved: SolvedModel, names: tuple[str, ...]) -> TabContent:
    sketch, parts = solved.document.sketch, [factor_of(solved.document.model, name) for name in names]
    whole = xograph.combine(*parts)
    if isinstance(whole, Table):
        body: list[Child] = [tag("h3", "As written")]
        body += [
            _labelled(mathml.name(name), _shown(part)) for name, part in zip(names[:MAX_INPUTS], parts, strict=False)
        ]
        body += [tag("h3", "Their product"), _shown(whole)] * (len(parts) > 1)
        return TabContent([tag("div", *body, data_role="maths")])
    written = [
        _labelled(mathml.name(node.name), mathml.equation(node.z, node.A, node.noise))
        for node in map(sketch.relation, names[:MAX_INPUTS])
    ]
    body = [tag("h3", "As written"), *written, _more(len(names))]
    if len(parts) > 1:
        body += [tag("h3", "The stack"), mathml.rows(whole)]
    body += [tag("h3", "Its canonical form"), mathml.blocks(xograph.canonical(whole))]
    return TabContent([tag("div", *body, hint("u is noise of unit variance."), data_role="maths")])


def _derivation(message: Message, captions: Captions, solved: SolvedModel) -> list[Child]:
    here, keep = captions.name(message.node), message.keep
    title = f"at {here}" if message.target is None else f"from {here} to {captions.name(message.target)}"
    body: list[Child] = [tag("h2", f"{TITLES[message.kind]} {title}")]
    if not message.inputs:
        return [*body, hint("Nothing has come in, so this message says nothing.")]
    if isinstance(message.target_scope, Table) and message.kind == "smooth" and not solved.trace.solution.consistent:
        return [*body, hint("No configuration is possible, so there is nothing to smooth.")]
    symbols, count = [], 0
    came: list[Child] = []
    for each in message.inputs:
        count += not each.own
        symbols.append(mathml.name(each.label) if each.own else mathml.symbol("m", str(count)))
        if len(came) < MAX_INPUTS:
            came.append(
                _labelled(symbols[-1], _shown(each.rows, scaled=not each.own), None if each.own else each.label)
            )
    stack = message.stack
    dropped = [name for name in stack.dims if name not in keep]
    body += [_formula(symbols, keep if dropped else ()), tag("h3", "What came in"), *came, _more(len(symbols))]
    if isinstance(stack, Table):
        return body + _maximised(stack, keep, len(symbols) > 1)
    if len(symbols) > 1:
        body += [tag("h3", "The stack"), mathml.rows(stack, scaled=True)]
    body.append(tag("h3", "What extraction set aside"))
    if dropped:
        body.append(mathml.rows(xograph.condition(stack, *keep), scaled=True))
    else:
        body.append(hint("Nothing: every variable here is kept."))
    about = xograph.extract(stack, *keep)
    body += [tag("h3", "The canonical form of the rest"), mathml.blocks(xograph.canonical(about))]
    if keep:
        body += [tag("h3", "The result, m: the first two blocks"), mathml.rows(xograph.reduce(about), scaled=True)]
        body += _estimate(about, keep) if solved.trace.solution.consistent else []
    return body


def _shown(evidence: Factor, scaled: bool = False) -> Element:
    return weights(evidence, scaled) if isinstance(evidence, Table) else mathml.rows(evidence, scaled=scaled)


def _maximised(product: Table, keep: tuple[str, ...], several: bool) -> list[Child]:
    body: list[Child] = [tag("h3", "Their product"), weights(product)] if several else []
    if len(keep) < len(product.dims):
        words = "The product, over its maximum for each kept state. Its ones are the back-pointers."
        body += [tag("h3", "What extraction set aside"), hint(words), weights(xograph.condition(product, *keep))]
    about = xograph.extract(product, *keep)
    if not keep or about.log_table.max() == -np.inf:
        return [*body, hint(f"The largest weight is {weight_text(about.log_table.max())}.")]
    return [*body, tag("h3", "The result, m: the maximum, scaled to 1"), weights(xograph.reduce(about))]


def _estimate(about: Observation, keep: tuple[str, ...]) -> list[Child]:
    estimate = xograph.estimate(about, *keep)
    return [] if set(estimate.status) == {"unknown"} else [mathml.moments(keep, estimate)]


def _formula(symbols: list[Element], extracted: tuple[str, ...]) -> Element:
    def call(function: Element) -> Element:
        return mathml.run(function, mathml.operator("("))

    shown = symbols if len(symbols) <= 4 else [*symbols[:2], mathml.operator("…"), symbols[-1]]
    calls = [call(tag("mi.word", "reduce"))]
    calls += [call(tag("msub", tag("mi.word", "extract"), mathml.names(extracted)))] if extracted else []
    calls += [call(tag("mi.word", "combine"))] if len(symbols) > 1 else []
    inside = mathml.run(mathml.listing(shown), *(mathml.operator(")") for _ in calls))
    return tag("div.headline", mathml.line(mathml.run(mathml.symbol("m"), mathml.operator("=")), *calls, inside))


def _labelled(symbol: Element, formula: Element, label: str | None = None) -> Element:
    return tag("div.labelled", mathml.line(symbol), tag("div", formula, label and tag("small", label)))


def _more(count: int) -> Element | None:
    return hint(f"… and {count - MAX_INPUTS:,} more.") if count > MAX_INPUTS else None
