"""Splitting delimited text into a grid of cells: comments, the separator and quotes."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from xograph import ModelError
from xograph.internal.support import quote

from ..choices import ReadContext
from .grid import (
    DATE,
    MAX_CELLS,
    MAX_ROWS,
    NUMBER,
    SLACK,
    TEXT,
    Grid,
    digits_read,
    kind,
    pad_rows,
    preview,
    sample_indices,
    too_many,
)
from .shapes import Rows
from .spaced import join_date_words, spaced_rows, words_of

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\0"}
_WORDS = {name: f"{name.title()}s" for name in SEPARATORS} | {"none": "Nothing: there is one column"}
_ASIDE = re.compile(
    r"[ \t]*+(?:(?:#(?!#*+$|#{3,}+[,;\t]|n/[ad]|nv\b|[a-z/0]++[!?])|%|//)[#% ]*+(?P<comment>.*)"
    r"|```.*|[|+]?[ :]*+[-=_]{3}[-=_+|: ]*+|[(\[]?\d++ (?:rows?|records?)\b.*)",
    re.IGNORECASE,
)
_DATA = re.compile(r"""\W*+\d|.*[\t,;|] *+"?[-+.]?\d""")
_MAYBE_ASIDE = re.compile(r"^[ \t]*+(?:[#%`=_]|//|[|+]?[ :]*+---|[(\[]?\d++ r)", re.MULTILINE)


def text_grid(text: str, context: ReadContext) -> Grid:
    if listed := re.fullmatch(r"\s*+(?:(?:np\.)?array\()?\[([^\[\]]*+)\]\)?\s*+", text):  # as Python prints a list
        text = listed[1].replace("\n", " ")
    if text.count("\n") > MAX_ROWS + SLACK:
        raise too_many("rows", MAX_ROWS)
    if max(map(text.count, "\t;|,")) > MAX_CELLS:
        raise too_many("cells", MAX_CELLS)
    lines = [line if line.strip(" ") else "" for line in text.split("\n")]
    if len(re.split(r"[ \t;|,]+", max(lines, key=len), maxsplit=MAX_ROWS)) > MAX_ROWS:
        raise too_many("cells in a row", MAX_ROWS)
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    aside, comment = _asides(text, lines)
    numbers = np.delete(np.arange(1, len(lines) + 1), aside)
    if aside:
        lines = [lines[number - 1] for number in numbers.tolist()]
    name = _separator(lines, declared[1] if declared else "", context)
    if name == "space":
        cells, widths = pad_rows(spaced_rows(lines, numbers), len(lines))
        remark = words_of(comment)
    else:
        swallowed: list[int] = []
        cells, widths = pad_rows(_rows(lines, SEPARATORS[name], numbers, swallowed), len(lines))
        numbers, remark = np.delete(numbers, swallowed), _cells(comment, name)
    return Grid(cells, numbers, widths, "line", name, tuple(cell.strip() for cell in remark))


def _asides(text: str, lines: list[str]) -> tuple[list[int], str]:
    """The lines that are comments, rules or fences, and the text of the last comment before any data."""
    found, comment, line, position, leading = list[int](), "", 0, 0, True
    for start in (match.start() for match in _MAYBE_ASIDE.finditer(text)):
        after = line + 1 if found or position else 0
        line, position = line + text.count("\n", position, start), start
        match = _ASIDE.fullmatch(lines[line])
        leading = leading and not any(map(_DATA.match, lines[after:line]))
        if match and (lines[line].strip() != "---" or line < 3):  # further down, it is a missing value
            found.append(line)
            comment = (match["comment"] or comment) if leading else comment
    return found, comment


