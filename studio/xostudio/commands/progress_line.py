"""A line on the terminal that says how far long work has got."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from xograph.internal.support import watched

QUIET = 1.0  # seconds before the line appears


@contextmanager
def ticker() -> Iterator[None]:
    """Silent unless the standard error is a terminal. The line is wiped at the end."""
    began, shown = time.monotonic(), ""

    def show(stage: str, share: float) -> None:
        nonlocal shown
        line = f"{stage}: {share:.0%} (Ctrl-C cancels)"
        if line != shown and time.monotonic() - began >= QUIET:
            print(f"\r{line:{len(shown)}}", end="", file=sys.stderr, flush=True)
            shown = line

    try:
        with watched(show if sys.stderr.isatty() else None):
            yield
    finally:
        if shown:
            print(f"\r{'':{len(shown)}}\r", end="", file=sys.stderr, flush=True)
