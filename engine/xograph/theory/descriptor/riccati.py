"""The three-block Riccati equation of a constant system, and its limit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...algebra.checks import covariances, describe, whole
from ...algebra.conversion import floats
from ...arrays import Floats
from ...errors import ModelError
from ...models.descriptor_system import Reading, Step, checked_system, joint_covariance, rows_of
from .bordered import NEGLIGIBLE, Inverse, Rows, inverse, predicted_rows, units

MAX_STEPS = 100_000
MAX_ROUNDS = 300  # of Newton's method, which far from the limit only halves the error
STABLE = 1 - 2.0**-30  # the largest pole that rounding could not have moved in from the unit circle
CONVERGED = 2.0**-20  # a relative change; the next round squares it
UNDETECTABLE = (
    "a mode that does not decay is never seen by C, so the error has no steady state. Read it with a row of C."
)
UNDRIVEN = (
    "a mode on the unit circle gets no noise, so its gain falls for ever and no constant filter is stable. "
    "Give it noise in Q, or follow it with riccati."
)


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The constant filter `x[k+1] = transition x[k] + gain y[k+1] + input_gain B u[k]`, from `steady_state`.

    Attributes
    ----------
    covariance : ndarray, shape (n, n)
        The covariance of its error.
    transition : ndarray, shape (n, n)
    gain : ndarray, shape (n, p)
    input_gain : ndarray, shape (n, m)

    Examples
    --------
    >>> from xograph.theory import descriptor
    >>> descriptor.steady_state(E=1, A=1, C=1, Q=1, R=1).poles.round(3)
    array([0.382])
    """

    covariance: Floats  # (n, n)
    transition: Floats  # (n, n)
    gain: Floats  # (n, p)
    input_gain: Floats  # (n, m)

    @property
    def poles(self) -> np.ndarray:
        """The eigenvalues of `transition`, all inside the unit circle."""
        return np.linalg.eigvals(self.transition)


def riccati(
    P: ArrayLike,
    *,
    E: ArrayLike,
    A: ArrayLike,
    C: ArrayLike,
    Q: ArrayLike,
    R: ArrayLike,
    S: ArrayLike | None = None,
    steps: int = 1,
) -> Floats:
    """Iterate the three-block Riccati equation (5.8) of a constant descriptor system.

    `E` above `C` must have full column rank. A step costs O((m + p)^3).

    Parameters
    ----------
    P : array_like, shape (n, n)
        The filtered covariance to start from.
    E, A : array_like, shape (m, n)
        The dynamics `E x[k+1] = A x[k] + w[k]`.
    C : array_like, shape (p, n)
        The readings `y[k] = C x[k] + v[k]`.
    Q, R : array_like, shapes (m, m) and (p, p)
        The covariances of `w` and `v`.
    S : array_like, shape (m, p), optional
        The covariance of `w[k]` with `v[k+1]`.
    steps : int, default 1
        How many steps to take.

    Returns
    -------
    ndarray, shape (steps + 1, n, n)
        `P`, and the filtered covariances after it.

    Examples
    --------
    >>> from xograph.theory import descriptor
    >>> descriptor.riccati(1, E=1, A=1, C=1, Q=1, R=1, steps=2).ravel().round(3)
    array([1.   , 0.667, 0.625])
    """
    place = "riccati"
    steps = whole(steps, place, "steps", 0, MAX_STEPS)
    step, reading = _constant(place, E=E, A=A, C=C, Q=Q, R=R, S=S)
    errors = [covariances(P, place, "P", step.A.shape[1])[0]]
    for k in range(steps):
        errors.append(inverse(predicted_rows(errors[-1], step, reading), place, f"x[{k + 1}]").covariance)
    return np.array(errors)


