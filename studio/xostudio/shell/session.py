"""One visitor's session of a page: its state, and the running of actions on it."""

import asyncio
import json
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, Generic, TypeVar

import panel as pn
import param
from panel.io import unlocked

from xograph import ModelError
from xograph.internal.support import report

from ..formatting import shortened
from . import jobs
from .state import PageState, Request
from .upload import Upload

S = TypeVar("S", bound=PageState)
T = TypeVar("T")
QUIET = 0.4  # seconds before work shows its progress
FAULT = "That failed through a fault in the studio, and nothing has changed. The server's terminal has the details."


class Session(param.Parameterized, Generic[S]):
    """Actions run in turn, and in a thread, so that other visitors are not kept waiting. Views watch `state`.

    Parameters
    ----------
    state
        The state that the page opens in.
    actions
        All that the browser may ask for, besides "undo", "redo" and "dismiss". Each takes the state and the browser's
        unchecked arguments, and returns the next state, or refuses by raising `ModelError`. Long work first calls
        `jobs.heavy()`. The action "open_file" gets a file's name and bytes.
    render
        Gives the markup of the page's panels, by name. It runs in the action's thread.
    upload
        The files that the page takes.
    """

    state: S = param.Parameter()  # type: ignore[assignment]
    markup: dict[str, str] = param.Dict(doc="What `render` gave for the state, each part as JSON")  # type: ignore[assignment]
    busy = param.String("", doc="What is being worked on, once it has taken a while")
    position = param.Integer(0, doc="Set by the browser: the step of the animation on view")
    hovered = param.Integer(-1, doc="Set by the browser: the item under the pointer")

    def __init__(
        self,
        state: S,
        actions: Mapping[str, Callable[..., S]],
        render: Callable[[S], Mapping[str, Any]],
        upload: Upload | None = None,
    ) -> None:
        self.actions, self.upload, self._render = actions, upload or Upload(), render
        super().__init__(state=state, markup=self._markup(state), position=state.position)
        self._context = pn.state.curdoc.session_context if pn.state.curdoc else None
        self._turn, self._job, self._newest = asyncio.Lock(), jobs.Job(), Request("")
        self._loaded: Future[None] = Future()  # not asyncio's, since Bokeh may call back in another thread
        if self._context:
            pn.state.onload(lambda: self._loaded.set_result(None))

    async def do(self, name: str, *arguments: Any, field: str = "", live: bool = False) -> None:
        """Runs an action. One that fails changes nothing, and says why.

        A `live` one is part of a drag or of typing in its `field`, and is dropped if the next is waiting behind it.
        """
        self._newest = request = Request(name, arguments, field, live)
        async with self._turn:
            if self._has_left() or (live and self._newest is not request and self._newest.field == field):
                return
            before = self._current()
            try:
                state, markup = await self.run(lambda: self._apply(before, request))
            except ModelError as error:
                await self._publish(state=replace(self._current(), problem=str(error)))
            except jobs.Cancelled:
                await self._publish(state=replace(self._current(), problem="Cancelled. Nothing has changed."))
            except Exception:
                await self._publish(state=replace(self._current(), problem=FAULT))
                raise
            else:
                state = state.synced(before, self.position)
                moved = {} if state.position == self.position else {"position": state.position}
                await self._publish(state=state, markup=markup, **moved)

    async def refresh(self) -> None:
        """Renders the markup again for the step on view. Steps taken meanwhile are passed over."""
        async with self._turn:
            if (state := self._current()).position != self.state.position:
                await self._publish(state=state, markup=await asyncio.to_thread(self._markup, state))

    async def run(self, work: Callable[[], T]) -> T:
        """Does the work as a job, and shows its progress."""
        self._job = jobs.Job()
        working = asyncio.wrap_future(self._job.start(work))
        try:
            while not (await asyncio.wait([working], timeout=QUIET))[0]:
                if self._has_left():
                    self.cancel()
                await self._publish(busy=self._job.status)
            return await working
        finally:
            if self.busy:
                await self._publish(busy="")

    def cancel(self) -> None:
        self._job.cancel()

    def _current(self) -> S:
        state = replace(self.state, effects={})
        return state.synced(state, self.position)

    def _apply(self, before: S, request: Request) -> tuple[S, dict[str, str]]:
        """The changes of one drag, or of typing in one field, are one step to undo."""
        try:
            state = self._act(replace(before, problem="", mistake=None), request.name, *request.arguments)
        except ModelError as error:
            state = before.refusing(request, str(error))
        continues = bool(request.field) and request.field == before.editing
        editing = request.live and (continues or state.history is not before.history)
        state = replace(state, history=(before if continues else state).history, editing=request.field * editing)
        markup = self._markup(state)
        report("Drawing", 1.0)  # the last chance to cancel
        return state, markup

    def _act(self, state: S, name: str, *arguments: Any) -> S:
        match name, arguments:
            case "undo", ():
                return state.undo()
            case "redo", ():
                return state.redo()
            case "dismiss", ():
                return state
            case "open_file", (file, size, *more):
                try:
                    return self.actions[name](state, file, self.upload.take(size), *more)
                except ModelError as error:
                    raise ModelError(f"{shortened(file, 60)} was not opened. {error}") from None
        return self.actions[name](state, *arguments)

    def _markup(self, state: S) -> dict[str, str]:
        return {name: json.dumps(part, allow_nan=False) for name, part in self._render(state).items()}

    def _has_left(self) -> bool:
        session = getattr(self._context, "session", None)
        return session is not None and not session.connection_count

    async def _publish(self, **changes: Any) -> None:
        """Bokeh's models may change only under their document's lock, which an asynchronous callback does not hold."""

        async def update(_: object = None) -> None:
            with unlocked():  # which sends all that follows from it as one message
                self.param.update(**changes)

        # A script asks for the stored work before the page is laid out, and until then Panel may drop any change.
        while self._context and not self._loaded.done() and not self._has_left():
            await asyncio.wait([asyncio.wrap_future(self._loaded)], timeout=QUIET)
        await (self._context.with_locked_document(update) if self._context else update())
