"""What an example consists of."""

from collections.abc import Callable
from dataclasses import dataclass

from xograph import Model


@dataclass(frozen=True)
class Example:
    """A model, and the settings that show it best."""

    name: str
    title: str
    build: Callable[[], Model]
    strategy: str = "layers"
    method: str = "rts"
    root: str | None = None
