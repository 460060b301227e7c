"""Finding things on the page, and acting on them as a user does."""

import json

from playwright.sync_api import expect


def role(page, name):
    return page.locator(f'[data-role="{name}"]')


def node(page, name):
    return page.locator(f'[data-node="{name}"]')


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def visit(page, address="/"):
    page.goto(address)
    expect(role(page, "caption")).to_be_visible()
    expect(role(page, "facts")).to_be_visible()
    return role(page, "caption")


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def wait_until(page, condition):
    for _ in range(200):
        if condition():
            return
        page.wait_for_timeout(50)
    assert condition()


def in_view(page, name):
    box, (x, y) = role(page, "canvas").bounding_box(), centre(node(page, name))
    return box["x"] < x < box["x"] + box["width"] and box["y"] < y < box["y"] + box["height"]


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        click(page, "Open a file…")
    chooser.value.set_files(path)


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    expect(page.get_by_role("tab", name=name)).to_have_attribute("aria-selected", "true")


def place(page, name):
    """Of a node, once the view has come to rest."""
    body, before = node(page, name).locator(".body"), None
    while (box := body.bounding_box()) != before or not box:  # there is none while a new drawing replaces the old
        before = box
        page.wait_for_timeout(60)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def on_canvas(page, x, y):
    box = role(page, "canvas").bounding_box()
    return box["x"] + x, box["y"] + y


def drag(page, start, end):
    start, end = (place(page, each) if isinstance(each, str) else each for each in (start, end))
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def select(page, *names):
    for k, name in enumerate(names):
        if k:
            page.keyboard.down("Shift")
        page.mouse.click(*place(page, name))
        page.keyboard.up("Shift")
    expect(page.locator("[data-node].selected")).to_have_count(len(names))


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def expect_nodes(page, variables, observations):
    expect(page.locator('[data-node][data-kind="x"]')).to_have_count(variables)
    expect(page.locator('[data-node][data-kind="o"]')).to_have_count(observations)


def downloaded(page, *buttons):
    with page.expect_download() as event:
        for name in buttons:
            click(page, name)
    return event.value.path()


def saved(page):
    """The model file as plain data, with its nodes by name."""
    document = json.loads(downloaded(page, "Save").read_text(encoding="utf-8"))
    return {entry["name"]: entry for entry in document["variables"] + document["observations"]}
