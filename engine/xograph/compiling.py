"""Loops that run as plain Python on small work and compiled by numba on large.

Both ways do the same floating-point operations, so, calls to BLAS aside, they give the same bits. A hand-sized model
never waits for the compiler, nor even for numba's import.
"""

import inspect
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from .progress import nested_stage

P = ParamSpec("P")
Q = ParamSpec("Q")
R = TypeVar("R")
S = TypeVar("S")

LARGE_WORK = 1_000_000  # about two seconds of interpreted inner-loop turns
MAX_INTERPRETED = 5.0  # seconds that many small calls may add up to before compiling pays
COMPILING = "Compiling, once after installing"
ZERO: Any = np.int64(0)  # to pass to helpers: a literal 0 would have each compiled a second time

compiling_elsewhere = threading.Event()  # set while another process fills the cache
_forced: ContextVar[bool | None] = ContextVar("forced", default=None)
_cache_only: ContextVar[Any] = ContextVar("cache_only", default=None)  # a dispatcher that may load but not compile
_helpers: list[Callable[..., Any]] = []
_options: dict[Callable[..., Any], dict[str, bool]] = {}
_lock = threading.Lock()


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that compiled loops may call."""
    _helpers.append(function)
    return function


def counting_helper(function: Callable[P, R]) -> Callable[P, R]:
    """A helper that needs numba's reference counting, and may still be called from lean loops."""
    _options[function] = {"_nrt": True}
    return helper(function)


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A helper that is always inlined, because passing its arrays would cost more than its work."""
    _options[function] = {"forceinline": True}
    return helper(function)


class Loop(Generic[P, R]):
    """An entry into loop code: `loop.sized(work)(...)`, where `work` estimates the inner turns."""

    def __init__(self, function: Callable[P, R], allocates: bool = True) -> None:
        self._function, self._allocates = function, allocates
        self._compiled: Any = None  # numba's dispatcher, which compiles or loads the code when it is first called
        self._spent = 0.0

    @staticmethod
    def lean(function: Callable[Q, S]) -> "Loop[Q, S]":
        """A loop that allocates no array, nor do its helpers. It skips reference counting, which can dominate."""
        return Loop(function, allocates=False)

    def sized(self, work: float) -> Callable[P, R]:
        """The compiled or the interpreted function, whichever suits this many inner iterations."""
        wanted = _forced.get()
        if wanted is None:
            worth_compiling = self._spent > MAX_INTERPRETED and not compiling_elsewhere.is_set()
            wanted = self._compiled is not None or work > LARGE_WORK or worth_compiling
        if not wanted:
            return self._interpreted
        with _lock:
            if self._compiled is None:
                self._compiled = _compile(self._function, self._allocates)
        return self._compiled if self._compiled.signatures else self._first_compiled

    def _first_compiled(self, *args: P.args, **kwargs: P.kwargs) -> R:
        """A cache miss backs out of numba before it is reported: a watcher may wait, and numba holds a global lock."""
        token = _cache_only.set(self._compiled)
        try:
            with suppress(_CacheMiss):
                return self._compiled(*args, **kwargs)
        finally:
            _cache_only.reset(token)
        with nested_stage(COMPILING):
            return self._compiled(*args, **kwargs)

    def _interpreted(self, *args: P.args, **kwargs: P.kwargs) -> R:
        began = time.perf_counter()
        with np.errstate(all="ignore"):
            result = self._function(*args, **kwargs)
        self._spent += time.perf_counter() - began
        return result


@contextmanager
def forced(compiled: bool) -> Iterator[None]:
    """Run every loop compiled, or every loop interpreted, whatever its size."""
    token = _forced.set(compiled)
    try:
        yield
    finally:
        _forced.reset(token)


@cache
def _register_helpers() -> int:
    """Returns a checksum of their source."""
    from numba.extending import register_jitable

    for function in _helpers:
        register_jitable(error_model="numpy", **_options.get(function, {}))(function)
    return zlib.crc32(b"".join(Path(file).read_bytes() for file in sorted({inspect.getfile(f) for f in _helpers})))


class _CacheMiss(Exception):
    pass


@cache
def _listen_to_compiler() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, compiling: event.Event) -> None:
            if compiling.data["dispatcher"] is _cache_only.get():
                raise _CacheMiss

        def on_end(self, compiling: event.Event) -> None:
            pass

    event.register("numba:compile", Listener())


def _compile(function: Callable[P, R], allocates: bool) -> Callable[P, R]:
    import numba

    _listen_to_compiler()
    # numba's cache watches the entry's own file only, so the helpers' checksum goes into its name.
    entry = FunctionType(function.__code__, function.__globals__, function.__name__)
    entry.__qualname__ = f"{function.__name__}_{_register_helpers():08x}"
    # No loop is passed to compiled code as a value, which is all that the C wrapper is for.
    jit = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=allocates)
    try:
        return jit(entry, cache=True)
    except RuntimeError:  # no folder for the cache can be written
        return jit(entry)
