"""Reading and writing model files."""

import json
import os
from collections import Counter
from pathlib import Path
from typing import Any
from uuid import uuid4

from ..errors import ModelError, quote
from .document import from_document
from .model import Model, check_model
from .writing import to_document

MAX_BYTES = 256 * 2**20
_OTHER_FILES = {
    b"PK\3\4": "a zip or office file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"%PDF": "a PDF",
}


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file.

    Parameters
    ----------
    path : str or path-like
        A file of up to 256 MB, in the `xograph/1` format.

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        If the file cannot be read or is not a model. The message names the place of the fault, and its cure.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.save(model, "model.json")
    >>> xograph.load("model.json")
    Model(3 variables, 5 observations)
    """
    try:
        with _checked_path(path).open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(f"Cannot read {quote(os.fspath(path))}: {error.strerror}. Check the path.") from None
    return loads(data)


def loads(data: str | bytes) -> Model:
    """Read a model from the contents of a model file.

    Parameters
    ----------
    data : str or bytes
        The text, or its bytes in UTF-8, UTF-16 or UTF-32.

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        If it is not a model. The message names the place of the fault, and its cure.

    Examples
    --------
    >>> import xograph
    >>> xograph.loads('{"format": "xograph/1", "variables": [{"name": "x", "dim": 2}], "observations": []}')
    Model(1 variable, 0 observations)
    """
    if not isinstance(data, str | bytes | bytearray):
        raise ModelError(f"{quote(data)} is not a file's text or bytes. To read a file by its path, use load.")
    _check_size(len(data))
    text = (data if isinstance(data, str) else _decoded(data)).lstrip("\ufeff")
    if not text.strip():
        raise ModelError("The file is empty. Choose a model file.")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ModelError(
            f"The file is not valid JSON at line {error.lineno}, column {error.colno}. {_cure(error)}"
        ) from None
    except RecursionError:
        raise ModelError("The file's brackets are nested too deeply for a model. Choose a model file.") from None
    except ModelError:
        raise
    except ValueError:
        raise ModelError("The file holds a number of thousands of digits. Shorten it.") from None
    return from_document(document)


def dumps(model: Model) -> str:
    """Write a model as the text of a model file.

    Parameters
    ----------
    model : Model

    Returns
    -------
    str
        JSON, with one line for each variable and observation, or family of them.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.loads(xograph.dumps(model))
    Model(3 variables, 5 observations)
    """
    check_model(model)
    lines = []
    for key, value in to_document(model).items():
        text = _json(value)
        if key in ("variables", "observations", "lesson") and isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"    {_json(entry)}" for entry in value) + "\n  ]"
        lines.append(f"  {_json(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model file.

    Parameters
    ----------
    model : Model
    path : str or path-like
        An existing file is replaced only once the new one is whole.

    Raises
    ------
    ModelError
        If the file cannot be written, or would be over 256 MB.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.save(model, "model.json")
    """
    data, target = dumps(model).encode("utf-8", "backslashreplace"), _checked_path(path).resolve()
    if len(data) > MAX_BYTES:
        raise ModelError(f"This model's file would be over the limit of {MAX_BYTES >> 20} MB. Save a part of it.")
    draft = target.parent / f".{uuid4().hex}.part"
    try:
        draft.write_bytes(data)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise ModelError(f"Cannot write {quote(os.fspath(path))}: {error.strerror}. Choose another path.") from None


def _checked_path(path: object) -> Path:
    text = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(text, str) or "\0" in text:
        raise ModelError(f"{quote(path)} is not a path. Give a file's name, as in 'model.json'.")
    return Path(text)


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ModelError(f"The file is over the limit of {MAX_BYTES >> 20} MB. Build so large a model in Python.")


def _decoded(data: bytes) -> str:
    for signature, kind in _OTHER_FILES.items():
        if data.startswith(signature):
            raise ModelError(f"This is {kind}, not a model. Choose a model file, which is JSON text.")
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"The text on line {line} is not Unicode. Save the file again as UTF-8.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        place = f"In {quote(entry['name'])}" if "name" in entry else "In one object"
        raise ModelError(f"{place} the key {quote(key)} appears twice. Keep one.")
    return entry


def _cure(error: json.JSONDecodeError) -> str:
    before, here = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos :][:1]
    if not before:
        return (
            f'A model file starts with {{"format": ...; this one starts with {quote(error.doc.split(None, 1)[0][:20])}.'
        )
    if not here:
        return "It ends too early: close its brackets."
    if here in "'‘’“”":  # noqa: RUF001
        return 'Use straight double quotes (").'
    if here in "/#":
        return 'Remove the comment; text can go under the key "note".'
    if (before == "," and here in "]}") or "trailing comma" in error.msg:
        return "Remove the comma before the closing bracket."
    if "',' delimiter" in error.msg:
        return "A comma is missing before this point, or a bracket is not closed."
    if error.msg == "Expecting value":
        return "Write a number such as 0.5, text in double quotes, or null for a missing reading."
    return f"{error.msg.removesuffix(' at')}: correct the text at this point."
