"""A page with only a state, actions and a view gets the frame, undo, refusals and downloads from the shell."""

import os
import sys
from dataclasses import dataclass, replace

import panel as pn
from playwright.sync_api import expect

from driving import click, downloaded, role
from serving import studio
from xograph import ModelError
from xostudio import cli
from xostudio.server import startup
from xostudio.shell.components import Controls, Menu
from xostudio.shell.frame import frame, routes
from xostudio.shell.markup import slider, tag
from xostudio.shell.session import Session
from xostudio.shell.state import PageState, actions_in


@dataclass(frozen=True, eq=False)
class AverageState(PageState):
    count: int = 5


def set_count(state: AverageState, place: str) -> AverageState:
    if place == "0":
        raise ModelError("Take at least one reading.")
    assert place != "13"
    return replace(state, count=int(place)).with_undo(state)


def export(state: AverageState) -> AverageState:
    return state.with_download("count.txt", str(state.count).encode())


ACTIONS = actions_in(globals())


def render(state):
    return {"controls": [tag("div.controls", slider("Readings", str(state.count), state.count, 21, "set_count"))]}


def average_page():
    session = Session(AverageState(), ACTIONS, render)
    text = pn.pane.Str(pn.bind(lambda state: f"sd {state.count**-0.5:.3f}", session.param.state))
    menu = Menu(session, exports={"Count": ("export",)})
    return frame(session, [menu], {"plots": text, "controls": Controls(session)})


def test_only_functions_that_return_a_state_are_actions():
    assert set(ACTIONS) == {"set_count", "export"}


def test_a_new_page_has_undo_downloads_and_controls_that_go_back_after_a_refusal_or_a_fault(page):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with studio("--no-browser", command=(sys.executable, __file__), env=environment) as server:
        page.goto(server.address)
        page.get_by_role("link", name="Average").click()
        readings = page.get_by_role("slider", name="Readings")
        readings.fill("16")
        expect(page.get_by_text("sd 0.250")).to_be_visible()
        for place, words in ("0", "at least one reading"), ("13", "a fault in the studio"):
            readings.fill(place)
            expect(role(page, "problem")).to_contain_text(words)
            expect(readings).to_have_value("16")
        for name, value in ("Undo", "5"), ("Redo", "16"):
            click(page, name)
            expect(readings).to_have_value(value)
            expect(role(page, "problem")).to_be_hidden()
        assert downloaded(page, "Export", "Count").read_text() == "16"
        page.goto("about:blank")


if __name__ == "__main__":
    startup.routes = lambda pages: routes(pages | {"Average": average_page})
    cli.main()
