"""The job queue. Heavy work takes turns, so that it leaves a core and most of the memory to all the rest."""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from typing import TypeVar

from xograph.internal.support import counted, watched

T = TypeVar("T")
LIGHT = 1.5  # seconds of work, after which a job counts as heavy though it has not said so
TURN = 5.0  # seconds, after which a heavy job lets those behind it pass

stopping = threading.Event()  # set when the server stops, which cancels all work
# A page has one at most, and keeps it while it waits in the queue. With a bound, those who wait could take them all.
_threads = ThreadPoolExecutor(sys.maxsize, "action")
_changed = threading.Condition()
_queue: list["Job"] = []  # the first is at work
_current: ContextVar["Job | None"] = ContextVar("job", default=None)


class Cancelled(Exception):
    pass


class Job:
    """One action, in its own thread. `status` gives its progress, or its place in the queue."""

    def __init__(self) -> None:
        self.status, self.bulky, self._cancelled = "Working…", False, False
        self.since: float | None = None  # when its latest turn began

    def start(self, work: Callable[[], T]) -> Future[T]:
        def run() -> T:
            self._began = time.thread_time()
            _current.set(self)
            try:
                with watched(self._progressed):
                    return work()
            finally:
                self._leave()

        return _threads.submit(copy_context().run, run)

    def cancel(self) -> None:
        """The work stops at the engine's next report, by raising `Cancelled`."""
        self._cancelled, self.status = True, "Cancelling…"

    def wait(self) -> None:
        with _changed:
            if self not in _queue:
                _queue.append(self)
            elif _queue[0] is self:
                return
            while ahead := _queue.index(self):
                self._report(f"Waiting for {counted(ahead, 'other job')}…")
                _changed.wait(0.2)
        self.since = time.monotonic()

    def _progressed(self, stage: str, share: float) -> None:
        """Only one job at a time stands aside half done, since it holds on to its memory."""
        if self.since is None:
            if time.thread_time() - self._began > LIGHT:
                self.wait()
        elif time.monotonic() - self.since > TURN and not self.bulky:
            with _changed:
                if all(job.since is None for job in _queue[1:]):
                    self._leave()
                    self.wait()
        self._report(f"{stage}… {share:.0%}")

    def _report(self, status: str) -> None:
        if self._cancelled or stopping.is_set():
            raise Cancelled
        self.status = status

    def _leave(self) -> None:
        with _changed:
            if self in _queue:
                _queue.remove(self)
                _changed.notify_all()


def heavy(bulky: bool = False) -> None:
    """Call it before work that takes half a second or more. Outside a page's action it does nothing.

    `bulky` work holds so much memory that it never stands aside for other heavy work.
    """
    if job := _current.get():
        job.bulky = bulky
        job.wait()
