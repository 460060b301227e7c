"""Decoding a convolutional code: the primitives paper's Viterbi algorithm."""

from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from xograph import Model

from .charts import Chart, Mark, Moment, View
from .example import Control, Example, Figures, Solved, Values, steps

TITLE = "A code on a trellis"
NOTE = (
    "The coder remembers its last two bits, and sends two bits for each new one. Some arrive flipped. Here the filter "
    "and the RTS sweep are the Viterbi algorithm."
)
STATES = ("00", "01", "10", "11")  # the older bit, then the newer
BITS = 8  # and two zeros more, which bring the coder back to 00
Ints = NDArray[np.int64]


def coded(before: int, after: int) -> tuple[int, int]:
    """The generators are 7 and 5, in octal."""
    oldest, older, new = before >> 1, before & 1, after & 1
    return oldest ^ older ^ new, oldest ^ new


def transmission(message: int, flips: int) -> tuple[Ints, Ints, Ints]:
    """The coder's states, the pairs of bits that it sent, and those that arrived."""
    rng = np.random.default_rng(message)
    bits = np.pad(rng.integers(0, 2, BITS), 2)
    states = 2 * bits[:-1] + bits[1:]
    sent = np.array([coded(*move) for move in pairwise(states)])
    return states, sent, sent ^ (rng.permutation(sent.size) < flips).reshape(sent.shape)


def build(flips: int = 2, message: int = 1, chance: float = 0.1) -> Model:
    received = transmission(message, flips)[2]
    tables = np.zeros((len(received), 4, 4))
    for before, after in product(range(4), repeat=2):
        if before & 1 == after >> 1:
            wrong = (received != coded(before, after)).sum(axis=1)
            tables[:, before, after] = np.round(chance**wrong * (1 - chance) ** (2 - wrong), 12)
    model = Model(TITLE, NOTE)
    x = model.variable("x", states=STATES, shape=len(received) + 1)
    model.weigh([x[0]], [1, 0, 0, 0], name="start")
    model.weigh([x[:-1], x[1:]], tables, name="y")
    model.weigh([x[-1]], [1, 0, 0, 0], name="end")
    return model


def truth(values: Values) -> dict[str, Ints]:
    return {"x": transmission(values["message"], values["flips"])[0]}


def views(solved: Solved) -> list[View]:
    states, sent, received = transmission(solved.values["message"], solved.values["flips"])
    decoded, at = solved.smoothed.states("x")[1:] & 1, np.arange(len(sent))
    pairs = np.add.outer(at, [-0.14, 0.14])
    flipped, wrong = pairs[sent != received], decoded != states[1:] & 1
    marks = [
        Mark("text", where, np.full(where.shape, row), texts=list(map(str, bits.ravel())))
        for row, where, bits in ((3, at, states[1:] & 1), (2, pairs, sent), (1, pairs, received))
    ]
    marks.append(Mark("crosses", flipped, np.full(len(flipped), 1.35), "danger", "flipped"))
    for k in at:
        known = [Moment(f"x[{k + 1}]", "smoothed")]
        marks.append(Mark("text", [k], [0], "smooth", texts=[str(decoded[k])], after=known))
        marks += [Mark("rings", [k], [0.35], "danger", "decoded wrongly", after=known)] * bool(wrong[k])
    rows = {3.0: "message", 2.0: "sent", 1.0: "received", 0.0: "decoded"}
    words = f"Flipped on the way: {len(flipped)} of {sent.size} bits. Decoded wrongly: {wrong.sum()} of {BITS}. "
    words += "Two zeros close every message."
    chart = Chart(marks, x_ticks={}, y_ticks=rows, y_range=(-0.4, 3.4), grid=False)
    return [View("Sent and decoded", [chart], words)]


def figures(solved: Solved) -> Figures:
    states, sent, received = transmission(solved.values["message"], solved.values["flips"])
    decoded = solved.smoothed.states("x")
    resent = np.array([coded(*move) for move in pairwise(decoded)])
    wrong = (decoded ^ states)[1:] & 1
    return {"bits": BITS, "sent": sent.size, "wrong": int(wrong.sum()), "blamed": int((resent != received).sum())}


CONTROLS = (
    Control("flips", "Bits flipped", steps(0, 8)),
    Control("message", "Message", steps(1, 9)),
    Control("chance", "Chance of a flip", (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4)),
)
EXAMPLE = Example(
    "viterbi", TITLE, build, controls=CONTROLS, truth=truth, views=views, figures=figures, plot="x, as a trellis"
)
