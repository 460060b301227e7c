"""Round numbers and round dates along an axis, with their words."""

from math import ceil, floor, log10

import numpy as np

Tick = tuple[float, str]
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DAY = 86_400_000  # milliseconds
MONTH = 30.44 * DAY
SPANS = (
    *(size * 10**power for power in range(3) for size in (1, 2, 5)),
    *(size * unit for unit in (1000, 60_000) for size in (1, 2, 5, 10, 15, 30)),
    *(size * 3_600_000 for size in (1, 2, 3, 6, 12, 24, 48, 168, 336)),
)


def number_ticks(low: float, high: float, most: int) -> list[Tick]:
    """With as many digits as tell them apart, however far they are from zero."""
    power = floor(log10((high - low) / most))
    size = next(size for size in (1, 2, 5, 10, 20) if size * 10.0**power >= (high - low) / most)
    step, power = size * 10.0**power, power + (size >= 10)
    values = [k * step for k in range(ceil(low / step), floor(high / step) + 1)]
    digits = floor(log10(max(abs(low), abs(high)))) - power

    def words(value: float) -> str:
        if -5 <= power <= 5 or not value:
            return f"{value:.{max(-power, 0) if power >= -5 else 0}f}"
        mantissa, exponent = f"{value:.{max(digits, 0)}e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.') if '.' in mantissa else mantissa}e{int(exponent)}"

    return [(value, words(value).replace("-", "−")) for value in values]


def date_ticks(low: float, high: float, most: int) -> list[Tick]:
    """The places are milliseconds since 1970. The first tick names the year, and the day if they are closer."""
    least = (high - low) / most
    if least > SPANS[-1]:
        years = (12 * size * 10**power for power in range(6) for size in (1, 2, 5))
        size = next(size for size in (1, 2, 3, 6, *years) if size * MONTH >= least)
        first, last = (np.array([low, high]).astype("M8[ms]").astype("M8[M]").astype(int) + 1970 * 12).tolist()
        months = range(first - first % size, last + 1, size)
        places = (np.array(months) - 1970 * 12).astype("M8[M]").astype("M8[ms]").astype(float).tolist()
        words = [f"{MONTHS[month % 12]} " * (size < 12) + str(month // 12) for month in months]
        return [tick for tick in zip(places, words, strict=True) if tick[0] >= low]
    if least < SPANS[0] / 2:  # the seconds alone
        minute = low - low % 60_000
        seconds = number_ticks((low - minute) / 1000, (high - minute) / 1000, most)
        return [(minute + 1000 * value, f"{words} s") for value, words in seconds]
    span = next(span for span in SPANS if span >= least)
    ticks: list[Tick] = []
    for place in range(ceil(low / span) * span, floor(high) + 1, span):
        date, time = str(np.datetime64(place, "ms")).split("T")
        year, month, day = date.rsplit("-", 2)
        parts = [f"{int(day)} {MONTHS[int(month) - 1]}"] * (not ticks or not place % DAY) + [year] * (not ticks)
        parts += [time[: 5 if span >= 60_000 else 8 if span >= 1000 else 12]] * bool(place % DAY)
        ticks.append((place, " ".join(parts)))
    return ticks
