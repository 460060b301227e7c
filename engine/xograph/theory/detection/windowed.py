"""The windowed generalised likelihood ratio (GLR): whether something has failed, what, when and by how much."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...algebra.checks import whole
from ...algebra.estimate import Estimate
from ...arrays import Floats, Ints, offsets
from ...errors import ModelError, quote
from ...graph.model import Model
from ...structure.strategies import aggregate
from ...sweeps.accuracy import warn
from ...sweeps.escalation import FLOAT_AGREEMENT, checked_run
from ...sweeps.runs import RunOptions, RunResult
from .failures import Failure, checked_failure, checked_model, schedule, size_of, with_constant
from .hypotheses import checked_rate
from .ratios import Tests, basis_at, failed_checks, ratios_of, regressions, size_at
from .signatures import Checks, filtered
from .thresholds import threshold

MAX_TESTS = 2000  # at one step: the window times the components of all the failures
TIE = 1e-9  # the relative difference within which two ratios are equal
WITHHELD = (
    "Withheld, because of rounding: all the ratios. The model is too close to singular for a filter in floats. Give a "
    "prior to what the data hardly see, or use signal_test, which can work in more digits."
)


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The best explanation of an alarm, from `Detection.diagnose`. What the data do not single out is None.

    Attributes
    ----------
    step : int
        The step of the alarm.
    ratio : float
        Twice the log-likelihood ratio of that explanation.
    causes : tuple of (str, int)
        Each `(failure, onset)` that explains it best. There are several if the data cannot tell them apart, and none if
        a parity check has failed in a way that no failure explains.
    failure : str or None
    onset : int or None
    size : Estimate or None
        The failure's size, given the failure and the onset.
    margin : float
        Its lead in ratio over every other failure. Below about 6, the isolation is in doubt.

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> model = xograph.models.state_space([0, 0, 0, 0, 9, 9, 9], A=1, C=1, Q=0, R=1)
    >>> found = detection.glr(model, {"bias": detection.Failure({"y": 1})}, window=3).diagnose()
    >>> found.failure, found.onset
    ('bias', 4)
    """

    step: int
    ratio: float
    causes: tuple[tuple[str, int], ...]
    failure: str | None
    onset: int | None
    size: Estimate | None  # given the failure and the onset
    margin: float  # its lead in ratio over every other failure; below about 6, the isolation is in doubt


