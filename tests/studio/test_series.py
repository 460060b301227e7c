"""Tables as people save them give the same series as clean ones, or a question, or a refusal. Never another series."""

import calendar
import random
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from statsmodels import datasets

from xoexamples.signals import SAMPLES
from xograph import ModelError
from xostudio.graphs.exports.table import series_csv
from xostudio.readers.series import Ambiguous, Choices, read_series

NAN = float("nan")
YEARS, FLOWS = ["1871", "1872", "1873", "1875"], [1120.5, -1160, NAN, 963.25]
CLEAN = "year,flow\n1871,1120.5\n1872,-1160\n1873,\n1875,963.25\n"
BODY = CLEAN.partition("\n")[2]


def read(text, **choices):
    return read_series(text if isinstance(text, bytes) else text.encode(), "", Choices(**choices))


def check(series, labels, values):
    assert series.clock.labels(series.times) == [str(label) for label in labels]
    np.testing.assert_array_equal(series.values, values)


def question(text, **choices):
    with pytest.raises(Ambiguous) as caught:
        read(text, **choices)
    asked = caught.value.reading.questions[-1]
    assert asked.answer is None and f"--{asked.key}" in str(caught.value) and caught.value.reading.rows
    return asked


def test_the_samples_are_the_published_numbers():
    nile, co2, spots, nino = (read(SAMPLES[name].data()) for name in ("nile", "co2", "sunspots", "elnino"))
    check(nile, range(1871, 1971), datasets.nile.load().data["volume"])
    check(spots, range(1700, 2009), datasets.sunspots.load().data["SUNACTIVITY"])
    weekly = datasets.co2.load().data["co2"]
    check(co2, weekly.index.strftime("%Y-%m-%d"), weekly)
    months = [f"{year}-{month:02}" for year in range(1950, 2011) for month in range(1, 13)]
    check(nino, months, datasets.elnino.load().data.to_numpy()[:, 1:].ravel())
    for series, unit in ((nile, "year"), (co2, "week"), (spots, "year"), (nino, "month")):
        assert series.clock.unit == unit and set(np.diff(series.times)) == {1} and not series.notes


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{f"ends {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", " \n")},
    **{f"split {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", ", ", " ; ", "    ")},
    "no header": BODY,
    "title": "Nile, at Aswan\n\n" + CLEAN,
    "title, no header": "The Nile\n" + BODY,
    "preamble": "Station,Aswan\nLatitude,24.09\nHeight,99\nExported,2024-01-31\nGauges,3\nRows,4\n" + CLEAN,
    "comments": "# made 2024, by hand\n% 1,2\n" + CLEAN.replace("1873", "# a gap, 1\n1873") + "// end",
    "commented header": "# year,flow\n" + BODY,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "units": "year,flow\n-,m³/s\n" + BODY,
    "groups": "When,What\n" + CLEAN,
    "footer": CLEAN + "\nTotal,923.75\nSource: Cobb 1978\n(4 rows)\n",
    "bare total": CLEAN + ",923.75\n",
    "subtotal": CLEAN.replace("1873", "Subtotal,-39.5\n1873"),
    "joined files": CLEAN.replace("1873", "year,flow\n1873"),
    "margins": ",,,\n" + "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.split()) + ",,,\n",
    "pandas": ",year,flow\n" + "".join(f"{k},{line}\n" for k, line in enumerate(BODY.split())),
    "pandas twice": "Unnamed: 0,year,flow\n" + "".join(f"{k},{line}\n" for k, line in enumerate(BODY.split())),
    "R": '"year" "flow"\n"1" 1871 1120.5\n"2" 1872 -1160\n"3" 1873 NA\n"4" 1875 963.25\n',
    "aligned": "year  site     flow\n1871  A      1120.5\n1872          -1160\n1873  B\n1875  C      963.25\n",
    "markdown": "```\n| year | flow |\n|---|--:|\n"
    + "".join(f"| {x.replace(',', ' | ')} |\n" for x in BODY.split())
    + "```",
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()),
    "quoted lines": "".join(f'"{line}"\n' for line in CLEAN.split()),
    "remarks": 'year,remark,flow\n1871,"wet, ""very""\nwet; 2",1120.5\n1872,5" gauge,-1160\n1873,,\n1875,ok,963.25\n',
    "newest first": "year,flow\n" + "\n".join(BODY.split()[::-1]),
    "shuffled": "year,flow\n1873,\n1871,1120.5\n1875,963.25\n1872,-1160\n",
    "values first": "flow,year\n1120.5,1871\n-1160,1872\n,1873\n963.25,1875\n",
    "along rows": "year,1871,1872,1873,1875\nflow,1120.5,-1160,,963.25\n",
    "world bank": "Data\n\nCountry,Code,1871,1872,1873,1875\nEgypt,EGY,1120.5,-1160,..,963.25\n",
    "german": "Jahr;Abfluß\n1871;1.120,5\n1872;-1.160\n1873;k.A.\n1875;963,25\n".encode("cp1252"),
    "french": "année\tdébit\n1871\t1\u202f120,5\n1872\t\u22121\xa0160\n1873\t\u2013\n1875\t963,25\n",
    "swiss": "year;flow\n1871;1'120.5\n1872;1'160-\n1873;\n1875;963.25\n",
    "spaced commas": "1871 1120,5\n1872 -1160\n1873 -\n1875 963,25\n",
    "accounts": 'year,flow\n1871,"$1,120.50"\n1872,"($1,160)"\n1873,#N/A\n1875,963.25\n',
    "debits": "year,flow\n1871,1120.5 CR\n1872,1160 Dr\n1873,\n1875,963.25\n",
    "with a remark": "year flow\n1871 1120.5\n1872 -1160\n1873 NA\n1875 963.25 Provisional\n",
    "with units": "year,flow\n1871,1120.5 m³/s\n1872,-1160 m³/s\n1873,n/a\n1875,963.25 m³/s\n",
    "fortran": " 1.871D+03  1.1205D+03\n 1.872D+03 -1.1600D+03\n 1.873D+03 NaN\n 1.875D+03  9.6325D+02\n",
    "labelled": "t,flow\nYear 1871,1120.5\nYear 1872,-1160\nYear 1873,\nYear 1875,963.25\n",
    **{f"gap {gap}": CLEAN.replace("1873,", f"1873,{gap}") for gap in ("NA", "null", "-", "?", ".", "#DIV/0!", "---")},
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_series(form):
    check(read(SAVED[form]), YEARS, FLOWS)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Température °C", "cp1252"),
        ("Температура воздуха", "cp1251"),
        ("最高気温のデータ", "cp932"),
        ("Größe", "utf-8"),
    ],
)
def test_names_survive_a_code_page(name, encoding):
    assert read(CLEAN.replace("flow", name).encode(encoding)).name == name


