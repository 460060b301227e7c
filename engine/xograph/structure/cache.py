"""A cache of trees and elimination plans, reused when only a model's data or noise levels change."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..graph.model import Model

MAX_KEPT = 32
MAX_NODES = 5_000_000  # over all the models that are remembered
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class _Entry:
    key: Hashable
    arrays: Sequence[np.ndarray]
    nodes: int
    value: Any


_entries: list[_Entry] = []
_lock = threading.Lock()


def cached_structure(model: Model, purpose: Hashable, make: Callable[[], T]) -> T:
    """The cached result of `make` for a model with this graph. It must hold none of that model's numbers."""
    variables = tuple((f.name, f.shape, f.dim, len(f.states)) for f in model._x.families)
    observations = tuple(
        (f.name, f.shape, f.z.shape, f.noise.kind, f.noise.values.shape[1:], *(t.variable for t in f.terms))
        for f in model._o.families
    )
    key, arrays = (purpose, variables, observations), [t.members for f in model._o.families for t in f.terms]
    with _lock:
        alike = [entry for entry in _entries if entry.key == key]
    known = next((entry for entry in alike if all(map(np.array_equal, entry.arrays, arrays))), None)
    entry = known or _Entry(key, arrays, len(model._x) + len(model._o), make())
    with _lock:
        _entries[:] = [*(each for each in _entries if each is not entry), entry]  # the longest unused goes first
        while len(_entries) > MAX_KEPT or sum(each.nodes for each in _entries) > MAX_NODES:
            _entries.pop(0)
    return entry.value


def clear_structure_cache() -> None:
    with _lock:
        _entries.clear()
