"""The reader of a time series from a CSV, text or Excel table."""

import re
from dataclasses import dataclass, field
from math import isclose

import numpy as np

from xograph import ModelError
from xograph.internal.support import Floats

from ..formatting import shortened
from .choices import Ambiguous, Choices, ReadContext, TablePreview
from .clock import Clock
from .tabular.columns import choose_columns
from .tabular.decoding import decode_text
from .tabular.delimited import text_grid
from .tabular.grid import NUMBER, SHORTEN, Grid, kind, preview, sample_indices
from .tabular.layouts import join_am_pm, orient_grid, stack_months
from .tabular.numeric_dates import NumericTimes
from .tabular.rows import check_clock_used, check_restarts, select_group, sort_by_time, timed_rows, with_blanks
from .tabular.table import table_of
from .tabular.times import times_of
from .tabular.values import values_of
from .tabular.workbook import workbook_grid

__all__ = ["MAX_BYTES", "Ambiguous", "Choices", "Clock", "Series", "read_series"]
MAX_BYTES = 100 * 2**20


@dataclass(frozen=True, eq=False)
class Series:
    """At least one row, and at least one value that is not missing."""

    times: Floats  # in the clock's unit; finite and ascending, but they may repeat or be uneven
    values: Floats  # NaN where missing, never infinite
    clock: Clock = field(default_factory=Clock)
    time_name: str = "time"
    name: str = "value"
    notes: tuple[str, ...] = ()  # sentences on what the reader skipped or assumed
    reading: TablePreview = field(default_factory=TablePreview)


def read_series(data: bytes, name: str = "", choices: Choices | None = None) -> Series:
    """Raises `Ambiguous` rather than guess, and `ModelError` for a fault. Linear in the size, but for sorting.

    The bytes alone decide what kind of file it is. Its `name` only opens a refusal.
    """
    try:
        return _series(data, ReadContext(choices or Choices()))
    except Ambiguous:
        raise
    except ModelError as error:
        raise ModelError(f"{shortened(name, 60)}: {error}" if name else str(error)) from None


def _series(data: bytes, context: ReadContext) -> Series:
    table = stack_months(join_am_pm(table_of(orient_grid(_grid(data, context), context), context)), context)
    context.preview = preview(table.names, table.cells)
    source, column = choose_columns(table, context)
    if source:
        moments = times_of(table, source, context)
        kept = timed_rows(table, source, column, moments, context)
        kept = select_group(table, source, moments[0], kept, context)
        if isinstance(moments, NumericTimes):
            check_restarts(table, source, moments, kept, context)
        else:
            check_clock_used(table, source, column, moments.dates[kept], context)
    else:
        table = with_blanks(table, context)
        moments, kept = NumericTimes(np.arange(1.0, len(table.cells) + 1)), np.ones(len(table.cells), bool)
    values = np.full(len(kept), np.nan)
    values[kept], unit = values_of(table.rows(kept), column, context)
    if not source and len(values) > 3 and values[-1] and isclose(values[-1], sum(np.nan_to_num(values[:-1]).tolist())):
        context.notes.append("The last value is the sum of the others. If it is a total, delete it from the file.")
    rows, times, clock = sort_by_time(moments, kept, context)
    values = values[rows]
    time_name = " + ".join(table.names[k] for k in source.values()) or "row"
    value_name = table.names[column] + (f" ({unit})" if unit else "")
    shown = zip(clock.labels(times[:6]), values[:6].tolist(), strict=True)
    texts = tuple((label, "missing" if np.isnan(value) else f"{value:.15g}") for label, value in shown)
    context.preview = TablePreview((time_name, value_name), texts, len(rows))
    return Series(times, values, clock, time_name, value_name, tuple(dict.fromkeys(context.notes)), context.reading)


def _grid(data: bytes, context: ReadContext) -> Grid:
    if len(data) > MAX_BYTES:
        raise ModelError(f"The file is over the limit of {MAX_BYTES >> 20} MB for a table. {SHORTEN}")
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        grid = workbook_grid(data, context)
    else:
        grid = text_grid(decode_text(data, context), context)
    if grid.cells.shape[1] == 1 and context.choices.separator is None:  # CSV, opened unsplit and saved again
        sample = grid.cells[sample_indices(len(grid.cells), 50), 0].tolist()
        if 2 * sum(kind(cell) != NUMBER and bool(re.search(r"\d[,;\t]", cell)) for cell in sample) > len(sample):
            return text_grid("\n".join(grid.cells[:, 0].tolist()), context)
    return grid
