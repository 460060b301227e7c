"""Decoding dates stored as numbers: their digits run together, or a count of days or seconds."""

import re
from itertools import permutations
from typing import NamedTuple

import numpy as np

from xograph.internal.support import Floats, quote

from ..choices import ReadContext
from ..clock import DAY, Dates
from .dates import ORDERS, ParsedDates, calendar_days, clock_ticks, full_years, to_timedeltas, unwrap_midnight
from .names import name_role, time_unit
from .parts import are_clock_digits
from .table import Table
from .values import numbers_of

CODINGS = {
    "numbers": "Plain numbers",
    "digits": "The digits of dates, as in 20240131",
    "excel": "A spreadsheet's days since 1900",
    "unix": "Seconds or milliseconds since 1970",
}


class NumericTimes(NamedTuple):
    times: Floats  # NaN where they cannot be read
    unit: str = ""


def insert_date_separators(table: Table, column: int, context: ReadContext) -> list[str] | None:
    """Dates such as 31012024 and 013124 with slashes put in, so that their order is settled as that of any others."""
    cells, name, given = table.samples[column], table.names[column], context.choices.dates
    size, day = max(map(len, cells)), "(0[1-9]|[12][0-9]|3[01])"
    size += size % 2
    spelling = (f"{day}{day}(1[6-9]|2[01])" if size == 8 else f"[0-9][0-9]{day}") + "[0-9][0-9]"
    if not all(len(cell) >= size - 1 and re.fullmatch(spelling, cell.zfill(size)) for cell in cells):
        return None
    if given is None:
        whole = np.array(cells, float)
        year_first = name.lower().startswith("yy") or _digits(whole, cells, dated=False)
        padded_days = size == 8 and any(cell[0] == "0" for cell in cells)  # six digits may be a time of day
        serial = all(len(cell) == 5 for cell in cells)  # a spreadsheet's day number
        if not padded_days and (year_first or serial or name_role(name) not in ("date", "day")):
            return None
    elif given not in ORDERS:
        return None
    padded = (cell.zfill(size) if cell.isdigit() else "" for cell in table.column(column))
    return [cell and f"{cell[:2]}/{cell[2:4]}/{cell[4:]}" for cell in padded]


def decode_numeric_dates(table: Table, column: int, context: ReadContext) -> NumericTimes | ParsedDates:
    """Numbers that may stand for dates. They are taken so where their name or their digits leave little doubt."""
    name, (numbers, _, unit) = table.names[column], numbers_of(table, column, context)
    numbers = -numbers if unit.lower() in ("bc", "bce", "bp") else numbers
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return NumericTimes(numbers)
    low, high, named = known.min(), known.max(), name_role(name)
    dated = named in ("date", "month", "quarter", "week", "day")
    readings, default = dict[str, ParsedDates](), "numbers"
    if digits := _digits(numbers, table.samples[column], dated):
        readings["digits"] = digits
        default = "digits" if dated or low > 10**7 or (low < 10**6 and _skips(known)) else default
    elif named in ("time", "hour") and (ticks := _times_of_day(numbers, table.samples[column])) is not None:
        context.notes.append(f"Times such as {table.samples[column][0]} are read as times of day.")
        return unwrap_midnight(ParsedDates(_dates(ticks), ""), context)
    if low >= 61 and high < 80_000:
        readings["excel"] = ParsedDates(_rounded((numbers - 25569) * DAY))
        recent = 30_000 < low <= high < 60_000
        clocked = named == "time" and _are_clock_times(known)
        default = "excel" if (recent and (dated or clocked)) or (named == "date" and low > 3000) else default
    for scale in (1, 10**3, 10**6, 10**9):
        if 3e8 * scale <= low and high < 4e9 * scale and not digits:
            dates = _dates(np.rint(numbers / scale * 10**6))
            readings["unix"] = ParsedDates(dates, "D", np.zeros(len(dates), np.int64))
            default = "unix" if named in ("date", "time") else default
    if readings and (dated or named == "time" or default != "numbers" or context.choices.dates in readings):
        options = {key: CODINGS[key] for key in ("numbers", *readings)}
        answer = context.ask("dates", f"What are times such as {table.samples[column][0]}?", options, default)
        if answer != "numbers":
            first = str(readings[answer].dates[~np.isnan(numbers)][0].astype("M8[D]"))
            context.notes.append(f"The numbers in {quote(name)} are read as dates, beginning with {first}.")
            return readings[answer]
    cells, given = table.samples[column], context.choices.dates
    if given not in (None, "numbers"):
        context.stop(f"Times such as {cells[0]} are not dates of that form.", "Leave out --dates, or see --time.")
    return NumericTimes(
        numbers * np.nan if not given and _lack_years(cells, named == "date") else numbers, time_unit(name)
    )