@dataclass(frozen=True, eq=False)
class Detection:
    """The likelihood ratios of a series at every step, from `glr`.

    If a parity check in the window has failed, the statistic is infinite, and each ratio is infinity or minus infinity,
    as it explains that or not.

    Attributes
    ----------
    threshold : float
        The level above which the statistic raises an alarm. NaN if no failure shows in any innovation.
    statistic : ndarray, shape (steps,)
        The largest ratio at each step.
    ratios : dict of str to ndarray, shape (steps, window)
        `ratios[failure][k, age]` is the ratio at step `k` for the onset `k - age`. It is NaN if the failure would have
        left no trace so far.

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> model = xograph.models.state_space([0, 0, 0, 0, 9, 9, 9], A=1, C=1, Q=0, R=1)
    >>> detection.glr(model, {"bias": detection.Failure({"y": 1})}, window=3).ratios["bias"].shape
    (7, 3)
    """

    threshold: float  # NaN if no failure shows in any innovation
    statistic: Floats
    ratios: dict[str, Floats]
    _tests: dict[str, tuple[Checks, Tests]] = field(repr=False)

    @property
    def alarms(self) -> Ints:
        """The steps at which the statistic passes the threshold."""
        return np.flatnonzero(self._passes(self.statistic))

    @property
    def hidden(self) -> tuple[str, ...]:
        """The failures that leave no trace within a window, whatever their onset and size."""
        return tuple(name for name in self._tests if np.isnan(self.ratios[name]).all())

    def diagnose(self, step: int | None = None) -> Diagnosis | None:
        """Explain an alarm: which failure, from when, and of what size.

        Later steps tell failures apart better, until the true onset leaves the window.

        Parameters
        ----------
        step : int, optional
            The step of the alarm, by default the first alarm. A negative one counts from the end.

        Returns
        -------
        Diagnosis or None
            None if there is no such alarm.
        """
        if step is None:
            return self.diagnose(self.alarms[0]) if len(self.alarms) else None
        count = len(self.statistic)
        step = whole(step, "diagnose", "step", -count, count - 1) % count
        if not self._passes(self.statistic[step]):
            return None
        (causes, margin), ratio = self._best(step), float(self.statistic[step])
        names, onsets = {name for name, _ in causes}, {onset for _, onset in causes}
        failure, onset = names.pop() if len(names) == 1 else None, onsets.pop() if len(onsets) == 1 else None
        if causes:
            ratio = float(self.ratios[causes[0][0]][step, step - causes[0][1]])
        sizes = [size_at(self._tests[name][0], at, step) for name, at in causes if failure is not None]
        agreed = sizes and all(np.allclose(size.mean, sizes[0].mean, TIE, 0, equal_nan=True) for size in sizes)
        return Diagnosis(step, ratio, causes, failure, onset, sizes[0] if agreed else None, margin)

    def _passes(self, ratio: Floats) -> np.ndarray:
        return (ratio > self.threshold) | (ratio == np.inf)

    def _scores(self, step: int) -> dict[tuple[str, int], tuple[int, float]]:
        """Each component of a size costs 2, as in Akaike's rule, or a failure would beat every special case of it."""
        scores = {}
        for name, (_, tests) in self._tests.items():
            for age in np.flatnonzero(self.ratios[name][step] > -np.inf)[::-1].tolist():
                # To meet exact checks with fewer free numbers is infinitely more likely.
                pinned = tests.pinned[step, age] if self.statistic[step] == np.inf else 0
                scores[name, step - age] = -pinned, tests.gain[step, age] - 2 * tests.dof[step, age]
        return scores

    def _best(self, step: int) -> tuple[tuple[tuple[str, int], ...], float]:
        """The causes, and their margin."""
        scores = self._scores(step)
        passing = [cause for cause in scores if self._passes(self.ratios[cause[0]][step, step - cause[1]])]
        if not passing:
            return (), np.nan
        order, best = max(scores[cause] for cause in passing)
        causes = tuple(cause for cause in passing if scores[cause] >= (order, best - TIE * (1 + abs(best))))
        rivals = [score for (name, _), (rank, score) in scores.items() if name != causes[0][0] and rank == order]
        return causes, 0.0 if causes[0][0] != causes[-1][0] else float(best - max(rivals, default=-np.inf))


