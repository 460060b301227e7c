"""The `Observation` class: a linear Gaussian factor on named vectors."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Drifts, Floats, Ints, joined
from ..errors import ModelError, counted, quote
from .checks import describe, numbers, vector
from .conversion import floats
from .drift import MARGIN
from .kernel import Front, new_front
from .missing import reading_matrices, reading_noise
from .noise import independent_rows


class Observation:
    """A linear Gaussian factor, `z + sum_i E[i] y_i = sum_j A[j] x_j + noise`, for the primitives to work on.

    It is immutable, and is kept as rows with independent noises: the attributes `z`, `A`, `E` and `variance` show those
    rows, with the missing readings gone, and `len` counts them.

    Parameters
    ----------
    z : array_like, shape (p,)
        The readings. NaN or None is a missing one.
    A : mapping of str to array_like, shape (p, dim)
        The matrix of each unknown, by name.
    sigma : float or array_like, shape (p,), optional
        The noise's standard deviations. Give exactly one of `sigma`, `cov` and `G`. Zero noise is an exact row.
    cov : array_like, shape (p, p), optional
        The noise's covariance, which may be singular.
    G : array_like, shape (p, q), optional
        A factor of that covariance: the noise is `G u`, with `u` standard normal.
    E : mapping of str to array_like, shape (p, dim), optional
        The matrix of each named measurement: a known vector, whose value `given` puts in later.

    Examples
    --------
    >>> import xograph
    >>> xograph.Observation([2.0], {"a": [[-1]], "b": [[1]]}, sigma=0.5)
    Observation of a, b, 1 row
      -1 a +1 b = 2 ± 0.5
    """

    def __init__(
        self,
        z: ArrayLike,
        A: Mapping[str, ArrayLike],
        *,
        sigma: ArrayLike | None = None,
        cov: ArrayLike | None = None,
        G: ArrayLike | None = None,
        E: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        place = "Observation"
        given = numbers(z, place, "z", missing=True)
        readings = np.atleast_1d(vector(given))
        if readings.ndim > 1:
            raise ModelError(f"{place}: z is {describe(readings.shape)}. Give a flat list of readings.")
        sides = {"A": A, "E": {} if E is None else E}
        for key, side in sides.items():
            if not isinstance(side, Mapping):
                raise ModelError(f"{place}: {key} is {quote(side)}. Give a matrix for each name, as in {{'x': [[1]]}}.")
        if both := [name for name in A if name in sides["E"]]:
            raise ModelError(
                f"{place}: {quote(both[0])} is in both A and E. Keep it as an unknown or as a measurement."
            )
        if E and not given.ndim and not readings.any():  # a lone zero stands for as many as there are rows
            readings = np.zeros(max(len(np.atleast_2d(floats(M, place, f"E[{quote(y)}]"))) for y, M in E.items()))
        elif not given.ndim and np.isnan(given):  # and so does a lone gap
            shapes = (floats(M, place, f"{key}[{quote(y)}]").shape for key in sides for y, M in sides[key].items())
            readings = np.full(max((shape[0] for shape in shapes if len(shape) == 2), default=1), np.nan)
        p = len(readings)
        readings, noise = reading_noise(place, readings[None], None, sigma, cov, G)
        blocks = {
            name: sign * reading_matrices(block, place, f"{key}[{quote(name)}]", np.isnan(readings), None) + 0.0
            for (key, side), sign in zip(sides.items(), (1, -1), strict=True)
            for name, block in side.items()
        }
        stacked = np.concatenate([np.zeros((1, p, 0)), *blocks.values()], axis=2)
        rows = independent_rows(stacked, readings, noise)
        used = rows.used[0]
        self._dims = {name: block.shape[2] for name, block in blocks.items()}
        self._a = np.column_stack([rows.a[0], rows.z[0]])[:used]
        self._drift = np.column_stack([rows.a_drift[0], rows.z_drift[0]])[:used]
        self._v, self._known = rows.sd[0, :used] ** 2, frozenset(sides["E"])

    @property
    def dims(self) -> Mapping[str, int]:
        """The size of each unknown."""
        return {name: dim for name, dim in self._dims.items() if name not in self._known}

    @property
    def measurements(self) -> Mapping[str, int]:
        """The size of each named measurement."""
        return {name: dim for name, dim in self._dims.items() if name in self._known}

    @property
    def z(self) -> Floats:
        """The reading of each independent row, shape `(rows,)`."""
        return self._a[:, -1].copy()

    @property
    def A(self) -> dict[str, Floats]:
        """The matrix of each unknown, shape `(rows, dim)`, by name."""
        return {name: block for name, block in self._blocks().items() if name not in self._known}

    @property
    def E(self) -> dict[str, Floats]:
        """The matrix of each named measurement, shape `(rows, dim)`, by name."""
        return {name: 0.0 - block for name, block in self._blocks().items() if name in self._known}

    @property
    def variance(self) -> Floats:
        """The noise variance of each row, shape `(rows,)`. Zero is an exact row."""
        return self._v.copy()

    def __len__(self) -> int:
        return len(self._v)

    def __repr__(self) -> str:
        lines = [f"Observation of {', '.join(self.dims) or 'nothing'}, {counted(len(self), 'row')}"]
        sides = self.A, self.E
        for i, (z, variance) in enumerate(zip(self.z[:12], self._v, strict=False)):
            unknowns, knowns = (_terms(side, i) for side in sides)
            value = " ".join([f"{z:.6g}"] * bool(z or not knowns) + knowns)
            lines.append(
                f"  {' '.join(unknowns) or 0} = {value} " + (f"± {variance**0.5:.6g}" if variance else "exactly")
            )
        return "\n".join(lines + ["  ..."] * (len(self) > 12))

    def _blocks(self) -> dict[str, Floats]:
        shown = np.where(abs(self._a) > abs(self._drift), self._a, 0.0)
        return {name: shown[:, columns] for name, columns in _columns(self._dims).items()}


def _terms(blocks: Mapping[str, Floats], row: int) -> list[str]:
    return [
        f"{value:+.6g} {name}" + (f"[{c}]" if block.shape[1] > 1 else "")
        for name, block in blocks.items()
        for c, value in enumerate(block[row])
        if value
    ]


def from_rows(
    dims: Mapping[str, int], a: Floats, drift: Drifts, v: Floats, known: frozenset[str] = frozenset()
) -> Observation:
    """Wrap rows `[A | z]` that are already checked and independent. A measurement's columns hold `-E`."""
    result = Observation.__new__(Observation)
    result._dims, result._a, result._drift, result._v = dict(dims), a.copy(), drift.copy(), v.copy()
    result._known = known
    return result


def stacked(observations: tuple[Observation, ...], dims: Mapping[str, int], spare: int = 0) -> Front:
    """All their rows in one front, with the columns in the order of `dims` and `spare` more after `z`."""
    columns, n = _columns(dims), sum(dims.values())
    front = new_front(sum(map(len, observations)), n + 1 + spare)
    top = 0
    for each in observations:
        rows, places = slice(top, top + len(each)), joined([*(columns[name] for name in each._dims), np.array([n])])
        front.a[rows, places], front.drift[rows, places], front.v[rows] = each._a, each._drift, each._v
        top += len(each)
    return front


def violated_rows(observation: Observation) -> int:
    """How many exact rows have a reading that is more than rounding error. Meant for rows without unknowns."""
    off = abs(observation._a[:, -1]) > MARGIN * abs(observation._drift[:, -1])
    return int((off & (observation._v == 0)).sum())


def _columns(dims: Mapping[str, int]) -> dict[str, Ints]:
    result, first = {}, 0
    for name, dim in dims.items():
        result[name] = np.arange(first, first + dim)
        first += dim
    return result