def _lack_years(cells: list[str], dated: bool) -> bool:
    """31.01 and 01.02 are days, which as numbers would be sorted wrongly."""
    day, month = "(0?[1-9]|[12][0-9]|3[01])", "(0?[1-9]|1[0-2])"
    spelled = any(all(re.fullmatch(r"\.".join(parts), cell) for cell in cells) for parts in permutations([day, month]))
    return spelled and (dated or any(cell[0] == "0" for cell in cells))


def _are_clock_times(days: Floats) -> bool:
    """Such as 43904.4791666667: no short decimal, but a whole number of seconds."""
    return bool((np.round(days, 7) != days).any() and abs(days * 86400 - np.rint(days * 86400)).max() < 0.002)


def _times_of_day(numbers: Floats, cells: list[str]) -> Floats | None:
    """As in 0930 and 093000, in microseconds. A leading zero tells them from plain numbers, or else steps more even."""
    if len(cells[0]) not in (4, 6) or len(set(map(len, cells))) > 1 or not are_clock_digits(cells):
        return None
    ticks, valid = clock_ticks(numbers * 10 ** (6 - len(cells[0])))
    ticks[~valid] = np.nan
    plain, timed = (len(np.unique(np.diff(each))) for each in (numbers, ticks))
    padded = min(cells) < "1" and min(cells)[:-2] != max(cells)[:-2]
    return ticks if padded or timed < plain else None


def _skips(numbers: Floats) -> bool:
    """As 202012 does to 202101."""
    return bool((np.diff(np.unique(numbers // 100)) == 1).any())


def _digits(numbers: Floats, cells: list[str], dated: bool) -> ParsedDates | None:
    """20240131, with or without hours, minutes and seconds; 2024031; 202401; 240131; 2024.01; and 01.2024."""
    known, ones = ~np.isnan(numbers), np.ones(len(numbers))
    size = len(f"{np.nanmax(numbers):.0f}")
    if all(re.fullmatch(r"\d\d?\.(1[6-9]|20)\d\d", cell) for cell in cells) and dated:
        found = ParsedDates(calendar_days(np.rint(numbers % 1 * 10**4), numbers // 1, ones), "M")
    elif all(re.fullmatch(r"[12]\d{3}[.,]\d\d?", cell) for cell in cells) and dated and len({c[5:] for c in cells}) > 1:
        found = ParsedDates(calendar_days(numbers // 1, np.rint(numbers % 1 * 100), ones), "M")
    elif size in (8, 12, 14) or (size == 10 and np.nanmin(numbers) > 1.85e9):  # below that, seconds since 1970
        day, time = np.divmod(numbers * 10.0 ** (14 - size), 10**6)
        ticks, valid = clock_ticks(time)
        ticks[~valid | (time // 10**4 > 24)] = np.nan
        found = ParsedDates(calendar_days(day // 10**4, day // 100 % 100, day % 100) + to_timedeltas(ticks))
    elif size == 7:
        day = np.where((numbers % 1000 >= 1) & (numbers % 1000 <= 366), numbers % 1000, np.nan)
        found = ParsedDates(calendar_days(numbers // 1000, ones, ones) + to_timedeltas((day - 1) * DAY))
    elif size == 6:
        found = ParsedDates(calendar_days(numbers // 100, numbers % 100, ones), "M")
        if dated and not _plausible(found.dates[known]):
            found = ParsedDates(calendar_days(full_years(numbers // 10**4, known), numbers // 100 % 100, numbers % 100))
    else:
        return None
    return found if _plausible(found.dates[known]) else None


def _plausible(dates: Dates) -> bool:
    """All but a few slips, which are then reported."""
    good = (dates >= np.datetime64("1600")) & (dates < np.datetime64("2200"))
    return bool((~good).sum() <= len(dates) // 20)


def _dates(ticks: Floats) -> Dates:
    return np.datetime64(0, "us") + to_timedeltas(ticks)


def _rounded(ticks: Floats) -> Dates:
    """A fraction of a day is seldom written to the last digit: to the minute if that is near, or the millisecond."""
    for size, slack in ((60 * 10**6, 500_000), (10**6, 50_000)):
        near = np.rint(ticks / size) * size
        if np.nanmax(abs(ticks - near)) < slack and len(np.unique(near)) == len(np.unique(ticks)):
            return _dates(near)
    return _dates(np.rint(ticks / 1000) * 1000)
