"""The page may ask only for what is listed here."""

from collections.abc import Callable
from typing import TypeVar

from ..state import GraphState

F = TypeVar("F", bound=Callable[..., GraphState])
ACTIONS: dict[str, Callable[..., GraphState]] = {}


def action(function: F) -> F:
    ACTIONS[function.__name__] = function
    return function
