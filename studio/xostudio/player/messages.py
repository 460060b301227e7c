"""`Message`: one message with its labelled inputs, whether a sweep sent it or the user did."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import xograph
from xograph import Model, Observation, Step, Table
from xograph.internal.graph import Factor, variables_of
from xograph.internal.solving import is_finite_step, step_sources
from xograph.internal.support import cached_property


class Input(NamedTuple):
    label: str
    rows: Factor
    own: bool = False  # one of the model's observations, and the label is its name


@dataclass(frozen=True, eq=False)
class Message:
    """Tree node `node` combines `inputs`, extracts the variables of `target_scope`, and reduces."""

    kind: str
    node: int
    target: int | None
    inputs: list[Input]
    target_scope: Factor  # on the variables to keep, and silent

    @property
    def keep(self) -> tuple[str, ...]:
        return tuple(self.target_scope.dims)

    @cached_property
    def stack(self) -> Factor:
        return xograph.combine(*(each.rows for each in self.inputs), self.target_scope)


StepOrMessage = Step | Message


def uninformative(model: Model, names: Iterable[str]) -> Factor:
    """A factor that says nothing about these variables. Combining with it gives them columns, or axes."""
    families = {name: variables_of(model).find(name)[0] for name in names}
    if states := {name: family.states for name, family in families.items() if family.states}:
        return Table(states, np.ones([len(each) for each in states.values()]))
    return Observation([], {name: np.zeros((0, family.dim)) for name, family in families.items()}, sigma=1)


def message_of(work: StepOrMessage, name: Callable[[int], str]) -> Message:
    if isinstance(work, Message):
        return work
    model, messages, senders, own, set_aside = step_sources(work)
    labels = [f"from {name(source)}" for source in senders]
    if work.kind == "smooth" and work.target is None:
        labels = ["the backward filter", "the forward filter"][-messages:]
    aside = "the back-pointers, which the filter set aside" if is_finite_step(work) else "set aside by the filter"
    names = [*labels, *own, *[aside] * set_aside]
    inputs = [
        Input(label, rows, len(labels) <= k < len(labels) + len(own))
        for k, (label, rows) in enumerate(zip(names, work.inputs, strict=True))
    ]
    return Message(work.kind, work.node, work.target, inputs, uninformative(model, work.output.dims))


def destination(step: StepOrMessage) -> int:
    """The x-node whose estimates a step gives, or else the node where it works."""
    return step.target if step.kind == "smooth" and step.target is not None else step.node
