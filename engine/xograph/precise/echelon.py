"""Gaussian elimination that decides ranks: of all the rows without their noise, or of the exact rows alone.

The most accurate rows become the pivots, and so it is the least accurate that are found redundant. Along a chain, the
rows that are handed on are thus always recent ones, and errors cannot build up beside a direction that is never seen.
"""

from collections.abc import Container, Sequence
from decimal import Decimal

from .arithmetic import DEC_ZERO, ONE, SMALL, SMALL_IF_EXACT, Arithmetic, Row, Z, spread

Pivots = list[tuple[int, Row]]  # columns and their rows. No row has the column of an earlier one.
Operation = tuple[int, int, Decimal, Decimal]  # as in `RowLog`

# Of its terms: an entry that is kept however much it depends on the model's last digits.
ALWAYS_KEPT = Decimal(2) ** -10
SAFE_PIVOT = 2**14  # how far a pivot stands above its spread, if it is not marginal


def independent(rows: list[Row], kept: Container[int], unit: Sequence[Decimal], arithmetic: Arithmetic) -> Pivots:
    """Eliminate every column but the `kept` ones from rows without readings. The pivot rows leave `rows`."""
    return _eliminate(rows, kept, unit, arithmetic, None)


def exact_pivots(
    rows: list[Row], kept: Container[int], unit: Sequence[Decimal], arithmetic: Arithmetic, log: list[Operation]
) -> Pivots:
    """The same for exact rows with their readings. Any entry that has not cancelled may be a pivot."""
    return _eliminate(rows, kept, unit, arithmetic, log)


def reduced(pivots: Pivots, arithmetic: Arithmetic, small: Decimal = SMALL) -> dict[int, Row]:
    """The reduced echelon form: for each pivot's column, a row that holds no other pivot's."""
    result: dict[int, Row] = {}
    for j, row in reversed(pivots):
        entries = dict(row.entries)
        for k in [k for k in entries if k in result]:
            arithmetic.clear(entries, result[k].entries, k, small)
        result[j] = Row(entries)
    return result


def _eliminate(
    rows: list[Row], kept: Container[int], unit: Sequence[Decimal], arithmetic: Arithmetic, log: list[Operation] | None
) -> Pivots:
    active = [row for row in rows if any(k != Z and k not in kept for k in row.entries)]
    error = _errors(active, unit)

    def best(row: Row) -> tuple[bool, Decimal, int] | None:
        sizes = [(abs(entry[0]) * unit[k], k) for k, entry in row.entries.items() if k != Z and k not in kept]
        if not sizes:
            return None
        size, j = max(sizes)
        if log is not None or arithmetic.nonzero(row.entries[j]):
            return True, size / error[row], j
        sure = [each for each in sizes if arithmetic.nonzero(row.entries[each[1]])]
        size, j = max(sure or sizes)
        return bool(sure), size / error[row], j

    choices = {row: choice for row in active if (choice := best(row))}
    pivots: Pivots = []
    while choices:
        top = max(choices, key=choices.__getitem__)
        sure, _, j = choices.pop(top)
        if not sure and (arithmetic.approximated or abs(top.entries[j][0]) <= ALWAYS_KEPT * top.entries[j][4]):
            arithmetic.drop(top.entries, j, log is not None)
            changed = [top]
        else:
            pivots.append((j, top))
            arithmetic.marginal |= abs(top.entries[j][0]) < SAFE_PIVOT * spread(top.entries[j])
            changed = [row for row in choices if j in row.entries]
            for row in changed:
                f = arithmetic.clear(row.entries, top.entries, j, SMALL if log is None else SMALL_IF_EXACT)
                if log is not None:
                    log.append((row.number, top.number, f, DEC_ZERO))
        for row in changed:
            choices.pop(row, None)
            if choice := best(row):
                choices[row] = choice
    taken = {row for _, row in pivots}
    rows[:] = [row for row in rows if row not in taken]
    return pivots


def _errors(rows: list[Row], unit: Sequence[Decimal]) -> dict[Row, Decimal]:
    """Each row's largest spread. That of its reading counts against the largest value that any row implies."""
    if len(rows) < 2:
        return dict.fromkeys(rows, ONE)
    error = {row: max(spread(entry) * unit[k] for k, entry in row.entries.items() if k != Z) for row in rows}
    if Z in rows[0].entries:
        sizes = (max(abs(entry[0]) * unit[k] for k, entry in row.entries.items() if k != Z) for row in rows)
        if largest := max(abs(row.entries[Z][0]) / size for row, size in zip(rows, sizes, strict=True)):
            error = {row: max(value, spread(row.entries[Z]) / largest) for row, value in error.items()}
    return error
