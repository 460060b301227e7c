"""Exploring the structure, and questioning the answer."""

import re

from playwright.sync_api import expect

import xograph
from driving import click, enter, node, place, role, select, tab, upload, visit
from figures import expect_words, plotted

SLOT = """(x) => {
    const view = [...Bokeh.index].flatMap((root) => [...root.views.all_views()]).find((each) => each.frame);
    const box = view.canvas_view.el.getBoundingClientRect();
    return [box.left + view.frame.x_scale.compute(x), box.top + box.height / 3];
}"""


def click_estimate(page, x):
    page.wait_for_timeout(400)  # for the plot to settle, and so that Bokeh sees no double-click
    page.mouse.click(*page.evaluate(SLOT, x))


def test_aggregating_by_hand_and_comparing(page):
    caption, cycles = visit(page, "/?example=ring"), role(page, "cycles")
    tab(page, "Structure")
    expect(cycles).to_contain_text("1 cycle remains")
    expect(page.locator(".edges .lit")).to_have_count(16)
    select(page, "x0", "x7")
    click(page, "Merge")
    expect(page.locator(".merged")).to_have_count(1)
    expect(role(page, "stacked")).to_contain_text(re.compile("o0.*x0x7"))
    expect(page.locator(".edges .lit")).to_have_count(14)
    select(page, "o1", "o7")
    click(page, "Add a fill edge")
    expect(page.locator(".by-hand-groups .fill")).to_have_count(1)
    click(page, "Merge along fill edges")
    expect(page.locator(".merged")).to_have_count(2)
    page.get_by_label("Strategy").select_option("by hand")
    expect(role(page, "problem")).to_contain_text("still has 1 cycle")
    expect(page.get_by_label("Strategy")).to_have_value("layers")
    click(page, "Dismiss")
    for count in range(3, 8):
        click(page, "Hint")
        expect(cycles).to_contain_text("Hint: merge {")
        click(page, "Merge")
        expect(page.locator(".merged")).to_have_count(count)
    expect(cycles).to_contain_text("it is a tree")
    rows = role(page, "comparison").locator("tr")
    expect(rows).to_have_count(7)
    assert rows.nth(6).locator("td").all_inner_texts()[1:] == rows.nth(1).locator("td").all_inner_texts()[1:]
    click(page, "Sweep on this tree")
    expect(page.get_by_label("Strategy")).to_have_value("by hand")
    click(page, "Go to the end")
    expect(caption).to_contain_text("{x3, x4}")
    click(page, "cutset")
    expect(page.get_by_label("Strategy")).to_have_value("cutset")


def test_any_node_or_message_shows_its_mathematics(page):
    visit(page, "/?example=five-variables")
    maths = role(page, "maths")
    click(page, "Filter")
    click(page, "Next step")
    page.wait_for_timeout(1000)
    page.locator('[data-route="5 4"]').click()
    expect(maths).to_contain_text("Filter from o2 to x3")
    for part in "reduce(extractx3(combine(", "What came in", "The stack", "set aside", "parity checks", "x3≈2.98":
        expect(maths).to_contain_text(part)
    assert maths.locator("mtable").first.bounding_box()["height"] > 30
    select(page, "o3")
    expect(maths).to_contain_text("Filter from o3 to x4")
    click(page, "Model")
    select(page, "o3")
    expect(role(page, "canonical-form")).to_contain_text(re.compile("noisy rowsnone.*exact rows.?1="))
    click(page, "Aggregate")
    page.keyboard.press("ArrowRight")
    (x1, y1), (x2, y2) = place(page, "o4"), place(page, "x5")
    page.mouse.click((x1 + x2) / 2, (y1 + y2) / 2)
    expect(maths).to_contain_text("Filter from o4 to x5")
    click(page, "Model")
    select(page, "x4")
    expect(maths).to_contain_text("Smoother")

    visit(page, "/?example=grid")
    click(page, "Filter")
    click(page, "Next step")
    tab(page, "Maths")
    expect(role(page, "heat-map").first).to_contain_text("×")


def test_combinations_weights_and_ellipses(page, cases):
    visit(page, "/?example=blank")
    upload(page, cases / "no-anchor.json")
    tab(page, "Question")
    enter(page, "Combination", "x2 - x0")
    expect(role(page, "answer")).to_contain_text(re.compile(r"3\.20\s±\s0\.82.*variance 0\.6667"))
    expect(role(page, "weights").locator("tr").nth(1)).to_contain_text("c0.66766.7%")
    enter(page, "Combination", "x2 - x9")
    expect(role(page, "mistake")).to_contain_text("x9")
    enter(page, "Combination", "x2")
    expect(role(page, "answer")).to_have_text("unknown")

    visit(page, "/?example=five-variables")
    click_estimate(page, 4)
    expect(page.get_by_label("Combination")).to_have_value("x5")
    expect(page.locator("[data-node].shaded")).to_have_count(4)
    page.keyboard.down("Shift")
    click_estimate(page, 3)
    page.keyboard.up("Shift")
    expect(role(page, "ellipse")).to_contain_text("correlation 0.928")
    expect_words(page, "x5 | ", "x4 | ")
    expect(role(page, "ellipse").get_by_role("img")).to_have_accessible_name(re.compile("x4 against x5"))
    select(page, "x3", "x4")
    expect(role(page, "ellipse")).to_contain_text("correlation 1.")


def test_diagnosis_on_the_graph(page, cases, tmp_path):
    visit(page, "/?example=blank")
    upload(page, cases / "no-anchor.json")
    tab(page, "Diagnose")
    expect(page.locator("[data-node].free")).to_have_count(3)
    expect(role(page, "direction")).to_contain_text("One reading of x0")
    click(page, "Add that reading")
    expect(page.locator("[data-node].estimated")).to_have_count(3)

    upload(page, cases / "contradiction.json")
    expect(page.locator("[data-node].conflict")).to_have_count(2)
    role(page, "conflicts").get_by_role("switch").first.click()
    expect(role(page, "side-panel")).to_contain_text("With everything on, the data contradict")
    expect(page.locator("[data-node].conflict")).to_have_count(0)

    model = xograph.Model()
    x = model.variable("x")
    for name, z in zip("abcd", [1, 1, 1, 9], strict=True):
        model.observe(x, z, sigma=1, name=name)
    xograph.save(model, tmp_path / "blunder.json")
    upload(page, tmp_path / "blunder.json")
    expect(role(page, "residuals").locator("tr").nth(1)).to_contain_text("d+6.9")
    expect(node(page, "d")).to_have_attribute("style", re.compile("100%"))
    role(page, "residuals").get_by_role("switch").first.click()
    expect(role(page, "effect")).to_contain_text(re.compile(r"x3\.00\s±\s0\.501\.00\s±\s0\.58"))
    plotted(page, "before", "Math.abs(data.y[0] - 3) < 1e-12")


def test_sending_messages_by_hand(page):
    caption, offers = visit(page, "/?example=five-variables"), page.locator(".offer[data-route]")
    click(page, "Go to the end")
    tab(page, "Structure")
    click(page, "Start sending")
    expect(offers).to_have_count(2)
    click(page, "x5 → o4")
    expect(caption).to_contain_text("x5 sends to o4")
    click(page, "Previous step")
    for step in range(12):
        expect(role(page, "counter")).to_contain_text(f"{step + 6} /")
        page.wait_for_timeout(300)
        offers.nth(step % offers.count()).click()
    expect(caption).to_contain_text("the last message")
    expect(page.locator("[data-node].smoothed")).to_have_count(5)
    plotted(page, "smoothed", "data.xs.length === 5")
