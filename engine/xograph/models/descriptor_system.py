"""Validation of a descriptor system's arguments, for the builder and for the three-block filter."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from statistics import mode
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import covariances, describe, matrices, numbers, shaped, vector
from ..algebra.conversion import AnyFloats, floats
from ..algebra.covariance import Precision, precision_of, repaired
from ..algebra.missing import reading_covariances, reading_matrices, without
from ..arrays import Flags, Floats
from ..errors import ModelError, counted, quote
from .arguments import Reading, checked_reading, columns, series, unstacked

PerStep = ArrayLike | Sequence[ArrayLike]  # one for all steps, a stack, or a list whose members differ in size
At = int | slice


@dataclass(frozen=True, eq=False)
class Boundary:
    """A boundary condition of a descriptor system: `z = first x[0] + last x[N-1] + noise`.

    With one of `first` and `last` it is a separate condition, (2.7) of the xo-graph paper, and with both a two-point
    one (2.8).

    Parameters
    ----------
    z : array_like, shape (r,)
        NaN drops a row.
    first, last : array_like, shape (r, n), optional
        The matrices of the first state and of the last. Give at least one.
    cov : array_like, shape (r, r), optional
        The covariance of the noise. Without it the condition is exact.

    Examples
    --------
    >>> import xograph
    >>> periodic = xograph.models.Boundary([0], first=1, last=-1)
    >>> model = xograph.models.descriptor([1.0, 2.0, 4.0], E=1, A=1, C=1, Q=1, R=1, boundary=periodic)
    >>> xograph.solve(model).means("x").ravel().round(3)
    array([2.375, 2.25 , 2.375])
    """

    z: ArrayLike
    _: KW_ONLY
    first: ArrayLike | None = None
    last: ArrayLike | None = None
    cov: ArrayLike | None = None


class Condition(NamedTuple):
    z: Floats
    first: Floats | None
    last: Floats | None
    cov: Floats


class Step(NamedTuple):
    """One step, or a run of them, likewise. `drive` is `B u`."""

    drive: Floats
    E: Floats
    A: Floats
    Q: Floats
    S: Floats


@dataclass(frozen=True, eq=False)
class System:
    """If any size changes, the readings and steps are listed one by one, and cannot be taken in slices."""

    dims: list[int]
    readings: Reading | list[Reading]
    steps: Step | list[Step]

    def reading(self, at: At) -> Reading:
        return Reading(*_part(self.readings, at))

    def step(self, at: At) -> Step:
        return Step(*_part(self.steps, at))

    def runs(self, count: int) -> Sequence[At]:
        """The first `count` readings or steps, in as few pieces as their sizes allow."""
        return range(count) if isinstance(self.steps, list) else [slice(0, count)] * (count > 0)


def later(at: At, by: int) -> At:
    return at + by if isinstance(at, int) else slice(at.start + by, at.stop + by)


def joint_covariance(Q: Floats, S: Floats, R: Floats) -> Floats:
    """Of `w` above `v`."""
    run = np.broadcast_shapes(Q.shape[:-2], S.shape[:-2], R.shape[:-2])
    Q, S, R = (np.broadcast_to(each, run + each.shape[-2:]) for each in (Q, S, R))
    return np.block([[Q, S], [S.swapaxes(-1, -2), R]])


def checked_system(place: str, y: PerStep, u: PerStep | None, lag: int, **given: PerStep | None) -> System:
    """`given` holds `E`, `A`, `C`, `Q`, `R`, `B` and `S`."""
    if not isinstance(lag, int | np.integer) or lag not in (0, 1):
        raise ModelError(f"{place}: lag is {quote(lag)}. Give 1 if S ties w[k] to v[k+1], or 0 if to v[k].")
    if (u is None) != (given["B"] is None):
        raise ModelError(f"{place}: a known input needs both B and u. Give both, or neither.")
    named = {"y": y, "u": u, **given}
    values = {k: _numbers(v, place, k) for k, v in named.items() if v is not None or k not in ("u", "B", "S")}
    uneven = any(isinstance(value, list) for value in values.values())
    system = (_changing if uneven else _fixed)(place, values, lag)
    if "S" not in values:
        return system
    noises = (part for each in map(values.__getitem__, "QRS") for part in (each if isinstance(each, list) else [each]))
    return _correlated(system, place, lag, precision_of(*noises))


def _correlated(system: System, place: str, lag: int, precision: Precision) -> System:
    """The system with `Q`, `S` and `R` checked, and if need be repaired, as one covariance."""
    steps, readings = system.steps, system.readings
    for at in system.runs(len(system.dims) - 1):
        step, reading = system.step(at), system.reading(later(at, lag))
        W, m = joint_covariance(step.Q, step.S, reading.R), step.Q.shape[-1]
        if not W.size:
            continue
        sound, _, indefinite = repaired(W.reshape(-1, *W.shape[-2:]), precision)
        if indefinite.any():
            uneven = isinstance(at, int)
            where = f" at step {at if uneven else indefinite.argmax()}" * (uneven or len(sound) > 1)
            raise ModelError(
                f"{place}: S is too large for Q and R{where}: [[Q, S], [S', R]] is not positive semidefinite. "
                "Make S smaller."
            )
        if np.array_equal(sound := sound.reshape(W.shape), W):
            continue
        step, R = step._replace(Q=sound[..., :m, :m], S=sound[..., :m, m:]), sound[..., m:, m:]
        if isinstance(steps, list) and isinstance(readings, list) and isinstance(at, int):
            steps[at], readings[at + lag] = step, reading._replace(R=R)
        elif isinstance(readings, Reading):
            if R.ndim == 3:  # one reading lies beside no step
                alone = [system.reading(0 if lag else len(R)).R]
                R = np.concatenate([alone, R] if lag else [R, alone])
            steps, readings = step, readings._replace(R=R)
    return System(system.dims, readings, steps)


def checked_conditions(place: str, boundary: Boundary | Sequence[Boundary] | None, dims: list[int]) -> list[Condition]:
    if boundary is None or isinstance(boundary, list | tuple):
        return [_condition(each, place, f"boundary[{k}]", dims) for k, each in enumerate(boundary or ())]
    return [_condition(boundary, place, "boundary", dims)]


def rows_of(matrix: AnyFloats) -> int:
    return int(np.atleast_2d(matrix).shape[-2])


def _condition(given: object, place: str, key: str, dims: list[int]) -> Condition:
    if not isinstance(given, Boundary):
        raise ModelError(f"{place}: {key} is {quote(given)}. Give a Boundary(z, first=, last=), or a list of them.")
    if given.first is None and given.last is None:
        raise ModelError(f"{place}: {key} holds no state. Give it the matrix first, last or both.")
    z = np.atleast_1d(vector(numbers(given.z, place, f"{key}.z", missing=True)))
    if z.ndim > 1 or not len(z):
        raise ModelError(f"{place}: {key}.z is {describe(z.shape)}. Give a flat list, with one number a row.")
    cov = np.zeros((len(z), len(z)))
    if given.cov is not None:
        (cov,), (infinite,) = reading_covariances(given.cov, place, f"{key}.cov", np.isnan(z)[None])
        z = without(z, infinite)
    first, last = (
        None if V is None else reading_matrices(V, place, f"{key}.{end}", np.isnan(z)[None], n)[0]
        for end, V, n in (("first", given.first, dims[0]), ("last", given.last, dims[-1]))
    )
    return Condition(z, first, last, cov)


def _part(run: Any, at: At) -> Sequence[Floats]:
    if isinstance(run, list):
        return run[at]
    return [run[0][at], *(each[at] if each.ndim == 3 else each for each in run[1:])]


def _numbers(value: Any, place: str, key: str) -> AnyFloats | list[AnyFloats]:
    """An array, or a list of arrays if they differ in size. Their entries are checked later."""
    try:
        array = floats(value, place, key)
    except ModelError:
        if not isinstance(value, list | tuple) and not (isinstance(value, np.ndarray) and value.ndim):
            raise
        parts = [floats(part, place, f"{key}[{k}]") for k, part in enumerate(value)]
        parts = [vector(part) for part in parts] if key in ("y", "u") else parts
        if max((part.ndim for part in parts), default=0) != (1 if key in ("y", "u") else 2):
            raise
        return parts
    return array[:, None, None] if key in ("Q", "R") and array.ndim == 1 and len(array) > 1 else array


def _fixed(place: str, values: dict[str, Any], lag: int) -> System:
    """Sizes go by majority, so that an error names the argument that is out of line."""
    y = series(values["y"], place)
    N, n = len(y), mode(columns(values[key], place, key) for key in "AEC")
    reading = checked_reading(y, values["C"], values["R"], place, n)
    unread = np.isnan(reading.y[lag : N - 1 + lag])
    return System([n] * N, reading, _step(place, values, "", n, n, unread, N - 1))


def _changing(place: str, values: dict[str, Any], lag: int) -> System:
    y = values["y"] if isinstance(values["y"], list) else series(values["y"], place)
    N = len(y)
    each = {key: _listed(value, place, key, N - (key not in "CR")) for key, value in values.items() if key != "y"}
    dims, readings = [], []
    for k in range(N):
        beside = [each[key][j] for key, j in (("A", k), ("E", k - 1), ("C", k)) if 0 <= j < len(each[key])]
        n = mode(np.atleast_1d(matrix).shape[-1] for matrix in beside)
        if not n:
            raise ModelError(f"{place}: the matrices of x[{k}] have no columns. Give each state a component or more.")
        z, C, R = numbers(y[k], place, f"y[{k}]", missing=True).reshape(1, -1), each["C"][k], each["R"][k]
        if z.size and np.isnan(z).all() and (sized := [M for M in (C, R) if M.ndim == 2]):  # a gap has any size
            z = np.full((1, len(sized[0])), np.nan)
        C = shaped(C, place, f"C[{k}]", z.size, n, None)[0] if C.ndim else C
        noise, infinite = reading_covariances(R, place, f"R[{k}]", np.isnan(z))
        z = without(z, infinite)
        dims.append(n)
        readings.append(Reading(z[0], reading_matrices(C, place, f"C[{k}]", np.isnan(z), n)[0], noise[0]))
    steps = []
    for k in range(N - 1):
        here = {key: listed[k + lag * (key == "R")] for key, listed in each.items()}
        unread = np.isnan(readings[k + lag].y[None])
        steps.append(_step(place, here, f"[{k}]", dims[k], dims[k + 1], unread, None))
    return System(dims, readings, steps)


def _listed(value: AnyFloats | list[AnyFloats], place: str, key: str, count: int) -> list[AnyFloats]:
    if not isinstance(value, list) and not (value.ndim == 3 or (key == "u" and value.ndim)):
        return [value] * count
    if len(value) != count:
        unit = "reading" if key in "CR" else "step"
        raise ModelError(f"{place}: {key} has length {len(value):,}. Give it {count:,}, one for each {unit}.")
    return list(value)


def _step(place: str, values: dict[str, Any], at: str, n: int, after: int, unread: Flags, count: int | None) -> Step:
    """From a state of size `n` to one of size `after`. `count` is None for a single step.

    `unread` marks the missing ones among the readings that `S` ties to it.
    """
    m = mode(rows_of(values[key]) for key in "EAQ")
    E = matrices(values["E"], place, f"E{at}", m, after, count)
    A = matrices(values["A"], place, f"A{at}", m, n, count)
    Q = covariances(values["Q"], place, f"Q{at}", m, count)
    S = np.zeros((1, m, unread.shape[1]))
    if "S" in values:
        S = shaped(values["S"], place, f"S{at}", m, unread.shape[1], count)
        if unread.any() and not (np.isfinite(S).all() and np.isfinite(values["R"]).all()):
            S = np.where(unread[:, None, :], 0, S)  # the variances that stand in for those of `R` would not suit it
        S = numbers(S, place, f"S{at}")
    drive = np.zeros((m,) if count is None else (count, m))
    if "u" in values:
        u = _inputs(numbers(values["u"], place, f"u{at}"), place, count)
        B = unstacked(matrices(values["B"], place, f"B{at}", m, u.shape[-1], count))
        drive = numbers((B @ u[..., None])[..., 0], place, f"B{at} u{at}")
    return Step(drive, unstacked(E), unstacked(A), unstacked(Q), unstacked(S))


def _inputs(u: Floats, place: str, count: int | None) -> Floats:
    if count is None:
        return u.ravel()
    if u.ndim == 3 and u.shape[2] == 1:  # each input is a column
        u = u[:, :, 0]
    if u.ndim not in (1, 2) or len(u) != count:
        raise ModelError(
            f"{place}: u is {describe(u.shape)}. Give it {counted(count, 'row')}: one a step, one fewer than y has."
        )
    return u if u.ndim == 2 else u[:, None]
