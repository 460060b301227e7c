"""All that one visitor has before them in a lab. Immutable: each action returns a new bench."""

import base64
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple

from xograph import ModelError
from xograph.internal.support import quote, suggest

from ..formatting import shortened
from ..graphs.documents.persistence import file_text, opened
from ..graphs.exports.handout import handout
from .lab import Lab, R, S

MOST_UNDONE = 100


class Source(NamedTuple):
    """A sample's name, or a file's name and the key under which the browser keeps it."""

    name: str
    key: str = ""


@dataclass(frozen=True, eq=False)
class Version(Generic[S]):
    source: Source
    state: S


@dataclass(frozen=True, eq=False)
class Bench(Generic[S, R]):
    lab: Lab[S, R]
    now: Version[S] | None = None  # until the page has asked for its first data
    result: R | None = None
    sheet: str = "[]"  # the panel, as JSON
    past: tuple[Version[S], ...] = ()
    future: tuple[Version[S], ...] = ()
    dragging: str = ""  # the field whose moves so far are one step to undo
    cues: Mapping[str, Any] = field(default_factory=dict)  # for the page to carry out once

    @property
    def status(self) -> str:
        """For the menu, with what the browser is to keep."""
        work = self.now and self.now.source._asdict() | {"choices": self.lab.kept(self.now.state)}
        return json.dumps({"work": work, "past": bool(self.past), "future": bool(self.future)}, allow_nan=False)

    def sampling(self, name: str, choices: dict[str, Any] | None = None) -> "Bench[S, R]":
        if name not in self.lab.samples:
            raise ModelError(f"There is no sample {quote(name)}. {suggest(name, self.lab.samples)}")
        return self._opening(Source(name), self.lab.start(name), choices)

    def opening(self, name: str, key: str, choices: dict[str, Any] | None, data: bytes) -> "Bench[S, R]":
        try:
            return self._opening(Source(shortened(name, 60), key), self.lab.opened(name, data), choices)
        except ModelError as error:
            raise ModelError(f"{shortened(name, 60)} was not opened. {error}") from None

    def acted(self, name: str, arguments: tuple[Any, ...], field: str, live: bool) -> "Bench[S, R]":
        now = self._loaded()
        state = self.lab.actions[name](now.state, *arguments)
        carries_on = bool(field) and field == self.dragging
        bench = replace(self, dragging=field if live and (carries_on or state is not now.state) else "")
        if state is now.state:
            return bench
        bench = bench.showing(Version(now.source, state))
        return bench if carries_on or name in self.lab.glances else bench.after(self)

    def undone(self) -> "Bench[S, R]":
        if not self.past:
            return self
        return replace(self._returning(self.past[-1]), past=self.past[:-1], future=(*self.future, self._loaded()))

    def redone(self) -> "Bench[S, R]":
        if not self.future:
            return self
        return replace(self._returning(self.future[-1]), past=(*self.past, self._loaded()), future=self.future[:-1])

    def exporting(self, words: str) -> "Bench[S, R]":
        state = self._loaded().state
        assert self.result is not None
        name, data = self.lab.exports[words](state, self.result)
        return replace(self, cues={"download": {"name": name, "data": base64.b64encode(data).decode()}})

    def graphed(self, theme: str) -> "Bench[S, R]":
        model = self.lab.graph(self._loaded().state)
        solved, _ = opened(self.lab.name.title(), model)
        page = handout(solved, "dark" if theme == "dark" else "light")
        return replace(self, cues={"graph": {"title": solved.document.title, "text": file_text(solved), "page": page}})

    def _loaded(self) -> Version[S]:
        if self.now is None:
            raise ModelError("Nothing is open. Choose a sample, or open a file.")
        return self.now

    def _opening(self, source: Source, state: S, choices: dict[str, Any] | None) -> "Bench[S, R]":
        """Undo reaches back to the data before, and no further, so that a visitor holds two files at most."""
        bench = self.showing(Version(source, self.lab.restored(state, choices) if choices else state)).after(self)
        past = tuple(version for version in bench.past if self.now and version.source == self.now.source)
        return replace(bench, past=past, dragging="")

    def _returning(self, version: Version[S]) -> "Bench[S, R]":
        now = self._loaded()
        same = version.source == now.source
        return self.showing(Version(now.source, self.lab.viewed(version.state, now.state)) if same else version)

    def showing(self, version: Version[S]) -> "Bench[S, R]":
        result = self.lab.solved(version.state, self.result)
        sheet = json.dumps([child for child in self.lab.panel(version.state, result) if child], allow_nan=False)
        return replace(self, now=version, result=result, sheet=sheet)

    def after(self, before: "Bench[S, R]") -> "Bench[S, R]":
        return replace(self, past=(*before.past, before.now)[-MOST_UNDONE:], future=()) if before.now else self
