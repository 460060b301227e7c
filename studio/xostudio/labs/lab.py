"""What a lab consists of. No widgets here."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from xograph import Model

from ..shell.markup import Child

S = TypeVar("S")  # the state: the data and the user's choices. Immutable and light, as each step to undo keeps one
R = TypeVar("R")  # the result: what is worked out from a state. Only the latest is kept


class Download(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Lab(Generic[S, R]):
    """Each function runs off the server's own thread, and refuses by raising `ModelError`, which changes nothing.

    Arguments of actions, and what is `restored`, come from the browser unchecked. Work that is long or large first
    calls `queueing.heavy()`.
    """

    name: str  # its route
    samples: Mapping[str, str]  # titles by name; the page opens on the first
    start: Callable[[str], S]  # on one of these
    opened: Callable[[str, bytes], S]  # on a file, by its name and content. Pasted cells are a file "Pasted cells"
    most_bytes: int  # in such a file
    accepts: str  # for the file chooser, as in ".png,.jpg"
    pastes_text: bool
    actions: Mapping[str, Callable[..., S]]  # each takes the state and the page's arguments
    glances: Collection[str]  # the actions, such as a zoom, that leave no step to undo
    viewed: Callable[[S, S], S]  # the first state with the glances of the second, which is of the same source
    solved: Callable[[S, R | None], R]  # may reuse parts of the result before, which may be of other data
    panel: Callable[[S, R], list[Child]]  # the controls beside the stage
    kept: Callable[[S], dict[str, Any]]  # the choices, as JSON under a megabyte, for the browser to keep
    restored: Callable[[S, dict[str, Any]], S]  # those choices again, on the state just started or opened
    graph: Callable[[S], Model]  # the same model on a window or a coarse version, of a few hundred nodes at most
    exports: Mapping[str, Callable[[S, R], Download]]  # by the words in the menu
    help: Mapping[str, str]  # how to do each thing