def test_whatever_is_skipped_is_noted():
    notes = read("The Nile\n\nyear,flow\nAll,923\n" + BODY + "Mean,308\n").notes
    assert notes == ("Skipped 2 lines above the table: 'The Nile'.", "Skipped 1 line below the table: 'Mean 308'.")


def test_a_code_page_can_be_named():
    data = CLEAN.replace("flow", "průtok").encode("cp1250")
    assert "cp1252" in read(data).notes[0] and read(data, encoding="cp1250").name == "průtok"
    with pytest.raises(ModelError, match="no encoding 'punycode'"):
        read(data, encoding="punycode")


DAYS = [datetime(1999, 12, 30), datetime(2000, 1, 2), datetime(2000, 2, 29), datetime(2000, 3, 1)]
HOURS = [datetime(1999, 12, 30, 0, 5), datetime(1999, 12, 30, 12, 0), datetime(2000, 1, 2, 23, 59)]
DAY_FORMS = "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%Y%m%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%d.%m.%y|%m-%d-%y|%y-%m-%d|%d %b %Y|%d-%b-%y"
DAY_FORMS += "|%B %d, %Y|%a, %d %B %Y|%d%b%Y|%Y %b %d|%G-W%V-%u|%Y年%m月%d日|%Y-%m-%d 00:00:00|%Y;%m;%d|%Y;%b;%d"
DAY_FORMS += "|%d%m%Y|%m%d%Y|%m%d%y|%Y%j"
HOUR_FORMS = "%Y-%m-%dT%H:%M|%Y-%m-%d %H:%M:%S.000|%m/%d/%Y %I:%M %p|%d.%m.%Y, %H:%M|%Y%m%dT%H%M%S|%Y%m%d%H%M"
HOUR_FORMS += "|%a %b %d %H:%M:%S %Y|%d/%m/%Y %H.%M.%S|%d/%m/%Y;%H:%M|%Y%m%d;%H:%M|%Y;%m;%d;%H;%M"
HOUR_FORMS += "|%d.%m.%Y %H.%M|%Y-%m-%d;%H%M|%Y%m%d;%H%M%S|%Y-%m-%d;%I:%M;%p"
HEADS = ["date", "date;time", "year;month;day", "", "year;month;day;hour;minute"]


