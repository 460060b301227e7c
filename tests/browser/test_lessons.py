"""Writing a lesson in the page and going through it, and the page round a lesson."""

from playwright.sync_api import expect

import xograph
from driving import click, downloaded, node, role, select, tab, upload, visit, wait_until
from teaching import ring
from xoexamples import EXAMPLES

LESSON = """# Loose
The ring leaves {free directions} direction free. <img src=x onerror=alert(1)> $x$

# Swept
@at smooth
@light x1
So x1 is *{estimate(x1)}*.

# How well?
@ask variance(x1 - x0)
@if off d3
Switch off d3. What is the variance of x1 − x0?
@answer
It was {before variance(x1 - x0)}.

# Pin it
@goal estimable
@allow add 1
Add one observation.
@answer
That is a datum."""


def test_a_teacher_writes_a_lesson_and_a_student_works_through_it(page, tmp_path):
    xograph.save(ring(4), tmp_path / "ring.json")
    visit(page, "/?example=blank")
    upload(page, tmp_path / "ring.json")
    expect(node(page, "d3")).to_be_visible()
    expect(role(page, "lesson")).to_be_hidden()
    click(page, "Write a lesson")
    field, paragraph, verdict = page.get_by_label("The lesson's text"), role(page, "paragraph"), role(page, "verdict")
    field.fill(LESSON.replace("@light", "@lite"))
    expect(role(page, "fault")).to_have_text("Line 6: There is no cue '@lite'. Did you mean '@light'?")
    click(page, "Line 6")
    page.keyboard.type("@light x1")
    expect(role(page, "lesson")).to_contain_text("4 paragraphs, no mistakes")
    click(page, "Try it")
    expect(paragraph).to_have_text("The ring leaves 1 direction free. <img src=x onerror=alert(1)> $x$")
    path = downloaded(page, "Save")
    click(page, "New")
    expect(role(page, "lesson")).to_be_hidden()
    upload(page, path)
    expect(paragraph).to_contain_text("The ring leaves")

    click(page, "Go to the end")
    expect(paragraph.locator("em")).to_have_text("unknown")
    expect(page.locator("[data-node].noted")).to_have_attribute("data-node", "x1")
    page.keyboard.press("Shift+N")
    expect(role(page, "caption")).to_have_attribute("data-stage", "Model")
    click(page, "Next paragraph")
    expect(role(page, "caption")).to_have_attribute("data-stage", "Smooth")
    page.keyboard.press("n")
    prediction = page.get_by_label("Your prediction")
    prediction.fill("one")
    prediction.press("Enter")
    expect(role(page, "mistake")).to_contain_text("not one number")
    prediction.fill("1,05")
    click(page, "Check")
    for _ in range(2):
        expect(verdict).to_have_text("✓ Right You said “1,05”. It is 1.")
        expect(paragraph).to_contain_text("It was 0.75.")
        expect(page.locator("[data-node].missing")).to_have_attribute("data-node", "d3")
        page.reload()

    click(page, "Next paragraph")
    expect(verdict).to_contain_text("Still unknown")
    expect(page.locator("[data-node].missing")).to_have_count(0)
    select(page, "x0")
    page.keyboard.press("Delete")
    expect(verdict).to_contain_text("you have deleted x0")
    click(page, "Start again")
    tab(page, "Diagnose")
    click(page, "Add that reading")
    expect(verdict).to_contain_text("Solved")
    expect(paragraph).to_contain_text("That is a datum.")


def area(locator):
    box = locator.bounding_box()
    return box["width"] * box["height"]


def test_lesson_plot_controls_and_figures_fit_and_no_step_is_lost(page):
    name = max(EXAMPLES, key=lambda name: len(EXAMPLES[name].controls))
    visit(page, f"/?example={name}")
    for part in role(page, "paragraph"), role(page, "plot"), role(page, "controls"), page.locator(".figures"):
        expect(part).to_be_in_viewport(ratio=1)
        assert area(part) < area(role(page, "canvas"))
    expect(page.get_by_role("tab", name="Text")).to_be_in_viewport(ratio=0.99)

    slider = role(page, "controls").get_by_role("slider").last
    before = slider.get_attribute("aria-valuetext")
    slider.evaluate(
        """(slider) => {
          slider.value = slider.value === "0" ? 1 : 0;
          slider.dispatchEvent(new Event("change", { bubbles: true }));
          for (const k of [1, 2]) window.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
        }"""
    )
    expect(slider).not_to_have_attribute("aria-valuetext", before)
    expect(role(page, "counter")).to_contain_text("3 /")

    width = role(page, "canvas").bounding_box()["width"]
    click(page, "Fold the lesson away")
    expect(role(page, "paragraph")).to_be_hidden()
    wait_until(page, lambda: role(page, "canvas").bounding_box()["width"] > width + 100)
    click(page, "Fold the lesson away")
    for width, height in (1024, 768), (1180, 820), (820, 1180):
        page.set_viewport_size({"width": width, "height": height})
        for part in "paragraph", "canvas", "caption", "plot", "controls":
            expect(role(page, part)).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") == width
    role(page, "lesson").get_by_role("button", name="Edit").click()
    expect(page.get_by_label("The lesson's text")).to_be_visible()
    expect(role(page, "caption")).to_be_in_viewport(ratio=1)
