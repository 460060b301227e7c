"""Drawing and editing, with the pointer, the keys and fingers."""

import json
import re

import pytest
from playwright.sync_api import expect

from driving import (
    click,
    drag,
    enter,
    expect_nodes,
    in_view,
    node,
    on_canvas,
    place,
    role,
    saved,
    select,
    tab,
    upload,
    visit,
    wait_until,
)
from figures import plotted


def joined(page):
    return {name: sorted(entry["A"]) for name, entry in saved(page).items() if "A" in entry}


def test_example_1_takes_ten_gestures(page):
    caption = visit(page, "/?example=blank")
    for k in range(5):
        page.mouse.dblclick(*on_canvas(page, 100 + 150 * k, 140))
    expect_nodes(page, 5, 0)
    assert place(page, "x2") == pytest.approx(on_canvas(page, 250, 140), abs=2)
    for start, end in ("x1", "x2"), ("x2", "x3"), ("x1", "o2"), ("x3", "x4"), ("x4", "x5"):
        drag(page, start, end)
        expect(node(page, end if end[0] == "o" else start)).to_be_visible()
        expect(page.locator('[data-node][data-kind="o"].selected')).to_have_count(1)
    assert joined(page) == {"o1": ["x1", "x2"], "o2": ["x1", "x2", "x3"], "o3": ["x3", "x4"], "o4": ["x4", "x5"]}
    expect(caption).to_contain_text("1 cycle")
    expect(page.locator("[data-node].estimated")).to_have_count(5)
    plotted(page, "smoothed", "data.xs.length === 5")
    click(page, "Go to the end")
    expect(caption).to_contain_text("±")


def test_move_box_select_duplicate_delete_and_lay_out(page):
    visit(page, "/?example=five-variables")
    (x, y), still = place(page, "x5"), place(page, "x1")
    drag(page, "x5", (x - 20, y - 70))
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    assert (*place(page, "x5"), *place(page, "x1")) == pytest.approx((x - 20, y - 70, *still), abs=2)

    click(page, "Select")
    drag(page, (still[0] - 45, still[1] - 45), (place(page, "x2")[0] + 20, place(page, "o1")[1] + 40))
    expect(role(page, "side-panel")).to_contain_text("2 variables and 1 observation")
    click(page, "Select")
    click(page, "Duplicate")
    expect_nodes(page, 7, 5)
    assert joined(page)["o5"] == ["x6", "x7"]
    before = saved(page)
    drag(page, "x6", (place(page, "x6")[0] + 80, place(page, "x6")[1]))
    wait_until(page, lambda: saved(page) != before)
    moved = {name for name, entry in saved(page).items() if entry != before[name]}
    assert moved == {"x6", "x7", "o5"}
    click(page, "Delete")
    expect_nodes(page, 5, 4)

    (x1, y1), (x2, y2) = place(page, "x4"), place(page, "o3")
    page.mouse.click((x1 + x2) / 2, (y1 + y2) / 2)
    page.keyboard.press("Delete")
    expect(page.locator(".edges line")).to_have_count(8)
    assert joined(page)["o3"] == ["x3"]
    before = saved(page)
    click(page, "Lay out")
    wait_until(page, lambda: saved(page) != before and all(in_view(page, name) for name in before))


def test_the_handle_the_tools_and_renaming(page):
    visit(page, "/?example=blank")
    click(page, "Variable")
    expect_nodes(page, 1, 0)
    box = role(page, "handle").bounding_box()
    drag(page, (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2), on_canvas(page, 200, 280))
    expect_nodes(page, 1, 1)
    click(page, "Variable")
    expect_nodes(page, 2, 1)
    click(page, "Observation")
    expect_nodes(page, 2, 2)
    click(page, "Connect")
    drag(page, "x1", "x2")
    expect_nodes(page, 2, 3)
    click(page, "Connect")
    page.mouse.dblclick(*place(page, "x1"))
    expect(page.get_by_label("Name")).to_be_focused()
    page.keyboard.type("level of cod")  # these letters are also shortcuts
    page.keyboard.press("Enter")
    expect(node(page, "level of cod")).to_be_visible()
    assert joined(page) == {"o1": ["level of cod"], "o2": ["x2"], "o3": ["level of cod", "x2"]}


