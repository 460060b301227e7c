"""Grouping cells by shape (their text with every digit a 9), so that each shape is parsed only once."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]
LONGEST = 64  # letters in a number or a date
MISSING = re.compile(
    r"|[-.?*/_x]+|#+|:|n[./]?[ad]\.?|[-+]?(np\.)?nan|nat|<na>|null|\\n|nil|none|missing|no data|k\. ?a\.|n\. ?v\.|m"
    r"|#(n/a|nv|n/d|value!|wert!|div/9!|ref!|num!|name\?|null!)"
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " ")
    | {"’": "'", "…": "...", "\u066b": "."}
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full width
    | {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0, 0x966) for digit in range(10)}
)
_NINES = str.maketrans("012345678", "9" * 9)


def normalise_text(text: str) -> str:
    """In lower case, with ASCII's digits, dashes and spaces."""
    return (text if text.isascii() else text.translate(_PLAIN)).lower()


def shape_of(cell: str) -> str:
    return normalise_text(cell[: LONGEST + 1]).translate(_NINES)


def by_shape(cells: Sequence[str]) -> Iterator[tuple[str, Rows, list[str]]]:
    """Each shape that does not spell a missing value, with its rows and their plain texts. No cell holds a NUL."""
    joined = normalise_text("\0".join(cells))
    texts, groups = joined.split("\0"), defaultdict(list)
    for row, shape in enumerate(joined.translate(_NINES).split("\0")):
        groups[shape].append(row)
    for shape, rows in groups.items():
        if not MISSING.fullmatch(shape):
            yield shape, np.array(rows), [texts[row] for row in rows]
