"""Choosing the columns that hold the times and the values."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xograph import ModelError
from xograph.internal.support import quote

from ...formatting import listed
from ..choices import ReadContext, match_option
from .date_formats import month_number
from .grid import DATE, EMPTY, NUMBER, TEXT
from .names import hints_at_time, name_role
from .numerals import read_numbers
from .parts import Source, composite_time_columns, fits_date_part, is_clock
from .table import Table

ROWS = "rows"  # the answer that no column holds times
CONSTANT = 10  # rows with one value, which make a column a label
_CALENDAR = ("year", "quarter", "month", "week", "day", "yearday", "date")


class Progression(NamedTuple):
    """How the first numbers of a column follow each other."""

    ordered: bool  # up or down, perhaps with repeats or a slip
    stepped: bool  # once sorted, mostly by one step
    counting: bool  # the rows, one by one


def choose_columns(table: Table, context: ReadContext) -> tuple[Source, int]:
    """The source of the times, which is empty for the rows' numbers, and the column of values."""
    names = table.names
    for key in ("column", "time"):  # a column may also be given by its number
        given = getattr(context.choices, key) or ""
        if re.fullmatch(r"[0-9]{1,4}", given) and given not in names and int(given) in table.numbers:
            context.choices = replace(context.choices, **{key: names[table.numbers.index(int(given))]})
    named = match_option(context.choices.column or "", dict.fromkeys(names, ""))
    value = None if named is None else names.index(named)
    runs = {k: _run(table, k) for k, kind in enumerate(table.kinds) if kind == NUMBER}
    sources = {name: {"time": k} for k, name in enumerate(names) if k != value and table.kinds[k] != EMPTY}
    if parts := composite_time_columns(table, value):
        sources = {" + ".join(names[k] for k in parts.values()): parts} | sources
        default, doubt = next(iter(sources), None), ""
    else:
        default, doubt = _likely_time(table, {k: run for k, run in runs.items() if k != value}, value)
    source = sources.get(
        match_option(context.choices.time or "", dict.fromkeys([*sources, ROWS], "")) or default or "", {}
    )
    value = _value(table, source or sources.get(default or "", {}), runs, value, context)
    options = {name: name for name, each in sources.items() if value not in each.values()}
    answer = context.ask(
        "time", "Which column holds the times?", options | {ROWS: "None: number the rows"}, default, doubt
    )
    if context.choices.time is None and len(names) > 1:
        if answer == ROWS:
            context.notes.append("No column holds times, so the rows are taken as evenly spaced.")
        elif source.get("time") in runs and name_role(answer) in ("", "counter"):
            context.notes.append(f"The times are taken from {quote(answer)}.")
    return source, value


def _run(table: Table, column: int) -> Progression:
    numbers = read_numbers(table.cells[:400, column].tolist(), lambda doubt: "point").values
    numbers = numbers[~np.isnan(numbers)]
    with np.errstate(over="ignore", invalid="ignore"):
        steps, gaps = np.diff(numbers), np.diff(np.unique(numbers))
        even = np.isclose(gaps, np.median(gaps), rtol=1e-6, atol=0).sum() if len(gaps) else 0
    against = min((steps > 0).sum(), (steps < 0).sum())
    return Progression(
        ordered=against <= len(steps) // 20 and (bool(steps.any()) or len(table.cells) == 1),
        stepped=len(gaps) > 1 and 4 * even >= 3 * len(steps),
        counting=len(steps) > 0 and (abs(steps) == 1).all() and not against and not 1600 <= numbers[0] < 2200,
    )


