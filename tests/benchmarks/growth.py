"""How time and memory grow with size, on models of many shapes. Each size runs warm, in a process of its own."""

import json
import subprocess
import sys
import threading

import numpy as np
import psutil
from peers import NOISE, ROUGHNESS, estimates, picture, system, timed

import xograph
from xograph import models
from xograph.structure.cache import clear_structure_cache


def chain(steps, n=4, prior=True, **changes):
    y, given = system(steps, n, max(n // 2, 1))
    return lambda: models.state_space(y, **given | changes, P0=np.eye(n) if prior else None)


def varying(steps):
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(steps - 1, 4, 12))
    return chain(steps, A=rng.normal(size=(steps - 1, 4, 4)) / 3, C=rng.normal(size=(steps, 2, 4)), Q=noise @ noise.mT)


def no_datum(steps):
    def build():
        model = xograph.Model()
        x = model.variable("x", shape=steps)
        model.observe(x[1:] - x[:-1], 1.0, sigma=1)
        return model

    return build


def ring(steps):
    y = system(steps, 1, 1)[0]
    return lambda: models.reciprocal(y, M0=2.1, Mplus=1, H=1, V=1)


def hub(steps, sigma=1):
    y = system(steps, 1, 1)[0]

    def build():
        model = xograph.Model()
        x, bias = model.variable("x", shape=steps), model.variable("bias")
        model.observe(x + bias, y, sigma=1)
        model.observe(x[1:] - 0.9 * x[:-1] - bias, sigma=sigma)
        return model

    return build


def pyramid(nodes):
    scales = round(np.log(3 * nodes + 1) / np.log(4))
    levels = [None] * (scales - 1) + [picture(2 ** (scales - 1))]
    return lambda: models.quadtree(levels, A=1, B=0.3, C=1, R=NOISE**2, P0=1)


def image(pixels):
    data = picture(round(pixels**0.5))
    return lambda: models.membrane(data, noise=NOISE, roughness=ROUGHNESS)


STEPS = 100_000, 1_000_000
SHAPES = {
    "A chain, state size 4": (chain, STEPS),
    "The same with no prior": (lambda steps: chain(steps, prior=False), STEPS),
    "The same with time-varying `A`, `C` and `Q`": (varying, STEPS),
    "The same with two exact rows a step": (lambda steps: chain(steps, Q=np.diag([1.0, 1, 0, 0])), STEPS),
    "A scalar chain with no datum": (no_datum, STEPS),
    "A ring": (ring, STEPS),
    "A variable in every observation": (hub, STEPS),
    "The same with exact steps": (lambda steps: hub(steps, sigma=0), STEPS),
    "A quadtree over 512 x 512, then 1024 x 1024": (pyramid, (349_525, 1_398_101)),
    "A membrane, 512 x 512, then 1024 x 1024": (image, (512**2, 1024**2)),
}


def measured(name, size):
    """The best time; the memory in MB before the model, and at its peak; and the best time outside the kernel."""
    prepare, sizes = SHAPES[name]
    estimates(prepare(sizes[0] // 4)())
    clear_structure_cache()
    process, done, build = psutil.Process(), threading.Event(), prepare(size)
    peaks = [process.memory_info().rss]

    def watch():
        while not done.wait(0.01):
            peaks.append(process.memory_info().rss)

    threading.Thread(target=watch).start()
    times, working = [], []
    while len(times) < 2 or (len(times) < 5 and sum(times) < 8):
        clear_structure_cache()
        before = process.cpu_times().user
        times.append(timed(lambda: estimates(build()))[0])
        working.append(process.cpu_times().user - before)
        done.set()
    return min(times), peaks[0] / 1e6, max(peaks) / 1e6, min(working)


def growth(wanted=""):
    print("| Model | Smaller | Larger | Size ratio | Time ratio | User-time ratio | Memory ratio | Peak memory |")
    for name, (_, sizes) in SHAPES.items():
        if wanted in name:
            small, large = (
                json.loads(subprocess.check_output([sys.executable, __file__, name, str(n)])) for n in sizes
            )
            ratios = (
                sizes[1] / sizes[0],
                large[0] / small[0],
                large[3] / small[3],
                (large[2] - large[1]) / (small[2] - small[1]),
            )
            cells = (
                f"{small[0]:.3g} s",
                f"{large[0]:.3g} s",
                *(f"{ratio:.1f}" for ratio in ratios),
                f"{large[2] / 1e3:.2f} GB",
            )
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    print(json.dumps(measured(sys.argv[1], int(sys.argv[2]))))
