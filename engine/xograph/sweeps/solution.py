"""The `Solution` class: the estimates and diagnostics that `solve` returns."""

from collections.abc import Callable, Mapping
from math import inf, isnan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..algebra.estimate import MAX_PRINTED_COMPONENTS, STATUSES, Estimate, nullable
from ..algebra.table import MAX_TABLE
from ..arrays import Floats, Ints
from ..caching import cached_property
from ..errors import ModelError, counted, quote
from ..graph.linear import Linear
from ..graph.model import Model
from ..printing import Block, Printable, Row, abridged, few
from ..structure.strategies import aggregate
from ..structure.tree import XoTree
from .accuracy import warn
from .combination import as_expression, filter_toward, quick_estimate
from .conflicts import conflicts, failed_check, table_conflicts
from .decoding import Decoding
from .directions import free_directions
from .escalation import CheckedRun, checked_run
from .filtering import in_time_order, residual_schedule, seen_dict, seen_names, seen_summary
from .limits import check_size
from .marginals import Marginals
from .packing import Packed, pack
from .residuals import Innovations, Parities, residuals
from .runs import RankDecisions, RunOptions

MAX_PRINTED = 20  # variables
MAX_DIAGNOSED = 10_000  # observations, beyond which printing starts no further sweep


class SolveResult(NamedTuple):
    """The raw results of either route, from which a `Solution` is made."""

    marginals: Marginals
    chi_square: float
    dof: int
    tree: Callable[[], XoTree]  # called when first needed
    log_likelihood: float | None  # of the continuous part; None if it takes more sweeps
    quick: bool = False
    consistent: bool = True
    parity_checks: int = 0
    free: int = 0  # directions
    decoding: Decoding | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    digits: int = 0  # that it took, if floats would not do
    decisions: RankDecisions | None = None
    packed: Packed | None = None  # if the careful route has made it already


