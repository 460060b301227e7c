"""Two-dimensional descriptor systems: Example 4 of the xo-graph paper, and its three special cases."""

from math import prod
from statistics import mode
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import covariances, describe, is_whole, matrices, numbers
from ..algebra.conversion import AnyFloats, floats
from ..algebra.missing import reading_covariances, without
from ..arrays import Flags, Floats
from ..errors import ModelError, quote
from ..graph.linear import Linear
from ..graph.model import Model
from .arguments import checked_reading, columns, unstacked
from .descriptor_system import rows_of
from .lattice import READING, Lattice, pixels

CELLS = np.s_[:-1, :-1]  # each cell goes by its top left corner
MIDDLE = 0.5, 0.5
ALONGSIDE = 0.42, 0  # a reading, clear of the lines to the middles of the cells


def descriptor_2d(
    y: ArrayLike,
    *,
    A0: ArrayLike,
    A1: ArrayLike,
    A2: ArrayLike,
    A3: ArrayLike,
    C: ArrayLike,
    Q: ArrayLike,
    R: ArrayLike,
    edges: ArrayLike | None = None,
    edge_cov: ArrayLike | None = None,
) -> Model:
    """Build the 2-D descriptor system `A0 x[i+1,j+1] + A1 x[i,j+1] + A2 x[i+1,j] + A3 x[i,j] = w`.

    This is (2.9) of the xo-graph paper, read as `y[i,j] = C x[i,j] + v` (2.14). A matrix is 2-D; or there is one for
    each point (`C`, `R`) or cell (the rest), in a 4-D array or a 3-D one that goes row by row. Building takes time in
    proportion to the points.

    Parameters
    ----------
    y : array_like, shape (H, W, p) or (H, W)
        The readings. NaN is a missing one.
    A0, A1, A2, A3 : array_like, shape (m, n)
        The matrices of a cell's four corners.
    C : array_like, shape (p, n)
        The observation matrix.
    Q : array_like, shape (m, m)
        The covariance of `w`.
    R : array_like, shape (p, p)
        The covariance of `v`.
    edges : float or array_like, shape (n,) or (H, W, n), optional
        The Dirichlet values, of which only the rim is read. NaN leaves a component free, as all are by default.
    edge_cov : array_like, shape (n, n), optional
        The covariance of each value in `edges`. By default they are exact.

    Returns
    -------
    Model
        Its unknowns are the family `"x"`, of shape `(H, W)`, and its observations `y[i,j]`, `step[i,j]` and `edge[k]`.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> model = xograph.models.descriptor_2d(np.ones((3, 4)), A0=1, A1=-1, A2=-1, A3=1, C=1, Q=1, R=1)
    >>> xograph.solve(model).means("x").shape
    (3, 4, 1)
    """
    field = _Field("descriptor_2d", y, C, R, ALONGSIDE, A0=A0, A1=A1, A2=A2, A3=A3)
    x, m = field.x, mode(rows_of(each) for each in field.given.values())
    corners = field.terms(m, A0=x[1:, 1:], A1=x[:-1, 1:], A2=x[1:, :-1], A3=x[CELLS])
    field.relate(corners, Q, CELLS, MIDDLE)
    field.fix(field.rim(), edges, edge_cov)
    return field.model


def roesser(
    y: ArrayLike,
    *,
    A: ArrayLike,
    C: ArrayLike,
    Q: ArrayLike,
    R: ArrayLike,
    horizontal: int,
    edges: ArrayLike | None = None,
    edge_cov: ArrayLike | None = None,
) -> Model:
    """Build Roesser's 2-D model `[h[i,j+1]; v[i+1,j]] = A x[i,j] + w`, where `x` is `h` above `v`.

    This is (2.10) of the xo-graph paper. The readings, and the forms of a matrix that varies, are as in
    `descriptor_2d`.

    Parameters
    ----------
    y : array_like, shape (H, W, p) or (H, W)
        The readings. NaN is a missing one.
    A : array_like, shape (n, n)
        The transition matrix, or one for each point.
    C : array_like, shape (p, n)
        The observation matrix.
    Q : array_like, shape (n, n)
        The covariance of `w`, or one for each point.
    R : array_like, shape (p, p)
        The covariance of a reading's noise.
    horizontal : int
        The size of `h`, from 1 to `n - 1`.
    edges : float or array_like, shape (n,) or (H, W, n), optional
        The boundary values, of which only `h` on the left and `v` on the top are read. NaN leaves one free.
    edge_cov : array_like, shape (n, n), optional
        The covariance of each value in `edges`. By default they are exact.

    Returns
    -------
    Model
        As from `descriptor_2d`. The further observations `bottom[j]` and `right[i]` carry `h` along the last row and
        `v` down the last column.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> A = [[0.5, 0.2], [0.1, 0.5]]
    >>> model = xograph.models.roesser(np.ones((3, 4)), A=A, C=[[1, 1]], Q=np.eye(2), R=1, horizontal=1, edges=0)
    >>> xograph.solve(model).means("x").shape
    (3, 4, 2)
    """
    field = _Field("roesser", y, C, R, (-0.3, -0.3), A=A)
    x, n = field.x, field.x.dim
    if not is_whole(horizontal) or not 0 < horizontal < n:
        raise ModelError(
            f"roesser: horizontal is {quote(horizontal)}, and the state has size {n}. "
            "Give the size of its first part, and leave each part a component or more."
        )
    is_h = np.arange(n) < horizontal
    h, v = np.eye(n)[is_h], np.eye(n)[~is_h]
    fed, noise = field.terms(n, A=x), field.noise(Q, "Q", n, field.shape)
    for name, at, moved, rows, offset in (
        ("step", CELLS, h.T @ h @ x[:-1, 1:] + v.T @ v @ x[1:, :-1], np.eye(n), (0.35, 0.35)),
        ("bottom", np.s_[-1, :-1], h @ x[-1, 1:], h, (0.5, 0)),
        ("right", np.s_[:-1, -1], v @ x[1:, -1], v, (0, 0.5)),
    ):
        cov = rows @ (noise if noise.ndim == 2 else noise.reshape(*field.shape, n, n)[at].reshape(-1, n, n)) @ rows.T
        field.model.observe(moved - rows @ fed[at], cov=cov, name=name, position=field.beside(at, offset))
    inflow = np.zeros((*field.shape, n), bool)
    inflow[:, 0, is_h] = inflow[0, :, ~is_h] = True
    field.fix(inflow, edges, edge_cov)
    return field.model


