"""Parsing numbers with either decimal mark, grouped digits, a currency or a unit."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xograph.internal.support import Floats

from .shapes import LONGEST, Mask, by_shape, shape_of

_MONEY = r"(?:[a-z]{0,2}\$|[€£¥₹₽₩₺₪]|usd|eur|gbp|chf|jpy|cny|inr|sek|nok|dkk|cad|aud|kr\.?|zł)"
_NUMERAL = re.compile(
    rf"(?:=\"|')?(?P<before>(?:[-+(] ?)?(?:{_MONEY} ?)?[-+(]?)"
    r"(?P<digits>[.,]?9(?:[9.,' ]*9)?\.?)(?P<power>[ed][-+]?9{1,3})?"
    r"(?P<after>[-)]?) ?(?P<unit>(?:[^\W\d]|[%‰°℃℉$€£¥₹₽₩₺₪]|/(?!9))[\w%°/^·$€]{0,7})?(?P<last>\)?)[*†'\"]*"
)
_NOUGHT = re.compile(rf"{_MONEY} *-|- *{_MONEY}")  # as accounts show it
_GROUPED = r"(?:9*|9{{1,3}}([{0}' ])(?:99\1)*999(?:\1[9]{{3}})*)(?:[{1}]9*)?"
_SPELLINGS = {"point": re.compile(_GROUPED.format(",", ".")), "comma": re.compile(_GROUPED.format(".", ","))}
_TO_PYTHON = {"point": str.maketrans("d", "e", ",' "), "comma": str.maketrans("d,", "e.", ".' ")}


class NumberFormat(NamedTuple):
    """What all cells of one shape have in common."""

    span: slice  # of the digits and the exponent
    sign: int
    unit: str
    marks: tuple[str, ...]  # the decimal marks with which it can be read; none if it has no point or comma


class Numbers(NamedTuple):
    values: Floats  # NaN where missing or stray
    strays: Mask  # neither missing nor a number like the others
    unit: str


class AmbiguousNumber(NamedTuple):
    """A column's cells that are a thousand times larger with one decimal mark than with the other."""

    example: str
    mixed: bool  # with whole numbers of three digits, as if these were the ones below a thousand
    padded: bool  # one ends in 0, which a program that left those whole numbers bare would have dropped


@lru_cache(4096)
def number_format(shape: str) -> NumberFormat | None:
    match = _NUMERAL.fullmatch(shape) if len(shape) <= LONGEST else None
    if not match:
        return None
    signs, digits = match["before"] + match["after"] + match["last"], match["digits"]
    marks = tuple(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits))
    negations = signs.count("-") + signs.count("(") + (match["unit"] == "dr")  # a debit
    if not marks or negations > 1 or signs.count("(") != signs.count(")"):
        return None
    unit = match["unit"] if match["unit"] not in (None, "dr", "cr") else match["before"].strip("-+( ")
    span = slice(match.start("digits"), max(match.end("digits"), match.end("power")))
    if match["power"] or digits.endswith("."):
        marks = marks[-1:] if "," in digits and "." not in digits else marks[:1]
    return NumberFormat(span, -1 if negations else 1, unit, marks if "." in digits or "," in digits else ())


def proven_decimal_marks(cells: Sequence[str]) -> set[str]:
    """The decimal marks that some of these cells prove."""
    return _proven((form, texts) for shape, _, texts in by_shape(cells) if (form := number_format(shape)))


def read_numbers(cells: Sequence[str], settle: Callable[[AmbiguousNumber], str], decimal: str | None = None) -> Numbers:
    """Cells such as 1,234 take the `decimal` mark, or else the one that the rest prove, or else what `settle` says."""
    values, strays = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    groups, units = [], Counter[str]()
    for shape, rows, texts in by_shape(cells):
        strays[rows] = True
        if form := number_format(shape):
            groups.append((form, rows, texts))
            units[form.unit] += len(rows)
        elif _NOUGHT.fullmatch(shape):
            values[rows], strays[rows] = 0.0, False
    unit = max(units, key=units.__getitem__, default="")
    mark = _mark([(form, texts) for form, _, texts in groups], settle, decimal)
    for form, rows, texts in groups:
        digits = "\0".join([text[form.span] for text in texts])
        python = _TO_PYTHON[form.marks[0] if len(form.marks) == 1 else mark]
        read = form.sign * np.array(list(map(float, digits.translate(python).split("\0"))))
        good = np.isfinite(read) & (_alike(form.unit, unit) | (read == 0))
        if "9" in form.unit:  # the 3 of m3 is the same throughout, unlike the 30 of 1h30
            good &= len({text[form.span.stop :] for text in texts}) == 1
        values[rows[good]], strays[rows[good]] = read[good] + 0.0, False
    example = next((cells[rows[0]] for form, rows, _ in groups if form.unit == unit), "")
    at = shape_of(example).rfind(unit)
    return Numbers(values, strays, example[at : at + len(unit)])


def _alike(unit: str, usual: str) -> bool:
    """A currency's sign may be left off. Any other unit may be a multiple, as in 950 beside 1.2k."""
    return unit == usual or (not (unit and usual) and bool(re.fullmatch(rf"{_MONEY}|°\w?", unit + usual)))


def _proven(groups: Iterable[tuple[NumberFormat, list[str]]]) -> set[str]:
    marks: set[str] = set()
    for form, texts in groups:
        if len(form.marks) == 1:
            marks.update(form.marks)
        elif form.marks and any(text[form.span.start] == "0" for text in texts):  # no thousands begin with 0
            marks.add("comma" if "," in texts[0][form.span] else "point")
    return marks


def _mark(
    groups: list[tuple[NumberFormat, list[str]]], settle: Callable[[AmbiguousNumber], str], decimal: str | None
) -> str:
    doubtful = [(form, texts) for form, texts in groups if len(form.marks) == 2]
    if not doubtful:
        return "point"
    proven = _proven(groups)
    if len(proven) == 1 and decimal is None:
        return proven.pop()
    whole = {form.span.stop - form.span.start for form, _ in groups if not form.marks}
    padded = any(text[form.span.stop - 1] == "0" for form, texts in doubtful for text in texts)
    form, texts = doubtful[0]
    return settle(AmbiguousNumber(texts[0][form.span], 3 in whole and max(whole) == 3, padded and not proven))
