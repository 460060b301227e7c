"""Precision escalation: ever slower and more reliable ways to solve, tried until one passes the self-check.

1. Floats, if they pass the self-check and raise no doubt.
2. On a large model, floats that pass it and agree with a second run, on the model moved in its last digits.
3. The model with a datum for each free direction, by these same ways.
4. Decimals with more and more digits, until a run passes the self-check and agrees with the one before. If that
   takes some tiny values for zero and keeps others, the same with a wider margin.
5. The same, with the model's numbers taken literally: nothing is made zero for being within their rounding.

What is still in doubt after that is withheld.
"""

from dataclasses import dataclass, replace
from functools import partial
from math import isnan, nan

import numpy as np

from ..algebra.drift import UNDECIDED
from ..algebra.estimate import EXACT
from ..algebra.noise import independent_rows
from ..arrays import Flags, grouped, joined
from ..errors import counted, quote
from ..precise.arithmetic import LITERAL, MARGIN, WIDE_MARGIN
from ..precise.rotations import RankLost
from ..structure.tree import XoTree
from .float_run import FloatRun
from .gaussian import work
from .marginals import disagreements, made_unknown
from .null_space import NullSpace, null_space, with_datum
from .packing import Packed, pack
from .precise_run import PreciseRun
from .runs import RankDecisions, RunOptions, RunResult

DIGITS = 48, 96, 192, 384, 768, 1536
CHEAP_WORK = 1e6  # up to which decimals are the answer to any doubt: about a second
MAX_WORK = 3e8  # of one run in decimals: some minutes, and some gigabytes
MAX_NULL_SPACE_WORK = 3e9
AGREEMENT = 1e-9  # between two precisions
CONFIRMED = 1e-11  # between floats and a surer run
FLOAT_AGREEMENT = 1e-7  # between the two runs in floats
REDUNDANT = 1e-5  # when readings move by a dozen times their rounding, if redundant rows already miss by that
WELL_CONDITIONED = 2.0**-42  # of the largest exact value: how far such a movement may take the others

LAST_DIGITS = (
    "The answer hangs on the last digits of the model's numbers, however many digits are worked with. Give a prior to "
    "what the data hardly see, or write what should be singular so that it is exactly so."
)
TOO_LARGE = (
    "The model is too close to singular for floats, and too large to solve in enough digits. Give a prior to what "
    "the data hardly see, or solve a smaller part of it."
)


@dataclass(frozen=True, eq=False)
class CheckedRun:
    """A run and its checked result. If there is a `warning`, the numbers in doubt are NaN."""

    run: FloatRun | PreciseRun
    outcome: RunResult
    warning: str | None = None
    doubted: Flags | None = None  # for each variable, whether the run's messages on it are unfit to show
    free: NullSpace | None = None  # if the run is of the model with a datum, whose observations come last

    @property
    def observations(self) -> int:
        """How many of the run's are the user's."""
        return len(self.run.tree._model._o) - (len(self.free.datum) if self.free else 0)

    @property
    def note(self) -> str | None:
        """Which fallback gave the numbers, if one did."""
        ways = ["with its free directions found first"] * bool(self.free)
        ways += [f"in {self.run.digits} digits"] * bool(self.run.digits)
        if self.warning or not ways:
            return None
        note = f"Rounding left the first answer in doubt, so the model was solved again {', and '.join(ways)}."
        return note + " It is close to singular, and its numbers were taken to their last digit." * self.run.literal

    @property
    def decisions(self) -> RankDecisions | None:
        """Those of the continuous part, whatever the tables allow. None if the counts are withheld."""
        found = self.outcome
        return (
            None
            if isnan(found.chi_square)
            else RankDecisions(self.run.outcome.consistent, found.dof, found.parity_checks, self.run.margin)
        )


def checked_run(
    tree: XoTree, options: RunOptions, packed: Packed | None = None, subject: str = "", *, floats: bool = True
) -> CheckedRun:
    """`subject` is what the caller will work out from it, and withhold if there is a warning."""
    return _Escalation(FloatRun(tree, packed or pack(tree._model), options), subject, floats).result()


