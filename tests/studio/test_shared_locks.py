"""A job that stands aside in the queue holds nothing that another visitor needs."""

import asyncio
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

import numpy as np
import pytest

import xograph
from xograph.caching import cached_property
from xograph.compiling import COMPILING, Loop
from xograph.progress import report, watched
from xostudio.images import actions as images
from xostudio.images.state import ImageState
from xostudio.shell import jobs
from xostudio.signals import actions as signals
from xostudio.signals.state import SignalState
from xostudio.signals.view import new_session

PATIENCE = 60  # seconds, which only a failing test waits
LOCKS = type(threading.Lock()), type(threading.RLock()), threading.Condition, threading.Semaphore


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.01)


def test_two_long_solves_of_signals_do_not_block_a_third_visitor(monkeypatch):
    solve, solving, served = xograph.solve, [], threading.Event()

    def long_solve(model, **options):
        """The first visitor's stands aside for the second's, and both last until the third has been served."""
        if len(solving) < 2:
            solving.append(model)
            first = len(solving) == 1
            jobs.heavy(bulky=not first)
            while not served.wait(0.01):
                report("Filtering", 0.5)
        return solve(model, **options)

    async def room():
        first, second, third = visitors = [new_session(SignalState()) for _ in range(3)]
        for visitor in visitors:
            await visitor.do("open_sample", "nile")
        monkeypatch.setattr("xograph.fitting.series_estimates.solve", long_solve)
        tasks = []
        try:
            for count, visitor in enumerate([first, second], 1):
                tasks.append(asyncio.ensure_future(visitor.do("open_sample", "sunspots")))
                await until(lambda count=count: len(solving) == count)
            await until(lambda: first.busy == "Waiting for 1 other job…")
            before = third.state.result
            await asyncio.wait_for(third.do("open_sample", "sunspots"), PATIENCE)
            assert third.state.result is not before and not any(task.done() for task in tasks)
        finally:
            served.set()
            await asyncio.gather(*tasks)
        assert first.state.result.picture == second.state.result.picture == third.state.result.picture

    monkeypatch.setattr(jobs, "TURN", 0)
    monkeypatch.setattr(jobs, "LIGHT", float("inf"))
    monkeypatch.setattr("xostudio.signals.state.HEAVY_WORK", float("inf"))
    monkeypatch.setattr("xostudio.shell.session.QUIET", 0.05)
    asyncio.run(room())


def test_threads_that_ask_for_a_property_at_once_do_not_wait_and_get_one_value():
    both = threading.Barrier(2, timeout=PATIENCE)

    class Shared:
        @cached_property
        def value(self):
            """Its description."""
            both.wait()
            return object()

    shared = Shared()
    with ThreadPoolExecutor(2) as threads:
        one, other = threads.map(lambda _: shared.value, range(2))
    assert one is other is shared.value and Shared.value.__doc__ == "Its description."


def shared_locks():
    """By name: those in any library's modules, in their classes and objects, and in the attributes of these."""
    found, seen = {}, set()
    level = [(name, module) for name, module in list(sys.modules.items()) if name != "threading"]
    for _ in range(4):
        parents, level = level, []
        for name, each in parents:
            if id(each) in seen:
                continue
            seen.add(id(each))
            if issubclass(type(each), LOCKS):
                found[name] = each
            elif type(each).__dictoffset__ and not issubclass(type(each), threading.Thread):
                attributes = vars(each) if issubclass(type(each), type) else object.__getattribute__(each, "__dict__")
                inner = [(key, value) for key, value in list(attributes.items()) if type(value) is not ModuleType]
                level += [(f"{name}.{key}", value) for key, value in inner]
    return found


@contextmanager
def watching_locks():
    """Yields the stages that are reported, which is where a job can stand aside, and the locks that are held then."""
    locks, stages, held = shared_locks(), set(), set()

    def taken():
        """Other threads hold a lock for an instant. One that the waiting reporter holds is never released."""
        names = {name for name, lock in locks.items() if not lock.acquire(timeout=3) or lock.release()}
        for name in names:
            del locks[name]
        return names

    def hear(stage, _):
        stages.add(stage)
        held.update(other.submit(taken).result())

    with ThreadPoolExecutor(1) as other:
        other.submit(taken).result()  # to pass over those that are held for good
        with watched(hear):
            yield stages, held


class Descriptor:
    lock = None


class Owner:
    value = Descriptor()


@pytest.mark.parametrize("kind", [threading.Lock, threading.RLock])
def test_the_watch_finds_a_lock_that_a_class_keeps_in_a_descriptor(monkeypatch, kind):
    monkeypatch.setattr(xograph, "Owner", Owner, raising=False)
    monkeypatch.setattr(Owner.value, "lock", kind())
    with watching_locks() as (_, held):
        report("Filtering", 0.0)
        assert not held
        with Owner.value.lock:
            report("Filtering", 0.5)
    assert [name.endswith("Owner.value.lock") for name in held] == [True]


def test_no_lock_is_held_where_signals_and_images_can_stand_aside():
    import_module("numba")
    with watching_locks() as (stages, held):
        state = SignalState().open_file("mine.csv", b"t,y\n1,5\n2,7\n3,6\n4,9\n5,8\n6,12\n7,10\n", "key")
        for name, *arguments in ("model", "trend"), ("fit",), ("export_csv",), ("graph", "light"):
            state = new_session(signals.ACTIONS[name](state, *arguments)).state  # which renders it
        images.graph(ImageState().open_sample("microaneurysms"), "light")
    assert {"Fitting", "Filtering", "Smoothing"} <= stages and not held


def test_no_lock_is_held_where_compiling_is_reported(tmp_path, monkeypatch):
    (tmp_path / "tripling.py").write_text("def triple(x):\n    return 3 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    import_module("numba")
    assert any("compiler_lock" in name for name in shared_locks())
    with watching_locks() as (stages, held):
        assert Loop(import_module("tripling").triple).sized(np.inf)(2) == 6
    assert stages == {COMPILING} and not held


def test_those_who_wait_in_the_queue_do_not_take_every_thread():
    served = threading.Event()

    def long_work():
        jobs.heavy(bulky=True)
        return served.wait(PATIENCE)

    async def room():
        crowd = [asyncio.ensure_future(new_session(SignalState()).run(long_work)) for _ in range(300)]
        await asyncio.sleep(0)
        await new_session(SignalState()).run(served.set)
        assert all(await asyncio.gather(*crowd))

    asyncio.run(room())
