"""A message with all that went into it, whether a sweep sent it or the user did."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

import xograph
from xograph import Observation, Step
from xograph.algebra.primitives import Evidence


class Input(NamedTuple):
    label: str
    rows: Evidence
    own: bool = False  # one of the model's observations, and the label is its name


@dataclass(frozen=True, eq=False)
class Message:
    """Tree node `node` combines `inputs`, extracts the variables `keep`, and reduces."""

    kind: str
    node: int
    target: int | None
    inputs: list[Input]
    keep: Mapping[str, int]  # with their sizes

    @cached_property
    def stack(self) -> Observation:
        return xograph.combine(*(each.rows for each in self.inputs), silent(self.keep))


Work = Step | Message


def silent(dims: Mapping[str, int]) -> Observation:
    """No rows on these variables: combining with it gives them columns."""
    return Observation([], {name: np.zeros((0, dim)) for name, dim in dims.items()}, sigma=1)


def message_of(work: Work, name: Callable[[int], str]) -> Message:
    if isinstance(work, Message):
        return work
    tree = work._sweep.tree
    labels = [f"from {name(source)}" for source in work.sources if not tree._is_reading[source]]
    if work.kind == "smooth" and work.target is None:
        labels = ["the backward filter", "the forward filter"][-len(work._messages) :]
    own = [] if work._own < 0 else work._sweep.sources.owned.of(work._own).tolist()
    names = [*labels, *map(tree._model._o.name, own), *["set aside by the filter"] * (work._recall >= 0)]
    inputs = [
        Input(label, rows, len(labels) <= k < len(labels) + len(own))
        for k, (label, rows) in enumerate(zip(names, work.inputs, strict=True))
    ]
    return Message(work.kind, work.node, work.target, inputs, work.output.dims)


def arrival(step: Work) -> int:
    """The x-node whose estimates a step gives, or else the node where it works."""
    return step.target if step.kind == "smooth" and step.target is not None else step.node
