"""Parsing and writing typed matrices. Text that has two readings is refused, never guessed at."""

import re
from math import inf, isinf, isnan, nan

import numpy as np
from numpy.typing import ArrayLike

from xograph import ModelError
from xograph.internal.support import Floats, counted, quote

MAX_LETTERS = 1_000_000
MISSING = frozenset(["", "?", "-", "null", "none", "nan", "np.nan", "na", "n/a", "#n/a"])
Cells = list[list[str]]
Shape = tuple[int | None, int | None]

_GAP = "\N{NO-BREAK SPACE}"  # may group thousands, which a plain space never does
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\u2007\u2009\u202f", _GAP)
    | dict.fromkeys("\r\v\f\x85\u2028\u2029", "\n")
    | dict.fromkeys("\ufeff\u200e\u200f", "")
)
_ARRAY = re.compile(r"(?:np\.|numpy\.)?(?:array|matrix)\((.*?)(?:,\s*+dtype=[\w.'\"]++)?\)", re.DOTALL)
_SCALAR = re.compile(r"np\.(?:float|int)\d\d\(([^()]*+)\)")
_ROW = re.compile(r"\[([^\[\];]*+)\]\s*+[,;]?\s*+")
_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:e[+-]?\d++)?", re.ASCII | re.IGNORECASE)
_FRACTION = re.compile(f"{_NUMBER.pattern}(?:/{_NUMBER.pattern})?", _NUMBER.flags)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([,.\xa0])\d{3}(?:\1\d{3})*+(?:(?!\1)[.,]\d++)?", re.ASCII)
_SPACED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:\xa0\d| 0)\d\d(?!\d)")
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_ANY_COMMA = re.compile(r" ?, ?| ")
_LOOSE_COMMA = re.compile(r" , ?|, |(?<!\d),|,(?!\d)| ")


def read_matrix(text: str, missing: bool = False, *, shape: Shape = (None, None)) -> Floats:
    """A 2-D array from MATLAB's, Python's or NumPy's notation, plain rows, or a spreadsheet's cells.

    With `missing`, the words of `MISSING` and empty cells are NaN. `shape` holds the expected rows and columns. It
    only settles whether `0,5` is one number or two: the caller checks the result's shape. Linear in the text.
    """
    if len(text) > MAX_LETTERS:
        raise ModelError(f"The text is over the limit of {MAX_LETTERS:,} characters. Paste a smaller part.")
    text = text.replace("\r\n", "\n").translate(_PLAIN)
    if "..." in text or "…" in text:
        raise ModelError("The dots (...) stand for numbers that were left out. Paste them all; in NumPy, use tolist().")
    if not text.strip() and not missing:
        raise ModelError("There is no number. Type one, such as 0.5, or a matrix, such as [1 0; 0 1].")
    rows = _cells(text, missing, shape)
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise ModelError(
                f"Row {number} has {counted(len(row), 'number')}, but row 1 has {len(rows[0]):,}. "
                "Give every row the same length."
            )
    return _values(rows, missing)


def matrix_text(array: ArrayLike) -> str:
    """The shortest text that `read_matrix` reads as this array. A 1-D array is a row."""
    matrix = np.atleast_2d(np.asarray(array, float))
    if not matrix.size:
        return str(matrix.tolist()) if len(matrix) > 1 else "[]"
    body = "; ".join(" ".join(map(number_text, row)) for row in matrix.tolist())
    return body if matrix.size == 1 else f"[{body}]"


def number_text(value: float) -> str:
    """The fewest digits that give this number back."""
    if isnan(value):
        return "?"
    digits, _, exponent = repr(float(value) + 0.0).partition("e")
    return digits.removesuffix(".0") + (f"e{int(exponent)}" if exponent else "")


def _cells(text: str, missing: bool, shape: Shape) -> Cells:
    if re.search(r"[\[\]()]", text):
        nested = re.search(r"\],\s*+\[", text)  # where commas part the rows, they part the numbers too
        return _split(_bracketed(text), (None, None) if nested else shape, brackets=True)
    if "\n" in text.strip() and re.search(r";[ \xa0]*+[^\s]", text):  # CSV, where the comma is the decimal mark
        text = text.replace(";", "\t")
    if "\t" in text:
        return [[cell.strip() for cell in line.split("\t")] for line in text.strip("\n ").split("\n")]
    lines = [line.strip() for line in re.split(r";[ \xa0]*+\n?|\n", text)]
    if not missing:
        lines = "\n".join(lines).strip().split("\n")
    elif len(lines) > 1 and not lines[-1]:
        lines.pop()
    return _unspaced(_split(lines, shape, brackets=False))


def _bracketed(text: str) -> list[str]:
    """The text of each row."""
    text = _SCALAR.sub(r"\1", text).strip().removesuffix(";")
    call = _ARRAY.fullmatch(text)
    text = call[1].strip() if call else text
    if not re.search(r"\([^\s()]*+\)", text):  # accountants write -5 as (5)
        text = text.replace("(", "[").replace(")", "]")
    inside = text[1:-1].strip()
    if text.startswith("[") and text.endswith("]") and not re.search(r"[\[\]]", inside):
        if ";" not in inside and (call or _wrapped(text)):
            rows = [inside]
        else:
            rows = re.split(r"[;\n]", inside if ";" in inside else re.sub(r",\s++", ", ", inside))
        rows = [row for row in rows if row.strip()] or [""]
    else:
        listed = inside if text.startswith("[") and inside.startswith("[") and text.endswith("]") else text
        pieces = _ROW.split(listed)
        if len(pieces) == 1 or any(pieces[::2]):
            raise ModelError(
                f"The brackets in {quote(text)} do not make a matrix. Write it as [1 0; 0 1] or [[1, 0], [0, 1]]."
            )
        rows = pieces[1::2]
    return [row.strip().removesuffix(",") for row in rows]


