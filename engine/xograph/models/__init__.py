"""Builders. Each returns an ordinary model whose unknowns are the family `"x"`."""

from .state_space import state_space

__all__ = ["state_space"]
