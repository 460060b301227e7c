"""Tell a covariance from a matrix that is none. Everything here acts on stacks, and no test depends on units."""

import numpy as np

from ..arrays import Flags, Floats

NEGATIVE = 9.9e-12  # the most by which an eigenvalue of a sound matrix's correlations lies below zero


def semidefinite(stack: Floats) -> Flags:
    """For each of a stack of symmetric matrices, whether it is a covariance, to within rounding."""
    variance = np.diagonal(stack, axis1=1, axis2=2)
    valid = np.asarray((variance >= 0).all(axis=1))
    if np.count_nonzero(stack) == np.count_nonzero(variance):
        return valid
    valid &= ~((variance == 0) & stack.any(axis=2)).any(axis=1)
    sd = np.sqrt(np.where(variance > 0, variance, 1.0))
    size = sd[:, :, None] * sd[:, None, :]
    shifted = np.clip(stack, -2 * size, 2 * size) / size  # cut, so that no correlation overflows
    np.einsum("kii->ki", shifted)[:] = 1 + NEGATIVE
    try:  # the usual case, and far quicker
        np.linalg.cholesky(shifted)
    except np.linalg.LinAlgError:
        valid &= np.linalg.eigvalsh(shifted)[:, 0] > 0
    return valid
