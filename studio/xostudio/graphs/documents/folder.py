"""Finding the model files in a teacher's folder."""

import re
import sys
import unicodedata
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from xograph import ModelError
from xograph.internal.support import quote

from .solved import BLANK

MAX_FILES = 200
MAX_DEPTH = 3  # levels of subfolders
IGNORED = re.compile(r"[.~#]|__")  # how the names of hidden files, lock files and archivers' folders begin


class ModelFile(NamedTuple):
    name: str  # for the address
    chapter: str
    place: str  # within the folder
    path: Path


def model_files(folder: Path) -> list[ModelFile]:
    """A folder's own files come before its subfolders. A file whose stem is taken is named with its subfolder."""
    try:
        paths = list(islice(_files(folder, MAX_DEPTH), MAX_FILES + 1))
    except OSError as error:
        raise ModelError(f"Cannot read the folder {quote(str(folder))}: {error.strerror}. Check the path.") from None
    if len(paths) > MAX_FILES:
        raise ModelError(f"{quote(str(folder))} holds over {MAX_FILES} model files. Serve one of its subfolders.")
    found, taken = [], {BLANK}
    for path in paths:
        *folders, last = map(_normalised, path.relative_to(folder).parts)
        stem = last[: -len(path.suffix)]
        long = "/".join([*folders, stem])
        name = next(name for k in count(2) for name in (stem, long, f"{long}-{k}") if name not in taken)
        taken.add(name)
        found.append(ModelFile(name, " / ".join(map(_heading, folders)), "/".join([*folders, last]), path))
    return found


def _files(folder: Path, depth: int) -> Iterator[Path]:
    paths = sorted((path for path in folder.iterdir() if not IGNORED.match(path.name)), key=_natural_key)
    yield from (path for path in paths if path.suffix.lower() == ".json" and (path.is_file() or not path.exists()))
    for inner in (path for path in paths if depth and path.is_dir()):
        try:
            yield from _files(inner, depth - 1)
        except OSError as error:
            print(
                f"xograph: Cannot read {quote(inner.name)}: {error.strerror}. Check its permissions.", file=sys.stderr
            )


def _natural_key(path: Path) -> tuple[list[str | int], str]:
    """2 comes before 10, and capitals make no difference."""
    pieces = re.split(r"([0-9]+)", path.name.casefold().removesuffix(".json"))
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)], path.name


def _normalised(name: str) -> str:
    """macOS spells accents apart from their letters, and Linux allows bytes that spell nothing."""
    return unicodedata.normalize("NFC", name.encode("utf-8", "replace").decode())


def _heading(name: str) -> str:
    """Without the number that puts the folder in its place."""
    return re.sub(r"^[0-9]+[-_. ]+(?=\D)", "", name).replace("_", " ")
