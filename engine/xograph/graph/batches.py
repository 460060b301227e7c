"""Grouping a model's Gaussian observations into batches of one shape, for vectorised work."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..algebra.noise import Noise
from ..arrays import Floats, Ints, spans
from .families import Observations
from .model import Model


class Batch(NamedTuple):
    """Observations of one shape."""

    numbers: Ints
    variables: Ints  # (n, terms)
    A: Floats
    z: Floats
    noise: Noise


def unknowns_of(batch: Batch, first: Ints) -> Ints:
    """The numbers of each member's unknowns, `(n, columns)`, where variable `v` starts at `first[v]`."""
    sizes = first[batch.variables[0] + 1] - first[batch.variables[0]]
    return np.repeat(first[batch.variables], sizes, axis=1) + spans(0 * sizes, sizes)


def batches(model: Model) -> Iterator[Batch]:
    """Each family is a batch, and single observations of one shape are batched together."""
    singles: dict[object, list[tuple[int, Observations]]] = defaultdict(list)
    for family, first in zip(model._o.families, model._o.starts, strict=False):
        if not family.z.size:
            continue
        if family.count == 1:
            shapes = family.z.shape, family.noise.kind, family.noise.values.shape, *(t.A.shape for t in family.terms)
            singles[shapes].append((first, family))
            continue
        depth = max(len(term.A) for term in family.terms)
        A = np.concatenate([np.broadcast_to(t.A, (depth, *t.A.shape[1:])) for t in family.terms], axis=2)
        variables = np.column_stack([model._x.first(t.variable) + t.members for t in family.terms])
        yield Batch(first + np.arange(family.count), variables, A, family.z, family.noise)
    for alike in singles.values():
        families = [family for _, family in alike]
        z = np.concatenate([family.z for family in families])
        blocks = [np.concatenate([t.A for t in terms]) for terms in zip(*(f.terms for f in families), strict=True)]
        yield Batch(
            np.array([first for first, _ in alike]),
            np.array([[model._x.first(t.variable) + t.members[0] for t in f.terms] for f in families], np.int64),
            np.concatenate([np.zeros((*z.shape, 0)), *blocks], axis=2),
            z,
            Noise(families[0].noise.kind, np.concatenate([family.noise.values for family in families])),
        )
