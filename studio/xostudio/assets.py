"""JavaScript and CSS live in their own files. A Panel component takes each as one string."""

import json
import re
from pathlib import Path

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


def text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def bundle(entry: Path, **constants: str) -> str:
    """A module with its relative imports inlined, so top-level names must be unique. Constants come in capitals."""
    seen: set[str] = set()

    def inline(match: re.Match[str]) -> str:
        if match[1] in seen:
            return ""
        seen.add(match[1])
        return re.sub(r"^export ", "", _IMPORT.sub(inline, text(entry.with_name(match[1]))), flags=re.MULTILINE)

    head = "".join(f"const {name.upper()} = {json.dumps(value)};\n" for name, value in constants.items())
    return head + _IMPORT.sub(inline, text(entry))