@pytest.mark.parametrize("form", [*DAY_FORMS.split("|"), *HOUR_FORMS.split("|")])
def test_the_usual_spellings_of_dates(form):
    moments, label = (DAYS, "%Y-%m-%d") if form in DAY_FORMS.split("|") else (HOURS, "%Y-%m-%d %H:%M")
    rows = "".join(f"{moment:{form}};{k}.5\n" for k, moment in enumerate(moments))
    head = "date;time;half" if form.endswith(";%p") else HEADS[form.count(";")]
    series = read(f"{head};value\n{rows}")
    check(series, [moment.strftime(label) for moment in moments], np.arange(len(moments)) + 0.5)


@pytest.mark.parametrize(
    ("head", "cells", "unit", "times", "next_label"),
    [
        ("month", "2019-11|2019-12|2020-02", "month", [0, 1, 3], "2020-03"),
        ("month", "Nov-19|Dec-19|Feb-20", "month", [0, 1, 3], "2020-03"),
        ("Monat", "Dez 2019|Jänner 2020|März 2020", "month", [0, 1, 3], "2020-04"),
        ("mois", "juin 2019|juil. 2019|sept. 2019", "month", [0, 1, 3], "2019-10"),
        ("period", "2019M11|2019M12|2020M02", "month", [0, 1, 3], "2020-03"),
        ("x", "201911|201912|202002", "month", [0, 1, 3], "2020-03"),
        ("date", "2019.09|2019.1|2019.12", "month", [0, 1, 3], "2020-01"),
        ("Datum", "11.2019|12.2019|02.2020", "month", [0, 1, 3], "2020-03"),
        ("year;month", "2019;11|;12|2020;2", "month", [0, 1, 3], "2020-03"),
        ("date", "2019-10-31|2019-11-30|2020-01-31", "month", [0, 1, 3], "2020-02-29"),
        ("date", "2019-11-15|2019-12-15|2020-02-15", "month", [0, 1, 3], "2020-03-15"),
        ("date", "2019-11-15|2019-12-16|2020-02-15", "day", [0, 31, 92], "2020-02-16"),
        ("date", "43770|43800|43862", "month", [0, 1, 3], "2020-03-01"),
        ("date", "41201|41202|41204", "day", [0, 1, 3], "2012-10-23"),
        ("date", "02132028|02142028|02162028", "day", [0, 1, 3], "2028-02-17"),
        ("month", "Nov|Dec|Feb", "month", [11, 12, 14], "15"),
        ("quarter", "2019Q3|2019Q4|2020Q2", "quarter", [0, 1, 3], "2020-Q3"),
        ("x", "Q3 2019|Q4 2019|Q2 2020", "quarter", [0, 1, 3], "2020-Q3"),
        ("year;quarter", "2019;Q3|2019;Q4|2020;Q2", "quarter", [0, 1, 3], "2020-Q3"),
        ("date", "2019-06-30|2019-09-30|2020-03-31", "quarter", [0, 1, 3], "2020-06-30"),
        ("date", "1600-01-01|1601-01-01|1603-01-01", "year", [0, 1, 3], "1604-01-01"),
        ("season", "2009/10|2010/11|2012/13", "year", [0, 1, 3], "2013"),
        ("week", "2020-W52|2020-W53|2021-W02", "week", [0, 1, 3], "2021-01-18"),
        ("date", "29/03/58|05/04/58|29/12/01", "week", [0, 1, 2283], "2002-01-05"),
        ("year;doy", "2020;365|2020;366|2021;2", "day", [0, 1, 3], "2021-01-03"),
        ("date;hour", "2020-01-01;23|2020-01-01;24|2020-01-02;2", "hour", [0, 1, 3], "2020-01-02 03:00"),
        ("time", "22:00|23:00|01:00", "hour", [0, 1, 3], "26:00"),
        ("time", "0:00:01.5|0:00:02|0:00:03", "second", [0, 0.5, 1.5], "00:00:04.000"),
        ("timestamp", "1577836800|1577836860|1577836980", "minute", [0, 1, 3], "2020-01-01 00:04+00:00"),
        (
            "t",
            "2020-10-25T02:00+02:00|2020-10-25T02:00+01:00|2020-10-25T03:00Z",
            "hour",
            [0, 1, 3],
            "2020-10-25 04:00+00:00",
        ),
        ("t", "2020-03-28 00:00 CET|2020-03-29 00:00 CET|2020-03-31 00:00 CEST", "day", [0, 1, 3], "2020-04-01"),
        ("time (mm:ss)", "59:50|60:00|60:20", "second", [0, 10, 30], "01:00:21"),
        ("date", "30012020|31012020|2022020", "day", [0, 1, 3], "2020-02-03"),
        ("date;time", "2020-01-01;0|2020-01-01;30|2020-01-01;130", "minute", [0, 30, 90], "2020-01-01 01:31"),
        ("Aika", "13.1.2024 0.00|13.1.2024 1.00|13.1.2024 3.00", "hour", [0, 1, 3], "2024-01-13 04:00"),
        ("time (s)", "0,5|1|2,25", "second", [0.5, 1, 2.25], "3.25"),
    ],
)
def test_calendar_times_are_even_in_their_own_unit_and_skipped_ones_stay_skipped(head, cells, unit, times, next_label):
    series = read(f"{head};value\n" + "".join(f"{cell};{k % 2}.5\n" for k, cell in enumerate(cells.split("|"))))
    clock = series.clock
    assert (clock.unit, series.times.tolist(), clock.labels(series.times[-1] + 1)) == (unit, times, [next_label])
    between = np.linspace(-3, 40, 173)
    np.testing.assert_allclose(clock.times(clock.axis(between)), between, atol=1e-6)
    again = read(series_csv(clock.labels(series.times), {"observed": series.values}))
    np.testing.assert_array_equal(np.diff(again.times), np.diff(times))