def fornasini_marchesini(
    y: ArrayLike,
    *,
    up: ArrayLike,
    left: ArrayLike,
    diagonal: ArrayLike | None = None,
    C: ArrayLike,
    Q: ArrayLike,
    R: ArrayLike,
    edges: ArrayLike | None = None,
    edge_cov: ArrayLike | None = None,
) -> Model:
    """Build the 2-D model `x[i,j] = up x[i-1,j] + left x[i,j-1] + diagonal x[i-1,j-1] + w`.

    This is the case `A0 = I` of `descriptor_2d`, (2.11) of the xo-graph paper. The readings, and the forms of a matrix
    that varies, are as there.

    Parameters
    ----------
    y : array_like, shape (H, W, p) or (H, W)
        The readings. NaN is a missing one.
    up, left : array_like, shape (n, n)
        The matrices of those neighbours, or one for each cell.
    diagonal : array_like, shape (n, n), optional
        Likewise. By default there is no such term.
    C : array_like, shape (p, n)
        The observation matrix.
    Q : array_like, shape (n, n)
        The covariance of `w`, or one for each cell.
    R : array_like, shape (p, p)
        The covariance of a reading's noise.
    edges : float or array_like, shape (n,) or (H, W, n), optional
        The boundary values, of which only the top and the left are read. NaN leaves a component free.
    edge_cov : array_like, shape (n, n), optional
        The covariance of each value in `edges`. By default they are exact.

    Returns
    -------
    Model
        As from `descriptor_2d`.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> model = xograph.models.fornasini_marchesini(np.ones((3, 4)), up=0.5, left=0.5, C=1, Q=1, R=1)
    >>> xograph.solve(model).means("x").shape
    (3, 4, 1)
    """
    given = {"up": up, "left": left} | ({} if diagonal is None else {"diagonal": diagonal})
    field = _Field("fornasini_marchesini", y, C, R, ALONGSIDE, **given)
    x = field.x
    field.relate(x[1:, 1:] - field.terms(x.dim, up=x[:-1, 1:], left=x[1:, :-1], diagonal=x[CELLS]), Q, CELLS, MIDDLE)
    inflow = np.zeros((*field.shape, 1), bool)
    inflow[0] = inflow[:, 0] = True
    field.fix(inflow, edges, edge_cov)
    return field.model


def nearest_neighbour(
    y: ArrayLike,
    *,
    up: ArrayLike,
    down: ArrayLike,
    left: ArrayLike,
    right: ArrayLike,
    C: ArrayLike,
    Q: ArrayLike,
    R: ArrayLike,
    edges: ArrayLike | None = None,
    edge_cov: ArrayLike | None = None,
) -> Model:
    """Build the 2-D model `x[i,j] = up x[i-1,j] + down x[i+1,j] + left x[i,j-1] + right x[i,j+1] + w`.

    This is (2.12) of the xo-graph paper, and holds inside the rim, with white `w`. The readings, and the forms of a
    matrix that varies, are as in `descriptor_2d`.

    Parameters
    ----------
    y : array_like, shape (H, W, p) or (H, W)
        The readings. NaN is a missing one.
    up, down, left, right : array_like, shape (n, n)
        The matrices of the four neighbours, or one for each inner point.
    C : array_like, shape (p, n)
        The observation matrix.
    Q : array_like, shape (n, n)
        The covariance of `w`, or one for each inner point.
    R : array_like, shape (p, p)
        The covariance of a reading's noise.
    edges : float or array_like, shape (n,) or (H, W, n), optional
        The Dirichlet values, of which only the rim is read. NaN leaves a component free, as all are by default.
    edge_cov : array_like, shape (n, n), optional
        The covariance of each value in `edges`. By default they are exact.

    Returns
    -------
    Model
        As from `descriptor_2d`. `step[i,j]` is centred on `x[i+1,j+1]` and holds all five points, so the state need not
        be doubled as in (2.13).

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> sides = dict(up=0.25, down=0.25, left=0.25, right=0.25)
    >>> model = xograph.models.nearest_neighbour(np.ones((3, 4)), **sides, C=1, Q=1, R=1)
    >>> xograph.solve(model).means("x").shape
    (3, 4, 1)
    """
    field = _Field("nearest_neighbour", y, C, R, READING, up=up, down=down, left=left, right=right)
    x, inner = field.x, np.s_[1:-1, 1:-1]
    around = field.terms(x.dim, up=x[:-2, 1:-1], down=x[2:, 1:-1], left=x[1:-1, :-2], right=x[1:-1, 2:])
    field.relate(x[inner] - around, Q, inner, (-0.3, 0.3))
    field.fix(field.rim(), edges, edge_cov)
    return field.model


