"""Thirty simulated students on one server, on loopback, for a fixed time. It stops by itself.

.venv/bin/python tests/benchmarks/classroom.py [SECONDS]
"""

import asyncio
import json
import random
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import numpy as np
import psutil

sys.path.insert(0, str(Path(__file__).parents[1]))

from serving import studio
from talking import Talker
from xoexamples import EXAMPLES

STUDENTS, PAUSE, LONGEST = 30, 3.0, 600  # the mean pause after each move, and the longest run, in seconds
MOVES = {"step": 0.7, "drag": 0.15, "edit": 0.1, "open": 0.05}
times = defaultdict(list)


@contextmanager
def timed(what):
    began = time.perf_counter()
    yield
    times[what].append(time.perf_counter() - began)


class Student:
    """Every third follows the steps in the Maths tab, which the server has to draw."""

    def __init__(self, number):
        self.rng, self.maths, self.talker = random.Random(number), number % 3 == 0, Talker()
        self.example, self.position = self.rng.choice(list(EXAMPLES)), 0

    async def arrive(self, address):
        await asyncio.sleep(self.rng.uniform(0, 10))
        with timed("arriving"):
            await self.talker.open(f"{address}?example={self.example}")
        self.edited = False

    async def work(self, end):
        while time.monotonic() < end:
            await asyncio.sleep(min(self.rng.expovariate(1 / PAUSE), 4 * PAUSE))
            await getattr(self, self.rng.choices(list(MOVES), MOVES.values())[0])()

    async def step(self):
        if self.maths and json.loads(self.talker.values["markup"])["tab"] != "Maths":
            await self.talker.do("tab", "Maths")
        frames = len(json.loads(self.talker.values["animation"])["frames"])
        for _ in range(self.rng.randint(1, 4)):
            self.position = (self.position + 1) % frames
            with timed("a step, with Maths open" if self.maths else "a step"):
                drawn = self.talker.change("lesson")  # it holds the step, so it changes even if the tab does not
                await self.talker.set("position", self.position)
                if self.maths:
                    await drawn
            await asyncio.sleep(0.5)

    async def drag(self):
        controls = EXAMPLES[self.example].controls
        if controls and not self.edited:
            name, _, values = self.rng.choice(controls)
            for live in True, True, False:
                with timed("a slider"):
                    await self.talker.do("tune", name, str(self.rng.randrange(len(values))), field=name, live=live)
            await self._follow()

    async def edit(self):
        with timed("an edit"):
            await self.talker.do("add_variable", [self.rng.uniform(0, 500), self.rng.uniform(0, 500)])
        self.edited = True
        await self._follow()

    async def open(self):
        self.example, self.edited = self.rng.choice(list(EXAMPLES)), False
        with timed("opening an example"):
            await self.talker.do("open_example", self.example)
        await self._follow()

    async def _follow(self):
        """As the player does, it goes to the server's step and reports that."""
        self.position = json.loads(self.talker.values["lesson"])["step"]
        await self.talker.set("position", self.position)


class Restorer:
    """Solves a 512 x 512 image again and again, with a second between."""

    async def arrive(self, address):
        self.talker = await Talker().open(f"{address}images")
        for action in ("open_sample", "camera"), ("choose_prior", "membrane"), ("resize", "512"):
            await self.talker.do(*action)

    async def work(self, end):
        for place in cycle(range(40, 50)):
            with timed("a 512 x 512 image"):
                await self.talker.do("set_level", "roughness", str(place))
            if time.monotonic() > end:
                return
            await asyncio.sleep(1)


async def lesson(address, seconds):
    room = [*map(Student, range(STUDENTS - 1)), Restorer()]
    async with asyncio.timeout(seconds + 120):
        await asyncio.gather(*(each.arrive(address) for each in room))
        end = time.monotonic() + seconds
        await asyncio.gather(*(each.work(end) for each in room))
    for each in room:
        each.talker.close()
    return [trouble for each in room for trouble in each.talker.troubles]


async def measure(server, seconds):
    process = psutil.Process(server.process.pid)

    def megabytes():
        return process.memory_info().rss >> 20

    await asyncio.sleep(20)  # for it to load its compiled loops
    sizes = {"at the start": megabytes()}
    for name in "first", "second":
        peak, running = 0, asyncio.ensure_future(lesson(server.address, seconds))
        while not (await asyncio.wait([running], timeout=0.05))[0]:
            peak = max(peak, megabytes())
        troubles = await running
        await asyncio.sleep(45)
        sizes |= {f"peak of the {name} lesson": peak, f"45 s after the {name}": megabytes()}
        print(f"errors in the {name} lesson: {len(troubles) + server.output().count('Traceback')}", *troubles[:3])
    return sizes


def main():
    seconds = min(float(sys.argv[1]) if len(sys.argv) > 1 else 60, LONGEST)
    subprocess.run([sys.executable, "-c", "from xostudio.server.precompile import exercise; exercise()"], check=True)
    with studio("--no-browser") as server:
        sizes = asyncio.run(measure(server, seconds))
    times["all steps"] = times["a step"] + times["a step, with Maths open"]
    print(f"{'':26}{'count':>7}{'median':>8}{'95%':>8}{'worst':>8}  (ms)")
    for what, each in sorted(times.items()):
        print(f"{what:26}{len(each):7}" + "".join(f"{1000 * q:8.0f}" for q in np.quantile(each, [0.5, 0.95, 1])))
    print(*(f"memory {when}: {size} MB" for when, size in sizes.items()), sep="\n")


if __name__ == "__main__":
    main()
