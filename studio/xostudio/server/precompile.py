"""Compiling the engine's loops in the background, so that no visitor waits for it."""

import os
import subprocess
import sys
import threading

import xograph
from xoexamples import EXAMPLES
from xograph.internal.support import compiling_elsewhere, forced
from xograph.theory.detection import Failure, glr

from ..images import precompile as images
from ..signals import precompile as signals


def warm_up() -> None:
    """Another process fills numba's cache, since compiling here would hold the interpreter's lock for seconds."""

    def work() -> None:
        quiet, gently = subprocess.DEVNULL, getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
        command = [sys.executable, "-P", "-m", __name__]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, creationflags=gently
        ) as other:
            if other.wait() == 0:
                exercise()
        compiling_elsewhere.clear()

    compiling_elsewhere.set()
    threading.Thread(target=work, daemon=True).start()


def exercise() -> None:
    model = EXAMPLES["ring"].build()
    with forced(True):
        for strategy in "layers", "min-fill":
            solution = xograph.solve(model, strategy=strategy)
        signals.exercise()
        images.exercise()
        xograph.weights(solution, model["x0"])
        xograph.standardised_residuals(solution)
        xograph.trace(EXAMPLES["viterbi"].build())
        glr(xograph.models.state_space([0, 1, 2], A=1, C=1, Q=1, R=1), {"bias": Failure({"y": 1})})


def _exit_with_parent() -> None:
    """The server holds the other end of the standard input, and never writes to it."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    exercise()
