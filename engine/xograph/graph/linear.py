"""Linear expressions in a model's variables, such as `x[1:] - A @ x[:-1]`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers, vector
from ..algebra.conversion import is_matrix_class
from ..algebra.drift import MARGIN, ROUNDING
from ..arrays import Floats
from ..errors import ModelError, quote
from .checks import checked_shape
from .families import Term, Variables


@dataclass(frozen=True, eq=False, repr=False)
class Linear:
    """A linear expression in a model's variables: one vector of size `dim`, or a family of them.

    Get one from `Model.variable` or `model[name]`.

    It takes `+`, `-`, `*` and `/` by numbers, and `matrix @` with one matrix or one a member. Indexing picks
    members of a family and components of a single vector; `[..., i]` picks components of either. One that stands for
    finite variables has a `dim` of 0, and can only be indexed. A NaN among its numbers spoils only its own row, which
    may then be observed only where the reading is missing.

    Attributes
    ----------
    shape : tuple of int
        The family's index shape, or `()` for a single vector.
    terms : tuple
        For each term: a variable's name, the member of it that each member of the family reads, and the matrices.
    constant : ndarray, shape (1 or count, dim)
        The constant part, shared or one for each member.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> x = xograph.Model().variable("x", dim=2, shape=10)
    >>> x[1:] - np.array([[1, 1], [0, 1]]) @ x[:-1]
    Linear(in x, dim=2, shape=(9,))
    """

    shape: tuple[int, ...]
    terms: tuple[Term, ...]
    constant: Floats  # (1 or count, dim)

    __array_ufunc__ = None  # so that NumPy leaves `array @ self` to this class
    __pandas_priority__ = 5000  # and pandas `series * self`

    @property
    def dim(self) -> int:
        """The size of each vector."""
        return self.constant.shape[1]

    def __repr__(self) -> str:
        names = ", ".join(dict.fromkeys(term.variable for term in self.terms))
        return f"Linear(in {names}, dim={self.dim}, shape={self.shape})"

    def __iter__(self) -> Iterator["Linear"]:
        return (self[i] for i in range(self.shape[0] if self.shape else self.dim))

    def __getitem__(self, key: Any) -> "Linear":
        if isinstance(key, tuple) and len(key) == 2 and key[0] is Ellipsis:
            return np.atleast_2d(np.eye(self.dim)[key[1]]) @ self
        if not self.shape:
            return self[..., key]
        if len(self.shape) == 1 and isinstance(key, int | np.integer):  # constant time, for loops over members
            return self._members(np.array(range(self.shape[0])[key]))
        return self._members(np.arange(prod(self.shape)).reshape(self.shape)[key])

    def __add__(self, other: "Linear | ArrayLike") -> "Linear":
        self._check_continuous()
        if not isinstance(other, Linear):
            other = Linear(self.shape, (), self._values(self._numbers(other, "the constant"), "the constant"))
        other._check_continuous()
        if other.dim != self.dim:
            raise ModelError(
                f"{self._place()}: vectors of sizes {self.dim} and {other.dim} are added. Multiply one by a matrix."
            )
        left, right = self._spread(other.shape), other._spread(self.shape)
        terms = list(left.terms)
        for term in right.terms:
            _add_term(terms, term)
        return Linear(left.shape, tuple(terms), left.constant + right.constant)

    __radd__ = __add__

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: "Linear | ArrayLike") -> "Linear":
        return self + (-other if isinstance(other, Linear) else -self._numbers(other, "the constant"))

    def __rsub__(self, other: ArrayLike) -> "Linear":
        return -self + other

    def __mul__(self, factor: ArrayLike) -> "Linear":
        if isinstance(factor, Linear):
            raise ModelError(f"{self._place()}: a product of unknowns is not linear. Multiply by numbers only.")
        self._check_continuous()
        scale = self._values(self._numbers(factor, "the factor"), "the factor")
        terms = tuple(term._replace(A=term.A * scale[:, :, None]) for term in self.terms)
        return Linear(self.shape, terms, self.constant * scale)

    def __rmul__(self, factor: ArrayLike) -> "Linear":
        if self.dim == 1 or not is_matrix_class(factor) or np.shape(factor)[1] != self.dim:
            return self * factor
        if np.shape(factor)[:1] == self.shape != (1,):
            raise ModelError(
                f"{self._place()}: this matrix's * has two meanings here. Write matrix @ x for the matrix product, "
                "or x * matrix for one factor a component."
            )
        return self.__rmatmul__(factor)

    def __truediv__(self, divisor: ArrayLike) -> "Linear":
        values = self._numbers(divisor, "the divisor")
        if not values.all():
            raise ModelError(f"{self._place()}: the divisor is zero. Divide by another number.")
        return self * (1 / values)

    def __rmatmul__(self, matrix: ArrayLike) -> "Linear":
        self._check_continuous()
        M = np.atleast_2d(self._numbers(matrix, "the matrix"))
        if M.shape[-1] != self.dim:
            raise ModelError(f"{self._place()}: the matrix is {describe(M.shape)}. Give it {self.dim} columns.")
        spread = self._spread(M.shape[:-2])
        if M.ndim > 2:
            M = np.broadcast_to(M, spread.shape + M.shape[-2:])
        M = M.reshape(prod(M.shape[:-2]), *M.shape[-2:])
        terms = tuple(term._replace(A=_product(M, term.A)) for term in spread.terms)
        constant = np.zeros((1, M.shape[1]))
        if spread.constant.any():
            constant = _product(M, spread.constant[:, :, None])[:, :, 0]
        return Linear(spread.shape, terms, constant)

    def spread(self, shape: int | tuple[int, ...]) -> "Linear":
        """Broadcast the expression against a family.

        Parameters
        ----------
        shape : int or tuple of int
            That family's index shape.

        Returns
        -------
        Linear
            The same expression, repeated as NumPy would broadcast it.
        """
        return self._spread(checked_shape(shape, self._place()))

    def _spread(self, shape: tuple[int, ...]) -> "Linear":
        try:
            shape = np.broadcast_shapes(self.shape, shape)
        except ValueError:
            raise ModelError(
                f"{self._place()}: families of shapes {self.shape} and {shape} do not match. Slice them to one shape."
            ) from None
        if shape == self.shape:
            return self
        return self._members(np.broadcast_to(np.arange(prod(self.shape)).reshape(self.shape), shape))

    def _check_continuous(self, place: str = "") -> None:
        for term in self.terms:
            if not term.A.shape[2]:
                raise mixed_kinds_error(place or self._place(), term.variable, finite=True)

    def _numbers(self, value: object, key: str) -> Floats:
        return numbers(value, self._place(), key, missing=True)

    def _values(self, array: Floats, key: str, place: str = "") -> Floats:
        """One number, one vector or one a member, as `(1 or count, dim)`."""
        if len(self.shape) != 1 and array.shape != self.shape and vector(array).shape == (self.dim,):
            array = vector(array)  # beside a row of members, a column might be meant as one number each
        if array.shape in ((), (self.dim,)):
            return np.full((1, self.dim), array)
        each = (*self.shape, self.dim)
        if array.shape in (each, (*each, 1)) or (self.dim == 1 and array.shape == self.shape):
            return array.reshape(prod(self.shape), self.dim)
        if array.shape == self.shape and np.isnan(array).all():
            return np.full((1, self.dim), np.nan)
        raise ModelError(f"{place or self._place()}: {key} is {describe(array.shape)}. Make it {describe(each)}.")

    def _members(self, chosen: np.ndarray) -> "Linear":
        flat = np.ravel(chosen)
        terms = tuple(Term(t.variable, t.members[flat], t.A if len(t.A) == 1 else t.A[flat]) for t in self.terms)
        return Linear(np.shape(chosen), terms, self.constant if len(self.constant) == 1 else self.constant[flat])

    def _place(self) -> str:
        return f"An expression in {quote(self.terms[0].variable)}" if self.terms else "An expression"


def mixed_kinds_error(place: str, name: str, finite: bool) -> ModelError:
    kind, role = ("finite", "a linear relation") if finite else ("continuous", "a table")
    return ModelError(
        f"{place}: {quote(name)} is {kind}, so it cannot be in {role}. Finite and continuous variables cannot share "
        "an observation: use a table for the first kind and a linear relation for the second."
    )


def stack(expressions: Iterable[Linear]) -> Linear:
    """Stack expressions one above another, as the rows of one observation.

    Parameters
    ----------
    expressions : iterable of Linear
        One or more, whose index shapes broadcast together.

    Returns
    -------
    Linear
        Its `dim` is the sum of theirs.

    Examples
    --------
    >>> import xograph
    >>> x = xograph.Model().variable("x", shape=10)
    >>> xograph.stack([x[:-1], x[1:]])
    Linear(in x, dim=2, shape=(9,))
    """
    parts = list(expressions) if isinstance(expressions, Iterable) else []
    if not parts or not all(isinstance(part, Linear) for part in parts):
        raise ModelError("stack takes a list of one or more expressions, as in stack([x1 + x2, x1 - x2]).")
    slots = np.split(
        np.eye(sum(part.dim for part in parts)), np.cumsum([part.dim for part in parts[:-1]], dtype=int), axis=1
    )
    placed = [slot @ part for slot, part in zip(slots, parts, strict=True)]
    return sum(placed[1:], placed[0])


def identity(family: Variables, index: int | None) -> Linear:
    """A whole family, or one member of it."""
    members = np.arange(family.count) if index is None else np.array([index])
    term = Term(family.name, members, np.eye(family.dim)[None])
    return Linear(family.shape if index is None else (), (term,), np.zeros((1, family.dim)))


def _product(M: Floats, A: Floats) -> Floats:
    """`M @ A`, where a NaN in `A` reaches only the rows that use it."""
    if not (holes := np.isnan(A)).any():
        return M @ A
    return np.where((M != 0) @ holes, np.nan, M @ np.where(holes, 0.0, A))


def _add_term(terms: list[Term], new: Term) -> None:
    for k, old in enumerate(terms):
        if old.variable == new.variable and np.array_equal(old.members, new.members):
            total = old.A + new.A
            terms[k] = old._replace(A=np.where(abs(total) <= MARGIN * ROUNDING * abs(old.A), 0.0, total))
            return
    terms.append(new)
