"""Parsing the column of values: its decimal mark, unreadable cells and codes for missing."""

import re

import numpy as np

from xograph.internal.support import Floats, counted, quote

from ..choices import ReadContext
from .grid import NUMBER, preview
from .numerals import AmbiguousNumber, Numbers, proven_decimal_marks, read_numbers
from .shapes import Mask
from .table import Table

_CODE = r"[-+]?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?"
_DOTTED = re.compile(r"\d\d?\.\d\d?\.\d\d")  # a date
_NINES = (999, 9999, 99999, 999999, 999.9, 999.99, 9999.9, 9999.99)
_CODES = (*_NINES, *(-code for code in _NINES), -99, -99.9, -99.99, -999.25, -32768, 32767, 65535, -(2**31))
OVERLOAD = 1e12  # times the usual size of the values, as in a meter's 9.9e37
MOST_CODES = 5


def numbers_of(table: Table, column: int, context: ReadContext) -> Numbers:
    return read_numbers(table.column(column), lambda doubt: _decimal(table, doubt, context), context.choices.decimal)


def values_of(table: Table, column: int, context: ReadContext) -> tuple[Floats, str]:
    """The values, and the unit that was written with them."""
    values, strays, unit = numbers_of(table, column, context)
    if np.isnan(values).all():
        context.stop(f"There is no number in {quote(table.names[column])}.", "Choose another with --column.")
    check_unreadable_cells(table, [column], strays, "a number", context)
    return _without_code(values, table.names[column], context), unit


def check_unreadable_cells(table: Table, columns: list[int], strays: Mask, wanted: str, context: ReadContext) -> None:
    """Stops at cells that are not what is `wanted`, unless the user has said to do without them."""
    if not strays.any():
        return
    row, count = int(np.argmax(strays)), int(strays.sum())
    cell, name = " ".join(table.cells[row, columns].tolist()).strip(), quote(table.names[columns[0]])
    if context.choices.strays is None:
        context.preview = preview(table.names, table.cells, max(row - 2, 0))
    fault = f"{quote(cell)} in {name} is not {wanted} like the others" if cell else f"{name} is empty"
    cause = f"On {table.where(row)}, {fault}{f' ({count:,} cells in all)' * (count > 1)}. Correct it, or do without."
    context.ask("strays", "What about cells that cannot be read?", {"skip": "Leave them out"}, None, cause)
    context.notes.append(f"Left out {counted(count, 'unreadable cell')} of {name}, from {table.where(row)}.")


def _decimal(table: Table, doubt: AmbiguousNumber, context: ReadContext) -> str:
    """The file's other numbers may prove the mark. A point is taken as one unless something speaks against it."""
    written, other = ("comma", "point") if "," in doubt.example else ("point", "comma")
    cells = [cell for kind, cells in zip(table.kinds, table.samples, strict=True) if kind == NUMBER for cell in cells]
    shown = (
        proven_decimal_marks(cells) if table.separator else set()
    )  # a workbook's own numbers say nothing of its text
    if len(shown) == 1:
        default: str | None = shown.pop()
    elif written == "point" and table.separator == "comma":
        default = "point"
    elif doubt.mixed and doubt.padded:
        default = other
    else:
        continental = table.separator == "semicolon" or any(map(_DOTTED.match, table.cells[0].tolist()))
        default = None if written == "comma" or doubt.mixed or shown or continental else "point"
    whole, part = re.split("[.,]", doubt.example)
    options = {written: f"{whole}.{part}, with a decimal {written}", other: f"{whole}{part}, a whole number"}
    cause = f"In numbers such as {doubt.example}, the {written} may mark decimals or thousands."
    answer = context.ask("decimal", f"What is {doubt.example}?", options, default, cause)
    if context.choices.decimal is None and not (answer == written == "point" and table.separator == "comma"):
        context.notes.append(
            f"The {written} in {doubt.example} is read as marking {'decimals' if answer == written else 'thousands'}."
        )
    return answer


def _listed(codes: list[float]) -> str:
    return ",".join(repr(code).removesuffix(".0") for code in codes)


def _without_code(values: Floats, name: str, context: ReadContext) -> Floats:
    """Instruments write -999 and the like for no reading. One that lies far from all other values is asked about."""
    sizes = abs(values[abs(values) > 0])
    huge = abs(values) / OVERLOAD > np.quantile(sizes, 0.25, method="lower") if len(sizes) else False
    coded = np.isin(values, _CODES) | (huge if len(np.unique(values[huge])) <= MOST_CODES else False)
    rest = values[~coded & ~np.isnan(values)]
    codes = np.unique(values[coded]).tolist() if len(rest) else []
    low, high = (float(rest.min()), float(rest.max())) if codes else (0, 0)
    codes = [code for code in codes if max(low - code, code - high) > max((high - low) / 2, abs(code) / 2)]
    given = context.choices.missing
    if not codes and given is None:
        return values
    spelled = given if given and re.fullmatch(rf"{_CODE}(?:,{_CODE})*", given) else _listed(codes)
    options = ({spelled: "It stands for a missing reading"} if spelled else {}) | {"none": "It is a real value"}
    cause = f"{quote(name)} has {spelled} in {counted(int(np.isin(values, codes).sum()), 'row')}, far from the rest."
    if context.ask("missing", f"What is {spelled or 'each number'}?", options, None, cause) == "none":
        return values
    values = np.where(np.isin(values, [float(code) for code in spelled.split(",")]), np.nan, values)
    if np.isnan(values).all():
        context.stop(f"Every value in {quote(name)} is missing.", "Choose another column with --column.")
    return values
