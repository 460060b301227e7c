"""One visitor's page of graphs: the state, and the actions on it."""

import asyncio
from dataclasses import replace
from typing import Any

import param
from bokeh.application.application import SessionContext

from xograph import ModelError
from xograph.internal.support import report

from ..shell.session import Visit
from ..shell.state import Mistake
from .actions import ACTIONS
from .plots.choices import own_views
from .state import GraphState
from .tabs.registry import as_json


class Session(Visit):
    state: GraphState = param.Parameter()  # type: ignore[assignment]
    sheet: tuple[str, ...] = param.Parameter(doc="The open tab, its marks on the canvas, the lesson")  # type: ignore[assignment]
    position = param.Integer(0, doc="The frame on view, as the browser last said")
    hovered = param.Integer(-1, doc="The graph node under the pointer")

    def __init__(self, state: GraphState, context: SessionContext | None = None) -> None:
        super().__init__(context)
        self.param.update(state=state, sheet=as_json(state), position=state.position, problem=state.problem)

    @property
    def hovered_variables(self) -> list[int]:
        """The variable under the pointer, or those of the observation under it."""
        graph = self.state.solved.document.graph
        if 0 <= self.hovered < graph.variables:
            return [self.hovered]
        return [x for x, o in graph.edges if o == self.hovered]

    async def follow(self) -> None:
        """Brings a tab that depends on the step up to date. Steps taken meanwhile are passed over."""
        if self.state.tab in ("Maths", "Structure"):
            async with self._turn:
                if self.state.position != self._current().position:
                    state = self._current()
                    await self._publish(state=state, sheet=await asyncio.to_thread(as_json, state))

    async def _act(self, name: str, arguments: tuple[Any, ...], field: str, live: bool) -> None:
        """A mistake is explained in its `field` if it has one, and else above the page."""
        before = self._current()
        state, sheet = await self._worked(lambda: _acted(before, name, arguments, field, live))
        moved = state.solved is not before.solved or "seek" in state.cues
        stayed = state.position == before.position and not state.cues.keys() & {"seek", "fit"}
        if stayed and len(state.solved.animation.frames) == len(
            before.solved.animation.frames
        ):  # keep the steps taken meanwhile
            state = replace(state, position=self._current().position)
        hovered = self.hovered if state.solved is before.solved else -1
        place = {"position": state.position} if moved else {}
        await self._publish(state=state, sheet=sheet, hovered=hovered, problem=state.problem, **place)

    async def _refuse(self, problem: str) -> None:
        await self._publish(state=replace(self._current(), problem=problem), problem=problem)

    def _current(self) -> GraphState:
        return replace(self.state, position=min(self.position, len(self.state.solved.animation.frames) - 1), cues={})


def _acted(
    before: GraphState, name: str, arguments: tuple[Any, ...], field: str, live: bool
) -> tuple[GraphState, tuple[str, ...]]:
    """While the user is still typing, a mistake goes unremarked, except in the text view, and edits undo as one."""
    try:
        state = ACTIONS[name](replace(before, problem="", mistake=None), *arguments)
    except ModelError as error:
        if not field:
            state = replace(before, problem=str(error))
        else:
            quiet = live and name != "retype"
            state = replace(before, mistake=None if quiet else Mistake(field, arguments[-1], str(error)))
    changed = state.solved.document is not before.solved.document
    if changed and field and field == before.typing:
        state = replace(state, past=before.past)
    state = replace(state, typing=field if live and (changed or field == before.typing) else "")
    _ = (
        state.solved.as_json,
        state.solved.all_on,
        own_views(state.solved),
    )  # worked out here, off the server's own thread
    sheet = as_json(state)
    report("Drawing", 1.0)  # the last chance to cancel
    return state, sheet
