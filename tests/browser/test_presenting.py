"""Presentation mode with a clicker's keys, and the page for those who see or move differently."""

import re

from playwright.sync_api import expect

from driving import click, downloaded, expect_nodes, node, role, visit
from figures import VIEWS, plotted

HEARD = """(caption) => {
    window.heard = [];
    const hear = () => caption.ariaLive === "polite" && window.heard.push(caption.textContent);
    new MutationObserver(hear).observe(caption, { childList: true });
}"""


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def type_size(locator):
    return locator.evaluate("element => parseFloat(getComputedStyle(element).fontSize)")


def test_a_clicker_takes_the_nile_through_in_a_dozen_clicks(page):
    caption, counter, plot = visit(page, "/?example=nile"), role(page, "counter"), role(page, "plot")
    usual = type_size(caption)
    click(page, "Present")
    for hidden in role(page, "facts"), role(page, "lesson"), page.get_by_text("Export"), page.get_by_text("Stamp"):
        expect(hidden.first).to_be_hidden()
    page.wait_for_function("document.fullscreenElement")
    assert type_size(caption) > max(28, 1.5 * usual) and "present" in page.url
    press(page, "PageDown", "ArrowRight", "ArrowDown", "PageUp")
    expect(counter).to_have_text("3 / 203")
    press(page, *["PageDown"] * 10)
    expect(counter).to_have_text("203 / 203")
    plotted(page, "smoothed", "data.line_ys[0]?.length === 100")
    page.wait_for_function(f"parseFloat({VIEWS}[0].model.below[0].major_label_text_font_size) > 18")
    canvas, box = role(page, "canvas").bounding_box(), plot.bounding_box()
    assert canvas["x"] + canvas["width"] <= box["x"] and box["y"] + box["height"] <= caption.bounding_box()["y"]

    for key in "b", ".":
        press(page, key)
        assert role(page, "curtain").bounding_box()["width"] == page.evaluate("innerWidth")
        press(page, "PageUp")
        expect(role(page, "curtain")).to_have_count(0)
    press(page, "Shift+ArrowLeft", "v", "g", "F5")
    expect(counter).to_have_text("202 / 203")
    expect(plot).to_be_hidden()
    page.get_by_label("A click goes through").select_option("stages")
    press(page, "4", "PageDown")
    expect(counter).to_have_text("103 / 203")

    page.get_by_label("A click goes through").select_option("paragraphs")
    first = role(page, "paragraph").inner_text()
    expect(role(page, "paragraph")).to_be_visible()
    press(page, "PageDown")
    expect(role(page, "paragraph")).not_to_have_text(first)
    press(page, "Escape")
    expect(role(page, "facts")).to_be_visible()
    expect_nodes(page, 100, 199)
    assert "present" not in page.url
    press(page, "F5")
    expect(role(page, "facts")).to_be_hidden()
    page.reload()
    expect(page.get_by_role("button", name="Stop presenting")).to_be_visible()


def test_captions_plots_motion_and_focus_reach_everyone(page):
    page.emulate_media(reduced_motion="reduce")
    caption, chooser = visit(page, "/?example=descriptor"), page.locator(".estimates select")
    caption.evaluate(HEARD)
    page.get_by_label("Speed").select_option("10")
    click(page, "Play")
    expect(role(page, "counter")).to_have_text("13 / 13")
    heard = page.evaluate("heard")
    assert len(heard) == 5 and heard[-1] == caption.text_content()  # one for each new stage, and the last
    click(page, "Filter")
    click(page, "Next step")
    assert page.evaluate("heard")[-1] == caption.text_content() and len(page.evaluate("heard")) == 7
    assert role(page, "canvas").evaluate("canvas => canvas.getAnimations({ subtree: true }).length") == 0

    page.get_by_role("button", name="Simulate").focus()
    press(page, "Tab")
    expect(role(page, "canvas")).to_be_focused()
    expect(role(page, "canvas")).to_have_css("outline-style", "solid")

    chooser.select_option("x, component 1")
    described = page.get_by_role("img", name=re.compile(r"Plot of x, component 1.*x\[4\] is unknown"))
    expect(described).to_be_attached()
    for edited in False, True:
        if edited:
            click(page, "Variable")
            expect(page).not_to_have_url(re.compile("example"))
        page.reload()
        expect(page.locator('[data-node][data-kind="x"]')).to_have_count(5 + edited)
        expect(chooser).to_have_value("x, component 1")
        expect(described).to_be_attached()
    assert '"name":"start"' in downloaded(page, "Export", "Animation as one HTML file").read_text(encoding="utf-8")
    expect(node(page, "start")).to_be_visible()
