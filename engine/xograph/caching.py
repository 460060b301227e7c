"""A `cached_property` that takes no lock.

On Python 3.11 the standard one holds a single lock for all instances of a class while it computes. A thread that is
slow there, or whose progress watcher makes it wait, then stops every other thread that asks any instance for it.
"""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar, overload

T = TypeVar("T")


class cached_property(Generic[T]):
    """Two threads that ask one instance at once may both compute the value. Both get the one that was ready first."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, instance: None, owner: type | None = None) -> Self: ...

    @overload
    def __get__(self, instance: object, owner: type | None = None) -> T: ...

    def __get__(self, instance: object, owner: type | None = None) -> T | Self:
        if instance is None:
            return self
        return vars(instance).setdefault(self._name, self._compute(instance))
