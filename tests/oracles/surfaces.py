"""The image models as sparse matrices, written from their definitions."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu


def differences(length, order):
    return sparse.csr_array(np.diff(np.eye(length), order, axis=0))


def prior_rows(shape, prior):
    """At unit roughness. A quadtree's squares are further columns, after the pixels."""
    rows, columns = shape
    if prior != "quadtree":
        orders = [(0, 1, 1), (1, 0, 1)] if prior == "membrane" else [(0, 2, 1), (2, 0, 1), (1, 1, 2**0.5)]
        return sparse.vstack([k * sparse.kron(differences(rows, i), differences(columns, j)) for i, j, k in orders])
    nodes = {(0, i, j): i * columns + j for i in range(rows) for j in range(columns)}
    scales, entries = (max(shape) - 1).bit_length(), []
    for scale in range(scales):
        for _, i, j in [node for node in nodes if node[0] == scale]:
            parent, row = nodes.setdefault((scale + 1, i // 2, j // 2), len(nodes)), len(entries) // 2
            entries += [(2 ** (-scale / 2), row, nodes[scale, i, j]), (-(2 ** (-scale / 2)), row, parent)]
    values, *places = zip(*entries, strict=True)
    return sparse.csr_array((values, places))


def reading_rows(fine, coarse, block, unknowns):
    """The rows that are present, and their values."""
    picks, z = sparse.eye_array(fine.size, unknowns, format="csr"), fine.ravel()
    if coarse is not None:
        owner = np.ravel_multi_index(tuple(np.indices(fine.shape).reshape(2, -1) // block), coarse.shape)
        shares = 1 / np.bincount(owner)[owner]
        means = sparse.csr_array((shares, (owner, np.arange(fine.size))), (coarse.size, unknowns))
        picks, z = sparse.vstack([picks, means], format="csr"), np.append(z, coarse)
    return picks[~np.isnan(z)], z[~np.isnan(z)].astype(float)


def posterior(fine, prior, noise, roughness, coarse=None, block=1, pixels=None):
    """The means, and the covariance of these pixels or of all. Residuals in long double keep stiff models right."""
    D = prior_rows(fine.shape, prior)
    C, z = reading_rows(fine, coarse, block, D.shape[1])
    A = sparse.vstack([C / noise, D / roughness], format="csr")
    pixels, factor = np.arange(fine.size) if pixels is None else pixels, splu(sparse.csc_array(A.T @ A))
    b = np.column_stack([C.T @ z / noise**2, sparse.eye_array(A.shape[1], format="csc")[:, pixels].toarray()])
    x, wide = factor.solve(b), A.astype(np.longdouble)
    x += factor.solve((b - wide.T @ (wide @ x)).astype(float))
    return x[: fine.size, 0].reshape(fine.shape), x[pixels, 1:]


def log_likelihood(fine, prior, noise, roughness, coarse=None, block=1):
    """Of those contrasts among the readings that the prior's free directions do not move, up to a constant."""
    D = prior_rows(fine.shape, prior).toarray()
    C, z = reading_rows(fine, coarse, block, D.shape[1])
    values, vectors = np.linalg.eigh(D.T @ D)
    free, seen = values < 1e-10, C @ vectors
    contrasts = np.linalg.svd(seen[:, free])[0][:, free.sum() :]
    spread = contrasts.T @ seen[:, ~free] * roughness / np.sqrt(values[~free])
    cov, y = spread @ spread.T + noise**2 * np.eye(len(spread)), contrasts.T @ z
    return -(np.linalg.slogdet(cov)[1] + y @ np.linalg.solve(cov, y)) / 2
