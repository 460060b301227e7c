"""The base class of a page's state, with its undo history, and the table of a page's actions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from inspect import isclass, isfunction
from typing import Any, ClassVar, NamedTuple, Self


class History(NamedTuple):
    """The versions that Undo and Redo go to. The next is the last of each."""

    past: tuple[Any, ...] = ()
    future: tuple[Any, ...] = ()


class Request(NamedTuple):
    """An action as the browser asks for it. A `live` one is part of a drag or of typing in its `field`."""

    name: str
    arguments: tuple[Any, ...] = ()
    field: str = ""
    live: bool = False


class Mistake(NamedTuple):
    """Text that a field refused, and why."""

    field: str
    typed: str
    message: str


@dataclass(frozen=True, eq=False, kw_only=True)
class PageState:
    """One visitor's state of a page. It is immutable: an action is a function that returns the next one."""

    history: History = field(default_factory=History)
    editing: str = ""  # the field whose changes so far are one step to undo
    problem: str = ""  # why the last action failed
    mistake: Mistake | None = None
    effects: Mapping[str, Any] = field(default_factory=dict)  # for the browser to carry out once

    undo_limit: ClassVar[int] = 200
    position = 0  # the step on view, on a page that has an animation

    @property
    def version(self) -> Any:
        """What one step of the history holds, and `restored` brings back."""
        return replace(self, history=History(), editing="", effects={})

    def restored(self, version: Any) -> Self:
        return version

    def synced(self, before: Self, position: int) -> Self:
        """At the step that the browser now shows, unless the action that led here from `before` chose another."""
        return self

    def refusing(self, request: Request, reason: str) -> Self:
        return replace(self, problem=reason)

    def with_effects(self, **effects: Any) -> Self:
        return replace(self, effects={**self.effects, **effects})

    def with_download(self, name: str, data: bytes) -> Self:
        return self.with_effects(download={"name": name, "data": data})

    def with_undo(self, before: Self) -> Self:
        """Makes the change from `before` one step to undo."""
        return replace(self, history=History((*before.history.past, before.version)[-self.undo_limit :]))

    def undo(self) -> Self:
        past, future = self.history
        if not past:
            return self
        return replace(self.restored(past[-1]), history=History(past[:-1], (*future, self.version)))

    def redo(self) -> Self:
        past, future = self.history
        if not future:
            return self
        return replace(self.restored(future[-1]), history=History((*past, self.version), future[:-1]))


def actions_in(*namespaces: Mapping[str, Any]) -> dict[str, Callable[..., Any]]:
    """The table of actions in these modules' globals: each public function declared to return a page's state."""
    public = {name: each for found in namespaces for name, each in found.items() if isfunction(each) and name[0] != "_"}
    returns = {name: each.__annotations__.get("return") for name, each in public.items()}
    return {name: public[name] for name, kind in returns.items() if isclass(kind) and issubclass(kind, PageState)}