def test_everything_works_by_keyboard(page):
    caption = visit(page, "/?example=blank")
    role(page, "canvas").focus()
    for key, variables, observations in ("v", 1, 0), ("o", 1, 1), ("v", 2, 1):
        page.keyboard.press(key)
        expect_nodes(page, variables, observations)
    page.keyboard.press("ArrowUp")
    expect(caption).to_contain_text("Variable x1")
    page.keyboard.press("Shift+Enter")
    page.keyboard.press("c")
    expect_nodes(page, 2, 2)
    before = saved(page)["o2"]["position"]
    role(page, "canvas").focus()
    for _ in range(3):
        page.keyboard.press("Shift+ArrowDown")
    wait_until(page, lambda: saved(page)["o2"]["position"] == [before[0], before[1] + 30])
    width = node(page, "x1").bounding_box()["width"]
    page.keyboard.press("+")
    assert node(page, "x1").bounding_box()["width"] > 1.2 * width
    x = place(page, "x1")[0]
    page.keyboard.press("Control+ArrowLeft")
    assert place(page, "x1")[0] == pytest.approx(x + 60, abs=1)
    page.keyboard.press("F2")
    expect(page.get_by_label("Name")).to_be_focused()
    page.keyboard.type("step\n")
    expect(node(page, "step")).to_be_visible()
    page.keyboard.press("Escape")
    for keys, variables, observations in (
        (["Control+a", "Control+d"], 4, 4),
        (["Delete"], 2, 2),
        (["Control+z"], 4, 4),
        (["Control+y"], 2, 2),
    ):
        for key in keys:
            page.keyboard.press(key)
        expect_nodes(page, variables, observations)


@pytest.mark.parametrize("touch", [True])
def test_everything_works_by_touch(page):
    visit(page, "/?example=blank")
    browser = page.context.new_cdp_session(page)

    def swipe(*paths):
        for kind, share in ("touchStart", 0), ("touchMove", 0.3), ("touchMove", 0.7), ("touchMove", 1):
            points = [{"x": a[0] + share * (b[0] - a[0]), "y": a[1] + share * (b[1] - a[1])} for a, b in paths]
            browser.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        page.wait_for_timeout(200)  # a flick would make the browser swallow the next tap
        browser.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    for k in range(3):
        for _ in range(2):
            page.touchscreen.tap(*on_canvas(page, 150 + 200 * k, 120))
        expect_nodes(page, k + 1, 0)
    swipe((place(page, "x1"), place(page, "x2")))
    expect_nodes(page, 3, 1)
    page.get_by_role("button", name="Connect", exact=True).tap()
    for name in "x3", "x2":
        page.touchscreen.tap(*place(page, name))
    expect_nodes(page, 3, 2)
    page.get_by_role("button", name="Select", exact=True).tap()
    swipe((on_canvas(page, 300, 40), on_canvas(page, 700, 200)))
    expect(page.locator("[data-node].selected")).to_have_count(3)
    width = node(page, "x1").bounding_box()["width"]
    swipe(*[(on_canvas(page, 400 + 100 * side, 300), on_canvas(page, 400 + 50 * side, 300)) for side in (-1, 1)])
    wait_until(page, lambda: node(page, "x1").bounding_box()["width"] == pytest.approx(width / 2, rel=0.1))
    page.get_by_role("button", name="Delete").tap()
    expect_nodes(page, 1, 1)


@pytest.mark.parametrize(
    ("kind", "size", "variables", "links"),
    [("chain", 4, 4, 3), ("ring", 5, 5, 5), ("grid", 3, 9, 12), ("tree", 3, 7, 6)],
)
def test_stamps_and_simulation(page, kind, size, variables, links):
    visit(page, "/?example=blank")
    click(page, "Stamp")
    enter(page, f"Size of the {kind}", str(size))
    expect_nodes(page, variables, variables + links)
    real = saved(page)
    click(page, "Simulate")
    enter(page, "Seed", "12")
    plotted(page, "truth", f"data.x.length === {variables}")
    drawn = saved(page)
    assert drawn["y1"]["z"] != real["y1"]["z"] and drawn["o1"]["z"] == [0]
    plotted(page, "truth", f"data.y[0] === {drawn['x1']['studio']['truth'][0]}")
    click(page, "Simulate")
    click(page, "Bring back the real readings")
    plotted(page, "truth", "data.x.length === 0")