def _separator(lines: list[str], declared: str, context: ReadContext) -> str:
    """The one that leaves the most digits in cells that are numbers or dates."""
    filled = [line for line in lines if line and not line.isspace()]
    sample = [filled[k][:2000] for k in sample_indices(len(filled), 100).tolist()]
    scores = {name: sum(digits_read(_cells(line, name)) for line in sample) for name in SEPARATORS}
    present = [name for name, mark in SEPARATORS.items() if any(mark in line.strip(" ") for line in sample)]
    spaced = [len(row) > 1 and _is_numeric(row) for line in sample if digits_read(row := _cells(line, "space"))]
    scores["space"] *= 2 * sum(spaced) >= len(spaced)  # otherwise the spaces are inside cells, or this is prose
    best: str | None = max([*present, "none"], key=scores.__getitem__)
    cause = ""
    if best != "none" and scores["none"] == scores[best or ""] > 0:
        best, cause = _one_column_or_two(filled[:200], best or "")
    best = next((name for name, mark in SEPARATORS.items() if mark == declared), best)
    context.preview = preview(["the file's lines"], np.array(filled[:6], object)[:, None])
    offered = [name for name in SEPARATORS if name in (*present, "none", best, context.choices.separator)]
    return context.ask("separator", "What separates the columns?", {n: _WORDS[n] for n in offered}, best, cause)


def _is_numeric(row: list[str]) -> bool:
    return 3 * sum(kind(cell) != TEXT for cell in row) > len(row)


def _one_column_or_two(lines: list[str], name: str) -> tuple[str | None, str]:
    """A line such as 12,5 may be one number or two. Returns the separator, or None and the doubt."""
    typed = [kind(line.strip()) in (NUMBER, DATE) for line in lines]
    if not any(typed) or name not in ("comma", "space"):
        return name, ""
    split = [k for k, line in enumerate(lines) if typed[k] and len(_cells(line, name)) > 1]
    above = [line for line, good in zip(lines[: (split or [typed.index(True)])[0]], typed, strict=False) if not good]
    head = _cells(above[-1], name) if above else []
    if name == "comma" and len(head) > 1 and ", " not in above[-1]:  # unlike "Temperature, °C"
        return name, ""
    if len(split) < sum(typed):
        return "none", ""
    firsts = [_cells(lines[k], name)[0].strip() for k in split]
    if kind(firsts[0]) == DATE:  # a value after it, rather than a fraction of its second
        return name, ""
    steps = np.diff([int(cell) for cell in firsts if re.fullmatch(r"-?[0-9]{1,15}", cell)])
    if len(head) != 1 and len(steps) > 1 and steps.all() and 2 * (steps == steps[0]).sum() > len(steps):
        return name, ""
    if len(head) == 1 and not (len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())):
        return "none", ""
    return None, f"A line such as {quote(lines[split[0]].strip())} may be one number or several."


def _cells(line: str, name: str) -> list[str]:
    if name == "space":
        return join_date_words(words_of(line))
    return next(csv.reader([line[:100_000]], delimiter=SEPARATORS[name], skipinitialspace=True), [])


def _rows(lines: list[str], mark: str, numbers: Rows, swallowed: list[int]) -> Iterator[list[str]]:
    """Adds to `swallowed` each line that continues a cell in quotes."""
    reader, done = csv.reader((line + "\n" for line in lines), delimiter=mark, skipinitialspace=True), 0
    try:
        for row in reader:
            if reader.line_num > done + 1:
                _check_quotes(lines[done + 1 : reader.line_num], mark, len(row), numbers[done])
                swallowed += range(done + 1, reader.line_num)
            done = reader.line_num
            yield row
    except csv.Error:
        raise ModelError(
            f'Line {numbers[done]:,} has a cell of over {csv.field_size_limit():,} letters, or a quotation mark (") '
            "that is never closed. Correct it."
        ) from None


def _check_quotes(inside: list[str], mark: str, width: int, line: int) -> None:
    """A stray quotation mark would make one cell of the rows below it."""
    for text in inside:
        cells = text.replace('"', "").split(mark)
        if len(cells) >= width and digits_read(cells[:1] if text.endswith('"') or f'"{mark}' in text else cells):
            raise ModelError(
                f'Line {line:,} opens a quotation mark (") that takes in the rows below. Remove or close it.'
            )
