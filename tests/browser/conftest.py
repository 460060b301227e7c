import os

import pytest
from playwright.sync_api import expect, sync_playwright

import chromium
from serving import studio

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        path = chromium.find(playwright)
        if not path:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(chromium.ADVICE)
        instance = playwright.chromium.launch(executable_path=path, args=chromium.FLAGS)
        yield instance
        instance.close()


@pytest.fixture(scope="session")
def server(browser):
    with studio("--no-browser") as running:
        yield running
        assert "Traceback" not in running.output(), running.output()


@pytest.fixture
def touch():
    return False


@pytest.fixture
def page(browser, server, touch):
    """Fails its test on a script error, a dialog, a failed request, or a request to another host, which it blocks.

    A test that breaks the connection on purpose names the errors to expect with `page.tolerate`.
    """
    context = browser.new_context(viewport={"width": 1366, "height": 768}, base_url=server.address, has_touch=touch)
    page, faults = context.new_page(), []
    context.route(lambda url: not url.startswith(("http://127.0.0.1:", "blob:")), lambda route: route.abort())
    expected = []
    page.tolerate = lambda *words: expected.extend(words)
    page.on("requestfailed", lambda request: "127.0.0.1" in request.url or faults.append(request.url))
    page.on("response", lambda response: response.status < 400 or faults.append(response.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type != "error" or faults.append(message.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    yield page
    context.close()
    assert not [fault for fault in faults if not any(word in str(fault) for word in expected)]
