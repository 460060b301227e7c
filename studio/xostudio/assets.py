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

    def inline(match: re.Match[str]) -> str:
        path = (entry.parent / match[1]).resolve()
        if path in seen:
            return ""
        seen.add(path)
        return re.sub(r"^export ", "", _IMPORT.sub(inline, text(path)), flags=re.MULTILINE)

    head = "".join(f"const {name.upper()} = {json.dumps(value)};\n" for name, value in constants.items())
    return head + _IMPORT.sub(inline, text(entry))
