"""The toolbar's button for the gallery, and the dialog that it opens."""

import asyncio
import json
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from ...assets import esm, text
from ..documents.gallery import Gallery
from ..plots.thumbnails import HEIGHT, WIDTH, thumbnail
from ..session import Session


class Cards(JSComponent):
    course = param.String(doc="JSON: the gallery's title and its entries")
    place = param.String(doc="The name of the entry that is open, if any")
    picture_box = param.String(f"0 0 {WIDTH} {HEIGHT}", doc="The viewBox of a thumbnail")

    _esm = esm("graphs/components/gallery.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "charts/marks.css", "graphs/components/gallery.css")]


def gallery_button(session: Session) -> Cards:
    gallery = session.state.gallery
    cards = Cards(course=_course(gallery), margin=0, align="end")

    def follow(_: object = None) -> None:
        cards.place = gallery.place(session.state.solved.document) or ""

    async def receive(event: Any) -> None:
        """The browser asks for a few pictures at a time, and only while the dialog is open."""
        name = str(event.data.get("name"))
        if event.data.get("want") != "picture":
            await session.do("open_example", name)
        elif name in gallery.entries:
            paths = await asyncio.shield(asyncio.wrap_future(thumbnail(gallery.entries[name])))
            pn.state.execute(partial(cards._send_msg, {"name": name, "paths": paths}), schedule=True)

    follow()
    session.param.watch(follow, "state")
    cards.on_msg(receive)
    return cards


def _course(gallery: Gallery) -> str:
    keys = "name", "title", "line", "chapter", "challenge"
    entries = [{key: getattr(entry, key) for key in keys} for entry in gallery.entries.values()]
    return json.dumps({"title": gallery.title, "entries": entries})