class _Escalation:
    def __init__(self, first: FloatRun, subject: str, floats: bool) -> None:
        self._first, self._subject, self._floats = first, subject, floats
        self._best: FloatRun | PreciseRun = first
        self._doubted, self._totals_agree, self._same_as_before = np.ones(len(first.failed), bool), False, False

    def result(self, free: NullSpace | None = None) -> CheckedRun:
        """Keeps the first run if a more reliable one confirms it. If the model has a datum, `free` is what it fixes."""
        first, found = self._first, self._most_reliable(free)
        if found.run is first or found.warning or found.run.literal or first.failed.any() or not self._floats:
            return found
        differing, totals_agree = _differences(first.outcome, found.outcome, len(first.failed), CONFIRMED)
        return CheckedRun(first, first.outcome) if totals_agree and not differing.any() else found

    def _most_reliable(self, free: NullSpace | None) -> CheckedRun:
        first, decisions = self._first, self._first.options.decisions
        effort = work(first.tree, first.sweep.sources) * (3 if first.options.smoothed else 1)
        tries = [digits for digits in DIGITS if effort * (0.97 + (digits / 280) ** 2) <= MAX_WORK]
        fixed, margin = None, decisions.margin if decisions else MARGIN
        if margin != LITERAL:
            if self._floats and not (first.doubt or first.failed.any()) and _keeps_ranks(first):
                return CheckedRun(first, first.outcome)
            # Two runs share the errors of a singular model's volumes, so its likelihood goes to decimals sooner.
            large = effort > CHEAP_WORK * (10 if decisions and first.options.likelihood else 1)
            if large and not (first.doubt & UNDECIDED and tries) and self._survives_perturbation():
                return CheckedRun(first, first.outcome)
            # A noise that is all but singular blurs every zero in the rows that it mixes.
            rounded = [] if first.packed.tight and not (decisions or free) else tries
            early = 3 if first.options.messages else 0  # a datum would show in the messages
            if self._converges(rounded[:early], margin):
                return CheckedRun(self._best, self._best.outcome)
            if not free and effort <= MAX_NULL_SPACE_WORK and (fixed := self._with_datum()) and not fixed.warning:
                return fixed
            if self._converges(rounded[early:], margin) or (
                self._is_split() and self._converges(tries[:3], WIDE_MARGIN)
            ):
                return CheckedRun(self._best, self._best.outcome)
            if decisions and not large and self._survives_perturbation():
                return CheckedRun(first, first.outcome)
        if not (free and free.approximated) and self._converges(tries, LITERAL):
            return CheckedRun(self._best, self._best.outcome)
        return fixed or self._withheld(LAST_DIGITS if len(tries) == len(DIGITS) else TOO_LARGE)

    def _survives_perturbation(self) -> bool:
        first = self._first
        if not self._floats or _connected_to(first.tree, first.failed).all():
            return False
        return self._compare(
            first, FloatRun(first.tree, first.packed.perturbed(), first.options), first.failed, FLOAT_AGREEMENT
        )

    def _is_split(self) -> bool:
        """Whether the margin may have cut through a set of rounding errors, and kept the larger ones."""
        run, packed = self._best, self._first.packed
        ambiguous = isinstance(run, PreciseRun) and run.arithmetic.ambiguous
        return ambiguous and not (run.options.decisions or packed.swamped or packed.uneven or packed.tight)

    def _converges(self, tries: list[int], margin: int) -> bool:
        """Whether a run in one of these precisions passes, and agrees with the run before it."""
        tree, packed, options, literal = self._first.tree, self._first.packed, self._first.options, margin == LITERAL
        if literal and tries:
            packed = pack(tree._model, partial(independent_rows, literal=True))
        for digits in tries:
            try:
                run = PreciseRun(tree, packed, options, digits, margin)
            except RankLost:
                continue
            failed = run.failed()
            if self._compare(run, self._best, failed, AGREEMENT) and digits > DIGITS[0] * literal:
                if self._is_well_defined(run):
                    return True
                self._doubted[:], self._totals_agree = True, False
                break
            if (
                (options.decisions or not literal)
                and digits > DIGITS[0]
                and not self._totals_agree
                and self._same_as_before
            ):
                break  # more digits do not mend what the model's own have decided
        return False

    def _is_well_defined(self, run: PreciseRun) -> bool:
        """Once rounding errors are taken for zero, the answer is that of a neighbour. It must not matter which."""
        arithmetic = run.arithmetic
        if arithmetic.marginal and run.misses_checks and not _is_insensitive(run, "z", REDUNDANT):
            return False
        if run.literal:
            return True
        if not arithmetic.approximated:
            # In small enough units, a rounding error of a weight in a parity check outweighs the real weights.
            volumes = run.options.likelihood and run.outcome.parity_checks and run.packed.uneven
            return arithmetic.marginal or not volumes or _is_insensitive(run, "A", FLOAT_AGREEMENT)
        contested = run.uneven or _counts(run.outcome) != _counts(self._first.outcome)
        if arithmetic.ambiguous and contested and not run.options.decisions:
            return False
        return _is_insensitive(run, "A", FLOAT_AGREEMENT) and _zeros_change_nothing(run)

    def _compare(
        self, run: FloatRun | PreciseRun, other: FloatRun | PreciseRun, failed: Flags, tolerance: float
    ) -> bool:
        differing, totals_agree = _differences(run.outcome, other.outcome, len(failed), tolerance)
        self._same_as_before, failed = totals_agree and not differing.any(), failed | (not _keeps_ranks(run))
        self._best, self._doubted = run, differing | _connected_to(run.tree, failed)
        self._totals_agree = totals_agree and not failed.any()
        return self._totals_agree and not self._doubted.any()

    def _with_datum(self) -> CheckedRun | None:
        tree, options, filters = self._first.tree, self._first.options, self._first.filters
        if not (free := null_space(tree, options.decisions)) or not len(free.datum):
            return None
        model, variables = with_datum(tree._model, free.datum)
        owners = joined([filters.owned.owners(), tree._home[variables]])
        members = joined([filters.owned.items, np.arange(len(tree._model._o), len(model._o))])
        options = options._replace(filters=filters._replace(owned=grouped(owners, members, len(tree))))
        first = FloatRun(replace(tree, _model=model), pack(model), options)
        fixed = _Escalation(first, self._subject, self._floats).result(free)
        found = fixed.outcome
        if found.free or (free.approximated and self._depends_on_datum(found._replace(free=len(free.datum)))):
            return None
        smoothed, filtered = (each and made_unknown(each, free.moving) for each in (found.smoothed, found.filtered))
        value = None if found.log_likelihood is None else found.log_likelihood - free.log_volume
        found = found._replace(free=len(free.datum), log_likelihood=value, smoothed=smoothed, filtered=filtered)
        doubted = _connected_to(tree, np.isin(np.arange(len(self._doubted)), variables))
        return CheckedRun(
            fixed.run, found, fixed.warning, doubted | (fixed.doubted is not None and fixed.doubted), free
        )

    def _depends_on_datum(self, found: RunResult) -> bool:
        """A direction that is free only within rounding can change the chi-square, if it is followed far enough."""
        first = self._first.outcome
        comparable = _counts(first) == _counts(found) and not self._first.failed.any()
        return comparable and abs(first.chi_square - found.chi_square) > FLOAT_AGREEMENT * (1 + first.chi_square)

    def _withheld(self, cause: str) -> CheckedRun:
        tree, found = self._best.tree, self._best.outcome
        doubted, parts = self._doubted & (tree._pattern.dims > 0), []
        gone = np.repeat(doubted, tree._pattern.dims)
        smoothed, filtered = (each and made_unknown(each, gone) for each in (found.smoothed, found.filtered))
        found = found._replace(smoothed=smoothed, filtered=filtered)
        if doubted.any() and (smoothed or filtered):
            count, name = int(doubted.sum()), quote(tree._model._x.name(int(np.argmax(doubted))))
            parts.append(f"the estimate of {name}" + f" and of {counted(count - 1, 'more variable')}" * (count > 1))
        if not self._totals_agree:
            found = found._replace(consistent=True, chi_square=nan, log_likelihood=nan)
            parts.append("the chi-square, its counts and the likelihood")
        warning = f"Withheld, because of rounding: {self._subject or '; '.join(parts)}. {cause}"
        return CheckedRun(self._best, found, warning, doubted)


