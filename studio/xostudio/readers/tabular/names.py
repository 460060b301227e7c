"""Recognising column names that mean a date, a time, a part of one or a unit."""

import re

from .shapes import normalise_text

_ROLES = {
    "year": "year years yr yyyy jahr année annee an año ano anno jaar år rok год 年",
    "quarter": "quarter quarters qtr quartal trimestre",
    "month": "month months mon mo mm monat mois mes mês mese maand månad месяц 月",
    "week": "week weeks wk woche kw semaine semana settimana",
    "day": "day days dy dd da tag jour día dia giorno dag день 日",
    "yearday": "doy yday dayofyear",
    "hour": "hour hours hr hh stunde heure hora ora uur",
    "minute": "minute minutes min mn",
    "second": "second seconds sec ss",
    "date": "date dates datetime timestamp datum fecha ds yyyymmdd yyyymm yymmdd yearmonth дата 日期 日付 날짜",
    "time": "time times t zeit uhrzeit temps tiempo tempo tijd tid czas время 时间 時間 period epoch elapsed millis",
    "counter": "index idx id n no nr num number row rownames obs k i sample step unnamed column",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_UNITS = {"s": "second", "h": "hour", "d": "day"}
_UNIT = re.compile(
    r"[(\[].*[)\]]|-+|.{0,8}[/°%^²³µμ‰$€£].{0,8}|units?|[kmc]?[mgsvawl]"
    r"|[kmg]?(?:wh?|hz|pa)|hpa|pp[mbt]v?|deg ?[cf]?|usd|eur"
)
TOTAL = re.compile(
    r"\b(?:(?:sub)?totals?|totale|totaal|sum|summe|somme|suma|gesamt"
    r"|average|avg|mean|median|mittelwert|moyenne)\b|合计|合計|итого",
    re.IGNORECASE,
)


def name_role(name: str) -> str:
    """A unit or part of the calendar; "date" or "time"; "counter" for what may only number the rows; or ""."""
    bare = re.sub(r"[(\[].*", "", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    words = re.findall(r"[^\W\d_]+", normalise_text(bare))
    if "".join(words) in _ROLE_OF:
        return _ROLE_OF["".join(words)]
    roles = [_ROLE_OF.get(word, "") for word in words if len(word) > 3]
    if words[:1] == ["t"] and len(words) == 2 and words[1] in ("s", "ms", "h", "min", "sec"):
        return "time"
    return next((each for each in ("date", "time") if each in roles), "") if words else "counter"


def names_a_clock(name: str) -> bool:
    """As "Time (UTC)" does, and "waiting time" does not."""
    return name_role(name) in ("time", "hour") and len(re.sub(r"[(\[].*", "", name).replace("_", " ").split()) == 1


def hints_at_time(name: str) -> bool:
    """Less surely than by its `name_role`: as "x" does, or "days since sowing"."""
    return name.lower() == "x" or any(map(name_role, [name, *re.findall(r"[^\W\d_]{2,}", name)]))


def time_unit(name: str) -> str:
    """The unit that a column of plain numbers is in, if its name says: "year", or "time (s)"."""
    last = (re.findall(r"[^\W\d_]+", normalise_text(name)) or [""])[-1]
    unit = name_role(name) if name_role(name) not in ("date", "time") else _UNITS.get(last) or _ROLE_OF.get(last, "")
    return unit if unit in ("year", "quarter", "month", "week", "day", "hour", "minute", "second") else ""


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(normalise_text(cell)))
