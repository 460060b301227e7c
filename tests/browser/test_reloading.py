"""A reload at an awkward moment loses no work. Each test holds a message back, so that the moment is certain."""

import json
import re

import pytest
from playwright.sync_api import expect

from driving import click, expect_nodes, role, upload, visit, wait_until
from figures import VIEWS

# `hold(direction, words)` keeps back the websocket's next message that has those words, until `release()`. A message of
# Bokeh's is three frames, and the words are in the last. What is received behind a held message waits too.
HOLDING = """(() => {
  let wanted = null, held = [], frames = [];
  window.hold = (direction, words) => (wanted = { direction, words });
  window.isHeld = () => held.length > 0;
  window.release = () => ((wanted = null), held.splice(0).forEach((pass) => pass()));
  window.sent = [];
  const matches = (direction, data) => wanted?.direction === direction && String(data).includes(wanted.words);
  const send = WebSocket.prototype.send, receiver = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
  WebSocket.prototype.send = function (data) {
    if (frames.push(data) < 3) return;
    const message = frames.splice(0), pass = () => message.forEach((frame) => send.call(this, frame));
    sent.push(data);
    matches("out", data) ? held.push(pass) : pass();
  };
  Object.defineProperty(WebSocket.prototype, "onmessage", {
    set(listener) {
      const waits = ({ data }) => matches("in", data) || (wanted?.direction === "in" && held.length);
      receiver.set.call(this, (event) => (waits(event) ? held.push(() => listener(event)) : listener(event)));
    },
  });
  const [direction, words] = JSON.parse(sessionStorage.holdNext ?? "[]");
  sessionStorage.removeItem("holdNext");
  if (direction) hold(direction, words);
})()"""


@pytest.fixture
def page(page):
    page.add_init_script(HOLDING)
    return page


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "mine.csv").write_text("day,height\n" + "".join(f"{k},{k * k % 7}\n" for k in range(1, 21)))
    return path


def reload_holding(page, direction, words):
    page.evaluate("what => sessionStorage.holdNext = JSON.stringify(what)", [direction, words])
    page.reload()
    page.wait_for_function("isHeld()")


def reload_and_release_on_the_way(page):
    """The answer that is held arrives when the browser has already asked for the address as it was."""
    page.wait_for_function("isHeld()")
    page.evaluate("addEventListener('pagehide', release)")
    page.reload()


def edit_example_1(page):
    visit(page, "/?example=five-variables")
    click(page, "Variable")
    expect_nodes(page, 6, 4)


def sample_menu(page):
    return page.get_by_label("Sample", exact=True).locator("option:checked")


def arrive_at_signals(page):
    page.goto("/signals")
    expect(page).to_have_url(re.compile("sample=nile"))


@pytest.mark.parametrize("lab", [False, True])
def test_work_comes_back_though_the_page_asks_for_it_before_it_is_laid_out(page, table, lab):
    if lab:
        arrive_at_signals(page)
        upload(page, table)
        expect(sample_menu(page)).to_have_text("mine.csv")
    else:
        edit_example_1(page)
    reload_holding(page, "out", "document_ready")
    page.wait_for_function("sent.some((message) => /open_stored|open_file/.test(message))")
    page.wait_for_timeout(1000)  # for a server that would answer too soon to do so
    page.evaluate("release()")
    if lab:
        expect(sample_menu(page)).to_have_text("mine.csv")
        expect(page.locator("[data-panel]").first).to_be_visible()
    else:
        expect_nodes(page, 6, 4)


def test_the_theme_reaches_the_plot_though_it_is_set_before_the_page_is_laid_out(page):
    visit(page)
    click(page, "Light or dark")
    reload_holding(page, "out", "document_ready")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    page.wait_for_timeout(1000)
    page.evaluate("release()")
    page.wait_for_function(f"{VIEWS}[0]?.model.background_fill_color === '#1a212b'")


def test_an_example_that_is_answered_during_a_reload_is_what_opens(page):
    edit_example_1(page)
    page.evaluate("hold('in', 'animation')")
    click(page, "New")
    reload_and_release_on_the_way(page)
    expect(role(page, "facts")).to_be_attached()
    expect_nodes(page, 0, 0)


def test_an_edit_that_is_answered_during_a_reload_is_what_opens(page):
    visit(page, "/?example=five-variables")
    page.evaluate("hold('in', 'animation')")
    click(page, "Variable")
    reload_and_release_on_the_way(page)
    expect_nodes(page, 6, 4)
    visit(page, "/?example=five-variables")  # which still means the example
    page.reload()
    expect_nodes(page, 5, 4)


def test_a_file_that_is_answered_during_a_reload_is_what_opens(page, table):
    arrive_at_signals(page)
    page.evaluate("hold('in', 'mine.csv')")
    upload(page, table)
    reload_and_release_on_the_way(page)
    expect(sample_menu(page)).to_have_text("mine.csv")


def test_a_second_reload_before_the_first_is_answered_keeps_the_place(page):
    edit_example_1(page)
    click(page, "Smooth")
    page.get_by_role("tab", name="Diagnose").click()
    expect(page.get_by_role("tab", name="Diagnose")).to_have_attribute("aria-selected", "true")
    caption = role(page, "caption").inner_text()
    reload_holding(page, "out", '"resume"')
    expect_nodes(page, 6, 4)
    page.reload()
    expect(page.get_by_role("tab", name="Diagnose")).to_have_attribute("aria-selected", "true")
    expect(role(page, "caption")).to_have_text(caption)


def test_a_tab_that_lags_behind_does_not_overwrite_later_work(page):
    edit_example_1(page)
    lagging = page.context.new_page()
    lagging.goto("/")
    expect_nodes(lagging, 6, 4)
    for count in 7, 8:
        click(page, "Variable")
        expect_nodes(page, count, 4)
    lagging.reload()
    expect_nodes(lagging, 6, 4)
    kept = json.loads(page.evaluate("localStorage['xograph/1/recent']"))
    assert sorted(len(json.loads(work["text"])["variables"]) for work in kept) == [6, 8]


def test_later_files_leave_the_open_one_kept_and_its_loss_is_announced(page, table, tmp_path):
    arrive_at_signals(page)
    upload(page, table)
    expect(sample_menu(page)).to_have_text("mine.csv")
    for k in range(7):
        (path := tmp_path / f"letter{k}.txt").write_text("Dear reader,\nthis is a letter.\n")
        upload(page, path)
        expect(role(page, "problem")).to_contain_text(path.name)
    page.reload()
    expect(sample_menu(page)).to_have_text("mine.csv")
    page.goto("/alive")
    page.evaluate("new Promise((done) => (indexedDB.deleteDatabase('xograph/1').onsuccess = () => done()))")
    arrive_at_signals(page)
    expect(role(page, "warning")).to_contain_text("no longer has mine.csv")


def test_what_the_first_release_kept_and_shared_still_opens(page, cases):
    stored = json.loads((cases / "studio" / "released-local-storage.json").read_text())
    visit(page, "/?example=ring")
    page.evaluate("stored => Object.assign(localStorage, stored)", stored)
    page.goto("/")
    expect_nodes(page, 3, 3)
    assert len(json.loads(page.evaluate("localStorage['xograph/1/recent']"))) == 1
    visit(page, "/?example=ring")
    page.goto((cases / "studio" / "released-link.txt").read_text().strip())
    wait_until(page, lambda: "#" not in page.url)
    expect_nodes(page, 3, 3)