@pytest.mark.parametrize("form", ["serial", "%Y%m%d", "%Y%j", "%d%m%Y", "%m%d%Y", "%d%m%y", "%y%m%d"])
def test_dates_that_are_all_digits_are_never_taken_for_others(form):
    rng, order = random.Random(3), "".join(letter for letter in form.lower() if letter in "dmy")
    for _ in range(60):
        first = date(1960, 1, 1) + timedelta(rng.randrange(25_000))
        days = [first + timedelta(k * rng.choice([1, 1, 2]) + 2 * k) for k in range(rng.randint(3, 20))]
        days = sorted(set(days))
        cells = [(day - date(1899, 12, 30)).days if form == "serial" else day.strftime(form) for day in days]
        text = "date,y\n" + "".join(f"{cell},{k % 3}.5\n" for k, cell in enumerate(cells))
        try:
            series = read(text)
        except Ambiguous:
            series = read(text, dates=order)
        assert series.clock.labels(series.times) == list(map(str, days)), text


def test_a_row_of_months_for_each_year_is_one_series():
    heads = "Year " + " ".join(calendar.month_abbr[1:]) + " Annual\n"
    series = read(heads.replace(" ", ",") + "2019," + ",".join(map(str, range(12))) + ",66\n2020,12,13\n")
    check(series, [f"{2019 + k // 12}-{k % 12 + 1:02}" for k in range(14)], range(14))


