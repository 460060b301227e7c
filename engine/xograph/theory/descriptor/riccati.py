"""The three-block Riccati equation of a constant system, and its limit."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...algebra.checks import covariances, describe, numbers
from ...arrays import Floats
from ...errors import ModelError, quote
from ...models.descriptor_system import Reading, Step, checked_system, joint_covariance, rows_of
from .bordered import NEGLIGIBLE, Inverse, inverse, plain_rows, predicted_rows, units

MOST_STEPS = 100_000
MOST_ROUNDS = 300  # of Newton's method, which far from the limit only halves the error
STABLE = 1 - 2.0**-30  # the largest pole that rounding could not have moved in from the unit circle
SETTLED = 2.0**-20  # a relative change; the next round squares it


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The constant filter `x[k+1] = transition x[k] + gain y[k+1] + input_gain B u[k]`, and its error covariance."""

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
    """The filtered covariance `P` and those after it by (5.8), as `(steps + 1, n, n)`.

    The matrices are 2-D and as in `descriptor`, and `E` above `C` has full column rank. A step costs O((m + p)^3).
    """
    place = "riccati"
    if not isinstance(steps, Integral) or isinstance(steps, bool) or not 0 <= steps <= MOST_STEPS:
        raise ModelError(f"{place}: steps is {quote(steps)}. Give a whole number from 0 to {MOST_STEPS:,}.")
    step, reading = _constant(place, E=E, A=A, C=C, Q=Q, R=R, S=S)
    errors = [covariances(P, place, "P", step.A.shape[1])[0]]
    for k in range(steps):
        errors.append(inverse(predicted_rows(errors[-1], step, reading), place, f"x[{k + 1}]").covariance)
    return np.array(errors)


def steady_state(
    *, E: ArrayLike, A: ArrayLike, C: ArrayLike, Q: ArrayLike, R: ArrayLike, S: ArrayLike | None = None
) -> SteadyState:
    """The fixed point of (5.8) whose filter is stable, by Newton's method, so that a slow filter costs little more.

    It needs `z E - A` above `C` to have full column rank wherever `|z| >= 1`, and noise in every mode on the unit
    circle. The matrices are as in `riccati`.
    """
    place = "steady_state"
    step, reading = _constant(place, E=E, A=A, C=C, Q=Q, R=R, S=S)
    m, W = len(step.A), joint_covariance(step.Q, -step.S, reading.R)

    def improved(gain: Floats) -> Inverse:
        """The best gain for one step after this gain has been used for ever."""
        transition = gain[:, :m] @ step.A
        if _radius(transition) > STABLE:
            raise _never_settles()
        return inverse(predicted_rows(_accumulated(transition, gain @ W @ gain.T), step, reading), place, "the state")

    now = improved(_stabilising_gain(step, reading, place))
    floor = NEGLIGIBLE**2 * np.diagonal(now.covariance)  # a variance whose limit is zero settles relative to this
    for _ in range(MOST_ROUNDS):
        before, now = now, improved(now.gain)
        sd = np.sqrt(np.diagonal(now.covariance) + floor)
        if (abs(now.covariance - before.covariance) <= SETTLED * np.outer(sd, sd)).all():
            gain, P = (now := improved(now.gain)).gain, now.covariance
            uncertain = np.diagonal(P) > floor
            return SteadyState(P * np.outer(uncertain, uncertain), gain[:, :m] @ step.A, gain[:, m:], gain[:, :m])
    raise _never_settles()


def _never_settles() -> ModelError:
    return ModelError(
        "steady_state: a mode on the unit circle gets no noise, so its gain falls for ever and no constant filter is "
        "stable. Give it noise in Q, or follow it with riccati."
    )


def _constant(place: str, **given: ArrayLike | None) -> tuple[Step, Reading]:
    arrays = {key: numbers(value, place, key) for key, value in given.items() if key != "S" or value is not None}
    for key, array in arrays.items():
        if array.ndim > 2:
            raise ModelError(f"{place}: {key} is {describe(array.shape)}. Give one matrix, for all steps.")
    p = rows_of(arrays["C" if arrays["C"].ndim == 2 else "R"])
    if not p:
        raise ModelError(f"{place}: C has no rows. For a system with no readings, give a row of zeros.")
    system = checked_system(place, np.zeros((2, p)), None, 1, B=None, **arrays)
    return system.step(0), system.reading(1)


def _stabilising_gain(step: Step, reading: Reading, place: str) -> Floats:
    """Any left inverse of `[E; C]` is an unbiased filter. This finds a stable one, whatever the noise."""
    H, moved = np.vstack([step.E, reading.C]), np.vstack([step.A, 0 * reading.C])
    row, column = units(np.maximum(abs(H), abs(moved)), *np.zeros((2, len(H))))
    H, moved, n = H / row[:, None] * column, moved / row[:, None] * column, len(column)
    gain = inverse(plain_rows(H, np.eye(len(H))), place, "the state").gain
    null = linalg.qr(H)[0][:, n:].T
    F, G = gain @ moved, null @ moved
    poles = np.linalg.eigvals(F)
    gaps = (linalg.svdvals(np.vstack([z * np.eye(n) - F, G]))[-1] for z in poles[abs(poles) > STABLE])
    if len(G) and min(gaps, default=1) > NEGLIGIBLE * linalg.norm(F, 2):
        try:
            X = linalg.solve_discrete_are(F.T, G.T, np.eye(n), np.eye(len(G)))
            gain = gain - F @ X @ G.T @ np.linalg.solve(G @ X @ G.T + np.eye(len(G)), null)
        except (linalg.LinAlgError, ValueError):
            pass  # the gain stays as it was, to be judged below
    if _radius(gain @ moved) > STABLE:
        raise ModelError(
            f"{place}: a mode that does not decay is never seen by C, so the error has no steady state. "
            "Add a row to C that reads it."
        )
    return gain * column[:, None] / row


def _radius(matrix: Floats) -> float:
    return float(abs(np.linalg.eigvals(matrix)).max())


def _accumulated(transition: Floats, noise: Floats) -> Floats:
    """The `P = transition P transition' + noise`, by doubling. Unlike a Schur method, this is blind to units."""
    P = noise
    for _ in range(40):  # enough for a pole at `STABLE`
        P, transition = P + transition @ P @ transition.T, transition @ transition
    uncertain = np.diagonal(P) > 0
    return (P + P.T) / 2 * np.outer(uncertain, uncertain)
