"""One visitor's studio: the desk, and the queue of actions on it."""

import asyncio
from dataclasses import replace
from typing import Any

import param
from bokeh.application.application import SessionContext

from xoexamples.charts import View
from xograph import ModelError
from xograph.progress import report, watched

from .actions import ACTIONS
from .plots.choices import own_views
from .sheets.tabs import as_json
from .state.desk import Desk, Mistake


class Cancelled(Exception):
    pass


class Session(param.Parameterized):
    """Actions run in turn, and in a thread, so that other visitors are not kept waiting."""

    desk: Desk = param.Parameter()  # type: ignore[assignment]
    sheet: tuple[str, str] = param.Parameter(doc="The open tab, and what it marks on the canvas")  # type: ignore[assignment]
    position = param.Integer(0, doc="The frame on view, as the browser last said")
    hovered = param.Integer(-1, doc="The graph node under the pointer")
    view: View | None = param.Parameter(doc="The charts on show, if any")  # type: ignore[assignment]
    busy = param.String("", doc="What is being worked on, once it has taken a while")

    def __init__(self, desk: Desk, context: SessionContext | None = None) -> None:
        super().__init__(desk=desk, sheet=as_json(desk), position=desk.position)
        self._turn, self._context = asyncio.Lock(), context
        self._stage, self._cancelled = "", False

    @property
    def hovered_variables(self) -> list[int]:
        """The variable under the pointer, or those of the observation under it."""
        graph = self.desk.show.document.graph
        if 0 <= self.hovered < graph.variables:
            return [self.hovered]
        return [x for x, o in graph.edges if o == self.hovered]

    async def do(self, name: str, *arguments: Any, field: str = "", live: bool = False) -> None:
        """An action that fails changes nothing, and says why: in its `field` if it has one, and else above the page."""
        async with self._turn:
            before = self._current()
            self._stage, self._cancelled = "Working…", False
            with watched(self._hear):
                working = asyncio.ensure_future(asyncio.to_thread(_acted, before, name, arguments, field, live))
            try:
                while not (await asyncio.wait([working], timeout=0.4))[0]:
                    self.busy = self._stage
                desk, sheet = await working
            except Cancelled:
                desk, sheet = replace(before, problem="Cancelled. Nothing has changed."), self.sheet
            finally:
                self.busy = ""
            moved = desk.show is not before.show or "seek" in desk.cues
            hovered = self.hovered if desk.show is before.show else -1
            await self._publish(
                desk=desk, sheet=sheet, hovered=hovered, **({"position": desk.position} if moved else {})
            )

    def cancel(self) -> None:
        """The action under way stops at the engine's next report, and is dropped."""
        self._cancelled, self._stage = True, "Cancelling…"

    def _hear(self, stage: str, share: float) -> None:
        if self._cancelled:
            raise Cancelled
        self._stage = f"{stage}… {share:.0%}"

    async def follow(self) -> None:
        """Brings a tab that depends on the step up to date. Steps taken meanwhile are passed over."""
        if self.desk.tab in ("Maths", "Structure"):
            async with self._turn:
                if self.desk.position != self._current().position:
                    desk = self._current()
                    await self._publish(desk=desk, sheet=await asyncio.to_thread(as_json, desk))

    async def _publish(self, **changes: Any) -> None:
        """Bokeh's models may change only under their document's lock, which an asynchronous callback does not hold."""

        async def update(_: object = None) -> None:
            self.param.update(**changes)

        await (self._context.with_locked_document(update) if self._context else update())

    def _current(self) -> Desk:
        return replace(self.desk, position=min(self.position, len(self.desk.show.film.frames) - 1), cues={})


def _acted(before: Desk, name: str, arguments: tuple[Any, ...], field: str, live: bool) -> tuple[Desk, tuple[str, str]]:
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
