"""A handout in a notebook's cell."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

from xograph import Model, ModelError
from xograph.internal.solving import root_names
from xograph.internal.support import counted, quote, suggest

from ...formatting import shortened
from ..documents.persistence import opened
from ..documents.solved import SolvedModel, solve_document, solved_example
from .handout import handout

METHODS = {"auto": "two-filter", "two-filter": "two-filter", "rts": "rts"}


class NotebookAnimation:
    """What `xostudio.show` returns. It holds the finished page, so later changes to the model do not reach it."""

    def __init__(self, solved: SolvedModel, height: int | None) -> None:
        self._page, self._height = handout(solved), height or (700 if solved.document.lesson.paragraphs else 520)
        self._title, self._steps = shortened(solved.document.title, 120), len(solved.animation.frames)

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
            f'<iframe title="{escape(self._title)}" sandbox="allow-scripts allow-downloads" allow="fullscreen *" '
            f'style="{style}" '
            f"srcdoc='{page}'></iframe>"
        )


def notebook_animation(
    model: Model | str, method: str | None, strategy: str | None, root: str | Sequence[str] | None, height: int | None
) -> NotebookAnimation:
    if not isinstance(model, Model | str):
        raise ModelError(f"{quote(model)} is not a model. Give a Model, as from xograph.load, or an example's name.")
    if method is not None and method not in tuple(METHODS):
        raise ModelError(f"There is no smoother {quote(method)} to show. {suggest(method, METHODS)}")
    if height is not None and not (isinstance(height, int) and 200 <= height <= 4000):
        raise ModelError(f"The height is {quote(height)}. Give a whole number of pixels from 200 to 4,000.")
    solved = solved_example(model) if isinstance(model, str) else opened("Model", model)[0]
    changes: dict[str, Any] = {} if method is None else {"method": METHODS[method], "sent": ()}
    changes |= {} if strategy is None else {"strategy": strategy, "sent": ()}
    changes |= {} if root is None else {"root": tuple(root_names(root)) or None, "centred": False, "sent": ()}
    return NotebookAnimation(
        solve_document(solved.document, replace(solved.settings, **changes)) if changes else solved, height
    )
