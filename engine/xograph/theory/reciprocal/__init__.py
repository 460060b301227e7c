"""Levy, Frezza and Krener, *Modeling and estimation of discrete-time Gaussian reciprocal processes* (1990).

Equation numbers are the paper's. It numbers the nodes from 0 to N, where here there are N of them, from 0 to N - 1.
"""

from .process import Process, conjugate, second_order
from .realisation import classify, from_covariance, from_markov
from .smoothing import Smoothed, interpolate, smooth
from .solution import covariance, green, markov_part, sample

__all__ = [
    "Process",
    "Smoothed",
    "classify",
    "conjugate",
    "covariance",
    "from_covariance",
    "from_markov",
    "green",
    "interpolate",
    "markov_part",
    "sample",
    "second_order",
    "smooth",
]
