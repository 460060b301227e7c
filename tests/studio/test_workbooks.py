"""Workbooks, files of the wrong kind, and files past the limits."""

import gzip
import pickle
import zipfile
from datetime import date, datetime, time
from io import BytesIO

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import xograph
from xoexamples import EXAMPLES
from xograph import ModelError
from xograph.progress import watched
from xostudio.readers.series import MAX_BYTES, Ambiguous, Choices, read_series

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["date", "level"], [date(2020, 1, 31), 1.234], [date(2020, 2, 29), "#N/A"], [date(2020, 4, 30), -2.125]]


def workbook(epoch=None, hidden=(), **sheets):
    book, file = openpyxl.Workbook(), BytesIO()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def archive(parts):
    with zipfile.ZipFile(file := BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return file.getvalue()


def altered(change, part=SHEET):
    with zipfile.ZipFile(BytesIO(workbook(data=ROWS))) as packed:
        parts = {name: packed.read(name) for name in packed.namelist()}
    assert change(parts[part]) != parts[part]
    return archive(parts | {part: change(parts[part])})


def pairs(data, **choices):
    series = read_series(data, "", Choices(**choices))
    return dict(zip(series.clock.labels(series.times), np.nan_to_num(series.values, nan=0).tolist(), strict=True))


@pytest.mark.parametrize(
    "make",
    [
        lambda: workbook(data=ROWS),
        lambda: workbook(CALENDAR_MAC_1904, data=ROWS),
        lambda: workbook(data=[["Levels"], [], *([None, *row] for row in ROWS), [None, "Total", "=SUM(C4:C6)"]]),
        lambda: workbook(notes=[["Made in", 2024]], old=ROWS[:3], data=ROWS, hidden=["old"]),
        lambda: workbook(data=list(zip(*ROWS, strict=True))),
        lambda: workbook(data=[["31.01.2020", "1,234"], ["29.02.2020"], ["30.04.2020", "-2,1250"]]),
        lambda: workbook(data=[["date,level"], ["2020-01-31,1.234"], ["2020-02-29,"], ["2020-04-30,-2.125"]]),
        lambda: altered(lambda xml: xml.replace(b'ref="A1:B4"', b'ref="A1:XFD1048576"')),
        lambda: altered(lambda xml: xml.replace(b'ref="A1:B4"', b'ref="A1"')),
    ],
)
def test_a_workbook_gives_the_clean_series(make):
    assert pairs(make()) == {"2020-01-31": 1.234, "2020-02-29": 0, "2020-04-30": -2.125}


def test_a_workbooks_times_sheets_and_formulas():
    clocked = [["day", "time", "y"], [date(2020, 1, 1), time(23, 30), 1], [datetime(2020, 1, 2), time(0, 0), 2]]
    data = workbook(first=ROWS, second=clocked)
    with pytest.raises(Ambiguous, match=r"2 sheets with numbers. Add --sheet first or --sheet second"):
        pairs(data)
    assert pairs(data, sheet="second") == {"2020-01-01 23:30": 1, "2020-01-02 00:00": 2}
    assert "no result for 1 formula" in read_series(workbook(data=[*ROWS, [date(2020, 5, 31), "=1+1"]])).notes[0]
    with pytest.raises(ModelError, match="no result for 2 formulas"):
        pairs(workbook(data=[["year", "y"], [2001, "=1+1"], [2002, "=2+2"]]))


LAUGHS = b'<!DOCTYPE x [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]><worksheet'
REFUSED = {
    "a picture": lambda: b"\xff\xd8\xff\xe0\0\x10JFIF\0",
    "a PDF": lambda: b"%PDF-1.7\n1 0 obj",
    "old .xls": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500),
    "a model file": lambda: xograph.dumps(EXAMPLES["ring"].build()).encode("utf-16"),
    "JSON": lambda: b'[{"year": 1871, "flow": 1120}]',
    "a web page": lambda: b"<!DOCTYPE html><table><tr><td>1",
    "a packed archive": lambda: gzip.compress(b"1,2\n"),
    "a zip archive": lambda: archive({"data.csv": "1,2\n"}),
    "OpenDocument": lambda: archive({"content.xml": ""}),
    "a binary file": lambda: np.random.default_rng(0).bytes(5000),
    "a binary file, not": lambda: pickle.dumps(np.arange(100.0)),
    "damaged or cut short": lambda: workbook(data=ROWS)[:-200],
    "damaged or cut": lambda: altered(lambda xml: xml[:-60]),
    "XML entities": lambda: altered(lambda xml: xml.replace(b"<worksheet", LAUGHS)),
    "damaged": lambda: altered(lambda xml: xml.replace(b"<worksheet", b"<!--" + b" " * 9000 + b"-->" + LAUGHS)),
    "unpacks to 30 MB": lambda: altered(lambda xml: xml + b" " * 30 * 2**20),
    "too much to read": lambda: altered(lambda xml: xml.replace(b"<c ", b"<c/>" * 1_900_000 + b"<c ", 1)),
    "20,000,000 cells": lambda: altered(lambda xml: xml.replace(b'r="B1"', b'r="XFD1"').replace(b'r="4"', b'r="9999"')),
    "100 MB": lambda: bytes(MAX_BYTES + 1),
    "2,000,000 rows": lambda: b"1\n" * 2_100_000,
    "2,000,000 cells in a row": lambda: b"1 " * 2_100_000,
    "2,000 columns": lambda: (b"1," * 2001 + b"\n") * 3,
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_says_what_the_file_is_or_which_limit_it_passes(words):
    with pytest.raises(ModelError, match=f"^mine.csv: .*{words}"):
        read_series(REFUSED[words](), "mine.csv")


def test_reading_can_be_cancelled():
    def cancel(stage, share):
        raise InterruptedError

    with watched(cancel), pytest.raises(InterruptedError):
        read_series(b"1.5\n" * 30_000)
