"""`xograph smooth`: what the signals page does, from a table to CSV."""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np

from xoexamples.signals import SAMPLES
from xograph import AccuracyWarning, ModelError, SeriesFit, fit_series
from xograph.internal.series import KINDS, Contradiction, TooFewReadings
from xograph.internal.support import counted, quote

from ..graphs.exports.table import series_csv
from ..readers.choices import KEYS
from ..readers.series import MAX_BYTES, Ambiguous, Choices, Series, read_series
from ..readers.tabular.dates import ORDERS
from ..readers.tabular.delimited import SEPARATORS
from ..readers.tabular.layouts import LAYOUTS
from ..readers.tabular.numeric_dates import CODINGS
from ..readers.tabular.times import CLOCKS
from ..report import remarks
from .progress_line import ticker
from .terminal import CONTRADICTION, DONE, complain

SETTINGS = ("period", "harmonics", "order")


def run(arguments: list[str]) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    for setting in SETTINGS:
        if getattr(options, setting) is not None and setting not in KINDS[options.model].settings:
            models = " or ".join(name for name, kind in KINDS.items() if setting in kind.settings)
            parser.error(f"--{setting} needs --model {models}")
    with ticker():
        series = _series(options.file, Choices(**{key: getattr(options, key) for key in KEYS}))
    for note in series.notes:
        complain(note)
    fixed = dict(options.fix)
    try:
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning), ticker():
            fit = fit_series(
                series.values,
                options.model,
                times=series.times,
                period=options.period,
                likely_periods=series.clock.calendar_periods,
                harmonics=options.harmonics,
                order=options.order,
                fixed=fixed,
                forecast=options.forecast,
            )
    except Contradiction as error:
        complain(str(error))
        return CONTRADICTION
    except TooFewReadings as error:
        flags = " ".join(f"--fix {name}=..." for name in error.free)
        raise ModelError(f"{error} Or give the levels: {flags}") from None
    observed = np.pad(series.values, (0, len(fit.times) - len(series.values)), constant_values=np.nan)
    columns = {"observed": observed, "estimate": fit.smoothed.mean, "sd": fit.smoothed.sd}
    print(series_csv(series.clock.labels(fit.times), columns), end="", flush=True)
    for line in *_summary(series, fit, fixed), *remarks(fit):
        complain(line)
    return DONE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "xograph smooth",
        description="Fit a model's noise levels to a series, and print CSV: time,observed,estimate,sd. "
        "The levels, and notes on how the table was read, go to the standard error.",
    )
    parser.add_argument(
        "file", metavar="FILE", help=f"CSV, text or .xlsx; - for the standard input; or {', '.join(SAMPLES)}"
    )
    model = parser.add_argument_group("the model").add_argument
    model("--model", choices=KINDS, default="level", help="default: level")
    model("--period", type=float, metavar="T", help="of the season or the cycle, in the unit of the times")
    model("--harmonics", type=int, metavar="N", help="in the season")
    model("--order", type=int, metavar="N", help="of the autoregression")
    model("--forecast", type=int, default=0, metavar="N", help="add so many steps after the last row")
    model(
        "--fix", type=_level, action="append", default=[], metavar="LEVEL=VALUE", help="hold a level, as in reading=100"
    )
    table = parser.add_argument_group("the table (needed only where a message asks for one)").add_argument
    table("--column", metavar="NAME", help="the values, by name or by number from 1")
    table("--time", metavar="NAME", help="the times, likewise; or rows, to number them")
    table("--sheet", metavar="NAME", help="of a workbook")
    table("--group", metavar="LABEL", help="one of several series that share their times; or all")
    table("--dates", choices=[*ORDERS, *CODINGS, *CLOCKS], help="the order of a date's parts, or what times mean")
    table("--decimal", choices=["point", "comma"], help="the decimal mark in numbers such as 1,234")
    table("--missing", metavar="CODES", help="numbers that stand for no reading, as in --missing=-999; or none")
    table("--strays", choices=["skip"], help="do without cells that cannot be read")
    table("--blanks", choices=["missing", "skip"], help="what empty lines are, in a table with no times")
    table("--header", metavar="LINE", help="the line with the columns' names; or none")
    table("--separator", type=_separator, choices=SEPARATORS, help="between the columns")
    table("--layout", choices=LAYOUTS, help="whether the series run down columns or along rows")
    table("--encoding", metavar="NAME", help="of text that is not Unicode, as in cp1251")
    return parser


def _level(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quote(text)} is not a level and its value, as in reading=100") from None


def _separator(text: str) -> str:
    return next((name for name, mark in SEPARATORS.items() if mark == text.replace("\\t", "\t")), text)


def _series(file: str, choices: Choices) -> Series:
    name = "" if file == "-" else Path(file).name
    try:
        return read_series(_content(file), name, choices)
    except Ambiguous as error:
        raise ModelError(f"{name}: {error}" if name else str(error)) from None


def _content(file: str) -> bytes:
    """At most one byte past the limit, which is enough to be refused."""
    if file == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        if file in SAMPLES and not Path(file).is_file():
            return SAMPLES[file].data()
        with Path(file).open("rb") as opened:
            return opened.read(MAX_BYTES + 1)
    except OSError as error:
        cure = f"Check the path, or name a sample: {', '.join(SAMPLES)}."
        raise ModelError(f"Cannot read {quote(file)}: {error.strerror}. {cure}") from None


def _summary(series: Series, fit: SeriesFit, fixed: dict[str, float]) -> list[str]:
    step = f"{fit.step:.6g}"
    unit = f" {series.clock.unit}{'s' * (step != '1')}" if series.clock.unit else ""
    settings = "".join(f", {name} {value:.6g}" for name, value in fit.settings.items())
    levels = " ".join(f"{name}={value:.6g}{' (fixed)' * (name in fixed)}" for name, value in fit.parameters.items())
    return [
        f"Read {counted(len(series.times), 'row')} of {quote(series.name)} by {quote(series.time_name)}.",
        f"Model {fit.kind}{settings}. Levels, with variances for a step of {step}{unit}: {levels}",
    ]
