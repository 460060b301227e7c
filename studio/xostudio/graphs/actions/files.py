"""Opening, saving, sharing and exporting."""

import base64
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import xograph
from xograph import ModelError

from ...formatting import shortened
from ..documents.persistence import file_text, link_code, linked_model, opened
from ..documents.solved import BY_HAND
from ..exports.handout import handout
from ..exports.picture import tikz_of
from ..exports.script import python_script
from ..exports.table import estimates_csv
from ..state import GraphState
from .registry import action

MAX_UPLOAD = 10 * 2**20


@action
def open_example(state: GraphState, name: str) -> GraphState:
    return state.opening(state.gallery.solved(name))


@action
def open_file(state: GraphState, name: str, size: int, data: str | None) -> GraphState:
    """The page does not read a file that is over the limit, so that it cannot choke the connection."""
    name = shortened(name, 60)
    with _apologising(f"{name} was not opened."):
        if size > MAX_UPLOAD:
            raise ModelError(f"The page takes up to {MAX_UPLOAD >> 20} MB; run 'xograph solve' on it.")
        if data is None:
            raise ModelError("It could not be read. Choose a model file, not a folder.")
        return state.opening(*opened(name, xograph.loads(base64.b64decode(data))))


@action
def open_link(state: GraphState, code: str) -> GraphState:
    with _apologising("The link was not opened."):
        return state.opening(*opened("A shared model", linked_model(code)))


@action
def open_kept(state: GraphState, work: str, name: str, text: str, step: int, on_arrival: bool) -> GraphState:
    """Work that the browser has kept."""
    with _apologising("Your earlier work was not opened."):
        solved, _ = opened(name, xograph.loads(text))
    solved = replace(solved, document=replace(solved.document, work=work))
    restored = state.opening(solved, min(max(step, 0), len(solved.animation.frames) - 1))
    return replace(restored, past=state.past) if on_arrival else restored


@action
def save(state: GraphState) -> GraphState:
    return _download(state, ".json", file_text(state.solved))


@action
def share(state: GraphState) -> GraphState:
    return state.cued(link={"code": link_code(state.solved, state.position)})


@action
def export(state: GraphState, kind: str) -> GraphState:
    """The page makes SVG and PNG itself, from what is on the canvas."""
    solved, settings, model = state.solved, state.solved.settings, state.solved.document.model
    if kind == "csv":
        return _download(state, "-estimates.csv", estimates_csv(model, solved.trace.solution))
    if kind == "html":
        return _download(state, ".html", handout(solved))
    if kind == "tikz":
        return _download(state, ".tex", tikz_of(solved.scene, solved.animation, state.position))
    hand, by_hand = solved.document.aggregation, settings.strategy == BY_HAND
    groups = (hand.names("x"), hand.names("o")) if by_hand else None
    strategy = "auto" if by_hand else settings.strategy
    return _download(
        state, "_model.py", python_script(model, solved.trace.solution.method, strategy, settings.root, groups)
    )


def file_stem(title: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", title.removesuffix(".json").lower()))[:60] or "model"


def _download(state: GraphState, ending: str, content: str | bytes) -> GraphState:
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    return state.cued(
        download={"name": file_stem(state.solved.document.title) + ending, "data": base64.b64encode(data).decode()}
    )


@contextmanager
def _apologising(start: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{start} {error}") from None
