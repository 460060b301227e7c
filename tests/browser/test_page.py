"""The real page, driven with the pointer and the keys."""

import re
import sys

import pytest
from playwright.sync_api import expect

import xograph
from driving import centre, click, in_view, node, role, upload, visit, wait_until
from figures import plotted
from serving import studio

SLOW_STUDIO = """
import time
from xograph.progress import report
from xostudio import cli
from xostudio.graphs import actions

def endless(state, name):
    while True:
        report("Filtering", 0.25)
        time.sleep(0.05)

actions.ACTIONS["open_example"] = endless
cli.main()
"""


def test_the_nile_goes_through_every_stage(page):
    caption = visit(page)
    expect(caption).to_contain_text("100 variables")
    expect(role(page, "facts")).to_contain_text("−632.5456")
    expect(page.locator('[data-node][data-kind="x"]')).to_have_count(100)
    for stage in "Triangulate", "Aggregate", "Filter":
        click(page, "Next step")
        expect(page.locator('[aria-current="step"]')).to_have_text(stage)
    expect(caption).to_contain_text("A filter starts at x[0] from y[0]: so far x[0] is 1120 ± 123")
    page.get_by_label("Timeline", exact=True).fill("52")
    plotted(page, "filtered", "data.line_xs[0]?.at(-1) === 1920")
    plotted(page, "smoothed", "data.xs.length === 0")
    wait_until(page, lambda: in_view(page, "x[49]") and not in_view(page, "x[0]"))
    assert node(page, "x[49]").bounding_box()["width"] >= 40

    page.get_by_label("Speed").select_option("10")
    click(page, "Play")
    expect(caption).to_contain_text("x[0] is 1112 ± 63", timeout=60_000)
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    plotted(page, "smoothed", "data.line_ys[0]?.length === 100 && data.line_ys[0][0].toFixed(3) === '1111.668'")
    wait_until(page, lambda: in_view(page, "x[0]"))


def test_a_cycle_lights_up_is_filled_and_is_aggregated(page):
    caption = visit(page, "/?example=five-variables")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".glyph.lit[data-node]")).to_have_count(4)
    expect(caption).to_contain_text("x1 – o1 – x2 – o2 – x1")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".fills .new")).to_have_count(1)
    page.keyboard.press("ArrowRight")
    expect(caption).to_contain_text("{x1, x2}")
    wait_until(page, lambda: abs(centre(node(page, "x1"))[0] - centre(node(page, "x2"))[0]) < 1)
    for _ in range(3):
        page.keyboard.press("ArrowLeft")
    expect(role(page, "counter")).to_have_text(re.compile("^1 / "))
    wait_until(page, lambda: abs(centre(node(page, "x1"))[1] - centre(node(page, "x2"))[1]) < 1)


def test_pause_keys_and_stage_buttons(page):
    visit(page)
    counter = role(page, "counter")
    page.keyboard.press("End")
    expect(counter).to_have_text("203 / 203")
    click(page, "Previous step")
    expect(counter).to_have_text("202 / 203")
    click(page, "Filter")
    expect(counter).to_have_text("4 / 203")
    role(page, "canvas").click(position={"x": 30, "y": 80})
    page.keyboard.press("Space")
    expect(counter).not_to_have_text(re.compile("^[45] /"))
    click(page, "Pause")
    paused = counter.inner_text()
    page.wait_for_timeout(800)
    assert counter.inner_text() == paused


def test_strategy_smoother_and_root_are_the_users_to_pick(page):
    caption, tokens = visit(page, "/?example=ring"), page.locator('[data-role="canvas"] .token')
    page.get_by_label("Strategy").select_option("cutset")
    expect(page.locator('[data-copy="x0"]').first).to_be_attached()
    page.get_by_label("Smoother").select_option(label="two-filter")
    page.get_by_label("Root").select_option(label="(centre of the tree)")
    expect(role(page, "facts")).to_contain_text(re.compile(r"rounds\s*5"))
    click(page, "Smooth")
    click(page, "Next step")
    expect(caption).to_contain_text(re.compile("backward filter.*at the same time"))
    expect(tokens.and_(page.locator(".backward"))).to_have_count(4)

    page.get_by_label("Example").select_option(label="Branches that merge")
    expect(page).to_have_url(re.compile("example=dyadic-tree"))
    expect(page.get_by_label("Strategy")).to_have_value("layers")
    page.get_by_label("Timeline", exact=True).fill("4")
    expect(tokens.and_(page.locator(".merge"))).to_have_count(8)
    page.get_by_label("Root").select_option(label="x9")
    expect(caption).to_contain_text("A filter starts")
    click(page, "Smooth")
    expect(caption).to_contain_text("The root x9")


def test_hovering_links_a_node_and_its_place_in_the_plot(page):
    visit(page)
    click(page, "Go to the end")
    expect(page.locator(".settled")).to_be_attached()
    page.wait_for_timeout(800)
    node(page, "x[1]").hover()
    plotted(page, "pointed", "data.x.length === 1 && data.x[0] === 1872")
    expect(role(page, "readout")).to_contain_text(re.compile(r"x\[1\] \(1872\)\s*filtered 1141.*smoothed 1111"))
    node(page, "step[1]").hover()
    plotted(page, "pointed", "data.x.length === 2")

    page.mouse.move(*centre(role(page, "plot")), steps=5)
    hovered = page.locator('.hovered[data-kind="x"]')
    expect(hovered).to_have_attribute("data-node", re.compile(r"x\[[345]\d\]"))
    wait_until(page, lambda: in_view(page, hovered.get_attribute("data-node")))
    page.mouse.move(5, 5)
    expect(hovered).to_have_count(0)
    wait_until(page, lambda: in_view(page, "x[0]"))


