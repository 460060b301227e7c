"""Finding the table in a grid: its column names, and the data rows between the titles and the footer."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xograph import ModelError
from xograph.internal.support import cached_property, counted, quote

from ...formatting import shortened
from ..choices import ReadContext
from .grid import (
    DATE,
    EMPTY,
    MAX_COLUMNS,
    MAX_ROWS,
    NUMBER,
    SLACK,
    TEXT,
    Cells,
    Grid,
    kind,
    kinds,
    sample_indices,
    too_many,
)
from .header import choose_header, names_of, unique_names
from .names import TOTAL
from .shapes import Mask, Rows

Kinds = NDArray[np.int8]
_SMUDGED = re.compile(  # a reading with a slip or a qualifier, rather than a name
    r"(?:[<>~≈≤≥]|about|approx\.?|around|circa|ca?\.|est\.?)? ?[-+]?\d[^\s_]*"
    r"|.*(?<![\w.])\d+[.,]\d+\W*|\d+ ?[(\[].{1,4}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    names: tuple[str, ...]  # all different
    numbers: tuple[int, ...]  # of the columns in the file, from 1
    cells: Cells
    lines: Rows
    place: str
    separator: str
    blanks: Rows  # for each empty line among the data, the row that it stood before

    @cached_property
    def samples(self) -> list[list[str]]:
        """Of each column, some cells that are not missing, in order from its top to its bottom."""
        samples = []
        for column in self.cells.T:
            cells = [cell for cell in column[sample_indices(len(column), 100)].tolist() if kind(cell) != EMPTY]
            if len(cells) < 10 and len(column) > 100:
                different = dict.fromkeys(column[column != ""].tolist())
                cells = [cell for cell in list(different)[:100] if kind(cell) != EMPTY]
            samples.append(cells)
        return samples

    @cached_property
    def kinds(self) -> list[int]:
        return [_usual(np.array([kind(cell) for cell in cells], np.int8)) for cells in self.samples]

    def column(self, index: int) -> list[str]:
        return self.cells[:, index].tolist()

    def rows(self, kept: Mask) -> "Table":
        return self if kept.all() else replace(self, cells=self.cells[kept], lines=self.lines[kept])

    def where(self, row: int) -> str:
        return f"{self.place} {self.lines[row]:,}"


def table_of(grid: Grid, context: ReadContext) -> Table:
    filled = grid.cells != ""
    if filled.any(axis=0).sum() > MAX_COLUMNS:
        raise too_many("columns", MAX_COLUMNS)
    present = filled.any(axis=1) | ((grid.widths > 0) & (grid.separator == "none"))  # pandas writes "" for a gap
    rows, columns = np.flatnonzero(present), np.flatnonzero(filled.any(axis=0))
    if not len(columns):
        raise ModelError("The table is empty. Choose one with a column of numbers.")
    cells = grid.cells if len(columns) == filled.shape[1] else grid.cells[:, columns]
    cells, lines = cells[rows], grid.lines[rows]
    usual = _column_kinds(cells)
    start = _start(cells, usual)
    with_data = filled[rows[start:]].any(axis=0)[columns]
    start, header = choose_header(cells, lines, start, with_data, grid.place, context)
    end = _end(cells, usual, start)
    if start >= end:
        raise ModelError("No rows of numbers were found in this text. Choose a table with a column of numbers.")
    if end - start > MAX_ROWS:
        raise too_many("rows", MAX_ROWS)
    if header is not None:
        short = grid.separator in ("space", "tab") and grid.widths[rows[header]] == grid.widths[rows[start]] - 1
        labelled = usual[0] != NUMBER or cells[start, 0] in ("0", "1")
        names = names_of(cells[:start], header, with_data, short and labelled and usual[-1] != TEXT)
    else:
        commented = len(grid.remark) == filled.shape[1] and context.choices.header is None
        names = [grid.remark[k] if commented else "" for k in columns]
    _check_widths(grid, rows[start:end], None if header is None else rows[header], context)
    heading = range(start if header is None else header, start)
    unused = [*range(heading.start), *(row for row in heading[1:][:SLACK] if _typed(kinds(cells[row])).any())]
    _note_skipped(cells[unused], grid.place, "above", context)
    _note_skipped(cells[end:], grid.place, "below", context)
    body = np.arange(start, end)
    if header is not None:  # files joined end to end repeat it
        again = body[cells[start:end, 0] == cells[header, 0]]
        body = np.setdiff1d(body, again[(cells[again] == cells[header]).all(axis=1)], assume_unique=True)
    blanks = np.repeat(np.arange(1, end - start), np.diff(rows[start:end]) - 1)
    used = np.flatnonzero(filled[rows[body]].any(axis=0)[columns] | (np.array(names) != ""))
    cells = cells[start:end] if len(body) == end - start else cells[body]
    cells = cells if len(used) == len(names) else cells[:, used]
    numbers = tuple((columns[used] + 1).tolist())
    titles = unique_names([names[k] for k in used], numbers)
    return Table(titles, numbers, cells, lines[body], grid.place, grid.separator, blanks)


def _note_skipped(cells: Cells, place: str, side: str, context: ReadContext) -> None:
    if len(cells):
        context.notes.append(f"Skipped {counted(len(cells), place)} {side} the table: {_shown(cells[0])}.")


def _shown(row: Cells) -> str:
    return quote(shortened(" ".join(filter(None, row.tolist())), 40))


def _usual(kinds: Kinds) -> int:
    counts = np.bincount(kinds, minlength=4)
    if not counts[NUMBER] + counts[DATE] or counts[TEXT] > counts[NUMBER] + counts[DATE]:
        return TEXT if counts[TEXT] else EMPTY
    return DATE if counts[DATE] >= counts[NUMBER] else NUMBER


def _typed(kinds: Kinds) -> Mask:
    return np.asarray((kinds == NUMBER) | (kinds == DATE))


def _column_kinds(cells: Cells) -> Kinds:
    """Judged by the rows that hold most of the numbers, so that a long preamble has no say."""
    sample = kinds(cells[sample_indices(len(cells), 100)])
    counts = _typed(sample).sum(axis=1)
    if not counts.any():
        raise ModelError(f"There are no numbers in the text that begins {_shown(cells[0])}. Choose a table with some.")
    weights = np.bincount(counts) * np.arange(counts.max() + 1) ** 2
    return np.array([_usual(column) for column in sample[counts >= weights.argmax()].T], np.int8)


def _is_data(cells: Cells, usual: Kinds) -> tuple[Mask, Mask]:
    """Which rows are surely data, and which may be: those with gaps, or with a slip that must be reported."""
    found, typed = kinds(cells), _typed(usual)
    key = int(np.argmax(usual == DATE if DATE in usual else typed))
    wordy = ((found == TEXT) & typed).any(axis=1)
    sure = ~wordy & (found[:, key] == usual[key]) & (((found == usual) & typed).sum(axis=1) >= min(2, typed.sum()))
    slipped = np.array([bool(_SMUDGED.fullmatch(cell[:100])) for cell in cells[:, key].tolist()])
    return sure, sure | (found[:, key] == usual[key]) | slipped | (~wordy & (found[:, key] == EMPTY))


def _start(cells: Cells, usual: Kinds) -> int:
    size = 16
    while not (data := _is_data(cells[:size], usual))[0].any() and size < min(len(cells), SLACK):
        size *= 8
    sure, maybe = data
    start = int(np.argmax(sure)) if sure.any() else len(sure)
    while start and maybe[start - 1] and not _is_heading(cells[start - 1], usual, top=start == 1):
        start -= 1
    return start


def _is_heading(row: Cells, usual: Kinds, top: bool) -> bool:
    """Of the rows that may be data, these are not: units written as dashes, and a header with an empty corner."""
    found = kinds(row)
    if len(row) == 1:
        return False
    if top and (row[0] == "" or ((found == TEXT) & _typed(usual)).sum() > 1):
        return True
    return not _typed(found).any()


def _end(cells: Cells, usual: Kinds, start: int) -> int:
    end, keyed = len(cells), _typed(usual).sum() > 1
    labelled = start < end and TOTAL.search(" ".join(cells[start].tolist()))
    while end > start + 1 and len(cells) - end < SLACK:
        row = cells[end - 1 : end]
        sure, maybe = _is_data(row, usual)
        totalled = not (labelled or (keyed and sure[0])) and TOTAL.search(" ".join(row[0].tolist()))
        if maybe[0] and not totalled:
            break
        end -= 1
    return end


def _check_widths(grid: Grid, body: Rows, header: int | None, context: ReadContext) -> None:
    """A comma or space inside a number splits it, and pushes the rest of its row to the right."""
    if grid.separator not in ("comma", "space"):
        return
    width = int(np.bincount(grid.widths[body]).argmax())
    if header is not None and grid.widths[header] > 1:
        width = int(grid.widths[header]) if grid.separator == "comma" else max(width, int(grid.widths[header]))
    long = body[(grid.cells[body, width:] != "").any(axis=1)]
    if grid.separator == "space" and 0 < len(long) < min(len(body), SLACK):  # a word after a whole row is a remark
        found, usual = kinds(grid.cells[long]), _column_kinds(grid.cells[np.setdiff1d(body, long)])
        fitting = ((found == usual) | (found == EMPTY))[:, :width].all(axis=1)
        long = long[~fitting | _typed(found[:, width:]).any(axis=1)]
    for row in long[:1]:
        context.stop(
            f"Line {grid.lines[row]:,} has {grid.widths[row]} cells, but the table has {counted(width, 'column')}. "
            f"If a number or a name holds a {grid.separator}, put it in double quotes, or save the table with tabs.",
            "Or see --header and --separator.",
        )