def steady_state(
    *, E: ArrayLike, A: ArrayLike, C: ArrayLike, Q: ArrayLike, R: ArrayLike, S: ArrayLike | None = None
) -> SteadyState:
    """Find the fixed point of the Riccati equation (5.8) whose filter is stable.

    It uses Newton's method, so that a slow filter costs little more.

    Parameters
    ----------
    E, A : array_like, shape (m, n)
        The dynamics `E x[k+1] = A x[k] + w[k]`.
    C : array_like, shape (p, n)
        The readings `y[k] = C x[k] + v[k]`.
    Q, R : array_like, shapes (m, m) and (p, p)
        The covariances of `w` and `v`.
    S : array_like, shape (m, p), optional
        The covariance of `w[k]` with `v[k+1]`.

    Returns
    -------
    SteadyState

    Raises
    ------
    ModelError
        Unless `z E - A` above `C` has full column rank wherever `|z| >= 1`, and every mode on the unit circle has
        noise.

    Examples
    --------
    >>> from xograph.theory import descriptor
    >>> descriptor.steady_state(E=1, A=1, C=1, Q=1, R=1).gain.round(3)
    array([[0.618]])
    """
    place = "steady_state"
    step, reading = _constant(place, E=E, A=A, C=C, Q=Q, R=R, S=S)
    m, W = len(step.A), joint_covariance(step.Q, -step.S, reading.R)

    row, column = units(np.vstack([np.maximum(abs(step.E), abs(step.A)), reading.C]), *np.zeros((2, len(W))))
    moved = np.vstack([step.A, 0 * reading.C]) / row[:, None] * column

    def stable(solved: Inverse, otherwise: str = UNDRIVEN) -> Floats:
        """Its gain, or one as good whose filter is stable."""
        gain = _stabilised(solved.gain * row / column[:, None], solved.checks * row, moved)
        if gain is None:
            raise ModelError(f"{place}: {otherwise}")
        return gain * column[:, None] / row

    def improved(gain: Floats, floor: Floats) -> Inverse:
        """The best gain for one step after this one has been used for ever. A variance below `floor` is zero."""
        P = _accumulated(gain[:, :m] @ step.A, gain @ W @ gain.T)
        uncertain = np.diagonal(P) > floor
        P = np.where(np.outer(uncertain, uncertain), P, 0.0)
        return inverse(predicted_rows(P, step, reading), place, "the state")

    # With no noise every unbiased gain is as good as another, so this starts from any that is stable.
    unbiased = inverse(Rows(np.vstack([step.E, reading.C]), 0 * W, row), place, "the state")
    now, settled = improved(stable(unbiased, UNDETECTABLE), 0 * column), False
    floor = NEGLIGIBLE**2 * np.diagonal(now.covariance)  # or a variance whose limit is zero would never settle
    for _ in range(MAX_ROUNDS):
        floor[np.diagonal(now.covariance) == 0] = np.inf  # the rounds only lower a variance
        before, now = now.covariance, improved(stable(now), floor)
        if settled:
            gain = stable(now)
            return SteadyState(now.covariance, gain[:, :m] @ step.A, gain[:, m:], gain[:, :m])
        sd = np.sqrt(np.diagonal(before))
        settled = bool((abs(now.covariance - before) <= CONVERGED * np.outer(sd, sd)).all())
    raise ModelError(f"{place}: {UNDRIVEN}")


def _constant(place: str, **given: ArrayLike | None) -> tuple[Step, Reading]:
    arrays = {key: floats(value, place, key) for key, value in given.items() if key != "S" or value is not None}
    for key, array in arrays.items():
        if array.ndim > 2 or (key in "QR" and array.ndim == 1 and len(array) > 1):
            raise ModelError(f"{place}: {key} is {describe(array.shape)}. Give one matrix, for all steps.")
    p = rows_of(arrays["C" if arrays["C"].ndim == 2 else "R"])
    if not p:
        raise ModelError(f"{place}: C has no rows. For a system with no readings, give a row of zeros.")
    system = checked_system(place, np.zeros((2, p)), None, 1, B=None, **arrays)
    reading = system.reading(1)  # one of infinite variance is as good as one that sees nothing
    return system.step(0), reading._replace(C=np.where(np.isnan(reading.y)[:, None], 0.0, reading.C))


def _stabilised(gain: Floats, checks: Floats, moved: Floats) -> Floats | None:
    """`gain` plus a multiple of `checks` that makes `gain @ moved` stable, if there is one."""
    F = gain @ moved
    if _radius(F) <= STABLE:
        return gain
    if not len(checks):
        return None
    free = np.linalg.qr(checks.T)[0].T
    G, poles, identity = free @ moved, np.linalg.eigvals(F), np.eye(len(F))
    gaps = (linalg.svdvals(np.vstack([z * identity - F, G]))[-1] for z in poles[abs(poles) > STABLE])
    if min(gaps) <= NEGLIGIBLE * linalg.norm(F, 2):  # Hautus's test
        return None
    try:
        X = linalg.solve_discrete_are(F.T, G.T, identity, np.eye(len(G)))
        gain = gain - F @ X @ G.T @ np.linalg.solve(G @ X @ G.T + np.eye(len(G)), free)
    except ValueError:  # which LinAlgError is
        return None
    return gain if _radius(gain @ moved) <= STABLE else None


def _radius(matrix: Floats) -> float:
    return float(abs(np.linalg.eigvals(matrix)).max())


def _accumulated(transition: Floats, noise: Floats) -> Floats:
    """The `P = transition P transition' + noise`, by doubling. Unlike a Schur method, this is blind to units."""
    P = noise
    for _ in range(40):  # enough for a pole at `STABLE`
        P, transition = P + transition @ P @ transition.T, transition @ transition
    return (P + P.T) / 2
