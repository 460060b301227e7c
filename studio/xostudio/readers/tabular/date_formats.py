"""Date and time formats: where in a cell of a given shape each field stands."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .shapes import LONGEST

Span = tuple[int, int]
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "janner feber mrz april maj juni juli augusti september oktober november desember",
)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_ZONES |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONES |= {"jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
_ZONE = (
    rf" ?(?P<zone>{'|'.join(_ZONES)}|(?!sat|oct|okt|sept|mrt|out|set)[a-z]{{2,3}}t|msk)?(?![a-z])"
    r" ?(?:(?P<side>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?(?!9))?"
)
_FRACTION = r"(?:[.,:](?P<fraction>9{1,6})9*)?"
_CLOCKS = (
    re.compile(
        rf"(?<!9)(?P<hour>9{{1,4}}):(?P<minute>99?)(?::(?P<second>99?))?{_FRACTION}"
        rf"(?: ?(?P<half>[ap])\.? ?m\b\.?| uhr)?{_ZONE}"
    ),
    re.compile(rf"(?<=9)t(?P<hour>99)(?P<minute>99)?(?P<second>99)?(?!9){_FRACTION}{_ZONE}$"),
    re.compile(rf"(?<=9 )(?P<hour>99?)[.h](?P<minute>99)(?:\.(?P<second>99))?{_ZONE}$"),
    re.compile(rf"(?<![9.])(?P<hour>99?) ?(?P<half>[ap])m\b{_ZONE}"),
)
_FILLER = re.compile(
    r"(?<=9)(?:st|nd|rd|th|er)\b|\b(?:of|de|at)\b|(?<=9)t(?= *$)|[年月日년월일]|^'|'(?=99$)"
    r"|\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|mo|di|mi|do|fr|sa|so)\b"
)
# In these, a field's name says what it is. `a`, `b` and `c` are a day, a month and a year in an order to be settled.
_YEAR, _GAP = "(?P<year>9999)", "[-/., ]*"
_ANY_YEAR, _NAME = "(?P<year>9999|99)", r"(?P<name>[^\W\d]{3,10})"
_DATES = tuple(
    (precision, re.compile(f"[ ,]*{pattern}[-_ ,.:]*"))
    for precision, pattern in (
        ("D", rf"{_YEAR}(?:[-/._] ?)(?P<month>99?)[-/._] ?(?P<day>99?)"),
        ("D", rf"{_YEAR} +(?P<month>99?) +(?P<day>99?) +"),
        ("D", rf"{_YEAR}(?P<month>99)(?P<day>99) +"),
        ("D", r"(?P<a>99?)(?P<mark>[-/.]) ?(?P<b>99?)(?P=mark) ?(?P<c>9999|99)"),
        ("D", rf"(?P<day>99?){_GAP}{_NAME}{_GAP}{_ANY_YEAR}"),
        ("D", rf"{_NAME}{_GAP}(?P<day>99?)[-/., ]+{_ANY_YEAR}"),
        ("D", rf"{_YEAR}{_GAP}{_NAME}{_GAP}(?P<day>99?)"),
        ("D", rf"{_YEAR}[- ]?w(?P<week>99?)(?:-(?P<day>9))?"),
        ("M", rf"{_YEAR}(?:[-/_]|-?m| +(?=99? ))(?P<month>99?)"),
        ("M", rf"(?P<month>99?)[-/]{_YEAR}"),
        ("M", rf"{_NAME}{_GAP}{_ANY_YEAR}"),
        ("M", rf"{_ANY_YEAR}{_GAP}{_NAME}"),
        ("Q", rf"{_YEAR}[-/: ]?[qtk](?P<quarter>9)"),
        ("Q", rf"[qtk](?P<quarter>9)[-/ ]*{_ANY_YEAR}"),
        ("Q", rf"(?P<quarter>9)q[- ]?{_ANY_YEAR}"),
        ("Y", rf"{_YEAR}[-/](?P<until>9999)"),
    )
)


class DateFormat(NamedTuple):
    """What all cells of one shape have in common."""

    spans: dict[str, Span]
    precision: str  # as a Clock's, or "" for a time of day with no date
    month: int  # by its name, or 0
    half: str  # "a" or "p" on a twelve-hour clock
    zone: int | None  # hours east of Greenwich by its name; 0 where it has only digits
    side: int  # the sign of those digits
    dotted: bool


def month_number(word: str) -> int:
    """From 1, for a month's name or its first three or more letters, in several languages. Otherwise 0."""
    word = "".join(c for c in unicodedata.normalize("NFD", word.lower().rstrip(".")) if not unicodedata.combining(c))
    return _month_starts().get(word, 0)


@lru_cache(1)
def _month_starts() -> dict[str, int]:
    starts = {
        name[:length]: number
        for names in _MONTHS
        for number, name in enumerate(names.split(), 1)
        for length in range(3, len(name) + 1)
    }
    del starts["jui"]  # juin or juillet
    return starts | {"mrt": 3}


@lru_cache(4096)
def date_format(shape: str) -> DateFormat | None:
    if len(shape) > LONGEST or "9" not in shape:
        return None
    clock = next(filter(None, (pattern.search(shape) for pattern in _CLOCKS)), None)
    rest = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :] if clock else shape
    rest = _FILLER.sub(lambda match: " " * len(match[0]), rest)
    found = ((precision, match) for precision, pattern in _DATES if (match := pattern.fullmatch(rest)))
    precision, date = next(found, ("", None))
    if (rest.strip() or not clock) if date is None else (clock and precision != "D"):
        return None
    words = {key: text for match in (date, clock) if match for key, text in match.groupdict().items() if text}
    month = month_number(words.get("name", ""))
    if "name" in words and not month:
        return None
    spans = {
        key: match.span(key)
        for match in filter(None, (date, clock))
        for key, text in match.groupdict().items()
        if text and text[0] == "9"
    }
    zone = _ZONES.get(words["zone"]) if "zone" in words else 0 if "side" in words else None
    side = -1 if words.get("side") == "-" else 1
    return DateFormat(spans, precision, month, words.get("half", ""), zone, side, words.get("mark") == ".")
