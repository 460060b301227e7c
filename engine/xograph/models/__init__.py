"""Builders. Each returns an ordinary model whose unknowns are the family `"x"`."""

from .hidden_markov import hidden_markov
from .state_space import state_space

__all__ = ["hidden_markov", "state_space"]
