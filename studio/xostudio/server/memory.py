"""Returning memory to the system once visitors have left."""

import ctypes
import gc
import sys
from contextlib import suppress

from bokeh.server.server import Server

from xograph.internal.support import clear_structure_cache


class MemoryReleaser:
    """To be called every few seconds."""

    def __init__(self, server: Server) -> None:
        self._server, self._most = server, 0

    def __call__(self) -> None:
        """A collection stops everyone for a moment, so it waits until half of the visitors have gone."""
        present = len(self._server.get_sessions())
        self._most = max(self._most, present)
        if self._most and present <= self._most // 2:
            self._most = present
            if not present:
                clear_structure_cache()
            gc.collect()
            _trim()


def _trim() -> None:
    """glibc keeps freed memory unless it is asked. Other systems' allocators return it by themselves."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
