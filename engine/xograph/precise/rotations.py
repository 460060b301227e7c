"""Square-root-free rotations of noisy rows whose rank is already known."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, getcontext
from typing import Any

from .arithmetic import DEC_ZERO, Row, Z
from .echelon import Operation, Pivots

GUARD = 5  # digits: a difference that keeps no more is a rounding error


class RankLost(Exception):
    """The rows have a lower rank than the rank-deciding elimination found. More digits may cure that."""


@dataclass(eq=False, slots=True)
class NoisyRow:
    """`a'x = z + noise of variance v`. `z` may be an array of readings."""

    a: dict[int, Decimal]
    z: Any
    v: Decimal
    number: int


NoisyPivots = list[tuple[int, NoisyRow]]


def without_spread(row: Row) -> NoisyRow:
    """An exact row as one of no variance."""
    return NoisyRow(
        {k: entry[0] for k, entry in row.entries.items() if k != Z}, row.entries[Z][0], DEC_ZERO, row.number
    )


def substitute(rows: list[NoisyRow], exact: Pivots, log: list[Operation]) -> None:
    """Take the exact rows' pivots out of the noisy rows."""
    for j, each in exact if rows else ():
        pivot = without_spread(each)
        for row in rows:
            if j in row.a:
                f = row.a[j] / pivot.a[j]
                _subtract(row, f, pivot)
                row.a.pop(j, None)
                log.append((row.number, pivot.number, f, DEC_ZERO))


def rotate_out(rows: list[NoisyRow], columns: set[int], unit: Sequence[Decimal], log: list[Operation]) -> NoisyPivots:
    """Eliminate the `columns`, each of which must find a pivot. The pivot rows leave `rows`.

    The column of the heaviest entry goes first, and a row that is large elsewhere goes late, as in the float kernel.
    """
    pivots: NoisyPivots = []
    while columns:
        j = _heaviest(rows, columns, unit) if len(columns) > 1 else min(columns)
        holding = [row for row in rows if j in row.a]
        if not holding:
            raise RankLost
        if len(holding) > 2:
            holding.sort(key=lambda row: max([abs(x) * unit[k] for k, x in row.a.items()]) / abs(row.a[j]))
        top = holding[0]
        for row in holding[1:]:
            if row.a[j] * row.a[j] * top.v > top.a[j] * top.a[j] * row.v:
                row, top = top, row
            f = row.a[j] / top.a[j]
            total = row.v + f * f * top.v
            c = f * top.v / total
            _subtract(row, f, top)
            row.a.pop(j, None)
            _subtract(top, -c, row)
            top.v, row.v = top.v * row.v / total, total
            log.append((row.number, top.number, f, c))
        pivots.append((j, top))
        rows.remove(top)
        columns.remove(j)
    return pivots


def _heaviest(rows: list[NoisyRow], columns: set[int], unit: Sequence[Decimal]) -> int:
    best, most = min(columns), DEC_ZERO
    for row in rows:
        if sizes := [(abs(x) * unit[k], k) for k, x in row.a.items() if k in columns]:
            size, k = max(sizes)
            if (weight := size * size / row.v) > most:
                best, most = k, weight
    return best


def _subtract(row: NoisyRow, f: Decimal, other: NoisyRow) -> None:
    a, kept = row.a, getcontext().prec - GUARD
    for k, b in other.a.items():
        if (old := a.get(k)) is None:
            a[k] = -f * b
        elif (value := old - f * b) and value.adjusted() + kept > old.adjusted():
            a[k] = value
        else:
            del a[k]
    row.z = row.z - f * other.z
