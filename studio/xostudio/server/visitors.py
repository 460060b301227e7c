"""Counting visitors. A visitor is a browser, so that one who is in can reload or change pages in a full studio."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from typing import Literal

MAX_PAGES = 20  # of one visitor
CONNECT_TIMEOUT = 30  # seconds that a page has to connect, on a crowded network


class Visitors:
    """A page counts from its request until its websocket closes, or until its time to connect is up."""

    def __init__(self, limit: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.limit, self._clock = limit, clock
        self._expected: list[tuple[str, float]] = []  # a visitor, and the deadline to connect
        self._connected: list[tuple[str, Callable[[], bool]]] = []  # a visitor, and whether the websocket is open
        self._lock = threading.Lock()  # Bokeh may authenticate requests in several threads

    def request_page(self, visitor: str) -> Literal["admitted", "too many visitors", "too many pages"]:
        with self._lock:
            self._prune()
            pages = Counter(each for each, _ in [*self._expected, *self._connected])
            if visitor not in pages and len(pages) >= self.limit:
                return "too many visitors"
            if pages[visitor] >= MAX_PAGES:
                return "too many pages"
            self._expected.append((visitor, self._clock() + CONNECT_TIMEOUT))
            return "admitted"

    def connect(self, visitor: str, is_open: Callable[[], bool]) -> None:
        """The page may have come from another process, which has then admitted it."""
        with self._lock:
            self._prune()
            if page := next((page for page in self._expected if page[0] == visitor), None):
                self._expected.remove(page)
            self._connected.append((visitor, is_open))

    def _prune(self) -> None:
        now = self._clock()
        self._expected = [(visitor, deadline) for visitor, deadline in self._expected if deadline > now]
        self._connected = [(visitor, is_open) for visitor, is_open in self._connected if is_open()]