@pytest.mark.parametrize(
    ("text", "labels", "values"),
    [
        ("3.5\n-1\nNA\n4\n", [1, 2, 3, 4], [3.5, -1, NAN, 4]),
        ('flow\nNA\n3,5\n""\n1\n', [1, 2, 3, 4], [NAN, 3.5, NAN, 1]),
        ("flow\n3,5\n1,25\n7,5\n", [1, 2, 3], [3.5, 1.25, 7.5]),
        ("flow\n3\n1\n2\nTotal: 6\n", [1, 2, 3], [3, 1, 2]),
        ("name,flow\nAnn,3\nBo,1\nTotal,4\n", [1, 2], [3, 1]),
        (",0\n0,3.5\n1,1.5\n", [0, 1], [3.5, 1.5]),
        ("1871,1120\n1872,1160\n1873,963\n", YEARS[:3], [1120, 1160, 963]),
        ("1 120\n2 160\n3 963\n", [1, 2, 3], [120, 160, 963]),
        ("3.5\t-1\t4\t2\n", [1, 2, 3, 4], [3.5, -1, 4, 2]),
        ("3, 1, 4, 1, 5", [1, 2, 3, 4, 5], [3, 1, 4, 1, 5]),
        ("7\n", [1], [7]),
        ("2020-01-30 10:00:00,5\n2020-01-30 11:00:00,6\n", ["2020-01-30 10:00", "2020-01-30 11:00"], [5, 6]),
        ("y\n1\n2\n4\n7\n", [1, 2, 3, 4], [1, 2, 4, 7]),
        ("array([1.5, 2.5,\n  1. ])", [1, 2, 3], [1.5, 2.5, 1]),
        ("2019 11 5.5\n2019 12 6.5\n2020 1 7.5\n", ["2019-11", "2019-12", "2020-01"], [5.5, 6.5, 7.5]),
        ("2001\t2002\t2004\n5\t3\t4\n", [2001, 2002, 2004], [5, 3, 4]),
        ("Jan\tFeb\tApr\n5\t3\t4\n", [1, 2, 4], [5, 3, 4]),
        ("x,data\n1,5\n2,7\n4.5,9\n", [1, 2, 4.5], [5, 7, 9]),
        ("days since sowing,height\n1,5\n2,7\n9,9\n", [1, 2, 9], [5, 7, 9]),
        ("year,days\n1871,5\n1872,3\n", YEARS[:2], [5, 3]),
        ("date,hours\n2020-01-01,5\n2020-01-02,7\n", ["2020-01-01", "2020-01-02"], [5, 7]),
        ("time,y\n0930,1\n0945,5\n1000,2\n", ["09:30", "09:45", "10:00"], [1, 5, 2]),
        ("time,y\n43904.4375,1\n43904.4791666667,5\n", ["2020-03-14 10:30", "2020-03-14 11:30"], [1, 5]),
        ('year,y\n1871," $5.50 "\n1872, $-  \n1873,"($2.00)"\n', YEARS[:3], [5.5, 0, -2]),
        ("time,y\n093001,5\n093002,7\n", [93001, 93002], [5, 7]),
        ("time,y\n095959,5\n100000,7\n", ["09:59:59", "10:00:00"], [5, 7]),
        ("time,y\n1230,5\n1245,7\n1300,6\n", ["12:30", "12:45", "13:00"], [5, 7, 6]),
        ("time,y\n1000,5\n1250,7\n1500,6\n", [1000, 1250, 1500], [5, 7, 6]),
        ("t,y\n1,5 m3\n2,7 m3\n", [1, 2], [5, 7]),
        ("t,y\n3.1,5\n1.5,7\n2.2,6\n", [1.5, 2.2, 3.1], [7, 6, 5]),
        ("station,t,y\n" + "".join(f"433,{k},{k % 3}\n" for k in range(12)), range(12), [0, 1, 2] * 4),
        ("year,y\n300 BC,1\n200 BC,5\n", [-300, -200], [1, 5]),
        ("Rain\n2020\nmonth,y\n1,1\n2,5\n", [1, 2], [1, 5]),
        ("year,flow\n1871,1120\n", [1871], [1120]),
        ("date,flow\n2020-01-01,5\n", ["2020-01-01"], [5]),
        ("year,flow\n1871,5\n1872,5\n1873,5\n", YEARS[:3], [5, 5, 5]),
        ("t,y\n1,5\n1,6\n2,7\n", [1, 1, 2], [5, 6, 7]),
        ("date,101\n2020-01-01,5\n2020-01-02,6\n", ["2020-01-01", "2020-01-02"], [5, 6]),
        ("date flow\n30 Jan 2020 5\n31 Jan 2020 6\n", ["2020-01-30", "2020-01-31"], [5, 6]),
        ("time flow\n2020-01-30 10:00 5\n2020-01-30 11:00 6\n", ["2020-01-30 10:00", "2020-01-30 11:00"], [5, 6]),
        ("lat,lon,height\n24.1,32.9,99\n\ntime,flow\n" + "2020-01-01,5\n" * 4, ["2020-01-01"] * 4, [5] * 4),
        ("runner,time\nAnn,12.5\nBo,11.25\nCy,13\n", [1, 2, 3], [12.5, 11.25, 13]),
        ('year,flow\n1871,"1,120"\n1872,963\n', YEARS[:2], [1120, 963]),
        ("year;flow\n1871;1.120\n1872;963\n", YEARS[:2], [1120, 963]),
        ("year;flow\n1871;1,120\n1872;0,963\n", YEARS[:2], [1.12, 0.963]),
        ("t;flow\n0,5;1,120\n1;1,963\n", [0.5, 1], [1.12, 1.963]),
        ("year,flow\n1871,1.120\n1872,1.963\n", YEARS[:2], [1.12, 1.963]),
        ("year,flow\n1871,950\n1872,999\n1873,1020\n", YEARS[:3], [950, 999, 1020]),
    ],
)
def test_small_and_odd_tables(text, labels, values):
    check(read(text), labels, values)


