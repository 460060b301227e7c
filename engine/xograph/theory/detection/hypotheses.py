"""Tests on all the data at once. Every unknown that is not under test is a nuisance, and is eliminated."""

from dataclasses import dataclass
from math import inf, isnan, nan
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri

from ...algebra.observation import Observation
from ...algebra.primitives import canonical, combine, extract
from ...errors import ModelError, quote, suggest
from ...graph.model import Model
from ...structure.strategies import aggregate
from ...sweeps.accuracy import warn
from ...sweeps.escalation import checked_run
from ...sweeps.limits import check_size
from ...sweeps.runs import RunOptions
from .failures import checked_model

MIN_RATE = 1e-100


@dataclass(frozen=True)
class Verdict:
    """The result of a chi-square test, from `parity_test` or `signal_test`.

    Attributes
    ----------
    statistic : float
        With nothing wrong, it is chi-square with `dof` degrees of freedom. It is infinite if a parity check fails, and
        NaN if nothing can be tested.
    dof : int
    parity_checks : int
        The number of exact relations that hold if nothing is wrong.
    threshold : float
        The statistic's critical value, or NaN if `dof` is 0.
    p_value : float
        NaN if nothing can be tested.

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> verdict = detection.parity_test(model)
    >>> round(verdict.p_value, 3), verdict.alarm
    (0.305, False)
    """

    statistic: float
    dof: int
    parity_checks: int
    threshold: float  # NaN if `dof` is 0
    p_value: float

    @property
    def alarm(self) -> bool:
        """Whether the statistic passes the threshold, or a parity check fails."""
        return self.statistic > self.threshold or self.statistic == inf

    @property
    def testable(self) -> bool:
        """Whether there is any innovation or parity check to test."""
        return bool(self.dof or self.parity_checks)


class _ChiSquare(NamedTuple):
    chi_square: float  # infinite if a parity check fails
    dof: int
    parity_checks: int
    doubt: str | None = None


def parity_test(subject: Model | Observation, *, false_alarm: float = 0.05) -> Verdict:
    """Test whether the data fit the model at all, by its parity checks and its innovations.

    Costs one inward sweep.

    Parameters
    ----------
    subject : Model or Observation
        Of continuous variables alone.
    false_alarm : float, default 0.05
        The probability of an alarm when nothing is wrong, from 1e-100 to 0.5.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> model = xograph.models.state_space([1.0, 2.0, 40.0], A=1, C=1, Q=1, R=1)
    >>> detection.parity_test(model).alarm
    True
    """
    rate = checked_rate(false_alarm, "parity_test")
    fit = _chi_square(_checked(subject, "parity_test"))
    warn(fit.doubt)
    return _verdict(fit, rate)


def signal_test(subject: Model | Observation, *names: str, false_alarm: float = 0.05) -> Verdict:
    """Test that the named variables are zero, against their having any value.

    Costs two inward sweeps.

    Parameters
    ----------
    subject : Model or Observation
        Of continuous variables alone.
    *names : str
        The variables, or families, that are zero if there is no signal.
    false_alarm : float, default 0.05
        The probability of an alarm when nothing is wrong, from 1e-100 to 0.5.

    Returns
    -------
    Verdict
        Its statistic is twice the log of the generalised likelihood ratio.

    Examples
    --------
    >>> import xograph
    >>> from xograph.theory import detection
    >>> verdict = detection.signal_test(xograph.Observation([3.0], {"s": [[1]]}, sigma=1), "s")
    >>> verdict.statistic, verdict.alarm
    (9.0, True)
    """
    rate = checked_rate(false_alarm, "signal_test")
    if not names:
        raise ModelError("signal_test: no variable is named. Name those that are zero if there is no signal.")
    signal, null = _hypotheses(_checked(subject, "signal_test"), names)
    free, zero = _chi_square(signal), _chi_square(null)
    if free.chi_square == inf:
        raise ModelError(
            "signal_test: exact rows contradict each other, with a signal or without. Correct one, or give it noise."
        )
    warn(free.doubt or zero.doubt)
    gain = float(np.maximum(zero.chi_square - free.chi_square, 0.0))
    return _verdict(_ChiSquare(gain, zero.dof - free.dof, zero.parity_checks - free.parity_checks), rate)


def checked_rate(rate: object, place: str) -> float:
    if not isinstance(rate, Real) or not (rate <= 0.5 and not rate < MIN_RATE):
        raise ModelError(f"{place}: false_alarm is {quote(rate)}. Give a probability from {MIN_RATE:g} to 0.5.")
    return float(rate)


def _checked(subject: object, place: str) -> Model | Observation:
    if not isinstance(subject, Model | Observation):
        raise ModelError(f"{place}: {quote(subject)} is not a Model or an Observation. Give one of those.")
    if isinstance(subject, Model):
        return checked_model(subject, place)
    if waiting := list(subject.measurements):
        raise ModelError(f"{place}: the measurement {quote(waiting[0])} has no value yet. Put it in with given.")
    return subject


def _hypotheses(subject: Model | Observation, names: tuple[str, ...]) -> tuple[Model | Observation, ...]:
    """The subject with the named variables free, and with them zero."""
    if isinstance(subject, Observation):
        for name in names:
            if not isinstance(name, str) or name not in subject.dims:
                raise ModelError(f"signal_test: there is no unknown {quote(name)}. {suggest(name, subject.dims)}")
        rest = extract(subject, *names)
        zeros = (Observation(np.zeros(dim), {name: np.eye(dim)}, sigma=0) for name, dim in rest.dims.items())
        return rest, combine(rest, *zeros)
    null, seen = subject.copy(), set[int]()
    for name in names:
        subject._x.find(name, "signal_test")
    for name in sorted(names, key=lambda name: -len(subject._x.numbers(name))):  # a repeat would add a parity check
        if not seen.issuperset(subject._x.numbers(name)):
            null.observe(null[name], sigma=0)
            seen.update(subject._x.numbers(name))
    return subject, null


def _chi_square(subject: Model | Observation) -> _ChiSquare:
    if isinstance(subject, Observation):
        form = canonical(subject)
        return _ChiSquare(float(form.y3 @ form.y3) if form.consistent else inf, len(form.y3), len(form.y4))
    tree = aggregate(subject)
    check_size(tree)
    checked = checked_run(tree, RunOptions(), subject="the statistic")
    found = checked.outcome
    return _ChiSquare(found.chi_square if found.consistent else inf, found.dof, found.parity_checks, checked.warning)


def _verdict(fit: _ChiSquare, rate: float) -> Verdict:
    statistic, dof, checks, _ = fit
    if dof:
        return Verdict(statistic, dof, checks, float(chdtri(dof, rate)), float(chdtrc(dof, statistic)))
    if not checks or isnan(statistic):
        return Verdict(nan, 0, checks, nan, nan)
    return Verdict(inf, 0, checks, nan, 0.0) if statistic == inf else Verdict(0.0, 0, checks, nan, 1.0)
