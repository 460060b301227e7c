"""Reshaping tables whose times run along a row, have a column for each month, or have AM and PM apart."""

import re
from dataclasses import replace

import numpy as np

from ..choices import ReadContext
from .date_formats import month_number
from .grid import DATE, MAX_COLUMNS, NUMBER, STRINGS, TEXT, Cells, Grid, kinds, preview
from .names import name_role
from .table import Table

LAYOUTS = {"columns": "Down a column", "rows": "Along a row"}
_PEEK = 40  # rows and columns


def orient_grid(grid: Grid, context: ReadContext) -> Grid:
    """The grid, turned if its series lie along rows."""
    filled = grid.cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    if not 0 < len(rows) <= MAX_COLUMNS or filled.shape[1] < 2:
        return grid
    first = _first_of_rows(grid.cells[rows[:_PEEK], :_PEEK])
    if context.ask("layout", "Which way do the times run?", LAYOUTS, "columns" if first is None else "rows") != "rows":
        return grid
    cells = grid.cells[rows[first or 0 :]]
    cells = cells[np.isin(_kinds(cells[:, :_PEEK]), (NUMBER, DATE)).any(axis=1)].T
    if not cells.size:
        return grid
    labels = int(np.argmax(np.isin(_kinds(cells[:_PEEK, :1]), (NUMBER, DATE))))
    lines = np.arange(1, len(cells) + 1)
    if labels > 1:  # keep the first column of labels that best tells the rows apart
        kept = np.r_[max(range(labels), key=lambda k: len(set(cells[k].tolist()))), labels : len(cells)]
        cells, lines = cells[kept], lines[kept]
    context.notes.append("The series is read along a row.")
    return Grid(cells, lines, np.full(len(cells), cells.shape[1]), "column", grid.separator)


def _kinds(cells: Cells) -> np.ndarray:
    """With the names of months as dates."""
    months = [bool(month_number(cell[:20])) for cell in cells.ravel().tolist()]
    return np.where(np.reshape(months, cells.shape), DATE, kinds(cells))


def _first_of_rows(corner: Cells) -> int | None:
    """The row at which the table starts, if it is laid out in rows."""
    found = _kinds(corner)
    counts = np.isin(found, (NUMBER, DATE)).sum(axis=1)
    if counts.max() < 3:
        return None
    first, *others = np.flatnonzero(counts >= min(3, counts.max() // 2 + 1)).tolist()
    dates = (found == DATE).sum(axis=1)
    yearly = [_is_year(cell) for cell in corner[others, 0].tolist()]
    if dates[first:].any():
        return first if dates[first] >= 3 and not dates[others].any() and not (yearly and all(yearly)) else None
    numbers = corner[first][found[first] == NUMBER].tolist()
    if first and (found[first - 1] == TEXT).sum() >= len(numbers):  # they have names above them
        return None
    if not others:
        return int(first)
    if not all(re.fullmatch(r"-?[0-9]{1,12}(\.[0-9]{1,12})?", cell) for cell in numbers):
        return None
    steps = np.diff(np.array(numbers, float))
    labelled = (found[others, 0] == TEXT).all()
    years = all(map(_is_year, numbers)) and not any(yearly)
    wide = found[first, 0] == NUMBER and len(numbers) > 2 * (len(others) + 1)
    return first if ((steps > 0).all() or (steps < 0).all()) and (labelled or years or wide) else None


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"[12][0-9]{3}", cell))


def join_am_pm(table: Table) -> Table:
    """A column of AM and PM becomes part of the times before it."""
    for k, cells in enumerate(table.samples[1:], 1):
        if cells and table.kinds[k - 1] == DATE and all(re.fullmatch(r"(?i)[ap]\.? ?m\.?", cell) for cell in cells):
            joined = np.delete(table.cells, k, axis=1)
            joined[:, k - 1] = np.strings.strip(table.cells[:, k - 1] + " " + table.cells[:, k])
            names, numbers = table.names[:k] + table.names[k + 1 :], table.numbers[:k] + table.numbers[k + 1 :]
            return replace(table, names=names, numbers=numbers, cells=joined)
    return table


def stack_months(table: Table, context: ReadContext) -> Table:
    """A table with a column for each month or quarter becomes one with a row for each."""
    months = {k: f"-{number:02}" for k, name in enumerate(table.names) if (number := month_number(name))}
    quarters = {k: f"-{name}" for k, name in enumerate(table.names) if re.fullmatch("[Qq][1-4]", name)}
    numbered = {k: f"-{name:0>2}" for k, name in enumerate(table.names) if re.fullmatch("0?[1-9]|1[0-2]", name)}
    parts = next((each for each, size in ((months, 12), (numbered, 12), (quarters, 4)) if len(each) == size), None)
    years = [k for k, name in enumerate(table.names) if name_role(name) == "year"] or [0]
    if not parts or not all(map(_is_year, table.samples[years[0]])):
        return table
    times = np.strings.add(table.cells[:, years[0], None], np.array(list(parts.values()), STRINGS)).ravel()
    cells = np.stack([times, table.cells[:, list(parts)].ravel()], axis=1)
    name = "quarter" if parts is quarters else "month"
    context.notes.append(f"Each row holds a year's {name}s. They are read as one series.")
    table = replace(table, names=(name, "value"), numbers=(1, 2), cells=cells, lines=np.repeat(table.lines, len(parts)))
    context.preview = preview(table.names, cells)
    return table.rows(cells[:, 1] != "")
