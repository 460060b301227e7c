"""Random matrices that lie a chosen gap away from singular ones."""

from fractions import Fraction

import numpy as np

from .rational import echelon, fractions
from .systems import Noise

BAND = 1e-13  # a gap below this is within rounding
FELT = 1e-15  # one below this leaves no mark on simulated data


class Draw:
    """The random numbers of one model. With `closed` given, they are the same numbers as fractions.

    A generator thus runs twice. In floats it gives what the engine sees. In fractions it gives the singular neighbour,
    whose gap is zero if `closed`. Where the gap is not zero, whatever else is singular is so in floats too.
    """

    def __init__(self, entropy, closed=None, keeps_lines=False):
        self.rng, self.exact = np.random.default_rng(entropy), closed is not None
        self.nominal = 0.0 if self.chance(0.2) else 10 ** self.rng.uniform(*self.pick((-17, 0), (-17, 0), (-16, -8)))
        self.closed, self.whole, self.tenths = bool(closed), self.chance(0.4), self.chance(0.5)
        self.keeps_lines = (
            keeps_lines  # closing spares a row or column of gap alone, as other units would make it plain
        )
        self.measured = np.inf  # the least gap that the matrices turn out to have
        self.rounded = False  # something else is singular to within rounding, whatever the gap
        self.cancels = False  # something may be singular by cancellation, which decimal units would spoil

    def chance(self, share):
        return bool(self.rng.random() < share)

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def between(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def gap(self, share=1.0):
        """`share` is how much of it counts as the distance from a singular model."""
        self.measured = min(self.measured, self.nominal * share)
        return self.number(0.0 if self.closed else self.nominal)

    def number(self, value):
        """Floats, or arrays of them, in this run's arithmetic."""
        if not self.exact:
            return np.array(value, float)[()]
        return fractions(value)[()] if np.size(value) else np.zeros(np.shape(value), object)

    def eye(self, n):
        return self.number(np.eye(n))

    def zeros(self, *shape):
        return self.number(np.zeros(shape))

    def short(self, value):
        """Rounded as people write numbers: to hundredths, or to 128ths where floats must hold them exactly."""
        parts = 100 if self.tenths and not self.nominal else 128
        return self.number(np.round(np.multiply(value, parts))) / parts

    def coarse(self, *shape):
        """Small whole numbers or tenths, among which zeros and coincidences are common."""
        self.cancels = True
        if self.tenths and not self.nominal:
            return self.number(self.rng.integers(-20, 21, shape)) / 10
        return self.number(self.rng.integers(-3, 4, shape))

    def matrix(self, *shape):
        return self.coarse(*shape) if self.whole else self.number(self.rng.normal(size=shape))

    def sizable(self, *shape):
        """Entries with no coincidences, and none near zero."""
        return self.number(self.rng.uniform(0.5, 2, shape) * self.rng.choice([-1, 1], shape))

    def product(self, left, right):
        """What cancels to zero is zero: a lone 1e-17 could not be told from a small coefficient."""
        result = left @ right
        if not self.exact:
            result[abs(result) < 1e-14 * (abs(left) @ abs(right))] = 0
        return result

    def rotation(self, n):
        """It and its inverse, for which floats use the transpose."""
        T = self.number(np.linalg.qr(self.rng.normal(size=(n, n)))[0])
        return T, (echelon(np.hstack([T, self.eye(n)]))[0][:, n:] if self.exact else T.T)

    def units(self, *sizes):
        """One array for each size. Most models keep their units."""
        span, decimal = self.pick(0, 0, 0, 0, 3, 6, 12), self.chance(0.6) and not (self.nominal and self.cancels)
        base, span = (10, span) if decimal else (2, 3 * span)
        units = [[Fraction(base) ** self.between(-span, span) for _ in range(size)] for size in sizes]
        return [np.array(each, object if self.exact else float) for each in units]

    def nearly_dependent(self, rows, columns):
        inner = self.between(1, min(rows, columns) - 1)
        low = self.product(self.matrix(rows, inner), self.matrix(inner, columns))
        gap, zero = np.full(low.shape, self.gap()), low == 0
        if self.keeps_lines:
            gap[zero.all(axis=0) | zero.all(axis=1)[:, None]] = self.number(self.nominal)
        result = low + gap * self.sizable(rows, columns)
        if not self.exact:
            values = np.linalg.svd(result, compute_uv=False)
            self.measured = min(self.measured, values[-1] / (values[0] or 1))
        return result

    def noise(self, G, form="cov"):
        """`G` is diagonal if the form is `sigma`."""
        value = np.diagonal(G) if form == "sigma" else G if form == "G" else symmetric(self.product(G, G.T))
        return Noise(form, value, G.astype(float))

    def regular_noise(self, p, form="cov"):
        sd = np.diag(self.short(self.rng.uniform(0.3, 2, p)))
        return self.noise(sd if form == "sigma" or self.chance(0.4) else np.hstack([sd, self.matrix(p, p) / 2]), form)

    def any_noise(self, p, form="cov", singular=0.3):
        """Regular, or plainly singular."""
        if not self.chance(singular):
            return self.regular_noise(p, form)
        if form == "sigma" or p == 1 or self.chance(0.6):
            return self.noise(np.diag(self.short(self.rng.uniform(0.3, 2, p) * (self.rng.random(p) < 0.4))), form)
        return self.noise(self.coarse(p, self.between(1, p - 1)), form)

    def nearly_singular_noise(self, p, form):
        """As `G`, nearly dependent rows. As `cov`, a low rank plus `gap I` or `gap hh'`."""
        if form == "G":
            return self.noise(self.nearly_dependent(p, self.between(2, p + 1)), "G")
        rank = self.between(1, p - 1)
        low, h = self.noise(self.matrix(p, rank)), self.eye(p) if self.chance(0.6) else self.sizable(p, 1)
        cov, rank = low.value + self.gap() * (h @ h.T), min(p, rank + h.shape[1])
        if not self.exact:
            values = np.linalg.eigvalsh(cov)[::-1]
            self.measured = min(self.measured, values[rank - 1] / (values[0] or 1))
        self.rounded |= rank < p and self.nominal > 0
        return Noise("cov", cov, np.hstack([low.factor, (self.nominal >= FELT) * self.nominal**0.5 * h.astype(float)]))

    def computed_noise(self, cov):
        """A covariance that exists only in floats. Its neighbour drops the eigenvalues that are within rounding."""
        sd = np.sqrt(np.diagonal(cov))
        values, vectors = np.linalg.eigh(cov / np.outer(sd + (sd == 0), sd + (sd == 0)))
        G = sd[:, None] * vectors * np.sqrt(np.maximum(values, 0))
        self.rounded |= bool(min(values[0], (sd.min() / sd.max()) ** 2) < BAND)
        self.measured = min(self.measured, 0.0 if self.rounded else 1.0)
        if self.exact and self.rounded:
            return Noise("G", self.number(G[:, values >= BAND]))
        return Noise("cov", self.number(cov), G)


def symmetric(matrix):
    return (matrix + matrix.T) / 2
