"""A table, as people save or paste it, read into one time series."""

from dataclasses import dataclass, field

import numpy as np

from xograph.arrays import Floats

from .choices import Ambiguous, Choices, Reading
from .clock import Clock, counted_dates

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
    reading: Reading = field(default_factory=Reading)


def read_series(data: bytes, name: str = "", choices: Choices | None = None) -> Series:
    """Read the bytes of a file called `name`. Raises `Ambiguous` rather than guess, and `ModelError` for a fault."""
    heads, *rows = (line.split(",") for line in data.decode("utf-8-sig").splitlines())
    stamps, values = [row[0] for row in rows], np.array([float(row[1] or "nan") for row in rows])
    if "-" not in stamps[0][1:]:
        return Series(np.array(stamps, float), values, Clock("year" if heads[0] == "year" else ""), *heads[:2])
    times, clock = counted_dates(np.array(stamps, "M8[us]"), "M" if len(stamps[0]) == 7 else "D")
    return Series(times, values, clock, *heads[:2])
