"""Multiscale processes on trees: the two sweeps, their Riccati equations, and the system theory behind them.

The model is that of `models.multiscale` and `models.quadtree`, with matrices that depend on scale alone. Scale 0
is the root. With `L` scales, a matrix is 2-D or a stack: `L` of `C` and `R`, and `L - 1` of `A` and `B`, the first
of which leads to scale 1. `children` is 2 in the paper, whose factors of 2 it replaces. Equation numbers are the
paper's. These recursions need a positive definite `R`; `xograph.solve` does not.
"""

from .covariances import Bounds, Riccati, bounds, riccati
from .grammians import Grammian, observability, reachability, reconstructibility
from .prior import UpwardModel, lyapunov, stationary_covariance, upward_model
from .smoother import Stage, Sweeps, by_scale, sweeps
from .steady import Stability, SteadyState, stability, steady_filter, steady_state

__all__ = [
    "Bounds",
    "Grammian",
    "Riccati",
    "Stability",
    "Stage",
    "SteadyState",
    "Sweeps",
    "UpwardModel",
    "bounds",
    "by_scale",
    "lyapunov",
    "observability",
    "reachability",
    "reconstructibility",
    "riccati",
    "stability",
    "stationary_covariance",
    "steady_filter",
    "steady_state",
    "sweeps",
    "upward_model",
]
