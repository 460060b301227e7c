"""Compiling the loops that the signals page needs, by running them on short series."""

import numpy as np

from xograph.internal.series import KINDS, Estimates, initial_parameters, series_readings, series_spec
from xograph.internal.support import forced


def exercise() -> None:
    """The longer series takes the quick route, in the models that can."""
    with forced(True):
        for count in 20, 300:
            readings = series_readings(np.arange(count, dtype=float), np.sin(np.arange(count)))
            for kind in KINDS:
                spec = series_spec(readings, kind)
                estimates = Estimates(readings, spec, initial_parameters(readings, spec))
                _ = estimates.smoothed, estimates.evidence, estimates.surprises, estimates.draws(0)