@pytest.mark.parametrize(
    ("text", "key", "answers"),
    [
        (
            "date,y\n03/04/2020,1\n03/05/2020,2\n",
            "dates",
            {"dmy": (["2020-04-03", "2020-05-03"], [1, 2]), "mdy": (["2020-03-04", "2020-03-05"], [1, 2])},
        ),
        ("t\ty\n1\t1,234\n2\t2,500\n", "decimal", {"comma": ([1, 2], [1.234, 2.5]), "point": ([1, 2], [1234, 2500])}),
        ("t;y\n1;1.234\n2;2.500\n", "decimal", {"point": ([1, 2], [1.234, 2.5]), "comma": ([1, 2], [1234, 2500])}),
        ("year,a,b\n1871,1,2\n1872,3,4\n", "column", {"a": (YEARS[:2], [1, 3]), "b": (YEARS[:2], [2, 4])}),
        ("a,b\n5,2\n3,9\n4.5,1\n", "column", {"a": ([1, 2, 3], [5, 3, 4.5]), "b": ([1, 2, 3], [2, 9, 1])}),
        ("t,y\n1,5\n2,-999\n3,6\n", "missing", {"-999": ([1, 2, 3], [5, NAN, 6]), "none": ([1, 2, 3], [5, -999, 6])}),
        (
            "t,y\n1,5\n2,9.9E+37\n3,6\n",
            "missing",
            {"9.9e+37": ([1, 2, 3], [5, NAN, 6]), "none": ([1, 2, 3], [5, 9.9e37, 6])},
        ),
        (
            "13.01.2024\t1.214\n14.01.2024\t1.247\n",
            "decimal",
            {
                "point": (["2024-01-13", "2024-01-14"], [1.214, 1.247]),
                "comma": (["2024-01-13", "2024-01-14"], [1214, 1247]),
            },
        ),
        (
            "date,y\n03042020,1\n03052020,2\n",
            "dates",
            {"dmy": (["2020-04-03", "2020-05-03"], [1, 2]), "mdy": (["2020-03-04", "2020-03-05"], [1, 2])},
        ),
        ("y\n5\n\n6\n7\n", "blanks", {"missing": ([1, 2, 3, 4], [5, NAN, 6, 7]), "skip": ([1, 2, 3], [5, 6, 7])}),
        (
            "t,site,y\n1,A,5\n1,B,6\n2,A,7\n2,B,8\n",
            "group",
            {"A": ([1, 2], [5, 7]), "B": ([1, 2], [6, 8]), "all": ([1, 1, 2, 2], [5, 6, 7, 8])},
        ),
        *(
            (f"t,y\n1,{cell}\n2,6\n3,7\n", "strays", {"skip": ([1, 2, 3], [NAN, 6, 7])})
            for cell in ("about 5", "<0.1", "inf", "1e999", "1.2k", "5%", "1.2.3", "10²", "5 6", "2020-01-05", "=1+2")
        ),
        ("y\nabout 5\n6\n7\n", "strays", {"skip": ([1, 2, 3], [NAN, 6, 7])}),
        (
            "month,y\n11,1\n12,5\n1,2\n2,3\n",
            "time",
            {"month": ([1, 2, 11, 12], [2, 3, 1, 5]), "rows": ([1, 2, 3, 4], [1, 5, 2, 3])},
        ),
        ("t,y\n1l1,5\n2,6\n3,7\n", "strays", {"skip": ([2, 3], [6, 7])}),
        ("t,y\n1,5\n,6\n3,7\n", "strays", {"skip": ([1, 3], [5, 7])}),
        ("t,y\n2021-02-28,5\n2021-02-29,6\n", "strays", {"skip": (["2021-02-28"], [5])}),
        ("t,y\n13/01/2020,5\n01/14/2020,6\n15/01/2020,7\n", "strays", {"skip": (["2020-01-13", "2020-01-15"], [5, 7])}),
    ],
)
def test_what_has_two_readings_is_asked_and_each_answer_is_followed(text, key, answers):
    asked = question(text)
    assert (asked.key, set(asked.options)) == (key, set(answers))
    for answer, (labels, values) in answers.items():
        check(read(text, **{key: answer}), labels, values)


