"""The `Table` class, a factor on finite variables, and `Decision`, the estimate of one such variable."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import ModelError, quote
from ..printing import Block, Row, abridged
from .checks import describe, is_whole, numbers
from .estimate import Estimate, Status, nullable

MAX_STATES = 1_000_000
MAX_TABLE = 2**25  # entries
MAX_AXES = 30
TIE = 2.0**-40  # of the size of the logarithms that were added up
States = tuple[str, ...]


class Weighting(NamedTuple):
    """A stack of tables as they were given, `(1 or count, ...)`: weights, or their logarithms."""

    values: Floats
    logarithmic: bool

    @property
    def logs(self) -> Floats:
        with np.errstate(divide="ignore"):
            return self.values if self.logarithmic else np.log(self.values)


class Table:
    """A factor on finite variables: a weight for each combination of their states.

    It is immutable, and is kept in logarithms.

    Parameters
    ----------
    states : mapping of str to sequence of str or int
        Each variable's states, or their number.
    table : array_like, optional
        Non-negative weights, with one axis for each variable in order. Zero forbids a combination.
    log_table : array_like, optional
        The weights' logarithms, in place of `table`.

    Examples
    --------
    >>> import xograph
    >>> weather = xograph.Table({"sky": ["rain", "sun"]}, [0.2, 0.8])
    >>> xograph.estimate(weather).state
    'sun'
    """

    def __init__(
        self,
        states: Mapping[str, Sequence[str] | int],
        table: ArrayLike | None = None,
        *,
        log_table: ArrayLike | None = None,
    ) -> None:
        if not isinstance(states, Mapping):
            raise ModelError(f"Table: states is {quote(states)}. Name the variables, as in {{'s': ['rain', 'sun']}}.")
        self._states = {name: checked_states(each, f"Table: variable {quote(name)}") for name, each in states.items()}
        self._logs = checked_weighting("Table", self._dims, None, table, log_table).logs[0]
        self._known: frozenset[str] = frozenset()

    @property
    def states(self) -> Mapping[str, States]:
        """For each axis in order, its variable's states."""
        return MappingProxyType(self._states)

    @property
    def dims(self) -> Mapping[str, int]:
        """Each unknown's number of states."""
        return {name: size for name, size in self._dims.items() if name not in self._known}

    @property
    def measurements(self) -> Mapping[str, int]:
        """Each named measurement's number of states."""
        return {name: size for name, size in self._dims.items() if name in self._known}

    @property
    def log_table(self) -> Floats:
        """The logarithms of the weights, with one axis for each variable in `states`."""
        return np.array(self._logs)

    @property
    def table(self) -> Floats:
        """The weights, with one axis for each variable in `states`."""
        return np.array(np.exp(self._logs))

    def __repr__(self) -> str:
        values = np.array2string(self.table, precision=6, threshold=64)
        return f"Table on {', '.join(self._states) or 'nothing'}\n{values}"

    @property
    def _dims(self) -> dict[str, int]:
        return {name: len(states) for name, states in self._states.items()}


def from_logs(states: Mapping[str, States], logs: Floats, known: frozenset[str] = frozenset()) -> Table:
    """Wrap logarithms that are already checked."""
    result = Table.__new__(Table)
    result._states, result._known = dict(states), known
    result._logs = np.reshape(logs, [len(each) for each in states.values()])
    return result


