"""One visitor's actions. They run in turn, and in a thread, so that other visitors are not kept waiting."""

import asyncio
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, TypeVar

import param
from bokeh.application.application import SessionContext
from panel.io import state, unlocked

from xograph import ModelError
from xograph.internal.support import watched

from .jobs import queued

T = TypeVar("T")
QUIET = 0.4  # seconds before work shows its progress
FAULT = "That failed through a fault in the studio, and nothing has changed. The server's terminal has the details."
stopping = threading.Event()  # set when the server stops, which cancels all work
# A page has one at most, and keeps it while it waits in the queue. With a bound, those who wait could take them all.
_threads = ThreadPoolExecutor(sys.maxsize, "action")


class Cancelled(Exception):
    pass


class Visit(param.Parameterized):
    busy = param.String("", doc="What is being worked on, once it has taken a while")
    problem = param.String("", doc="Why the last action failed")

    def __init__(self, context: SessionContext | None) -> None:
        super().__init__()
        self._turn, self._context = asyncio.Lock(), context
        self._stage, self._cancelled = "", False
        self._newest: tuple[str, object] = "", None  # the last request's field, and what tells it from others
        self._loaded: Future[None] = Future()  # not asyncio's, since Bokeh may call back in another thread
        if context:
            state.onload(lambda: self._loaded.set_result(None))

    async def do(self, name: str, *arguments: Any, field: str = "", live: bool = False) -> None:
        """An action that fails changes nothing, and says why.

        A `live` one is part of a drag or of typing in its `field`, and is dropped if the next is waiting behind it.
        """
        self._newest = request = field, object()
        async with self._turn:
            if self._has_left() or (live and self._newest is not request and self._newest[0] == field):
                return
            try:
                await self._act(name, arguments, field, live)
            except Cancelled:
                await self._refuse("Cancelled. Nothing has changed.")
            except ModelError as error:
                await self._refuse(str(error))
            except Exception:
                await self._refuse(FAULT)
                raise

    def cancel(self) -> None:
        """The action under way stops at the engine's next report, and is dropped."""
        self._cancelled, self._stage = True, "Cancelling…"

    async def _act(self, name: str, arguments: tuple[Any, ...], field: str, live: bool) -> None:
        raise NotImplementedError

    async def _refuse(self, problem: str) -> None:
        raise NotImplementedError

    async def _worked(self, work: Callable[[], T]) -> T:
        def run() -> T:
            with queued(self._tell) as job:

                def hear(stage: str, share: float) -> None:
                    job.give_way()
                    self._tell(f"{stage}… {share:.0%}")

                with watched(hear):
                    return work()

        self._stage, self._cancelled = "Working…", False
        working = asyncio.wrap_future(_threads.submit(copy_context().run, run))
        try:
            while not (await asyncio.wait([working], timeout=QUIET))[0]:
                self._cancelled |= self._has_left()
                await self._publish(busy=self._stage)
            return await working
        finally:
            if self.busy:
                await self._publish(busy="")

    def _has_left(self) -> bool:
        session = getattr(self._context, "session", None)
        return session is not None and not session.connection_count

    def _tell(self, stage: str) -> None:
        if self._cancelled or stopping.is_set():
            raise Cancelled
        self._stage = stage

    async def _publish(self, **changes: Any) -> None:
        """Bokeh's models may change only under their document's lock, which an asynchronous callback does not hold."""

        async def update(_: object = None) -> None:
            with unlocked():  # which sends all that follows from it as one message
                self.param.update(**changes)

        if self._context:
            await self._page_loaded()
        await (self._context.with_locked_document(update) if self._context else update())

    async def _page_loaded(self) -> None:
        """A script asks for the kept work before the page is laid out, and until then Panel may drop any change."""
        while not self._loaded.done() and not self._has_left():
            await asyncio.wait([asyncio.wrap_future(self._loaded)], timeout=QUIET)