def glr(model: Model, failures: Mapping[str, Failure], *, window: int = 20, false_alarm: float = 0.001) -> Detection:
    """Watch a series for failures, by the windowed generalised likelihood ratio.

    The cost is one solve, one filter with `window` more columns for each component of failure, and a simulation whose
    length does not depend on the record's or the rate.

    Parameters
    ----------
    model : Model
        A series of continuous variables. Each family has one index, the step, and step `k` uses the observations that
        hold no later member.
    failures : mapping of str to Failure
        The failures to look for, by name.
    window : int, default 20
        An onset is looked for among this many of the latest steps.
    false_alarm : float, default 0.001
        The expected share of steps that raise an alarm when nothing has failed, among the steps at which a failure
        would show in an innovation.

    Returns
    -------
    Detection

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> model = xograph.models.state_space([0, 0, 0, 0, 9, 9, 9], A=1, C=1, Q=0, R=1)
    >>> detection.glr(model, {"bias": detection.Failure({"y": 1})}, window=3).alarms
    array([4, 5, 6])
    """
    rate, window = checked_rate(false_alarm, "glr"), whole(window, "glr", "window", 1)
    steps, members = schedule(checked_model(model, "glr"), "glr")
    if not isinstance(failures, Mapping) or not failures or not all(isinstance(name, str) for name in failures):
        raise ModelError(f"glr: failures is {quote(failures)}. Name each one, as in {{'bias': Failure({{'y': 1}})}}.")
    effects = [checked_failure(model, each, "glr", f"failures[{quote(name)}]") for name, each in failures.items()]
    if not len(steps):
        raise ModelError("glr: the model has no observations. Give it a series of readings.")
    sizes, window = np.array([size_of(effect) for effect in effects]), min(window, int(steps.max()) + 1)
    if window * sizes.sum() > MAX_TESTS:
        raise ModelError(
            f"glr: a window of {window:,} times {sizes.sum():,} components of failure passes the limit of "
            f"{MAX_TESTS:,}. Shorten the window."
        )
    lasting, ends = np.repeat([each.lasting for each in failures.values()], sizes), offsets(sizes)
    unused = "+" * (1 + max((len(family.name) for family in model._x.families), default=0))
    effect = _side_by_side(effects, ends)
    checks = filtered(with_constant(model, effect, unused), steps, members, lasting, window)
    checked = checked_run(aggregate(model), RunOptions())
    if checked.free:  # a datum changes no innovation, and keeps rounding errors from growing
        model = checked.run.tree._model
        checks = filtered(with_constant(model, effect, unused), *schedule(model, "glr"), lasting, window)
    if not _agree(checks, checked.outcome):
        warn(WITHHELD)
        ratios = {name: np.full((len(checks.start) - 1, window), np.nan) for name in failures}
        return Detection(np.nan, np.full(len(checks.start) - 1, np.nan), ratios, {})
    parts = {name: checks.of(slice(*ends[i : i + 2])) for i, name in enumerate(failures)}
    return _detection({name: (part, regressions(part)) for name, part in parts.items()}, checks, rate)


def _agree(checks: Checks, solved: RunResult) -> bool:
    """Whether the filter's innovations and parity checks add up to those of a solve that has been checked."""
    z, exact = checks.z, checks.exact
    counts = ((~exact).sum(), exact.sum(), not z[exact].any()) == (solved.dof, solved.parity_checks, solved.consistent)
    close = abs(z[~exact] @ z[~exact] - solved.chi_square) <= FLOAT_AGREEMENT * (1 + solved.chi_square)
    return bool(counts and (close or not solved.consistent))


def _side_by_side(effects: list[dict[str, Floats]], ends: Ints) -> dict[str, Floats]:
    """The effect of all the sizes, stacked."""
    stacks: dict[str, Floats] = {}
    for effect, before, after in zip(effects, ends, ends[-1] - ends[1:], strict=False):
        for family, stack in effect.items():
            stacks[family] = stacks.get(family, 0) + np.pad(stack, ((0, 0), (0, 0), (before, after)))
    return stacks


def _detection(regressed: dict[str, tuple[Checks, Tests]], checks: Checks, rate: float) -> Detection:
    ratios = {name: ratios_of(*each) for name, each in regressed.items()}
    statistic = np.fmax.reduce(np.hstack(list(ratios.values())), axis=1)
    window, widest = checks.signature.shape[1], max(tests.spread.shape[2] for _, tests in regressed.values())
    statistic[failed_checks(checks)[:, -1] > 0] = np.inf

    def basis(step: int) -> Floats:
        parts = [basis_at(*each, step) for each in regressed.values()]
        whole = np.zeros((len(parts[0]), len(parts), window, widest))
        for i, part in enumerate(parts):
            whole[:, i, :, : part.shape[2]] = part
        return whole.reshape(len(whole), -1, widest)

    level = threshold(np.hstack([tests.dof for _, tests in regressed.values()]), basis, rate)
    return Detection(level, statistic, ratios, regressed)