def test_other_doubts_are_asked_too():
    assert question("3,5\n1,25\n7,5\n").key == "separator"
    assert question("from,to,y\n2020-01-01,2020-01-07,1\n2020-01-08,2020-01-14,2\n").key == "time"
    assert question("3,5.5\n1,2.5\n4,9.5\n2,1.5\n", column="2").key == "time"
    assert question("output,people\n100.5,20.1\n103.2,20.4\n110.9,20.6\n", column="people").key == "time"
    for name in ("hours", "min", "response time", "days", "step"):  # measured, though named like a time
        asked = question(f"date,{name},y\n2020-01-01,5,70\n2020-01-02,7,71\n2020-01-03,3,70.5\n")
        assert list(asked.options) == [name, "y"]
    halves = "date,time,y\n" + "".join(f"2020-01-0{1 + k // 2},0.{k % 2 * 5},{k}\n" for k in range(4))
    assert question(halves, column="y").key == "time" and len(read(halves, column="y", time="date").times) == 4
    waits = "date,waiting time,y\n" + "".join(f"2020-01-0{1 + k // 2},{k + 3},{k}\n" for k in range(4))
    assert question(waits).key == "column" and read(waits, column="y").times.tolist() == [0, 0, 1, 1]
    assert question(CLEAN, column="flaw").key == "column"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("lat,lon,height,zone\n52.5,13.4,38,GMT\n\nyear,flow\n" + "2020-01-01,5\n" * 9, "flow"),
        ("TOA5,CR1000,CR1000,12\nyear,flow\nyr,m3/s\n" + "2020-01-01,5\n" * 9, "flow (m3/s)"),
        ("The Nile\n\nflow = discharge (in 0.1 m3)\n\n# year,flow\n\n" + BODY, "flow"),
        ("year   flow\n       m3/s\n1871 1120.5\n1872  -1160\n", "flow (m3/s)"),
    ],
)
def test_a_preamble_leaves_the_names_alone(text, name):
    series = read(text)
    assert (series.time_name.split()[0], series.name) == ("year", name)


def test_columns_are_numbered_as_in_the_file():
    series = read("1,,10,100\n2,,12,130\n3,,11,120\n", column="3")
    assert (series.name, series.values.tolist()) == ("column 3", [10, 12, 11])


def test_times_that_are_read_otherwise_on_request():
    text = "t,y\n0:00,1\n0:30,2\n49:30,3\n"
    assert read(text).clock.unit == "minute" and "hours and minutes" in read(text).notes[0]
    check(read(text, dates="mm:ss"), ["00:00:00", "00:00:30", "00:49:30"], [1, 2, 3])
    with pytest.raises(ModelError, match="1871 are not dates of that form"):
        read(CLEAN, dates="dmy")


