"""The table of actions, and the decorator that adds to it. The browser may ask for nothing else."""

from collections.abc import Callable
from typing import TypeVar

from ..state import GraphState

F = TypeVar("F", bound=Callable[..., GraphState])
ACTIONS: dict[str, Callable[..., GraphState]] = {}


def action(function: F) -> F:
    ACTIONS[function.__name__] = function
    return function
