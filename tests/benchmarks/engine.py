"""The engine's benchmarks. Name some of races, growth, refits and starts, or nothing for all."""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np
from growth import growth
from peers import estimates, picture, races, system, timed

import xograph
from xograph import models

PROGRAMS = {
    "`import xograph`": "import xograph",
    "And solve the Nile": "import xograph, xoexamples; xograph.solve(xoexamples.EXAMPLES['nile'].build())",
    "And solve 100,000 steps": "import xograph as g; g.solve(g.models.state_space([1] * 100_000, A=1, C=1, Q=1, R=1))",
    "The same by the careful route": (
        "import xograph as g; g.solve(g.models.state_space([1] * 100_000, A=1, C=1, Q=1, R=1), 'two-filter')"
    ),
}


def refits():
    """As when a slider moves: the graph stays, and a noise level changes."""
    y, given = system(100_000, 4, 2)
    builders = {
        "100,000 steps, state size 4": lambda k: models.state_space(y, **given | {"R": k * np.eye(2)}),
        **{
            f"{side} x {side} membrane": partial(
                lambda data, k: models.membrane(data, noise=k, roughness=1), picture(side)
            )
            for side in (128, 256)
        },
    }
    print("| Model | `solve` | `log_likelihood` |")
    for name, build in builders.items():
        times = [
            statistics.median(timed(lambda: work(build(k)))[0] for k in range(1, 8))  # noqa: B023
            for work in (estimates, xograph.log_likelihood)
        ]
        print(f"| {name} | {times[0]:.3g} s | {times[1]:.3g} s |", flush=True)


def starts():
    """Whole processes, with an empty cache of compiled code and then with a full one."""
    print("| Program | Cold | Warm |")
    for name, program in PROGRAMS.items():
        with tempfile.TemporaryDirectory() as cache:
            run = partial(subprocess.run, [sys.executable, "-c", program], env=os.environ | {"NUMBA_CACHE_DIR": cache})
            cold, *warm = (timed(partial(run, check=True))[0] for _ in range(4))
        print(f"| {name} | {cold:.2g} s | {statistics.median(warm):.2g} s |", flush=True)


if __name__ == "__main__":
    for benchmark in races, growth, refits, starts:
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            benchmark()
            print()
