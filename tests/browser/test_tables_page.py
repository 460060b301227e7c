"""Users' own tables on the signals page."""

from datetime import date

import numpy as np
import openpyxl
from playwright.sync_api import expect
from statsmodels.tsa.statespace.structural import UnobservedComponents

from driving import click, downloaded, role, upload
from figures import expect_words
from xoexamples.nile import flows
from xostudio.readers.series import MAX_BYTES

PASTE = """(text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def exported(page):
    """The times as text, and the columns observed, estimate and sd."""
    text = downloaded(page, "Export", "Estimates as CSV").read_text(encoding="utf-8-sig")
    rows = [line.split(",") for line in text.splitlines()[1:]]
    return [row[0] for row in rows], np.array([[float(cell or "nan") for cell in row[1:4]] for row in rows]).T


def test_messy_tables_are_read_asked_about_or_refused(page, tmp_path):
    page.goto("/signals")
    heading, question = role(page, "series"), role(page, "question")
    expect(heading).to_contain_text("Nile")

    years, flow = flows()
    rows = [f"{year:.0f};{value:_.1f}".translate({46: ",", 95: "."}) for year, value in zip(years, flow, strict=True)]
    lines = ["Der Nil bei Assuan", "", "Jahr;Abfluß", *rows[::-1], ";", "Summe;91.935,0"]
    (tmp_path / "nil.csv").write_bytes("\r\n".join(lines).encode("cp1252"))
    upload(page, tmp_path / "nil.csv")
    expect(heading).to_contain_text("nil.csv")
    expect_words(page, "Abfluß")
    expect(role(page, "reading")).to_contain_text("newest first")
    peer = UnobservedComponents(flow, "llevel", use_exact_diffuse=True).smooth([15099, 1469.1])
    times, columns = exported(page)
    assert times == [f"{year:.0f}" for year in years]
    np.testing.assert_allclose(columns, [flow, peer.smoothed_state[0], peer.smoothed_state_cov[0, 0] ** 0.5], rtol=1e-3)

    cells = "".join(
        f"0{day}/04/2020\t{day * day % 7}.5\t{'n/a' if day == 2 else day % 4}\r\n" for day in (1, 2, 3, 5, 6, 9)
    )
    page.evaluate(PASTE, "day\t<b>rain</b>\twind\r\n" + cells)
    expect(question).to_contain_text("Which column holds the values?")
    expect(role(page, "preview").locator("th")).to_have_text(["day", "<b>rain</b>", "wind"])
    click(page, "<b>rain</b>")
    click(page, "Day first: 1 April 2020")
    expect_words(page, "<b>rain</b>")
    times, columns = exported(page)
    assert (times[-1], columns[0].tolist()) == ("2020-04-09", [1.5, 4.5, 2.5, 4.5, 1.5, 4.5])

    page.get_by_label("Values", exact=True).select_option("wind")
    expect_words(page, "wind")
    role(page, "reading").locator("summary").click()
    page.get_by_label("Dates", exact=True).select_option("mdy")
    expect(role(page, "preview")).to_contain_text("2020-09-04")
    times, columns = exported(page)
    assert times[:2] == ["2020-01-04", "2020-02-04"]
    np.testing.assert_array_equal(columns[0], [1, np.nan, 3, 1, 2, 1])

    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 2**20)
    (tmp_path / "long.csv").write_bytes(b"1\n" * 2_100_000)
    (tmp_path / "report.csv").write_bytes(b"%PDF-1.7\n")
    (tmp_path / "gaps.csv").write_bytes(b"year,flow\n1871,NA\n1872,\n")
    for name, words in {"huge": "100 MB", "long": "2,000,000 rows", "report": "a PDF", "gaps": "is missing"}.items():
        upload(page, tmp_path / f"{name}.csv")
        expect(role(page, "problem")).to_contain_text(words)
        expect_words(page, "wind")

    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "north"), (book.create_sheet("South"), "south")):
        for row in [
            ["date", name],
            *([date(2021, month, 1), month % 3 + len(sheet.title) / 8] for month in range(1, 7)),
        ]:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    upload(page, tmp_path / "book.xlsx")
    click(page, "South")
    expect_words(page, "south")
    expect(role(page, "problem")).to_have_count(0)
    times, columns = exported(page)
    assert (times[-1], columns[0].tolist()) == ("2021-06-01", [1.625, 2.625, 0.625] * 2)
