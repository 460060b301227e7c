"""The `Example` class: a model builder with its controls, plots and lesson."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xograph import Model, Solution

from .charts import View

Values = Mapping[str, Any]  # one for each control
Figures = Mapping[str, float | str]  # by the names that a lesson quotes them by


class Control(NamedTuple):
    """Sets the argument `name` of `build`. Numbers make a slider, and words a menu."""

    name: str
    label: str
    values: Sequence[float] | Sequence[str]


class Solved(NamedTuple):
    """An example as it is on show. `filtered` holds what the inward sweep knew of each variable."""

    values: Values
    model: Model
    filtered: Solution
    smoothed: Solution


@dataclass(frozen=True)
class Example:
    """A model, and the settings that show it best. Each argument of `build` has a default and a control."""

    name: str
    title: str
    build: Callable[..., Model]
    strategy: str = "layers"
    method: str = "rts"
    root: str | None = None
    controls: Sequence[Control] = ()
    tree: Callable[[Values], tuple[str, str | tuple[str, ...] | None]] | None = None  # if a control picks these two
    truth: Callable[[Values], Mapping[str, ArrayLike]] | None = None  # by variable or family, if the data are made up
    views: Callable[[Solved], Sequence[View]] | None = None  # its own plots, ahead of those that any model has
    plot: str | None = None  # the title of the plot to open on, if it is not the first
    figures: Callable[[Solved], Figures] | None = None  # what its lesson quotes, beyond what any model has

    @property
    def lesson(self) -> str:
        """The text of `lessons/NAME.md`, if there is one."""
        path = files(__package__) / "lessons" / f"{self.name}.md"
        return path.read_text(encoding="utf-8") if path.is_file() else ""

    @property
    def defaults(self) -> dict[str, Any]:
        parameters = inspect.signature(self.build).parameters
        return {control.name: parameters[control.name].default for control in self.controls}


def steps(low: float, high: float, step: float = 1) -> tuple[float, ...]:
    """Evenly spaced values, both ends included. Whole numbers stay whole."""
    return tuple(round(low + k * step, 10) + 0 for k in range(round((high - low) / step) + 1))


def ratios(low: float, high: float) -> tuple[float, ...]:
    """Round values that grow by about half each time: 1, 1.5, 2, 3, 5, 7, 10 and so on."""
    powers = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1)
    values = (float(f"{digits}e{power}") for power in powers for digits in (1, 1.5, 2, 3, 5, 7))
    return tuple(value for value in values if low <= value <= high)