def _is_insensitive(run: PreciseRun, moved: str, tolerance: float) -> bool:
    try:
        other = PreciseRun(run.tree, run.packed, run.options, run.digits, 4 * run.margin, moved).outcome
    except RankLost:
        return False
    if run.literal:
        _clear_rounding_of_offsets(run, other)
    return _agrees_with(run, other, tolerance)


def _clear_rounding_of_offsets(run: PreciseRun, other: RunResult) -> None:
    """A small exact value beside a large one, such as a season on an offset, moves by the large one's last digits.

    That is no sign of ill conditioning, so such differences are taken out of `other`.
    """
    pattern, unit = run.tree._pattern, np.array(run.unit, float)
    part = np.repeat(pattern.component[: pattern.variables], pattern.dims)
    for ours, theirs in (run.outcome.smoothed, other.smoothed), (run.outcome.filtered, other.filtered):
        if ours and theirs:
            exact, largest = ours.status == EXACT, np.zeros(len(pattern.component))
            np.maximum.at(largest, part[exact], abs(ours.mean / unit)[exact])
            close = exact & (abs(ours.mean - theirs.mean) <= WELL_CONDITIONED * largest[part] * unit)
            theirs.mean[close] = ours.mean[close]


def _zeros_change_nothing(run: PreciseRun) -> bool:
    """Taking a value for zero is meant to change a rank or a status. If it changes none, it must change no number."""
    try:
        literal = PreciseRun(run.tree, run.packed, run.options, run.digits, LITERAL)
    except RankLost:
        return True
    ours, theirs = run.outcome, literal.outcome
    pairs = (ours.smoothed, theirs.smoothed), (ours.filtered, theirs.filtered)
    if _counts(ours) != _counts(theirs) or any(a and b and (a.status != b.status).any() for a, b in pairs):
        return True
    return bool(literal.failed().any()) or _agrees_with(run, theirs, FLOAT_AGREEMENT)


