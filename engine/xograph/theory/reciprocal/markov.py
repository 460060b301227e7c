"""The first-order form of a Markov process (section IV).

`M0` adds `A' Q^-1 A` to `Q^-1`, and rounding that sum loses any variance above about 1e13 times `Q`. These
recursions take no such difference, so they hold on an unstable chain and under a vague prior.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...graph.model import Model
from ...models.arguments import Prior, Reading
from ...models.reciprocal import add_chain, add_start, ring_with_readings


class Chain(NamedTuple):
    """`x[k+1] = A[k] x[k] + w`, where `w` has the definite covariance `Q[k]`."""

    A: Floats  # (N - 1, n, n)
    Q: Floats  # (N - 1, n, n)
    weight: Floats  # the inverse of each `Q`
    prior: Prior | None
    start: Floats  # (n, n): the information that the prior gives on `x[0]`

    def blocks(self) -> tuple[Floats, Floats]:
        """`M0` and `Mplus`, by (4.11), (4.17) and (4.19)."""
        M0, Mplus = np.zeros((2, len(self.A) + 1, *self.start.shape))
        Mplus[:-1] = self.A.mT @ self.weight
        M0[1:] = self.weight
        M0[:-1] += Mplus[:-1] @ self.A
        M0[0] += self.start
        return (M0 + M0.mT) / 2, Mplus

    def model(self, reading: Reading) -> Model:
        model = ring_with_readings(reading)
        if len(self.A):
            add_chain(model, self.A, np.linalg.cholesky(self.Q), np.zeros(self.A.shape[:2]))
        if self.prior:
            add_start(model, model["x"][0][self.prior.known], self.prior.mean, np.linalg.cholesky(self.prior.cov))
        return model

    def variances(self, P0: Floats) -> Floats:
        """The covariance of each node (4.4)."""
        P = np.concatenate([[P0], self.Q])
        for k, A in enumerate(self.A):
            P[k + 1] += A @ P[k] @ A.T
        return (P + P.mT) / 2

    def green(self, P0: Floats, s: int) -> Floats:
        """The covariance of each node with node `s`."""
        result, transition = self.variances(P0), np.eye(len(P0))
        for k in range(s - 1, -1, -1):
            transition = transition @ self.A[k]
            result[k] = result[k] @ transition.T
        for k in range(s, len(self.A)):
            result[k + 1] = self.A[k] @ result[k]
        return result

    def covariance(self, P0: Floats) -> Floats:
        P, n = self.variances(P0), len(P0)
        R = np.zeros((len(P), n, len(P), n))
        for k, own in enumerate(P):
            if k:
                R[k, :, :k] = np.tensordot(self.A[k - 1], R[k - 1, :, :k], 1)
            R[k, :, k] = own
        lower = np.tril(R.reshape(len(P) * n, -1))
        return lower + np.tril(lower, -1).T

    def pinned(self) -> tuple[Floats, Floats]:
        """`A` and `Q` given that the last node is zero: (5.1) and (5.2), with the subtraction done by hand."""
        Q, gained = np.zeros(self.Q.shape), self.weight[-1:]
        for k in range(len(Q) - 1, 0, -1):
            ahead = self.A[k].T @ gained @ self.A[k]  # the information on node `k` from the last
            total = self.weight[k - 1] + ahead
            sd = np.sqrt(np.diagonal(total[0]))
            inverse = np.linalg.inv(total / sd / sd[:, None]) / sd / sd[:, None]
            Q[k - 1] = (inverse + inverse.mT) / 2
            gained = self.weight[k - 1] @ Q[k - 1] @ ahead
            gained = (gained + gained.mT) / 2
        return Q @ self.weight @ self.A, Q
