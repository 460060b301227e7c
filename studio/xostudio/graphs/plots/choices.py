"""All the plots of a solved model, by title."""

from collections.abc import Callable, Collection
from functools import partial
from weakref import WeakKeyDictionary

from xoexamples.charts import View
from xoexamples.example import Solved
from xograph.internal.graph import variables_of
from xograph.internal.solving import solve_tree

from ..documents.solved import SolvedModel
from . import bands
from .maps import map_view
from .plane import plane_view
from .trellis import trellis_view

Choice = bands.Axis | View | Callable[[], View]  # the last is worked out when it is chosen
_known: WeakKeyDictionary[SolvedModel, list[View]] = WeakKeyDictionary()


def own_views(solved: SolvedModel) -> list[View]:
    """An example's own plots."""
    origin = solved.document.origin
    if origin is None or origin.example.views is None:
        return []
    if solved not in _known:
        filtered = solve_tree(solved.trace.tree, "filter")
        _known[solved] = list(
            origin.example.views(Solved(origin.values, solved.document.model, filtered, solved.trace.solution))
        )
    return _known[solved]


def choices(solved: SolvedModel) -> dict[str, Choice]:
    register = variables_of(solved.document.model)
    maps: dict[str, Choice] = {}
    planes: dict[str, Choice] = {}
    loose: list[int] = []
    for family in register.families:
        members = register.numbers(family.name)
        if family.states and len(family.shape) == 1 and family.count > 1:
            title = f"{family.name}, as a trellis"
            maps[title] = partial(trellis_view, solved, title, members)
        elif family.states:
            loose += members
        if len(family.shape) == 1 and family.dim > 1 and family.count > 1:
            title = f"{family.name}, in the plane"
            planes[title] = partial(plane_view, solved, title, members)
        for index in range(family.dim if len(family.shape) == 2 and family.count > 1 else 0):
            title = f"{bands.title(family.name, index, family.dim)}, as a map"
            maps[title] = partial(map_view, solved, title, members, family.shape[1], index)
    if loose:
        maps["finite variables"] = partial(trellis_view, solved, "finite variables", loose)
    return {**{view.title: view for view in own_views(solved)}, **maps, **bands.views(solved), **planes}


def first_choice(solved: SolvedModel, titles: Collection[str]) -> str:
    """The plot that a model opens on."""
    origin = solved.document.origin
    return (
        origin.example.plot if origin and origin.example.plot and origin.example.plot in titles else next(iter(titles))
    )
