"""One visitor's lab: the bench, and the actions on it."""

import base64
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic

import param
from bokeh.application.application import SessionContext

from xograph import ModelError
from xograph.internal.support import report

from ..formatting import shortened
from ..shell.session import Visit
from .bench import Bench
from .lab import Lab, R, S


class LabSession(Visit, Generic[S, R]):
    """A stage watches `result`, which is None at first."""

    bench: Bench[S, R] = param.Parameter()  # type: ignore[assignment]
    result: R | None = param.Parameter()  # type: ignore[assignment]

    def __init__(self, lab: Lab[S, R], context: SessionContext | None = None) -> None:
        super().__init__(context)
        self.bench, self._arrived = Bench(lab), bytearray()

    async def receive(self, event: Any) -> None:
        """For a component's `on_msg`: a script sends `{do: [name, ...arguments], field, live}`."""
        message = event.data
        await self.do(*message["do"], field=message.get("field", ""), live=message.get("live", False))

    def take(self, start: int, piece: str) -> None:
        """A file comes in pieces, so that no message is large enough to break the connection."""
        del self._arrived[start:]
        if len(self._arrived) <= self.bench.lab.most_bytes:
            self._arrived += base64.b64decode(piece)

    async def _act(self, name: str, arguments: tuple[Any, ...], field: str, live: bool) -> None:
        before = replace(self.bench, cues={})
        own: dict[str, Callable[..., Bench[S, R]]] = {
            "open_sample": before.sampling,
            "open_file": self._opened,
            "undo": before.undone,
            "redo": before.redone,
            "export": before.exporting,
            "graph": before.graphed,
            "dismiss": lambda: before,
        }

        def work() -> Bench[S, R]:
            bench = own[name](*arguments) if name in own else before.acted(name, arguments, field, live)
            report("Drawing", 1.0)  # the last chance to cancel
            return bench

        bench = await self._worked(work)
        changed = {} if bench.result is self.result else {"result": bench.result}
        await self._publish(bench=bench, problem="", **changed)

    async def _refuse(self, problem: str) -> None:
        await self._publish(bench=replace(self.bench, cues={}), problem=problem)

    def _opened(self, name: str, size: int, key: str, choices: dict[str, Any] | None) -> Bench[S, R]:
        data, self._arrived, most = bytes(self._arrived), bytearray(), self.bench.lab.most_bytes
        if size > most or size != len(data):
            large = f"It has {size / 2**20:,.0f} MB, and the page takes up to {most >> 20} MB. Save a part of it."
            reason = large if size > most else "It could not be read. Choose a file, not a folder."
            raise ModelError(f"{shortened(name, 60)} was not opened. {reason}")
        return replace(self.bench, cues={}).opening(name, key, choices, data)
