"""Pairwise Markov trees: the coarse-to-fine filter, and how the model relates to hidden Markov trees.

The model and its arguments are those of `models.pairwise_tree`, with `n` components in `x` and `p` in `y`.
`xograph.solve` smooths it. Equation numbers are the paper's.
"""

from .filtering import Filtered, Generation, filter_generations, generations, predict, start, update
from .hidden import MarkovTest, PairModel, from_hidden, markov_test

__all__ = [
    "Filtered",
    "Generation",
    "MarkovTest",
    "PairModel",
    "filter_generations",
    "from_hidden",
    "generations",
    "markov_test",
    "predict",
    "start",
    "update",
]
