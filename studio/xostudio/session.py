"""One visitor's page of graphs: the desk, and the actions on it."""

import asyncio
from dataclasses import replace
from typing import Any

import param
from bokeh.application.application import SessionContext

from xograph import ModelError
from xograph.progress import report

from .actions import ACTIONS
from .plots.choices import own_views
from .sheets.tabs import as_json
from .state.desk import Desk, Mistake
from .visit import Visit


class Session(Visit):
    desk: Desk = param.Parameter()  # type: ignore[assignment]
    sheet: tuple[str, ...] = param.Parameter(doc="The open tab, its marks on the canvas, the lesson")  # type: ignore[assignment]
    position = param.Integer(0, doc="The frame on view, as the browser last said")
    hovered = param.Integer(-1, doc="The graph node under the pointer")

    def __init__(self, desk: Desk, context: SessionContext | None = None) -> None:
        super().__init__(context)
        self.param.update(desk=desk, sheet=as_json(desk), position=desk.position, problem=desk.problem)

    @property
    def hovered_variables(self) -> list[int]:
        """The variable under the pointer, or those of the observation under it."""
        graph = self.desk.show.document.graph
        if 0 <= self.hovered < graph.variables:
            return [self.hovered]
        return [x for x, o in graph.edges if o == self.hovered]

    async def follow(self) -> None:
        """Brings a tab that depends on the step up to date. Steps taken meanwhile are passed over."""
        if self.desk.tab in ("Maths", "Structure"):
            async with self._turn:
                if self.desk.position != self._current().position:
                    desk = self._current()
                    await self._publish(desk=desk, sheet=await asyncio.to_thread(as_json, desk))

    async def _act(self, name: str, arguments: tuple[Any, ...], field: str, live: bool) -> None:
        """A mistake is explained in its `field` if it has one, and else above the page."""
        before = self._current()
        desk, sheet = await self._worked(lambda: _acted(before, name, arguments, field, live))
        moved = desk.show is not before.show or "seek" in desk.cues
        stayed = desk.position == before.position and not desk.cues.keys() & {"seek", "fit"}
        if stayed and len(desk.show.film.frames) == len(before.show.film.frames):  # keep the steps taken meanwhile
            desk = replace(desk, position=self._current().position)
        hovered = self.hovered if desk.show is before.show else -1
        place = {"position": desk.position} if moved else {}
        await self._publish(desk=desk, sheet=sheet, hovered=hovered, problem=desk.problem, **place)

    async def _refuse(self, problem: str) -> None:
        await self._publish(desk=replace(self._current(), problem=problem), problem=problem)

    def _current(self) -> Desk:
        return replace(self.desk, position=min(self.position, len(self.desk.show.film.frames) - 1), cues={})


def _acted(before: Desk, name: str, arguments: tuple[Any, ...], field: str, live: bool) -> tuple[Desk, tuple[str, ...]]:
    """While the user is still typing, a mistake goes unremarked, except in the text view, and edits undo as one."""
    try:
        desk = ACTIONS[name](replace(before, problem="", mistake=None), *arguments)
    except ModelError as error:
        if not field:
            desk = replace(before, problem=str(error))
        else:
            quiet = live and name != "retype"
            desk = replace(before, mistake=None if quiet else Mistake(field, arguments[-1], str(error)))
    changed = desk.show.document is not before.show.document
    if changed and field and field == before.typing:
        desk = replace(desk, past=before.past)
    desk = replace(desk, typing=field if live and (changed or field == before.typing) else "")
    _ = desk.show.as_json, desk.show.all_on, own_views(desk.show)  # worked out here, off the server's own thread
    sheet = as_json(desk)
    report("Drawing", 1.0)  # the last chance to cancel
    return desk, sheet
