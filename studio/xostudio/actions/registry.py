"""The page may ask only for what is listed here."""

from collections.abc import Callable
from typing import TypeVar

from ..state.desk import Desk

F = TypeVar("F", bound=Callable[..., Desk])
ACTIONS: dict[str, Callable[..., Desk]] = {}


def action(function: F) -> F:
    ACTIONS[function.__name__] = function
    return function
