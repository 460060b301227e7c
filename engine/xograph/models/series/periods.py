"""Finding the period of a series: a likely one that the readings bear out, or else a peak of their spectrum."""

import numpy as np
import scipy

from ...arrays import Floats
from .readings import SeriesReadings

MAX_CELLS = 2**18  # of the grid that the readings are spread on
PADDING = 8  # frequencies tried for each that the grid resolves
USUAL = 4  # steps: the shortest period that is proposed without evidence
STRIKING = 25.0  # the power of a peak over that round it, which noise all but never reaches


def proposed_period(readings: SeriesReadings) -> float:
    """In the unit of the times, and at least two steps."""
    line = readings.line
    span = (line.places[-1] + 1) * line.step
    likely = [period for period in readings.likely_periods if 2 * line.step <= period * 1.001 and period <= span]
    periods, power, contrast = _spectrum(readings)
    if not len(periods):
        return likely[0] if likely else USUAL * line.step
    near = [abs(span / periods - span / period).argmin() for period in likely]
    if likely and contrast[near].max() > STRIKING / 2:
        return likely[int(np.argmax(np.where(contrast[near] > STRIKING / 2, power[near], 0)))]
    if contrast.max() > STRIKING:
        power = np.where(contrast > STRIKING, power, 0)
    elif likely:
        return likely[0]
    else:  # which favours neither the longest, as a wandering series would, nor a zigzag
        power = power / periods * (periods >= min(USUAL * line.step, periods.max()))
    steps = periods[power.argmax()] / line.step
    blur = steps**2 * line.step / span / 4  # how well so many turns fix a period
    return float(max(round(steps) if abs(steps - round(steps)) < blur else float(f"{steps:.4g}"), 2) * line.step)


def _spectrum(readings: SeriesReadings) -> tuple[Floats, Floats, Floats]:
    """Periods that fit three times, the power of the detrended readings at each, and that over the power round it."""
    line, present = readings.line, ~np.isnan(readings.values)
    if present.sum() < 8:
        return np.zeros(0), np.zeros(0), np.zeros(0)
    times, values = line.times[readings.at[present]], readings.values[present]
    width = max(line.step, (times[-1] - times[0]) / MAX_CELLS)
    grid = np.arange(round((times[-1] - times[0]) / width) + 1)
    if len(grid) < 8 or not np.ptp(values):
        return np.zeros(0), np.zeros(0), np.zeros(0)
    even = np.interp(times[0] + width * grid, times, (values - values[0]) / np.ptp(values))
    even -= np.polynomial.Polynomial.fit(grid, even, 2)(grid)
    power = abs(np.fft.rfft(even * np.hanning(len(grid)), PADDING * len(grid))).astype(float) ** 2
    around = np.repeat(scipy.ndimage.median_filter(power[::PADDING], 21, mode="mirror"), PADDING)[: len(power)]
    turns = np.arange(3 * PADDING, len(power))
    return width * PADDING * len(grid) / turns, power[turns], power[turns] / np.maximum(around[turns], 1e-300)
