"""Builders. Each returns an ordinary model whose unknowns are the family `"x"`."""

from .descriptor import descriptor
from .descriptor_2d import descriptor_2d, fornasini_marchesini, nearest_neighbour, roesser
from .descriptor_system import Boundary
from .hidden_markov import hidden_markov
from .membrane import membrane, thin_plate
from .multiscale import multiscale, quadtree
from .pairwise_tree import pairwise_tree
from .reciprocal import reciprocal
from .state_space import state_space

__all__ = [
    "Boundary",
    "descriptor",
    "descriptor_2d",
    "fornasini_marchesini",
    "hidden_markov",
    "membrane",
    "multiscale",
    "nearest_neighbour",
    "pairwise_tree",
    "quadtree",
    "reciprocal",
    "roesser",
    "state_space",
    "thin_plate",
]
