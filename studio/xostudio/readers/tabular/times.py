"""The time of each row, from one column or several."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xograph.arrays import Floats
from xograph.errors import quote

from ..choices import Interview
from ..clock import DAY, MICROSECONDS, Dates
from .dates import NEVER, Moments, calendar_days, full_years, is_ordered, read_dates, week_days
from .datings import month_number
from .grid import DATE, TEXT
from .names import role, time_unit
from .numerals import read_numbers
from .parts import Source
from .table import Table
from .values import numbers_of

CODINGS = {
    "numbers": "Plain numbers",
    "digits": "The digits of dates, as in 20240131",
    "excel": "A spreadsheet's days since 1900",
    "unix": "Seconds or milliseconds since 1970",
}


class Counts(NamedTuple):
    times: Floats  # NaN where they cannot be read
    unit: str = ""


def times_of(table: Table, source: Source, interview: Interview) -> Counts | Moments:
    if "time" not in source:
        return _assembled(table, source, interview)
    column = source["time"]
    if table.kinds[column] == TEXT:
        return _worded(table.column(column))
    if table.kinds[column] == DATE:
        return _unwrapped(read_dates(table.column(column), interview), interview)
    return _decoded(table, column, interview)


def _worded(cells: list[str]) -> Counts:
    """Jan, Feb, ... with no year; or Week 1, Week 2, ..."""
    numbers = {cell: month_number(cell[:20]) for cell in set(cells)}
    months = np.array([numbers[cell] or np.nan for cell in cells])
    if 2 * np.isnan(months).sum() < len(cells):
        known = ~np.isnan(months)
        steps = np.diff(months[known]) % 12
        steps -= 12 * (steps > 0) * (np.median(steps[steps > 0]) > 6 if steps.any() else 0)  # newest first
        months[known] = months[known][0] + np.r_[0, np.cumsum(steps)]
        return Counts(months + 12 * ((12 - np.nanmin(months)) // 12), "month")
    word = re.match(r"[^\W\d]*[ #]*", cells[0])
    prefix = word[0] if word else ""
    rests = [cell.removeprefix(prefix) if prefix and cell.startswith(prefix) else "" for cell in cells]
    return Counts(read_numbers(rests, lambda doubt: "point").values, time_unit(prefix))


def _unwrapped(moments: Moments, interview: Interview) -> Moments:
    """Times of day with no date start again at midnight."""
    known = ~np.isnat(moments.dates)
    ticks = moments.dates[known].astype(np.int64)
    if moments.precision or is_ordered(ticks) or ticks.max() > DAY:
        return moments
    ticks = np.unwrap(ticks, period=DAY).astype(np.int64)
    if not is_ordered(ticks):
        interview.stop(
            "The times of day are out of order, and have no dates to place them by.",
            "Add dates, or --time rows to number the rows.",
        )
    interview.notes.append("The times pass midnight. Later hours are counted on from 24:00.")
    moments.dates[known] = (ticks - ticks.min() // DAY * DAY).astype("M8[us]")
    return moments


def _decoded(table: Table, column: int, interview: Interview) -> Counts | Moments:
    """Numbers that may stand for dates. They are taken so where their name or their digits leave little doubt."""
    name, (numbers, _, unit) = table.names[column], numbers_of(table, column, interview)
    numbers = -numbers if unit.lower() in ("bc", "bce", "bp") else numbers
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return Counts(numbers)
    low, high, named = known.min(), known.max(), role(name)
    dated = named in ("date", "month", "quarter", "week", "day")
    readings, default = dict[str, Moments](), "numbers"
    if digits := _digits(numbers, table.samples[column], dated):
        readings["digits"] = digits
        default = "digits" if dated or low > 10**7 or _skips(known) else default
    elif named in ("time", "hour") and _are_hours_and_minutes(table.samples[column]):
        ticks = np.where(numbers % 100 < 60, numbers // 100 * 60 + numbers % 100, np.nan) * MICROSECONDS["minute"]
        interview.notes.append(f"Times such as {table.samples[column][0]} are read as hours and minutes.")
        return _unwrapped(Moments(_dates(ticks), ""), interview)
    if low >= 61 and high < 80_000:
        readings["excel"] = Moments(_rounded((numbers - 25569) * DAY))
        recent = 30_000 < low <= high < 60_000
        clocked = named == "time" and _are_clock_times(known)
        default = "excel" if (recent and (dated or clocked)) or (named == "date" and low > 3000) else default
    for scale in (1, 10**3, 10**6, 10**9):
        if 3e8 * scale <= low and high < 4e9 * scale and not digits:
            dates = _dates(np.rint(numbers / scale * 10**6))
            readings["unix"] = Moments(dates, "D", np.zeros(len(dates), np.int64))
            default = "unix" if named in ("date", "time") else default
    if readings and (dated or named == "time" or default != "numbers" or interview.choices.dates in readings):
        options = {key: CODINGS[key] for key in ("numbers", *readings)}
        answer = interview.ask("dates", f"What are times such as {table.samples[column][0]}?", options, default)
        if answer != "numbers":
            first = str(readings[answer].dates[~np.isnan(numbers)][0].astype("M8[D]"))
            interview.notes.append(f"The numbers in {quote(name)} are read as dates, beginning with {first}.")
            return readings[answer]
    return Counts(numbers, time_unit(name))


def _are_clock_times(days: Floats) -> bool:
    """Such as 43904.4791666667: no short decimal, but a whole number of seconds."""
    return bool((np.round(days, 7) != days).any() and abs(days * 86400 - np.rint(days * 86400)).max() < 0.002)


def _are_hours_and_minutes(cells: list[str]) -> bool:
    """As in 0930, 1000."""
    spelled = all(re.fullmatch(r"([01]\d|2[0-4])[0-5]\d", cell) for cell in cells)
    return spelled and min(cells) < "1" and min(cells)[:2] != max(cells)[:2]


def _skips(numbers: Floats) -> bool:
    """As 202012 does to 202101."""
    return bool((np.diff(np.unique(numbers // 100)) == 1).any())


def _digits(numbers: Floats, cells: list[str], dated: bool) -> Moments | None:
    """20240131, with or without hours, minutes and seconds; 202401; 240131; 2024.01; and 01.2024."""
    known, ones = ~np.isnan(numbers), np.ones(len(numbers))
    size = len(f"{np.nanmax(numbers):.0f}")
    if all(re.fullmatch(r"\d\d?\.(1[6-9]|20)\d\d", cell) for cell in cells) and dated:
        found = Moments(calendar_days(np.rint(numbers % 1 * 10**4), numbers // 1, ones), "M")
    elif all(re.fullmatch(r"[12]\d{3}[.,]\d\d?", cell) for cell in cells) and dated and len({c[5:] for c in cells}) > 1:
        found = Moments(calendar_days(numbers // 1, np.rint(numbers % 1 * 100), ones), "M")
    elif size in (8, 12, 14) or (size == 10 and np.nanmin(numbers) > 1.85e9):  # below that, seconds since 1970
        day, time = np.divmod(numbers * 10.0 ** (14 - size), 10**6)
        hour, minute, second = time // 10**4, time // 100 % 100, time % 100
        ticks = np.where((hour <= 24) & (minute < 60) & (second < 60), (hour * 60 + minute) * 60 + second, np.nan)
        found = Moments(calendar_days(day // 10**4, day // 100 % 100, day % 100) + _lengths(ticks * 10**6))
    elif size == 6:
        found = Moments(calendar_days(numbers // 100, numbers % 100, ones), "M")
        if dated and not _plausible(found.dates[known]):
            found = Moments(calendar_days(full_years(numbers // 10**4, known), numbers // 100 % 100, numbers % 100))
    else:
        return None
    return found if _plausible(found.dates[known]) else None


def _plausible(dates: Dates) -> bool:
    """All but a few slips, which are then reported."""
    good = (dates >= np.datetime64("1600")) & (dates < np.datetime64("2200"))
    return bool((~good).sum() <= len(dates) // 20)


def _lengths(ticks: Floats) -> np.ndarray:
    good = abs(ticks) < 2**62
    return np.where(good, np.rint(np.where(good, ticks, 0)).astype("m8[us]"), np.timedelta64("NaT", "us"))


def _dates(ticks: Floats) -> Dates:
    return np.datetime64(0, "us") + _lengths(ticks)


def _rounded(ticks: Floats) -> Dates:
    """A fraction of a day is seldom written to the last digit: to the minute if that is near, or the millisecond."""
    for size, slack in ((60 * 10**6, 500_000), (10**6, 50_000)):
        near = np.rint(ticks / size) * size
        if np.nanmax(abs(ticks - near)) < slack and len(np.unique(near)) == len(np.unique(ticks)):
            return _dates(near)
    return _dates(np.rint(ticks / 1000) * 1000)


def _filled_down(table: Table, column: int) -> Table:
    """A year or a date is often written once, with empty cells below until it changes."""
    filled = table.cells[:, column] != ""
    if filled.all():
        return table
    cells = table.cells.copy()
    cells[:, column] = cells[np.maximum.accumulate(np.where(filled, np.arange(len(cells)), 0)), column]
    return replace(table, cells=cells)


def _assembled(table: Table, source: Source, interview: Interview) -> Moments:
    table = _filled_down(table, next(iter(source.values())))

    def part(key: str, default: float = 1) -> Floats:
        if key not in source:
            return np.full(len(table.cells), float(default))
        texts = table.column(source[key])
        spelled = {text: str(month_number(text[:20]) or text.lstrip("QqMmWw")) for text in set(texts)}
        return read_numbers([spelled[text] for text in texts], lambda doubt: "point").values

    offsets, precision = None, "D"
    if "date" in source:
        dates = times_of(table, {"time": source["date"]}, interview)
        days = dates.dates if isinstance(dates, Moments) else np.full(len(table.cells), NEVER)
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
            days = calendar_days(year, part("month"), part("month")) + _lengths((day - 1) * DAY)
            days[(day < 1) | (day >= 367)] = NEVER
    if "clock" in source:
        clock = read_dates(table.column(source["clock"]), interview)
        time, offsets = clock.dates - np.datetime64(0, "us"), clock.offsets
        days = days.astype("M8[D]").astype("M8[us]")
    else:
        hour = part("hour", 0)
        hour = hour // 100 + hour % 100 / 60 if (hour >= 100).any() else hour  # as in 0930
        time = _lengths(hour * MICROSECONDS["hour"] + (part("minute", 0) * 60 + part("second", 0)) * 10**6)
    return Moments(days + time, precision, offsets)