def test_dragging_and_zooming(page):
    visit(page, "/?example=ring")
    before, (x, y) = node(page, "x0").bounding_box(), centre(role(page, "canvas"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 50, y, steps=3)
    page.mouse.up()
    assert node(page, "x0").bounding_box()["x"] == pytest.approx(before["x"] + 50, abs=1)
    click(page, "Zoom in")
    assert node(page, "x0").bounding_box()["width"] == pytest.approx(1.5 * before["width"], abs=1)
    click(page, "Reset the view")
    wait_until(page, lambda: node(page, "x0").bounding_box() == pytest.approx(before, abs=1))


def test_exact_and_unknown_are_shown_as_what_they_are(page, cases):
    caption = visit(page)
    upload(page, cases / "exact-unknown-estimated.json")
    expect(caption).to_contain_text("1 variable ")
    click(page, "Go to the end")
    expect(caption).to_contain_text("x is (exactly 4, 3.0 ± 2.0, unknown)")
    plotted(page, "exact", "data.x.join() === '0' && data.y[0] === 4")
    plotted(page, "unknown", "data.x.join() === '2'")
    upload(page, cases / "contradiction.json")
    expect(role(page, "alerts")).to_contain_text("first and second contradict")
    expect(page.locator("[data-node].conflict")).to_have_count(2)


def test_a_broken_or_huge_file_leaves_the_open_model_as_it_was(page, cases, tmp_path):
    caption = visit(page, "/?example=ring")
    click(page, "Aggregate")
    before = caption.inner_text()
    for _ in range(2):
        upload(page, cases / "bad" / "undeclared-variable.json")
        expect(role(page, "problem")).to_contain_text("'gauge': there is no variable 'levle'. Did you mean 'level'?")
        click(page, "Dismiss")
        expect(role(page, "problem")).to_have_count(0)
    for size, words in (0, "is empty"), (11 * 2**20, "up to 10 MB"):
        (tmp_path / "file.json").write_bytes(b" " * size)
        upload(page, tmp_path / "file.json")
        expect(role(page, "problem")).to_contain_text(words)
    assert caption.inner_text() == before
    (tmp_path / "file.json").write_bytes((cases / "two-islands.json").read_text().encode("utf-16") + b" \0" * 4_900_000)
    upload(page, tmp_path / "file.json")
    expect(node(page, "q")).to_be_visible()
    expect(role(page, "problem")).to_have_count(0)


def test_users_text_stays_text(page, tmp_path):
    names, markup = ["<img src=x onerror=alert(1)>", "=1+1", "a_b$\\x", "温度"], "</script><b>$$x$$</b> &amp; {{ 1 }}"
    model = xograph.Model(markup, markup)
    for name in names:
        model.observe(model.variable(name, label=markup), 1, sigma=1, name=name)
    xograph.save(model, tmp_path / "names.json")
    with studio("--no-browser", str(tmp_path / "names.json")) as server:
        visit(page, server.address)
        expect(role(page, "facts").locator("h2")).to_have_text(markup)
        variables = page.locator('[data-node][data-kind="x"]')
        assert sorted(each.get_attribute("data-node") for each in variables.all()) == sorted(names)
        page.locator('[data-node^="<img"][data-kind="x"] .body').hover()
        expect(role(page, "readout").locator("b")).to_have_text(names[0])
        click(page, "Filter")
        expect(role(page, "caption")).to_contain_text(names[0])
        expect(page.locator("img")).to_have_count(0)
        page.goto("about:blank")


def test_odd_addresses(page):
    expect(visit(page, "/?example=blank")).to_contain_text("empty")
    expect(page.locator("[data-node]")).to_have_count(0)
    expect(visit(page, "/?example=<i>rign")).to_contain_text("100 variables")
    expect(role(page, "problem")).to_contain_text("There is no example '<i>rign'")


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080), (820, 1100)])
def test_nothing_is_clipped(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    caption = visit(page, "/?example=grid")
    for _ in range(int(page.get_by_label("Timeline", exact=True).get_attribute("max"))):
        click(page, "Next step")
        assert caption.evaluate("element => element.scrollHeight <= element.clientHeight")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    canvas, plot = role(page, "canvas").bounding_box(), role(page, "plot").bounding_box()
    assert canvas["width"] * canvas["height"] > plot["width"] * plot["height"] > 80_000


def test_long_work_shows_progress_and_can_be_cancelled(browser, tmp_path):
    program = tmp_path / "slow.py"
    program.write_text(SLOW_STUDIO, encoding="utf-8")
    with studio("--no-browser", command=(sys.executable, program)) as server, browser.new_page() as page:
        caption = visit(page, f"{server.address}?example=five-variables")
        page.get_by_label("Example", exact=True).select_option(label="A ring")
        expect(role(page, "busy")).to_have_text("Filtering… 25%")
        click(page, "Cancel")
        expect(role(page, "problem")).to_have_text("Cancelled. Nothing has changed.")
        expect(role(page, "busy")).to_be_hidden()
        expect(caption).to_contain_text("5 variables")
