"""Converting array-likes (lists, pandas, masked and sparse arrays) to floats, with NaN for missing entries."""

import sys
from array import array as PackedArray
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from math import prod
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import ModelError, quote

AnyFloats = NDArray[np.floating[Any]]
Role = Literal["number", "missing", "list", "array", "other"]

_PLAIN = frozenset([float, int])
MAX_AXES = 32
MAX_SPARSE = 2**28  # entries of a sparse matrix, with its zeros


def floats(value: object, place: str, key: str) -> AnyFloats:
    """`value` as an array that may share its memory, and may hold NaN and infinities.

    None, `pd.NA` and masked entries become NaN, at any depth. One of them, or a NaN, may stand for a whole row or
    matrix among others. Numbers held as float32 or float16 stay so, because that tells how they were rounded.
    """
    try:
        if type(value) is float or type(value) is int:
            return np.array(value, np.float64)
        if type(value) is np.ndarray and value.dtype.kind in "fiu":
            return value if value.dtype in (np.float16, np.float32) else value.astype(np.float64, copy=False)
        if type(value) is list and _PLAIN.issuperset(map(type, value)):
            return np.array(value, np.float64)
        held: set[Any] = set()
        array = _gathered(value, held, place, key)
    except OverflowError:
        raise ModelError(f"{place}: {key} has an infinite or huge entry. Give smaller numbers.") from None
    except (ValueError, TypeError, RuntimeError) as error:
        if isinstance(error, ModelError):
            raise
        raise ModelError(f"{place}: {key} is {quote(value)}, which is not an array. Give it as numbers.") from None
    for kind in np.float16, np.float32:
        if kind in held:
            with np.errstate(over="ignore"):
                narrow: AnyFloats = array.astype(np.dtype(kind).name)
            if np.array_equal(narrow, array, equal_nan=True):
                return narrow
    return array


def is_matrix_class(value: object) -> bool:
    """Whether its own `*` is the matrix product."""
    return isinstance(value, np.matrix) or (_is_sparse(type(value)) and sys.modules["scipy.sparse"].isspmatrix(value))


def _gathered(value: object, held: set[Any], place: str, key: str) -> AnyFloats:
    """Open one axis at a time, so that a long list costs no call for each entry. `held` collects the types met."""
    level: list[Any] = [value]
    shape: tuple[int, ...] = ()
    for _ in range(2 * MAX_AXES):
        roles = {kind: _role(kind) for kind in set(map(type, level))}
        found = set(roles.values())
        held.update(roles)
        if "other" in found:
            bad = next(entry for entry in level if roles[type(entry)] == "other")
            cure = "Write a number, with no quotes" if isinstance(bad, str) else "Write a real number"
            raise ModelError(f"{place}: {key} holds {quote(bad)}, which is not a number. {cure}.")
        if "missing" in found:
            level = [np.nan if roles[type(entry)] == "missing" else entry for entry in level]
        if "array" in found:
            level = [_dense(entry, held, place, key) if roles.get(type(entry)) == "array" else entry for entry in level]
            if (stack := _stacked(level)) is not None:
                return stack.reshape(shape + stack.shape[1:])
            level = [entry.tolist() if isinstance(entry, np.ndarray) else entry for entry in level]
        elif "list" in found:
            if len(found) > 1:
                gap = [np.nan] * len(next(entry for entry in level if roles.get(type(entry)) == "list"))
                level = [gap if _is_nan(entry) else entry for entry in level]
                if any(_role(kind) != "list" for kind in set(map(type, level))):
                    break
            if len(sizes := set(map(len, level))) > 1 or len(shape) == MAX_AXES:
                break
            level, shape = list(chain.from_iterable(level)), (*shape, *sizes)
        else:
            return np.array(level, np.float64).reshape(shape)
    raise ModelError(f"{place}: the rows of {key} are uneven. Give each row the same number of entries.")


@lru_cache(maxsize=256)
def _role(kind: Any) -> Role:
    if kind in (type(None), type(np.ma.masked)) or (kind.__name__ in ("NAType", "NaTType") and _from_pandas(kind)):
        return "missing"
    if issubclass(kind, Real | Decimal) and kind is not bool:
        return "number"
    if _is_sparse(kind) or issubclass(kind, memoryview | PackedArray):
        return "array"
    if issubclass(kind, str | bytes | np.generic | Mapping):
        return "other"
    if hasattr(kind, "__array__") or hasattr(kind, "__array_interface__"):
        return "array"
    return "list" if hasattr(kind, "__len__") and hasattr(kind, "__getitem__") else "other"


def _from_pandas(kind: type) -> bool:
    return kind.__module__.partition(".")[0] == "pandas"


def _is_sparse(kind: type) -> bool:
    """Whoever holds such a matrix has imported its module, which others need not wait for."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and issubclass(kind, sparse.spmatrix | sparse.sparray)


def _is_nan(entry: object) -> bool:
    return isinstance(entry, float | np.floating) and entry != entry


def _dense(value: Any, held: set[Any], place: str, key: str) -> np.ndarray:
    if not isinstance(value, np.ndarray) and _is_sparse(type(value)):
        if prod(value.shape) > MAX_SPARSE:
            raise ModelError(
                f"{place}: {key} has {prod(value.shape):,} entries with its zeros, and the limit is {MAX_SPARSE:,}. "
                "Write a large sparse model as a family of small observations."
            )
        value = value.toarray()
    array = np.asanyarray(value)
    held.add(array.dtype.type)
    if array.dtype == object and _from_pandas(type(value)) and value.ndim == 2:  # nullable columns come as objects
        held.update(column.type for column in value.dtypes)
    if not isinstance(array, np.ma.MaskedArray):
        return np.asarray(array)
    if array.dtype.kind not in "fiub":
        return array  # its `tolist` gives None for what is masked
    return np.where(np.ma.getmask(array), np.nan, np.asarray(array))


def _stacked(level: list[Any]) -> AnyFloats | None:
    """Numeric arrays of one shape, with any NaN among them as a gap of that shape. None for anything else."""
    arrays = [entry for entry in level if not _is_nan(entry)]
    if not all(type(entry) is np.ndarray and entry.dtype.kind in "fiu" for entry in arrays):
        return None
    if len(shapes := {entry.shape for entry in arrays}) > 1:
        return None
    if len(arrays) < len(level):
        gap = np.full(shapes.pop(), np.nan)
        arrays = [gap if _is_nan(entry) else entry for entry in level]
    return np.array(arrays, np.float64)
