"""Selecting the rows of the series, and sorting them by time."""

from dataclasses import replace

import numpy as np

from xograph.internal.support import Floats, counted, quote

from ...formatting import listed, shortened
from ..choices import ReadContext
from ..clock import DAY, Clock, dates_to_times
from .columns import ROWS
from .dates import ParsedDates
from .grid import EMPTY, TEXT, kind, preview
from .names import TOTAL, name_role, names_a_clock
from .numeric_dates import NumericTimes
from .parts import Source
from .shapes import Mask, Rows
from .table import Table
from .values import check_unreadable_cells

MAX_GROUPS = 500


def timed_rows(
    table: Table, source: Source, value: int, times: NumericTimes | ParsedDates, context: ReadContext
) -> Mask:
    """Which rows have a time. Of the others, only totals and those with no value may be dropped unasked."""
    timed = np.isfinite(times[0])
    columns = list(source.values())
    if not timed.any():
        name, cell = quote(table.names[columns[0]]), quote(table.samples[columns[0]][0])
        problem = f"The times in {name}, such as {cell}, cannot be read."
        cure = "Write them as numbers, or as dates with a year, such as 2024-01-31."
        context.stop(f"{problem} {cure}", "Or add --time rows to take the rows as evenly spaced.")
    strays, totals = ~timed, []
    for row in np.flatnonzero(strays)[:100_000].tolist():
        cells = table.cells[row].tolist()
        untimed = all(kind(cells[k]) == EMPTY for k in columns)
        if TOTAL.search(" ".join(cells)) or (untimed and row == len(strays) - 1 and kind(cells[value]) != EMPTY):
            totals.append(row)
        strays[row] = totals[-1:] != [row] and not (untimed and kind(cells[value]) == EMPTY)
    if totals:
        context.notes.append(f"Skipped {counted(len(totals), 'row')} of totals, from {table.where(totals[0])}.")
    check_unreadable_cells(table, columns, strays, "a time", context)
    return np.asarray(timed)