def _likely_time(table: Table, runs: dict[int, Progression], value: int | None) -> tuple[str | None, str]:
    """The column's name, or None and the reason to ask. Dates come first, then names, then numbers in order."""
    names, kinds, roles = table.names, table.kinds, [name_role(name) for name in table.names]
    dated = [k for k, kind in enumerate(kinds) if kind == DATE and k != value]
    varied = [k for k in dated if len(set(table.samples[k])) > 1]
    varied = [k for k in varied if not is_clock(table.samples[k])] or varied
    if len(varied) > 1:
        return None, f"Several columns hold dates: {listed([quote(names[k]) for k in varied])}."
    if len(runs) == 1 and value is None and EMPTY not in kinds:
        only = min(runs)
        unread = any(all(cell[0].isdigit() for cell in cells) for cells in table.samples[only + 1 :])
        if dated or not (roles[only] == "year" or (roles[only] and unread)):
            runs = {}  # the only numbers are the values
    ordered = [k for k, run in runs.items() if run.ordered]
    named = [k for k, each in enumerate(roles) if each not in ("", "counter") and (k in runs or kinds[k] == TEXT)]
    finest = sorted(set(named) & set(ordered), key=lambda k: (-len(set(table.samples[k])), k))
    if sure := varied or finest:
        return names[sure[0]], ""
    if named := [k for k in named if k != value and not (k in runs and (dated or roles[k] == "minute"))]:
        if ordered and named[0] in runs and not (roles[named[0]] in _CALENDAR or runs[named[0]].stepped):  # lap times
            return None, f"The times may be {quote(names[named[0]])}, or {quote(names[ordered[0]])}, which is in order."
        return names[named[0]], ""
    return _unnamed_time(table, runs, dated, value)


def _unnamed_time(
    table: Table, runs: dict[int, Progression], dated: list[int], value: int | None
) -> tuple[str | None, str]:
    names = table.names
    counters = [k for k, run in runs.items() if run.counting and name_role(names[k]) == "counter"]
    others = [k for k in runs if k not in counters]
    if len(others) > (value is None) or EMPTY in table.kinds:  # some column is left for the values
        for k in others:
            first = k == others[0] and runs[k].ordered
            hinted = hints_at_time(names[k]) or fits_date_part(table.samples[k], "year")
            if (runs[k].ordered and runs[k].stepped) or (first and hinted and not counters):
                return names[k], ""
            if first or (runs[k].stepped and not counters):
                return None, f"No column is named as a time, but {quote(names[k])} may be one."
    labelled = table.kinds[0] == TEXT and value != 0 and all(_has_digit(c) or month_number(c) for c in table.samples[0])
    return next((names[k] for k in (*counters, *dated, *[0] * labelled)), ROWS), ""


def _has_digit(cell: str) -> bool:
    return bool(re.search(r"\d", cell))


def _value(table: Table, source: Source, runs: dict[int, Progression], given: int | None, context: ReadContext) -> int:
    """Columns that only tell the time again, count the rows or never change are offered last, and need no question."""
    names, kinds = table.names, table.kinds
    free = [k for k in range(len(names)) if k not in source.values()]
    numeric = [k for k in free if k in runs]

    def timely(k: int) -> bool:
        part = name_role(names[k])
        if part == "counter":
            return runs[k].counting
        return part in _CALENDAR and not names[k].lower().endswith("s")

    likely = [k for k in numeric if not (source and timely(k))] or numeric
    if len(likely) > 1 and len(table.cells) >= CONSTANT:
        likely = [k for k in likely if (table.cells[:, k] != table.cells[0, k]).any()] or likely
    # A column with any number in it is then the one meant, and its other cells will be reported.
    likely = likely or [k for k in free if kinds[k] == TEXT and any(map(_has_digit, table.samples[k]))][:1]
    if not likely and given is None:
        if empty := [names[k] for k in free if kinds[k] == EMPTY]:
            cure = "Choose a table with numbers in it."
            raise ModelError(" ".join([f"Every value in {quote(empty[0])} is missing.", *context.notes, cure]))
        where = quote(names[min(source.values(), default=0)])
        raise ModelError(f"There is no column of values beside {where}. Choose a table with a column of numbers.")
    options = {names[k]: names[k] for k in (*likely, *numeric, *([] if given is None else [given]))}
    cause = f"Several columns hold numbers: {listed([quote(names[k]) for k in likely], 6)}."
    default = names[likely[0]] if len(likely) == 1 else None
    return names.index(context.ask("column", "Which column holds the values?", options, default, cause))
