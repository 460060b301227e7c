"""The canvas as a TikZ picture, for a paper or a lecture."""

import re
from collections.abc import Sequence
from itertools import pairwise
from math import isfinite
from typing import NamedTuple
from unicodedata import category, east_asian_width, normalize

from xograph import ModelError
from xograph.internal.support import quote, suggest

from ...formatting import shortened

UNIT = 1 / 60  # centimetres to a canvas unit
MAX_SIDE = 480.0  # centimetres; TeX stops at 575, and PDF readers at 508
MAX_LETTERS = 40
KINDS = ("x", "o")
LOOKS = ("", "unknown", "exact", "missing", "copy")
FITS_INSIDE = {"x": 4.0, "o": 3.2}  # letters

_STYLES = r"""  every node/.style={scale=SCALE},
  x node/.style={circle, draw, fill=white, minimum size=8mm, inner sep=0pt, font=\small},
  o node/.style={rectangle, draw, fill=black!12, minimum size=6.7mm, inner sep=0pt, font=\small},
  unknown/.style={densely dashed, text=black!60},
  exact/.style={very thick},
  missing/.style={densely dotted, fill=white, text=black!60},
  copy/.style={draw=black!45, text=black!60},
  long name/.style={anchor=north, fill=white, inner sep=1pt, font=\footnotesize},
  link/.style={semithick},
  fill link/.style={semithick, dashed, draw=red!70!black},
  x group/.style={draw=black!60, fill=blue!6, rounded corners=ROUNDmm},
  o group/.style={draw=black!60, fill=black!4},"""
_LATIN = r"""% Compile with pdflatex or lualatex. Names with letters outside Latin-1 would need lualatex.
\documentclass[tikz, border=4pt]{standalone}
\usepackage[T1]{fontenc}
\usepackage{lmodern}"""
_UNICODE = r"""% !TeX program = lualatex
% Compile with lualatex, which names outside Latin-1 need. If a letter is missing, add a font that has it below.
\documentclass[tikz, border=4pt]{standalone}
\usepackage{fontspec}
\def\sparefonts{}
\foreach \spare in {DejaVu Serif, DejaVu Sans, Times New Roman, Noto Serif CJK SC, Droid Sans Fallback,
    FandolSong-Regular.otf, Microsoft YaHei, Arial Unicode MS} {
  \IfFontExistsTF{\spare}{\xdef\sparefonts{\sparefonts "\spare:mode=node;",}}{}
}
\directlua{luaotfload.add_fallback("spare", {\sparefonts})}
\setmainfont{Latin Modern Roman}[RawFeature={fallback=spare}]"""
_ESCAPES = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",  # the default encoding has no straight double quote in other faces
    "…": r"\dots{}",
}


class Node(NamedTuple):
    """In canvas units, with y downward. `kind` is one of `KINDS`, and `look` one of `LOOKS`."""

    name: str
    kind: str
    x: float
    y: float
    look: str = ""


class Edge(NamedTuple):
    start: tuple[float, float]
    end: tuple[float, float]
    fill: bool = False


class Box(NamedTuple):
    """An aggregate's outline, by its centre."""

    kind: str
    x: float
    y: float
    width: float
    height: float


def tikz_picture(nodes: Sequence[Node], edges: Sequence[Edge], boxes: Sequence[Box] = ()) -> str:
    """A `standalone` document, to be saved as UTF-8. A picture too large for TeX is scaled down."""
    corners = [((b.x - b.width / 2, b.y - b.height / 2), (b.x + b.width / 2, b.y + b.height / 2)) for b in boxes]
    points = [(node.x, node.y) for node in nodes] + [point for pair in (*edges, *corners) for point in pair[:2]]
    xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
    if not all(map(isfinite, xs + ys)):
        raise ModelError("A part of the picture has no position. Arrange the graph again.")
    left, bottom = min(xs), max(ys)
    scale = MAX_SIDE / max(MAX_SIDE, UNIT * (max(xs) - left), UNIT * (bottom - min(ys)))

    def at(x: float, y: float) -> str:
        return f"({_decimal((x - left) * UNIT * scale)}, {_decimal((bottom - y) * UNIT * scale)})"

    lines = [rf"\draw[{'fill link' if edge.fill else 'link'}] {at(*edge.start)} -- {at(*edge.end)};" for edge in edges]
    for box, (first, second) in zip(boxes, corners, strict=True):
        lines.append(rf"\draw[{_style(box.kind, 'group')}] {at(*first)} rectangle {at(*second)};")
    for node in nodes:
        style, (text, letters) = _style(node.kind, "node", node.look), _typeset(node.name)
        inside = letters <= FITS_INSIDE[node.kind]
        lines.append(rf"\node[{style}] at {at(node.x, node.y)} {{{text if inside else ''}}};")
        if not inside:
            lines.append(rf"\node[long name] at {at(node.x, node.y + (27 if node.kind == 'x' else 23))} {{{text}}};")
    body = "".join(f"  {line}\n" for line in lines)
    styles = _STYLES.replace("SCALE", _decimal(max(scale, 0.01))).replace("ROUND", _decimal(4 * scale))
    return (
        f"{_LATIN if max(body, default='') <= 'ÿ' else _UNICODE}\n\\begin{{document}}\n"
        "% The picture can be pasted alone into a document that has \\usepackage{tikz}.\n"
        f"\\begin{{tikzpicture}}[\n{styles}\n]\n{body}\\end{{tikzpicture}}\n\\end{{document}}\n"
    )


def _style(kind: str, part: str, look: str = "") -> str:
    for noun, value, choices in ("kind", kind, KINDS), ("look", look, LOOKS):
        if value not in choices:
            raise ModelError(f"A node cannot have the {noun} {quote(value)}. {suggest(value, choices)}")
    return f"{kind} {part}, {look}" if look else f"{kind} {part}"


def _typeset(name: str) -> tuple[str, float]:
    """A name in LaTeX, and its width in letters."""
    text = shortened(normalize("NFC", name), MAX_LETTERS)
    if found := re.fullmatch(r"([A-Za-z])(?:([0-9]*)|\[([0-9,]+)\])", text):
        index = found[2] or found[3] or ""
        return f"${found[1]}_{{{index}}}$" if index else f"${text}$", 1 + 0.7 * len(index)
    text = "".join(" " if category(c)[0] in "CZ" else c for c in text)
    # A kern keeps -- and << from becoming a dash and a quotation mark.
    escaped = "".join(
        _ESCAPES.get(c, c) + r"\kern0pt" * (c == after and c in "-,<>") for c, after in pairwise(text + " ")
    )
    widths = (
        2 if east_asian_width(c) in "WF" or c in "MW" else 1.6 if c.isupper() or c in "mw@%&=+<>#" else 1 for c in text
    )
    return escaped, sum(widths)


def _decimal(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")
