"""Square roots of covariances, `P = S S'`, for the recursions on trees. Leading axes are stacks.

Every decision on rank is made after scaling each component by its own size, so none depends on units.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..algebra.drift import CANCELLED, MARGIN, ROUNDING
from ..arrays import Floats
from ..errors import ModelError


@contextmanager
def in_range(place: str, cure: str) -> Iterator[None]:
    """Report an overflow as the model's fault."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            yield
    except (FloatingPointError, OverflowError):
        raise ModelError(f"{place}: the numbers grow too large to hold. {cure}") from None


def times(M: Floats, vectors: Floats) -> Floats:
    return (M @ vectors[..., None])[..., 0]


def square(S: Floats) -> Floats:
    return S @ S.mT


def row_norms(S: Floats) -> Floats:
    """The standard deviation of each component."""
    return np.sqrt((S * S).sum(axis=-1))


def reciprocals(values: Floats) -> Floats:
    return np.divide(1.0, values, out=np.zeros_like(values), where=values > 0)


def hstacked(*blocks: Floats) -> Floats:
    """The root of a sum of covariances, from the roots of its terms."""
    stack = np.broadcast_shapes(*(block.shape[:-1] for block in blocks))
    return np.concatenate([np.broadcast_to(block, (*stack, block.shape[-1])) for block in blocks], axis=-1)


def compressed(S: Floats) -> Floats:
    """A root of the same covariance, with no more columns than rows."""
    return np.asarray(np.linalg.qr(S.mT, mode="r")).mT if S.shape[-1] > S.shape[-2] else S


def spectrum(P: Floats) -> tuple[Floats, Floats, Floats]:
    """The standard deviations, and the eigenvalues and eigenvectors of the correlations. Rounding counts as zero."""
    sd = np.sqrt(abs(np.diagonal(P, axis1=-2, axis2=-1)))
    scale = reciprocals(sd)
    values, vectors = np.linalg.eigh(P * scale[..., :, None] * scale[..., None, :])
    return sd, np.where(values > MARGIN * ROUNDING, values, 0.0), vectors


def root(P: Floats) -> Floats:
    sd, values, vectors = spectrum(P)
    return sd[..., :, None] * vectors * np.sqrt(values)[..., None, :]


def inverse_root(P: Floats) -> Floats:
    """A root of the inverse of a positive definite `P`."""
    sd, values, vectors = spectrum(P)
    return reciprocals(sd)[..., :, None] * vectors * reciprocals(np.sqrt(values))[..., None, :]


def cleaned(S: Floats, size: Floats) -> Floats:
    """`S` without the rows that are mere rounding, given the size of the terms that made each."""
    return S * (row_norms(S) > CANCELLED * size)[..., None]


def product(M: Floats, S: Floats) -> Floats:
    """The root of `M P M'`."""
    return cleaned(M @ S, times(abs(M), row_norms(S)))


def regression(S: Floats, seen: Floats, size: Floats | None = None) -> tuple[Floats, Floats]:
    """For `a = S u` and `b = seen u` with unit noise `u`: the gain `K` in `E[a | b] = K b`, and a root of the error.

    `b` may have a singular covariance. `size` is that of the terms that made each row of `seen`, if they cancelled.
    """
    scale = reciprocals(row_norms(seen) if size is None else size)
    left, values, right = np.linalg.svd(seen * scale[..., None], full_matrices=False)
    kept = values > CANCELLED
    along = S @ right.mT * kept[..., None, :]
    gain = (along * reciprocals(values * kept)[..., None, :]) @ left.mT * scale[..., None, :]
    return gain, cleaned(S - along @ right, row_norms(S))


def measurement_update(S: Floats, C: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """`regression` of `x`, with root `S`, on `C x` plus an independent error with root `noise`."""
    return regression(hstacked(S, np.zeros((S.shape[-2], noise.shape[-1]))), hstacked(product(C, S), noise))
