"""The descriptor system: Examples 2 and 3 of the xo-graph paper."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.drift import MARGIN, ROUNDING
from ..algebra.noise import Noise, unit_rows
from ..arrays import Floats
from ..graph.linear import stack
from ..graph.model import Model
from .arguments import Reading, add_prior
from .descriptor_system import (
    At,
    Boundary,
    Condition,
    PerStep,
    Step,
    System,
    checked_conditions,
    checked_system,
    joint_covariance,
    later,
)


def descriptor(
    y: PerStep,
    *,
    E: PerStep,
    A: PerStep,
    C: PerStep,
    Q: PerStep,
    R: PerStep,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    B: PerStep | None = None,
    u: PerStep | None = None,
    S: PerStep | None = None,
    lag: int = 1,
    boundary: Boundary | Sequence[Boundary] | None = None,
) -> Model:
    """Build the descriptor system `E[k] x[k+1] = A[k] x[k] + B[k] u[k] + w[k]`, `y[k] = C[k] x[k] + v[k]`.

    These are (2.4) and (2.5) of the xo-graph paper, with inputs. Any matrix, and `y` and `u`, may be a list with one
    for each step, whose members differ in size. If the state's size changes, the variables are single ones named
    `x[0]`, `x[1]` and so on.

    Parameters
    ----------
    y : array_like, shape (N, p) or (N,)
        The readings, one row for each step. NaN is a missing one.
    E, A : array_like, shape (m, n) or (N - 1, m, n)
        The matrices of `x[k+1]` and of `x[k]`, of any rank.
    C : array_like, shape (p, n) or (N, p, n)
        The observation matrix.
    Q : array_like, shape (m, m) or (N - 1, m, m)
        The covariance of `w`, which may be singular.
    R : array_like, shape (p, p) or (N, p, p)
        The covariance of `v`, which may be singular. An infinite variance leaves that component unread.
    x0 : array_like, shape (n,), optional
        The prior mean of `x[0]`, by default zero. It needs `P0`.
    P0 : array_like, shape (n, n), optional
        The prior covariance of `x[0]`. Without it the prior is diffuse, as it is on a component of infinite variance.
    B : array_like, shape (m, q) or (N - 1, m, q), optional
        The matrix of the known inputs.
    u : array_like, shape (N - 1, q), optional
        The known inputs. Give both `B` and `u`, or neither.
    S : array_like, shape (m, p) or (N - 1, m, p), optional
        The covariance of `w[k]` with `v[k + lag]`.
    lag : {0, 1}, default 1
        The paper's lag is 1, and most textbooks' 0.
    boundary : Boundary or sequence of Boundary, optional
        Conditions on the first and the last state.

    Returns
    -------
    Model
        Its unknowns are the family `"x"`. Its observations are `prior`, `y[k]`, `step[k]`, and `start`, `end` or `ends`
        for the boundary. With `S` at lag 1, `step[k]` also holds the reading `y[k+1]`, as in (2.6).

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> y = [[1.0, 5.0], [2.0, 7.0]]  # only the first component has dynamics
    >>> model = xograph.models.descriptor(y, E=[[1, 0]], A=[[1, 0]], C=np.eye(2), Q=1, R=np.eye(2))
    >>> xograph.solve(model).means("x").round(3).tolist()
    [[1.333, 5.0], [1.667, 7.0]]
    """
    place = "descriptor"
    system = checked_system(place, y, u, lag, E=E, A=A, C=C, Q=Q, R=R, B=B, S=S)
    conditions, N = checked_conditions(place, boundary, system.dims), len(system.dims)
    chain = _Chain(system, closed=any(each.first is not None and each.last is not None for each in conditions))
    add_prior(chain.model, chain.x[0], x0, P0, place)
    chain.add_conditions(conditions)
    steps = system.runs(N - 1)
    tie = lag if S is not None and any(system.step(at).S.size for at in steps) else None
    for at in [0] if tie == 1 else system.runs(N):
        chain.add_reading(at)
    for at in steps:
        chain.add_step(at, tie)
    return chain.model


class _Chain:
    """The model as it grows. One that a two-point condition closes is drawn as a ring."""

    def __init__(self, system: System, closed: bool) -> None:
        self.model, self.system, self.closed = Model(), system, closed
        self.x: Any  # a family, or a list if the sizes differ
        N, add = len(system.dims), self.model.variable
        if len(set(system.dims)) == 1:
            self.x = add("x", system.dims[0], shape=N, time_label="Step", position=self._position(slice(0, N)))
        else:
            self.x = [add(f"x[{k}]", n, position=self._position(k)) for k, n in enumerate(system.dims)]

    def add_conditions(self, conditions: list[Condition]) -> None:
        used: Counter[str] = Counter()
        for z, first, last, cov in conditions:
            ends = [V @ self.x[k] for V, k in ((first, 0), (last, -1)) if V is not None]
            kind = "start" if last is None else "end" if first is None else "ends"
            used[kind] += 1
            name = kind if used[kind] == 1 else f"{kind}{used[kind]}"
            position = self._position(0, ahead=-0.5) if name == "ends" else None
            self.model.observe(sum(ends[1:], ends[0]), z, cov=cov, name=name, position=position)

    def add_reading(self, at: At) -> None:
        y, C, R = self.system.reading(at)
        if y.size:
            self.model.observe(C @ self.x[at], y, cov=R, name=_name("y", at), position=self._position(at, outside=0.5))

    def add_step(self, at: At, lag: int | None) -> None:
        step, now, after = self.system.step(at), self.x[at], self.x[later(at, 1)]
        if not step.drive.size:
            if lag == 1:
                self.add_reading(later(at, 1))
            return
        reading = self.system.reading(later(at, lag or 0))
        noise = {"cov": step.Q}
        if lag == 0 and reading.y.size:
            step, G = _given_reading(step, reading)
            noise = {"G": G}
        moved, z = step.E @ after - step.A @ now, step.drive
        if lag == 1 and reading.y.size:  # the step's rows read B u = E x[k+1] - A x[k] - w, hence the sign of S
            moved, z = stack([moved, reading.C @ after]), np.concatenate([z, reading.y], axis=-1)
            noise = {"cov": joint_covariance(step.Q, -step.S, reading.R)}
        self.model.observe(moved, z, name=_name("step", at), position=self._position(at, ahead=0.5), **noise)

    def _position(self, at: At, ahead: float = 0, outside: float = 0) -> Floats | None:
        if not self.closed:
            return None
        N = len(self.system.dims)
        angle = np.pi + 2 * np.pi * ((at if isinstance(at, int) else np.arange(at.start, at.stop)) + 0.5 + ahead) / N
        return (max(N, 4) / (2 * np.pi) + outside) * np.stack([1.3 * np.cos(angle), np.sin(angle)], axis=-1)


def _name(family: str, at: At) -> str:
    return f"{family}[{at}]" if isinstance(at, int) else family


def _given_reading(step: Step, reading: Reading) -> tuple[Step, Floats]:
    """The step less `K v`, the part of `w` that the reading before it reveals, and a factor of the noise that is left.

    Stacking the two would keep `y[k]` from the filter until `x[k+1]`.
    """
    m, y = step.Q.shape[-1], np.atleast_2d(reading.y)
    mixing, sd = _whitening(reading.R, y)
    whitened = mixing / np.where(sd > 0, sd, np.inf)[..., None]
    K = step.S @ whitened.swapaxes(1, 2) @ whitened
    bound = abs(step.S) @ abs(whitened).swapaxes(1, 2) @ abs(whitened)

    def less_gain(first: Floats, second: Floats) -> Floats:
        """What cancels is zero, or the engine would take its rounding error for information."""
        result = first - K @ second
        result[abs(result) <= MARGIN * ROUNDING * (abs(first) + bound @ abs(second))] = 0
        return result if reading.y.ndim == 2 else result[0]

    W = joint_covariance(step.Q, step.S, reading.R)
    mixing, sd = _whitening(W, np.zeros((len(W) if W.ndim == 3 else 1, W.shape[-1])))
    root = np.linalg.inv(mixing) * sd[:, None]
    root[abs(root) <= MARGIN * ROUNDING * np.linalg.norm(root, axis=2, keepdims=True)] = 0
    drive = less_gain(step.drive[..., None], -np.nan_to_num(y)[..., None])[..., 0]
    return step._replace(drive=drive, A=less_gain(step.A, reading.C)), less_gain(root[:, :m], root[:, m:])


def _whitening(cov: Floats, z: Floats) -> tuple[Floats, Floats]:
    """For each `z`, rows that mix its readings into independent ones, and their deviations. NaN gets a zero row."""
    p = z.shape[1]
    rows = unit_rows(z, Noise("cov", cov.reshape(-1, p, p)))
    used = np.arange(p) < rows.used[:, None]
    return (rows.a * used[..., None])[rows.design], (rows.sd * used)[rows.design]
