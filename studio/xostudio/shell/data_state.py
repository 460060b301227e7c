"""The base class for the state of a page that works on one sample or file, as those of signals and images do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from xograph import ModelError
from xograph.internal.support import quote, suggest

from ..formatting import shortened
from .state import History, PageState

D = TypeVar("D")
R = TypeVar("R")
Actions = Mapping[str, Callable[..., Any]]


class Source(NamedTuple):
    """A sample's name, or a file's name and the key under which the browser stores it."""

    name: str
    key: str = ""


@dataclass(frozen=True, eq=False)
class DataState(PageState, ABC, Generic[D, R]):
    """`inputs` are the data and the user's choices, and each step to undo holds one. `result` is solved from them.

    All three are None until the browser has asked for its first data.
    """

    source: Source | None = None
    inputs: D | None = None
    result: R | None = None

    samples: ClassVar[Mapping[str, str]]  # titles by name; the page opens on the first
    undo_limit = 100

    @abstractmethod
    def read_sample(self, name: str, /) -> D: ...

    @abstractmethod
    def read_file(self, name: str, data: bytes, /) -> D: ...

    @abstractmethod
    def solve(self, inputs: D) -> R:
        """May reuse parts of this state's result, which may be of other data."""

    def choices(self, inputs: D, /) -> dict[str, Any]:
        """As plain data under a megabyte, for the browser to store."""
        return {}

    def with_choices(self, inputs: D, choices: dict[str, Any], /) -> D:
        """Those choices again, on inputs just read. They come from the browser unchecked."""
        return inputs

    def with_view(self, inputs: D, current: D) -> D:
        """The inputs, with those parts of `current` that Undo leaves alone, such as the zoom."""
        return inputs

    @property
    def loaded(self) -> tuple[D, R]:
        if self.inputs is None or self.result is None:
            raise ModelError("Nothing is open. Choose a sample, or open a file.")
        return self.inputs, self.result

    @property
    def work(self) -> dict[str, Any] | None:
        """What the browser stores, so that a reload comes back to it."""
        return self.source and self.source._asdict() | {"choices": self.choices(self.loaded[0])}

    @property
    def version(self) -> tuple[Source | None, D | None]:
        return self.source, self.inputs

    def restored(self, version: tuple[Source, D]) -> Self:
        source, inputs = version
        inputs = self.with_view(inputs, self.loaded[0]) if source == self.source else inputs
        return replace(self, source=source, inputs=inputs, result=self.solve(inputs))

    def open_sample(self, name: str, choices: dict[str, Any] | None = None) -> Self:
        if name not in self.samples:
            raise ModelError(f"There is no sample {quote(name)}. {suggest(name, self.samples)}")
        return self._opened(Source(name), self.read_sample(name), choices)

    def open_file(self, name: str, data: bytes, key: str, choices: dict[str, Any] | None = None) -> Self:
        return self._opened(Source(shortened(name, 60), key), self.read_file(name, data), choices)

    def _opened(self, source: Source, inputs: D, choices: dict[str, Any] | None) -> Self:
        """Undo reaches back to the data before, and no further, so that a visitor holds two files at most."""
        inputs = self.with_choices(inputs, choices) if choices else inputs
        past = [each for each in self.with_undo(self).history.past if self.source and each[0] == self.source]
        return replace(self, source=source, inputs=inputs, result=self.solve(inputs), history=History(tuple(past)))


def data_actions(edits: Actions, views: Collection[str], others: Iterable[Callable[..., Any]]) -> Actions:
    """A page's table of actions.

    `edits` take the inputs and return the next ones, and all but the `views` among them leave a step to undo.
    `others` take the whole state, and go by their own names.
    """

    def action(name: str) -> Callable[..., DataState]:
        def act(state: DataState, *arguments: Any) -> DataState:
            if (inputs := edits[name](state.loaded[0], *arguments)) is state.inputs:
                return state
            after = replace(state, inputs=inputs, result=state.solve(inputs))
            return after if name in views else after.with_undo(state)

        return act

    whole: list[Callable[..., Any]] = [DataState.open_sample, DataState.open_file, *others]
    return {each.__name__: each for each in whole} | {name: action(name) for name in edits}
