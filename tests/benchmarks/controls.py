"""Compares one panel of controls built three ways: as the studio's markup, from Panel's widgets, and from Material's.

.venv/bin/python tests/benchmarks/controls.py

The panel has a select, four sliders, a switch, two buttons and four text fields, like those of the signals page and the
Inspect tab. Times are CPU milliseconds of the server plus the browser's main thread, so other load matters little.
"""

import socket
import sys
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import panel as pn
import psutil
from panel.io.server import get_server
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

import chromium
from serving import studio
from xostudio.shell import markup
from xostudio.shell.components import Controls, Menu
from xostudio.shell.frame import frame, routes
from xostudio.shell.session import Session
from xostudio.shell.state import PageState

KINDS, VISITS, CHANGES = ("markup", "panel", "material"), 3, 3
ROLES = {"combobox": "Model", "slider": "Level 0", "textbox": "Field 0", "button": "Fit", "tab": "Inspect"}


@dataclass(frozen=True, eq=False)
class State(PageState):
    """Another `layout` has other controls, as another tab has. Another `value` only changes those there are."""

    layout: int = 0
    value: int = 0


ACTIONS = {
    "rebuild": lambda state: replace(state, layout=state.layout + 1, value=state.value + 1),
    "update": lambda state: replace(state, value=state.value + 1),
}


def as_markup(state):
    controls = [
        markup.dropdown("Model", {"a": "a", "b": "b"}, "a", "update"),
        *(markup.slider(f"Level {k}", str(state.value), state.value, 50, "update", k) for k in range(4)),
        markup.switch("Exact", True, "update"),
        *(markup.button(name, "update") for name in ("Fit", "Clear")),
        *(markup.entry(None, f"Field {k}", str(state.value), "update", k) for k in range(4)),
        markup.button(f"Value {state.value}", "update"),
    ]
    tabs = [markup.tag("button", name, role="tab") for name in ("Model", "Inspect")]
    return {"controls": [*tabs, markup.tag("div", *controls, key=state.layout)]}


def as_widgets(session, library, tabs):
    def build():
        value = session.state.value
        return [
            *(library.IntSlider(label=f"Level {k}", end=49, value=value) for k in range(4)),
            *(library.TextInput(label=f"Field {k}", value=str(value)) for k in range(4)),
            library.Select(label="Model", options=["a", "b"]),
            library.Switch(label="Exact", value=True),
            *(library.Button(label=name) for name in ("Fit", "Clear", f"Value {value}")),
        ]

    def follow(event):
        if event.new.layout != event.old.layout:
            column.objects = build()
            return
        for k, widget in enumerate(column[:8]):
            widget.value = event.new.value if k < 4 else str(event.new.value)
        column[-1].label = f"Value {event.new.value}"

    column = pn.Column(*build())
    session.param.watch(follow, "state")
    return tabs(("Model", column), ("Inspect", pn.Spacer()))


def page(kind):
    session = Session(State(), ACTIONS, as_markup if kind == "markup" else lambda _: {})
    if kind == "markup":
        controls = Controls(session)
    elif kind == "panel":
        controls = as_widgets(session, pn.widgets, pn.Tabs)
    else:
        import panel_material_ui as material

        controls = as_widgets(session, material, material.Tabs)
    menu = Menu(session, exports={name: (name,) for name in ACTIONS})
    return frame(session, [menu], {"plots": pn.Spacer(), "controls": controls})


def serve():
    """Each kind has its own process, since importing Material's widgets adds their script to every page."""
    pages = routes({"Controls": lambda: page(sys.argv[-1])})
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = get_server(pages, port, "127.0.0.1", f"127.0.0.1:{port}", liveness="alive")
    server.start()
    print(f"http://127.0.0.1:{port}/", flush=True)
    server.io_loop.start()


def visit(browser, server, figures):
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    tab, process = context.new_page(), psutil.Process(server.process.pid)
    devtools = context.new_cdp_session(tab)
    devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent():
        metrics = {each["name"]: each["value"] for each in devtools.send("Performance.getMetrics")["metrics"]}
        return 1000 * np.array([sum(process.cpu_times()[:2]), metrics["TaskDuration"]])

    def timed(what, act, value):
        before = spent()
        act()
        tab.wait_for_timeout(1500)  # since each look for the button costs the browser time
        tab.get_by_text(f"Value {value}", exact=True).wait_for(state="attached", timeout=120_000)
        figures[what].append(spent() - before)

    timed("a new visitor", lambda: tab.goto(server.address), 0)
    for value, name in enumerate([*ACTIONS] * CHANGES, 1):
        button = tab.locator(".choice", has_text=name).element_handle()
        timed(name, lambda button=button: button.evaluate("(button) => button.click()"), value)
    size = tab.evaluate("performance.getEntries().reduce((sum, each) => sum + (each.decodedBodySize ?? 0), 0)")
    unnamed = [role for role, name in ROLES.items() if not tab.get_by_role(role, name=name).count()]
    context.close()
    return f"{size / 1e6:.1f} MB loaded; not found by role and name: {', '.join(unnamed) or 'none'}"


def main():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium.find(playwright), args=chromium.FLAGS)
        for kind in KINDS:
            figures = defaultdict(list)
            with studio(kind, command=(sys.executable, __file__)) as server:
                print(kind, [visit(browser, server, figures) for _ in range(VISITS)][-1], sep=": ")
            for what, each in figures.items():
                print(
                    "  {:14} server {:5.0f} ms, browser {:5.0f} ms".format(what, *np.median(each, axis=0)), flush=True
                )


if __name__ == "__main__":
    serve() if sys.argv[1:] else main()
