"""Reading an .xlsx workbook into a grid. The archive is measured before any of it is parsed."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np

from xograph import ModelError
from xograph.internal.support import counted

from ..choices import ReadContext
from .decoding import EXPORT, refuse
from .grid import DATE, NUMBER, STRINGS, Grid, kind, pad_rows, preview

MAX_UNPACKED, MAX_TAGS, MAX_PARTS = 400 * 2**20, 30_000_000, 5000
MAX_RATIO = 100  # of unpacked to packed bytes; real workbooks stay near 10
_CHUNK = 2**20  # longer than any real row
_MAX_HELD = 500_000  # tags in styles and the like, which are not read a row at a time
_STREAMED = re.compile(r"worksheets/[^/]+$|sharedStrings")
_UNREAD = re.compile(r"xl/(calcChain|charts/|comments|drawings/|externalLinks/|media/|pivotCache/|embeddings/)")
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_OTHER_ARCHIVES = {
    "content.xml": ("an OpenDocument file", EXPORT),
    "xl/workbook.bin": ("a binary .xlsb workbook", EXPORT),
    "word/document.xml": ("a Word document", "Copy the table's cells, and paste them."),
    "Index/Document.iwa": ("a Numbers file", EXPORT),
}

warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")  # all about styles, which are not read


def workbook_grid(data: bytes, context: ReadContext) -> Grid:
    import openpyxl  # slow to import, and most tables are text

    with _parsing():
        tags = _measure(data, context)
        book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    cells, widths = pad_rows(_rows(_sheet(book, context)), tags // 10)
    return Grid(cells, np.arange(1, len(cells) + 1), widths, "row")


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except ModelError:
        raise
    except Exception:  # damage surfaces as almost any type
        raise ModelError("The workbook is damaged or cut short. Open it in a spreadsheet, and save it again.") from None


def _measure(data: bytes, context: ReadContext) -> int:
    """Refuses what is no workbook, or would swell in memory. Returns the number of XML tags."""
    with zipfile.ZipFile(BytesIO(data)) as archive:
        parts, names = archive.infolist(), set(archive.namelist())
        for name in names & _OTHER_ARCHIVES.keys():
            raise refuse(*_OTHER_ARCHIVES[name])
        if "[Content_Types].xml" not in names or not any(name.startswith("xl/") for name in names):
            raise refuse("a zip archive", "Unpack it, and open the table inside.")
        size = sum(part.file_size for part in parts)  # zipfile never gives more than is declared
        swollen = ModelError(
            f"The workbook unpacks to {size / 2**20:,.0f} MB, and is too much to read. The limits are "
            f"{MAX_UNPACKED >> 20} MB, {MAX_RATIO} times its size, and about 5 million cells. Save the sheet as CSV."
        )
        if size > min(MAX_UNPACKED, max(MAX_RATIO * len(data), 8 * _CHUNK)) or len(parts) > MAX_PARTS:
            raise swollen
        tags = held = formulas = 0
        for name, chunk in _chunks(archive):
            count = chunk.count(b"<")
            streamed = _STREAMED.search(name) and (b"row>" in chunk or b"si>" in chunk)
            tags, held = tags + count, held + (0 if streamed or _UNREAD.match(name) else count)
            formulas += len(_UNCALCULATED.findall(chunk))
            if tags > MAX_TAGS or held > _MAX_HELD:
                raise swollen
    if formulas:
        context.notes.append(
            f"The workbook holds no result for {counted(formulas, 'formula')}, so those cells count as empty. "
            "A spreadsheet works them out when it saves."
        )
    return tags


def _chunks(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    """Entities are named here as the cause. Wherever they hide, the parser (defusedxml) refuses them too."""
    for part in archive.infolist():
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack without bound
            raise zipfile.BadZipFile
        with archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                if b"<!ENTITY" in chunk[:4096] and not _UNREAD.match(part.filename):
                    raise ModelError("The workbook defines XML entities, as no spreadsheet does. Save it again.")
                yield part.filename, chunk


def _sheet(book: Any, context: ReadContext) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if not sheets:
        raise ModelError("The workbook has no sheet of cells. Choose another file.")
    starts = {title: [row[:50] for row in islice(_rows(sheet), 200) if any(row)] for title, sheet in sheets.items()}
    numbers = {
        title: sum(kind(cell) in (NUMBER, DATE) for row in rows for cell in row)
        for title, rows in starts.items()
        if sheets[title].sheet_state == "visible"
    }
    likely = [title for title in numbers if numbers[title] > 2] or [
        max(sheets, key=lambda title: numbers.get(title, 0))
    ]
    firsts = [[title, "  ".join(starts[title][0] if starts[title] else ())] for title in likely]
    context.preview = preview(["sheet", "its first row"], np.array(firsts, STRINGS))
    options = {title: title for title in (*likely, *sheets)}
    cause = f"The workbook has {len(likely)} sheets with numbers."
    return sheets[context.ask("sheet", "Which sheet?", options, likely[0] if len(likely) == 1 else None, cause)]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    with _parsing():
        for row in sheet.iter_rows(values_only=True):
            cells = list(map(_text, row))
            while cells and not cells[-1]:
                cells.pop()
            yield cells


def _text(value: object) -> str:
    """As the reader of text would want it. No number is left looking like a thousand with a point in it."""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value).replace("\0", "")
