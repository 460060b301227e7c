"""What a lesson costs the server, in processor time: `python tests/benchmarks/lessons.py`."""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from acting import User
from xoexamples import EXAMPLES


def timed(times, action, *arguments):
    start = time.process_time()
    action(*arguments)
    times.append(1000 * (time.process_time() - start))


def measure():
    """Every built-in lesson, as a visitor who is not the first meets it."""
    times = {"Turning a paragraph": [], "Answering an exercise": [], "A step that turns a paragraph": []}
    turning, answering, stepping = times.values()
    for name in EXAMPLES:
        user = User(name)
        for place, paragraph in enumerate(user.state.solved.document.lesson.paragraphs):
            timed(turning, user.turn_to, place)
            if paragraph.kind == "exercise":
                timed(answering, user.predict, place, None)
        user.turn_to(0)
        user.session.position = len(user.state.solved.animation.frames) - 1
        timed(stepping, user.follow_timeline)
    return times


if __name__ == "__main__":
    measure()
    for action, times in measure().items():
        print(f"{action}: median {np.median(times):.0f} ms, longest {max(times):.0f} ms, of {len(times)}")
