"""The answer to a model whose entries are floats or fractions, in a time that is linear in a chain's length.

Nothing is ever compared with a threshold. The noises are decorrelated in integers. Ranks and statuses come from
elimination modulo a prime. With the pivots thus known, the normal equations are solved in decimals, with more and more
digits until two runs agree.

An exact row is the limit of one with variance `e -> 0`. The information matrix is then `E / e + J`, and the leading
coefficient of its determinant gives the pseudo-determinant that the likelihood needs. Redundant exact rows that
disagree are fitted by least squares, so data that miss a parity check by rounding still have estimates.
"""

import random
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from functools import cache
from itertools import accumulate, pairwise
from math import lcm, log, pi
from typing import NamedTuple

import numpy as np

PRIME = 2**61 - 2373  # modulo 2**61 - 1, floats whose exponents differ by 61 would be equal
DIGITS = 57, 133, 285, 570, 950, 1900, 3800
ESTIMATED, EXACT, UNKNOWN = range(3)
ZERO, ONE = Decimal(0), Decimal(1)

decimals = np.frompyfunc(lambda value: +Decimal(value), 1, 1)


class IndefiniteError(ValueError):
    """A covariance has a negative eigenvalue, however small."""


class Estimates(NamedTuple):
    """By variable, padded to the largest with exact zeros: `(variables, dim)` twice, and `(variables, dim, dim)`."""

    status: np.ndarray
    mean: np.ndarray
    covariance: np.ndarray

    @property
    def sd(self):
        return np.sqrt(abs(np.diagonal(self.covariance, axis1=1, axis2=2)))


class Answer(NamedTuple):
    """`consistent` allows nothing for rounding."""

    estimates: Estimates
    consistent: bool
    dof: int
    parity_checks: int
    chi_square: float
    log_likelihood: float


def answer(system, filtered=False, digits=DIGITS):
    """Variables are eliminated in their order. `filtered` suits a chain: each is given the data up to itself."""
    ranks = _Ranks(system, filtered)
    for first in digits:
        try:
            rough, fine = (_solve(ranks, each) for each in (first, first + 19))
        except ArithmeticError:
            continue
        if _agree(rough, fine):
            return fine
    raise ArithmeticError(f"{digits[-1]} digits are too few")


