"""The toolbar's button for the gallery, and the dialog that it opens."""

import asyncio
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param

from ...assets import esm, text
from ...shell.components import Component
from ...shell.session import Session
from ..plots.thumbnails import HEIGHT, WIDTH, thumbnail


class GalleryButton(Component):
    heading = param.String()
    entries = param.List(item_type=dict)
    place = param.String(doc="The name of the entry that is open, if any")
    picture_box = param.String(f"0 0 {WIDTH} {HEIGHT}", doc="The viewBox of a thumbnail")

    _esm = esm("graphs/components/gallery.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "charts/marks.css", "graphs/components/gallery.css")]

    def sync(self, session: Session) -> None:
        gallery, keys = session.state.gallery, ("name", "title", "line", "chapter", "challenge")
        self.heading, self.place = gallery.title, gallery.place(session.state.solved.document) or ""
        if not self.entries:
            self.entries = [{key: getattr(entry, key) for key in keys} for entry in gallery.entries.values()]

    async def receive(self, event: Any) -> None:
        """The browser asks for a few pictures at a time, and only while the dialog is open."""
        if "picture" not in event.data:
            await super().receive(event)
        elif entry := self._session.state.gallery.entries.get(str(event.data["picture"])):
            paths = await asyncio.shield(asyncio.wrap_future(thumbnail(entry)))
            pn.state.execute(partial(self._send_msg, {"name": entry.name, "paths": paths}), schedule=True)
