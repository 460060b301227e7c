"""One step of a sweep: combine, extract and reduce, with the two questions of rank kept apart from the noise.

Which directions are free depends on `A` alone, and which combinations are exact on the exact rows alone. Each is found
by its own elimination. The free columns are then left out, so the noisy rows have full rank and decide nothing.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from .arithmetic import DEC_ZERO, SMALL_IF_EXACT, Arithmetic, Row, Z, align, spread
from .echelon import Operation, Pivots, exact_pivots, independent, reduced
from .rotations import NoisyPivots, NoisyRow, rotate_out, substitute

MAX_DIRECTION_ERROR = Decimal(2) ** -18


class Rows(NamedTuple):
    """An observation or a message. `span`, with a unit row for each of `known`, spans the same space as the rest."""

    known: set[int]
    span: list[Row]
    exact: list[Row]
    noisy: list[NoisyRow]


class Ranks(NamedTuple):
    """What a step finds from `A` alone. `known` and `span` are its message's."""

    pivots: set[int]
    ties: dict[int, Row]  # as in `TriangularRows`
    known: set[int]
    span: list[Row]


class TriangularRows(NamedTuple):
    """Pivot rows, without the free columns. Each pivot in `ties` moves with some of those, as its row there says."""

    exact: Pivots
    noisy: NoisyPivots
    ties: dict[int, Row]


class Step(NamedTuple):
    aside: TriangularRows
    kept: TriangularRows
    message: Rows
    parities: list[Row]
    innovations: list[NoisyRow]


def ranks(parts: Sequence[Rows], kept: set[int], unit: Sequence[Decimal], arithmetic: Arithmetic) -> Ranks:
    """The first half of a step. `unit` gives a typical size for each unknown, to choose pivots by."""
    known: set[int] = set().union(*(part.known for part in parts))
    span = [arithmetic.copied(row, known) for part in parts for row in part.span if not known.issuperset(row.entries)]
    held = {k for row in span for k in row.entries}
    inner, outer = independent(span, kept, unit, arithmetic), independent(span, (), unit, arithmetic)
    pivots, ties = known.union(j for j, _ in inner + outer), {}
    if not held <= pivots:
        ties = {j: row for j, row in reduced(inner + outer, arithmetic).items() if len(row.entries) > 1}
    spanning = [(j, row) for j, row in outer if j in ties]
    for j, row in spanning:
        align(row, j)
    return Ranks(pivots, ties, (pivots & kept).difference(ties), [row for _, row in spanning])


def is_bad_direction(row: Row, unit: Sequence[Decimal]) -> bool:
    """Whether a row beside a free direction depends so much on the model's last digits as not to say which it is."""
    largest = max(abs(entry[0]) * unit[k] for k, entry in row.entries.items())
    return any(spread(entry) * unit[k] > MAX_DIRECTION_ERROR * largest for k, entry in row.entries.items())


def step(
    parts: Sequence[Rows], kept: set[int], unit: Sequence[Decimal], arithmetic: Arithmetic, log: list[Operation]
) -> Step:
    """Combine the `parts`, and keep these columns."""
    pivots, ties, known, span = ranks(parts, kept, unit, arithmetic)
    exact = [arithmetic.copied(row, row.entries.keys() - pivots - {Z}) for part in parts for row in part.exact]
    noisy = [
        NoisyRow({k: x for k, x in row.a.items() if k in pivots}, row.z, row.v, row.number)
        for part in parts
        for row in part.noisy
    ]
    exact_aside = exact_pivots(exact, kept, unit, arithmetic, log)
    exact_kept = exact_pivots(exact, (), unit, arithmetic, log)
    substitute(noisy, exact_aside + exact_kept, log)
    rest = pivots.difference(j for j, _ in exact_aside + exact_kept)
    aside = TriangularRows(exact_aside, rotate_out(noisy, rest - kept, unit, log), ties)
    sent = TriangularRows(
        exact_kept, rotate_out(noisy, rest & kept, unit, log), {j: ties[j] for j in ties if j in kept}
    )
    for j, row in exact_kept:
        align(row, j)
    return Step(aside, sent, Rows(known, span, *whole_rows(sent, arithmetic)), exact, noisy)


def whole_rows(triangle: TriangularRows, arithmetic: Arithmetic) -> tuple[list[Row], list[NoisyRow]]:
    """With the free columns put back, in just such a way that no row sees a free direction."""
    exact, noisy = [row for _, row in triangle.exact], [row for _, row in triangle.noisy]
    if not triangle.ties:
        return exact, noisy
    return (
        [_whole_exact(row, triangle.ties, arithmetic) for row in exact],
        [NoisyRow(row.a | _free_part(row.a.items(), triangle.ties), row.z, row.v, row.number) for row in noisy],
    )


def _whole_exact(row: Row, ties: dict[int, Row], arithmetic: Arithmetic) -> Row:
    rest = {j: entry for j, entry in row.entries.items() if j in ties}
    for j in list(rest):
        arithmetic.clear(rest, ties[j].entries, j, SMALL_IF_EXACT)
    return Row(row.entries | {k: (-x, -a, -b, -c, size) for k, (x, a, b, c, size) in rest.items()}, row.number)


def _free_part(entries: Iterable[tuple[int, Decimal]], ties: dict[int, Row]) -> dict[int, Decimal]:
    part: dict[int, Decimal] = {}
    for j, x in entries:
        for k, share in moves(ties, j).items():
            part[k] = part.get(k, DEC_ZERO) - x * share
    return {k: x for k, x in part.items() if x}


def moves(ties: dict[int, Row], j: int) -> dict[int, Decimal]:
    """How far pivot `j` moves along a free direction, for a unit step in each free column."""
    entries = ties[j].entries if j in ties else {}
    return {k: -entry[0] / entries[j][0] for k, entry in entries.items() if k != j}
