"""Finding times that are spread over several columns, such as a year, a month and a day."""

import re

from .date_formats import date_format, month_number
from .grid import DATE, NUMBER, TEXT
from .names import name_role, names_a_clock
from .shapes import shape_of
from .table import Table

Source = dict[str, int]  # the columns that make up a time, by their parts in it; one alone is the "time"
_NEXT = {
    "": ("date", "year"),
    "date": ("clock", "hour"),
    "year": ("month", "yearday", "quarter", "week", "day"),
    "month": ("day",),
    "day": ("clock", "hour"),
    "yearday": ("clock", "hour"),
    "hour": ("minute",),
    "minute": ("second",),
}
_UNNAMED = {"year": (1600, 2199), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
_PEEK = 400  # rows


def composite_time_columns(table: Table, value: int | None) -> Source:
    """Empty unless two or more columns make a time.

    A part joins if the times repeat without it. Otherwise it may be what was measured, as are hours of sleep beside a
    date, and it joins only under a name that leaves no doubt.
    """
    parts, source, last = _named(table, value) or _unnamed(table, value), Source(), ""
    while found := [part for part in _NEXT.get(last, ()) if part in parts]:
        last = found[0]
        if source and not (_is_plainly(last, table.names[parts[last]], source) or _repeats(table, source)):
            break
        if last == "hour" and any(":" in cell for cell in table.samples[next(iter(source.values()))]):
            break
        source[last] = parts[last]
    return source if len(source) > 1 else {}


def _is_plainly(part: str, name: str, source: Source) -> bool:
    if part == "clock":
        return name_role(name) in ("time", "hour", "counter")
    if part in ("day", "hour"):
        return name_role(name) == part and "month" in source
    return part not in ("week", "yearday") and name_role(name) == part and not name.lower().endswith("s")


def is_clock(cells: list[str]) -> bool:
    return not any(form.precision for cell in cells if (form := date_format(shape_of(cell))))


def are_clock_digits(cells: list[str]) -> bool:
    """As in 9, 0930 or 093000, where a spreadsheet may have dropped the leading zeros."""
    size = max(map(len, cells), default=0)
    padded = [cell.zfill(size + size % 2) for cell in cells]
    return all(re.fullmatch(r"([01][0-9]|2[0-4])([0-5][0-9]){0,2}", cell) for cell in padded)


def _repeats(table: Table, source: Source) -> bool:
    rows = table.cells[:_PEEK, list(source.values())].tolist()
    return len(set(map(tuple, rows))) < len(rows) or any(not row[0] for row in rows[:-1])


def _named(table: Table, value: int | None) -> Source:
    parts = Source()
    for k, (name, kind, cells) in enumerate(zip(table.names, table.kinds, table.samples, strict=True)):
        part = name_role(name) if kind == NUMBER or name_role(name) == "quarter" else ""
        if kind == DATE:
            part = "clock" if is_clock(cells) else "date"
        elif kind == TEXT and 2 * sum(map(bool, map(month_number, cells))) > len(cells):
            part = "month"
        elif name.lower().startswith("mm") and "hour" in parts:
            part = "minute"
        elif part == "counter" and fits_date_part(cells, "year"):
            part = "year"
        elif part == "time" and names_a_clock(name) and table.kinds.count(NUMBER) > 1 and are_clock_digits(cells):
            part = "hour"
        if k != value and cells and any(part in each for each in _NEXT.values()):
            parts.setdefault(part, k)
    return parts if len(parts) > 1 else {}


def _unnamed(table: Table, value: int | None) -> Source:
    """Years, and beside them whole numbers in the ranges of the next parts, with which the rows stay in order."""
    columns = [k for k, name in enumerate(table.names[:-1]) if k != value and name_role(name) in ("counter", "year")]
    first = next((k for k in columns if fits_date_part(table.samples[k], "year")), len(table.names))
    parts = Source()
    for k, part in enumerate(_UNNAMED, first):
        if k not in columns or not fits_date_part(table.samples[k], part):
            break
        rows = [[int(cell) for cell in row] for row in table.cells[:_PEEK, first : k + 1].tolist() if _whole(row)]
        if rows not in (sorted(rows), sorted(rows, reverse=True)):
            break
        parts[part] = k
    return parts


def _whole(cells: list[str]) -> bool:
    return all(re.fullmatch("[0-9]{1,4}", cell) for cell in cells)


def fits_date_part(cells: list[str], part: str) -> bool:
    low, high = _UNNAMED[part]
    return bool(cells) and _whole(cells) and low <= min(numbers := list(map(int, cells))) and max(numbers) <= high
