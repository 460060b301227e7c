"""Parsing the time of each row, from one column or several."""

import re
from dataclasses import replace

import numpy as np

from xograph.internal.support import Floats

from ..choices import ReadContext
from ..clock import DAY, MICROSECONDS
from .date_formats import month_number
from .dates import (
    NEVER,
    ParsedDates,
    calendar_days,
    clock_ticks,
    full_years,
    read_dates,
    to_timedeltas,
    unwrap_midnight,
    week_days,
)
from .grid import DATE, TEXT
from .names import time_unit
from .numerals import read_numbers
from .numeric_dates import NumericTimes, decode_numeric_dates, insert_date_separators
from .parts import Source
from .table import Table

CLOCKS = {"hh:mm": "Hours and minutes", "mm:ss": "Minutes and seconds"}


def times_of(table: Table, source: Source, context: ReadContext) -> NumericTimes | ParsedDates:
    if "time" not in source:
        return _assembled(table, source, context)
    column = source["time"]
    if table.kinds[column] == TEXT:
        return _worded(table.column(column))
    if table.kinds[column] == DATE:
        moments = read_dates(table.column(column), context)
        if all(re.fullmatch(r"\d+:\d\d", cell) for cell in table.samples[column]):
            moments = _elapsed(moments, table.names[column], table.samples[column][-1], context)
        return unwrap_midnight(moments, context)
    if spelled := insert_date_separators(table, column, context):
        return read_dates(spelled, context)
    return decode_numeric_dates(table, column, context)


def _worded(cells: list[str]) -> NumericTimes:
    """Jan, Feb, ... with no year; or Week 1, Week 2, ..."""
    numbers = {cell: month_number(cell[:20]) for cell in set(cells)}
    months = np.array([numbers[cell] or np.nan for cell in cells])
    if 2 * np.isnan(months).sum() < len(cells):
        known = ~np.isnan(months)
        steps = np.diff(months[known]) % 12
        steps -= 12 * (steps > 0) * (np.median(steps[steps > 0]) > 6 if steps.any() else 0)  # newest first
        months[known] = months[known][0] + np.r_[0, np.cumsum(steps)]
        return NumericTimes(months + 12 * ((12 - np.nanmin(months)) // 12), "month")
    word = re.match(r"[^\W\d]*[ #]*", cells[0])
    prefix = word[0] if word else ""
    rests = [cell.removeprefix(prefix) if prefix and cell.startswith(prefix) else "" for cell in cells]
    return NumericTimes(read_numbers(rests, lambda doubt: "point").values, time_unit(prefix))


def _elapsed(moments: ParsedDates, name: str, example: str, context: ReadContext) -> ParsedDates:
    """12:30 may come from a stopwatch. The two readings differ only in their unit."""
    default = "mm:ss" if re.search(r"(?i)(?<![:\w])(mm?|min):(ss?|sec)", name) else "hh:mm"
    if context.ask("dates", f"What are times such as {example}?", CLOCKS, default) == "mm:ss":
        return ParsedDates(np.datetime64(0, "us") + (moments.dates - np.datetime64(0, "us")) // 60, "")
    if context.choices.dates is None and (moments.dates > np.datetime64(DAY, "us")).any():
        context.notes.append(f"Times such as {example} are read as hours and minutes.")
    return moments


def _filled_down(table: Table, column: int) -> Table:
    """A year or a date is often written once, with empty cells below until it changes."""
    filled = table.cells[:, column] != ""
    if filled.all():
        return table
    cells = table.cells.copy()
    cells[:, column] = cells[np.maximum.accumulate(np.where(filled, np.arange(len(cells)), 0)), column]
    return replace(table, cells=cells)


def _assembled(table: Table, source: Source, context: ReadContext) -> ParsedDates:
    table = _filled_down(table, next(iter(source.values())))

    def part(key: str, default: float = 1) -> Floats:
        if key not in source:
            return np.full(len(table.cells), float(default))
        texts = table.column(source[key])
        spelled = {text: str(month_number(text[:20]) or text.lstrip("QqMmWw")) for text in set(texts)}
        return read_numbers([spelled[text] for text in texts], lambda doubt: "point").values

    offsets, precision = None, "D"
    if "date" in source:
        dates = times_of(table, {"time": source["date"]}, context)
        days = dates.dates if isinstance(dates, ParsedDates) else np.full(len(table.cells), NEVER)
    else:
        year = part("year")
        year = full_years(year, year < 100)
        if "week" in source:
            days = week_days(year, part("week"), part("day"))
        elif "month" in source or "quarter" in source:
            days = calendar_days(year, part("month") if "month" in source else 3 * part("quarter") - 2, part("day"))
            precision = "D" if "day" in source else "M" if "month" in source else "Q"
        else:
            day = part("yearday" if "yearday" in source else "day")
            days = calendar_days(year, part("month"), part("month")) + to_timedeltas((day - 1) * DAY)
            days[(day < 1) | (day >= 367)] = NEVER
    if "clock" in source:
        clock = read_dates(table.column(source["clock"]), context)
        time, offsets = clock.dates - np.datetime64(0, "us"), clock.offsets
        days = days.astype("M8[D]").astype("M8[us]")
    else:
        hour, hours = part("hour", 0), table.samples[source["hour"]] if "hour" in source else []
        size = max((len(re.split(r"\D", cell)[0]) for cell in hours), default=0)
        if size > 2:  # as in 0930 or 093000
            ticks, _ = clock_ticks(hour if size > 4 else hour * 100)
        else:
            ticks = hour * MICROSECONDS["hour"]
        time = to_timedeltas(ticks + (part("minute", 0) * 60 + part("second", 0)) * 10**6)
    return ParsedDates(days + time, precision, offsets)
