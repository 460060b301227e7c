"""Heavy work takes turns, first come first served, so that it leaves a core and most of the memory to all the rest."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from xograph.internal.support import counted

LIGHT = 1.5  # seconds of work, after which a job counts as heavy though it has not said so
TURN = 5.0  # seconds, after which a heavy job lets those behind it pass

_changed = threading.Condition()
_line: list["Job"] = []  # the first is at work
_current: ContextVar["Job | None"] = ContextVar("job", default=None)


class Job:
    """One action, in its own thread. `tell` hears of its place in the line, and may end the wait by raising."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell, self._began = tell, time.thread_time()
        self.since: float | None = None  # when its latest turn began
        self.bulky = False

    def wait(self) -> None:
        with _changed:
            if self not in _line:
                _line.append(self)
            elif _line[0] is self:
                return
            while ahead := _line.index(self):
                self._tell(f"Waiting for {counted(ahead, 'other job')}…")
                _changed.wait(0.2)
        self.since = time.monotonic()

    def give_way(self) -> None:
        """Only one job at a time stands aside half done, since it holds on to its memory."""
        if self.since is None:
            if time.thread_time() - self._began > LIGHT:
                self.wait()
        elif time.monotonic() - self.since > TURN and not self.bulky:
            with _changed:
                if all(job.since is None for job in _line[1:]):
                    self.leave()
                    self.wait()

    def leave(self) -> None:
        with _changed:
            if self in _line:
                _line.remove(self)
                _changed.notify_all()


@contextmanager
def queued(tell: Callable[[str], None]) -> Iterator[Job]:
    job = Job(tell)
    token = _current.set(job)
    try:
        yield job
    finally:
        _current.reset(token)
        job.leave()


def heavy(bulky: bool = False) -> None:
    """Call it before work that takes half a second or more. Outside a page's action it does nothing.

    `bulky` work holds so much memory that it never stands aside for other heavy work.
    """
    if job := _current.get():
        job.bulky = bulky
        job.wait()
