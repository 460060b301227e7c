"""A class's password, a proxy's path, and a connection that drops. Every server here listens on loopback."""

import re
from urllib.request import urlopen

from playwright.sync_api import expect

from driving import click, expect_nodes, role, tab, visit
from serving import studio


def test_a_student_logs_in_and_comes_back_after_a_restart(page, monkeypatch):
    monkeypatch.setenv("XOGRAPH_SECRET", "shared by both processes")
    flags = "--no-browser", "--class", "--host", "127.0.0.1", "--password", "héron"
    flags += "--public-url", "https://example.org/studio"
    page.tolerate("ERR_CONNECTION_REFUSED")
    with studio(*flags) as server:
        assert server.address.endswith("/studio/") and "Share this address: https://example.org/" in server.output()
        for path in "", "signals", "images":
            with urlopen(server.address + path) as response:
                assert "/studio/login?" in response.url
        page.goto(server.address + "?example=nile")
        for password in "heron", "héron":
            page.get_by_label("Class password").fill(password)
            click(page, "Enter")
            expect(page.get_by_text("That is not the password")).to_have_count(int(password == "heron"))
        expect(page).to_have_url(re.compile(r"/studio/\?example=nile"))
        step = page.get_by_label("Step variance")
        step.fill("3")
        expect(step).to_have_attribute("aria-valuetext", "20")
        page.get_by_label("Smoother").select_option("two-filter")
        click(page, "Smooth")
        tab(page, "Diagnose")
        caption = role(page, "caption").inner_text()
    expect(role(page, "warning")).to_contain_text("out of reach. Your work is kept")
    with studio(*flags, "--port", re.search(r":(\d+)", server.address)[1]):
        expect(role(page, "warning")).to_be_hidden()
        expect(role(page, "caption")).to_have_text(caption)
        expect(page.get_by_label("Smoother")).to_have_value("two-filter")
        expect(page.get_by_role("tab", name="Diagnose")).to_have_attribute("aria-selected", "true")
        tab(page, "Model")
        expect(step).to_have_attribute("aria-valuetext", "20")
        stranger = page.context.browser.new_page()  # who has only the address of the login form
        stranger.goto(server.address + "login")
        stranger.get_by_label("Class password").fill("héron")
        click(stranger, "Enter")
        expect(role(stranger, "caption")).to_be_visible()
        stranger.close()
        page.goto("about:blank")


def test_a_shared_link_survives_wrong_passwords_and_their_limit(page, cases):
    page.tolerate("/login", "429")
    with studio("--no-browser", "--password", "heron") as server:
        page.goto(server.address.rstrip("/") + (cases / "studio" / "released-link.txt").read_text().strip())

        def enter(password):
            page.get_by_label("Class password").fill(password)
            with page.expect_navigation() as navigation:
                click(page, "Enter")
            return navigation.value

        def is_limited():
            form = {"password": "owl"}
            return any(page.request.post(f"{server.address}login", form=form).status == 429 for _ in range(1000))

        enter("owl")
        expect(page.get_by_role("alert")).to_contain_text("That is not the password")
        while is_limited() and (answer := enter("owl")).status != 429:  # a new try may have come due in between
            pass
        expect(page.get_by_role("alert")).to_contain_text("Too many wrong passwords have been tried. Wait")
        page.wait_for_timeout(1000 * int(answer.headers["retry-after"]))
        enter("heron")
        expect_nodes(page, 3, 3)
        page.goto("about:blank")


def test_a_full_studio_keeps_its_visitor_and_lets_the_next_in_when_that_one_leaves(page, browser):
    with studio("--no-browser", "--max-visitors", "1") as server, browser.new_context() as context:
        visit(page, server.address)
        waiting = context.new_page()
        assert waiting.goto(f"{server.address}?example=ring").status == 503
        expect(waiting.get_by_role("heading")).to_have_text("The studio is full")
        expect(waiting.get_by_role("main")).to_contain_text("It takes 1 visitor at a time")
        page.reload()
        expect(role(page, "caption")).to_be_visible()
        page.get_by_role("link", name="Signals").click()
        expect(page).to_have_url(re.compile("sample=nile"))
        page.goto("about:blank")
        expect(waiting.locator('[data-node="x0"]')).to_be_visible(timeout=60_000)