def test_a_column_is_named_in_any_case_without_its_unit_or_by_number():
    text = "year,Rain (mm),Wind\n1871,1,2\n1872,3,4\n"
    for given in ("Rain (mm)", "rain", "2"):
        check(read(text, column=given), YEARS[:2], [1, 3])
    check(read(text, column="wind", time="rain"), [1, 3], [2, 4])
    check(read(text, column="wind", time="rows"), [1, 2], [2, 4])
    assert Choices(sheet="a", column="b").chosen("sheet", "c") == Choices(sheet="c")
    for key, answer in (("__class__", "x"), ("column", 3), (["column"], "x"), ("column", "x" * 999)):
        with pytest.raises(ModelError, match="no answer"):
            Choices().chosen(key, answer)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("year,flow\n", "no numbers"),
        ("Dear reader,\nthis is a letter.\n", "no numbers"),
        ("year,flow\n1871,\n1872,NA\n", "Every value in 'flow' is missing"),
        ("date,flow\n2020-01-01,\n2020-01-02,\n", "Every value in 'flow' is missing"),
        ("date\n2020-01-01\n2020-01-02\n", "no column of values beside 'date'"),
        ("year,flow\n1871,1120\n1872,1,160\n1873,963\n", "Line 3 has 3 cells"),
        ("date,flow\n2020-01-01,12,5\n2020-01-02,13,5\n", "Line 2 has 3 cells"),
        ('year,flow,note\n1871,1,"wet\n1872,2,dry\n1873,3,dry\n', "Line 2 opens a quotation mark"),
        ("day,y\n20 Jan,1\n21 Jan,2\n22 Jan,3\n", "--time rows"),
        ("date,y\n01/30,1\n01/31,2\n02/01,3\n", "dates with a year"),
        ("01/30,1.5\n01/31,2.5\n02/01,3.5\n", "dates with a year"),
        ("Datum;y\n30.01;1\n31.01;2\n01.02;3\n", "dates with a year"),
        ("t,y\n1,120/80\n2,125/85\n", "no number in 'y'"),
        ("t,y\n1,1h30\n2,1h45\n", "no number in 'y'"),
        ("a b c\n1 20 x\n2 21 x\n3 1 220 x\n4 23 x\n", "Line 4 has 4 cells"),
        ("date,y\nfirst,1\nsecond,5\nthird,2\n", "--time rows"),
        ("date,y\n2020-11-01,1\n2020-12-01,2\n13/01/2020,3\n", "swapped day and month"),
        ("year flow\n1871 1 120\n1872 1 160\n1873 1 210\n", "Several columns"),
        ("a b c\n10 20 30\n11 21 31\n12        32     \n", "spaces do not show"),
        ("time,y\n08:00,1\n12:00,5\n09:00,2\n", "out of order"),
    ],
)
def test_what_cannot_be_read_says_why(text, words):
    with pytest.raises(ModelError, match=words):
        read(text)


def test_random_tables_are_read_rightly_or_asked_about():
    rng, asked = random.Random(1), 0
    for _ in range(300):
        first = date(1960, 1, 1) + timedelta(rng.randrange(25_000))
        days = [first + timedelta(k) for k in sorted(rng.sample(range(rng.choice([15, 400])), rng.randint(2, 12)))]
        places, size = rng.choice([0, 1, 2, 3, 6]), 10 ** rng.randint(0, 7)
        values = [round(rng.uniform(-size, size), places) for _ in days]
        form, order = rng.choice([("%Y-%m-%d", None), ("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d.%m.%Y", "dmy")])
        point, group = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")])
        mark = rng.choice(",;\t")
        numbers = [f"{value:,.{places}f}".translate({44: group, 46: point}) for value in values]
        rows = [[day.strftime(form), f'"{n}"' if mark in n else n] for day, n in zip(days, numbers, strict=True)]
        lines = [mark.join(row[::-1] if places == 2 else row) for row in [["when", "y"], *rows[:: rng.choice([1, -1])]]]
        text = (
            rng.choice(["", "Made in 2024\n\n"]) + "\n".join(lines[rng.randrange(2) :]) + rng.choice(["", "\nThe end"])
        )
        truth = {"dates": order, "decimal": "point" if point == "." else "comma"}
        try:
            series = read(text)
        except Ambiguous as error:
            assert error.reading.questions[-1].key in truth, text
            series, asked = read(text, **truth), asked + 1
        if group == "." and "decimal" in [each.key for each in series.reading.questions]:  # 1.234 throughout
            series = read(text, **truth)
        assert (series.clock.labels(series.times), series.values.tolist()) == (list(map(str, days)), values), text
    assert 0 < asked < 60


def test_damaged_tables_are_read_or_refused_but_never_crash():
    rng = random.Random(2)
    texts = [each if isinstance(each, bytes) else each.encode() for each in SAVED.values()]
    texts += [f"date;v\n{HOURS[0]:{form}};1\n{HOURS[2]:{form}};2\n".encode() for form in HOUR_FORMS.split("|")]
    for _ in range(600):
        data = bytearray(rng.choice(texts))
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 9])] = rng.choice(
                [b"", b"99999", b"e308", *(bytes([c]) for c in b'\n\t ,;."-/:#0\xff')]
            )
        try:
            series = read(bytes(data))
        except ModelError:
            continue
        assert np.isfinite(series.times).all() and (series.times[1:] >= series.times[:-1]).all()
        assert not np.isinf(series.values).any() and not np.isnan(series.values).all()
