"""Conversion between numeric times, dates, plot coordinates and labels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xograph.internal.support import Floats

Dates = NDArray[np.datetime64]  # in microseconds
DAY = 86_400 * 10**6
YEAR = 365.25  # days
MONTH = np.timedelta64(1, "M")
MONTHS = {"year": 12, "quarter": 3, "month": 1}
MICROSECONDS = {"week": 7 * DAY, "day": DAY, "hour": DAY // 24, "minute": 60 * 10**6, "second": 10**6}


@dataclass(frozen=True)
class Clock:
    """What a time of `t` means: `t` units after `origin`, or with no origin just the number `t`."""

    unit: str = ""  # a key of MONTHS or MICROSECONDS, or "" for numbers in a unit unknown
    origin: np.datetime64 | None = None
    day: int = 1  # of the month, where the unit is months or more; 31 is each month's last
    precision: str = "D"  # of labels: "Q" for quarters, or one of NumPy's date units
    zone: str = ""  # ends each label
    dateless: bool = False  # times of day alone: the origin is on 1 January 1970, and labels run on past 24:00

    @property
    def dated(self) -> bool:
        return self.origin is not None

    @property
    def calendar_periods(self) -> list[float]:
        """A year, a week and a day, in the unit, if that is known."""
        if not self.unit:
            return []
        year = 12 / MONTHS[self.unit] if self.unit in MONTHS else YEAR * DAY / MICROSECONDS[self.unit]
        return [year * (days / YEAR) for days in (YEAR, 7, 1)]

    def dates(self, times: ArrayLike) -> Dates:
        """The moment of any time, between readings or beyond them too. The clock must be `dated`."""
        assert self.origin is not None
        times = np.asarray(times, float)
        if self.unit in MICROSECONDS:
            return self.origin + np.rint(times * MICROSECONDS[self.unit]).astype("m8[us]")
        whole, part = np.divmod(times * MONTHS[self.unit], 1)
        months = self.origin.astype("M8[M]") + whole.astype(np.int64) * MONTH
        start, end = day_of(months, self.day), day_of(months + MONTH, self.day)
        hour = self.origin - self.origin.astype("M8[D]")
        return start + hour + np.rint(part * (end - start).astype(np.int64) * DAY).astype("m8[us]")

    def axis(self, times: ArrayLike) -> Floats:
        """Places on a plot's axis: milliseconds since 1970 if `dated`, as Bokeh counts, and otherwise the times."""
        return self.dates(times).astype(np.int64) / 1000 if self.dated else np.asarray(times, float)

    def times(self, axis: ArrayLike) -> Floats:
        """The inverse of `axis`."""
        places = np.asarray(axis, float)
        if self.origin is None:
            return places
        if self.unit in MICROSECONDS:
            return (places - self.axis(0)) * 1000 / MICROSECONDS[self.unit]
        months = np.rint(places).astype("M8[ms]").astype("M8[M]") - self.origin.astype("M8[M]")
        size, whole = MONTHS[self.unit], months.astype(float)
        whole = whole - (self.axis(whole / size) > places)
        start, end = self.axis(whole / size), self.axis((whole + 1) / size)
        return (whole + (places - start) / (end - start)) / size

    def labels(self, times: ArrayLike) -> list[str]:
        """Each time as text that a spreadsheet, and the table reader, read back: ISO dates or plain numbers."""
        times = np.atleast_1d(np.asarray(times, float))
        if not self.dated:
            return [f"{time + 0.0:.15g}" for time in times.tolist()]
        if self.precision == "Q":
            months = self.dates(times).astype("M8[M]").astype(np.int64).tolist()
            return [f"{1970 + month // 12}-Q{month % 12 // 3 + 1}" for month in months]
        texts = self.dates(times).astype(f"M8[{self.precision}]").astype(str).tolist()
        if self.dateless:
            hours = self.dates(times).astype("M8[h]").astype(np.int64).tolist()
            return [f"{hour:02}{text[text.index(':') :]}" for hour, text in zip(hours, texts, strict=True)]
        return [text.replace("T", " ") + self.zone for text in texts]


def day_of(months: Dates, day: int) -> Dates:
    """That day of each month, or its last if it is shorter."""
    first, following = months.astype("M8[D]"), (months + MONTH).astype("M8[D]")
    return np.minimum(first + np.timedelta64(day - 1, "D"), following - np.timedelta64(1, "D"))


def dates_to_times(dates: Dates, precision: str = "D") -> tuple[Floats, Clock]:
    """Ascending dates as times from 0, in the longest unit that counts them all in whole numbers.

    So months are evenly spaced though their lengths differ, and a skipped month leaves a gap. `precision` is the
    coarsest that labels may have.
    """
    ticks = dates.astype(np.int64)
    for finer, size in (("m", DAY), ("s", 60 * 10**6), ("ms", 10**6), ("us", 1000)):
        precision = finer if (ticks % size).any() else precision
    days, months = dates.astype("M8[D]"), dates.astype("M8[M]")
    day = int((days - months).astype(np.int64).max()) + 1
    day = 31 if (days == day_of(months, 31)).all() else day
    lone = ticks[0] == ticks[-1] and precision not in ("Y", "Q", "M")
    if not lone and (days == day_of(months, day)).all() and not np.ptp(ticks % DAY):
        counts = (months - months[0]).astype(np.int64)
        unit = next(unit for unit, size in MONTHS.items() if not (counts % size).any())
        return counts / MONTHS[unit], Clock(unit, dates[0], day, precision)
    counts = ticks - ticks[0]
    whole = [unit for unit, size in MICROSECONDS.items() if not (counts % size).any()]
    unit = "day" if lone else whole[0] if whole else "second"
    return counts / MICROSECONDS[unit], Clock(unit, dates[0], 1, precision)
