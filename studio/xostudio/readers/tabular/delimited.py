"""Text to a grid: comments, the separator and quotes."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from xograph import ModelError
from xograph.errors import quote

from ..choices import Interview
from .datings import month_number
from .grid import DATE, MAX_CELLS, MAX_ROWS, NUMBER, SLACK, Grid, gathered, kind, preview, spread, too_many

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\0"}
_WORDS = {name: f"{name.title()}s" for name in SEPARATORS} | {"none": "Nothing: there is one column"}
_ASIDE = re.compile(
    r"[ \t]*+(?:(?:#(?!#*+$|#{3,}+[,;\t]|n/[ad]|nv\b|[a-z/0]++[!?])|%|//)[#% ]*+(?P<comment>.*)"
    r"|```.*|[|+]?[ :]*+[-=_]{3}[-=_+|: ]*+|[(\[]?\d++ (?:rows?|records?)\b.*)",
    re.IGNORECASE,
)
_MAYBE_ASIDE = re.compile(r"^[ \t]*+(?:[#%`=_]|//|[|+]?[ :]*+---|[(\[]?\d++ r)", re.MULTILINE)
_WORD = re.compile(r'"[^"]*+"|[^ \t]++(?: [(\[][^)\]]{1,20}+[)\]](?<!\d\)))?')


def text_grid(text: str, interview: Interview) -> Grid:
    if text.count("\n") > MAX_ROWS + SLACK:
        raise too_many("rows", MAX_ROWS)
    if max(map(text.count, "\t;|,")) > MAX_CELLS:
        raise too_many("cells", MAX_CELLS)
    lines = [line if line.strip(" ") else "" for line in text.split("\n")]
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    aside, comment = _asides(text, lines)
    numbers = np.delete(np.arange(1, len(lines) + 1), aside)
    if aside:
        lines = [lines[number - 1] for number in numbers.tolist()]
    name = _separator(lines, declared[1] if declared else "", interview)
    if name == "space":
        cells, widths = gathered(_spaced_rows(lines, numbers), len(lines))
        remark = _words(comment)
    else:
        swallowed: list[int] = []
        cells, widths = gathered(_rows(lines, SEPARATORS[name], numbers, swallowed), len(lines))
        numbers, remark = np.delete(numbers, swallowed), _cells(comment, name)
    return Grid(cells, numbers, widths, "line", name, tuple(cell.strip() for cell in remark))


def _asides(text: str, lines: list[str]) -> tuple[list[int], str]:
    """The lines that are comments, rules or fences, and the text of the last comment before any data."""
    found, comment, line, position, leading = list[int](), "", 0, 0, True
    for start in (match.start() for match in _MAYBE_ASIDE.finditer(text)):
        after = line + 1 if found or position else 0
        line, position = line + text.count("\n", position, start), start
        match = _ASIDE.fullmatch(lines[line])
        leading = leading and not any(map(str.strip, lines[after:line]))
        if match and (lines[line].strip() != "---" or line < 3):  # further down, it is a missing value
            found.append(line)
            comment = (match["comment"] or comment) if leading else comment
    return found, comment


def _separator(lines: list[str], declared: str, interview: Interview) -> str:
    """The one that leaves the most digits in cells that are numbers or dates."""
    filled = [line for line in lines if line and not line.isspace()]
    sample = [filled[k][:2000] for k in spread(len(filled), 100).tolist()]
    scores = {name: sum(_score(_cells(line, name)) for line in sample) for name in SEPARATORS}
    present = [name for name, mark in SEPARATORS.items() if any(mark in line.strip(" ") for line in sample)]
    spaced = [len(words) > 1 for line in sample if _score(words := _words(line))]
    scores["space"] *= 2 * sum(spaced) >= len(spaced)  # a space here and there is part of a cell
    best: str | None = max([*present, "none"], key=scores.__getitem__)
    cause = ""
    if best != "none" and scores["none"] == scores[best or ""] > 0:
        best, cause = _one_column_or_two(filled[:200], best or "")
    best = next((name for name, mark in SEPARATORS.items() if mark == declared), best)
    interview.preview = preview(["the file's lines"], np.array(filled[:6], object)[:, None])
    offered = [name for name in SEPARATORS if name in (*present, "none", best, interview.choices.separator)]
    return interview.ask("separator", "What separates the columns?", {n: _WORDS[n] for n in offered}, best, cause)


def _score(cells: Iterable[str]) -> int:
    return sum(sum(map(str.isdigit, cell)) for cell in cells if kind(cell.strip()) in (NUMBER, DATE))


def _one_column_or_two(lines: list[str], name: str) -> tuple[str | None, str]:
    """A line such as 12,5 may be one number or two. Returns the separator, or None and the doubt."""
    typed = [kind(line.strip()) in (NUMBER, DATE) for line in lines]
    if not any(typed):
        return name, ""
    first = typed.index(True)
    rows = [_cells(line, name) for line, good in zip(lines, typed, strict=True) if good]
    head = _cells(lines[first - 1], name) if first else []
    split = [row for row in rows if len(row) > 1]
    if not split:
        return (name if len(head) > 1 and name != "space" and ", " not in lines[first - 1] else "none"), ""
    if name not in ("comma", "space"):
        return name, ""
    if name == "comma" and len(head) == len(split[0]) and ", " not in lines[first - 1]:
        return name, ""
    if len(split) < len(rows) and not any(kind(row[-1]) != NUMBER for row in split):
        return "none", ""
    starts = np.array([int(row[0]) for row in split if re.fullmatch(r"-?\d{1,15}", row[0].strip())])
    steps = np.diff(starts)
    if len(head) != 1 and len(steps) > 1 and steps.all() and 2 * (steps == steps[0]).sum() > len(steps):
        return name, ""
    if len(head) == 1 and not (len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())):
        return "none", ""
    example = next(line for line in lines[first:] if len(_cells(line, name)) > 1)
    return None, f"A line such as {quote(example.strip())} may be one number or several."


def _cells(line: str, name: str) -> list[str]:
    if name == "space":
        return _joined(_words(line))
    return next(csv.reader([line[:100_000]], delimiter=SEPARATORS[name], skipinitialspace=True), [])


def _rows(lines: list[str], mark: str, numbers: np.ndarray, swallowed: list[int]) -> Iterator[list[str]]:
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
        if len(cells) >= width and _score(cells[:1] if text.endswith('"') or f'"{mark}' in text else cells):
            raise ModelError(
                f'Line {line:,} opens a quotation mark (") that takes in the rows below. Remove or close it.'
            )


def _words(line: str) -> list[str]:
    if '"' not in line and "(" not in line and "[" not in line:
        words = line.replace("\t", " ").split(" ", 20 * MAX_ROWS)
        return [word for word in words if word]
    return [word.strip('"') for word in _WORD.findall(line)]


def _joined(words: list[str]) -> list[str]:
    """Puts together again the words of a date, such as 31 Jan 2024, and a time and its AM or PM."""
    cells, k = [], 0
    while k < len(words):
        size = next((n for n in (3, 2) if _is_phrase(words[k : k + n], n)), 1)
        cells.append(" ".join(words[k : k + size]))
        k += size
    return cells


def _is_phrase(words: list[str], size: int) -> bool:
    lettered = any(word.isalpha() or month_number(word) or word[:1] in "Qq" for word in words)
    return len(words) == size and lettered and kind(" ".join(words)) == DATE and (size == 3 or len(words[1]) > 1)


def _spaced_rows(lines: list[str], numbers: np.ndarray) -> Iterator[list[str]]:
    """Spaces leave no trace of an empty cell, so the cells of a short row are placed under those of a full one."""
    sample = [lines[k][:100_000] for k in spread(len(lines), 100).tolist()]
    data = [line for line in sample if _score(_words(line))] or [""]
    full = max(reversed(data), key=lambda line: [len(_words(other)) for other in data].count(len(_words(line))))
    heads = [line for line in islice(lines, 100) if line.strip() and not _score(_words(line))]
    phrases = len(_joined(_words(full))) < len(_words(full)) and not any(
        len(_words(head)) == len(_words(full)) for head in heads
    )
    width = len(_joined(_words(full)) if phrases else _words(full))
    spans = [match.span() for match in _WORD.finditer(full)]
    for number, line in zip(numbers.tolist(), lines, strict=True):
        if len(line) > 10**6 and line.count(" ") > MAX_CELLS:
            raise too_many("cells", MAX_CELLS)
        row = _joined(_words(line)) if phrases else _words(line)
        if len(row) == width or not row:
            yield row
        elif 2 * sum(kind(cell) in (NUMBER, DATE) for cell in row) <= len(row):
            wide = re.split(r"\s{2,}", line.strip())
            yield wide if len(wide) == width else row
        elif len(row) < width and not phrases:
            yield _aligned(row, line, spans, number)
        else:
            yield row


def _aligned(row: list[str], line: str, spans: list[tuple[int, int]], number: int) -> list[str]:
    cells = [""] * len(spans)
    for cell, match in zip(row, _WORD.finditer(line), strict=False):
        under = [k for k, (start, end) in enumerate(spans) if start < match.end() and match.start() < end]
        if len(under) != 1 or cells[under[0]]:
            raise ModelError(
                f"Line {number:,} has {len(row)} of the {len(spans)} cells, and spaces do not show which are missing. "
                "Write NA in the empty ones."
            )
        cells[under[0]] = cell
    return cells
