"""The hidden Markov model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, matrices, numbers, vector
from ..algebra.table import Weighting, checked_states
from ..errors import ModelError, counted
from ..graph.model import Model
from .arguments import unstacked


def hidden_markov(
    *, start: ArrayLike, transition: ArrayLike, log_emission: ArrayLike, states: Sequence[str] | None = None
) -> Model:
    """Build a hidden Markov model: a chain of `N` variables with `S` states. Its RTS sweep is the Viterbi algorithm.

    Parameters
    ----------
    start : array_like, shape (S,)
        The weight of each first state. The weights need not add up to 1.
    transition : array_like, shape (S, S) or (N - 1, S, S)
        `transition[i, j]` weighs a move from `i` to `j`. Nor need its rows add up to 1.
    log_emission : array_like, shape (N, S)
        The log-likelihood of each step's reading in each state. Minus infinity forbids a state, and a row of NaN is a
        missing reading.
    states : sequence of str, optional
        The states' names.

    Returns
    -------
    Model
        Its unknowns are the family `"x"`, and its observations `start`, `y[k]` and `step[k]`.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> logs = np.log([[0.9, 0.2], [0.1, 0.8], [0.1, 0.8]])
    >>> model = xograph.models.hidden_markov(start=[0.5, 0.5], transition=[[0.7, 0.3], [0.3, 0.7]], log_emission=logs)
    >>> xograph.solve(model).states("x")
    array([0, 1, 1])
    """
    place = "hidden_markov"
    logs = numbers(log_emission, place, "log_emission", missing=True, logarithms=True)
    if logs.ndim != 2 or not logs.size:
        raise ModelError(f"{place}: log_emission is {describe(logs.shape)}. Give it a row a step and a column a state.")
    (N, S), missing = logs.shape, np.flatnonzero(np.isnan(logs.ravel())) // logs.shape[1]
    if len(partly := missing[np.bincount(missing)[missing] < S]):
        raise ModelError(
            f"{place}: log_emission[{partly[0]}] is partly NaN. Make the whole row NaN for a missing reading, "
            "or write -inf to forbid a state."
        )
    names = checked_states(S if states is None else states, place)
    if len(names) != S:
        raise ModelError(f"{place}: states has {counted(len(names), 'name')}. Give {S}, one a column of log_emission.")
    first = matrices(vector(numbers(start, place, "start")), place, "start", 1, S)
    moves = matrices(transition, place, "transition", S, S, N - 1)
    for key, weights in ("start", first), ("transition", moves):
        if (weights < 0).any():
            raise ModelError(f"{place}: {key} has a negative entry. Give probabilities, not their logarithms.")
    logs[missing] = 0.0
    model = Model()
    x = model.variable("x", states=names, shape=N)
    model.weigh([x[0]], first[0, 0], name="start")
    model._add_tables("y", (N,), [x.terms[0][:2]], None, Weighting(logs, True), None, {})
    model.weigh([x[:-1], x[1:]], unstacked(moves), name="step")
    return model
