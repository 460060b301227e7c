"""Seeded random finite models, and their answers from listing every configuration in fractions."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np

import xograph


@dataclass
class Puzzle:
    sizes: dict
    tables: dict  # for each name, its variables and an array of fractions

    def model(self, onto=None):
        model = onto or xograph.Model()
        for name, size in self.sizes.items():
            model.variable(name, states=list("abcdef"[:size]))
        for name, (over, table) in self.tables.items():
            model.weigh([model[each] for each in over], table.astype(float), name=name)
        return model

    def weights(self, only=None):
        """Of each configuration, a tuple of state numbers in the order of `sizes`."""
        axis = {name: k for k, name in enumerate(self.sizes)}
        tables = [self.tables[name] for name in (self.tables if only is None else only)]
        return {
            states: prod(table[tuple(states[axis[name]] for name in over)] for over, table in tables)
            for states in product(*map(range, self.sizes.values()))
        }


def random_puzzle(seed, zeros=0.15):
    """Loopy or disconnected, with many ties, some zeros, and weights that differ in scale by 1e40."""
    rng = random.Random(seed)
    sizes = {f"s{k}": rng.choice([1, 2, 2, 3, 3, 4]) for k in range(rng.randint(1, 6))}
    tables = {}
    for k in range(rng.randint(1, 2 * len(sizes))):
        over = rng.sample(list(sizes), min(len(sizes), rng.choice([0, 1, 1, 2, 2, 2, 2, 3])))
        shape, unit = [sizes[name] for name in over], Fraction(10) ** rng.randint(-20, 20)
        entries = [Fraction(rng.choice([1, 2, 3, 6]), 7) * unit * (rng.random() > zeros) for _ in range(prod(shape))]
        tables[f"t{k}"] = over, np.array(entries, dtype=object).reshape(shape)
    return Puzzle(sizes, tables)
