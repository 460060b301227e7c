"""Text and HTML tables for printing models and results. Users' text is escaped in both."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple
from unicodedata import combining, east_asian_width

GAP = "..."
LONGEST = 72  # characters in a cell
Row = Sequence[str]


class Block(NamedTuple):
    """A table, whose first row is its heading. The last `numeric` columns are set flush right."""

    rows: Sequence[Row]
    numeric: int = 0

    def lines(self) -> list[str]:
        rows = [[printable(cell) for cell in row] for row in self.rows]
        widths = [max(_width(row[k]) for row in rows if k < len(row)) for k in range(len(rows[0]))]

        def padded(k: int, cell: str) -> str:
            room = " " * (widths[k] - _width(cell))
            return room + cell if self._is_numeric(k) else cell + room

        return ["  ".join(padded(k, cell) for k, cell in enumerate(row)).rstrip() for row in rows]

    def html(self) -> str:
        def line(tag: str, row: Row) -> str:
            sides = ("right" if self._is_numeric(k) else "left" for k in range(len(row)))
            cells = (f'<{tag} style="text-align: {s}">{_escaped(c)}</{tag}>' for s, c in zip(sides, row, strict=True))
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(line("td", [*row, *[""] * (len(self.rows[0]) - len(row))]) for row in self.rows[1:])
        return f"<table><thead>{line('th', self.rows[0])}</thead><tbody>{body}</tbody></table>"

    def _is_numeric(self, column: int) -> bool:
        return column >= len(self.rows[0]) - self.numeric


class Printable:
    """`print` and notebooks show the parts, each a line or a table. `repr` stays one line."""

    def _parts(self) -> list[str | Block]:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n\n".join(printable(p) if isinstance(p, str) else "\n".join(p.lines()) for p in self._shown())

    def _repr_html_(self) -> str:
        parts = (f"<p>{_escaped(part)}</p>" if isinstance(part, str) else part.html() for part in self._shown())
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _shown(self) -> list[str | Block]:
        return [
            clipped(part, 6 * LONGEST)
            if isinstance(part, str)
            else part._replace(rows=[list(map(clipped, row)) for row in part.rows])
            for part in self._parts()
            if (part if isinstance(part, str) else part.rows[1:])
        ]


def abridged(count: int, most: int, rows_of: Callable[[int], Sequence[Row]]) -> list[Row]:
    """The rows of so many items or, past `most`, those of the first and the last few with a gap between."""
    if count <= most:
        return [row for k in range(count) for row in rows_of(k)]
    head, tail = (
        [row for k in part for row in rows_of(k)] for part in (range(most // 2), range(count - most // 2, count))
    )
    return [*head, [GAP], *tail]


def few(count: int, most: int, text_of: Callable[[int], str], between: str = ", ") -> str:
    """The same on one line."""
    return between.join(row[0] for row in abridged(count, most, lambda k: [[text_of(k)]]))


def clipped(text: str, most: int = LONGEST) -> str:
    return text if len(text) <= most else text[: most - 12] + GAP + text[-9:]


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _escaped(text: str) -> str:
    return escape(printable(text))


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(0 if combining(c) else 1 + (east_asian_width(c) in "WF") for c in text)
