"""A message with all that went into it, whether a sweep sent it or the user did."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import xograph
from xograph import Model, Observation, Step, Table
from xograph.algebra.primitives import Evidence
from xograph.caching import cached_property


class Input(NamedTuple):
    label: str
    rows: Evidence
    own: bool = False  # one of the model's observations, and the label is its name


@dataclass(frozen=True, eq=False)
class Message:
    """Tree node `node` combines `inputs`, extracts the variables of `room`, and reduces."""

    kind: str
    node: int
    target: int | None
    inputs: list[Input]
    room: Evidence  # on the variables to keep, and silent

    @property
    def keep(self) -> tuple[str, ...]:
        return tuple(self.room.dims)

    @cached_property
    def stack(self) -> Evidence:
        return xograph.combine(*(each.rows for each in self.inputs), self.room)


Work = Step | Message


def silent(model: Model, names: Iterable[str]) -> Evidence:
    """Says nothing about these variables: combining with it gives them columns, or axes."""
    families = {name: model._x.find(name)[0] for name in names}
    if states := {name: family.states for name, family in families.items() if family.states}:
        return Table(states, np.ones([len(each) for each in states.values()]))
    return Observation([], {name: np.zeros((0, family.dim)) for name, family in families.items()}, sigma=1)


def message_of(work: Work, name: Callable[[int], str]) -> Message:
    if isinstance(work, Message):
        return work
    tree = work._tree
    labels = [f"from {name(source)}" for source in work.sources if not tree._is_reading[source]]
    if work.kind == "smooth" and work.target is None:
        labels = ["the backward filter", "the forward filter"][-len(work._messages) :]
    aside = "the back-pointers, which the filter set aside" if work._decoding else "set aside by the filter"
    own = work._observations
    names = [*labels, *map(tree._model._o.name, own), *[aside] * (work._recall >= 0)]
    inputs = [
        Input(label, rows, len(labels) <= k < len(labels) + len(own))
        for k, (label, rows) in enumerate(zip(names, work.inputs, strict=True))
    ]
    return Message(work.kind, work.node, work.target, inputs, silent(tree._model, work.output.dims))


def arrival(step: Work) -> int:
    """The x-node whose estimates a step gives, or else the node where it works."""
    return step.target if step.kind == "smooth" and step.target is not None else step.node
