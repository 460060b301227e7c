"""`Origin`: the example that a model was built from, with the values of its controls."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xoexamples import EXAMPLES, Example
from xograph import Model, ModelError
from xograph.internal.graph import node_count, variables_of, with_variable_extras
from xograph.internal.support import cached_property, quote, suggest

from ...readers.lesson import with_lesson
from ..editing import marks
from ..editing.conversion import sketch_of
from ..editing.sketch import Sketch


@dataclass(frozen=True, eq=False)
class Origin:
    example: Example
    values: dict[str, Any]

    @cached_property
    def model(self) -> Model:
        """With its lesson, and with the truth marked if the example knows it."""
        model = self.example.build(**self.values)
        truths, extras = self.example.truth(self.values) if self.example.truth else {}, {}
        for family in variables_of(model).families:
            if family.name in truths:
                own = [{"truth": row} for row in np.reshape(truths[family.name], (family.count, -1)).tolist()]
                listed = {str(member): mark for member, mark in enumerate(own)} if family.shape else own[0]
                extras[family.name] = {marks.KEY: listed}
        return with_lesson(with_variable_extras(model, extras), self.example.lesson)

    @property
    def tree(self) -> tuple[str, str | tuple[str, ...] | None]:
        """The strategy and the root."""
        return self.example.tree(self.values) if self.example.tree else (self.example.strategy, self.example.root)

    def with_control(self, name: str, place: int) -> "Origin":
        """With one control at this place among its values."""
        values = next((control.values for control in self.example.controls if control.name == name), ())
        if not 0 <= place < len(values):
            raise ModelError("That control belongs to another example. Try again.")
        return Origin(self.example, {**self.values, name: values[place]})

    def picks_tree(self, name: str) -> bool:
        """Whether this control is a menu of strategies or roots, which the toolbar can overrule."""
        menu = next(control.values for control in self.example.controls if control.name == name)
        return isinstance(menu[0], str) and len({self.with_control(name, k).tree for k in range(len(menu))}) > 1

    def fits(self, sketch: Sketch) -> bool:
        """Whether the sketch still has the example's nodes and numbers."""
        return self.sketch.same_numbers(sketch)

    @cached_property
    def sketch(self) -> Sketch:
        return sketch_of(self.model, np.zeros((node_count(self.model), 2)))


def origin_of(name: str) -> Origin:
    if name not in EXAMPLES:
        raise ModelError(f"There is no example {quote(name)}. {suggest(name, EXAMPLES)}")
    return Origin(EXAMPLES[name], EXAMPLES[name].defaults)


def saved_origin(name: str | None, values: dict[str, Any]) -> Origin | None:
    """None unless this release has that example, and its controls those values."""
    if name is None or name not in EXAMPLES:
        return None
    origin = origin_of(name)
    for control in origin.example.controls:
        value = values.get(control.name, origin.values[control.name])
        if value not in control.values:
            return None
        origin = origin.with_control(control.name, control.values.index(value))
    return origin
