"""The grid of text cells that every kind of table file is read into."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xograph import ModelError
from xograph.internal.support import report

from ...formatting import shortened
from ..choices import TablePreview
from .date_formats import date_format
from .numerals import number_format
from .shapes import MISSING, Rows, shape_of

MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 2_000_000, 2_000, 20_000_000
SLACK = 1000  # rows for titles and footers, beyond the limit
EMPTY, NUMBER, DATE, TEXT = range(4)
Cells = NDArray[Any]  # of NumPy's strings, which take 16 bytes where Python's take 60
STRINGS = np.dtypes.StringDType()
SHORTEN = "Keep only the rows and columns that you need."


@dataclass(frozen=True)
class Grid:
    cells: Cells  # stripped of spaces
    lines: Rows  # each row's place in the file, from 1
    widths: Rows  # how many cells each row had, the empty ones too
    place: str = "line"  # what that place is called
    separator: str = ""  # its name, or "" in a workbook
    remark: tuple[str, ...] = ()  # the cells of the last comment before the data, which may be a header


def too_many(what: str, limit: int) -> ModelError:
    return ModelError(f"The table is over the limit of {limit:,} {what}. {SHORTEN}")


def pad_rows(rows: Iterable[Sequence[str]], expected: int) -> tuple[Cells, Rows]:
    """The cells, padded to one width, and the rows' own widths."""
    rows, blocks, widths, width = iter(rows), [], list[int](), 1
    while batch := list(islice(rows, min(len(widths) + 1, 500))):
        widths += map(len, batch)
        own = max(1, *widths[-len(batch) :])
        width = max(width, own)
        if len(widths) > MAX_ROWS + SLACK:
            raise too_many("rows", MAX_ROWS)
        if len(widths) * width > MAX_CELLS:
            raise too_many("cells", MAX_CELLS)
        padded = [row if len(row) == own else [*row, *[""] * (own - len(row))] for row in batch]
        blocks.append(np.strings.strip(np.array(padded, STRINGS)))
        if len(widths) * width >= 20_000:
            report("Reading the table", min(len(widths) / max(expected, 1), 1.0))
    cells, end = np.zeros((len(widths), width), STRINGS), len(widths)
    while blocks:
        block = blocks.pop()
        cells[end - len(block) : end, : block.shape[1]] = block
        end -= len(block)
    return cells, np.array(widths, np.intp)


def kind(cell: str) -> int:
    return _kind(shape_of(cell)) if cell else EMPTY


@lru_cache(4096)
def _kind(shape: str) -> int:
    if MISSING.fullmatch(shape):
        return EMPTY
    if "9" not in shape:
        return NUMBER if re.fullmatch(r"[-+]?(inf|infinity|∞)", shape) else TEXT
    return DATE if date_format(shape) else NUMBER if number_format(shape) else TEXT


def kinds(cells: Cells) -> NDArray[np.int8]:
    return np.array(list(map(kind, cells.ravel().tolist())), np.int8).reshape(cells.shape)


def digits_read(cells: Iterable[str]) -> int:
    """How many digits stand in cells that are numbers or dates."""
    return sum(sum(map(str.isdigit, cell)) for cell in cells if kind(cell.strip()) in (NUMBER, DATE))


def sample_indices(count: int, most: int) -> Rows:
    """At most so many places, from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def preview(heads: Sequence[str], cells: Cells, first: int = 0) -> TablePreview:
    rows = tuple(tuple(map(shortened, row)) for row in cells[first : first + 6, :12].tolist())
    return TablePreview(tuple(map(shortened, heads[:12])), rows, len(cells))
