"""Progress reports and cancellation. Long loops run in slices and report to a callback, which may raise."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .errors import ModelError, quote

Watcher = Callable[[str, float], object]  # is told what is being done, and the share of it that is finished
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_latest: ContextVar[tuple[str, float] | None] = ContextVar("latest", default=None)


@contextmanager
def watched(watcher: Watcher | None) -> Iterator[None]:
    """Send progress reports to `watcher` within this block. With None, any outer watcher stays."""
    if watcher is not None and not callable(watcher):
        raise ModelError(f"progress is {quote(watcher)}. Give a function of (stage, share), or leave it out.")
    token = _watcher.set(_watcher.get() if watcher is None else watcher)
    before = _latest.set(None)
    try:
        yield
    finally:
        _latest.reset(before)
        _watcher.reset(token)


def report(stage: str, share: float) -> None:
    """Tell the watcher the stage and the share done. Hold no lock, since the watcher may wait for other threads."""
    if (watcher := _watcher.get()) is not None:
        _latest.set((stage, share))
        watcher(stage, share)


@contextmanager
def nested_stage(stage: str) -> Iterator[None]:
    """Report a stage of unknown length, and afterwards the stage that it interrupted."""
    earlier = _latest.get()
    report(stage, 0.0)
    yield
    if earlier:
        report(*earlier)


def slices(work: NDArray[np.float64], most: float) -> list[tuple[int, int]]:
    """Ranges of steps that each hold about `most` of the `work`, which is given step by step."""
    total = float(work.sum())
    if total <= most:
        return [(0, len(work))] if len(work) else []
    cuts = np.searchsorted(np.cumsum(work), np.linspace(0, total, min(int(total / most), 10_000) + 2)[1:-1])
    return list(pairwise(np.unique([0, *cuts, len(work)]).tolist()))


def reported(stage: str, work: NDArray[np.float64], most: float) -> Iterator[tuple[int, int]]:
    """The slices, with a report before the first and after each."""
    total, done = float(work.sum()), 0.0
    report(stage, 0.0)
    for first, last in slices(work, most):
        yield first, last
        done += float(work[first:last].sum())
        report(stage, min(done / total, 1.0))
