"""Seeded random models, loopy and in wild units. They are singular in fractions, and only nearly so in floats."""

import random
from fractions import Fraction

import numpy as np

from xograph.models import state_space

from .rational import Problem, Relation


def random_problem(seed, *, units=6, stiffness=0, blunders=0, variables=6, exact=0.35):
    """Units span `10 ** ±units`, and on top of that the noise levels `10 ** ±stiffness`."""
    rng = random.Random(seed)

    def matrix(rows, columns, sparse=0.25):
        entries = [Fraction(rng.randint(-30, 30), 10) * (rng.random() > sparse) for _ in range(rows * columns)]
        return np.array(entries, dtype=object).reshape(rows, columns)

    def low_rank(rows, columns):
        inner = rng.randint(1, max(1, min(rows, columns)))
        return matrix(rows, inner, 0) @ matrix(inner, columns, 0.1) if rng.random() < 0.4 else matrix(rows, columns)

    def scales(size, span):
        return np.array([Fraction(10) ** rng.randint(-span, span) for _ in range(size)], dtype=object)

    dims = {f"x{k}": rng.randint(1, 3) for k in range(rng.randint(1, variables))}
    truth = {name: matrix(1, dim, 0)[0] for name, dim in dims.items()}
    unit = {name: scales(dim, units) for name, dim in dims.items()}
    hidden = {name: matrix(1, dim, 0)[0] for name, dim in dims.items()} if rng.random() < 0.3 else None
    relations, earlier = {}, []
    for k in range(rng.randint(1, 2 * len(dims) + 2)):
        p = rng.randint(1, 3)
        if earlier and rng.random() < 0.25:  # rows that others already imply
            A = {}
            for blocks in rng.sample(earlier, min(len(earlier), rng.randint(1, 2))):
                mix = matrix(p, len(next(iter(blocks.values()))))
                for name, block in blocks.items():
                    A[name] = A.get(name, 0) + mix @ block
        else:
            names = rng.sample(list(dims), min(len(dims), rng.choice([1, 1, 2, 2, 2, 3])))
            whole = low_rank(p, sum(dims[name] for name in names))
            if hidden and any(move := np.concatenate([hidden[name] for name in names])):  # nothing sees this move
                whole = whole - np.outer(whole @ move, move) / (move @ move)
            A = dict(zip(names, np.split(whole, np.cumsum([dims[name] for name in names])[:-1], axis=1), strict=True))
        earlier.append(A)
        form = rng.choice(["sigma", "cov", "G"])
        if form == "sigma":
            G = np.diag(np.array([Fraction(rng.randint(1, 20), 10) * (rng.random() > exact) for _ in range(p)], object))
        else:
            G = low_rank(p, rng.randint(1, p + 1)) * (rng.random() > exact / 2)
        G = G * scales(1, stiffness)
        z = sum(block @ truth[name] for name, block in A.items()) + G @ matrix(1, G.shape[1])[0]
        if rng.random() < blunders:
            z[rng.randrange(p)] += 1
        row = scales(p, units)
        A = {name: row[:, None] * block / unit[name] for name, block in A.items()}
        relations[f"o{k}"] = Relation([None if rng.random() < 0.1 else x for x in row * z], A, row[:, None] * G, form)
    return Problem(dims, relations)


def hidden_and_seen():
    """A chain with a fast mode that no reading sees, in turned coordinates; the same without it; and the turn."""
    y, turn = np.random.default_rng(0).normal(size=100), np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    model = state_space(y, A=turn @ np.diag([1, 0.7, 0.3]) @ turn.T, C=[[1, 1, 0]] @ turn.T, Q=np.eye(3), R=1)
    return model, state_space(y, A=np.diag([1, 0.7]), C=[[1, 1]], Q=np.eye(2), R=1), turn
