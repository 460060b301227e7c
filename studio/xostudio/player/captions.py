"""The captions of the animation: one sentence for each frame."""

from collections.abc import Mapping, Sequence

from xograph import Decision, Estimate, Step, Trace
from xograph.internal.solving import TIME, is_finite_step, is_out_of_time_order
from xograph.internal.support import counted

from ..formatting import braced, estimate_text, listed, shortened
from .fills import FillBatch
from .graph import Graph
from .messages import destination

LONG_CYCLE = 8


class Captions:
    def __init__(self, graph: Graph, trace: Trace) -> None:
        self._graph, self._trace, self._nodes = graph, trace, trace.tree.nodes
        self._has_children = {node.parent for node in self._nodes}

    def model(self) -> str:
        graph, cycles = self._graph, len(self._trace.cycles)
        if not graph.names:
            return "The canvas is empty: double-click to add a variable, and drag one onto another to relate them."
        shape = f"with {counted(cycles, 'cycle')} to remove before any sweep" if cycles else "with no cycles"
        return (
            f"The graph has {counted(graph.variables, 'variable')} (round) and "
            f"{counted(len(graph.names) - graph.variables, 'observation')} (square), {shape}."
        )

    def cycles(self, cycles: Sequence[tuple[str, ...]]) -> str:
        names = [shortened(name) for name in cycles[0]]
        route = " – ".join([*names, names[0]] if len(names) <= LONG_CYCLE else [*names[:4], "…", *names[-2:], names[0]])
        others = f", and so it would round {counted(len(cycles) - 1, 'other')}" if len(cycles) > 1 else ""
        return f"Round the cycle {route}, a filter would meet its own evidence again{others}."

    def no_fill(self) -> str:
        if self._trace.cycles:
            return "Variables that share an observation count as joined, so no cycle here needs a fill edge."
        return "No path leads back to where it began, so there is nothing to triangulate."

    def fill(self, batch: FillBatch) -> str:
        names, count = self._graph.names, len(batch.edges)
        pairs = [f"{shortened(names[a])} to {shortened(names[b])}" for a, b in batch.edges]
        if count == 1:
            return f"A fill edge joins {pairs[0]}, so that they can be handled together."
        if len(batch.drawn) < count:
            return (
                f"{count:,} fill edges join every pair within {self.names(batch.nodes)}; only the shortest are drawn."
            )
        return f"{count:,} fill edges cut across the cycles, joining {listed(pairs, 3)}."

    def gather(self, kind: str) -> str:
        groups = [self.name(k) for k, node in enumerate(self._nodes) if node.kind == kind and len(node.members) > 1]
        members = [name for node in self._nodes if node.kind == "x" for name in node.members]
        shared = len(set(members)) < len(members)
        if kind == "x" and not groups:
            return "Each x-node takes a variable that the observations on either side of it share."
        into = f"one {kind}-node" if len(groups) == 1 else f"the {kind}-nodes"
        copies = ", with a copy of a variable wherever it is needed" if kind == "x" and shared else ""
        return f"{'Variables' if kind == 'x' else 'Observations'} stack into {into} {listed(groups, 3)}{copies}."

    def tree(self) -> str:
        roots = [self.name(k) for k, node in enumerate(self._nodes) if node.parent is None]
        shape = "a tree" if len(roots) == 1 else f"{len(roots):,} separate trees"
        if self._trace.tree.strategy == TIME:
            return f"The graph settles into {shape} with an x-node for each step, so the filter runs in order of time."
        start = (
            "No cycle is left: the graph settles into"
            if self._trace.cycles
            else "Nothing needs stacking: the graph is already"
        )
        order = ", not in order of time" if is_out_of_time_order(self._trace.tree) else ""
        return f"{start} {shape}, and the filters will run toward {listed(roots, 3)}{order}."

    def sweep(self, steps: Sequence[Step]) -> str:
        """Tells of one branch in full, a merge if there is one, and names the others."""
        ends = [step for step in steps if step.kind == "smooth"] or [
            step for step in steps if self._nodes[step.node].kind == "x" or step.target is None
        ]
        feeders = {step.node: step for step in steps}
        main = max(ends, key=lambda s: (self._is_merge(s, feeders), bool(s.estimates), len(s.sources)))
        sentence = self._smoothing(main) if main.kind == "smooth" else self._filtering(main, feeders)
        others = [self.name(destination(step)) for step in ends if step is not main]
        if others and self._trace.solution.consistent:
            named = listed(others, 3)
            if len(named) > 24:
                named = "another branch" if len(others) == 1 else f"{len(others):,} other branches"
            sentence += f", while the sweep reaches {named} at the same time"
        return sentence + "."

    def invitation(self, offers: int) -> str:
        if not offers:
            return "Every x-node has all its data already, so there is no message to send."
        return "Click a hollow arrow to send that message: a node may send once it has heard from all its other sides."

    def sent(
        self, source: int, target: int, awaited: Sequence[int], estimates: Mapping[str, Estimate], last: bool
    ) -> str:
        state = f"has yet to hear from {self.names(awaited)}" if awaited else "has now heard from every side"
        start = f"{self.name(source)} sends {'the last message ' * last}to {self.name(target)}, which {state}"
        return start + self._outcome(estimates, "so far " * bool(awaited)) + "."

    def _is_merge(self, step: Step, feeders: dict[int, Step]) -> bool:
        return step.kind == "merge" or any(feeders[s].kind == "merge" for s in step.sources if s in feeders)

    def _filtering(self, step: Step, feeders: dict[int, Step]) -> str:
        here, sources = self.name(step.node), step.sources
        if self._nodes[step.node].kind == "o":
            if not sources:
                return f"{here} touches no variable, so it only adds to the likelihood"
            verb = "filters from {} merge" if len(sources) > 1 else "filter from {} ends"
            return f"The {verb.format(self.names(sources))} at the root, {here}"
        leaves = [s for s in sources if s not in self._has_children]
        readings = [s for s in leaves if not self._is_missing(s)]
        links = [feeders[s] for s in sources if s in self._has_children]
        reads = f" and takes in {self.names(readings)}" if readings else ""
        if not links:
            start = f"A filter starts at {here}" + (f" from {self.names(readings)}" if readings else " with no data")
        elif len(links) > 1:
            start = f"The filters that arrive through {self.names([s.node for s in links])} merge at {here}"
            start += f" with {self.names(readings)}" if readings else ""
        else:
            link, origins = self.name(links[0].node), self.names(links[0].sources)
            if links[0].kind == "merge":
                start = f"{link} merges the filters from {origins} into one for {here}"
                start += f", which takes in {self.names(readings)}" if readings else ""
            else:
                start = f"The filter moves from {origins} through {link} to {here}{reads}"
        if links and leaves and not readings:
            start += f", but {self.names(leaves)} {'is' if len(leaves) == 1 else 'are'} missing"
        return start + self._outcome(step.estimates, "so far ")

    def _is_missing(self, node: int) -> bool:
        return all(self._graph.node("o", name) in self._graph.missing for name in self._nodes[node].members)

    def _smoothing(self, step: Step) -> str:
        node = destination(step)
        here, link = self.name(node), self._nodes[node].parent
        if is_finite_step(step) and not self._trace.solution.consistent:
            return f"No configuration is possible, so there is nothing to bring back to {here}"
        if link is None:
            start = f"The root {here} has seen all the data, so the sweep turns"
        elif step.target is None:
            start = f"At {here} the backward filter from {self.name(link)} meets the forward one"
        elif is_finite_step(step):
            origin = f"{self.names(step.sources)} through" if step.sources else "the root"
            start = f"The trace-back follows the pointer from {origin} {self.name(link)} to {here}"
        elif step.sources:
            start = f"The smoother carries {self.names(step.sources)} back through {self.name(link)} to {here}"
        else:
            start = f"The smoother sets out from the root {self.name(link)} to {here}"
        return start + self._outcome(step.estimates, "")

    def _outcome(self, estimates: Mapping[str, Estimate], when: str) -> str:
        if not self._trace.solution.consistent:
            return ", but contradictory data give no estimate"
        parts = [f"{shortened(name)} is {estimate_text(estimate)}" for name, estimate in estimates.items()]
        if len(parts) > 1 and all(set(estimate.status) == {"unknown"} for estimate in estimates.values()):
            state = "tied" if isinstance(next(iter(estimates.values())), Decision) else "unknown"
            return f": {when}{'both' if len(parts) == 2 else 'all'} are {state}"
        return f": {when}{listed(parts, 2) if len(parts) <= 2 else parts[0]}" if parts else ""

    def names(self, nodes: Sequence[int]) -> str:
        return listed([self.name(node) for node in nodes], 3)

    def name(self, node: int) -> str:
        return braced(self._nodes[node].members) or "an empty o-node"
