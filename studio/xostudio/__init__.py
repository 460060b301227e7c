"""The browser studio and the `xograph` command. Besides the command, `show` alone is a public interface."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xograph import Model

    from .graphs.exports.notebook import NotebookAnimation

__all__ = ["show"]


def show(
    model: "Model | str",
    *,
    method: str | None = None,
    strategy: str | None = None,
    root: str | Sequence[str] | None = None,
    height: int | None = None,
) -> "NotebookAnimation":
    """The graph, its sweeps and its plots, for a notebook to display or to `save(path)` as one HTML file.

    `model` may be the name of an example. `method` is "two-filter" or "rts", and `strategy` and `root` are as in
    `xograph.solve`; those left out are as the studio would have them. `height` is in pixels. Nothing is started.
    """
    from .graphs.exports.notebook import notebook_animation  # only now, so that the command starts quickly

    return notebook_animation(model, method, strategy, root, height)
