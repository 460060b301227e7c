"""Opening, saving, sharing and exporting."""

import base64
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import xograph
from xograph import ModelError

from ..exports.handout import handout
from ..exports.picture import tikz_of
from ..exports.script import python_script
from ..exports.table import estimates_csv
from ..state.desk import Desk
from ..state.keeping import file_text, link_code, linked_model, opened
from ..state.show import BY_HAND
from ..wording import shortened
from .registry import action

MAX_UPLOAD = 10 * 2**20


@action
def open_example(desk: Desk, name: str) -> Desk:
    return desk.opening(desk.gallery.show(name))


@action
def open_file(desk: Desk, name: str, size: int, data: str | None) -> Desk:
    """The page does not read a file that is over the limit, so that it cannot choke the connection."""
    name = shortened(name, 60)
    with _apologising(f"{name} was not opened."):
        if size > MAX_UPLOAD:
            raise ModelError(f"The page takes up to {MAX_UPLOAD >> 20} MB; run 'xograph solve' on it.")
        if data is None:
            raise ModelError("It could not be read. Choose a model file, not a folder.")
        return desk.opening(*opened(name, xograph.loads(base64.b64decode(data))))


@action
def open_link(desk: Desk, code: str) -> Desk:
    with _apologising("The link was not opened."):
        return desk.opening(*opened("A shared model", linked_model(code)))


@action
def open_kept(desk: Desk, work: str, name: str, text: str, step: int, on_arrival: bool) -> Desk:
    """Work that the browser has kept."""
    with _apologising("Your earlier work was not opened."):
        show, _ = opened(name, xograph.loads(text))
    show = replace(show, document=replace(show.document, work=work))
    restored = desk.opening(show, min(max(step, 0), len(show.film.frames) - 1))
    return replace(restored, past=desk.past) if on_arrival else restored


@action
def save(desk: Desk) -> Desk:
    return _download(desk, ".json", file_text(desk.show))


@action
def share(desk: Desk) -> Desk:
    return desk.cued(link={"code": link_code(desk.show, desk.position)})


@action
def export(desk: Desk, kind: str) -> Desk:
    """The page makes SVG and PNG itself, from what is on the canvas."""
    show, settings, model = desk.show, desk.show.settings, desk.show.document.model
    if kind == "csv":
        return _download(desk, "-estimates.csv", estimates_csv(model, show.trace.solution))
    if kind == "html":
        return _download(desk, ".html", handout(show))
    if kind == "tikz":
        return _download(desk, ".tex", tikz_of(show.scene, show.film, desk.position))
    hand, by_hand = show.document.aggregation, settings.strategy == BY_HAND
    groups = (hand.names("x"), hand.names("o")) if by_hand else None
    strategy = "auto" if by_hand else settings.strategy
    return _download(
        desk, "_model.py", python_script(model, show.trace.solution.method, strategy, settings.root, groups)
    )


def file_stem(title: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", title.removesuffix(".json").lower()))[:60] or "model"


def _download(desk: Desk, ending: str, content: str | bytes) -> Desk:
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    return desk.cued(
        download={"name": file_stem(desk.show.document.title) + ending, "data": base64.b64encode(data).decode()}
    )


@contextmanager
def _apologising(start: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{start} {error}") from None