@dataclass(frozen=True, eq=False, repr=False)
class Decision(Estimate):
    """The estimate of a finite variable: its state in a most likely configuration.

    Attributes
    ----------
    status : tuple of one str
        `"exact"` if only one state is possible, `"unknown"` if the best are tied, and otherwise `"estimated"`.
    mean, covariance : ndarray
        Empty.
    states : tuple of str
        The variable's states.
    index : int
        The place of `state` among them, or -1 if no configuration is possible.
    scores : ndarray, shape (len(states),)
        The max-marginals: for each state, the logarithm of the best weight that it allows, over the best of all.

    Examples
    --------
    >>> import xograph
    >>> xograph.estimate(xograph.Table({"sky": ["rain", "sun"]}, [0.2, 0.8]))
    Decision('sun', estimated, margin 1.38629)
    """

    states: States
    index: int
    scores: Floats

    @property
    def state(self) -> str | None:
        """The variable's value in a most likely configuration, or None if there is none."""
        return None if self.index < 0 else self.states[self.index]

    @property
    def margin(self) -> float:
        """The logarithm of the odds by which `state` beats the next best: zero in a tie, infinite if exact."""
        if self.index < 0:
            return np.nan
        return 0.0 if self.status == ("unknown",) else float(-np.delete(self.scores, self.index).max(initial=-np.inf))

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data for strict JSON.

        Returns
        -------
        dict
            `state`, `status` and `margin`, with None for a margin that is not finite.
        """
        return {"state": self.state, "status": list(self.status), "margin": nullable(self.margin)}

    def __repr__(self) -> str:
        return f"Decision({self.state!r}, {self.status[0]}, margin {self.margin:.6g})"

    __str__ = __repr__

    def _parts(self) -> list[str | Block]:
        def row(k: int) -> list[Row]:
            return [[self.states[k], f"{self.scores[k]:.6g}"]]

        scores = abridged(len(self.states) * (self.index >= 0), 12, row)
        return [repr(self), Block([["state", "score"], *scores], numeric=1)]

    def _cells(self, index: int) -> Row:
        status = "tied" if self.status == ("unknown",) else self.status[0]
        return status, self.state or "-", f"{self.margin:.6g}" if np.isfinite(self.margin) else "-"


def decision(states: States, index: int, scores: Floats, scale: float) -> Decision:
    """`scale` is the size of the logarithms behind the scores. A score within their rounding of zero is zero."""
    status: Status = "unknown"
    if index < 0:
        scores = np.full(len(states), np.nan)
    else:
        scores = np.where(scores >= -TIE * (1 + scale), 0.0, scores)
        scores[index] = 0.0
        status = "exact" if np.isfinite(scores).sum() == 1 else "estimated" if (scores == 0).sum() == 1 else status
    return Decision((status,), np.zeros(0), np.zeros((0, 0)), states, index, scores)


def checked_states(states: object, place: str) -> States:
    """A number `n` stands for the names "0" to "n - 1", and a whole number in a list for its digits."""
    if is_whole(states) and 1 <= states <= MAX_STATES:
        states = range(states)
    if isinstance(states, np.ndarray):
        states = states.tolist()
    if not isinstance(states, list | tuple | range) or not 1 <= len(states) <= MAX_STATES:
        raise ModelError(f'{place}: states is {quote(states)}. List 1 to {MAX_STATES:,} names, as in ["rain", "sun"].')
    for state in states:
        if not is_whole(state) and not (isinstance(state, str) and state.strip()):
            raise ModelError(f"{place}: states holds {quote(state)}. Give each state a name, in quotes.")
    names = tuple(map(str, states))
    if any("\ud800" <= letter <= "\udfff" for letter in "".join(names)):
        raise ModelError(f"{place}: states holds half of a character. Retype it.")
    if len(set(names)) < len(names):
        raise ModelError(f"{place}: two states are named {quote(Counter(names).most_common(1)[0][0])}. Rename one.")
    return names


def checked_weighting(
    place: str,
    sizes: Mapping[str, int] | Sequence[tuple[str, int]],
    count: int | None,
    table: object,
    log_table: object,
) -> Weighting:
    """The table of one observation (`count` is None) or of a family. `sizes` names its axes."""
    axes = list(sizes.items() if isinstance(sizes, Mapping) else sizes)
    if (table is None) == (log_table is None):
        raise ModelError(f"{place} needs its weights as either table or log_table. Give just one.")
    shape, key = tuple(size for _, size in axes), "table" if log_table is None else "log_table"
    check_table_size(shape, place)
    if isinstance(log_table, Weighting):  # its numbers have been checked
        values = log_table.values
    else:
        values = numbers(table, place, key) if log_table is None else numbers(log_table, place, key, logarithms=True)
    if count == 0 and not values.size:
        values = np.zeros(shape)
    if values.shape not in (shape, (count, *shape)):
        names = ", ".join(quote(name) for name, _ in axes)
        stack = "" if count is None else f", or give a stack of {count:,} such"
        raise ModelError(
            f"{place}: {key} is {describe(values.shape)}. Make it {describe(shape)}, with one axis for the states of "
            f"each variable ({names}){stack}."
        )
    if log_table is None and (values < 0).any():
        raise ModelError(f"{place}: table has a negative weight ({values.min():g}). Give 0 or more, or use log_table.")
    return Weighting(values.reshape(-1, *shape), log_table is not None)


def check_table_size(shape: Sequence[int], place: str) -> None:
    if len(shape) > MAX_AXES or np.prod(shape, dtype=float) > MAX_TABLE:
        raise ModelError(
            f"{place}: a table on these {len(shape):,} variables would be too large. The limits are {MAX_TABLE:,} "
            f"entries and {MAX_AXES} variables: split it into tables on fewer variables."
        )
