"""The structures of the last few models, for when only their data or noise levels change."""

import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..graph.model import Model

MOST_KEPT = 4
MOST_NODES = 5_000_000  # over all the models that are remembered
T = TypeVar("T")


class _Entry(NamedTuple):
    key: Hashable
    arrays: Sequence[np.ndarray]
    nodes: int
    value: Any


_entries: list[_Entry] = []
_lock = threading.Lock()


def remembered(model: Model, purpose: Hashable, make: Callable[[], T]) -> T:
    """What `make` gave for a model with this graph. It must hold none of that model's numbers."""
    variables = tuple((f.name, f.shape, f.dim, len(f.states)) for f in model._x.families)
    observations = tuple(
        (f.name, f.shape, f.z.shape, f.noise.kind, f.noise.values.shape[1:], *(t.variable for t in f.terms))
        for f in model._o.families
    )
    key, arrays = (purpose, variables, observations), [t.members for f in model._o.families for t in f.terms]
    with _lock:
        alike = [entry for entry in _entries if entry.key == key]
    for entry in alike:
        if all(map(np.array_equal, entry.arrays, arrays)):
            return entry.value
    entry = _Entry(key, arrays, len(model._x) + len(model._o), make())
    with _lock:
        _entries.append(entry)
        while len(_entries) > MOST_KEPT or sum(each.nodes for each in _entries) > MOST_NODES:
            _entries.pop(0)
    return entry.value


def forget() -> None:
    with _lock:
        _entries.clear()
