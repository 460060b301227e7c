"""CSV export of estimates and of series."""

import re
from collections.abc import Mapping, Sequence
from math import isfinite

import numpy as np

from xograph import Decision, Model, Solution
from xograph.internal.graph import Variables, variables_of
from xograph.internal.support import Floats

from ...formatting import FINITE_STATUSES

Z_95 = 1.959963984540054  # the standard normal's 97.5% point
_BARE = re.compile(r"\w[\w .:+-]*|-[\d.]+(?:e[-+]\d+)?")  # a name, a date or a number, which needs no quotes
_FORMULA = re.compile(r"[\t\r\n]|[\s\x00-\x1f\ufeff]*+[=+\-@\uff1d\uff0b\uff0d\uff20]")


def estimates_csv(model: Model, solution: Solution) -> bytes:
    """One row for each component of each variable, in UTF-8 with the mark that Excel needs. Unknown is empty."""
    timed = any(family.times is not None for family in variables_of(model).families)
    lines = [",".join(["variable", "component", *["time"] * timed, "status", "estimate", "sd", "lower_95", "upper_95"])]
    for family in variables_of(model).families:
        if family.states:
            lines += [_finite_line(family, k, solution, timed) for k in range(family.count)]
            continue
        shape = (family.count, family.dim)
        statuses, means = solution.status(family.name).reshape(shape), solution.means(family.name).reshape(shape)
        sds = np.sqrt(np.diagonal(solution.covariances(family.name), axis1=-2, axis2=-1)).reshape(shape)
        for k in range(family.count):
            name, time = _text(family.member(k)), "" if family.times is None else _number(family.times[k])
            for i, (status, mean, sd) in enumerate(zip(statuses[k], means[k].tolist(), sds[k].tolist(), strict=True)):
                numbers = map(_number, (mean, sd, mean - Z_95 * sd, mean + Z_95 * sd))
                lines.append(",".join([name, str(i), *[time] * timed, status, *numbers]))
    return "\r\n".join([*lines, ""]).encode("utf-8-sig")


def series_csv(labels: Sequence[str], columns: Mapping[str, Floats]) -> str:
    """A column of times, as a clock labels them, and then the named ones. What is not finite is left empty."""
    cells = [map(_label, labels), *(map(_number, column.tolist()) for column in columns.values())]
    return "\n".join([",".join(map(_label, ["time", *columns])), *map(",".join, zip(*cells, strict=True)), ""])


def _label(text: str) -> str:
    return text if _BARE.fullmatch(text) else _text(text)


def _finite_line(family: Variables, k: int, solution: Solution, timed: bool) -> str:
    """The estimate is the state's name."""
    decision, time = solution[family.member(k)], "" if family.times is None else _number(family.times[k])
    assert isinstance(decision, Decision)
    known = ("unknown", "") if decision.state is None else (FINITE_STATUSES[decision.status[0]], _text(decision.state))
    return ",".join([_text(family.member(k)), "0", *[time] * timed, *known, "", "", ""])


def _text(name: str) -> str:
    """Always in quotes, so that a spreadsheet that splits at semicolons or tabs cannot start a cell inside it."""
    guard = "'" if _FORMULA.match(name) else ""
    return '"' + guard + name.replace('"', '""') + '"'


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0") if isfinite(value) else ""
