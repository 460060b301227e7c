"""Parsing a column of dates as a whole, so that one which can only have its day first settles the rest."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xograph.internal.support import Floats, quote

from ..choices import ReadContext
from ..clock import DAY, Dates
from .date_formats import DateFormat, Span, date_format
from .shapes import Mask, by_shape

Whole = NDArray[np.int64]
ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
LAST_SHORT_YEAR = 2049
NEVER = np.datetime64("NaT", "us")
SECOND = 10**6


class ParsedDates(NamedTuple):
    dates: Dates  # as the clock on the wall showed them; NaT where missing or stray. With no date, on 1 January 1970
    precision: str = "D"  # as a Clock's, or "" for times of day alone
    offsets: Whole | None = None  # minutes east of Greenwich, where the cells say


def calendar_days(year: NDArray, month: NDArray, day: NDArray) -> Dates:
    """NaT where there is no such day, or a part is NaN."""
    good = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    good &= (np.floor(year) == year) & (np.floor(month) == month) & (np.floor(day) == day)
    months = np.where(good, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(good, day - 1, 0).astype(np.int64)
    return np.where(good & (days.astype("M8[M]") == months), days.astype("M8[us]"), NEVER)


def week_days(year: NDArray, week: NDArray, day: NDArray) -> Dates:
    """By ISO 8601, in which Monday is day 1 and week 1 holds 4 January."""
    fourth = calendar_days(year, np.ones_like(year), np.full_like(year, 4)).astype("M8[D]")
    good = (week >= 1) & (week <= 53) & (day >= 1) & (day <= 7)
    after = np.where(good, 7 * (week - 1) + day - 1, 0).astype(np.int64) - (fourth.astype(np.int64) + 3) % 7
    return np.where(good, (fourth + after).astype("M8[us]"), NEVER)


def clock_ticks(digits: Floats) -> tuple[Floats, Mask]:
    """From 093000, its microseconds since midnight, and whether its minutes and seconds are below 60."""
    hour, minute, second = digits // 10**4, digits // 100 % 100, digits % 100
    return ((hour * 60 + minute) * 60 + second) * SECOND, (minute < 60) & (second < 60)


def to_timedeltas(ticks: Floats) -> np.ndarray:
    good = abs(ticks) < 2**62
    return np.where(good, np.rint(np.where(good, ticks, 0)).astype("m8[us]"), np.timedelta64("NaT", "us"))


def unwrap_midnight(moments: ParsedDates, context: ReadContext) -> ParsedDates:
    """Times of day with no date start again at midnight."""
    known = ~np.isnat(moments.dates)
    ticks = moments.dates[known].astype(np.int64)
    if moments.precision or is_ordered(ticks) or ticks.max() > DAY:
        return moments
    ticks = np.unwrap(ticks, period=DAY).astype(np.int64)
    if not is_ordered(ticks):
        context.stop(
            "The times of day are out of order, and have no dates to place them by.",
            "Add dates, or --time rows to number the rows.",
        )
    context.notes.append("The times pass midnight. Later hours are counted on from 24:00.")
    moments.dates[known] = (ticks - ticks.min() // DAY * DAY).astype("M8[us]")
    return moments


def full_years(year: NDArray, short: Mask) -> NDArray:
    """Years of two digits are taken to lie as close together as they can, and to end by `LAST_SHORT_YEAR`."""
    seen = np.unique(year[short & (year < 100)])
    if not len(seen):
        return year
    gaps = np.diff(seen, append=seen[0] + 100)
    last = seen[np.argmax(gaps)] if gaps.max() > 1 else LAST_SHORT_YEAR % 100
    end = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - last) % 100
    return np.where(short & (year < 100), end - (end - year) % 100, year)


def read_dates(cells: Sequence[str], context: ReadContext) -> ParsedDates:
    fields: dict[str, Whole] = defaultdict(lambda: np.zeros(len(cells), np.int64))
    groups = []
    for shape, rows, texts in by_shape(cells):
        if form := date_format(shape):
            groups.append((form, rows))
            for key, values in _fields(form, texts).items():
                fields[key][rows] = values
    precisions = {form.precision for form, _ in groups}
    precision = next((each for each in "DMQY" if each in precisions), "")
    if precision:
        days = _days(cells, fields, all(form.dotted for form, _ in groups if "a" in form.spans), context)
        precision = "Y" if fields["fiscal"].any() else precision
        timely = fields["time"] <= DAY
    else:
        days, timely = np.full(len(cells), 0, "M8[us]"), np.ones(len(cells), bool)
    dates = np.where((fields["read"] > 0) & timely, days + fields["time"].astype("m8[us]"), NEVER)
    zoned = fields["zoned"] > 0
    if zoned.any() and np.ptp(fields["offset"][zoned]):
        dates[~zoned] = NEVER
    offsets = np.where(zoned, fields["offset"], fields["offset"][zoned][0]) if zoned.any() else None
    if offsets is not None and not np.ptp(offsets) and any(form.zone for form, _ in groups):
        offsets = None  # it changes no gap, and a name such as CST stands for several zones
    return ParsedDates(dates, precision, offsets)


def _fields(form: DateFormat, texts: list[str]) -> dict[str, Whole | int]:
    letters = np.array(texts).view(np.uint32).reshape(len(texts), -1)

    def number(span: Span) -> Whole:
        return (letters[:, span[0] : span[1]] - 48).astype(np.int64) @ 10 ** np.arange(span[1] - span[0])[::-1]

    def length(key: str) -> int:
        return len(range(*form.spans.get(key, (0, 0))))

    read: dict[str, Whole] = defaultdict(lambda: np.zeros(len(texts), np.int64))
    read.update({key: number(span) for key, span in form.spans.items()})
    hour = read["hour"] % 12 + 12 * (form.half == "p") if form.half else read["hour"]
    fraction = read["fraction"] * 10 ** (6 - length("fraction"))
    seconds = (hour * 60 + read["minute"]) * 60 + read["second"]
    if length("fraction") and not length("second"):  # 12:30.5 is minutes and seconds
        seconds //= 60
    month = form.month or (3 * read["quarter"] - 2 if length("quarter") else read["month"])
    return {key: read[key] for key in ("year", "a", "b", "c", "week", "until")} | {
        "read": (read["minute"] < 60) & (read["second"] <= 60) & ((read["hour"] <= 12) | (not form.half)),
        "month": month,
        "day": read["day"] if length("day") else 1,
        "time": seconds * SECOND + fraction,
        "short": 2 in (length("year"), length("c")),
        "open": length("a") > 0,
        "monthly": form.precision == "M",
        "zoned": form.zone is not None,
        "offset": 60 * (form.zone or 0) + form.side * (60 * read["zone_hour"] + read["zone_minute"]),
    }


def _days(cells: Sequence[str], fields: dict[str, Whole], dotted: bool, context: ReadContext) -> Dates:
    year, month, short = fields["year"], fields["month"], fields["short"] > 0
    until = np.where(fields["monthly"] & ~short, month, fields["until"])
    spanning = (year > 0) & (until % 100 == (year + 1) % 100)
    if spanning.any() and spanning[fields["read"] > 0].all() and (len(set(year[spanning])) > 1 or until.max() > 12):
        fields["fiscal"][:] = 1  # 2019/20, 2020/21
        return np.where(spanning, calendar_days(year, np.ones_like(year), fields["day"]), NEVER)
    if _lacks_years(fields):
        return np.full(len(cells), NEVER)
    open_ = fields["open"] > 0
    readings = {}
    for order in ORDERS if open_.any() else ["dmy"]:
        y, m, d = (
            np.where(open_, fields["abc"[order.index(part[0])]], fields[part]) for part in ("year", "month", "day")
        )
        y = full_years(y, short)
        readings[order] = calendar_days(y, m, d)
        if fields["week"].any():
            readings[order] = np.where(fields["week"] > 0, week_days(y, fields["week"], d), readings[order])
    days = readings[_order(cells, readings, open_, dotted, context) if open_.any() else "dmy"]
    _check_swapped(days, open_, context)
    if short.any() and len(years := days[~np.isnat(days)].astype("M8[Y]")):
        context.notes.append(f"Years have two digits. They are read as {years.min()} to {years.max()}.")
    return days


def _check_swapped(days: Dates, open_: Mask, context: ReadContext) -> None:
    """A spreadsheet set to the other order converts the dates that it can, wrongly, and leaves the rest as text."""
    known = ~np.isnat(days)
    converted = days[known & ~open_]
    early = len(converted) and (converted - converted.astype("M8[M]")).max() < np.timedelta64(12, "D")
    if early and open_.any() and not is_ordered(days[known]):
        context.stop(
            "The dates are in two spellings and out of order, as when a spreadsheet has swapped day and month in "
            "some. Open the original file instead.",
            "Or add --time rows to number the rows.",
        )


def is_ordered(ticks: NDArray) -> bool:
    return bool((ticks[1:] >= ticks[:-1]).all() or (ticks[1:] <= ticks[:-1]).all())


def _lacks_years(fields: dict[str, Whole]) -> bool:
    """In Jan-20, Feb-20 the number is a year. In Jan-20, Jan-21 it may well be a day."""
    rows = (fields["monthly"] & fields["short"]) > 0
    number, month = fields["year"][rows], fields["month"][rows]
    if not rows.any() or number.min() < 1 or number.max() > 31:
        return False
    return bool(np.count_nonzero(np.diff(number)) > np.count_nonzero(np.diff(month)))


def _order(cells: Sequence[str], readings: dict[str, Dates], open_: Mask, dotted: bool, context: ReadContext) -> str:
    valid = {order: ~np.isnat(days) & open_ for order, days in readings.items()}
    most = max(rows.sum() for rows in valid.values())
    orders = [order for order in readings if valid[order].sum() == most]
    spans = {order: np.ptp(readings[order][valid[order]]) if most else 0 for order in orders}
    likely = [order for order in orders if order != "ymd" or spans[order] == min(spans.values())]
    if dotted and "dmy" in likely:  # nowhere is the month put first with dots
        likely = [order for order in likely if order != "mdy"]
    differ = np.any([readings[order].view(np.int64) != readings[likely[0]].view(np.int64) for order in likely], axis=0)
    row = int(np.argmax(differ if differ.any() else valid[likely[0]]))
    offered = [order for order in ORDERS if order in orders or order == context.choices.dates]
    options = {order: f"{ORDERS[order]}: {_in_words(readings[order][row])}" for order in offered}
    if dotted and "mdy" in orders and likely == ["dmy"] and context.choices.dates is None:
        context.notes.append(f"Dates with dots have the day first: {cells[row]} is {_in_words(readings['dmy'][row])}.")
    cause = f"The dates, such as {quote(cells[row])}, can be read in more than one order."
    return context.ask("dates", f"Which date is {cells[row]}?", options, None if differ.any() else likely[0], cause)


def _in_words(date: np.datetime64) -> str:
    day = date.astype("M8[D]").item()
    return f"{day.day} {day:%B} {day.year}" if day else "no date"
