"""Estimation on graphs of noisy linear relations.

The names listed here, in `xograph.models` and in each module of `xograph.theory` are the public interface. Other
modules may change.
"""

from . import models
from .algebra.estimate import Estimate
from .algebra.gaussian import CanonicalForm
from .algebra.interaction import DirectedTree, compile_tree, interaction_graph
from .algebra.observation import Observation
from .algebra.primitives import (
    canonical,
    combine,
    complement,
    condition,
    equivalent,
    estimate,
    extract,
    given,
    is_innovation,
    mutate,
    reduce,
)
from .algebra.table import Decision, Table
from .analysis.draws import sample
from .analysis.residuals import standardised_residuals
from .analysis.simulation import Simulation, simulate
from .analysis.weights import Weights, weights
from .errors import AccuracyWarning, ModelError
from .fitting.image import ImageFit, fit_image
from .fitting.series import SeriesFit, fit_series
from .graph.files import dumps, load, loads, save
from .graph.linear import Linear, stack
from .graph.model import Model
from .graph.networkx_conversion import from_networkx, to_networkx
from .structure.cycles import cycles
from .structure.strategies import STRATEGIES, aggregate, merge_nodes
from .structure.tree import XoTree
from .sweeps.solution import Solution
from .sweeps.solving import METHODS, log_likelihood, solve
from .sweeps.tracing import Step, Trace, trace

__all__ = [
    "METHODS",
    "STRATEGIES",
    "AccuracyWarning",
    "CanonicalForm",
    "Decision",
    "DirectedTree",
    "Estimate",
    "ImageFit",
    "Linear",
    "Model",
    "ModelError",
    "Observation",
    "SeriesFit",
    "Simulation",
    "Solution",
    "Step",
    "Table",
    "Trace",
    "Weights",
    "XoTree",
    "aggregate",
    "canonical",
    "combine",
    "compile_tree",
    "complement",
    "condition",
    "cycles",
    "dumps",
    "equivalent",
    "estimate",
    "extract",
    "fit_image",
    "fit_series",
    "from_networkx",
    "given",
    "interaction_graph",
    "is_innovation",
    "load",
    "loads",
    "log_likelihood",
    "merge_nodes",
    "models",
    "mutate",
    "reduce",
    "sample",
    "save",
    "simulate",
    "solve",
    "stack",
    "standardised_residuals",
    "to_networkx",
    "trace",
    "weights",
]
