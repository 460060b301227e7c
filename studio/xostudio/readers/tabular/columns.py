"""Which columns hold the times, and which the values."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xograph import ModelError
from xograph.errors import quote

from ...wording import listed
from ..choices import Interview, matched
from .datings import dating, month_number
from .grid import DATE, EMPTY, NUMBER, TEXT
from .names import role
from .numerals import read_numbers
from .shapes import shape_of
from .table import Table

ROWS = "rows"  # the answer that no column holds times
Source = dict[str, int]  # the columns that make up a time, by their parts in it; one alone is the "time"
_CLOCK = ("hour", "minute", "second")


class Run(NamedTuple):
    """How the first numbers of a column follow each other."""

    ordered: bool  # up or down, perhaps with repeats
    stepped: bool  # once sorted, mostly by one step
    counting: bool  # the rows, from 0 or 1


def chosen_columns(table: Table, interview: Interview) -> tuple[Source, int]:
    """The source of the times, which is empty for the rows' numbers, and the column of values."""
    names = {name: k for k, name in enumerate(table.names)}
    for key in ("column", "time"):  # a column may also be given by its number
        given = getattr(interview.choices, key) or ""
        if re.fullmatch(r"[0-9]{1,4}", given) and given not in names and 0 < int(given) <= len(names):
            interview.choices = replace(interview.choices, **{key: table.names[int(given) - 1]})
    value = names.get(matched(interview.choices.column or "", dict.fromkeys(names, "")) or "")
    runs = {k: _run(table, k) for k, kind in enumerate(table.kinds) if kind == NUMBER}
    sources = _sources(table, value)
    options = {name: name for name in sources} | {ROWS: "None: number the rows"}
    default, doubt = _likely_time(table, sources, {k: run for k, run in runs.items() if k != value}, value)
    source = sources.get(matched(interview.choices.time or "", options) or default or "", {})
    if not default and interview.choices.time is None:
        interview.ask("time", "Which column holds the times?", options, None, doubt)
    value = _value(table, source, runs, interview)
    options = {name: words for name, words in options.items() if value not in sources.get(name, {}).values()}
    answer = interview.ask("time", "Which column holds the times?", options, default if default in options else ROWS)
    if interview.choices.time is None and len(names) > 1:
        if answer == ROWS:
            interview.notes.append("No column holds times, so the rows are taken as evenly spaced.")
        elif table.kinds[min(source.values())] == NUMBER and len(source) == 1 and role(answer) in ("", "counter"):
            interview.notes.append(f"The times are taken from {quote(answer)}.")
    return sources.get(answer, {}), value


def _run(table: Table, column: int) -> Run:
    numbers = read_numbers(table.cells[:400, column].tolist(), lambda doubt: "point").values
    numbers = numbers[~np.isnan(numbers)]
    with np.errstate(over="ignore", invalid="ignore"):
        steps, gaps = np.diff(numbers), np.diff(np.unique(numbers))
        against = min((steps > 0).sum(), (steps < 0).sum())
        even = np.isclose(gaps, np.median(gaps), rtol=1e-6, atol=0).sum() if len(gaps) else 0
    return Run(
        ordered=len(numbers) > 0 and against <= len(steps) // 20 and (bool(steps.any()) or len(table.cells) == 1),
        stepped=len(gaps) > 1 and 4 * even >= 3 * len(steps),
        counting=len(steps) > 0 and (abs(steps) == 1).all() and not against and numbers.min() in (0, 1),
    )


def _sources(table: Table, value: int | None) -> dict[str, Source]:
    """Every way to get times, by its name. Those from several columns come first."""
    parts: dict[str, int] = {}
    for k, (name, kind, cells) in enumerate(zip(table.names, table.kinds, table.samples, strict=True)):
        if k == value or kind == EMPTY:
            continue
        if kind == DATE:
            parts.setdefault("clock" if _is_clock(cells) else "date", k)
        elif kind == TEXT and 2 * sum(map(bool, map(month_number, cells))) > len(cells):
            parts.setdefault("month", k)
        elif kind == NUMBER or role(name) == "quarter":
            years = all(re.fullmatch(r"(1[6-9]|20)\d\d", cell) for cell in cells)
            parts.setdefault("year" if years and role(name) == "counter" else role(name), k)
    if "month" in parts and role(table.names[parts["month"]]) == "month" and "hour" in parts and "minute" not in parts:
        for k in [k for k, name in enumerate(table.names) if name.lower().startswith("mm") and k > parts["hour"]][:1]:
            parts["minute"] = k
    calendar = next((keys for keys in _CALENDARS if all(key in parts for key in keys)), ())
    if calendar[-1:] in (("date",), ("day",), ("yearday",)):
        calendar += ("clock",) if "clock" in parts else tuple(_leading(_CLOCK, parts))
    if calendar[:2] == ("date", "hour") and any(":" in cell for cell in table.samples[parts["date"]]):
        calendar = ()
    whole = {" + ".join(table.names[parts[key]] for key in calendar): {key: parts[key] for key in calendar}}
    alone = {name: {"time": k} for k, name in enumerate(table.names) if k != value and table.kinds[k] != EMPTY}
    return (whole if len(calendar) > 1 else {}) | alone