class _Field(Lattice):
    """A grid with its readings, drawn at the offset `offset`. `given` holds the matrices of the dynamics."""

    def __init__(
        self, place: str, y: ArrayLike, C: ArrayLike, R: ArrayLike, offset: ArrayLike, **given: ArrayLike
    ) -> None:
        readings = pixels(y, place, "y")
        self.place, self.given = place, {key: numbers(value, place, key) for key, value in given.items()}
        sizes = [columns(value, place, key) for key, value in (self.given | {"C": C}).items()]
        if len(given) == 1:  # a square matrix's rows break the tie, so that an error names the right argument
            sizes += map(rows_of, self.given.values())
        n, shape = mode(sizes), readings.shape[:2]
        super().__init__(shape, n)
        C, R = self._row_by_row(floats(C, place, "C"), "C", shape), self._covariances(R, "R", readings.shape[2], shape)
        z, sensor, cov = checked_reading(readings.reshape(prod(shape), -1), C, R, place, n)
        seen = (sensor if sensor.ndim == 2 else sensor.reshape(*shape, -1, n)) @ self.x
        self.model.observe(seen, z.reshape(*shape, -1), cov=cov, name="y", position=self.beside(..., offset))

    def terms(self, rows: int, **states: Linear) -> Linear:
        """The sum of each given matrix times its states."""
        first, *rest = (self._times(matrix, key, rows, states[key]) for key, matrix in self.given.items())
        return sum(rest, first)

    def noise(self, value: ArrayLike, key: str, size: int, shape: tuple[int, ...]) -> Floats:
        return unstacked(covariances(self._covariances(value, key, size, shape), self.place, key, size, prod(shape)))

    def relate(self, w: Linear, Q: ArrayLike, at: Any, offset: ArrayLike) -> None:
        self.model.observe(w, cov=self.noise(Q, "Q", w.dim, w.shape), name="step", position=self.beside(at, offset))

    def rim(self) -> Flags:
        rim = np.ones((*self.shape, 1), bool)
        rim[1:-1, 1:-1] = False
        return rim

    def fix(self, wanted: Flags, edges: ArrayLike | None, cov: ArrayLike | None) -> None:
        """Observe the `wanted` components of `edges`."""
        place, n = self.place, self.x.dim
        if edges is None:
            if cov is not None:
                raise ModelError(f"{place}: edge_cov needs the values edges. Give them, or leave out both.")
            return
        values = self.x._values(numbers(edges, place, "edges", missing=True), "edges", place)
        z = np.where(wanted, values if len(values) == 1 else values.reshape(*self.shape, n), np.nan)
        at = i, j = np.nonzero(~np.isnan(z).all(axis=2))
        sideways = (j == self.shape[1] - 1) * 1 - (j == 0)
        outward = np.column_stack([sideways, (i == self.shape[0] - 1) * 1 - (i == 0)]) * 0.85
        noise = np.zeros((n, n))
        if cov is not None:
            (noise,), infinite = reading_covariances(cov, place, "edge_cov", np.isnan(z[at]))
            z = without(z, infinite)
        self.model.observe(self.x[at], z[at], cov=noise, name="edge", position=self.beside(at, outward))

    def _times(self, matrix: Floats, key: str, rows: int, x: Linear) -> Linear:
        stack = matrices(self._row_by_row(matrix, key, x.shape), self.place, key, rows, x.dim, prod(x.shape))
        return (stack[0] if len(stack) == 1 else stack.reshape(*x.shape, rows, x.dim)) @ x

    def _covariances(self, value: ArrayLike, key: str, size: int, shape: tuple[int, ...]) -> AnyFloats:
        """Those of size 1 may come as a picture of variances."""
        array = floats(value, self.place, key)
        return self._row_by_row(array[..., None, None] if size == 1 and array.shape == shape else array, key, shape)

    def _row_by_row(self, array: AnyFloats, key: str, shape: tuple[int, ...]) -> AnyFloats:
        if array.ndim != 4:
            return array
        if array.shape[:2] != shape:
            raise ModelError(
                f"{self.place}: {key} is {describe(array.shape)}. Give one matrix, or {describe(shape)} of them."
            )
        return array.reshape(prod(shape), *array.shape[2:])
