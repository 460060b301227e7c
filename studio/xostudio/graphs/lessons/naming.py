"""Resolving the names in a lesson to nodes, controls and menu choices."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from xoexamples.example import Control
from xograph import ModelError
from xograph.internal.support import quote, suggest

from ..documents.document import Document
from ..editing.sketch import Key

QUOTED = re.compile(r'"(?:[^"\\]|\\.)*+"|“[^”]*+”')
_RUN = re.compile(r"(.+)\[\s*([0-9]{1,9})\s*\.\.\s*([0-9]{1,9})\s*\]")
_NOUNS = {"x": "variable", "o": "observation", "xo": "node"}


def outside_quotes(text: str) -> list[tuple[int, int]]:
    """Each character's place, and the number of brackets that are open after it."""
    depth, places = 0, []
    for at, letter in enumerate(QUOTED.sub(lambda found: "\0" * len(found[0]), text)):
        depth += (letter in "([") - (letter in ")]")
        places += [(at, depth)] * (letter != "\0")
    return places


def split(text: str, signs: str) -> list[str]:
    """At these signs, except within brackets or quotation marks."""
    cuts = [-1, *(at for at, depth in outside_quotes(text) if not depth and text[at] in signs), len(text)]
    return [text[start + 1 : end].strip() for start, end in pairwise(cuts)]


def unquoted(text: str) -> str:
    if not QUOTED.fullmatch(text):
        return text
    with suppress(ValueError):
        return str(json.loads(text, strict=False))
    return text[1:-1]


def one_of(text: str, choices: Iterable[str], noun: str) -> str:
    """Capitals, and hyphens in place of spaces, make no difference."""
    word, known = unquoted(text.strip()), list(choices)
    for choice in sorted(known, key=lambda choice: choice != word):
        if re.sub(r"[-_\s]", "", choice.lower()) == re.sub(r"[-_\s]", "", word.lower()):
            return choice
    raise ModelError(f"There is no {noun} {quote(word)}. {suggest(word, known)}")


def nodes(text: str, document: Document, kinds: str = "xo") -> list[Key]:
    """A family that an edit has broken up is still found by its members' names."""
    keys = [key for key in document.sketch.nodes if key[0] in kinds]
    found: dict[Key, None] = {}
    for part in filter(None, split(text, ",")):
        name, run = unquoted(part), _RUN.fullmatch(part)
        wanted = {name, name.replace(", ", ",")}
        if run and int(run[3]) - int(run[2]) < len(keys):
            wanted = {f"{unquoted(run[1])}[{k}]" for k in range(int(run[2]), int(run[3]) + 1)}
        named = [key for key in keys if key[2:] in wanted] or [key for key in keys if key.startswith(name + "[", 2)]
        if not named or (run and len(named) < len(wanted)):
            raise ModelError(f"There is no {_NOUNS[kinds]} {quote(name)}. {suggest(name, (key[2:] for key in keys))}")
        found |= dict.fromkeys(named)
    if not found:
        raise ModelError(f"No {_NOUNS[kinds]} is named. Name one.")
    return list(found)


def node(text: str, document: Document, kinds: str) -> str:
    names = list(dict.fromkeys(key[2:] for key in nodes(text, document, kinds)))
    if len(names) > 1:
        raise ModelError(f"{quote(text)} is several nodes. Name one, such as {quote(names[0])}.")
    return names[0]


def control(text: str, document: Document) -> Control:
    """By its name or its label."""
    if document.lineage is None:
        raise ModelError("Only a built-in example has controls. Open one, and write the lesson on it.")
    known = {name: each for each in document.lineage.example.controls for name in (each.name, each.label)}
    return known[one_of(text, known, "control")]
