"""One visitor's studio."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import param

import xograph

from .show import Show, example_show, file_show, make_show


class Session(param.Parameterized):
    """A request that fails leaves the show as it was, and says why in `problem`."""

    show: Show = param.Parameter()  # type: ignore[assignment]
    position = param.Integer(0, doc="The frame on view")
    hovered = param.Integer(-1, doc="The graph node under the pointer")
    problem = param.String()
    busy = param.Boolean(False)

    def __init__(self, show: Show) -> None:
        super().__init__(show=show)
        self._requests = 0
        self._wanted = show.settings

    @property
    def hovered_variables(self) -> list[int]:
        """The variable under the pointer, or those of the observation under it."""
        graph = self.show.document.graph
        return (
            [self.hovered] if 0 <= self.hovered < graph.variables else [x for x, o in graph.edges if o == self.hovered]
        )

    async def open_example(self, name: str) -> None:
        await self._switch(lambda: example_show(name))

    async def open_file(self, name: str, data: bytes) -> None:
        await self._switch(lambda: file_show(name, xograph.loads(data)), f"{name} was not opened. ")

    async def change(self, **settings: Any) -> None:
        document = self.show.document
        wanted = self._wanted = replace(self._wanted, **settings)
        await self._switch(lambda: make_show(document, wanted))

    async def _switch(self, make: Callable[[], Show], apology: str = "") -> None:
        """Works in a thread, so that other visitors are not kept waiting. Only the latest request counts."""
        request = self._requests = self._requests + 1
        self.busy = True
        try:
            show, problem = await asyncio.to_thread(make), ""
        except xograph.ModelError as error:
            show, problem = self.show, f"{apology}{error}"
        finally:
            self.busy = request != self._requests and self.busy
        if request == self._requests:
            self._wanted = show.settings
            changes = {} if problem else {"show": show, "position": self._place_in(show), "hovered": -1}
            self.param.update(problem=problem, **changes)

    def _place_in(self, show: Show) -> int:
        """New settings keep the stage, and the last frame stays the last. Another model starts from the beginning."""
        old, new = self.show.film.frames, show.film.frames
        if show.document is not self.show.document:
            return 0
        stage = old[min(self.position, len(old) - 1)].stage
        if self.position + 1 >= len(old) or old[self.position + 1].stage != stage:
            return max((k for k, frame in enumerate(new) if frame.stage == stage), default=0)
        return next((k for k, frame in enumerate(new) if frame.stage == stage), 0)