def test_the_inspector(page):
    visit(page, "/?example=blank")
    page.keyboard.press("v")
    enter(page, "Size (dim)", "2")
    click(page, "Observation")
    expect(page.get_by_label("Rows", exact=True)).to_have_value("2")
    enter(page, "Readings z", "[3 4]")
    plotted(page, "smoothed", "data.line_ys.map((ys) => ys[0]).join() === '3,4'")
    for text, means in ("[2 0; 0 1]", "1.5,4"), ("[[1, 0], [0, 2]]", "3,2"):
        enter(page, "A for x1", text)
        plotted(page, "smoothed", f"data.line_ys.map((ys) => ys[0]).join() === '{means}'")
    page.get_by_label("A for x1").select_text()
    page.keyboard.insert_text("0,5\t0\r\n0\t0,25\r\n")  # as a spreadsheet pastes it; no Enter is needed
    plotted(page, "smoothed", "data.line_ys.map((ys) => ys[0]).join() === '6,16'")

    enter(page, "A for x1", "[1 2 3]")
    expect(role(page, "mistake")).to_contain_text("This is 1 × 3. Make it 2 × 2")
    expect(page.get_by_label("A for x1")).to_have_value("[1 2 3]")
    page.keyboard.press("Escape")
    expect(page.get_by_label("A for x1")).to_have_value("[0.5 0; 0 0.25]")

    enter(page, "Noise", "3")
    page.get_by_label("Noise given as").select_option("cov")
    expect(page.get_by_label("Noise", exact=True)).to_have_value("[9 0; 0 9]")
    page.get_by_label("Exact").click()
    plotted(page, "exact", "data.y.join() === '6,16'")
    page.get_by_label("Missing").click()
    plotted(page, "unknown", "data.x.length === 2")
    page.get_by_label("Exact").click()
    page.get_by_label("Missing").click()
    expect(page.get_by_label("Readings z")).to_have_value("[3 4]")
    expect(page.get_by_label("Noise", exact=True)).to_have_value("[9 0; 0 9]")
    enter(page, "Rows", "1")
    expect(node(page, "x1")).to_have_class(re.compile("partly-unknown"))


def test_the_text_and_the_drawing_stay_in_step(page):
    visit(page, "/?example=five-variables")
    tab(page, "Text")
    text = role(page, "text")
    click(page, "Variable")
    expect(text).to_have_value(re.compile('"name": "x6"'))
    whole, still = text.input_value(), node(page, "x1").get_attribute("transform")
    text.fill(whole[:-5])
    expect(role(page, "mistake")).to_contain_text("not valid JSON at line")
    expect_nodes(page, 6, 4)
    document = json.loads(whole)
    document["observations"].append({"name": "typed", "z": [9], "A": {"x6": [[1]]}, "sigma": 0})
    text.fill(json.dumps(document))
    expect(node(page, "typed")).to_be_attached()
    plotted(page, "exact", "data.y.join() === '9'")
    assert text.input_value() == json.dumps(document) and node(page, "x1").get_attribute("transform") == still
    wait_until(page, lambda: in_view(page, "typed"))
    click(page, "Undo")
    expect(text).to_have_value(whole)


def test_undo_and_redo_cover_opening_another_model(page, cases):
    visit(page, "/?example=ring")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    select(page, "x3")
    click(page, "Delete")
    expect_nodes(page, 7, 8)
    upload(page, cases / "no-anchor.json")
    expect_nodes(page, 3, 3)
    page.get_by_label("Example").select_option(label="Five variables, one cycle")
    expect_nodes(page, 5, 4)
    for name, counts in ("Undo", [(3, 3), (7, 8), (8, 8)]), ("Redo", [(7, 8), (3, 3), (5, 4)]):
        for count in counts:
            click(page, name)
            expect_nodes(page, *count)
        expect(page.get_by_role("button", name=name)).to_be_disabled()


def test_the_tour_draws_a_model_that_is_unknown_and_then_estimated(page):
    visit(page, "/?example=blank")
    for x in 150, 400:
        page.mouse.dblclick(*on_canvas(page, x, 140))
    expect_nodes(page, 2, 0)
    drag(page, "x1", "x2")
    expect(page.locator("[data-node].estimated")).to_have_count(2)
    enter(page, "Rows", "1")
    expect(page.locator("[data-node].unknown")).to_have_count(2)
    tab(page, "Question")
    enter(page, "Combination", "x2 - x1")
    expect(role(page, "answer")).to_contain_text("±")
    select(page, "x1")
    page.keyboard.press("o")
    expect(page.locator("[data-node].estimated")).to_have_count(2)
    tab(page, "Model")
    click(page, "Title")
    enter(page, "Title", "Two lengths")
    tab(page, "Model")
    expect(role(page, "facts").locator("h2")).to_have_text("Two lengths")


def test_a_click_on_an_aggregates_outline_picks_it(page):
    visit(page, "/?example=five-variables")
    click(page, "Go to the end")
    expect(page.locator(".world.settled")).to_be_attached()
    outline = page.locator(".box.x:not(.single)").first
    outline.locator("rect").click(position={"x": 4, "y": outline.locator("rect").bounding_box()["height"] / 2})
    expect(outline).to_have_class(re.compile("selected"))