_CALENDARS: tuple[tuple[str, ...], ...] = (
    ("date",),
    ("year", "month", "day"),
    ("year", "yearday"),
    ("year", "month"),
    ("year", "quarter"),
    ("year", "week"),
    ("year", "day"),
)


def _leading(keys: tuple[str, ...], parts: dict[str, int]) -> tuple[str, ...]:
    return keys[: next((k for k, key in enumerate(keys) if key not in parts), len(keys))]


def _is_clock(cells: list[str]) -> bool:
    return not any(form.precision for cell in cells if (form := dating(shape_of(cell))))


def _likely_time(
    table: Table, sources: dict[str, Source], runs: dict[int, Run], value: int | None
) -> tuple[str | None, str]:
    """The name of the source, or None and the reason to ask."""
    names, kinds = table.names, table.kinds
    for name, source in sources.items():
        if len(source) > 1:
            return name, ""
    dated = [k for k, kind in enumerate(kinds) if kind == DATE and k != value]
    varied = [k for k in dated if len(set(table.samples[k])) > 1]
    varied = [k for k in varied if not _is_clock(table.samples[k])] or varied
    if len(varied) > 1:
        return None, f"Several columns hold dates: {listed([quote(names[k]) for k in varied])}."
    named = [k for k, name in enumerate(names) if role(name) not in ("", "counter", "minute") and k != value]
    spare = value is not None or len(runs) > 1 or (EMPTY in kinds and len(names) > 1)
    timed = [
        k for k in named if k in runs and runs[k].ordered and (spare or len(names) == 1 or role(names[k]) != "time")
    ]
    timed = [k for k in timed if len(names) > 1 or role(names[k]) == "year"]
    for k in varied or sorted(timed, key=lambda k: -len(set(table.samples[k]))):
        return names[k], ""
    ordered = [k for k, run in runs.items() if run.ordered and spare]
    for k in named:  # shuffled, all the same, or in words
        if kinds[k] != EMPTY and (k not in runs or spare):
            for rival in [each for each in ordered if k in runs and role(names[k]) == "time"][:1]:  # as in a race
                return None, f"The times may be {quote(names[k])}, or {quote(names[rival])}, which is in order."
            return names[k], ""
    counters = [k for k in ordered if runs[k].counting and (role(names[k]) == "counter")]
    first = min(runs.keys() - counters, default=None)
    likely = [k for k in ordered if k not in counters and (runs[k].stepped or (k == first and not counters))]
    if likely and (value is not None or len(runs) > len(counters) + 1 or not counters):
        return names[likely[0]], ""
    if counters or dated:
        return names[(counters or dated)[0]], ""
    if (
        kinds[0] == TEXT
        and value != 0
        and all(re.search(r"\d", cell) or month_number(cell) for cell in table.samples[0])
    ):
        return names[0], ""
    for k in [k for k, run in runs.items() if run.stepped and spare][:1]:
        return None, f"No column is in order, but {quote(names[k])} may hold shuffled times."
    return ROWS, ""


def _value(table: Table, source: Source, runs: dict[int, Run], interview: Interview) -> int:
    names = table.names
    free = [k for k in range(len(names)) if k not in source.values()]
    numeric = [k for k in free if k in runs]
    timely = [k for k in numeric if role(names[k]) and (runs[k].counting or role(names[k]) != "counter") and source]
    likely = [k for k in numeric if k not in timely] or numeric
    if not likely:  # then a column with any number in it is the one meant, and its other cells will be reported
        likely = [
            k for k in free if table.kinds[k] == TEXT and any(re.search(r"\d", cell) for cell in table.samples[k])
        ][:1]
    given = matched(interview.choices.column or "", dict.fromkeys(names, ""))
    empty = [k for k in free if table.kinds[k] == EMPTY]
    if not likely and given is None:
        if empty:
            raise ModelError(f"Every value in {quote(names[empty[0]])} is missing. Choose a table with numbers in it.")
        where = quote(names[min(source.values(), default=0)])
        raise ModelError(f"There is no column of values beside {where}. Choose a table with a column of numbers.")
    offered = [*likely, *(k for k, name in enumerate(names) if k not in likely and (k in numeric or name == given))]
    cause = f"Several columns hold numbers: {listed([quote(names[k]) for k in likely], 6)}."
    options = {names[k]: names[k] for k in offered}
    default = names[likely[0]] if len(likely) == 1 else None
    return names.index(interview.ask("column", "Which column holds the values?", options, default, cause))
