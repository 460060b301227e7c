"""Saving, sharing, exporting, and coming back to one's work."""

import csv
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import xograph
from driving import click, downloaded, drag, enter, expect_nodes, node, place, role, saved, select, tab, upload, visit
from figures import VIEWS
from serving import studio

NAMES = ["<img src=x onerror=alert(1)>", "=1+1", "a_b$\\x", "温度"]


def work_on_example_1(page, address=""):
    visit(page, f"{address}/?example=five-variables")
    drag(page, "x5", (place(page, "x5")[0], place(page, "x5")[1] - 60))
    select(page, "x3")
    page.get_by_label("Note").fill("Two\nlines")
    select(page, "o1", "o2")
    click(page, "Merge into one node")
    click(page, "Sweep on this tree")
    expect(page.get_by_label("Strategy")).to_have_value("by hand")
    click(page, "Smooth")
    return saved(page), role(page, "caption").inner_text()


def expect_the_work(page, nodes):
    expect(page.get_by_label("Strategy")).to_have_value("by hand")
    assert saved(page) == nodes and nodes["x3"]["studio"] == {"note": "Two\nlines"}


def test_save_and_open_keep_everything(page):
    nodes, _ = work_on_example_1(page)
    path = downloaded(page, "Save")
    click(page, "New")
    expect_nodes(page, 0, 0)
    upload(page, path)
    expect_the_work(page, nodes)
    expect(page.locator(".merged")).to_have_count(1)


def test_work_survives_a_reload_and_a_restart(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    page = context.new_page()
    with studio("--no-browser") as server:
        nodes, caption = work_on_example_1(page, server.address.rstrip("/"))
        page.reload()
        expect_the_work(page, nodes)
        expect(role(page, "caption")).to_have_text(caption)
    expect(role(page, "warning")).to_contain_text("Your work is kept")
    page.close()
    with studio("--no-browser", "--port", re.search(r":(\d+)", server.address)[1]):
        page = context.new_page()
        page.goto(server.address)
        expect_the_work(page, nodes)
        visit(page, f"{server.address}?example=ring")
        click(page, "Variable")
        expect_nodes(page, 9, 8)
        click(page, "Recent work")
        page.get_by_role("button", name="Five variables").click()
        expect_the_work(page, nodes)
        context.close()


def test_a_link_carries_the_model_and_the_step(page, browser, tmp_path):
    nodes, caption = work_on_example_1(page)
    click(page, "Share")
    link = page.get_by_label("Link", exact=True).input_value()
    other = browser.new_page()
    other.goto(link)
    expect_the_work(other, nodes)
    expect(role(other, "caption")).to_have_text(caption)
    other.goto(link[:-20])
    expect(role(other, "problem")).to_contain_text("cut short")
    other.close()

    y = np.random.default_rng(0).normal(size=(50, 30))
    xograph.save(xograph.models.state_space(y, A=1, C=np.ones((30, 1)), Q=1, R=np.eye(30)), tmp_path / "large.json")
    page.keyboard.press("Escape")
    upload(page, tmp_path / "large.json")
    expect_nodes(page, 50, 99)
    click(page, "Share")
    expect(page.get_by_role("dialog")).to_contain_text("too large for a link")
    assert len(xograph.load(downloaded(page, "Save the file")).variable_names) == 50


def test_names_stay_text_everywhere(page):
    visit(page, "/?example=five-variables")
    for k, name in enumerate(NAMES, 1):
        select(page, f"x{k}")
        expect(page.get_by_label("Name")).to_have_value(f"x{k}")
        enter(page, "Name", name)
        expect(node(page, f"x{k}")).to_have_count(0)
    tab(page, "Maths")
    for observation, names in ("o2", NAMES[1:3]), ("o3", NAMES[2:]):
        select(page, observation)
        for name in names:
            expect(role(page, "maths").locator("mtext").get_by_text(name, exact=True).first).to_be_visible()
    tab(page, "Question")
    enter(page, "Combination", f"温度 - {NAMES[2]}")
    expect(role(page, "answer")).to_have_text("exactly 1")
    for name in "Model", "Inspect", "Diagnose", "Structure", "Text":
        tab(page, name)
        expect(page.locator("img")).to_have_count(0)

    picture = ElementTree.parse(downloaded(page, "Export", "Graph as SVG"))
    assert set(NAMES) < {each.text for each in picture.iterfind(".//{*}title")} and not picture.findall(".//{*}img")
    assert set(NAMES[1:]) < {each.text for each in picture.iterfind(".//{*}text")}
    pixels = Image.open(downloaded(page, "Export", "Graph as PNG")).convert("L")
    assert pixels.width > 1000 and pixels.getpixel((1, 1)) == 255 and pixels.getextrema()[0] < 60
    tikz = downloaded(page, "Export", "Graph as TikZ").read_text(encoding="utf-8")
    assert "温度" in tikz and r"a\_b\$" in tikz and "<img" not in tikz
    with downloaded(page, "Export", "Estimates as CSV").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["variable"] for row in rows] == [NAMES[0], "'=1+1", *NAMES[2:], "x5"]
    assert float(rows[3]["estimate"]) - float(rows[2]["estimate"]) == pytest.approx(1)
    script = downloaded(page, "Export", "Model as a Python script")
    printed = subprocess.run(
        [sys.executable, "-X", "utf8", script], capture_output=True, check=True, encoding="utf-8"
    ).stdout
    assert all(name in printed for name in NAMES)


def test_the_dark_theme_reaches_the_plot_and_is_remembered(page):
    paper = f"{VIEWS}[0]?.model.background_fill_color"
    visit(page)
    click(page, "Light or dark")
    for come_back in page.reload, lambda: None:  # a reload sends a message right behind the theme
        expect(page.locator(".card").first).to_have_css("background-color", "rgb(26, 33, 43)")
        expect(role(page, "facts").locator("h2")).to_have_css("color", "rgb(232, 237, 243)")
        page.wait_for_function(f"{paper} === '#1a212b'")
        come_back()
