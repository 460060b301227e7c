"""What a release left in a browser, and the links that it made, open in the page."""

import json
from pathlib import Path

from driving import click, downloaded, expect_nodes, visit

FOLDER = Path(__file__).parents[1] / "released" / "xograph-1"


def expect_the_drawing(page):
    expect_nodes(page, 3, 3)
    assert json.loads(downloaded(page, "Save").read_bytes()) == json.loads((FOLDER / "drawn.json").read_bytes())


def test_a_share_link_opens(page):
    visit(page, (FOLDER / "link.txt").read_text().strip())
    expect_the_drawing(page)


def test_the_work_that_a_browser_kept_is_listed_and_comes_back_in_a_new_tab(page):
    visit(page, "/?example=ring")
    stored = json.loads((FOLDER / "local-storage.json").read_bytes())
    page.evaluate("stored => Object.entries(stored).forEach((entry) => localStorage.setItem(...entry))", stored)
    click(page, "Recent work")
    page.get_by_role("button", name="My model").click()
    expect_the_drawing(page)
    tab = page.context.new_page()
    visit(tab)
    expect_the_drawing(tab)
