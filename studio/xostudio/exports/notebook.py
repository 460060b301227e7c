"""A handout in a notebook's cell."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

from xograph import Model, ModelError
from xograph.errors import counted, quote, suggest
from xograph.structure.strategies import root_names

from ..state.keeping import opened
from ..state.show import Show, example_show, make_show
from ..wording import shortened
from .handout import handout

METHODS = {"auto": "two-filter", "two-filter": "two-filter", "rts": "rts"}


class Animation:
    """What `xostudio.show` returns. It holds the finished page, so later changes to the model do not reach it."""

    def __init__(self, show: Show, height: int | None) -> None:
        self._page, self._height = handout(show), height or (700 if show.document.lesson.paragraphs else 520)
        self._title, self._steps = shortened(show.document.title, 120), len(show.film.frames)

    def save(self, path: str | PathLike[str]) -> None:
        """Write one HTML file, which needs no server and no network."""
        try:
            Path(path).write_text(self._page, encoding="utf-8")
        except OSError as error:
            raise ModelError(f"{quote(str(path))} cannot be written: {error.strerror}. Choose another path.") from None

    def __repr__(self) -> str:
        return f"Animation({self._title!r}: {counted(self._steps, 'step')})"

    def _repr_html_(self) -> str:
        """In a frame of its own, which can reach nothing of the notebook."""
        page = escape(self._page, quote=False).replace("'", "&#39;")
        style = f"display: block; width: 100%; height: {self._height}px; border: 0; border-radius: 12px"
        return (
            f'<iframe title="{escape(self._title)}" sandbox="allow-scripts" allow="fullscreen *" style="{style}" '
            f"srcdoc='{page}'></iframe>"
        )


def animation(
    model: Model | str, method: str | None, strategy: str | None, root: str | Sequence[str] | None, height: int | None
) -> Animation:
    if not isinstance(model, Model | str):
        raise ModelError(f"{quote(model)} is not a model. Give a Model, as from xograph.load, or an example's name.")
    if method is not None and method not in tuple(METHODS):
        raise ModelError(f"There is no smoother {quote(method)} to show. {suggest(method, METHODS)}")
    if height is not None and not (isinstance(height, int) and 200 <= height <= 4000):
        raise ModelError(f"The height is {quote(height)}. Give a whole number of pixels from 200 to 4,000.")
    show = example_show(model) if isinstance(model, str) else opened("Model", model)[0]
    changes: dict[str, Any] = {} if method is None else {"method": METHODS[method], "sent": ()}
    changes |= {} if strategy is None else {"strategy": strategy, "sent": ()}
    changes |= {} if root is None else {"root": tuple(root_names(root)) or None, "centred": False, "sent": ()}
    return Animation(make_show(show.document, replace(show.settings, **changes)) if changes else show, height)