def _integers(matrix):
    """Numerators over one denominator."""
    ratios = [value.as_integer_ratio() for value in matrix.ravel().tolist()]
    below = lcm(*(each for _, each in ratios))
    return np.array([a * (below // b) for a, b in ratios], object).reshape(matrix.shape), below


def _diagonalise(W):
    """By Bareiss's elimination: integer rows `M`, for which `M W M'` is diagonal; that diagonal; and `M`'s own."""
    p = len(W)
    work, last, variances, leads = np.hstack([W, np.eye(p, dtype=int).astype(object)]), 1, [], []
    for i in range(p):
        pivot = work[i, i]
        if pivot < 0 or (pivot == 0 and work[i, i:p].any()):
            raise IndefiniteError
        variances.append(pivot * last)
        leads.append(last)
        if pivot:
            below = work[i + 1 :, i + 1 : p + i + 1]
            below[:] = (pivot * below - np.outer(work[i + 1 :, i], work[i, i + 1 : p + i + 1])) // last
            work[range(i + 1, p), range(p + i + 1, 2 * p)] = last = pivot
    return work[:, p:], np.array(variances, object), np.array(leads, object)


class _Rows:
    """A design's present readings as independent rows `mixing @ z = a @ x / below + noise`, noisy and exact."""

    def __init__(self, design, present):
        form, value = design.noise.form, design.noise.value[list(present)]
        W, scale = _integers(value[:, list(present)] if form == "cov" else np.diag(value) if form == "sigma" else value)
        if form != "cov":
            W, scale = W @ W.T, scale**2
        self.A, self.below = _integers(design.A[list(present)])
        M, variances, self.leads = _diagonalise(W)
        noisy = variances != 0
        self.mixing, self.variances, self.scale = (M[noisy], M[~noisy]), variances[noisy], scale
        self.a = [mixing @ self.A for mixing in self.mixing]
        self.residues = (self.A % PRIME).tolist(), (self.a[1] % PRIME).tolist()


class _Echelon(dict):
    """Sparse rows modulo the prime, by their first column, whose entry is 1 and is left out."""

    def add(self, columns, values):
        row = {j: value for j, value in zip(columns, values, strict=True) if value}
        while row:
            lead = row.pop(j := min(row))
            if j not in self:
                inverse = pow(lead, -1, PRIME) if row else 0
                self[j] = {k: value * inverse % PRIME for k, value in row.items()}
                return
            for k, value in self[j].items():
                if left := (row.pop(k, 0) - lead * value) % PRIME:
                    row[k] = left

    def moves(self, columns, rng):
        """Which of the last `columns` a random null vector moves."""
        x = {}
        for j in reversed(columns):
            x[j] = -sum(a * x.get(k, 0) for k, a in self[j].items()) % PRIME if j in self else rng.randrange(PRIME)
        return [x[j] != 0 for j in columns]


class _Ranks:
    """All that is discrete. The data are column `n`, after those of the unknowns."""

    def __init__(self, system, filtered):
        ends = list(accumulate(system.dims, initial=0))
        self.columns, self.n = [range(a, b) for a, b in pairwise(ends)], ends[-1]
        self.every, self.exact, self.rng = _Echelon(), _Echelon(), random.Random(0)
        self.own, self.links = [[] for _ in system.dims], [[] for _ in system.dims]
        self.m = self.exact_rows = 0
        rows_of = cache(_Rows)
        for variables, design, z in system.observations:
            if (present := ~np.isnan(z.astype(float))).any():
                columns = [j for v in variables for j in self.columns[v]]
                entry = [*columns, self.n], rows_of(design, tuple(present.tolist())), z[present]
                (self.own if len(variables) == 1 else self.links)[min(variables)].append(entry)
        self.so_far = []
        for columns, own, links in zip(self.columns, self.own, self.links, strict=True):
            self._add(own)
            if filtered:
                self.so_far.append(self._profile(columns))
            self._add(links)
        self.pivots, self.status = self._profile(range(self.n))
        self.consistent = self.n not in self.exact
        self.parity_checks = self.exact_rows - self.pivots.count(EXACT)
        self.dof = self.m - self.parity_checks - len(self.every)

    def _add(self, entries):
        for columns, rows, z in entries:
            plain, exact = rows.residues
            self.m, self.exact_rows = self.m + len(plain), self.exact_rows + len(exact)
            for row in plain:
                self.every.add(columns[:-1], row)
            data = [0] * len(exact)
            if exact and z.any():
                above, below = _integers(z)
                data = rows.mixing[1] @ above * (rows.below * pow(below, -1, PRIME)) % PRIME
            for row, value in zip(exact, data, strict=True):
                self.exact.add(columns, [*row, value])

    def _profile(self, columns):
        """The kind of each column's pivot, and each component's status."""
        pivots = [EXACT if j in self.exact else ESTIMATED if j in self.every else UNKNOWN for j in columns]
        moves = zip(self.every.moves(columns, self.rng), self.exact.moves(columns, self.rng), strict=True)
        return pivots, [UNKNOWN if free else ESTIMATED if noisy else EXACT for free, noisy in moves]


class _Information:
    """What one `_Rows` adds to `J` and to `E`, at the current precision."""

    def __init__(self, rows):
        self.parts, self.determinant = [], ONE / np.prod(decimals(rows.leads)) ** 2
        for which, (mixing, a) in enumerate(zip(rows.mixing, rows.a, strict=True)):
            if len(a):
                mixing, a = decimals(mixing), decimals(a) / Decimal(rows.below)
                weights = _orthogonalise(mixing, a) if which else Decimal(rows.scale) / decimals(rows.variances)
                self.determinant /= np.prod(weights)
                gram = np.full((a.shape[1] + 1,) * 2, ZERO)
                gram[:-1, :-1] = (a.T * weights) @ a
                self.parts.append((which, gram, mixing, a, weights))

    def grams(self, z):
        for which, gram, mixing, a, weights in self.parts:
            if z.any():
                gram, mixed = gram.copy(), mixing @ _data(z)
                weighted = mixed * weights
                gram[-1, :-1] = gram[:-1, -1] = weighted @ a
                gram[-1, -1] = weighted @ mixed
            yield which, gram


def _orthogonalise(mixing, a):
    """Exact rows have the covariance `e mixing mixing'`. Makes that diagonal in place, and gives their weights."""
    weights = np.full(len(a), ONE)
    for i, row in enumerate(mixing):
        weights[i] /= row @ row
        shares = (mixing[i + 1 :] @ row * weights[i])[:, None]
        mixing[i + 1 :] -= shares * row
        a[i + 1 :] -= shares * a[i]
    return weights


def _data(z):
    return np.array([Decimal(a) / b for a, b in (x.as_integer_ratio() for x in z.tolist())])


class _Front:
    """`J` and `E` on the columns that are in play. `E` is None while there has been no exact row."""

    def __init__(self, columns, J, E=None):
        self.columns, self.grams, self.determinant, self.rows = columns, [J, E], ONE, []

    def widen(self, columns):
        if len(wider := sorted({*self.columns, *columns})) > len(self.columns):
            old, self.columns = self.columns, wider
            for which, gram in enumerate(self.grams):
                if gram is not None:
                    self.grams[which] = np.full((len(wider),) * 2, ZERO)
                    self.grams[which][_square(wider, old)] = gram

    def add(self, columns, information, z):
        self.widen(columns)
        self.determinant *= information.determinant
        for which, gram in information.grams(z):
            if self.grams[which] is None:
                self.grams[which] = np.full((len(self.columns),) * 2, ZERO)
            self.grams[which][_square(self.columns, columns)] += gram

    def eliminate(self, kind):
        """The first column. Sets aside `x = r[-1] - r[:-1] @ rest + noise`, with no `r` if the column is free."""
        (J, E), self.columns, r, variance = self.grams, self.columns[1:], None, ZERO
        self.grams = [None if gram is None else gram[1:, 1:] for gram in (J, E)]
        if kind != UNKNOWN:
            top = (E if kind == EXACT else J)[0]
            if top[0] <= 0:
                raise ArithmeticError
            inverse, self.determinant = 1 / top[0], self.determinant * top[0]
            r = top[1:] * inverse
            if kind == EXACT:
                cross = r[:, None] * (J[0, 1:] - r * (J[0, 0] / 2))
                self.grams = [J[1:, 1:] - cross - cross.T, E[1:, 1:] - r[:, None] * top[1:]]
            else:
                self.grams[0], variance = J[1:, 1:] - r[:, None] * top[1:], inverse
        self.rows.append((self.columns[:-1], r, variance))

    def substitute(self, variables):
        """Each variable's mean and covariance, by Takahashi's recursion, with the free columns held at zero."""
        rows, columns, mean, S, found = reversed(self.rows), [], np.full(0, ZERO), np.full((0, 0), ZERO), []
        for own in reversed(variables):
            for j, (rest, r, variance) in zip(reversed(own), rows, strict=False):
                if rest != columns:
                    kept = _square(columns, rest)
                    mean, S = mean[kept[1]], S[kept]
                columns, old = [j, *rest], (mean, S)
                mean, S = np.full(len(columns), ZERO), np.full((len(columns),) * 2, ZERO)
                mean[1:], S[1:, 1:] = old
                if r is not None:
                    S[0, 1:] = S[1:, 0] = -(old[1] @ r[:-1])
                    mean[0], S[0, 0] = r[-1] - r[:-1] @ old[0], variance - r[:-1] @ S[0, 1:]
            found.append((mean[: len(own)], S[: len(own), : len(own)]))
        return found[::-1]

    def free_volume(self):
        """`det(N'N)`, for the basis `N` of the null space that is the identity on the free columns."""
        free = [j for j, (_, r, _) in enumerate(self.rows) if r is None]
        if not free:
            return ONE
        N = np.full((len(self.rows), len(free)), ZERO)
        N[free, range(len(free))] = ONE
        for j, (rest, r, _) in reversed(list(enumerate(self.rows))):
            if r is not None and rest:
                N[j] = -(r[:-1] @ N[rest])
        gram = _Front(free, N.T @ N)
        for _ in free:
            gram.eliminate(ESTIMATED)
        return gram.determinant


def _square(columns, some):
    places = np.array([columns.index(j) for j in some], int)
    return places[:, None], places


def _solve(ranks, digits):
    with localcontext(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN) as context:
        front, information, filtered = _Front([ranks.n], np.full((1, 1), ZERO)), cache(_Information), []
        for k, columns in enumerate(ranks.columns):
            front.widen(columns)
            for used, rows, z in ranks.own[k]:
                front.add(used, information(rows), z)
            if ranks.so_far:
                now = _Front(front.columns, *front.grams)
                for kind in ranks.so_far[k][0]:
                    now.eliminate(kind)
                filtered += now.substitute([columns])
            for used, rows, z in ranks.links[k]:
                front.add(used, information(rows), z)
            for j in columns:
                front.eliminate(ranks.pivots[j])
        moments, determinant = filtered or front.substitute(ranks.columns), front.determinant * front.free_volume()
        statuses = [status for _, status in ranks.so_far] or [ranks.status[c.start : c.stop] for c in ranks.columns]
        chi_square, context.prec = float(front.grams[0][0, 0]), 20
        return Answer(
            _estimates(statuses, moments),
            ranks.consistent,
            ranks.dof,
            ranks.parity_checks,
            chi_square,
            -(ranks.dof * log(2 * pi) + float((+determinant).ln()) + chi_square) / 2,
        )


def padded(statuses, moments, dtype=float):
    """`Estimates` from each variable's status, and its mean and covariance."""
    shape = len(statuses), max(map(len, statuses))
    found = Estimates(np.full(shape, EXACT, np.int8), np.zeros(shape, dtype), np.zeros((*shape, shape[1]), dtype))
    for k, (status, (mean, covariance)) in enumerate(zip(statuses, moments, strict=True)):
        d = len(status)
        found.status[k, :d], found.mean[k, :d], found.covariance[k, :d, :d] = status, mean, covariance
    return found


def _estimates(statuses, moments):
    status, mean, covariance = padded(statuses, moments, object)
    if (np.diagonal(covariance, axis1=1, axis2=2)[status == ESTIMATED] <= 0).any():
        raise ArithmeticError
    mean, covariance = (+mean).astype(float), (+covariance).astype(float)
    mean[status == UNKNOWN] = np.nan
    for which, value in (EXACT, 0), (UNKNOWN, np.nan):
        covariance[(status == which)[:, :, None] | (status == which)[:, None, :]] = value
    return Estimates(status, mean, covariance)


def _agree(rough, fine):
    """To twelve digits. The floors serve for an exact zero, and for what underflows."""
    a, b = rough.estimates, fine.estimates
    sd, floor = b.sd + 1e-150, 1e-25 * (b.status == EXACT)
    with np.errstate(invalid="ignore", over="ignore"):
        if np.isinf(sd).any() or (abs(a.mean - b.mean) > 1e-12 * (abs(b.mean) + sd + floor)).any():
            return False
        if (abs(a.covariance - b.covariance) > 1e-12 * sd[:, :, None] * sd[:, None, :]).any():
            return False
    return np.allclose(rough[-2:], fine[-2:], rtol=1e-12, atol=1e-12)
