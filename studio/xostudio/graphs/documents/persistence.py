"""Saving and opening a solved model as a file or a share link. Its settings go under the file's key "studio"."""

import base64
import json
import zlib
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import xograph
from xograph import Model, ModelError
from xograph.internal.graph import extra_of, from_document, with_extra

from ...readers.lesson import with_lesson
from ..editing import marks
from ..editing.conversion import model_marks
from .document import Document
from .lesson_progress import unstaged
from .origin import saved_origin
from .solved import Settings, SolvedModel, solve_document

MAX_LINK = 8000  # characters, which mail and chat programs pass on whole
MAX_UNPACKED = 2**20
VIEW = ("strategy", "method", "root", "centred", "sent", "step", "example", "controls", "attempt")


def view_of(document: Document, settings: Settings) -> dict[str, Any]:
    """The toolbar's settings that differ from the defaults, and the values of an example's controls."""
    defaults = asdict(Settings())
    view = {key: value for key, value in asdict(settings).items() if value != defaults[key]}
    origin = document.lineage if document.lesson_text else document.origin
    if origin and (origin.example.controls or origin.example.views or document.lesson_text):
        view |= {"example": origin.example.name, "controls": origin.values}
    return view


def settings_of(view: dict[str, Any]) -> Settings:
    chosen: dict[str, Any] = {key: view[key] for key in VIEW[:4] if key in view}
    chosen |= {"root": tuple(view["root"])} if isinstance(view.get("root"), list) else {}
    return Settings(**chosen, sent=tuple(map(tuple, view.get("sent", ()))))


def file_text(solved: SolvedModel, step: int = 0) -> str:
    """Without the changes that a lesson has made."""
    return document_text(unstaged(solved).document, unstaged(solved).settings, step)


def document_text(document: Document, settings: Settings, step: int = 0) -> str:
    """The model file's text. An attempt at a challenge is saved with the model that it started from."""
    model, view = document.model, view_of(document, settings)
    if document.start and document.attempt is not None:
        start = with_lesson(document.start.model, "")
        view["attempt"] = {"paragraph": document.attempt, "start": json.loads(xograph.dumps(start))}
    return xograph.dumps(_with_marks(model, model_marks(model) | view | ({"step": step} if step else {})))


def opened(name: str, model: Model) -> tuple[SolvedModel, int]:
    """The solved model, and the step at which it was saved."""
    view = model_marks(model)
    document = Document(_with_marks(model, {key: value for key, value in view.items() if key not in VIEW}), name)
    document = document.with_origin(saved_origin(view.get("example"), view.get("controls", {})))
    document = _with_attempt(document, view.get("attempt"))
    solved = solve_document(document, settings_of(view).fitted(document))
    return solved, min(view.get("step", 0), len(solved.animation.frames) - 1)


def link_code(solved: SolvedModel, step: int) -> str | None:
    """None if the model is too large for a link."""
    data = file_text(solved, step).encode("utf-8", "backslashreplace")
    code = base64.urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip("=")
    return code if len(code) <= MAX_LINK and len(data) <= MAX_UNPACKED else None


def linked_model(code: str) -> Model:
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.urlsafe_b64decode(code[:MAX_LINK] + "=="), MAX_UNPACKED + 1)
    except (ValueError, zlib.error):
        data = b""
    if not unpacker.eof:
        raise ModelError("It is damaged, or was cut short. Copy the whole link again, or ask for the file.")
    return xograph.loads(data)


def _with_attempt(document: Document, attempt: object) -> Document:
    """Restores a saved attempt at a challenge, unless it does not fit the lesson."""
    challenges = [k for k, paragraph in enumerate(document.lesson.paragraphs) if paragraph.kind == "challenge"]
    if isinstance(attempt, dict) and attempt.get("paragraph") in challenges:
        with suppress(ModelError):
            start = Document(with_lesson(from_document(attempt.get("start")), document.lesson_text), document.name)
            _ = start.sketch  # which checks its marks
            return document.with_(start=start.with_origin(document.lineage), attempt=int(attempt["paragraph"]))
    return document


def _with_marks(model: Model, own: dict[str, object]) -> Model:
    extra = {**extra_of(model), marks.KEY: own}
    return with_extra(model, {key: value for key, value in extra.items() if key != marks.KEY or own})