class Solution(Printable):
    """Estimates and diagnostics, as `solve` returns them. What is unknown is NaN, never a number.

    `solution[name]` is the `Estimate` of one variable. The diagnostics beyond the counts are worked out when first
    asked for.

    Attributes
    ----------
    method : str
        The method that was run: `"rts"`, `"two-filter"` or `"filter"`.
    consistent : bool
        False if the data contradict each other. Then `conflicts` says where, and everything is unknown.
    chi_square : float
        The least sum of squared, standardised noises that explains the data.
    dof : int
        Its degrees of freedom: the number of innovations.
    parity_checks : int
        The number of exact relations that the data must obey.
    notes : tuple of str
        They say when a more reliable way than the one asked for gave the numbers.
    warnings : tuple of str
        They say when some numbers are withheld.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> solution = xograph.solve(model)
    >>> print(solution["x[2]"])
    3.125 ± 0.791
    >>> round(solution.chi_square, 3), solution.dof
    (2.375, 2)
    """

    def __init__(self, model: Model, method: str, found: SolveResult) -> None:
        self.method, self.warnings, self.notes, self.consistent = method, found.warnings, found.notes, found.consistent
        self.chi_square = found.chi_square if self.consistent else inf
        self.dof, self.parity_checks = found.dof, found.parity_checks
        self._model, self._found, self._marginals = model, found, found.marginals
        self._decoding, self._free = found.decoding, found.free

    @cached_property
    def tree(self) -> XoTree:
        """The tree of the sweeps. The quick route needs none, so it may be made only now."""
        return self._found.tree()

    def means(self, name: str) -> Floats:
        """Get the estimated values of continuous variables.

        Parameters
        ----------
        name : str
            A variable, a family, or one member such as `"x[3]"`.

        Returns
        -------
        ndarray, shape index shape + (dim,)
            NaN where unknown.
        """
        return self._part(name, self._marginals.mean, axes=1)

    def covariances(self, name: str) -> Floats:
        """Get the error covariance of each continuous variable.

        Parameters
        ----------
        name : str
            A variable, a family, or one member such as `"x[3]"`.

        Returns
        -------
        ndarray, shape index shape + (dim, dim)
            NaN in the row and the column of what is unknown.
        """
        return self._part(name, self._marginals.covariance, axes=2)

    def status(self, name: str) -> NDArray[np.str_]:
        """Tell which components the data determine.

        Parameters
        ----------
        name : str
            A variable, a family, or one member such as `"x[3]"`.

        Returns
        -------
        ndarray of str, shape index shape + (dim,)
            `"estimated"`, `"exact"` or `"unknown"`. A finite variable counts as one component.
        """
        if self._model._x.find(name)[0].states:
            statuses = [self._estimate(v).status for v in self._model._x.numbers(name)]
            return np.array(statuses, str).reshape(*self._shape(name), 1)
        return np.array(STATUSES)[self._part(name, self._marginals.status, axes=1)]

    def states(self, name: str) -> Ints:
        """Get the states of finite variables in a most likely configuration.

        Parameters
        ----------
        name : str
            A variable, a family, or one member such as `"x[3]"`.

        Returns
        -------
        ndarray of int, in the index shape
            The states' numbers, or -1 if no configuration is possible.
        """
        if not (self._decoding and self._model._x.find(name)[0].states):
            raise ModelError(f"{quote(self._model._x.find(name)[0].name)} is continuous. Use means({quote(name)}).")
        if not self.consistent:
            return np.full(self._shape(name), -1)
        return self._decoding.indices(self._model._x.numbers(name), self.method == "filter").reshape(self._shape(name))

    def __getitem__(self, name: str) -> Estimate:
        """The estimate of one variable, which for a finite one is a `Decision`."""
        family, index = self._model._x.find(name)
        if family.shape and index is None:
            reader = "states" if family.states else "means"
            raise ModelError(
                f"{quote(name)} is a family. Use {reader}({quote(name)}), or name one, as in {quote(name + '[0]')}."
            )
        return self._estimate(self._model._x.numbers(name)[0])

    def seen(self, name: str) -> tuple[str, ...]:
        """List the observations that one variable's estimate is given.

        Parameters
        ----------
        name : str
            A single variable, or one member of a family.

        Returns
        -------
        tuple of str
            In the model's order. A smoother's estimate has them all.
        """
        return seen_names(self._model, name, self.tree if self.method == "filter" else None)

    def estimate(self, combination: Linear | Mapping[str, ArrayLike]) -> Estimate:
        """Estimate any linear combination of the variables, which may be estimable where its parts are not.

        Costs one more inward sweep, which is checked as a solve is.

        Parameters
        ----------
        combination : Linear or mapping of str to array_like
            An expression (`x2 - x0`), or coefficients by name (`{"x2": 1, "x0": -1}`). A coefficient is a number, a row
            or a matrix.

        Returns
        -------
        Estimate
            Several rows, or a family such as `x[[3, 7]]`, are stacked and give their joint covariance.

        Raises
        ------
        ModelError
            If the method was `"filter"`, whose estimates rest on different data.

        Examples
        --------
        >>> import xograph
        >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
        >>> print(xograph.solve(model).estimate({"x[2]": 1, "x[0]": -1}))
        1.50 ± 1.00
        """
        if self.method == "filter":
            raise ModelError(
                "A filter gives each variable from different data. Solve with method='auto' to combine them."
            )
        expression = as_expression(self._model, combination)
        if self._found.quick and (found := quick_estimate(self._model, expression, self._marginals)):
            return found
        checked, estimate = filter_toward(self._model, expression, self.consistent, self._found.decisions)
        warn(checked.warning)
        return estimate

    @cached_property
    def log_likelihood(self) -> float:
        """The log-likelihood of the data: the Kalman filter's under a proper prior, and the diffuse one under none.

        It is minus infinity for contradictory data. docs/numerics.md gives the convention for singular models.
        """
        if not self.consistent:
            return -inf
        value = self._found.log_likelihood
        if value is None:
            checked = self._again(RunOptions(likelihood=True), "the likelihood")
            self._warn(checked.warning, depth=2)
            value = checked.outcome.log_likelihood
        return -inf if value is None else value + (self._decoding.log_weight if self._decoding else 0.0)

    @cached_property
    def conflicts(self) -> tuple[str, ...]:
        """Observations that contradict each other. Each belongs to a set that has no member to spare."""
        if self.consistent:
            return ()
        # The default tree, so that the answer is the same for every strategy and root.
        tree = aggregate(self._model)
        found = conflicts(tree, self._packed.blocks) or conflicts(self.tree, self._packed.blocks)
        if not found and self.parity_checks:
            found = failed_check(self._again(RunOptions()).run)
        if self._decoding:
            tree = tree if tree._entries.max() <= MAX_TABLE else self.tree
            found = sorted(found + table_conflicts(tree, self._decoding.inward.buffers.observations))
        return tuple(self._model._o.name(k) for k in found)

    @cached_property
    def free_directions(self) -> tuple[dict[str, Floats], ...]:
        """A basis of the moves that no observation notices. Each maps the variables that move to their steps."""
        if not self._free or self._totals_withheld:
            return ()
        directions, warning = free_directions(self.tree, self._packed, self._free, self._found.decisions)
        self._warn(warning, depth=2)
        return directions

    @property
    def innovations(self) -> Innovations:
        """The `dof` independent prediction errors, with `value`, `variance`, `standardised`, `source` and `row`."""
        return self._residuals[0]

    @property
    def parities(self) -> Parities:
        """The `parity_checks` exact relations, with `value` (how far the data miss), `holds`, `source` and `row`."""
        return self._residuals[1]

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data for strict JSON, as `xograph solve --json` prints it.

        Returns
        -------
        dict
            Each variable's estimate under `variables`, and the diagnostics, with None for what is unknown.
        """
        return {
            "consistent": self.consistent,
            "conflicts": list(self.conflicts),
            "variables": {name: self._estimate(v).to_dict() for v, name in enumerate(self._model.variable_names)},
            "chi_square": nullable(self.chi_square),
            "dof": None if self._totals_withheld else self.dof,
            "parity_checks": None if self._totals_withheld else self.parity_checks,
            "log_likelihood": nullable(self.log_likelihood),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            **({"seen": seen_dict(self.tree)} if self.method == "filter" else {}),
        }

    def __repr__(self) -> str:
        if not self.consistent:
            return "Solution(the data contradict each other; see conflicts)"
        tally = np.bincount(self._marginals.status, minlength=len(STATUSES))
        kinds = ", ".join(f"{count:,} {status}" for status, count in zip(STATUSES, tally, strict=True) if count)
        if self._decoding:
            finite = f"{np.count_nonzero(self.tree._pattern.states):,} finite"
            return f"Solution({', '.join(filter(None, [kinds, finite]))}; log-likelihood {self.log_likelihood:.6g})"
        fit = f"chi-square {self.chi_square:.6g} from {counted(self.dof, 'innovation')}"
        return f"Solution({kinds or 'no variables'}; {'chi-square withheld' if self._totals_withheld else fit})"

    def _parts(self) -> list[str | Block]:
        small = len(self._model._o) <= MAX_DIAGNOSED
        if not self.consistent:
            names = self.conflicts if small else ()
            return [repr(self), f"conflicts: {few(len(names), 12, names.__getitem__)}" * small]

        def rows(v: int) -> list[Row]:
            name, estimate = self._model._x.name(v), self._estimate(v)
            dim = len(estimate.status)
            return abridged(dim, MAX_PRINTED_COMPONENTS, lambda k: [[name + f"[{k}]" * (dim > 1), *estimate._cells(k)]])

        facts = [f"method {self.method}"]
        if not self._totals_withheld:
            facts += [f"log-likelihood {self.log_likelihood:.6g}"] if small and not self._decoding else []
            facts += [counted(self.parity_checks, "parity check")] if self.parity_checks else []
            facts += [counted(self._free, "free direction")] if self._free else []
        table = Block([self._heads, *abridged(len(self._model._x), MAX_PRINTED, rows)], numeric=2)
        given = [seen_summary(self.tree)] if self.method == "filter" else []
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return [repr(self), table, "; ".join(facts), *given, *self.notes, *warnings]

    @property
    def _totals_withheld(self) -> bool:
        """Then the counts are the last attempt's, and are not to be shown."""
        return isnan(self.chi_square)

    @property
    def _heads(self) -> Row:
        spreads = {"margin" if family.states else "sd" for family in self._model._x.families}
        return "variable", "status", "estimate", " or ".join(sorted(spreads, reverse=True)) or "sd"

    @cached_property
    def _packed(self) -> Packed:
        """For the careful sweeps of the diagnostics."""
        check_size(self.tree)
        return self._found.packed or pack(self._model)

    @cached_property
    def _residuals(self) -> tuple[Innovations, Parities]:
        checked = self._again(RunOptions(filters=residual_schedule(self.tree)), "the innovations")
        self._warn(checked.warning, depth=3)
        innovations, parities = residuals(checked)
        return in_time_order(self.tree, innovations), in_time_order(self.tree, parities)

    def _warn(self, warning: str | None, depth: int) -> None:
        """Of a diagnostic that is withheld."""
        self.warnings += (warning,) if warning else ()
        warn(warning, depth + 1)

    def _again(self, options: RunOptions, subject: str = "") -> CheckedRun:
        """A further run, which must find the same ranks."""
        return checked_run(self.tree, options._replace(decisions=self._found.decisions), self._packed, subject)

    def _estimate(self, v: int) -> Estimate:
        if self._decoding and self.tree._pattern.states[v]:
            return self._decoding.of(v, self.method == "filter", self.consistent)
        return self._marginals.of(v)

    def _shape(self, name: str) -> tuple[int, ...]:
        family, index = self._model._x.find(name)
        return family.shape if index is None else ()

    def _part(self, name: str, values: np.ndarray, axes: int) -> np.ndarray:
        family = self._model._x.find(name)[0]
        if family.states:
            raise ModelError(f"{quote(name)} is finite, and has no mean or covariance. Use states({quote(name)}).")
        members, start = self._model._x.numbers(name), self._marginals.first if axes == 1 else self._marginals.corner
        shape = self._shape(name) + (family.dim,) * axes
        return values[start[members.start] : start[members.stop]].reshape(shape).copy()
