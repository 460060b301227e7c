"""The last block row of the pseudo-inverse of `[[W, H], [H', 0]]`, which is all that (5.7) and (5.8) use.

The pseudo-inverse of the matrix as it stands would decide its rank differently in different units.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...algebra.checks import LARGEST
from ...arrays import Floats
from ...errors import ModelError
from ...models.descriptor_system import Reading, Step, joint_covariance

NEGLIGIBLE = 2.0**-43  # of a variance or a singular value, once the rows and columns have unit size


class Rows(NamedTuple):
    """`H x` plus noise of covariance `W`. `spread` is what each row's deviation would be if nothing cancelled."""

    H: Floats
    W: Floats
    spread: Floats

    def only(self, kept: np.ndarray) -> "Rows":
        return Rows(self.H[kept], self.W[np.ix_(kept, kept)], self.spread[kept])


class Inverse(NamedTuple):
    """The estimate from readings `z` is `gain @ z`. If they obey the exact relations, `checks @ z` is zero.

    So any multiple of `checks` may be added to `gain`, and the choice decides whether the filter is stable.
    """

    gain: Floats
    covariance: Floats
    checks: Floats
    units: Floats  # of the rows


def plain_rows(H: Floats, W: Floats) -> Rows:
    return Rows(H, W, np.sqrt(np.diagonal(W)))


def predicted_rows(P: Floats, step: Step, reading: Reading) -> Rows:
    """(5.5): the step, with the last estimate in place of `x[k]`, above the next reading."""
    W = joint_covariance(step.A @ P @ step.A.T + step.Q, -step.S, reading.R)
    spread = np.hypot(abs(step.A) @ np.sqrt(np.diagonal(P)), np.sqrt(np.diagonal(step.Q)))
    return Rows(np.vstack([step.E, reading.C]), W, np.append(spread, np.sqrt(np.diagonal(reading.R))))


def stacked_rows(parts: list[Rows]) -> Rows:
    H, W, spread = zip(*parts, strict=True)
    return Rows(np.vstack(H), linalg.block_diag(*W), np.concatenate(spread))


def inverse(rows: Rows, place: str, state: str, size: Floats | None = None) -> Inverse:
    """By block elimination: the rows that hold no state tell what they can of the noise in the others."""
    n = rows.H.shape[1]
    row, column = units(rows.H, rows.spread, np.zeros(len(rows.H)) if size is None else size)
    H, W = rows.H / row[:, None] * column, rows.W / row[:, None] / row
    weight = abs(H).max(axis=1)
    if len(H) < n or np.linalg.matrix_rank(H / np.where(weight > 0, weight, 1)[:, None], rtol=NEGLIGIBLE) < n:
        raise ModelError(
            f"{place}: {state} is not estimable from the past: "
            f"{'C and any prior lack' if state == 'x[0]' else 'E above the rows of C that are read lacks'} full "
            "column rank. Use solve(descriptor(...), method='filter'), which gives the part that is."
        )
    order = np.argsort(-weight)  # with pivoting, this keeps the digits of light rows
    basis, triangle, pivots = linalg.qr(H[order], pivoting=True)
    basis = basis[np.argsort(order)]
    left, null = linalg.solve_triangular(triangle[:n], basis[:, :n].T)[np.argsort(pivots)], basis[:, n:]
    variances, axes = np.linalg.eigh(null.T @ W @ null)
    noisy, blind = variances > NEGLIGIBLE, null @ axes
    gain = left - left @ W @ (blind[:, noisy] / variances[noisy]) @ blind[:, noisy].T
    P = gain @ W @ gain.T
    uncertain = np.diagonal(P) > NEGLIGIBLE * (gain**2).sum(axis=1)
    if (column * np.sqrt(abs(np.diagonal(P))) > LARGEST).any():
        raise ModelError(f"{place}: the error of {state} grows past {LARGEST:g}. Add a reading that holds it down.")
    scale = column * uncertain
    return Inverse(gain * column[:, None] / row, (P + P.T) / 2 * np.outer(scale, scale), blind[:, ~noisy].T / row, row)


def units(H: Floats, spread: Floats, size: Floats) -> tuple[Floats, Floats]:
    """A unit for each row and each column, which change as the user's do.

    A noisy row's is its spread, and these pass along the entries of `H` to the columns and the exact rows. A part
    that they do not reach starts from the size of one of its readings.
    """
    entries, row, inverse_column = abs(H), spread.copy(), np.zeros(H.shape[1])
    while True:
        known = row > 0
        reached = (entries[known] / row[known, None]).max(axis=0, initial=0)
        inverse_column = np.where(inverse_column > 0, inverse_column, reached)
        column = 1 / np.where(inverse_column > 0, inverse_column, np.inf)
        if known.all():
            return row, np.where(column > 0, column, 1.0)
        row = np.where(known, row, (entries * column).max(axis=1))
        if not row[~known].any():
            seed = np.argmax(~known * (1 + (size > 0)))
            row[seed] = size[seed] or 1.0
