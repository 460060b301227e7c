"""Observations and estimates, typeset as MathML with their real numbers."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from xograph import CanonicalForm, Estimate, Observation
from xograph.internal.graph import Noise
from xograph.internal.support import Floats

from ...formatting import number_text, shortened
from ...shell.markup import Child, Element, tag

MAX_WRITTEN = 6  # rows or columns; a larger matrix becomes a heat map
MAX_CELLS = 64  # along a heat map's side
LEVELS = 5
MAX_TERMS = 4  # beyond which the variables are stacked into one vector


def line(*pieces: Child) -> Element:
    """A formula, which may break between its pieces."""
    return tag("div.formula", *(tag("math", piece, displaystyle="true") for piece in pieces if piece))


def run(*children: Child) -> Element:
    return tag("mrow", *children)


def operator(text: str) -> Element:
    gap = "0.25em" if text in "=≠≈+−" else None
    return tag("mo", text, lspace=gap, rspace=gap, stretchy="false")


def name(text: str) -> Element:
    return tag("mtext.name", shortened(text, 18))


def symbol(letter: str, index: Child = None) -> Element:
    base = tag("mi", letter)
    return base if index is None else tag("msub", base, tag("mn", index) if isinstance(index, str) else index)


def listing(parts: Iterable[Child]) -> Element:
    spaced = [child for part in parts for child in (operator(","), part)]
    return run(*spaced[1:])


def names(texts: Sequence[str]) -> Element:
    return listing(map(name, _few(texts, 3)))


def stacked(texts: Sequence[str]) -> Element:
    return name(texts[0]) if len(texts) == 1 else _bracketed([[name(text)] for text in _few(texts, MAX_WRITTEN, "⋮")])


def matrix(values: Floats) -> Element:
    """A vector is a column. NaN is shown as a question mark."""
    grid = values[:, None] if values.ndim == 1 else values
    if max(grid.shape) > MAX_WRITTEN:
        return tag("mtext", heat_map(grid))
    cells = [[tag("mn" if value else "mn.zero", number_text(value)) for value in numbers] for numbers in grid]
    return cells[0][0] if grid.size == 1 else _bracketed(cells)


def heat_map(grid: Floats) -> Element:
    """Blue is positive and orange negative. Each cell of a very large matrix shows the largest entry that it covers."""
    shape, cells = grid.shape, np.nan_to_num(grid)
    for axis in 0, 1:
        starts = np.unique(np.linspace(0, shape[axis], MAX_CELLS, endpoint=False).astype(int))
        high, low = (extreme.reduceat(cells, starts, axis) for extreme in (np.maximum, np.minimum))
        cells = np.where(high >= -low, high, low)
    largest = abs(cells).max()
    levels = np.sign(cells) * np.ceil(LEVELS * np.sqrt(abs(cells) / (largest or 1)))
    paths = [
        tag(
            "path.positive" if level > 0 else "path.negative",
            d="".join(f"M{j} {i}h1v1h-1z" for i, j in np.argwhere(levels == level)),
            opacity=abs(level) / LEVELS,
        )
        for level in np.unique(levels[levels != 0]).tolist()
    ]
    (height, width), side = cells.shape, min(0.7, 9 / max(cells.shape))
    size = f"{shape[0]} × {shape[1]}"
    picture = tag(
        "svg",
        tag("title", f"{size}; the darkest entry has size {number_text(largest)}"),
        *paths,
        viewBox=f"0 0 {width} {height}",
        preserveAspectRatio="none",
        style=f"width: {max(side * width, 0.7):.2f}rem; height: {max(side * height, 0.7):.2f}rem",
        role="img",
    )
    return tag("span.heat", picture, tag("small", size), data_role="heat-map")


def equation(
    z: Floats, A: Mapping[str, Floats], noise: Noise, groups: Sequence[Sequence[str]] | None = None
) -> Element:
    """`z = sum A x + G u`. The variables of each group are stacked."""
    if not len(z):
        return tag("p.hint", "no rows: it says nothing")
    if groups is None:
        groups = [[each] for each in A] if len(A) <= MAX_TERMS else [list(A)]
    pieces = []
    for group in groups:
        block = np.hstack([A[each] for each in group])
        minus = block.size == 1 and block.item() < 0
        factor = None if block.size == 1 and abs(block.item()) == 1 else matrix(abs(block) if minus else block)
        pieces.append(("−" if minus else "+", run(factor, tag("mspace", width="0.2em"), stacked(group))))
    kind, values = noise
    if values.any():
        same = kind == "sigma" and len(set(values.tolist())) == 1
        factor = matrix(values[:1] if same else np.diag(values) if kind == "sigma" else values)
        root = tag("msup", factor, tag("mn", "½")) if kind == "cov" and values.size > 1 else factor
        root = tag("msqrt", factor) if kind == "cov" and values.size == 1 else root
        unit = (values == 1).all() and (same or values.size == 1)
        pieces.append(("+", symbol("u") if unit else run(root, tag("mspace", width="0.2em"), symbol("u"))))
    first, *rest = pieces or [("+", tag("mn", "0"))]
    start = run(operator("="), tag("mo", "−", form="prefix") if first[0] == "−" else None, first[1])
    return line(matrix(z), start, *(run(operator(sign), term) for sign, term in rest))


def rows(observation: Observation, groups: Sequence[Sequence[str]] | None = None, scaled: bool = False) -> Element:
    """A message's rows have arbitrary units, so `scaled` makes each one's largest coefficient 1."""
    A, z, sd = observation.A, observation.z, np.sqrt(observation.variance)
    if scaled and A and len(z):
        whole = np.hstack(list(A.values()))
        scale = whole[np.arange(len(z)), abs(whole).argmax(axis=1)]
        scale[scale == 0] = 1
        A, z, sd = {key: block / scale[:, None] for key, block in A.items()}, z / scale, sd / abs(scale)
    return equation(z, A, Noise("sigma", sd), groups)


def blocks(form: CanonicalForm) -> Element:
    """The four blocks of the canonical form, each beside its meaning."""
    x = stacked(list(form.dims)) if form.dims else None
    right = [
        [run(matrix(form.M1), x), run(operator("+"), symbol("u", "1"))] if len(form.y1) else [],
        [run(matrix(form.M2), x)] if len(form.y2) else [],
        [symbol("u", "3")],
        [tag("mn", "0")],
    ]
    meanings = "noisy rows", "exact rows", "innovations", "parity checks"
    cells: list[Child] = []
    for k, (y, meaning) in enumerate(zip((form.y1, form.y2, form.y3, form.y4), meanings, strict=True)):
        cells.append(tag("dt", line(symbol("y", str(k + 1))), meaning))
        if not len(y):
            cells.append(tag("dd.hint", "none"))
            continue
        sign = operator("≠" if k == 3 and not form.consistent else "=")
        shown = np.zeros_like(y) if k == 3 and form.consistent else y
        cells.append(tag("dd", line(matrix(shown), run(sign, right[k][0]), *right[k][1:])))
    return tag("dl.blocks", *cells, data_role="canonical-form")


def moments(variables: Sequence[str], estimate: Estimate) -> Element:
    mean = run(stacked(variables), operator("≈"), matrix(estimate.mean))
    return line(run(mean, tag("mspace", width="1.2em")), run(symbol("P"), operator("="), matrix(estimate.covariance)))


def _bracketed(cells: Sequence[Sequence[Child]]) -> Element:
    """The style content draws the brackets, which then need no mathematical font."""
    return tag("mtable", *(tag("mtr", *(tag("mtd", cell) for cell in each)) for each in cells))


def _few(texts: Sequence[str], most: int, gap: str = "…") -> list[str]:
    return list(texts) if len(texts) <= most else [*texts[: most - 2], gap, texts[-1]]
