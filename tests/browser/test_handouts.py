"""Exported files, opened from the disk with no server."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import xograph
import xostudio
from driving import centre, click, node, role
from figures import ROWS, named, plotted
from xoexamples import EXAMPLES
from xostudio.graphs.documents.solved import solved_example
from xostudio.graphs.exports.handout import handout
from xostudio.readers.lesson import with_lesson

MARKUP = "</script><!--<img src=x onerror=alert(1)>"
NO_WAITING = "window.setTimeout = (action) => (queueMicrotask(action), 1);"
# Plays, and gives each caption; then opens every plot, and every paragraph as a clicker does.
TOUR = """async () => {
    const [caption, chooser] = ['[data-role="caption"]', '[aria-label="Plot"]:is(select)'].map((each) => document.querySelector(each));
    const toggle = document.querySelector('[aria-label="Play"]');
    const captions = [caption.textContent];
    await new Promise((done) => {
        const hear = () => captions.push(caption.textContent);
        addEventListener("xograph-step", hear);
        new MutationObserver(() => toggle.ariaLabel === "Play" && done(removeEventListener("xograph-step", hear))).observe(toggle, { attributes: true });
        toggle.click();
    });
    const marks = [];
    for (const option of chooser.options) {
        option.selected = true;
        chooser.dispatchEvent(new Event("change"));
        while (document.querySelector("xo-view").figures.some(({ view }) => view?.model.hold_render ?? true)) await new Promise(requestAnimationFrame);
        marks.push(ROWS.length);
    }
    for (let k = 0; k < 40; k++) dispatchEvent(new CustomEvent("xograph-turn", { detail: 1 }));
    return [captions, marks];
}""".replace("ROWS", ROWS)  # noqa: E501
LESSON = """# Start
@light a
Alone, b is {estimate(b)}.

# Sure
@exact link
@at end
Now b is {estimate(b)}.

# Guess
@ask sd(b)
@if noise link * 3
What is its error then?
@answer
It was {before sd(b)}.

# Choose
@ask status(b)
@if off link
And without the link?
"""


@pytest.fixture
def reader(browser, tmp_path):
    """Opens a page from a file. The test fails on any error, and on a request for anything else."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, offline=True, reduced_motion="reduce")
    page, faults, opened = context.new_page(), [], []
    page.on("request", lambda request: request.url in opened or faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type != "error" or faults.append(message.text))

    def read(text):
        (path := tmp_path / f"{len(opened)}.html").write_text(text, encoding="utf-8")
        opened.append(path.as_uri())
        page.goto(opened[-1])
        return page

    read.page = page
    yield read
    context.close()
    assert not faults


def test_every_example_plays_to_its_end_from_a_file(reader):
    reader.page.add_init_script(NO_WAITING)
    for name in EXAMPLES:
        solved = solved_example(name)
        page = reader(text := handout(solved))
        assert len(text.encode()) < 3e6, name
        captions, marks = page.evaluate(TOUR)
        assert captions == [frame.caption for frame in solved.animation.frames] and min(marks) > 0, name
        count = len(solved.document.lesson.paragraphs)
        expect(role(page, "lesson").locator("h2")).to_have_text(f"Lesson {count} of {count}")


def test_a_handout_carries_the_warnings(reader):
    page = reader(handout(solved_example("unstable-rts")))
    expect(page.locator(".alert")).to_be_hidden()
    page.get_by_role("button", name="Back at the start").click()
    expect(page.locator(".alert")).to_contain_text("RTS")


def test_the_bands_are_the_solutions_and_follow_the_pointer(reader):
    page, solution = reader(handout(solved_example("nile"), "dark")), xograph.solve(EXAMPLES["nile"].build())
    expect(page.locator(".stage")).to_have_css("background-color", "rgb(26, 33, 43)")
    page.keyboard.press("End")
    plotted(page, "smoothed", "data.line_ys[0]?.length === 100")
    means, spreads = solution.means("x").ravel(), 1.96 * np.sqrt(solution.covariances("x").ravel())
    drawn = named(page, "smoothed")
    assert drawn["line_ys"][0] == pytest.approx(means)
    assert drawn["ys"][0][:-1] == pytest.approx(np.append(means + spreads, (means - spreads)[::-1]))
    node(page, "x[1]").hover()
    expect(role(page, "readout")).to_contain_text(re.compile(r"x\[1\] \(1872\)filtered 1141.*smoothed 1111"))
    plotted(page, "pointed", "data.x.join() === '1872'")
    page.mouse.move(*centre(role(page, "plot")))
    expect(page.locator('.hovered[data-kind="x"]')).to_have_attribute("data-node", re.compile(r"x\[[345]\d\]"))


def test_a_lesson_works_in_a_notebooks_frame_and_text_stays_text(reader):
    model = xograph.Model(MARKUP, MARKUP)
    a, b = model.variable("a", label=MARKUP), model.variable("b")
    model.observe(a, 1, sigma=3, name=MARKUP)
    model.observe(b - a, 1, sigma=4, name="link")
    page = reader(xostudio.show(with_lesson(model, LESSON + MARKUP), height=450)._repr_html_())
    page.set_viewport_size({"width": 716, "height": 500})
    frame = page.frames[1]
    paragraph, caption = role(frame, "paragraph"), role(frame, "caption")
    expect(frame.locator("h1")).to_have_text(MARKUP)
    expect(paragraph).to_have_text("Alone, b is 2.0 ± 5.0.")
    expect(node(frame, "a")).to_have_class(re.compile("noted"))
    assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
    click(frame, "Next paragraph")
    expect(paragraph).to_have_text("Now b is 2.0 ± 3.0.")
    expect(role(frame, "counter")).to_have_text(re.compile(r"^(\d+) / \1$"))
    click(frame, "Smooth")
    expect(caption).to_contain_text("2.0 ± 3.0")
    click(frame, "Next paragraph")
    for said, where, words in ("lots", "mistake", "not one number"), ("5", "verdict", "Not quite"):
        frame.get_by_label("Your prediction").fill(said)
        click(frame, "Check")
        expect(role(frame, where)).to_contain_text(words)
    click(frame, "Ask again")
    frame.get_by_label("Your prediction").fill("12,4")
    page.keyboard.press("Enter")
    expect(role(frame, "verdict")).to_contain_text(re.compile(f"Right.*{np.hypot(3, 12):.2f}"))
    page.keyboard.press("n")
    expect(paragraph).to_contain_text(MARKUP)
    click(frame, "unknown")
    expect(role(frame, "verdict")).to_contain_text("Right")
    expect(node(frame, "b")).to_have_class(re.compile("unknown"))
    expect(frame.locator("img")).to_have_count(0)