def _wrapped(text: str) -> bool:
    """Whether this is one row that NumPy broke at 75 letters: full lines of one length, then a shorter one."""
    *full, last = text.split("\n")
    counts = {len(line[1:].split()) for line in full}
    if len(counts) != 1 or not last.startswith(" ") or len(last[:-1].split()) >= (count := counts.pop()):
        return False
    return len(full[0]) * (1 + 1 / count) > 70 and len(full[0]) <= 75


def _split(lines: list[str], shape: Shape, brackets: bool) -> Cells:
    """Cut rows into cells, once it is clear whether a comma between digits parts two numbers."""
    for number, line in enumerate(lines, 1):
        if found := _SPACED.search(line):
            raise ModelError(
                f"Row {number}: {quote(found[0].replace(_GAP, ' '))} could be one number or two. "
                "Remove the space, or put a comma before it."
            )
    lines = [" ".join(line.split()).replace(" /", "/").replace("/ ", "/") for line in lines]
    apart = [_ANY_COMMA.split(line) if line or not brackets else [] for line in lines]
    if not any(re.search(r"\d,\d", line) for line in lines if "," in line):
        return apart
    joined = [_LOOSE_COMMA.split(line) for line in lines]
    doubtful = [(number, cell) for number, row in enumerate(joined, 1) for cell in row if "," in cell]
    if not all(_FRACTION.fullmatch(_ungrouped(cell).replace(",", ".")) for _, cell in doubtful):
        return apart
    if any(re.search(r",0\d", cell) for _, cell in doubtful):  # nobody writes 5 as 05
        return joined
    fits = _fit(apart, shape), _fit(joined, shape)
    if any(fits):
        return apart if fits[0] >= fits[1] else joined
    if brackets and all(len(joined[number - 1]) == 1 for number, _ in doubtful):  # the comma is the only separator
        return apart
    number, cell = doubtful[0]
    raise ModelError(
        f"Row {number}: {quote(cell)} could be one number or several. "
        f"Write {_ungrouped(cell).replace(',', '.')[:40]} for one, or put a space after each comma."
    )


def _fit(rows: Cells, shape: Shape) -> int:
    """2 for the expected shape, 1 for the expected count, since a column is often typed as a row, and else 0."""
    rows, (height, width) = _unspaced(rows), shape
    if height in (None, len(rows)) and all(len(row) == width for row in rows):
        return 2
    return int(height is not None and width is not None and sum(map(len, rows)) == height * width)


def _unspaced(rows: Cells) -> Cells:
    """A blank line is an empty cell in a column, and only spacing between longer rows."""
    return rows if max(map(len, rows)) == 1 else [row for row in rows if row != [""]]


def _ungrouped(cell: str) -> str:
    """Without its thousands separators, where they can be nothing else."""
    found = _THOUSANDS.fullmatch(cell)
    if found and (found[1] == _GAP or cell.count(",") + cell.count(".") > 1):
        return cell.replace(found[1], "")
    return cell


def _values(rows: Cells, missing: bool) -> Floats:
    plain = {cell: _ungrouped(cell) for row in rows for cell in row}
    commas = [cell for cell, bare in plain.items() if "," in bare]
    decimal_comma = not all(_TWO_WAYS.fullmatch(cell) for cell in commas)
    values: dict[str, float] = {}
    for cell, bare in plain.items():
        try:
            values[cell] = _value(bare.replace(",", "."), missing)
            if "," in bare and not decimal_comma:
                raise ModelError(f"has two readings. Write {bare.replace(',', '.')} or {bare.replace(',', '')}.")
            if decimal_comma and "." in bare and not isnan(values[cell]):
                raise ModelError(f"has a point, but {quote(commas[0])} has a comma. Use one decimal mark throughout.")
        except ModelError as error:
            i, row = next((i, row) for i, row in enumerate(rows, 1) if cell in row)
            place = f"Row {i}, column {row.index(cell) + 1}: " if len(rows) * len(row) > 1 else ""
            raise ModelError(f"{place}{quote(cell) if cell else 'the empty cell'} {error}") from None
    return np.array([[values[cell] for cell in row] for row in rows], float)


def _value(cell: str, missing: bool) -> float:
    """An error here is the end of a sentence about the cell."""
    if cell.lower() in MISSING:
        if not missing:
            raise ModelError("is not a number, and only a reading may be missing. Give a number.")
        return nan
    parts = [part.strip() for part in cell.split("/", 1)]
    if cell.lower().lstrip("+-") in ("inf", "infinity", "np.inf", "∞"):
        raise ModelError("is infinite. Give a finite number.")
    if not _FRACTION.fullmatch("/".join(parts)):
        raise ModelError("is not a number. Write numbers such as 2, -0.5, 1e-3 or 1/3.")
    top, bottom = map(float, [*parts, "1"][:2])
    if not bottom:
        raise ModelError("divides by zero. Divide by another number.")
    value = inf if isinf(bottom) else top / bottom
    if isinf(value) or (not value and re.match(r"[^eE1-9]*+[1-9]", parts[0])):
        raise ModelError("is too large or too small to compute with. Change the units.")
    return value
