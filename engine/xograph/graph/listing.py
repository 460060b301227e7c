"""The tables of nodes that printing a model shows. A large family shows its first and last members."""

import numpy as np

from ..arrays import Floats
from ..printing import Block, Row, abridged, few
from .families import Observations, Registry, Tables, Variables

MAX_FAMILIES = 24
MAX_ENTRIES = 9  # of a matrix that is written out


def node_tables(variables: Registry[Variables], observations: Registry[Observations]) -> list[Block]:
    def unknowns(k: int) -> list[Row]:
        family = variables.families[k]
        members = few(family.count, 2, family.member, " " if family.count > 2 else ", ") or f"{family.name} (empty)"
        states = few(len(family.states), 6, family.states.__getitem__)
        return [[members, f"one of {states}" if states else str(family.dim), family.label]]

    def readings(k: int) -> list[Row]:
        family = observations.families[k]
        return abridged(family.count, 6, lambda member: [_observation(family, member, variables)])

    sizes = abridged(len(variables.families), MAX_FAMILIES, unknowns)
    heads = ["variable", "size", "label"][: 2 + any(family.label for family in variables.families)]
    relations = abridged(len(observations.families), MAX_FAMILIES, readings)
    return [
        Block([heads, *(row[: len(heads)] for row in sizes)]),
        Block([["observation", "of", "z", "noise"], *relations]),
    ]


def _observation(family: Observations, k: int, variables: Registry[Variables]) -> Row:
    def name(j: int) -> str:
        return variables.find(family.terms[j].variable)[0].member(family.terms[j].members[k])

    if isinstance(family, Tables):
        shape = " x ".join(map(str, family.weighting.values.shape[1:]))
        return [family.member(k), few(len(family.terms), 6, name), "", f"table {shape}"]

    def term(j: int) -> str:
        blocks = family.terms[j].A
        return _times(blocks[k % len(blocks)]) + name(j)

    noise, relation = family.noise.values[k % len(family.noise.values)], few(len(family.terms), 6, term, " + ")
    spread = f"{family.noise.kind} {_matrix(noise)}" if noise.any() else "exact"
    return [family.member(k), relation.replace(" + -", " - ") or "0", _matrix(family.z[k]), spread]


def _times(A: Floats) -> str:
    """A multiple of the identity is written as a number."""
    if not A.size or A.shape[0] != A.shape[1] or not np.array_equal(A, A[0, 0] * np.eye(len(A))):
        return f"{_matrix(A)} "
    return {1.0: "", -1.0: "-"}.get(float(A[0, 0]), f"{A[0, 0]:g} ")


def _matrix(values: Floats) -> str:
    if values.size > MAX_ENTRIES:
        return f"({' x '.join(map(str, values.shape))} numbers)"
    text = "; ".join(" ".join("?" if np.isnan(a) else f"{a + 0.0:g}" for a in row) for row in np.atleast_2d(values))
    return text if values.size == 1 else f"[{text}]"
