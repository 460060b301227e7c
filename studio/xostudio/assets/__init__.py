"""Reading the studio's JavaScript, CSS and HTML files, by their paths within the package.

Scripts are ES modules that import each other by such a path, as in `import { html } from "xostudio/assets/dom.js"`.
A page or a handout carries them in its import map, so neither needs a build step or a second request. A style sheet
that a script imports is a module whose default export is its text.
"""

import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).parents[1]
PREFIX = "xostudio/"
_SPECIFIER = re.compile(rf'\bfrom "{PREFIX}([\w./]+)"')
_UNESCAPED = " !$&'()*+,/:;=?@[]^`{|}>"  # without "<", so that nothing can end the script element


def text(*paths: str) -> str:
    """The files' text, joined."""
    return "".join((ROOT / path).read_text(encoding="utf-8") for path in paths)


def esm(path: str) -> str:
    """The `_esm` of a Panel component whose `render` is in that module.

    Panel runs this through a shim that does not read the page's import map, so the page's own `importModule` loads it.
    """
    return f'export const {{ render }} = await importModule("{PREFIX}{path}");'


def scripts_in(*folders: str) -> list[str]:
    """The paths of all modules in those folders."""
    return sorted(file.relative_to(ROOT).as_posix() for folder in folders for file in (ROOT / folder).rglob("*.js"))


@cache
def import_map(*entries: str) -> str:
    """JSON for a `<script type="importmap">` that holds these modules and all that they import."""
    sources: dict[str, str] = {}
    wanted = list(entries)
    while wanted:
        if (path := wanted.pop()) not in sources:
            sources[path] = text(path) if path.endswith(".js") else f"export default {json.dumps(text(path))};\n"
            wanted += _SPECIFIER.findall(sources[path])
    return json.dumps({"imports": {PREFIX + path: _data_url(path, source) for path, source in sources.items()}})


def _data_url(path: str, source: str) -> str:
    """The last line gives the module its own name in the browser's debugger and in stack traces."""
    return "data:text/javascript;charset=utf-8," + quote(f"{source}//# sourceURL={PREFIX}{path}", safe=_UNESCAPED)
