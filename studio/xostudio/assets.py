"""JavaScript and CSS live in their own files. A Panel component takes each as one string."""

import json
import re
from pathlib import Path

_IMPORT = re.compile(r'^import \{[^}]*\} from "(\.[\w./]+)";\n', re.MULTILINE)


def text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def bundle(entry: Path, **constants: str) -> str:
    """A module with its relative imports inlined, so top-level names must be unique. Constants come in capitals."""
    seen: set[Path] = set()

    def inlined(path: Path) -> str:
        if path in seen:
            return ""
        seen.add(path)
        own = text(path) if path is entry else re.sub(r"^export ", "", text(path), flags=re.MULTILINE)
        return _IMPORT.sub(lambda match: inlined((path.parent / match[1]).resolve()), own)

    head = "".join(f"const {name.upper()} = {json.dumps(value)};\n" for name, value in constants.items())
    return head + inlined(entry)
