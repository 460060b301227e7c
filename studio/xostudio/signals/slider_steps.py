"""The values that a level's slider stops at."""

from math import ceil, floor, log10

import numpy as np

from xograph.internal.series import NoiseParameter, SeriesReadings

DECADE = (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)
NEAR_ONE = (0.995, 0.998, 0.999, 0.9999)


def slider_values(level: NoiseParameter, readings: SeriesReadings) -> list[float]:
    """For a variance: zero, then from too small to show up to far more than the readings change."""
    if level.bounds:
        low, high = level.bounds
        values = np.geomspace(low, high, 81) if low > 0 else [*np.arange(-99, 100) / 100, *NEAR_ONE]
        return [float(f"{value:.{3 if low > 0 else 4}g}") for value in values if low <= value <= high]
    steps, middle = max(readings.line.places[-1], 100), log10(readings.change)
    powers = range(floor(middle - max(level.memory * log10(steps), 3)), ceil(middle + 2))
    return [0.0, *(float(f"{digits}e{power}") for power in powers for digits in DECADE)]


def nearest_index(values: list[float], value: float) -> int:
    return int(np.argmin(abs(np.array(values) - value)))
