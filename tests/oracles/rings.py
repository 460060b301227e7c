"""Seeded reciprocal processes, and their estimates by dense algebra."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag


def dense(M0, Mplus):
    N, n, _ = M0.shape
    J = np.zeros((N, n, N, n), M0.dtype)
    for k in range(N):
        J[k, :, k] += M0[k]
        J[k, :, (k + 1) % N] -= Mplus[k]
        J[(k + 1) % N, :, k] -= Mplus[k].T
    return J.reshape(N * n, N * n)


def diagonal_blocks(P, n):
    return np.einsum("kikj->kij", P.reshape(len(P) // n, n, -1, n))


@dataclass
class Ring:
    """A process in plain units, with its mean and covariance. `unit` is how the code under test is to see it."""

    M0: np.ndarray
    Mplus: np.ndarray
    Pb: np.ndarray | None
    b: np.ndarray | None
    mean: np.ndarray
    R: np.ndarray
    H: np.ndarray
    V: np.ndarray
    y: np.ndarray
    unit: np.ndarray

    @property
    def prior(self):
        u, both = self.unit, self.unit[[0, -1]]
        ends = {} if self.Pb is None else {"Pb": self.Pb * np.outer(both, both), "b": self.b * both}
        after = np.roll(u, -1, axis=0)
        return {"M0": self.M0 / u[:, :, None] / u[:, None], "Mplus": self.Mplus / u[:, :, None] / after[:, None]} | ends

    @property
    def sensors(self):
        return {"H": self.H / self.unit[:, None], "V": self.V}

    def posterior(self):
        """The mean, the whole covariance and the log-density of the readings."""
        seen = ~np.isnan(self.y.ravel())
        H, V = block_diag(*self.H)[seen], block_diag(*self.V)[np.ix_(seen, seen)]
        S, surprise = H @ self.R @ H.T + V, self.y.ravel()[seen] - H @ self.mean
        gain = np.linalg.solve(S, H @ self.R).T
        density = -(np.linalg.slogdet(2 * np.pi * S)[1] + surprise @ np.linalg.solve(S, surprise)) / 2
        return (self.mean + gain @ surprise).reshape(self.unit.shape), self.R - gain @ H @ self.R, density

    def assert_estimates(self, means, covariances, tolerance=1e-9):
        mean, P, _ = self.posterior()
        u = self.unit
        np.testing.assert_allclose(means / u, mean, rtol=0, atol=tolerance * (1 + abs(mean).max()))
        want, scale = diagonal_blocks(P, u.shape[1]), 1 + abs(self.R).max()
        np.testing.assert_allclose(covariances / u[:, :, None] / u[:, None], want, rtol=0, atol=tolerance * scale)


def random_ring(seed, *, dirichlet=False, singular_V=False, units=8):
    """The least eigenvalue is set by a shift, so that many rings are no sum of semidefinite terms on their links."""
    rng = np.random.default_rng(seed)
    N, n, p = 1 + dirichlet + seed % 9, *rng.integers(1, 4, size=2)
    M0, Mplus = rng.normal(size=(2, N, n, n))
    M0 = M0 @ M0.mT
    least = min(np.linalg.eigvalsh(dense(M0, Mplus))[0], 0)
    M0 += (rng.choice([0.02, 0.3, 2]) - least) * np.eye(n)
    J, Pb, b = dense(M0, Mplus), None, None
    mean, R = np.zeros(N * n), np.linalg.inv(J)
    if dirichlet:
        G = rng.normal(size=(2 * n, rng.choice([0, n, 4 * n, 4 * n]))) * rng.choice([0.1, 1])
        Pb, b, inner, both = G @ G.T, rng.normal(size=(2, n)), slice(n, -n), np.r_[:n, -n:0]
        R = np.zeros_like(J)
        R[inner, inner] = np.linalg.inv(J[inner, inner])
        reach = np.eye(N * n)[:, both] - R @ J[:, both]
        mean, R = reach @ b.ravel(), R + reach @ Pb @ reach.T
    H, G = rng.normal(size=(N, p, n)), rng.normal(size=(N, p, p + 2))
    if singular_V:
        G[dirichlet : N - dirichlet, :, p - 1 :] = 0
    y = np.where(rng.random((N, p)) < 0.25, np.nan, rng.normal(size=(N, p)))
    return Ring(M0, Mplus, Pb, b, mean, R, H, G @ G.mT, y, 10.0 ** rng.uniform(-units, units, (N, n)))
