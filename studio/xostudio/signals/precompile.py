"""Each compiled loop that the page can need, run once."""

import numpy as np

from xograph.internal.support import forced

from ..readers.series import Series
from .estimates import Estimates
from .fitting import guessed
from .models import KINDS, form_for, readings_of


def exercise() -> None:
    """The longer series takes the quick route, in the models that can."""
    with forced(True):
        for count in 20, 300:
            series = Series(np.arange(count, dtype=float), np.sin(np.arange(count)))
            for kind in KINDS:
                readings, form = readings_of(series), form_for(series, kind)
                estimates = Estimates(readings, form, guessed(readings, form))
                _ = estimates.smoothed, estimates.evidence, estimates.surprises, estimates.draws(0)
