"""Message passing by hand. A node may send to a neighbour once it has heard from all its others."""

import xograph
from xograph import Estimate, XoTree
from xograph.internal.graph import Factor, factor_of
from xograph.internal.solving import tree_model

from .captions import Captions
from .graph import tree_neighbours
from .messages import Input, Message, uninformative

Route = tuple[int, int]  # from one tree node to the next


class ManualMessages:
    """The messages sent so far. A leaf o-node sends none: its x-node has its rows from the start."""

    def __init__(self, tree: XoTree, captions: Captions) -> None:
        self._tree, self._captions = tree, captions
        beside = tree_neighbours(tree)
        leaf = [node.kind == "o" and len(others) == 1 for node, others in zip(tree.nodes, beside, strict=True)]
        self._readings = [[other for other in others if leaf[other]] for others in beside]
        self._peers = [
            [other for other in others if not leaf[other] and not leaf[k]] for k, others in enumerate(beside)
        ]
        self._sent: dict[Route, Factor] = {}

    def awaited(self, node: int, but: int | None = None) -> list[int]:
        return [peer for peer in self._peers[node] if peer != but and (peer, node) not in self._sent]

    def offers(self) -> list[Route]:
        return [
            (node, peer)
            for node, peers in enumerate(self._peers)
            if len(awaited := self.awaited(node)) < 2
            for peer in awaited or peers
            if (node, peer) not in self._sent
        ]

    def is_reply(self, source: int, target: int) -> bool:
        return (target, source) in self._sent

    def send(self, source: int, target: int) -> Message:
        merging = len(self._peers[source]) > 2
        kind = "backward" if self.is_reply(source, target) else "merge" if merging else "filter"
        message = self._gathered(kind, source, target)
        self._sent[source, target] = xograph.reduce(xograph.extract(message.stack, *message.keep))
        return message

    def belief(self, node: int) -> Message:
        """The combination of all the messages and observations that an x-node has so far."""
        return self._gathered("filter" if self.awaited(node) else "smooth", node, None)

    def estimates(self, belief: Message) -> dict[str, Estimate]:
        return {name: xograph.estimate(belief.stack, name) for name in belief.keep}

    def has_data(self, node: int) -> bool:
        return bool(self._readings[node]) or not self._peers[node]

    def _gathered(self, kind: str, node: int, target: int | None) -> Message:
        nodes, model = self._tree.nodes, tree_model(self._tree)
        inputs = [
            Input(f"from {self._captions.name(peer)}", self._sent[peer, node])
            for peer in self._peers[node]
            if peer != target and (peer, node) in self._sent
        ]
        holders = self._readings[node] if nodes[node].kind == "x" else [node]
        inputs += [Input(name, factor_of(model, name), True) for holder in holders for name in nodes[holder].members]
        x_node = node if nodes[node].kind == "x" or target is None else target
        return Message(kind, node, target, inputs, uninformative(model, nodes[x_node].members))
