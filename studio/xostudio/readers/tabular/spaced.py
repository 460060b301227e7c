"""Splitting text whose columns have only spaces between them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from xograph import ModelError

from .date_formats import month_number
from .grid import DATE, NUMBER, digits_read, kind, sample_indices
from .shapes import Rows

_WORD = re.compile(r'"[^"]*+"|[^ \t]++(?: [(\[][^)\]]{1,20}+[)\]](?<!\d\)))?')
_PEEK = 20_000  # letters of a line


def words_of(line: str) -> list[str]:
    if '"' not in line and "(" not in line and "[" not in line:
        words = line.replace("\t", " ").split(" ")
        return [word for word in words if word]
    return [word.strip('"') for word in _WORD.findall(line)]


def join_date_words(words: list[str]) -> list[str]:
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


def spaced_rows(lines: list[str], numbers: Rows) -> Iterator[list[str]]:
    """Spaces leave no trace of an empty cell, so the cells of a short row are placed under those of a full one."""
    sample = [lines[k][:_PEEK] for k in sample_indices(len(lines), 100).tolist()]
    by_width = defaultdict(list)
    for line in sample:
        if digits_read(words := words_of(line)):
            by_width[len(words)].append(line)
    count = max(by_width, key=lambda count: (len(by_width[count]), count), default=0)
    full = by_width[count][-1] if count else ""
    heads = [len(words) for line in lines[:100] if not digits_read(words := words_of(line[:_PEEK]))]
    phrases = (
        len(join_date_words(words_of(full))) < count and count not in heads
    )  # unless each word has a name of its own
    width = len(join_date_words(words_of(full))) if phrases else count
    spans = [match.span() for match in _WORD.finditer(full)]
    for k, (number, line) in enumerate(zip(numbers.tolist(), lines, strict=True)):
        row = join_date_words(words_of(line)) if phrases else words_of(line)
        if len(row) == width or not row:
            yield row
        elif 2 * sum(kind(cell) in (NUMBER, DATE) for cell in row[:100]) <= len(row[:100]):
            yield _under(lines[k - 1] * bool(k), row, line, width) or _heading(row, line, width)
        else:
            yield _aligned(row, line, spans, number) if len(row) < width and not phrases else row


def _under(above: str, words: list[str], line: str, width: int) -> list[str] | None:
    """Units may stand under only some of the names."""
    if len(words) < width == len(names := words_of(above)) and not digits_read(names):
        with suppress(ModelError):
            return _aligned(words, line, [match.span() for match in _WORD.finditer(above)], 0)
    return None


def _heading(words: list[str], line: str, width: int) -> list[str]:
    """Names may have spaces in them. If it is not clear which, the line is left whole, as a title."""
    wide = re.split(r"\s{2,}", line.strip())
    if len(wide) == width or len(words) < width:
        return wide if len(wide) == width else words
    return [words[0], " ".join(words[1:])] if width == 2 else [line]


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
