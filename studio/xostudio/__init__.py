"""The browser studio and the `xograph` command. Besides the command, `show` and `plot` are its public interface."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xograph import Model, Solution

    from .graphs.exports.notebook import NotebookAnimation

__all__ = ["plot", "show"]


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


def plot(solution: "Solution") -> Any:
    """A solution's estimates with their 95% bands, as the studio plots them.

    Parameters
    ----------
    solution
        From `xograph.solve`. It must be consistent, and have a continuous variable.

    Returns
    -------
    holoviews.Overlay or holoviews.Layout
        A plot for each component of each series, and one for all other variables. Several make a layout. A grid of
        more than 400 variables gives two images, its estimate and its standard deviation. A notebook displays the
        result after `holoviews.extension("bokeh")`, and `holoviews.save` writes it to a file.

    Examples
    --------
    >>> import xograph, xostudio
    >>> model = xograph.models.state_space([1.0, 3.0, 2.0], A=1, C=1, Q=1, R=1)
    >>> type(xostudio.plot(xograph.solve(model))).__name__
    'Overlay'
    """
    from .graphs.exports.plot import solution_plot

    return solution_plot(solution)
