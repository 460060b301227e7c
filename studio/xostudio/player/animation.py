"""Turning a trace into animation frames, which the browser plays without the server."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from xograph import Estimate, Step, Trace
from xograph.internal.graph import variables_of
from xograph.internal.solving import tree_model
from xograph.internal.support import Floats

from .captions import Captions
from .fills import FillBatch, fill_batches
from .graph import Graph
from .manual_messages import ManualMessages, Route
from .messages import StepOrMessage, destination
from .scene import ALL_GATHERED, MODEL, TREE, X_GATHERED, Data

STAGES = ("Model", "Triangulate", "Aggregate", "Filter", "Smooth")
MAX_CYCLE_FRAMES = 3


class Move(NamedTuple):
    """A message on its way between two tree nodes, in the first or the second half of a frame."""

    kind: str
    source: int
    target: int
    leg: int


@dataclass
class Frame:
    stage: str
    caption: str
    pose: int = MODEL
    cycles: list[list[int]] = field(default_factory=list)  # lit, as nodes of the graph
    fills: tuple[int, int] = (0, 0)  # the fill edges before the first are old; up to the second they are new
    moves: list[Move] = field(default_factory=list)
    active: list[tuple[int, str]] = field(default_factory=list)  # tree nodes at work, with the kind of their step
    offers: list[Route] = field(default_factory=list)  # the messages that may be sent by hand next
    steps: Sequence[StepOrMessage] = ()  # stay on the server


class EstimateEvent(NamedTuple):
    """In this frame a variable gets an estimate."""

    frame: int
    variable: int
    smoothed: bool
    estimate: Estimate


@dataclass(frozen=True, eq=False)
class Animation:
    frames: list[Frame]
    reveals: list[EstimateEvent]
    fills: list[tuple[int, int]]
    conflicts: list[int]

    def data(self) -> Data:
        looks = [
            (r.frame, r.variable, "smoothed" if r.smoothed else "filtered", status_class(r.estimate))
            for r in self.reveals
        ]
        frames = [{key: value for key, value in vars(frame).items() if key != "steps"} for frame in self.frames]
        return {"stages": STAGES, "frames": frames, "looks": looks, "fills": self.fills, "conflicts": self.conflicts}


def animate(graph: Graph, trace: Trace, points: Floats, sent: Sequence[Route] | None = None) -> Animation:
    """With `sent`, those messages take the place of the sweeps, as far as they are in a legal order."""
    captions, batches = Captions(graph, trace), fill_batches(trace.tree, points)

    def first_member(node: int) -> int:
        kind, members, _ = trace.tree.nodes[node]
        return graph.node(kind, members[0]) if members else -1

    frames = [Frame("Model", captions.model())]
    reveals: list[EstimateEvent] = []
    if graph.names:
        frames += [*_triangulation(graph, trace, captions, batches), *_aggregation(trace, captions)]
    if sent is not None and graph.names:
        _by_hand(graph, trace, captions, sent, frames, reveals)
    for _, group in groupby(trace.steps if sent is None else (), key=lambda step: step.round):
        steps = sorted(group, key=lambda step: first_member(destination(step)))
        if trace.solution.consistent:
            reveals += [
                EstimateEvent(len(frames), graph.node("x", name), step.kind == "smooth", estimate)
                for step in steps
                for name, estimate in step.estimates.items()
            ]
        frames.append(_round(trace, steps, captions))
    fills = [edge for batch in batches for edge in batch.drawn]
    return Animation(frames, reveals, fills, [graph.node("o", name) for name in trace.solution.conflicts])


def _by_hand(
    graph: Graph,
    trace: Trace,
    captions: Captions,
    sent: Sequence[Route],
    frames: list[Frame],
    reveals: list[EstimateEvent],
) -> None:
    manual, nodes = ManualMessages(trace.tree, captions), trace.tree.nodes
    finished: set[str] = set()

    def receive(node: int, steps: list[StepOrMessage]) -> dict[str, Estimate]:
        steps.append(belief := manual.belief(node))
        estimates = manual.estimates(belief) if trace.solution.consistent else {}
        for name in [name for name in estimates if name not in finished]:
            reveals.append(EstimateEvent(len(frames), graph.node("x", name), belief.kind == "smooth", estimates[name]))
        finished.update(estimates if belief.kind == "smooth" else ())
        return estimates

    beliefs: list[StepOrMessage] = []
    for node in (k for k, node in enumerate(nodes) if node.kind == "x" and manual.has_data(k)):
        receive(node, beliefs)
    offers, stage = manual.offers(), "Filter"
    frames.append(Frame(stage, captions.invitation(len(offers)), TREE, offers=offers, steps=beliefs))
    for source, target in sent:
        if (source, target) not in offers:
            break
        stage = "Smooth" if manual.is_reply(source, target) else stage
        steps: list[StepOrMessage] = [manual.send(source, target)]
        estimates, offers = receive(target, steps) if nodes[target].kind == "x" else {}, manual.offers()
        caption = captions.sent(source, target, manual.awaited(target), estimates, last=not offers)
        moves, active = [Move(steps[0].kind, source, target, 0)], [(target, steps[-1].kind)]
        frames.append(Frame(stage, caption, TREE, moves=moves, active=active, offers=offers, steps=steps))


def _triangulation(graph: Graph, trace: Trace, captions: Captions, batches: list[FillBatch]) -> Iterator[Frame]:
    cycles = [[graph.node("xo"[k % 2], name) for k, name in enumerate(cycle)] for cycle in trace.cycles]
    for k in range(min(len(cycles), MAX_CYCLE_FRAMES)):
        shown = slice(k, None if k == MAX_CYCLE_FRAMES - 1 else k + 1)
        yield Frame("Triangulate", captions.cycles(trace.cycles[shown]), cycles=cycles[shown])
    if not batches:
        yield Frame("Triangulate", captions.no_fill(), cycles=cycles)
    drawn = 0
    for batch in batches:
        crossed = [cycle for cycle in cycles if any(a in cycle and b in cycle for a, b in batch.drawn[:50])]
        yield Frame(
            "Triangulate", captions.fill(batch), cycles=crossed, fills=(drawn, drawn := drawn + len(batch.drawn))
        )


def _aggregation(trace: Trace, captions: Captions) -> Iterator[Frame]:
    nodes = trace.tree.nodes
    copies = sum(len(node.members) for node in nodes if node.kind == "x") > len(variables_of(tree_model(trace.tree)))
    for kind, pose in ("x", X_GATHERED), ("o", ALL_GATHERED):
        stacked = [(k, "gather") for k, node in enumerate(nodes) if node.kind == kind and len(node.members) > 1]
        if stacked or (kind == "x" and copies):
            yield Frame("Aggregate", captions.gather(kind), pose, active=stacked)
    yield Frame("Aggregate", captions.tree(), TREE)


def _round(trace: Trace, steps: list[Step], captions: Captions) -> Frame:
    nodes, moves = trace.tree.nodes, []
    active: list[tuple[int, str]] = []

    def send(kind: str, source: int, target: int) -> None:
        moves.append(Move(kind, source, target, leg=int(nodes[target].kind == "x")))

    for step in steps:
        if step.kind != "backward":
            for source in step.sources:
                if step.kind != "smooth" or step.target is not None:
                    send(step.kind, source, step.node)
                elif nodes[step.node].parent not in (None, source):
                    send("filter", source, step.node)
            if nodes[destination(step)].kind == "x" or step.kind == "merge" or step.target is None:
                active.append((destination(step), step.kind))
        if step.kind in ("backward", "smooth") and step.target is not None:
            send(step.kind, step.node, step.target)
    stage = "Filter" if steps[0].kind in ("filter", "merge") else "Smooth"
    return Frame(stage, captions.sweep(steps), TREE, moves=list(dict.fromkeys(moves)), active=active, steps=steps)


def status_class(estimate: Estimate) -> str:
    """The CSS class for an estimate: its status, or "partly-unknown" or "partly-exact" if components differ."""
    kinds = set(estimate.status)
    return kinds.pop() if len(kinds) == 1 else "partly-unknown" if "unknown" in kinds else "partly-exact"
