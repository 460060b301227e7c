"""`Run`, the base class of one attempt at the sweeps in some precision, with its options and its result."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..algebra.observation import Observation
from ..arrays import Flags, Floats, Ints, diagonals
from ..precise.arithmetic import LITERAL, MARGIN
from ..structure.tree import XoTree
from . import schedule
from .marginals import Marginals
from .optimality import Claim, Multipliers, violations
from .packing import Packed, reading_weights

MIN_MULTIPLIER = 2.0**-400  # a multiplier, in units of its row, that underflow may have lost
NEGLIGIBLE = 2.0**-24  # of the chi-square


class RankDecisions(NamedTuple):
    """How a solve decided the ranks. A later run for the same solution must decide them alike."""

    consistent: bool
    dof: int
    parity_checks: int
    margin: int


class RunOptions(NamedTuple):
    """What a run is to compute besides the chi-square and the counts. Only that is computed and checked."""

    smoothed: bool = False  # each variable given all the data
    filtered: bool = False  # each variable given what the inward sweep has seen
    last: bool = False  # the last variable alone, from the inward sweep
    likelihood: bool = False  # even where a singular model takes more sweeps for it
    set_aside: bool = False  # the conditional rows
    messages: bool = False  # to show
    filters: schedule.Inward | None = None  # in place of the tree's own inward schedule
    decisions: RankDecisions | None = None


class RunResult(NamedTuple):
    consistent: bool
    chi_square: float
    dof: int
    parity_checks: int
    free: int  # directions
    log_likelihood: float | None  # of the continuous part; None if it was not wanted, and would take more sweeps
    smoothed: Marginals | None
    filtered: Marginals | None


class Run(ABC):
    """The sweeps that the options ask for, with their messages."""

    digits = 0  # of the decimal arithmetic, or 0 for floats
    margin = MARGIN  # as in `Arithmetic`
    outcome: RunResult

    def __init__(self, tree: XoTree, packed: Packed, options: RunOptions) -> None:
        self.tree, self.packed, self.options = tree, packed, options
        self.filters = options.filters or schedule.inward(tree)
        self.outward = schedule.two_filter(tree, self.filters) if options.smoothed else None

    @property
    def literal(self) -> bool:
        return self.margin == LITERAL

    @abstractmethod
    def message(self, b: int) -> Observation: ...

    @abstractmethod
    def set_aside(self, step: int) -> Observation: ...

    def _readers(self) -> Iterator[tuple[Ints, Ints] | None]:
        """For the smoothed and the filtered estimates: each node's belief, and the variables to read."""
        everything = np.arange(self.tree._pattern.variables)
        yield (self.outward.belief, everything) if self.outward else None
        wanted = everything if self.options.filtered else everything[-1:]
        yield (self.filters.up, wanted) if self.options.filtered or self.options.last else None

    def _probe(self) -> Floats:
        """For each row, the made-up innovation that it carries if it is left over."""
        return np.random.default_rng(0).integers(2, size=len(self.packed.exponent)) * 2.0 - 1.0

    def _dropped_noise_matters(self, weight: Floats) -> bool:
        """Whether a variance that was taken for zero, as a rounding error, would have changed an innovation's."""
        found = self.outcome
        if not found.consistent or not found.dof or not (dropped := self.packed.dropped()).any():
            return False
        with np.errstate(all="ignore"):
            changes = ((weight * dropped[:, None]) ** 2).sum(axis=0)
        felt = changes > NEGLIGIBLE * (1 + np.array([found.chi_square, found.dof]))
        return bool(felt[0] or (felt[1] and not found.parity_checks))  # the made-up weight of a check has no scale

    def _violations(self, weight: Floats, size: Floats, tolerance: float, spread: Floats | float = 0.0) -> Flags:
        """`weight` and `size` are `(rows, 2)`, on the packed rows. `spread` widens each estimate's deviation."""
        # A noisy row is scaled to about unit variance, so an error of `tolerance` in its multiplier does no harm.
        least = np.where(self.packed.blocks.v > 0, 1.0, MIN_MULTIPLIER)[:, None]
        found, size = self.outcome, np.maximum(size, np.maximum(abs(weight), least))
        multipliers = map(Multipliers, reading_weights(self.packed, weight), reading_weights(self.packed, size, True))
        x = sd = None
        if found.smoothed and found.consistent:
            x = found.smoothed.mean
            sd = np.sqrt(found.smoothed.covariance[diagonals(self.tree._pattern.dims)]) + spread
        claim = Claim(multipliers, found.chi_square if found.consistent else np.nan, found.dof, x, sd)
        return violations(self.tree._model, claim, tolerance)
