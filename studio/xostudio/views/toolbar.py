"""Choosing the model, the strategy, the smoother and the root."""

import base64
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from xoexamples import EXAMPLES
from xograph import STRATEGIES

from ..assets import text
from ..state.session import Session
from ..wording import shortened
from .theme import PANEL_STYLE, select

MAX_UPLOAD = 10 * 2**20
SMOOTHERS = {"RTS": "rts", "two-filter": "two-filter"}
OWN, LAST, CENTRE = "", "last", "centre"  # a named root's value is its name after a colon


class OpenButton(JSComponent):
    """Sends a chosen or dropped file. One over the limit is never read, so it cannot choke the connection."""

    limit = param.Integer(MAX_UPLOAD)
    upload = param.Dict(doc="The name, and the data in base 64 if the file could be read")

    _esm = text(Path(__file__).with_name("open.js"))
    _stylesheets: ClassVar = [PANEL_STYLE]

    def _handle_msg(self, data: Any) -> None:
        self.param.update(upload=None)
        self.upload = data


class Toolbar(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._example, self._open = select("Example", 17), OpenButton(margin=0, align="end")
        self._strategy, self._method, self._root = select("Strategy", 8.5), select("Smoother", 8), select("Root", 12)
        self._strategy.options, self._method.options = list(STRATEGIES), SMOOTHERS
        self._mirroring = False
        self._mirror()
        session.param.watch(lambda *_: self._mirror(), ["show", "problem"], onlychanged=False)
        self._open.param.watch(self._upload, "upload")
        for widget in self._example, self._strategy, self._method, self._root:
            widget.param.watch(self._chosen, "value")

    def __panel__(self) -> pn.viewable.Viewable:
        gap = pn.Spacer(margin=0, styles={"flex": "1"})
        widgets = self._example, self._open, gap, self._strategy, self._method, self._root
        return pn.FlexBox(*widgets, gap="0.4rem 0.7rem", align_items="flex-end", sizing_mode="stretch_width")

    def _mirror(self) -> None:
        """Make the controls say what is on show, also after a request that failed."""
        document, settings = self._session.show.document, self._session.show.settings
        examples = {example.title: name for name, example in EXAMPLES.items()}
        own = {} if document.example in EXAMPLES else {f"{shortened(document.title, 40)} ": OWN}
        roots = {"(last variable)": LAST, "(centre of the tree)": CENTRE} | {
            f"{name} ": f":{name}" for name in document.graph.names
        }
        root = CENTRE if settings.centred else LAST if settings.root is None else f":{settings.root}"
        self._mirroring = True
        self._example.param.update(options=own | examples, value=OWN if own else document.example)
        self._root.param.update(options=roots, value=root)
        self._strategy.value, self._method.value = settings.strategy, settings.method
        self._mirroring = False

    def _chosen(self, event: param.parameterized.Event) -> None:
        session, value = self._session, event.new
        if self._mirroring or value == OWN:
            return
        if event.obj is self._example:
            pn.state.execute(partial(session.open_example, value))
        elif event.obj is not self._root:
            pn.state.execute(
                partial(session.change, **{"strategy" if event.obj is self._strategy else "method": value})
            )
        elif value == CENTRE:
            pn.state.execute(partial(session.change, centred=True))
        else:
            pn.state.execute(partial(session.change, centred=False, root=None if value == LAST else value[1:]))

    async def _upload(self, event: param.parameterized.Event) -> None:
        if not event.new:
            return
        name = shortened(str(event.new["name"]), 60)
        if "data" in event.new:
            await self._session.open_file(name, base64.b64decode(event.new["data"]))
        elif event.new["size"] > MAX_UPLOAD:
            self._session.problem = (
                f"{name} was not opened. The page takes up to {MAX_UPLOAD >> 20} MB; run 'xograph solve' on it."
            )
        else:
            self._session.problem = f"{name} could not be read. Choose a model file, not a folder."
