"""The exact answer to a model, from the bordered system of the paper's Theorem 1 in rational arithmetic."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm, log, pi

import numpy as np

import xograph


def fractions(values):
    return np.vectorize(Fraction, otypes=[object])(np.array(values, dtype=object))


def echelon(matrix, columns=None):
    """The reduced row echelon form over the first `columns`, its pivot columns, and the pivots' product."""
    rows, pivots, product = [_whole_numbers(row) for row in matrix], [], Fraction(1)
    for j in range(matrix.shape[1] if columns is None else columns):
        top = len(pivots)
        p = next((i for i in range(top, len(rows)) if rows[i][j]), None)
        if p is None:
            continue
        rows[top], rows[p] = rows[p], rows[top]
        lead = rows[top][j]
        product *= Fraction(lead, rows[top][-1])
        rows[top][-1], taken = lead, [*rows[top][:-1], 0]
        for i, row in enumerate(rows):
            if i != top and (f := row[j]):
                row = [lead * x - f * y for x, y in zip(row, taken, strict=True)]
                common = gcd(*row)
                rows[i] = [x // common for x in row]
        pivots.append(j)
    form = [[Fraction(x, row[-1]) for x in row[:-1]] for row in rows]
    return np.array(form, dtype=object).reshape(matrix.shape), pivots, product


def _whole_numbers(row):
    """Its numerators, then their common denominator. One gcd a row is far quicker than one for each fraction."""
    ratios = [Fraction(x).as_integer_ratio() for x in row]
    common = lcm(*(below for _, below in ratios))
    return [*(int(above) * (common // int(below)) for above, below in ratios), common]


def rank(matrix):
    return len(echelon(matrix)[1])


def null_space(matrix):
    form, pivots, _ = echelon(matrix)
    free = [j for j in range(matrix.shape[1]) if j not in pivots]
    basis = np.zeros((matrix.shape[1], len(free)), dtype=object)
    for k, j in enumerate(free):
        basis[j, k] = 1
        basis[pivots, k] = -form[: len(pivots), j]
    return basis


@dataclass
class Relation:
    """`z = sum A x + G u` in fractions. `form` is how the engine is to be given the noise."""

    z: list
    A: dict
    G: np.ndarray
    form: str = "G"


class Problem:
    def __init__(self, dims, relations):
        self.dims, self.relations = dims, relations
        ends = np.cumsum(list(dims.values()))
        self.columns = {name: slice(end - dim, end) for (name, dim), end in zip(dims.items(), ends, strict=True)}
        self.n = sum(dims.values())
        self.m = sum(z is not None for each in relations.values() for z in each.z)
        self.A, self.W = np.zeros((self.m, self.n), dtype=object), np.zeros((self.m, self.m), dtype=object)
        self.z, top = np.zeros(self.m, dtype=object), 0
        for each in relations.values():
            present = [i for i, z in enumerate(each.z) if z is not None]
            rows = slice(top, top := top + len(present))
            self.z[rows], self.W[rows, rows] = [each.z[i] for i in present], each.G[present] @ each.G[present].T
            for name, block in each.A.items():
                self.A[rows, self.columns[name]] = block[present]

    def only(self, names):
        return Problem(self.dims, {name: self.relations[name] for name in names})

    def model(self):
        model = xograph.Model()
        x = {name: model.variable(name, dim) for name, dim in self.dims.items()}
        for name, each in self.relations.items():
            noise = {"G": each.G, "cov": each.G @ each.G.T, "sigma": abs(each.G).sum(axis=1)}[each.form]
            expression = sum(block.astype(float) @ x[v] for v, block in each.A.items())
            model.observe(expression, each.z, name=name, **{each.form: noise.astype(float)})
        return model

    @cached_property
    def bordered(self):
        return np.block([[self.W, self.A], [self.A.T, np.zeros((self.n, self.n), dtype=object)]])

    @cached_property
    def _solved(self):
        """The multipliers and a solution; a generalised inverse's corner; whether the system has a solution."""
        m, n = self.m, self.n
        sides = np.zeros((m + n, 1 + n), dtype=object)
        sides[:m, 0], sides[m:, 1:] = self.z, np.eye(n, dtype=int)
        form, pivots, _ = echelon(np.hstack([self.bordered, sides]), m + n)
        answer = np.zeros_like(sides)
        answer[pivots] = form[: len(pivots), m + n :]
        return answer[:m, 0], answer[m:, 0], -answer[m:, 1:], not any(form[len(pivots) :, m + n])

    @property
    def consistent(self):
        return self._solved[3]

    @cached_property
    def free(self):
        return null_space(self.A)

    @cached_property
    def counts(self):
        """The dof and the parity checks."""
        both = rank(np.hstack([self.A, self.W]))
        return both - rank(self.A), self.m - both

    @cached_property
    def chi_square(self):
        multipliers = self._solved[0]
        return float(multipliers @ self.W @ multipliers) if self.m else 0.0

    @cached_property
    def log_likelihood(self):
        N = null_space(self.bordered)
        pseudo = abs(echelon(self.bordered + N @ N.T)[2] / echelon(N.T @ N)[2])
        return -(self.counts[0] * log(2 * pi) + log(pseudo.numerator) - log(pseudo.denominator) + self.chi_square) / 2

    def estimate(self, rows):
        """The status, mean and covariance of `rows @ x`."""
        _, x, spread, _ = self._solved
        mean, covariance = (rows @ x).astype(float), rows @ spread @ rows.T
        unknown = np.array([any(row) for row in rows @ self.free], bool)
        status = ["unknown" if unknown[i] else "estimated" if covariance[i, i] else "exact" for i in range(len(rows))]
        covariance = covariance.astype(float)
        mean[unknown] = covariance[unknown] = covariance[:, unknown] = np.nan
        return xograph.Estimate(tuple(status), mean, covariance)

    @cached_property
    def variables(self):
        identity = np.eye(self.n, dtype=int).astype(object)
        return {name: self.estimate(identity[columns]) for name, columns in self.columns.items()}


def assert_same_estimate(got, want, tolerance=1e-8, scale=0.0):
    """Errors count against each value's size and standard deviation. `scale` serves for an exact zero."""
    assert got.status == want.status
    known = ~np.isnan(want.mean)
    assert np.array_equal(np.isnan(got.mean), ~known)
    assert np.array_equal(np.isnan(got.covariance), np.isnan(want.covariance))
    sd = want.sd[known]
    assert (abs(got.mean - want.mean)[known] <= tolerance * ((abs(want.mean) + scale)[known] + sd)).all(), (got, want)
    assert (abs(got.covariance - want.covariance)[known][:, known] <= tolerance * np.outer(sd, sd)).all(), (got, want)


def assert_solves(solution, problem, tolerance=1e-8):
    assert solution.consistent == problem.consistent
    assert (solution.dof, solution.parity_checks) == problem.counts
    if problem.consistent:
        for name in problem.dims:
            assert_same_estimate(solution[name], problem.variables[name], tolerance)
        for got, want in (solution.chi_square, problem.chi_square), (solution.log_likelihood, problem.log_likelihood):
            assert abs(got - want) <= tolerance * (1 + abs(want)), (got, want)
