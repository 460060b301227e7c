"""How long large tables take to read, and oversized ones to refuse: `python tests/benchmarks/tables.py`."""

import time
from contextlib import suppress
from io import BytesIO

import numpy as np
import openpyxl

from xograph import ModelError
from xostudio.readers.series import Choices, read_series

ROWS = 1_000_000
MOMENTS = np.datetime64("2020-01-01T00:00") + np.arange(ROWS).astype("m8[m]")
VALUES = np.random.default_rng(0).normal(0, 1000, ROWS).round(2).tolist()


def text(head, spelled):
    return "\n".join([head, *map(spelled, MOMENTS.tolist(), VALUES)]).encode()


def workbook(rows):
    book, file = openpyxl.Workbook(), BytesIO()
    book.active.append(["time", "y"])
    for row in zip(MOMENTS[:rows].tolist(), VALUES, strict=False):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


CASES = {
    "1,000,000 rows, ISO times": lambda: text("time,y", lambda t, y: f"{t},{y}"),
    "1,000,000 rows, German": lambda: text("Zeit;y", lambda t, y: f"{t:%d.%m.%Y %H:%M};{y:_}".replace("_", " ")),
    "1,000,000 rows, spaces": lambda: text("date time y", lambda t, y: f"{t}  {y:10}"),
    "1,000,000 rows, 9 columns": lambda: text("time,y,a,b,c,d,e,f,g", lambda t, y: f"{t}" + f",{y}" * 8),
    "100,000 rows, .xlsx": lambda: workbook(100_000),
    "refusing 3,000,000 rows": lambda: b"1,2\n" * 3_000_000,
}

if __name__ == "__main__":
    for name, make in CASES.items():
        data, began = make(), time.process_time()
        with suppress(*[ModelError] * name.startswith("refusing")):
            read_series(data, choices=Choices(column="y"))
        print(f"{name:28} {len(data) / 2**20:5.1f} MB {time.process_time() - began:6.2f} s")
