"""Storage of a model's nodes, in families of one shape. A single node is a family of one."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import prod
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..algebra.noise import Noise
from ..algebra.table import States, Weighting
from ..arrays import Floats, Ints
from ..errors import ModelError, quote, suggest

_MEMBER = re.compile(r"(.+)\[(\d{1,9}(?:, ?\d{1,9})*)\]", re.DOTALL)


@dataclass(frozen=True, eq=False, kw_only=True)
class Family:
    """Members are named `name[i]` or `name[i,j]`; the one member of a family of shape `()` is `name`."""

    name: str
    shape: tuple[int, ...] = ()
    position: Floats | None = None  # shape + (2,), for drawing
    extra: Mapping[str, Any] = field(default_factory=dict)  # a file's other keys, kept for saving

    @property
    def count(self) -> int:
        return prod(self.shape)

    def member(self, index: int) -> str:
        if not self.shape:
            return self.name
        return f"{self.name}[{','.join(map(str, np.unravel_index(index, self.shape)))}]"


@dataclass(frozen=True, eq=False, kw_only=True)
class Variables(Family):
    """A finite variable has `states`, and a `dim` of 0: it gives the Gaussian sweeps no column."""

    dim: int
    states: States = ()
    label: str = ""
    times: Floats | None = None  # (count,), for plotting a series
    time_label: str = ""


class Term(NamedTuple):
    """Member `k` of an observation family reads `A[k]` times `members[k]` of `variable`."""

    variable: str
    members: Ints  # (count,), into the flattened family
    A: Floats  # (1 or count, rows, dim)


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations(Family):
    z: Floats  # (count, rows); NaN is a missing reading
    terms: tuple[Term, ...]
    noise: Noise


@dataclass(frozen=True, eq=False, kw_only=True)
class Tables(Observations):
    """Observations of finite variables, with one axis of the table for each term. They have no Gaussian rows."""

    weighting: Weighting


F = TypeVar("F", bound=Family)


class Registry(Generic[F]):
    """Families in order. Their members are numbered from 0 through all of them."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.families: list[F] = []
        self.starts = [0]
        self._places: dict[str, int] = {}
        self._stems: set[str] = set()

    def __len__(self) -> int:
        return self.starts[-1]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._find(name) is not None

    def copy(self) -> "Registry[F]":
        duplicate: Registry[F] = Registry(self.noun)
        duplicate.families, duplicate.starts = self.families.copy(), self.starts.copy()
        duplicate._places, duplicate._stems = self._places.copy(), self._stems.copy()
        return duplicate

    def add(self, family: F) -> None:
        if family.name in self or (family.shape and family.name in self._stems):
            raise ModelError(f"Two {self.noun}s are named {quote(family.name)}. Rename one.")
        if match := _MEMBER.fullmatch(family.name):
            self._stems.add(match[1])
        self._places[family.name] = len(self.families)
        self.families.append(family)
        self.starts.append(len(self) + family.count)

    def find(self, name: str, place: str = "") -> tuple[F, int | None]:
        """The family that a name refers to, and which member if it names only one."""
        found = self._find(name) if isinstance(name, str) else None
        if found is None:
            start = f"{place}: there" if place else "There"
            sizes = (f.member(f.count - 1) for f in self.families if f.shape and f.count)
            choices = [*self._places, *sizes]
            raise ModelError(f"{start} is no {self.noun} {quote(name)}. {suggest(name, choices)}")
        return found

    def numbers(self, name: str) -> range:
        family, index = self.find(name)
        first = self.first(family.name)
        return range(first, first + family.count) if index is None else range(first + index, first + index + 1)

    def first(self, family_name: str) -> int:
        return self.starts[self._places[family_name]]

    def locate(self, number: int) -> tuple[F, int]:
        place = bisect_right(self.starts, number) - 1
        return self.families[place], int(number) - self.starts[place]

    def name(self, number: int) -> str:
        family, index = self.locate(number)
        return family.member(index)

    def names(self) -> list[str]:
        return [family.member(index) for family in self.families for index in range(family.count)]

    def _find(self, name: str) -> tuple[F, int | None] | None:
        if name in self._places:
            return self.families[self._places[name]], None
        match = _MEMBER.fullmatch(name)
        if not match or match[1] not in self._places:
            return None
        family, index = self.families[self._places[match[1]]], [int(i) for i in match[2].split(",")]
        if len(index) != len(family.shape) or any(i >= size for i, size in zip(index, family.shape, strict=True)):
            return None
        return family, int(np.ravel_multi_index(index, family.shape))
