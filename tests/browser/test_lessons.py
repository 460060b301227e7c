"""Writing a lesson in the page and going through it, and the page round a lesson."""

from playwright.sync_api import expect

import xograph
from driving import click, downloaded, node, role, select, tab, upload, visit
from teaching import ring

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
