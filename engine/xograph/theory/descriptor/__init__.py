"""The three-block filter and Riccati equation of descriptor systems (section 5A of the xo-graph paper)."""

from .filtering import Filtered, three_block_filter
from .riccati import SteadyState, riccati, steady_state

__all__ = ["Filtered", "SteadyState", "riccati", "steady_state", "three_block_filter"]