def select_group(table: Table, source: Source, ticks: np.ndarray, kept: Mask, context: ReadContext) -> Mask:
    """A long table holds several series, which share their times and differ in a label."""
    rows = np.flatnonzero(kept)
    _, time, repeats = np.unique(ticks[rows], return_inverse=True, return_counts=True)
    if context.choices.group is None and 2 * repeats[repeats > 1].sum() < len(rows):
        return kept
    found = []
    for k in [k for k, each in enumerate(table.kinds) if each == TEXT and k not in source.values()][:10]:
        numbers: dict[str, int] = {}
        label = np.array([numbers.setdefault(cell, len(numbers)) for cell in table.cells[rows, k].tolist()])
        if 1 < len(numbers) <= min(MAX_GROUPS, len(rows) // 2):
            found.append((len(np.unique(time * MAX_GROUPS + label)), -k, list(numbers), label))
    pairs, minus_k, labels, label = max(found, key=lambda each: each[:2], default=(0, 0, [], rows))
    if not found or (context.choices.group is None and pairs < 1.4 * len(repeats)):
        return kept
    name, everything = quote(table.names[-minus_k]), "all" if "all" not in labels else "*"
    labels = [shortened(each, 100) or "(empty)" for each in labels]
    options = {each: each for each in labels} | {everything: "All together, as readings of one thing"}
    cause = f"The times repeat for each {name}: {listed([quote(each) for each in labels])}."
    answer = context.ask("group", f"Which {name}?", options, None, cause)
    if answer != everything:
        kept = kept.copy()
        kept[rows[label != labels.index(answer)]] = False
    return kept


def check_clock_used(table: Table, source: Source, value: int, ticks: np.ndarray, context: ReadContext) -> None:
    """Dates that repeat beside a time of day that cannot be read would each get all of that day's readings."""
    others = [k for k in range(len(table.names)) if k != value and k not in source.values()]
    clocks = [k for k in others if names_a_clock(table.names[k]) and len(set(table.samples[k])) > 1]
    if clocks and context.choices.time is None and 2 * len(np.unique(ticks)) <= len(ticks):
        name, cell, asked = quote(table.names[clocks[0]]), table.samples[clocks[0]][-1], context.questions["time"]
        options = {asked.answer or "": f"{asked.answer} alone", ROWS: "Keep the rows in order, evenly spaced"}
        cause = f"The dates repeat, and {quote(cell)} in {name} is no time of day. Write it as in 13:45, or do without."
        context.ask("time", asked.text, options, None, cause)


def with_blanks(table: Table, context: ReadContext) -> Table:
    """Where rows are numbered, an empty line may be a missing reading, which moves every later one."""
    count = len(table.blanks)
    if not count or len(np.unique(table.blanks)) == len(table.cells) - 1 > 1:  # none, or one after every row
        return table
    cause = f"There are no times, and the values have {counted(count, 'empty line')} among them."
    options = {"missing": "Missing readings", "skip": "Nothing: skip them"}
    if context.ask("blanks", "What are the empty lines?", options, None, cause) == "skip":
        return table
    source = np.insert(np.arange(len(table.cells)), np.minimum(table.blanks, len(table.cells)), -1)
    cells = table.cells[source]
    cells[source < 0] = ""
    return replace(table, cells=cells, lines=table.lines[source])


def check_restarts(table: Table, source: Source, times: NumericTimes, kept: Mask, context: ReadContext) -> None:
    """Months without years, or several runs end to end, would be shuffled together by sorting."""
    rows = np.flatnonzero(kept)
    ticks = times.times[rows]
    back, forth = ticks[1:] < ticks[:-1], ticks[1:] > ticks[:-1]
    if context.choices.time is not None or not back.any() or forth.sum() < 2 * back.sum():
        return
    row = int(np.argmax(back)) + 1
    cyclic = times.unit not in ("", "year") and name_role(table.names[source["time"]]) == times.unit
    if ticks[row] <= ticks[:row].min() and (cyclic or 3 * len(np.unique(ticks)) <= 2 * len(ticks)):
        name, asked = table.names[source["time"]], context.questions["time"]
        options = {name: f"Sort by {name}", ROWS: "Keep the rows in order, evenly spaced"}
        context.preview = preview(table.names, table.cells, max(rows[row] - 3, 0))
        context.ask("time", asked.text, options, None, f"{quote(name)} starts again on {table.where(rows[row])}.")


def sort_by_time(times: NumericTimes | ParsedDates, kept: Mask, context: ReadContext) -> tuple[Rows, Floats, Clock]:
    """The kept rows from the earliest, their times, and what those mean."""
    rows, zone = np.flatnonzero(kept), ""
    ticks: np.ndarray = times[0][rows]
    if isinstance(times, ParsedDates) and times.offsets is not None:
        offsets = times.offsets[rows]
        if not np.ptp(offsets):
            hours, minutes = divmod(abs(int(offsets[0])), 60)
            zone = f"{'-' if offsets[0] < 0 else '+'}{hours:02}:{minutes:02}"
        elif np.ptp(ticks.astype(np.int64) % DAY) or np.ptp(offsets) > 60:  # else days, one of them short or long
            ticks, zone = ticks - offsets.astype("m8[m]"), "+00:00"
            context.notes.append("The times are in more than one zone, so they are given in UTC.")
    order = np.arange(len(rows))
    if (ticks[1:] < ticks[:-1]).any():
        backwards = (ticks[1:] <= ticks[:-1]).all()
        order = order[::-1] if backwards else np.argsort(ticks, kind="stable")
        context.notes.append(f"The rows {'came newest first' if backwards else 'were out of order'}, and are sorted.")
    ticks = ticks[order]
    if repeats := int((ticks[1:] == ticks[:-1]).sum()):
        context.notes.append(f"{counted(repeats, 'row')} with a repeated time: each is a reading of its own.")
    if isinstance(times, NumericTimes):
        return rows[order], ticks, Clock(times.unit)
    counts, clock = dates_to_times(ticks, times.precision or "m")
    timed = clock.precision not in ("Y", "Q", "M", "D")
    return rows[order], counts, replace(clock, zone=zone * timed, dateless=not times.precision)
