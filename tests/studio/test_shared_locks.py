"""A job that stands aside in the queue holds nothing that another visitor needs."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import xograph
from xograph.caching import cached_property
from xograph.progress import report
from xostudio import queueing
from xostudio.labs.session import LabSession
from xostudio.labs.signals import lab

PATIENCE = 60  # seconds, which only a failing test waits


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
            queueing.heavy(bulky=not first)
            while not served.wait(0.01):
                report("Filtering", 0.5)
        return solve(model, **options)

    async def room():
        first, second, third = visitors = [LabSession(lab.LAB) for _ in range(3)]
        for visitor in visitors:
            await visitor.do("open_sample", "nile")
        monkeypatch.setattr(xograph, "solve", long_solve)
        tasks = []
        try:
            for count, visitor in enumerate([first, second], 1):
                tasks.append(asyncio.ensure_future(visitor.do("open_sample", "sunspots")))
                await until(lambda count=count: len(solving) == count)
            await until(lambda: first.busy == "Waiting for 1 other job…")
            before = third.result
            await asyncio.wait_for(third.do("open_sample", "sunspots"), PATIENCE)
            assert third.result is not before and not any(task.done() for task in tasks)
        finally:
            served.set()
            await asyncio.gather(*tasks)
        assert first.result.picture == second.result.picture == third.result.picture

    monkeypatch.setattr(queueing, "TURN", 0)
    monkeypatch.setattr(queueing, "LIGHT", float("inf"))
    monkeypatch.setattr(lab, "HEAVY_WORK", float("inf"))
    monkeypatch.setattr("xostudio.visit.QUIET", 0.05)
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
