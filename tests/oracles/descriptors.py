"""Seeded descriptor systems, as a builder's arguments and as relations in fractions that owe nothing to it."""

import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from xograph.models import Boundary

from .rational import Problem, Relation


@dataclass
class Case:
    y: list
    arguments: dict
    dims: dict
    units: list  # about the size of each state
    relations: dict
    times: dict  # for each relation's rows, the first k at which the filter has them

    def problem(self, until=np.inf):
        def seen(name, each):
            return [z if time <= until else None for z, time in zip(each.z, self.times[name], strict=True)]

        return Problem(self.dims, {name: Relation(seen(name, r), r.A, r.G) for name, r in self.relations.items()})


def random_descriptor(seed, *, lag=None, changing=False, two_point=False, units=6):
    """Of any rank, with missing readings, inputs and boundary conditions. Units span `10 ** ±units`."""
    rng = random.Random(seed)

    def full(rows, columns):
        entries = [Fraction(rng.randint(-20, 20), 10) * (rng.random() > 0.15) for _ in range(rows * columns)]
        return np.array(entries, dtype=object).reshape(rows, columns)

    def matrix(rows, columns):
        inner = rng.randint(1, max(1, min(rows, columns) - 1))
        return full(rows, inner) @ full(inner, columns) if rng.random() < 0.3 else full(rows, columns)

    def scales(size):
        return np.array([Fraction(10) ** rng.randint(-units, units) for _ in range(size)], object)[:, None]

    def sizes(count, least):
        return [rng.randint(least, 3) for _ in range(count)] if changing else [rng.randint(1, 3)] * count

    N = rng.randint(1, 4)
    n, p, m = sizes(N, 1), sizes(N, 0), sizes(N - 1, 0)
    p[-1] = p[-1] if any(p) else 1
    unit, x = [scales(size) for size in n], [full(size, 1) for size in n]
    pieces = {}  # each has its blocks, its rows' units, and the time at which the filter has it
    for k in range(N):
        pieces["y", k] = {k: matrix(p[k], n[k])}, scales(p[k]), k
    for k in range(N - 1):
        pieces["step", k] = {k + 1: matrix(m[k], n[k + 1]), k: matrix(m[k], n[k])}, scales(m[k]), k + 1
    if rng.random() < 0.6:
        pieces["prior", 0] = {0: np.eye(n[0], dtype=int).astype(object)}, unit[0], 0
    for end, k in ("first", 0), ("last", N - 1):
        if rng.random() < 0.3:
            pieces[end, k] = {k: matrix(rows := rng.randint(1, 2), n[k])}, scales(rows), k
    if two_point and N > 1:
        pieces["both", 0] = {0: matrix(2, n[0]), N - 1: matrix(2, n[-1])}, scales(2), N - 1
    groups = [] if lag is None else [[("step", k), ("y", k + lag)] for k in range(N - 1)]
    groups += [[key] for key in pieces if not any(key in group for group in groups)]

    relations, times, made = {}, {}, {}
    for number, group in enumerate(groups):
        rows = sum(len(pieces[key][1]) for key in group)
        G = full(rows, rng.randint(1, rows + 2)) * (rng.random() > 0.1)
        noise, top, z, A, when = G @ full(G.shape[1], 1), 0, [], {}, []
        for key in group:
            blocks, row, time = pieces[key]
            here = slice(top, top := top + len(row))
            values = (row * (sum(block @ x[k] for k, block in blocks.items()) + noise[here]))[:, 0]
            values = [None if key[0] not in ("step", "prior") and rng.random() < 0.15 else v for v in values]
            G[here] *= row
            blocks = {k: row * block / unit[k].T for k, block in blocks.items()}
            for k, block in blocks.items():
                A.setdefault(f"x[{k}]", np.zeros((rows, n[k]), object))[here] = block
            made[key], z, when = (np.array(values, float), blocks, G[here]), z + values, when + [time] * len(row)
        relations[number], times[number] = Relation(z, A, G), when

    def product(first, second):
        return (made[first][2] @ made[second][2].T).astype(float)

    def block(key, k):
        return made[key][1][k].astype(float)

    steps, readings = [("step", k) for k in range(N - 1)], [("y", k) for k in range(N)]
    arguments = {
        "E": [block(key, k + 1) for k, key in enumerate(steps)] or np.eye(n[0]),
        "A": [-block(key, k) for k, key in enumerate(steps)] or np.eye(n[0]),
        "Q": [product(key, key) for key in steps] or np.eye(n[0]),
        "C": [block(key, k) for k, key in enumerate(readings)],
        "R": [product(key, key) for key in readings],
        "boundary": [],
    }
    if steps:
        arguments |= {"B": [made[key][0][:, None] / 4 for key in steps], "u": [4] * len(steps)}
    if steps and lag is not None:  # a step's rows read B u = E x[k+1] - A x[k] - w
        arguments["S"] = [-product(key, ("y", k + lag)) for k, key in enumerate(steps)]
    for key, (z, _, _) in made.items():
        if key[0] == "prior":
            arguments |= {"x0": z, "P0": product(key, key)}
        elif key[0] in ("first", "last", "both"):
            ends = {end: block(key, k) for end, k in (("first", 0), ("last", N - 1)) if key[0] in (end, "both")}
            arguments["boundary"].append(Boundary(z, cov=product(key, key), **ends))
    dims = {f"x[{k}]": size for k, size in enumerate(n)}
    typical = [each[:, 0].astype(float) for each in unit]
    return Case([made[key][0] for key in readings], arguments, dims, typical, relations, times)
