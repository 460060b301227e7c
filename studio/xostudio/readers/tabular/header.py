"""Finding the header row, and the names of the columns."""

import re
import unicodedata
from collections import Counter

import numpy as np

from ...formatting import shortened
from ..choices import ReadContext
from .grid import TEXT, Cells, kind
from .names import is_unit, name_role
from .shapes import Mask, Rows


def choose_header(
    cells: Cells, lines: Rows, start: int, used: Mask, place: str, context: ReadContext
) -> tuple[int, int | None]:
    """The first row of data, and the row of names if there is one. A preamble may be wider than the columns `used`."""
    header = _header(cells[:start], lines, used)
    shown = {*range(max(start - 8, 0), min(start + 3, len(cells) - 1)), *([] if header is None else [header])}
    shown |= {row for row in np.flatnonzero(lines == _whole(context.choices.header)).tolist() if row < len(cells) - 1}
    options = {"none": "There are none"} | {
        str(lines[row]): f"{place.title()} {lines[row]}: {shortened(', '.join(cells[row, :6].tolist()), 36)}"
        for row in sorted(shown)
    }
    default = "none" if header is None else str(lines[header])
    answer = context.ask("header", "Where are the columns' names?", options, default)
    if answer == "none":
        return start, None
    header = int(np.searchsorted(lines, int(answer)))
    return max(start, header + 1), header


def _whole(text: str | None) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,9}", text) else 0


def _header(above: Cells, lines: Rows, used: Mask) -> int | None:
    """Of the rows just above the data, the fullest that is not one of units."""
    last = len(above) - 1
    near = [row for row in range(max(last - 3, 0), last + 1) if lines[last] - lines[row] <= last - row + 1]

    def merit(row: int) -> tuple[bool, int, bool, int]:
        names = [name for name in above[row, used].tolist() if name]
        timed = any(name_role(name) in ("date", "time", "year", "month") for name in names)
        units = row > near[0] and 2 * sum(map(is_unit, names)) >= len(names) and all(above[row - 1, used] != "")
        return not units, len(set(names)) + (above[row, 0] == ""), timed, row

    header = max(near, key=merit, default=None)
    if header is None:
        return None
    title = above[header, 0] != "" and (above[header] != "").sum() == 1 < above.shape[1]
    return None if title else header


def names_of(above: Cells, header: int, used: Mask, short: bool) -> list[str]:
    names = above[header].tolist()
    if short and len(names) > 2 and all(names[:-1]):
        names = ["", *names[:-1]]  # R and pandas print no name over the rows' labels
    own = [name for name, has_data in zip(names, used, strict=True) if name or has_data]
    if header and len(set(filter(None, own))) < len(own) - 1 + all(own):  # a row of groups tells them apart
        group = ""
        for k, cell in enumerate(above[header - 1].tolist()):
            group = cell or group
            names[k] = f"{group} {names[k]}".strip()
    for row in above[header + 1 : header + 3].tolist():
        for k, cell in enumerate(row):
            if kind(cell) == TEXT:
                names[k] = f"{names[k]} ({cell.strip('()[]')})" if names[k] else cell
    return list(names)


def unique_names(names: list[str], numbers: tuple[int, ...]) -> tuple[str, ...]:
    tidy = [" ".join(unicodedata.normalize("NFC", name[:120]).split()) for name in names]
    counts = Counter(tidy)
    pairs = [
        (k, f"{name or 'column'} {k}" if counts[name] > 1 or not name else name)
        for k, name in zip(numbers, tidy, strict=True)
    ]
    clash = len({name for _, name in pairs}) < len(pairs)
    return tuple(f"{k}: {name}" if clash else name for k, name in pairs)
