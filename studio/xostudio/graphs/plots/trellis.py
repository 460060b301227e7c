"""Finite variables as a trellis: a column of states each, with the survivors and the trace-back."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from xoexamples.charts import Chart, Colour, Kind, Mark, Moment, View
from xograph import Decision
from xograph.internal.solving import back_pointers, is_finite_step
from xograph.internal.support import Flags, Ints

from ...formatting import number_text, shortened
from ..documents.solved import SolvedModel
from ..editing import marks
from ..editing.sketch import TableNode
from .phases import phases

MOST_COLUMNS = 150
MOST_STATES = 32  # beyond which only the chosen ones are drawn
MOST_NAMED = 8  # states, that have room for words beside them
MOST_MOVES = 20_000
Point = tuple[int, int]  # a column and a state


class Trellis:
    def __init__(self, solved: SolvedModel, variables: Sequence[int]) -> None:
        self._solved, self._column = solved, {v: k for k, v in enumerate(variables)}
        self._nodes = [node for v, node in enumerate(solved.document.sketch.variables) if v in self._column]
        self._number = {node.name: k for k, node in enumerate(self._nodes)}
        self._known = {
            phase: {k: found for v, k in self._column.items() if isinstance(found := estimates.get(v), Decision)}
            for phase, estimates in phases(solved).items()
        }
        self._allowed = self._moves()
        self._height = max(len(node.states) for node in self._nodes)
        self._alike = len({node.states for node in self._nodes}) == 1

    def chart(self) -> Chart:
        drawn = [*self._lattice(), *self._survivors(), *self._fronts()] if self._height <= MOST_STATES else []
        drawn += [*self._conflicts(), *self._best_path(), *self._truth()]
        drawn.append(Mark("thin", [-0.3, np.nan, 1.09 * len(self._nodes) - 0.9], [np.nan] * 3))  # room for the words
        chosen = self._known["smoothed"]
        return Chart(
            drawn,
            x_ticks={k: shortened(node.name, 10) for k, node in enumerate(self._nodes)},
            y_ticks={-k: shortened(state, 12) for k, state in enumerate(self._nodes[0].states) if self._alike},
            y_range=(0.6 - self._height, 0.3),
            grid=False,
            places={node.name: (k, -chosen[k].index if k in chosen else 0) for k, node in enumerate(self._nodes)},
        )

    def _at(self, column: int, phase: str = "filtered") -> list[Moment]:
        return [Moment(self._nodes[column].name, "filtered" if phase == "filtered" else "smoothed")]

    def _moves(self) -> dict[int, Flags]:
        """For each column that shares a table with the next, the pairs of states that their tables allow."""
        allowed: dict[int, Flags] = {}
        for node in self._solved.document.sketch.relations:
            columns = [self._number.get(name, -2) for name in node.A]
            if isinstance(node, TableNode) and len(columns) == 2 and abs(columns[0] - columns[1]) == 1:
                pairs = node.table > (-np.inf if node.logarithmic else 0)
                allowed[min(columns)] = allowed.get(min(columns), True) & (
                    pairs if columns[0] < columns[1] else pairs.T
                )
        return allowed

    def _lattice(self) -> Iterator[Mark]:
        moves = [((k, i), (k + 1, j)) for k, pairs in self._allowed.items() for i, j in np.argwhere(pairs).tolist()]
        yield _mark("thin", _apart(moves if len(moves) <= MOST_MOVES else []), "line", "allowed" * bool(moves))
        points = [(k, i) for k, node in enumerate(self._nodes) for i in range(len(node.states))]
        yield _mark("dots", points, "wire")
        if not self._alike and self._height <= MOST_NAMED:
            texts = [shortened(self._nodes[k].states[i], 8) for k, i in points]
            yield Mark("text", [k for k, _ in points], [-i - 0.25 for _, i in points], "muted", texts=texts)

    def _pointers(self) -> Iterator[tuple[int, int, Ints]]:
        """In the filter's order: a column, the one that the filter came from, and each state's best predecessor."""
        tree = self._solved.trace.tree
        for step in self._solved.trace.steps:
            at_link = step.kind == "filter" and tree.nodes[step.node].kind == "o"
            if at_link and is_finite_step(step) and step.target is not None:
                ends = [tree.nodes[node].members for node in (step.target, *step.sources)]
                columns = [self._number.get(name, -2) for members in ends for name in members]
                if len(columns) == 2 and abs(columns[0] - columns[1]) == 1:
                    pointers = back_pointers(step).log_table
                    yield columns[0], columns[1], pointers.argmax(axis=1)

    def _survivors(self) -> Iterator[Mark]:
        """A move survives until no state at the filter's front descends from it."""
        links: dict[int, tuple[int, Ints]] = {}
        alive: dict[int, set[int]] = {}
        dropped: list[tuple[int, set[int], list[Moment]]] = []
        for here, before, pointers in self._pointers() if self._known["filtered"] else ():
            if here in links or here not in self._known["filtered"]:
                continue
            links[here], k = (before, pointers), here
            alive[here] = set(np.flatnonzero(np.isfinite(self._known["filtered"][here].scores)).tolist())
            while links[k][0] in links and (gone := alive[links[k][0]] - set(links[k][1][list(alive[k])].tolist())):
                k = links[k][0]
                alive[k] -= gone
                dropped.append((k, gone, self._at(here)))
        for k, states, until in [*dropped, *((k, states, []) for k, states in alive.items())]:
            moves = [((links[k][0], int(links[k][1][i])), (k, i)) for i in sorted(states)]
            yield _mark("dashed", _apart(moves), "filter", "survivor", self._at(k), until)

    def _fronts(self) -> Iterator[Mark]:
        """Each state that the filter finds possible and, while it is at the front, its score."""
        order = [
            self._column[r.variable]
            for r in self._solved.animation.reveals
            if not r.smoothed and r.variable in self._column
        ]
        following = dict(pairwise(order))
        for k, decision in self._known["filtered"].items():
            points = [(k, i) for i in np.flatnonzero(np.isfinite(decision.scores)).tolist()]
            yield _mark("dots", points, "filter", "", self._at(k))
            if self._alike and self._height <= MOST_NAMED:
                texts = [number_text(round(decision.scores[i], 1), 3) for _, i in points]
                until = self._at(following[k]) if k in following else self._at(k, "smoothed")
                x, y = [1.07 * len(self._nodes) - 0.95] * len(points), [-i for _, i in points]
                yield Mark("text", x, y, "filter", texts=texts, after=self._at(k), until=until)

    def _best_path(self) -> Iterator[Mark]:
        chosen = self._known["smoothed"]
        for k, decision in chosen.items():
            now = self._at(k, "smoothed")
            if k in self._allowed:
                move = [(k, decision.index), (k + 1, chosen[k + 1].index)]
                yield _mark("line", move, "smooth", "most likely", now + self._at(k + 1, "smoothed"))
            yield _mark("rings", [(k, decision.index)], "smooth", "most likely", now)
            if rivals := [(k, i) for i in np.flatnonzero(decision.scores == 0).tolist() if i != decision.index]:
                yield _mark("rings", rivals, "merge", "tied", now)

    def _conflicts(self) -> Iterator[Mark]:
        sketch = self._solved.document.sketch
        touched = {name for each in self._solved.trace.solution.conflicts for name in sketch.relation(each).A}
        for k in sorted(self._number[name] for name in touched & self._number.keys()):
            low = 0.7 - self._height
            yield Mark("area", [k - 0.5, k + 0.5, k + 0.5, k - 0.5], [0.25, 0.25, low, low], "danger", "in conflict")

    def _truth(self) -> Iterator[Mark]:
        truths = [(k, int(truth[0])) for k, node in enumerate(self._nodes) if (truth := marks.truth(node)) is not None]
        if truths:
            yield _mark("crosses", truths, "truth", "truth")


def trellis_view(solved: SolvedModel, title: str, variables: Sequence[int]) -> View:
    words = "The filter keeps the best path into each state. Their relative log-weights show on the right as it runs."
    if not solved.trace.solution.consistent:
        words = "No path is possible through the shaded variables."
    if len(variables) > MOST_COLUMNS:
        words += f" Only the first {MOST_COLUMNS} variables are drawn."
    return View(title, [Trellis(solved, variables[:MOST_COLUMNS]).chart()], words)


def _apart(moves: Iterable[tuple[Point, Point]]) -> list[tuple[float, float]]:
    return [point for move in moves for point in (*move, (np.nan, np.nan))]


def _mark(
    kind: Kind,
    points: Sequence[tuple[float, float]],
    colour: Colour,
    label: str = "",
    after: Sequence[Moment] = (),
    until: Sequence[Moment] = (),
) -> Mark:
    x, y = np.reshape(points, (-1, 2)).T
    return Mark(kind, x, -y, colour, label, after=after, until=until)