def _agrees_with(run: PreciseRun, other: RunResult, tolerance: float) -> bool:
    """An exact zero has no size to be judged by, so `other` may have a rounding error there, which is cleared."""
    for ours, theirs in (run.outcome.smoothed, other.smoothed), (run.outcome.filtered, other.filtered):
        if ours and theirs:
            theirs.mean[(ours.status == EXACT) & (ours.mean == 0)] = 0
    differing, totals_agree = _differences(run.outcome, other, run.tree._pattern.variables, tolerance)
    return totals_agree and not differing.any()


def _counts(found: RunResult) -> tuple[bool, int, int, int]:
    return found.consistent, found.dof, found.parity_checks, found.free


def _keeps_ranks(run: FloatRun | PreciseRun) -> bool:
    decisions = run.options.decisions
    return not decisions or decisions[:3] == _counts(run.outcome)[:3]


def _connected_to(tree: XoTree, variables: Flags) -> Flags:
    """These variables, and all that are connected to them."""
    component = tree._pattern.component[: len(variables)]
    return np.isin(component, component[variables])


def _differences(one: RunResult, other: RunResult, variables: int, tolerance: float) -> tuple[Flags, bool]:
    """The variables whose estimates differ, and whether the totals agree."""
    counts = _counts(one), _counts(other)
    differing = np.full(variables, counts[0] != counts[1])
    for ours, theirs in (one.smoothed, other.smoothed), (one.filtered, other.filtered):
        if ours and theirs:
            differing |= disagreements(ours, theirs, tolerance)
    pairs = (one.chi_square, other.chi_square), (one.log_likelihood, other.log_likelihood)
    close = all(a is None or b is None or a == b or abs(a - b) <= tolerance * (1 + abs(a)) for a, b in pairs)
    return differing, counts[0] == counts[1] and (close or not one.consistent)
