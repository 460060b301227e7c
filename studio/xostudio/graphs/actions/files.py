"""Actions that open, save, share and export a model."""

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


def open_example(state: GraphState, name: str) -> GraphState:
    return state.opening(state.gallery.solved(name))


def open_file(state: GraphState, name: str, data: bytes) -> GraphState:
    return state.opening(*opened(shortened(name, 60), xograph.loads(data)))


def open_link(state: GraphState, code: str) -> GraphState:
    with _explained("The link was not opened."):
        return state.opening(*opened("A shared model", linked_model(code)))


def open_stored(state: GraphState, work: str, name: str, text: str, step: int, on_arrival: bool) -> GraphState:
    """Work that the browser has stored."""
    with _explained("Your earlier work was not opened."):
        solved, _ = opened(name, xograph.loads(text))
    solved = replace(solved, document=replace(solved.document, work=work))
    restored = state.opening(solved, min(max(step, 0), len(solved.animation.frames) - 1))
    return replace(restored, history=state.history) if on_arrival else restored


def save(state: GraphState) -> GraphState:
    return _download(state, ".json", file_text(state.solved))


def share(state: GraphState) -> GraphState:
    return state.with_effects(link={"code": link_code(state.solved, state.position)})


def export(state: GraphState, kind: str) -> GraphState:
    """The browser makes SVG and PNG itself, from what is on the canvas."""
    solved, settings, model = state.solved, state.solved.settings, state.solved.document.model
    if kind in ("svg", "png"):
        return state.with_effects(picture={"kind": kind, "stem": file_stem(solved.document.title)})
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
    return state.with_download(file_stem(state.solved.document.title) + ending, data)


@contextmanager
def _explained(start: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{start} {error}") from None
