"""The examples, their controls and their plots, on the real page."""

import re

from playwright.sync_api import expect

import xograph
from driving import centre, click, enter, node, role, select, visit
from figures import ROWS, pixel
from xoexamples import EXAMPLES
from xostudio.assets.palette import PALETTES


def expect_marks(page, kind, colour, count):
    """Returns them."""
    found = f"{ROWS}.filter((row) => row.kind === '{kind}' && row.colour === '{PALETTES['light'][colour]}')"
    page.wait_for_function(f"{found}.length === {count}")
    return page.evaluate(found)


def card(page, name):
    return page.locator(f'[data-example="{name}"]')


def test_every_example_runs_to_its_end_in_every_plot(page):
    """Through the gallery, from the first card to the last. The fixture watches for errors and for other hosts."""
    visit(page, "/?example=blank")
    chooser, gallery = page.locator(".estimates select"), role(page, "gallery")
    for k, example in enumerate(EXAMPLES.values()):
        click(page, "Gallery")
        gallery.get_by_role("button", name=f"Next: {example.title}" if k else "Start at 1").click()
        expect(role(page, "facts").locator("h2")).to_have_text(example.title)
        expect(role(page, "controls").locator("label")).to_have_count(len(example.controls))
        expect(role(page, "counter")).to_have_text(re.compile("^1 / "))
        for stage in "Aggregate", "Filter", "Smooth":
            click(page, stage)
        page.keyboard.press("End")
        expect(role(page, "counter")).to_have_text(re.compile(r"^(\d+) / \1$"))
        model = example.build()
        answered = len(model.variable_names) * xograph.solve(model).consistent
        expect(page.locator('[data-node][data-kind="x"].smoothed')).to_have_count(answered)
        for option in range(chooser.locator("option").count() if chooser.is_visible() else 0):
            chooser.select_option(index=option)
        expect(role(page, "problem")).to_have_count(0)

    click(page, "Gallery")
    expect(gallery.locator("[data-example]:has(path)")).to_have_count(len(EXAMPLES))
    expect(gallery.get_by_role("button", name="Next")).to_be_hidden()
    expect(card(page, "viterbi")).to_have_attribute("aria-current", "true")
    expect(gallery.get_by_role("link", name="Signals")).to_have_attribute("href", "signals")
    for key, name in ("ArrowLeft", "hidden-markov"), ("Home", "two-readings"), ("ArrowDown", "nile"):
        page.keyboard.press(key)
        expect(card(page, name)).to_be_focused()
    expect(role(page, "counter")).to_have_text(re.compile(r"^(\d+) / \1$"))  # those keys were the gallery's alone
    page.keyboard.press("Enter")
    expect(role(page, "facts").locator("h2")).to_have_text(EXAMPLES["nile"].title)
    expect(gallery).to_be_hidden()
    assert page.locator(".studio > header").bounding_box()["height"] < 75  # one row


def test_a_slider_answers_to_pointer_and_keys_and_undoes_as_one(page):
    visit(page, "/?example=compile")
    slider, facts = page.get_by_label("Reading noise"), role(page, "facts")

    def expect_noise(noise):
        likelihood = xograph.solve(EXAMPLES["compile"].build(noise=noise)).log_likelihood
        expect(facts).to_contain_text(f"{likelihood:.4f}".replace("-", "−"))
        expect(slider).to_have_attribute("aria-valuetext", str(noise))

    box = slider.bounding_box()
    page.mouse.move(*centre(slider))
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"], steps=12)
    page.mouse.up()
    expect_noise(3)
    slider.press("ArrowLeft")
    expect_noise(2)
    expect(role(page, "counter")).to_have_text(re.compile("^1 / "))
    for noise in 3, 0.5:
        click(page, "Undo")
        expect_noise(noise)


def test_the_compiled_arrows_appear_from_the_leaves_in(page):
    visit(page, "/?example=compile")
    arrows = role(page, "canvas").locator(".arrowhead:not(.waiting)")
    click(page, "Filter")
    assert [len(arrow["xs"]) for arrow in expect_marks(page, "line", "filter", 4)] == [2] * 4  # a shaft and a head
    expect(arrows).to_have_count(0)
    page.keyboard.press("End")
    assert [len(arrow["xs"]) for arrow in expect_marks(page, "line", "smooth", 5)] == [2] * 5
    expect(arrows.first).to_be_visible()


def test_the_trellis_follows_the_timeline_and_the_pointer(page):
    visit(page, "/?example=viterbi")
    expect_marks(page, "thin", "line", 1)
    expect_marks(page, "dashed", "filter", 0)
    click(page, "Smooth")
    expect_marks(page, "rings", "smooth", 1)
    page.keyboard.press("End")
    chooser = page.locator(".estimates select")
    expect(chooser).to_have_value("Sent and decoded")  # which the lesson turns to
    chooser.select_option("x, as a trellis")
    expect_marks(page, "line", "smooth", 10)
    ring = expect_marks(page, "rings", "smooth", 11)[3]
    page.mouse.move(*pixel(page, ring["xs"][0][0], ring["ys"][0][0]))
    expect(node(page, "x[3]")).to_have_class(re.compile("hovered"))
    expect(role(page, "readout")).to_contain_text("“11”")
    height = role(page, "charts").bounding_box()["height"]
    page.get_by_label("Enlarge the plot").check()
    assert role(page, "charts").bounding_box()["height"] > 1.5 * height


def test_a_table_is_edited_cell_by_cell(page):
    visit(page, "/?example=hidden-markov")
    select(page, "y[1]")
    enter(page, "Weight of new", "-1")
    expect(role(page, "mistake")).to_contain_text("cannot be negative")
    enter(page, "Weight of new", "0")
    select(page, "x[1]")
    expect(role(page, "estimate")).to_have_text("certainly “worn”")
    select(page, "y[1]")
    enter(page, "Table", "0 0 1")
    expect(role(page, "alerts")).to_contain_text("start, y[1] and step[0] leave no configuration")
    expect(role(page, "plot-words")).to_contain_text("No path is possible")
    expect_marks(page, "area", "danger", 2)
