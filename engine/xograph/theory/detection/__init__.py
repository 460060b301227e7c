"""Failure detection, as in the paper on estimation primitives. A *ratio* is twice the log of a likelihood ratio."""

from .failures import Failure, with_nuisance
from .hypotheses import Verdict, parity_test, signal_test
from .relations import redundancy
from .windowed import Detection, Diagnosis, glr

__all__ = [
    "Detection",
    "Diagnosis",
    "Failure",
    "Verdict",
    "glr",
    "parity_test",
    "redundancy",
    "signal_test",
    "with_nuisance",
]
