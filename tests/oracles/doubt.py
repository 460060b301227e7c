"""A small model that floats cannot solve, and a way to leave the engine nothing else."""

import numpy as np

from xograph.models import state_space
from xograph.sweeps import escalation


def twin_states():
    """Their difference dies away unobserved."""
    y = np.random.default_rng(0).normal(size=50)
    return state_space(y, A=np.diag([0.95, 0.9, 0.4, 0.4]), C=[[1, 1, 1, 1]], Q=np.diag([1, 1, 0, 0]), R=1)


def forbid_surer_ways(monkeypatch):
    """As if the model were too large for them."""
    monkeypatch.setattr(escalation, "MAX_WORK", 0)
    monkeypatch.setattr(escalation, "MAX_NULL_SPACE_WORK", 0)
